//! Assertions about what a block throws.

use super::{Assertion, counted};
use crate::profile::{profile, wording};
use crate::ruby::rescue;
use tu2rs_object::version::{V1_9, before};
use tu2rs_object::{Class, Era, Error, NIL, Result, Symbol, Value, block, classes, dialect, ok, yield_};

const TAGS_ARE_SYMBOLS: Era = before(V1_9);
/// An uncaught throw is a NameError or a ThreadError, and only its message names the tag.
const STRAY_THROWS_LACK_A_CLASS: Era = before(V1_9);

pub fn define(module: Class) {
    let names = if !profile().has_added_assertions { "assert_throws" } else { "assert_throw assert_throws" };
    module.defn(names, 1..=2, assert_throw).defn("assert_nothing_thrown", 0..=1, assert_nothing_thrown);
}

fn assert_throw(this: Value, args: &[Value]) -> Result {
    let (assertion, tag) = (Assertion::new(this, args, 1), args[0]);
    counted(this, &mut || {
        if profile().throws_only_symbols || dialect().has(TAGS_ARE_SYMBOLS) {
            let complaint = "assert_throws expects the symbol that should be thrown for its first argument";
            this.send("assert_instance_of", (classes::symbol(), tag, complaint))?;
        }
        if block().is_none() {
            assertion.require(false, wording().throw_needs_block)?;
        }
        let mut thrown = true;
        match classes::kernel().value().iterate("catch", tag, &mut |_| yield_(()).inspect(|_| thrown = false)) {
            Ok(_) => assertion.expect("<?> should have been thrown.", &[tag], &mut || ok(thrown)),
            Err(error) => {
                let template = wording().other_thrown;
                this.send("flunk", assertion.message(template, &[tag, uncaught_tag(error)?])?)
            }
        }
    })
}

fn assert_nothing_thrown(this: Value, args: &[Value]) -> Result {
    counted(this, &mut || {
        this.send("assert", (block().is_some(), "Should have passed a block to assert_nothing_thrown"))?;
        let Err(error) = yield_(()) else { return Ok(NIL) };
        let template = "<?> was thrown when nothing was expected";
        this.send("flunk", Assertion::new(this, args, 0).message(template, &[uncaught_tag(error)?])?)
    })
}

/// What was thrown, if the error is about an uncaught `throw`; otherwise the error again.
fn uncaught_tag(error: Error) -> Result {
    let exception = rescue(error, classes::standard_error())?;
    if exception.is_a(classes::uncaught_throw_error()) {
        let tag = exception.send("tag", ())?;
        return Ok(tag.as_string().map_or(tag, |name| name.to_symbol().value()));
    }
    let message = exception.send("message", ())?.to_s()?.text();
    let is_candidate = dialect().has(STRAY_THROWS_LACK_A_CLASS)
        && [classes::name_error(), classes::thread_error()].contains(&exception.class());
    let quoted = message.strip_prefix("uncaught throw `").and_then(|rest| rest.rsplit_once('\''));
    let (name, _) = quoted.filter(|_| is_candidate).ok_or(error)?;
    if profile().names_stray_throw_as_text { ok(name) } else { ok(Symbol::new(name)) }
}
