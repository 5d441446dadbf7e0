//! `TestRunnerMediator`: runs a suite, and is the one place where all its events can be heard.

use crate::case::clock;
use crate::events::{self, Event, notify};
use crate::profile::{profile, wording};
use crate::ruby::{argument, framework, unit};
use crate::{fatal, observer, result, runner, util};
use tu2rs_object::{Class, Error, NIL, Result, Value, classes, take_gap};

fn class() -> Class {
    super::module().define_class("TestRunnerMediator", classes::object())
}

pub fn new(suite: Value) -> Result {
    class().value().send("new", suite)
}

pub fn define() {
    class()
        .include(util::module("Observable"))
        .define_constant("RESET", Event::Reset)
        .define_constant("STARTED", Event::RunStarted)
        .define_constant("FINISHED", Event::RunFinished)
        .defn("initialize", 1..=2, |this, args| this.set_ivar("@suite", args[0]))
        .def0("create_result", |_| result::class().value().send("new", ()))
        .private("create_result")
        .def0(wording().run_method, |this| super::following::follow(this, &mut || run(this)));
    if profile().can_stop {
        class().defn("run_suite", 0..=1, |this, args| match argument(args, 0).non_nil() {
            Some(result) => run_tests(this, result),
            None => this.send("run", ()),
        });
    }
}

fn run(this: Value) -> Result {
    runner::set_has_run(true)?;
    let result = this.send("create_result", ())?;
    if observer::skips_run() {
        return Ok(result);
    }
    let hooks = |name| if profile().can_stop { unit().value().send(name, ()) } else { Ok(NIL) };
    hooks("run_at_start_hooks")?;
    clock::start(this);
    events::relay(result, Some(this));
    let mut body = |tag: &[Value]| {
        if let [tag] = tag {
            result.send("stop_tag=", *tag)?;
        }
        notify(this, Event::Reset, this.ivar("@suite").send("size", ())?)?;
        notify(this, Event::RunStarted, result)?;
        if profile().can_stop { this.send("run_suite", result) } else { run_tests(this, result) }
    };
    let outcome =
        if profile().can_stop { classes::kernel().value().iterate("catch", (), &mut body) } else { body(&[]) };
    let outcome = outcome.or_else(observer::land_early_end).or_else(|error| report_gap(error, result));
    events::relay(result, None);
    if outcome.is_ok() || profile().reports_after_interruption {
        let _unwinding = outcome.err().map(|error| error.ensuring(1));
        notify(this, Event::RunFinished, clock::elapsed(this).into())?;
    }
    outcome.and_then(|_| hooks("run_at_exit_hooks")).and(Ok(result))
}

/// A gap between tests, in a `run` that the suite wrote, ends the run with its totals.
fn report_gap(error: Error, result: Value) -> Result {
    let exception = error.gap().filter(|_| fatal::is_outermost(NIL)).ok_or(error)?;
    take_gap();
    fatal::note_reported();
    result.send("add_error", framework("Error")?.send("new", ("(the tests after this did not run)", exception))?)
}

/// Runs the suite, and follows it even if the suite has replaced the mediator's method for that.
pub fn start(mediator: Value) -> Result {
    let name = wording().run_method;
    let is_kept = class().own_methods().iter().any(|method| method.is_builtin() && method.original_name.name() == name);
    if is_kept || !mediator.is_a(class()) {
        return mediator.send(name, ());
    }
    super::following::follow(mediator, &mut || {
        let run = || mediator.send(name, ()).or_else(observer::land_early_end);
        let result = if observer::skips_run() { NIL } else { run()? };
        result.non_nil().map_or_else(|| result::class().value().send("new", ()), Ok)
    })
}

fn run_tests(this: Value, result: Value) -> Result {
    this.ivar("@suite").send_with("run", crate::case::workers::context_for(result)?, events::passing_on(this))
}
