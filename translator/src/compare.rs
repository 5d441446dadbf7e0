//! Compares two console reports, line by line and test by test.

mod faults;
mod log;
mod mask;
mod render;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use similar::TextDiff;

use self::faults::Fault;
pub use self::log::Log;
pub use self::mask::Mask;
use crate::project::{Project, RubyVersion, TestUnitVersion};

/// What one of the two runs reported, masked.
#[derive(Serialize)]
pub struct Side {
    /// `None` if the run did not get that far.
    totals: Option<BTreeMap<String, u64>>,
    /// `None` for a saved log.
    exit_status: Option<i32>,
    #[serde(skip)]
    text: String,
    #[serde(skip)]
    faults: Vec<Fault>,
}

#[derive(Serialize)]
pub struct Comparison {
    pub same: bool,
    #[serde(serialize_with = "crate::project::serialize_version")]
    ruby_version: RubyVersion,
    test_unit_version: TestUnitVersion,
    ruby: Side,
    rust: Side,
    /// The tests whose reports differ.
    tests: Vec<Verdict>,
    /// Unified, from Ruby's report to Rust's.
    diff: String,
}

#[derive(Debug, PartialEq, Serialize)]
struct Verdict {
    name: String,
    ruby: String,
    rust: String,
    /// Where the outcomes agree, what differs is the message or the backtrace.
    same_outcome: bool,
}

impl Side {
    pub fn new(log: &Log, exit_status: Option<i32>, mask: &Mask) -> Self {
        let lines = mask.apply(log);
        Self {
            totals: log.report().map(|report| report.totals()),
            exit_status,
            faults: faults::find(&lines),
            text: lines.iter().flat_map(|line| [line, "\n"]).collect(),
        }
    }

    /// A saved log shows no status, but a run that crashed or met a gap after its report is not the same.
    fn agrees_with_status(&self, other: Option<i32>) -> bool {
        if self.exit_status.is_some() { self.exit_status == other } else { matches!(other, None | Some(0 | 1)) }
    }

    fn faults_of(&self, test: &str) -> Vec<&Fault> {
        self.faults.iter().filter(|fault| fault.test == test).collect()
    }

    /// A report names only the tests that did not simply pass.
    fn outcome(&self, faults: &[&Fault]) -> String {
        match faults {
            [] if self.totals.is_none() => "no result".to_owned(),
            [] => "no fault".to_owned(),
            _ => faults.iter().map(|fault| &*fault.kind).collect::<Vec<_>>().join(", "),
        }
    }
}

impl Comparison {
    pub fn new(ruby: Side, rust: Side, project: &Project) -> Self {
        let same_status = ruby.agrees_with_status(rust.exit_status);
        let lines = TextDiff::configure().timeout(std::time::Duration::from_secs(5)).diff_lines(&ruby.text, &rust.text);
        let diff = lines.unified_diff().header("ruby", "rust").to_string();
        Self {
            same: ruby.text == rust.text && ruby.totals == rust.totals && same_status,
            ruby_version: project.ruby,
            test_unit_version: project.test_unit,
            tests: verdicts(&ruby, &rust),
            diff,
            ruby,
            rust,
        }
    }

    /// Grows with how much differs.
    pub fn distance(&self) -> (bool, usize) {
        (!self.same, self.diff.lines().filter(|line| line.starts_with(['+', '-'])).count())
    }
}

fn verdicts(ruby: &Side, rust: &Side) -> Vec<Verdict> {
    let tests: BTreeSet<_> = ruby.faults.iter().chain(&rust.faults).map(|fault| &fault.test).collect();
    let differing = tests.into_iter().filter_map(|test| {
        let (in_ruby, in_rust) = (ruby.faults_of(test), rust.faults_of(test));
        let (ruby, rust) = (ruby.outcome(&in_ruby), rust.outcome(&in_rust));
        (in_ruby != in_rust).then(|| Verdict { name: test.clone(), same_outcome: ruby == rust, ruby, rust })
    });
    differing.collect()
}

/// A regular expression that is compiled once.
macro_rules! regex {
    ($pattern:expr) => {{
        static REGEX: std::sync::LazyLock<regex_lite::Regex> =
            std::sync::LazyLock::new(|| regex_lite::Regex::new($pattern).expect("the pattern is valid"));
        &*REGEX
    }};
}
use regex;
