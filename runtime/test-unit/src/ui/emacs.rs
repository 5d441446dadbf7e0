//! The console for Emacs: no heading, and backtraces unindented so that `next-error` finds them.

use crate::outcomes::{Outcome, failure};
use crate::ruby::{join, text};
use tu2rs_object::{Class, NIL, Result, Value, call_super};

pub fn define(console: Class) {
    super::module()
        .define_module("Emacs")
        .define_class("TestRunner", console)
        .def0("output_setup_end output_started", |_| Ok(NIL))
        .def1("format_fault", format_fault)
        .private("output_setup_end output_started format_fault");
}

fn format_fault(_: Value, fault: Value) -> Result {
    let (name, message, location) =
        (fault.send("test_name", ())?, fault.send("message", ())?, fault.send("location", ())?);
    match Outcome::of(fault) {
        Some(Outcome::Failure) => {
            text!["Failure:\n", name, failure::place(location, ["\n", "\n", ""])?, ":\n", message]
        }
        Some(Outcome::Error) => text!["Error:\n", name, ":\n", message, "\n", join(location, "\n")?],
        _ => call_super(fault),
    }
}
