//! The results of a run, as every output format reads them.

pub mod events;
pub mod json;
pub mod junit;
pub mod libtest;

use std::time::Duration;
use tu2rs_test_unit::observer::{Fault, Outcome};

/// One test that ran, or a fault outside any test, such as in `startup` or while loading.
#[derive(Clone, Default)]
pub struct Record {
    /// The name that `cargo test` shows.
    pub name: String,
    pub case: String,
    pub faults: Vec<Fault>,
    pub assertions: u64,
    pub elapsed: Duration,
    /// What the test printed, if that was captured.
    pub output: String,
}

impl Record {
    /// The fault that decides the outcome: the first of the gravest kind.
    pub fn verdict(&self) -> Option<&Fault> {
        let deciding = self.faults.iter().filter(|fault| fault.outcome != Outcome::Notification);
        deciding.min_by_key(|fault| fault.outcome)
    }

    pub fn failed(&self) -> bool {
        self.verdict().is_some_and(|fault| matches!(fault.outcome, Outcome::Error | Outcome::Failure))
    }

    pub fn passed(&self) -> bool {
        self.verdict().is_none()
    }

    /// For a test that neither passed nor failed. It is one line, which may be empty.
    pub fn reason_to_ignore(&self) -> Option<&str> {
        self.verdict().filter(|_| !self.failed()).map(|fault| fault.message.lines().next().unwrap_or_default())
    }

    pub fn name_within_case(&self) -> &str {
        let rest = self.name.strip_prefix(&self.case).and_then(|rest| rest.strip_prefix("::"));
        rest.unwrap_or(&self.name)
    }
}

pub struct Counts {
    pub passed: usize,
    pub failed: usize,
    pub ignored: usize,
}

impl Counts {
    pub fn of(records: &[Record]) -> Self {
        let [passed, failed] = [Record::passed, Record::failed].map(|is| records.iter().filter(|it| is(it)).count());
        Self { passed, failed, ignored: records.len() - passed - failed }
    }
}

#[cfg(test)]
pub fn example() -> Vec<Record> {
    let record = |test: &str, faults: &[(Outcome, &str)]| Record {
        name: format!("T::{test}"),
        case: "T".into(),
        faults: faults
            .iter()
            .map(|&(outcome, message)| Fault {
                outcome,
                message: message.into(),
                backtrace: vec!["t.rb:3:in `a'".into()],
                rust_places: vec![Some("suite/t.rs:5:9".into())],
                exception: None,
            })
            .collect(),
        assertions: 1,
        ..Record::default()
    };
    vec![
        record("noted", &[(Outcome::Notification, "note")]),
        record("a \"&\" b", &[(Outcome::Pending, "soon"), (Outcome::Failure, "<1>\n\u{1b}]]>")]),
        record("later", &[(Outcome::Omission, "no network\nat all")]),
    ]
}
