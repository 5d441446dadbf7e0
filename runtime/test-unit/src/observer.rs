//! Following runs from Rust, whichever reporter the suite starts and however it starts it.
//!
//! A run that a test makes for its own purposes is not followed.

use crate::text::backtrace::{FRAMEWORK, is_under};
use crate::{fatal, libraries};
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::ops::ControlFlow;
use std::rc::Rc;
use tu2rs_object::{Backtrace, Error, Global, NIL, Result, Value, sym};

pub use crate::fatal::{any_test_was_stopped, stop_test};
pub use crate::libraries::run_unreported;
pub use crate::outcomes::Outcome;

#[derive(Clone)]
pub struct Fault {
    pub outcome: Outcome,
    pub message: String,
    pub backtrace: Vec<String>,
    /// For each entry of the backtrace that has one, `FILE:LINE:COLUMN` in the crate. Empty with `--console`.
    pub rust_places: Vec<Option<String>>,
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
    has_started: Cell<bool>,
    /// A failure keeps only the text of its exception's backtrace.
    last_raised: Cell<Value>,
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

pub(crate) fn note_raised(exception: Value) {
    STATE.last_raised.set(exception);
}

/// Looks each entry up among the frames of the exception, or else of the running code.
fn rust_places(entries: &[String], exception: Option<Value>) -> Vec<Option<String>> {
    let raised = exception.unwrap_or(STATE.last_raised.take()).ivar("locations").data::<Backtrace>();
    let (mut places, here) = (HashMap::new(), Backtrace::here());
    for location in here.0.iter().rev().chain(raised.iter().flat_map(|backtrace| backtrace.0.iter().rev())) {
        places.insert(location.to_string(), location.rust.map(ToString::to_string));
    }
    entries.iter().map(|entry| places.get(entry).cloned().flatten()).collect()
}

/// Whether a run has been followed.
pub fn has_started() -> bool {
    STATE.has_started.get()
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
    position: usize,
    case: String,
    name: String,
}

/// A run that the observer follows, of whichever framework.
pub(crate) struct Run {
    observer: Rc<dyn Observer>,
    /// By the names that Ruby's events give them.
    plan: RefCell<HashMap<String, VecDeque<Enrolled>>>,
    enrolled: Cell<usize>,
}

impl Run {
    /// `None` if nobody observes, or if the run is one that a test makes.
    pub fn new() -> Option<Rc<Self>> {
        observer().map(|observer| Rc::new(Self { observer, plan: RefCell::default(), enrolled: Cell::default() }))
    }

    /// Otherwise the observer is told of faults alone.
    pub fn wants_tests(&self) -> bool {
        self.observer.interest() != Interest::Faults
    }

    pub fn count_found(&self, tests: usize) {
        STATE.tally.borrow_mut().tests_found += tests;
    }

    /// Whether the test is to run. `ruby_name` is what [`Run::test_started`] will know it by.
    pub fn enroll(&self, case: &str, test: &str, ruby_name: String) -> bool {
        let case = if case.is_empty() { "(anonymous)" } else { case };
        let Some(name) = self.observer.enroll(case, test) else { return false };
        let position = self.enrolled.replace(self.enrolled.get() + 1);
        self.plan.borrow_mut().entry(ruby_name).or_default().push_back(Enrolled {
            position,
            case: case.to_owned(),
            name,
        });
        true
    }

    /// Calls `run`, which runs the enrolled tests.
    pub fn follow(&self, run: &mut dyn FnMut() -> Result) -> Result {
        if self.wants_tests() {
            self.observer.run_started(self.enrolled.get());
        }
        STATE.has_started.set(true);
        STATE.is_following.set(true);
        let outcome = run();
        STATE.is_following.set(false);
        let mut not_run: Vec<Enrolled> = self.plan.take().into_values().flatten().collect();
        not_run.sort_by_key(|test| test.position);
        self.observer.run_finished(not_run.into_iter().map(|test| (test.case, test.name)).collect(), outcome.err());
        outcome
    }

    pub fn test_started(&self, ruby_name: String) {
        let test = self.plan.borrow_mut().get_mut(&ruby_name).and_then(VecDeque::pop_front);
        match test {
            Some(test) => self.observer.test_started(test.case, test.name),
            // A `run` of the suite's own can report tests that no suite lists.
            None => self.observer.test_started(String::new(), ruby_name),
        }
    }

    pub fn fault(&self, subject: &str, mut fault: Fault, exception: Option<Value>) {
        if self.observer.interest() == Interest::Exclusive {
            fault.rust_places = rust_places(&fault.backtrace, exception);
        }
        self.observer.fault(subject, fault, exception);
    }

    /// The error is for [`land_early_end`].
    pub fn test_finished(&self, assertions: u64) -> Result {
        match self.observer.test_finished(assertions) {
            ControlFlow::Continue(()) => Ok(NIL),
            ControlFlow::Break(()) => Err(Error::tagged(sym("end the run"), NIL)),
        }
    }
}
