//! What ends a test whatever the suite rescues: a gap in tu2rs, a Rust panic or a time limit.

use std::cell::Cell;
use tu2rs_object::{Error, Global, NIL, Result, Value, catch_panic, classes, pending_gap, sym, take_gap};

#[derive(Default)]
struct State {
    /// Tests that this one runs for itself report to it, so a fatal error passes through them.
    outermost_test: Cell<Value>,
    unreported_stop: Cell<Option<Value>>,
    any_reported: Cell<bool>,
    last_stopped: Cell<Value>,
}

static STATE: Global<State> = Global::new(State::default);

/// An error that ends the running test with this message, and that no `rescue` catches.
pub fn stop_test(message: String) -> Error {
    let class = classes::object().define_module("Tu2rs").define_class("Timeout", classes::exception());
    let exception = Error::new(class, message).exception();
    STATE.unreported_stop.set(STATE.unreported_stop.get().or(exception));
    Error::tagged(sym("stop the test"), exception.into())
}

/// Whether any test ended this way, even one whose result the suite kept to itself.
pub fn any_test_was_stopped() -> bool {
    STATE.any_reported.get()
}

pub fn note_reported() {
    STATE.any_reported.set(true);
}

fn description(error: Error) -> Option<Value> {
    error.gap().or_else(|| error.land(sym("stop the test")).ok())
}

/// Fails if a fatal error was raised and then discarded, as a `return` in an `ensure` does.
pub fn check() -> Result<()> {
    let stop = STATE.unreported_stop.take().map(|exception| Error::tagged(sym("stop the test"), exception));
    take_gap().or(stop).map_or(Ok(()), Err)
}

/// Runs a step of `owner`, a test or a test case. Returns the exception that describes a fatal error,
/// if there was one and it is `owner`'s to report. Any other error is passed on.
pub fn contain(owner: Value, step: &mut dyn FnMut() -> Result) -> Result<Option<Value>> {
    let outer = STATE.outermost_test.get();
    if !outer.is_nil() && outer != owner {
        return step().map(|_| None);
    }
    STATE.outermost_test.set(owner);
    let is_cleanup = !owner.is_nil() && STATE.last_stopped.get() == owner;
    let outcome = if is_cleanup { crate::cleanup_limit::run(&mut || catch_panic(step)) } else { catch_panic(step) };
    STATE.outermost_test.set(outer);
    let Some(exception) = check().and(outcome).err().and_then(description) else { return outcome.map(|_| None) };
    note_reported();
    Ok(Some(exception))
}

/// A suite may run the same test object again.
pub fn begin(test: Value) {
    if STATE.last_stopped.get() == test {
        STATE.last_stopped.set(NIL);
    }
}

/// Notes that a fatal error has ended a step of `test`, and says whether it is the first to.
pub fn is_first_of(test: Value) -> bool {
    STATE.last_stopped.replace(test) != test
}

pub fn ends_program(exception: Value) -> bool {
    exception.is_a(classes::system_exit()) || exception.is_a(classes::signal_exception())
}

/// One gap is one error, though `ensure` clauses and `teardown` then trip over what it left undone.
/// Says whether `exception` is such a one, or gives back the gap if that is yet to be reported.
pub fn follows_from_one(test: Value, exception: Value) -> Result<bool> {
    match pending_gap() {
        _ if ends_program(exception) => Ok(false),
        Some(gap) => Err(gap),
        None => Ok(STATE.last_stopped.get() == test),
    }
}

/// Whether `test` is not being run by another test.
pub fn is_outermost(test: Value) -> bool {
    [NIL, test].contains(&STATE.outermost_test.get())
}
