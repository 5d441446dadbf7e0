//! `TestCase`: one instance for each test. This file holds what a test says about itself.

pub mod attributes;
pub mod clock;
mod data;
pub mod declarations;
mod fixtures;
mod gathering;
pub mod handlers;
pub mod last_line;
mod locations;
pub mod must;
pub mod order;
pub mod priority;
pub mod running;
pub mod stand_in;
pub mod workers;

use crate::events::{self, Event};
use crate::outcomes::current_result;
use crate::profile::{profile, wording};
use crate::ruby::{text, unit};
use crate::{assertions, util};
use tu2rs_object::{Class, Global, NIL, Result, Value, call_super, classes, ok, sym};

static CLASS: Global<Class> = Global::new(|| unit().define_class("TestCase", classes::object()));
static INTERNAL_DATA: Global<Class> = Global::new(|| class().define_class("InternalData", classes::object()));

pub fn class() -> Class {
    *CLASS
}

/// Modules are mixed in in Ruby's order, and the outcomes' belong in the middle.
pub fn define(define_outcomes: fn(Class)) {
    use Event::{TestFinished, TestFinishedObject, TestStarted, TestStartedObject};
    let class = class();
    must::define(class);
    if tu2rs_object::dialect().has(last_line::STAYS_ON_THE_STACK) {
        last_line::define(class);
    }
    if profile().has_attributes {
        attributes::define(class);
        fixtures::define(class);
    }
    if profile().has_exception_handlers {
        handlers::define(class);
    }
    define_outcomes(class);
    if profile().has_attributes {
        priority::define(class);
        declarations::define(class);
        order::define(class);
    }
    if profile().has_data {
        data::define(class);
    }
    if profile().records_locations {
        locations::define(class);
    }
    class.include(assertions::module()).include(util::module("BacktraceFilter"));
    events::define_channels(class, [TestStarted, TestFinished, TestStartedObject, TestFinishedObject]);
    if profile().has_worker_contexts {
        workers::define(class);
    }
    gathering::define(class);
    running::define(class);
    define_instance_methods(class);
}

fn define_instance_methods(class: Class) {
    class
        .attr_reader("method_name")
        .def1("initialize", initialize)
        .def0("setup teardown", |_| Ok(NIL))
        .def0("default_test", |this| this.send("flunk", "No tests were specified"))
        .def0("size", |_| ok(1))
        .def0("name", name)
        .def0("to_s", |this| this.send("name", ()))
        .def1("==", equals)
        .def0("passed?", |this| Ok(state(this).ivar(wording().passed_variable)))
        .def0("add_assertion", |this| current_result(this)?.send("add_assertion", ()))
        .private(if profile().publishes_bookkeeping { "add_assertion" } else { "add_assertion passed?" });
    if !profile().has_exception_handlers {
        return;
    }
    class
        .include(util::module("Output"))
        .def0("description", |this| {
            attributes::of_test(this, "description")?.non_nil().map_or_else(|| this.send("name", ()), Ok)
        })
        .def0("interrupted?", |this| Ok(state(this).ivar("@interrupted")))
        .def0("problem_occurred", mark_failed)
        .def0("add_pass", |this| current_result(this)?.send("add_pass", ()))
        .def0("current_result", |this| Ok(this.ivar("@_result")))
        .private(if profile().publishes_bookkeeping {
            "current_result"
        } else {
            "current_result problem_occurred add_pass"
        });
    if !profile().has_internal_data {
        return;
    }
    INTERNAL_DATA
        .attr_reader("elapsed_time test_data_label test_data")
        .def0("start_time", clock::start_time)
        .def0("inspect", |this| {
            this.set_ivar("@start_time", clock::start_time(this)?)?;
            call_super(())
        })
        .def0("passed?", |this| Ok(this.ivar("@passed")))
        .def0("interrupted?", |this| Ok(this.ivar("@interrupted")))
        .def0("have_test_data?", |this| ok(!this.ivar("@test_data_label").is_nil()))
        .def0("problem_occurred", |this| this.set_ivar("@passed", false))
        .def0("interrupted", |this| this.set_ivar("@interrupted", true))
        .def0("test_started", |this| Ok(NIL).inspect(|_| clock::start(this)))
        .def0("test_finished", |this| Ok(NIL).inspect(|_| clock::stop(this)));
    class
        .def0("cleanup", |_| Ok(NIL))
        .def0("local_name", local_name)
        .def0("data_label", |this| Ok(data_label(this)))
        .def0("data", |this| Ok(state(this).ivar("@test_data")))
        .def0("start_time", |this| clock::start_time(state(this)))
        .def0("elapsed_time", |this| Ok(state(this).ivar("@elapsed_time")))
        .def2("assign_test_data", |this, label, data| {
            state(this).set_ivar("@test_data_label", label)?;
            state(this).set_ivar("@test_data", data)
        });
}

/// The object that holds how the test went.
fn state(test: Value) -> Value {
    if profile().has_internal_data { test.ivar("@internal_data") } else { test }
}

pub fn mark_failed(test: Value) -> Result {
    if let Some((file, line)) = tu2rs_object::take_unfixed_walk().filter(|_| crate::fatal::is_outermost(test)) {
        let note = format!(
            "\nnote: {} walked a Hash at {file}:{line} before it failed. Its order may be the cause: \
             tu2rs keeps insertion order for keys whose order Ruby 1.8 did not fix.\n",
            test.send("name", ())?.to_s()?.text()
        );
        drop(tu2rs_object::output::write_error(note.as_bytes()));
    }
    state(test).set_ivar(wording().passed_variable, false)
}

fn initialize(this: Value, method_name: Value) -> Result {
    if !profile().validates_after_creation && !gathering::is_runnable(this, method_name, false)? {
        return this.send("throw", sym("invalid_test"));
    }
    set_up_state(this, method_name)
}

fn set_up_state(this: Value, method_name: Value) -> Result {
    this.set_ivar("@method_name", method_name)?;
    if profile().has_internal_data {
        let data = this.set_ivar("@internal_data", Value::new_object(*INTERNAL_DATA))?;
        // All are set, and in this order, because a `NoMethodError` in a test shows them.
        for ivar in ["@start_time", "@elapsed_time", "@passed", "@interrupted", "@test_data_label", "@test_data"] {
            data.put_ivar(ivar, NIL);
        }
        if profile().has_worker_contexts {
            ["@run_context", "@worker_id"].into_iter().for_each(|ivar| data.put_ivar(ivar, NIL));
        }
    }
    state(this).set_ivar(wording().passed_variable, true)?;
    if !profile().has_exception_handlers { Ok(NIL) } else { state(this).set_ivar("@interrupted", false) }
}

fn data_label(test: Value) -> Value {
    state(test).ivar("@test_data_label")
}

fn local_name(this: Value) -> Result {
    match data_label(this).non_nil() {
        Some(_) => text![this.ivar("@method_name"), "[", this.send("data_label", ())?, "]"],
        None => ok(this.ivar("@method_name").to_s()?),
    }
}

fn name(this: Value) -> Result {
    let local = if profile().has_data { this.send("local_name", ())? } else { this.ivar("@method_name") };
    text![local, "(", this.class().value().send("name", ())?, ")"]
}

fn equals(this: Value, other: Value) -> Result {
    ok(other.class() == this.class()
        && this.ivar("@method_name").is_equal(other.send("method_name", ())?)?
        && data_label(this).is_equal(data_label(other))?)
}
