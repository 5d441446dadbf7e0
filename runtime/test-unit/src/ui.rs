//! `Test::Unit::UI`: reporters, each a listener to a mediator that runs the suite.

mod classic;
mod console;
mod emacs;
mod following;
mod mediator;
mod tap;
mod xml;

use crate::events::{self, Event};
use crate::observer;
use crate::profile::profile;
use crate::ruby::{argument, option, unit};
use tu2rs_object::{Class, NIL, RArray, RHash, Result, Value, classes};

fn module() -> Class {
    unit().define_module("UI")
}

/// The number of an output level. Where there is no `important-only`, that is `normal`.
pub fn level(name: &str) -> usize {
    profile().output_levels.iter().position(|level| *level == name).unwrap_or(2)
}

/// Defines `SILENT` and the other output levels.
pub fn define_levels() {
    let scope = if !profile().is_extensible {
        module()
    } else {
        module().define_module("Console").define_module("OutputLevel")
    };
    for (constant, name) in
        [("SILENT", "silent"), ("PROGRESS_ONLY", "progress"), ("NORMAL", "normal"), ("VERBOSE", "verbose")]
    {
        scope.define_constant(constant, level(name));
    }
    if profile().output_levels.contains(&"important-only") {
        scope.define_constant("IMPORTANT_FAULTS_ONLY", level("important-only"));
    }
}

pub fn define() {
    mediator::define();
    let utilities = module().define_module("TestRunnerUtilities").defn("run", 1..=2, |this, args| {
        let default = || if !profile().is_extensible { level("normal").into() } else { RHash::new().value() };
        this.send("new", (args[0], args.get(1).copied().unwrap_or_else(default)))?.send("start", ())
    });
    let base = if !profile().is_extensible {
        classic::class()
    } else {
        module().define_class("TestRunner", classes::object())
    };
    base.metaclass().include(utilities);
    base.def0("start", start)
        .def0("start_mediator", |this| mediator::start(this.ivar("@mediator")))
        .private("start_mediator");
    if !profile().is_extensible {
        return classic::define();
    }
    base.attr_reader("listeners")
        .defn("initialize", 1..=2, initialize)
        .def0("setup_mediator", |this| this.set_ivar("@mediator", mediator::new(this.ivar("@suite"))?))
        .def0("attach_listeners", |this| {
            let attach = |_, listener: Value| listener.send("attach_to_mediator", this.ivar("@mediator"));
            this.ivar("@listeners").to_ary()?.iter().try_fold(NIL, attach)
        })
        .private("setup_mediator attach_listeners");
    emacs::define(console::define(base));
    for &(name, _) in profile().runners {
        match name {
            "xml" => xml::define(base),
            "tap" => tap::define(base),
            _ => {}
        }
    }
}

/// A reporter takes a suite, or anything that has one, such as a test case.
fn set_suite(this: Value, given: Value) -> Result {
    this.set_ivar("@suite", if given.responds_to("suite")? { given.send("suite", ())? } else { given })
}

fn initialize(this: Value, args: &[Value]) -> Result {
    set_suite(this, args[0])?;
    let options = this.set_ivar("@options", argument(args, 1).non_nil().unwrap_or_else(|| RHash::new().value()))?;
    this.set_ivar("@listeners", option(options, "listeners")?.non_nil().unwrap_or_else(|| RArray::empty().value()))
}

fn start(this: Value) -> Result {
    if observer::replaces_reporter() {
        this.set_ivar("@mediator", mediator::new(this.ivar("@suite"))?)?;
    } else {
        this.send("setup_mediator", ())?;
        this.send("attach_to_mediator", ())?;
    }
    if profile().is_extensible {
        this.send("attach_listeners", ())?;
    }
    this.send("start_mediator", ())
}

/// Has the reporter's usual methods, and any `more`, called for their events.
fn attach(reporter: Value, more: &[(Event, &'static str)]) -> Result {
    let usual = [(Event::RunStarted, "started"), (Event::RunFinished, "finished")];
    let per_test = if profile().events_carry_objects {
        [(Event::TestStartedObject, "test_started"), (Event::TestFinishedObject, "test_finished")]
    } else {
        [(Event::TestStarted, "test_started"), (Event::TestFinished, "test_finished")]
    };
    for &(event, method) in usual.iter().chain(&per_test).chain(more) {
        events::listen(reporter.ivar("@mediator"), event, move |value| reporter.send(method, value))?;
    }
    Ok(NIL)
}

/// The stream that a reporter's options name, or standard output.
fn stream(given: Value) -> Result {
    given.non_nil().map_or_else(|| classes::object().get_constant("STDOUT"), Ok)
}
