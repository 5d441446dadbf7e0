//! Following runs from Rust, whichever reporter the suite starts and however it starts it.
//!
//! A run that a test makes for its own purposes is not followed.

use crate::events::{Event, listen};
use crate::ruby::list;
use crate::text::backtrace::{FRAMEWORK, is_under};
use crate::{case, fatal, libraries, suite};
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::rc::Rc;
use tu2rs_object::{Error, Global, NIL, RArray, Result, Value, sym};

pub use crate::fatal::{any_test_was_stopped, stop_test};
pub use crate::outcomes::Outcome;

#[derive(Clone)]
pub struct Fault {
    pub outcome: Outcome,
    pub message: String,
    pub backtrace: Vec<String>,
    /// For an error, the class of the exception.
    pub exception: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interest {
    /// Only faults. Nothing is spent on a test that passes.
    Faults,
    /// Every test, beside the suite's reporter.
    Tests,
    /// Every test, in place of the suite's reporter.
    Exclusive,
    /// The names of the tests, none of which is run.
    Names,
}

pub trait Observer {
    fn interest(&self) -> Interest;

    /// Told of each test before the run. Returns the name to know it by, or `None` to leave it out.
    fn enroll(&self, case: &str, test: &str) -> Option<String>;

    /// Comes before anything of the run, `at_start` included.
    fn run_started(&self, tests: usize);

    fn test_started(&self, case: String, name: String);

    /// `subject` is Ruby's name for the test, or outside a test for the class.
    fn fault(&self, subject: &str, fault: Fault, exception: Option<Value>);

    fn test_finished(&self, assertions: u64) -> ControlFlow<()>;

    /// `not_run` holds the case and name of each enrolled test that never started.
    fn run_finished(&self, not_run: Vec<(String, String)>, ended_by: Option<Error>);
}

/// What the program has come to so far.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub tests_found: usize,
    /// By the runner's own options, such as `--name`.
    pub tests_filtered_out: usize,
    pub framework_loaded: bool,
    /// The runner printed its help, and ran nothing.
    pub usage_shown: bool,
}

#[derive(Default)]
struct State {
    observer: OnceCell<Rc<dyn Observer>>,
    is_following: Cell<bool>,
    tally: RefCell<Tally>,
}

static STATE: Global<State> = Global::new(State::default);

/// The first observer stays.
pub fn observe(observer: Rc<dyn Observer>) {
    STATE.observer.get_or_init(|| observer);
}

pub fn is_framework_frame(entry: &str) -> bool {
    is_under(entry, FRAMEWORK)
}

pub fn tally() -> Tally {
    Tally { framework_loaded: libraries::has_cases(), ..*STATE.tally.borrow() }
}

pub(crate) fn note_filtered_out() {
    STATE.tally.borrow_mut().tests_filtered_out += 1;
}

pub(crate) fn note_usage_shown() {
    STATE.tally.borrow_mut().usage_shown = true;
}

/// The observer of a run that would start now.
fn observer() -> Option<Rc<dyn Observer>> {
    STATE.observer.get().filter(|_| !STATE.is_following.get() && fatal::is_outermost(NIL)).cloned()
}

pub(crate) fn replaces_reporter() -> bool {
    observer().is_some_and(|observer| matches!(observer.interest(), Interest::Exclusive | Interest::Names))
}

pub(crate) fn skips_run() -> bool {
    STATE.observer.get().is_some_and(|observer| observer.interest() == Interest::Names)
}

/// Ends the jump by which an observer stops the run.
pub(crate) fn land_early_end(error: Error) -> Result {
    error.land(sym("end the run"))
}

/// A test that is to run.
struct Enrolled {
    ruby_name: String,
    case: String,
    name: String,
}

/// Calls `run`, which runs `mediator`'s suite, with the observer listening.
pub(crate) fn follow(mediator: Value, run: &mut dyn FnMut() -> Result) -> Result {
    let Some(observer) = observer() else { return run() };
    let suite = mediator.ivar("@suite");
    STATE.tally.borrow_mut().tests_found += suite.send("size", ())?.to_i64()? as usize;
    let plan = Rc::new(RefCell::new(VecDeque::new()));
    if observer.interest() != Interest::Faults {
        enroll(&*observer, suite, &mut plan.borrow_mut())?;
        observer.run_started(plan.borrow().len());
        listen_to_tests(mediator, observer.clone(), plan.clone())?;
    }
    let listener = observer.clone();
    listen(mediator, Event::Fault, move |fault| {
        let exception = fault.ivar("@exception").non_nil();
        listener.fault(&fault.send("test_name", ())?.to_s()?.text(), describe(fault, exception)?, exception);
        Ok(NIL)
    })?;
    STATE.is_following.set(true);
    let outcome = run();
    STATE.is_following.set(false);
    observer.run_finished(plan.take().into_iter().map(|test| (test.case, test.name)).collect(), outcome.err());
    outcome
}

/// Takes out of a suite what the observer does not want, and says whether anything is left.
fn enroll(observer: &dyn Observer, subject: Value, plan: &mut VecDeque<Enrolled>) -> Result<bool> {
    if subject.is_a(case::class()) {
        let text = |value: Value| value.to_s().map(|string| string.text());
        let case = text(subject.class().value().send("name", ())?)?;
        let case = if case.is_empty() { "(anonymous)".to_owned() } else { case };
        let local = subject.try_send("local_name", ())?.unwrap_or(subject.ivar("@method_name"));
        let Some(name) = observer.enroll(&case, &text(local)?) else { return Ok(false) };
        plan.push_back(Enrolled { ruby_name: text(subject.send("name", ())?)?, case, name });
    } else if subject.is_a(suite::class()) {
        let mut kept = Vec::new();
        for test in list(subject, "@tests")?.iter() {
            kept.extend(enroll(observer, test, plan)?.then_some(test));
        }
        *list(subject, "@tests")?.modify()? = kept;
        return Ok(!list(subject, "@tests")?.is_empty());
    }
    Ok(true)
}

fn listen_to_tests(mediator: Value, observer: Rc<dyn Observer>, plan: Rc<RefCell<VecDeque<Enrolled>>>) -> Result {
    let starting = observer.clone();
    let assertions = move || mediator.ivar("result").ivar("@assertion_count").as_small().unwrap_or(0);
    listen(mediator, Event::RunStarted, move |result| mediator.set_ivar("result", result))?;
    listen(mediator, Event::TestStarted, move |ruby_name| {
        let ruby_name = ruby_name.to_s()?.text();
        let place = plan.borrow().iter().position(|test| test.ruby_name == ruby_name);
        match place.and_then(|index| plan.borrow_mut().remove(index)) {
            Some(test) => starting.test_started(test.case, test.name),
            // A `run` of the suite's own can report tests that no suite lists.
            None => starting.test_started(String::new(), ruby_name),
        }
        mediator.set_ivar("assertions before", assertions())
    })?;
    listen(mediator, Event::TestFinished, move |_| {
        let made = assertions() - mediator.ivar("assertions before").as_small().unwrap_or(0);
        match observer.test_finished(made.unsigned_abs()) {
            ControlFlow::Continue(()) => Ok(NIL),
            ControlFlow::Break(()) => Err(Error::tagged(sym("end the run"), NIL)),
        }
    })
}

fn describe(fault: Value, exception: Option<Value>) -> Result<Fault> {
    let entries = fault.try_send("location", ())?.and_then(Value::as_array).into_iter().flat_map(RArray::iter);
    Ok(Fault {
        outcome: Outcome::of(fault).unwrap_or(Outcome::Failure),
        message: fault.send("message", ())?.to_s()?.text(),
        backtrace: entries.map(|entry| Ok(entry.to_s()?.text())).collect::<Result<_>>()?,
        exception: exception.map(Value::class_name),
    })
}
