//! Compares two console reports, line by line and test by test.

mod faults;
mod log;
mod mask;
mod origin;
mod render;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use similar::TextDiff;

use self::faults::Fault;
pub use self::log::Log;
pub use self::mask::Mask;
pub use self::origin::other_ruby;
use crate::project::{Project, RubyVersion, TestUnitVersion};

/// What one of the two runs reported, masked.
#[derive(Serialize)]
pub struct Side {
    /// `None` if the run did not get that far.
    totals: Option<BTreeMap<String, u64>>,
    /// `None` for a saved log.
    exit_status: Option<i32>,
    /// The exception that ended the program after its report.
    #[serde(skip_serializing_if = "Option::is_none")]
    crash: Option<String>,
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
    #[serde(skip)]
    is_minitest: bool,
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
            crash: log.crash().filter(|_| exit_status != Some(0)),
            faults: faults::find(&lines),
            text: lines.iter().flat_map(|line| [line, "\n"]).collect(),
        }
    }

    /// What looks like a crash on standard error is none if a saved log has it in the middle of its report.
    pub fn apart_from_noise_in(self, saved: &Log) -> Self {
        Self { crash: self.crash.filter(|class| saved.crash().is_some() || !saved.mentions_crash(class)), ..self }
    }

    /// A saved log shows no status, so it is taken to be one that its report explains.
    fn ends_like(&self, other: &Self) -> bool {
        let total = |name| self.totals.as_ref().and_then(|totals| totals.get(name)).copied().unwrap_or(0);
        let has_failed = total("failures") + total("errors") > 0 || self.crash.is_some();
        self.crash == other.crash
            && match (self.exit_status, other.exit_status) {
                (None, None | Some(0)) => true,
                (None, Some(status)) => status == 1 && has_failed,
                (own, other) => own == other,
            }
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
        let same_status = ruby.ends_like(&rust);
        let lines = TextDiff::configure().timeout(std::time::Duration::from_secs(5)).diff_lines(&ruby.text, &rust.text);
        let diff = lines.unified_diff().header("ruby", "rust").to_string();
        Self {
            same: ruby.text == rust.text && ruby.totals == rust.totals && same_status,
            ruby_version: project.ruby,
            test_unit_version: project.test_unit,
            is_minitest: project.test_unit != TestUnitVersion::V19
                && ruby
                    .totals
                    .as_ref()
                    .is_some_and(|totals| totals.contains_key("skips") && !totals.contains_key("pendings")),
            tests: verdicts(&ruby, &rust),
            diff,
            ruby,
            rust,
        }
    }

    pub fn ends_alike(&self) -> bool {
        self.ruby.ends_like(&self.rust)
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
pub(crate) use regex;
