//! An omission: a test, or a block of one, that cannot run here.

use super::{Outcome, add_handler, current_result};
use crate::ruby::{argument, framework, unit};
use crate::util;
use tu2rs_object::{Class, Error, NIL, Result, Value, block, classes, ok};

pub fn define(test_case: Class) {
    Outcome::Omission.define("TestResultOmissionSupport");
    unit().define_class("OmittedError", classes::standard_error());
    let support = unit()
        .define_module("TestCaseOmissionSupport")
        .defn("omit", 0..=1, omit)
        .defn("omit_if", 1.., |this, args| omit_when(args[0].is_truthy(), this, &args[1..]))
        .defn("omit_unless", 1.., |this, args| omit_when(args[0].is_falsy(), this, &args[1..]))
        .def1("add_omission", |this, omission| current_result(this)?.send("add_omission", omission))
        .private("add_omission");
    test_case.include(support);
    add_handler(test_case, unit().define_module("OmissionHandler"), "handle_omitted_error", |this, exception| {
        let omission = Outcome::Omission.fault_for(this, exception, "OmittedError")?;
        omission.map_or(ok(false), |omission| this.send("add_omission", omission).and(ok(true)))
    });
}

fn omit(this: Value, args: &[Value]) -> Result {
    let message = argument(args, 0).non_nil().unwrap_or_else(|| "omitted.".into());
    if block().is_none() {
        return Err(Error::raise(framework("OmittedError")?.send("new", message)?));
    }
    this.send("add_omission", Outcome::Omission.fault(this, util::callers(), message)?)
}

fn omit_when(condition: bool, this: Value, args: &[Value]) -> Result {
    if condition { this.send_with("omit", args, block()) } else { block().map_or(Ok(NIL), |block| block.call(())) }
}
