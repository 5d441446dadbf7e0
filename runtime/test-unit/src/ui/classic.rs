//! The console of Ruby 1.8's Test::Unit. Its methods take a level where later ones take a colour.

use super::{attach, level, mediator, module, set_suite, stream};
use crate::events::Event;
use crate::ruby::{argument, list, text};
use tu2rs_object::{Class, NIL, RArray, Result, Value, classes};

pub fn class() -> Class {
    module().define_module("Console").define_class("TestRunner", classes::object())
}

pub fn define() {
    class()
        .defn("initialize", 1..=3, |this, args| {
            set_suite(this, args[0])?;
            this.set_ivar("@output_level", level_or_normal(args, 1))?;
            this.set_ivar("@io", stream(argument(args, 2))?)?;
            this.set_ivar("@already_outputted", false)?;
            this.set_ivar("@faults", RArray::empty())
        })
        .def0("setup_mediator", |this| {
            this.set_ivar("@mediator", this.send("create_mediator", this.ivar("@suite"))?)?;
            this.send("output", text!["Loaded suite ", this.ivar("@suite")]?)
        })
        .def1("create_mediator", |_, suite| mediator::new(suite))
        .def0("attach_to_mediator", |this| attach(this, &[(Event::Fault, "add_fault")]))
        .def1("add_fault", |this, fault| {
            list(this, "@faults")?.push(fault);
            this.send("output_single", (fault.send("single_character_display", ())?, level("progress")))?;
            this.set_ivar("@already_outputted", true)
        })
        .def1("started", |this, result| this.set_ivar("@result", result).and_then(|_| this.send("output", "Started")))
        .def1("finished", finished)
        .def1("test_started", |this, name| this.send("output_single", (text![name, ": "]?, level("verbose"))))
        .def1("test_finished", |this, _| {
            if this.ivar("@already_outputted").is_falsy() {
                this.send("output_single", (".", level("progress")))?;
            }
            this.send("nl", level("verbose"))?;
            this.set_ivar("@already_outputted", false)
        })
        .defn("nl", 0..=1, |this, args| this.send("output", ("", level_or_normal(args, 0))))
        .defn("output", 1..=2, |this, args| write(this, "puts", args))
        .defn("output_single", 1..=2, |this, args| write(this, "write", args))
        .def1("output?", |this, level| level.at_most(this.ivar("@output_level")))
        .private("setup_mediator create_mediator attach_to_mediator add_fault started finished")
        .private("test_started test_finished nl output output_single output?");
}

fn level_or_normal(args: &[Value], index: usize) -> Value {
    args.get(index).copied().unwrap_or(level("normal").into())
}

fn write(this: Value, method: &'static str, args: &[Value]) -> Result {
    if this.send("output?", level_or_normal(args, 1))?.is_falsy() {
        return Ok(NIL);
    }
    let stream = this.ivar("@io");
    tu2rs_object::output::unhurried(|| stream.send(method, args[0]).and_then(|_| stream.send("flush", ())))
}

fn finished(this: Value, seconds: Value) -> Result {
    this.send("nl", ())?;
    this.send("output", text!["Finished in ", seconds, " seconds."]?)?;
    for (index, fault) in list(this, "@faults")?.iter().enumerate() {
        this.send("nl", ())?;
        this.send("output", text![format!("{:3}) ", index + 1), fault.send("long_display", ())?]?)?;
    }
    this.send("nl", ())?;
    this.send("output", this.ivar("@result"))
}
