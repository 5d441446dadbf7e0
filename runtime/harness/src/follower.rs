//! Turns the events of Ruby's runs into the session's records.

use crate::handover::{Earlier, Ending, Field, Outcomes};
use crate::names::Names;
use crate::options::Libtest;
use crate::processes::EARLIER;
use crate::session::{Shared, problem};
use crate::{Program, hint, watchdog};
use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use tu2rs_object::{Error, Value, classes, output};
use tu2rs_test_unit::loading::DID_NOT_LOAD;
use tu2rs_test_unit::observer::{self, Fault, Interest, Observer, Outcome};

/// The class under which problems of the whole program are recorded.
pub const PROGRAM: &str = "(program)";

pub struct Follower {
    pub session: Shared,
    pub program: Program,
    process: u32,
    is_running: Cell<bool>,
    names: RefCell<Names>,
    /// Why the suite may be one for Ruby 1.8.
    pub ruby_18_hint: RefCell<Option<String>>,
    pub load_failed: Cell<bool>,
    /// Set by `--fail-fast`.
    pub is_stopped: Cell<bool>,
}

impl Follower {
    pub fn new(session: Shared, program: Program) -> Self {
        if session.lock().captures() {
            output::begin_capture();
        }
        let file = session.lock().options.process.as_ref().map(|process| process.handover.join(EARLIER));
        let (earlier, mut names) = (file.and_then(|file| Earlier::load(&file)).unwrap_or_default(), Names::default());
        session.lock().is_announced = earlier.is_announced;
        names.reserve(earlier.names);
        Self {
            session,
            program,
            process: std::process::id(),
            is_running: Cell::default(),
            names: RefCell::new(names),
            ruby_18_hint: RefCell::default(),
            load_failed: Cell::default(),
            is_stopped: Cell::default(),
        }
    }

    /// Whether this is a process that the suite forked.
    pub fn is_in_child(&self) -> bool {
        std::process::id() != self.process
    }

    /// Whether this is one of the suite's several processes, whose parent judges the whole.
    pub fn is_one_of_several(&self) -> bool {
        self.session.lock().options.process.is_some()
    }

    /// Takes what such a process reports as this one's own.
    pub fn take_over(&self, mut outcomes: Outcomes) -> Ending {
        let (mut session, mut names) = (self.session.lock(), self.names.borrow_mut());
        names.reserve(std::mem::take(&mut outcomes.ending.names));
        names.reserve(outcomes.records.iter().map(|record| record.name.clone()).collect());
        session.records.extend(outcomes.records);
        session.selected.extend(outcomes.selected);
        session.filtered_out += outcomes.filtered_out;
        session.is_announced |= outcomes.is_announced;
        outcomes.ending
    }

    pub fn names(&self) -> Vec<String> {
        self.names.borrow().all()
    }

    pub fn speaks_libtest(&self) -> bool {
        self.session.lock().options.libtest.is_some()
    }

    /// Records that `method` is ending the process before the run is over, if it is.
    pub fn cut_short(&self, method: &str) {
        if self.is_running.get() && self.interest() != Interest::Names {
            self.record(PROGRAM, "running", problem(format!("`{method}` ended the run before all tests had run")));
        }
    }

    /// What the suite has printed since the last call, if that is being captured.
    pub fn take_output(&self) -> String {
        if !self.session.lock().captures() {
            drop(output::flush());
            return String::new();
        }
        let printed = output::end_capture();
        output::begin_capture();
        String::from_utf8_lossy(&printed).into_owned()
    }

    /// Ends the running test with the fault, or else records it as a test named `what` of `case`.
    pub fn record(&self, case: &str, what: &str, fault: Fault) {
        let (name, output) = (self.names.borrow_mut().assign(case, what), self.take_output());
        self.session.lock().end_with(case, name, fault, output);
    }

    pub fn has_test(&self, name: &str) -> bool {
        self.names.borrow().is_taken(name)
    }

    fn look_for_hint(&self, exception: Option<Value>) {
        let hint = self.ruby_18_hint.take().or_else(|| hint::for_other_ruby(exception?));
        self.ruby_18_hint.replace(hint);
    }

    pub fn loading_ended(&self, error: Option<Error>) {
        let Some(error) = error.filter(|error| !error.is_a(classes::system_exit())) else { return };
        self.look_for_hint(error.exception());
        // A run that the file itself started has already recorded what ended it.
        if observer::tally().tests_found > 0 && self.session.lock().any_failed() {
            return;
        }
        self.load_failed.set(true);
        if self.interest() != Interest::Names {
            let message = format!("the suite did not load:\n{}", describe(error).trim_end());
            self.record(PROGRAM, "loading", problem(message));
        }
    }
}

/// Ruby's report of an error, without the frames of the framework.
fn describe(error: Error) -> String {
    let report = tu2rs_kernel::describe_error(error);
    let is_internal = |line: &str| line.strip_prefix("\tfrom ").is_some_and(observer::is_framework_frame);
    report.split_inclusive('\n').filter(|line| !is_internal(line)).collect()
}

impl Observer for Follower {
    fn interest(&self) -> Interest {
        self.session.lock().interest()
    }

    fn enroll(&self, case: &str, test: &str) -> Option<String> {
        let (name, mut session) = (self.names.borrow_mut().assign(case, test), self.session.lock());
        let selects =
            if [DID_NOT_LOAD, PROGRAM].contains(&case) { Libtest::selects_lost_tests } else { Libtest::selects };
        if self.is_stopped.get() || session.options.libtest.as_ref().is_some_and(|libtest| !selects(libtest, &name)) {
            session.filtered_out += 1;
            return None;
        }
        session.selected.push(name.clone());
        Some(name)
    }

    fn run_started(&self, tests: usize) {
        self.take_output();
        self.is_running.set(true);
        self.session.lock().announce(tests);
        watchdog::restart();
    }

    fn test_started(&self, case: String, name: String) {
        if self.interest() == Interest::Exclusive {
            drop(output::flush());
        }
        self.session.lock().begin(case, name);
        watchdog::restart();
    }

    fn fault(&self, subject: &str, fault: Fault, exception: Option<Value>) {
        self.look_for_hint(exception);
        if self.session.lock().current.is_some() {
            self.session.lock().add_fault(fault);
        } else if self.interest() != Interest::Faults {
            self.record(subject, "(startup or shutdown)", fault);
        }
    }

    fn test_finished(&self, assertions: u64) -> ControlFlow<()> {
        watchdog::restart();
        let (output, mut session) = (self.take_output(), self.session.lock());
        session.end(assertions, output);
        let fails_fast = session.options.libtest.as_ref().is_some_and(|libtest| libtest.fail_fast);
        self.is_stopped.set(fails_fast && session.records.last().is_some_and(|record| record.failed()));
        if self.is_stopped.get() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn run_finished(&self, not_run: Vec<(String, String)>, ended_by: Option<Error>) {
        watchdog::pause();
        self.is_running.set(false);
        if matches!(self.interest(), Interest::Faults | Interest::Names) || self.is_stopped.get() || self.is_in_child()
        {
            return;
        }
        let is_in_test = self.session.lock().current.is_some();
        let cuts_short = |error: &Error| is_in_test || !not_run.is_empty() || !error.is_a(classes::system_exit());
        if let Some(error) = ended_by.filter(cuts_short) {
            let message = format!("{}This ended the run; tests not run: {}.", describe(error), not_run.len());
            self.record(PROGRAM, "running", problem(message));
        } else if is_in_test {
            // `--stop-on-failure` leaves the run before the test's last event.
            let output = self.take_output();
            self.session.lock().end(0, output);
        } else if self.interest() == Interest::Exclusive {
            for (case, name) in not_run {
                let skipped = Fault { outcome: Outcome::Omission, ..problem("the suite did not run it".to_owned()) };
                self.session.lock().end_with(&case, name, skipped, String::new());
            }
        }
    }
}
