//! Assertions that a value is true, false or nil.

use super::{Assertion, counted, expecting, failed_error, message, refutations};
use crate::profile::{profile, wording};
use crate::ruby::{argument, rescue};
use crate::util;
use tu2rs_object::{Class, FALSE, NIL, RHash, Result, TRUE, Value, argument_error, block, ok, yield_};

pub fn define(module: Class) {
    module
        .defn("assert", u8::from(!profile().assert_takes_block)..=2, assert)
        .defn("flunk", 0..=1, |this, args| {
            let note = args.first().copied().unwrap_or_else(|| "Flunked".into());
            Assertion { test: this, note }.check(&|| this.send("build_message", note), &mut || Ok(FALSE))
        })
        .defn("assert_nil", 1..=2, |this, args| {
            if profile().nil_is_asserted_by_equality {
                return this.send("assert_equal", (NIL, args[0], argument(args, 1)));
            }
            about(this, args, wording().nil[0], |value| value.send("nil?", ()))
        })
        .defn("assert_not_nil", 1..=2, |this, args| {
            about(this, args, wording().nil[1], |value| expecting(false, value.send("nil?", ())))
        });
    if !profile().has_added_assertions {
        return;
    }
    module
        .defn("assert_true", 1..=2, |this, args| {
            about(this, args, "<true> expected but was\n<?>", |value| ok(value == TRUE))
        })
        .defn("assert_false", 1..=2, |this, args| {
            about(this, args, "<false> expected but was\n<?>", |value| ok(value == FALSE))
        })
        .defn("assert_boolean", 1..=2, |this, args| {
            about(this, args, "<true> or <false> expected but was\n<?>", |value| ok(value == TRUE || value == FALSE))
        })
        .defn("assert_fail_assertion", 0..=1, |this, args| {
            let mut fails = || yield_(()).map_or_else(|error| rescue(error, failed_error()), |_| Ok(FALSE));
            Assertion::new(this, args, 0).expect("Failed assertion was expected.", &[], &mut fails)
        });
    if profile().has_refutations {
        module.defn("refute", 1..=2, |this, args| truth(false, this, args));
    }
    if profile().has_later_assertions {
        module.defn("assert_all assert_all?", 1..=2, assert_all);
    }
    refutations(module, &[("refute_nil", "assert_not_nil")]);
}

/// An assertion about its first argument alone.
fn about(this: Value, args: &[Value], template: &str, holds: fn(Value) -> Result) -> Result {
    Assertion::new(this, args, 1).expect(template, &args[..1], &mut || holds(args[0]))
}

fn assert(this: Value, args: &[Value]) -> Result {
    match block() {
        Some(block) if profile().assert_takes_block => {
            counted(this, &mut || this.send("assert", (block.call(())?, argument(args, 0))))
        }
        _ if args.is_empty() => counted(this, &mut || Err(argument_error("wrong number of arguments (0 for 1..2)"))),
        _ => truth(true, this, args),
    }
}

fn truth(wanted: bool, this: Value, args: &[Value]) -> Result {
    let assertion = Assertion::new(this, args, 1);
    let (note, has_block) = (assertion.note, block().is_some());
    counted(this, &mut || {
        let is_text = note.is_nil() || note.as_string().is_some() || note.as_proc().is_some();
        let is_built = !is_text && profile().keeps_user_message && note.is_a(message::class());
        if !is_text && !is_built && profile().checks_message_class {
            let allowed = wording().message_classes;
            let problem = format!("assertion message must be {allowed}: <{}>(<{}>)", note.inspect()?, note.class());
            return Err(argument_error(problem).with("backtrace", util::filter_backtrace(util::callers())?));
        }
        if has_block {
            assertion.require(
                false,
                &format!("{} should not be called with a block.", if wanted { "assert" } else { "refute" }),
            )?;
        }
        let template = if wanted { "<?> is not true." } else { "<?> is neither nil or false." };
        let message = || if is_built { Ok(note) } else { assertion.message(template, &args[..1]) };
        assertion.check(&message, &mut || if wanted { Ok(args[0]) } else { args[0].negated() })
    })
}

fn assert_all(this: Value, args: &[Value]) -> Result {
    counted(this, &mut || {
        let (answers, mut all) = (RHash::new(), true);
        args[0].iterate("each", (), &mut |item| {
            let item = argument(item, 0);
            let answer = yield_(item)?;
            all &= answer.is_truthy();
            answers.set(item, answer).and(Ok(NIL))
        })?;
        let template = "<?> was expected to be all true values with the given block but was\n<?>";
        Assertion::new(this, args, 1).expect(template, &[args[0], answers.value()], &mut || ok(all))
    })
}
