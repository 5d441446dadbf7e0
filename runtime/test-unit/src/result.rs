//! `TestResult`: the counts of a run. Each outcome adds its own list and count.

use crate::events::{Event, notify};
use crate::outcomes::Outcome;
use crate::profile::profile;
use crate::ruby::{increase, list, text, unit};
use crate::util;
use tu2rs_object::{Class, Global, NIL, RArray, Result, Symbol, Value, classes, ok, sym};

static CLASS: Global<Class> = Global::new(|| unit().define_class("TestResult", classes::object()));

pub fn class() -> Class {
    *CLASS
}

pub fn define() {
    let containers = unit().define_module("NullResultContainerInitializer");
    containers.def0("initialize_containers", initialize_containers);
    let class = class().include(util::module("Observable")).include(containers);
    class
        .define_constant("CHANGED", Event::ResultChanged)
        .define_constant("FAULT", Event::Fault)
        .attr_reader("run_count assertion_count")
        .def0("initialize", initialize)
        .defn("add_run", 0..=1, add_run)
        .def0("add_assertion", add_assertion)
        .def0("passed?", passed)
        .def0("notify_changed", |this| notify(this, Event::ResultChanged, this))
        .def1("notify_fault", |this, fault| {
            list(this, "@faults")?.push(fault);
            notify(this, Event::Fault, fault)
        })
        .private("notify_changed notify_fault");
    if !profile().counts_passes {
        class.def0("to_s", summary);
        return;
    }
    class
        .attr_reader("pass_count faults")
        .def0("add_pass", |this| increase(this, "@pass_count", 1))
        .def0("summary", summary)
        .def0("to_s", |this| this.send("summary", ()))
        .def0("status", status)
        .def0("pass_percentage", pass_percentage);
    if profile().has_result_channels {
        class.define_constant("FINISHED", Event::TestCounted).define_constant("PASS_ASSERTION", Event::Assertion);
    }
    if profile().can_stop {
        class.attr_accessor("stop_tag").def0("stop", |this| this.send("throw", this.ivar("@stop_tag")));
    }
}

fn initialize(this: Value) -> Result {
    for count in ["@assertion_count", "@pass_count", "@run_count"] {
        this.set_ivar(count, 0)?;
    }
    for list in ["@summary_generators", "@problem_checkers", "@faults"] {
        this.set_ivar(list, RArray::empty())?;
    }
    if profile().can_stop {
        this.set_ivar("@stop_tag", NIL)?;
    }
    this.send("initialize_containers", ())
}

fn initialize_containers(this: Value) -> Result {
    for outcome in Outcome::available() {
        let name = outcome.label().to_lowercase();
        this.set_ivar(outcome.list(), RArray::empty())?;
        list(this, "@summary_generators")?.push(Symbol::new(&format!("{name}_summary")));
    }
    list(this, "@problem_checkers")?.items_mut().extend([sym("failure_occurred?"), sym("error_occurred?")]);
    Ok(NIL)
}

fn add_run(this: Value, _: &[Value]) -> Result {
    increase(this, "@run_count", 1)?;
    if profile().has_result_channels {
        notify(this, Event::TestCounted, this)?;
    }
    this.send("notify_changed", ())
}

/// `result.add_assertion`
pub fn count_assertion(result: Value) -> Result {
    if !Event::Assertion.is_heard()
        && !Event::ResultChanged.is_heard()
        && result.keeps_builtins(class(), "add_assertion notify_changed notify_listeners")
    {
        return increase(result, "@assertion_count", 1);
    }
    result.send("add_assertion", ())
}

fn add_assertion(this: Value) -> Result {
    increase(this, "@assertion_count", 1)?;
    if profile().has_result_channels {
        notify(this, Event::Assertion, this)?;
    }
    this.send("notify_changed", ())
}

fn passed(this: Value) -> Result {
    for checker in list(this, "@problem_checkers")?.iter() {
        if this.send(checker.to_name()?, ())?.is_truthy() {
            return ok(false);
        }
    }
    ok(true)
}

fn summary(this: Value) -> Result {
    let mut line = text![this.send("run_count", ())?, " tests, ", this.send("assertion_count", ())?, " assertions"]?;
    for generator in list(this, "@summary_generators")?.iter() {
        line = text![line, ", ", this.send(generator.to_name()?, ())?]?;
    }
    Ok(line)
}

/// The name of the gravest outcome, which picks the summary's colour.
fn status(this: Value) -> Result {
    for outcome in Outcome::BY_GRAVITY {
        if !list(this, outcome.list())?.is_empty() {
            return ok(outcome.label().to_lowercase());
        }
    }
    ok("pass")
}

fn pass_percentage(this: Value) -> Result {
    let tests = this.ivar("@run_count").minus(this.send("omission_count", ())?)?.to_f64()?;
    if tests == 0.0 { ok(0) } else { ok(100.0 * (this.ivar("@pass_count").to_f64()? / tests)) }
}
