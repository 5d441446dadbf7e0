//! What suites use of the MiniTest 4 that came with Ruby 2.0 and 2.1.

use super::assertions::Check;
use super::{case, module};
use crate::ruby::{argument, text};
use tu2rs_object::version::{Era, V2_0, V2_2, since};
use tu2rs_object::{NIL, Proc, Result, Value, classes, dialect, yield_};

const HAS_MINITEST_4: Era = since(V2_0).before(V2_2);

pub fn applies() -> bool {
    dialect().has(HAS_MINITEST_4)
}

pub fn define() {
    classes::object().define_constant("Minitest", module());
    case::class().def0("before_setup after_setup before_teardown after_teardown", |_| Ok(NIL));
    module()
        .define_module("Assertions")
        .defn("assert_predicate", 2..=3, |this, args| predicate(true, this, args))
        .defn("refute_predicate", 2..=3, |this, args| predicate(false, this, args));
}

pub fn predicate(wanted: bool, this: Value, args: &[Value]) -> Result {
    let answer = || args[0].send(args[1].to_name()?, ());
    Check::new(wanted, this, args, 2).worded("Expected {} to {not}be {s}", args, answer)
}

pub fn define_stub() {
    classes::object().defn("stub", 2.., stub);
}

/// Replaces a method for the length of the block.
fn stub(this: Value, args: &[Value]) -> Result {
    let (class, name, answer) = (this.singleton_class()?, args[0].to_name()?, argument(args, 1));
    let saved = text!["__minitest_stub__", args[0]]?.to_name()?;
    class.alias_method(saved, name)?;
    let body = Proc::native(-1, true, move |_, given| Ok(answer.try_send("call", given)?.unwrap_or(answer)));
    class.value().send_with("define_method", name, body)?;
    let outcome = yield_(this);
    class.alias_method(name, saved)?;
    class.undef_method(saved).and(outcome)
}
