//! Reads console output as people keep it, and finds Test::Unit's report in it.

use std::collections::BTreeMap;

use super::regex;
use crate::project::{RubyVersion, TestUnitVersion};

/// The text without colour codes, CRLF or a CI server's time stamps.
pub struct Log {
    pub lines: Vec<String>,
    /// Standard error, where that was kept apart.
    errors: Option<Vec<String>>,
}

/// The lines from "Loaded suite" to the last statistic.
pub struct Report<'a> {
    pub lines: &'a [String],
    totals: &'a str,
}

impl Log {
    pub fn new(bytes: &[u8]) -> Self {
        let text = decode(bytes);
        let text = regex!(r"\x1b(\[[0-9;?]*[ -/]*[@-~]|\][^\x07\x1b]*(\x07|\x1b\\))").replace_all(&text, "");
        let lines = text.trim_start_matches('\u{feff}').lines().map(|line| {
            let line = line.trim_end_matches('\r');
            regex!(r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{7}Z ").replace(line, "").into_owned()
        });
        Self { lines: lines.collect(), errors: None }
    }

    pub fn with_errors(self, bytes: &[u8]) -> Self {
        Self { errors: Some(Self::new(bytes).lines), ..self }
    }

    /// Whether a test, or its child, printed an uncaught exception of this class in the course of the run.
    pub fn mentions_crash(&self, class: &str) -> bool {
        let report = self.report().map_or(&[][..], |report| report.lines);
        report.iter().any(|line| line.ends_with(&format!(" ({class})")))
    }

    /// The class of the exception that Ruby's last words are about, if they come after the report.
    pub fn crash(&self) -> Option<String> {
        let after_report = || Some(&self.lines[self.lines.iter().rposition(|line| is_totals(line))?..]);
        let lines = self.errors.as_deref().or_else(after_report)?;
        let heading =
            regex!(r"^\S.*?:\d+(?::in [`'].*?')?: (?:.* \(([A-Z][\w:]*)\)|([A-Z][\w:]*)|(unhandled exception))$");
        let found = lines.iter().rev().find_map(|line| heading.captures(line))?;
        found.iter().skip(1).flatten().next().map(|class| class.as_str().to_owned())
    }

    /// How many runs got to their totals.
    pub fn results(&self) -> usize {
        self.lines.iter().filter(|line| is_totals(line)).count()
    }

    /// The last report. Where a log starts in the middle of one, that is what there is of it.
    pub fn report(&self) -> Option<Report<'_>> {
        let totals = self.lines.iter().rposition(|line| is_totals(line))?;
        let before = &self.lines[..totals];
        let start = before.iter().rposition(|line| line.starts_with("Loaded suite ")).unwrap_or(0);
        let statistics = self.lines[totals + 1..].iter().take_while(|line| {
            line.trim().is_empty() || is_rule(line, '-') || regex!(r"^\S+% passed|^\S+ tests/s, ").is_match(line)
        });
        let end = totals + 1 + statistics.count();
        Some(Report { lines: &self.lines[start..end], totals: &self.lines[totals] })
    }

    pub fn other_framework(&self) -> Option<&'static str> {
        self.lines.iter().find_map(|line| {
            let minitest = regex!(r"\d+ errors, \d+ skips").is_match(line).then_some("Minitest");
            minitest.or(regex!(r"^\d+ examples?, \d+ failures?").is_match(line).then_some("RSpec"))
        })
    }
}

impl Report<'_> {
    /// Such as 5 for "tests".
    pub fn totals(&self) -> BTreeMap<String, u64> {
        let counts = self.totals.trim().split(", ").filter_map(|count| count.split_once(' '));
        counts.filter_map(|(number, what)| Some((what.to_owned(), number.parse().ok()?))).collect()
    }

    pub fn test_unit(&self) -> TestUnitVersion {
        if !self.totals.contains("pendings") {
            return TestUnitVersion::V18;
        }
        let finished = self.lines.iter().rposition(|line| line.contains("Finished in "));
        let (before, after) = self.lines.split_at(finished.unwrap_or(0));
        let lists_faults = before.iter().any(|line| regex!(r"^ +\d+\) [A-Z][a-z]+:").is_match(line));
        let has_rules = after.iter().any(|line| is_rule(line, '-')) || before.iter().any(|line| is_rule(line, '='));
        // 3.5 prints a mark for every test and ends that line. 3.6 does neither into a pipe, and
        // on a terminal it turns a spinner.
        let last = before.last().map_or("", |line| line.trim_end());
        let spins = self.lines.iter().any(|line| regex!(r"\r[-\\|/]").is_match(line));
        if spins || last == "Started" || is_rule(last, '=') || has_rules && self.lacks_marks(before) {
            TestUnitVersion::V36
        } else if lists_faults || !has_rules && last.is_empty() && !self.labels_blocks() {
            TestUnitVersion::V22
        } else {
            TestUnitVersion::V35
        }
    }

    /// The versions that could have written the report, the likeliest first. With `-v`, 3.5 and 3.6
    /// lay it out alike, and only what the tests did can tell them apart.
    pub fn test_units(&self) -> Vec<TestUnitVersion> {
        match self.test_unit() {
            TestUnitVersion::V35 if self.is_verbose() => vec![TestUnitVersion::V35, TestUnitVersion::V36],
            only => vec![only],
        }
    }

    /// Whether there are fewer dots outside the faults than tests that passed.
    fn lacks_marks(&self, progress: &[String]) -> bool {
        let totals = self.totals();
        let total = |name: &&str| totals.get(*name).copied().unwrap_or(0);
        let passed = ["failures", "errors", "pendings", "omissions"]
            .iter()
            .map(total)
            .fold(total(&"tests"), u64::saturating_sub);
        let outside_faults = progress.split(|line| is_rule(line, '=')).step_by(2).flatten();
        let dots: usize = outside_faults.map(|line| line.matches('.').count()).sum();
        progress.iter().any(|line| line.trim_end() == "Started") && (dots as u64) < passed
    }

    /// The Ruby that wrote the report, where that shows.
    pub fn ruby(&self, test_unit: TestUnitVersion) -> Option<RubyVersion> {
        let is_old = matches!(test_unit, TestUnitVersion::V18 | TestUnitVersion::V22);
        if self.labels_blocks() { Some(RubyVersion::V3_1) } else { is_old.then_some(RubyVersion::V1_8) }
    }

    /// Ruby 1.8 never did.
    fn labels_blocks(&self) -> bool {
        self.lines.iter().any(|line| line.contains(":in `block ") || line.contains(":in `<"))
    }

    pub fn is_verbose(&self) -> bool {
        self.lines.iter().any(|line| regex!(r"^test.*\([A-Z]\S*\): [.FE]$|:\t+[.FEPON](: \(|$)").is_match(line))
    }
}

fn is_totals(line: &str) -> bool {
    regex!(
        r"^\d+ tests, \d+ assertions, \d+ failures, \d+ errors(, \d+ pendings, \d+ omissions, \d+ notifications)?\s*$"
    )
    .is_match(line)
}

/// A line of nothing but `character`, as wide as some terminal.
pub fn is_rule(line: &str, character: char) -> bool {
    line.trim_end().len() >= 20 && line.trim_end().chars().all(|other| other == character)
}

/// PowerShell's `>` writes UTF-16. A byte that is not UTF-8 is taken as Latin-1, so that two
/// different ones stay different.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect::<Vec<_>>())
    };
    match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => utf16(u16::from_be_bytes),
        _ => {
            let text: String = bytes
                .utf8_chunks()
                .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte))))
                .collect();
            if text.contains('\n') { text } else { text.replace('\r', "\n") }
        }
    }
}
