//! A pending test: one that is known not to pass yet.

use super::{Outcome, add_handler, current_result};
use crate::ruby::{argument, framework, rescue, text, unit};
use crate::util;
use tu2rs_object::{Class, Error, NIL, Result, Value, block, classes, ok};

pub fn define(test_case: Class) {
    Outcome::Pending.define("TestResultPendingSupport");
    unit().define_class("PendedError", classes::standard_error());
    let support = unit().define_module("TestCasePendingSupport").defn("pend", 0..=1, pend);
    test_case.include(support.def1("add_pending", add_pending).private("add_pending"));
    add_handler(test_case, unit().define_module("PendingHandler"), "handle_pended_error", |this, exception| {
        let pending = Outcome::Pending.fault_for(this, exception, "PendedError")?;
        pending.map_or(ok(false), |pending| this.send("add_pending", pending).and(ok(true)))
    });
}

fn add_pending(this: Value, pending: Value) -> Result {
    this.send("problem_occurred", ())?;
    current_result(this)?.send("add_pending", pending)
}

fn pend(this: Value, args: &[Value]) -> Result {
    let message = argument(args, 0).non_nil().unwrap_or_else(|| "pended.".into());
    let Some(block) = block() else { return Err(Error::raise(framework("PendedError")?.send("new", message)?)) };
    match block.call(()) {
        Ok(_) => this.send("flunk", text!["Pending block should not be passed: ", message]?),
        Err(error) => {
            rescue(error, classes::exception())?;
            this.send("add_pending", Outcome::Pending.fault(this, util::callers(), message)?).and(Ok(NIL))
        }
    }
}
