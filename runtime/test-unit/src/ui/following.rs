//! Tells the observer what a mediator's run does.

use crate::events::{Event, listen};
use crate::loading::{self, DID_NOT_LOAD};
use crate::observer::{Fault, Outcome, Run};
use crate::ruby::list;
use crate::{case, suite};
use std::rc::Rc;
use tu2rs_object::{NIL, RArray, Result, Value};

/// Calls `body`, which runs `mediator`'s suite, with the observer listening.
pub fn follow(mediator: Value, body: &mut dyn FnMut() -> Result) -> Result {
    let Some(run) = Run::new() else { return body() };
    let suite = with_load_failures(mediator)?;
    run.count_found(suite.send("size", ())?.to_i64()? as usize);
    if !suite.has_builtin("run") {
        suite::contain_each_test(suite)?;
    }
    listen(mediator, Event::RunStarted, move |result| mediator.set_ivar("result", result))?;
    if run.wants_tests() {
        enroll(&run, suite)?;
        listen_to_tests(mediator, run.clone())?;
    }
    let listener = run.clone();
    listen(mediator, Event::Fault, move |fault| {
        let exception = fault.ivar("@exception").non_nil();
        let mut described = describe(fault, exception)?;
        if described.outcome <= Outcome::Failure && !is_counted(fault, mediator.ivar("result")) {
            (described.outcome, described.message) = (Outcome::Omission, text(fault.send("long_display", ())?)?);
        }
        listener.fault(&text(fault.send("test_name", ())?)?, described, exception);
        Ok(NIL)
    })?;
    run.follow(body)
}

/// Libraries such as test-spec announce a disabled test as a failure that the result never hears of.
fn is_counted(fault: Value, result: Value) -> bool {
    let lists = ["@faults", "@failures", "@errors"].map(|list| result.ivar(list).as_array());
    let is_plain = [Outcome::Failure, Outcome::Error].iter().any(|outcome| fault.class() == outcome.class());
    is_plain || result.is_nil() || lists.into_iter().flatten().any(|faults| faults.items().contains(&fault))
}

fn text(value: Value) -> Result<String> {
    Ok(value.to_s()?.text())
}

/// The mediator's suite, with a test in front for each file that did not load. No filter of the
/// runner's applies to those, since the tests that it looks for may be in the lost part.
fn with_load_failures(mediator: Value) -> Result {
    let (given, failures) = (mediator.ivar("@suite"), loading::take_failures());
    if failures.is_empty() {
        return Ok(given);
    }
    let whole = suite::new(given.to_s()?.value(), NIL)?;
    for failure in failures {
        whole.append(case::stand_in::new(failure)?)?;
    }
    mediator.set_ivar("@suite", whole.append(given)?)
}

/// Takes out of a suite what the observer does not want, and says whether anything is left.
fn enroll(run: &Run, subject: Value) -> Result<bool> {
    if subject.is_a(case::class()) {
        let class = subject.class().value();
        let case = if case::stand_in::is_one(subject) { DID_NOT_LOAD.into() } else { text(class.send("name", ())?)? };
        // Not `try_send`: a test's own `respond_to?` may count on its `setup` having run.
        let has_local_name = subject.find_method("local_name").is_some();
        let local = if has_local_name { subject.send("local_name", ())? } else { subject.ivar("@method_name") };
        return Ok(run.enroll(&case, &text(local)?, text(subject.send("name", ())?)?));
    } else if subject.is_a(suite::class()) {
        let mut kept = Vec::new();
        for test in list(subject, "@tests")?.iter() {
            kept.extend(enroll(run, test)?.then_some(test));
        }
        *list(subject, "@tests")?.modify()? = kept;
        return Ok(!list(subject, "@tests")?.is_empty());
    }
    Ok(true)
}

fn listen_to_tests(mediator: Value, run: Rc<Run>) -> Result {
    let starting = run.clone();
    let assertions = move || mediator.ivar("result").ivar("@assertion_count").as_small().unwrap_or(0);
    listen(mediator, Event::TestStarted, move |ruby_name| {
        starting.test_started(text(ruby_name)?);
        mediator.set_ivar("assertions before", assertions())
    })?;
    listen(mediator, Event::TestFinished, move |_| {
        run.test_finished((assertions() - mediator.ivar("assertions before").as_small().unwrap_or(0)).unsigned_abs())
    })
}

fn describe(fault: Value, exception: Option<Value>) -> Result<Fault> {
    let entries = fault.try_send("location", ())?.and_then(Value::as_array).into_iter().flat_map(RArray::iter);
    Ok(Fault {
        outcome: Outcome::of(fault).unwrap_or(Outcome::Failure),
        message: text(fault.send("message", ())?)?,
        backtrace: entries.map(text).collect::<Result<_>>()?,
        rust_places: Vec::new(),
        exception: exception.map(Value::class_name),
    })
}
