//! test-unit 2's reporter for the Test Anything Protocol.

use super::{attach, stream};
use crate::events::Event;
use crate::ruby::{bytes, increase, option, text};
use tu2rs_object::{Class, NIL, Result, Value, call_super, ok};

pub fn define(base: Class) {
    super::module()
        .define_module("Tap")
        .define_class("TestRunner", base)
        .defn("initialize", 1..=2, |this, args| {
            call_super(args)?;
            this.set_ivar("@output", stream(option(this.ivar("@options"), "output")?)?)?;
            this.set_ivar("@n_tests", 0)
        })
        .def0("start", |_| {
            // `prove` reads the outcome from the text, and takes any other status for a crash.
            let result = call_super(())?;
            result.singleton_class()?.def0("passed?", |_| ok(true));
            Ok(result)
        })
        .def0("attach_to_mediator", |this| attach(this, &[(Event::Fault, "add_fault")]))
        .def1("started", |this, result| {
            this.set_ivar("@result", result)?;
            line(this, text!["1..", this.ivar("@suite").send("size", ())?]?)
        })
        .def1("test_started", |this, _| increase(this, "@n_tests", 1))
        .def1("add_fault", |this, fault| {
            line(this, text!["not ok ", this.ivar("@n_tests"), " - ", fault.send("short_display", ())?]?)?;
            comment(this, fault.send("long_display", ())?)?;
            this.set_ivar("@already_outputted", true)
        })
        .def1("test_finished", |this, name| {
            if this.ivar("@already_outputted").is_falsy() {
                line(this, text!["ok ", this.ivar("@n_tests"), " - ", name]?)?;
            }
            this.set_ivar("@already_outputted", false)
        })
        .def1("finished", |this, seconds| {
            comment(this, text!["Finished in ", seconds, " seconds.\n", this.ivar("@result")]?)
        });
}

fn line(this: Value, text: Value) -> Result {
    this.ivar("@output").send("puts", text)?;
    this.ivar("@output").send("flush", ())
}

fn comment(this: Value, text: Value) -> Result {
    bytes(text)?.split_inclusive(|&byte| byte == b'\n').try_fold(NIL, |_, part| line(this, text!["# ", part]?))
}
