//! Reads console output as people keep it, and finds Test::Unit's or Minitest's report in it.

use std::collections::BTreeMap;

use super::regex;

/// The text without colour codes, CRLF or a CI server's time stamps.
pub struct Log {
    pub lines: Vec<String>,
    /// Standard error, where that was kept apart.
    errors: Option<Vec<String>>,
    /// Whether the suite is several processes, whose reports all count.
    is_of_several: bool,
}

/// The lines from "Loaded suite" or "Run options" to the last statistic.
pub struct Report<'a> {
    pub lines: Vec<&'a String>,
    pub(super) totals: Vec<&'a str>,
}

impl Log {
    pub fn new(bytes: &[u8]) -> Self {
        let text = decode(bytes);
        let text = regex!(r"\x1b(\[[0-9;?]*[ -/]*[@-~]|\][^\x07\x1b]*(\x07|\x1b\\))").replace_all(&text, "");
        let lines = text.trim_start_matches('\u{feff}').lines().map(|line| {
            let line = line.trim_end_matches('\r');
            regex!(r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{7}Z ").replace(line, "").into_owned()
        });
        Self { lines: lines.collect(), errors: None, is_of_several: false }
    }

    pub fn with_errors(self, bytes: &[u8]) -> Self {
        Self { errors: Some(Self::new(bytes).lines), ..self }
    }

    pub fn of_several(self, is_of_several: bool) -> Self {
        Self { is_of_several, ..self }
    }

    /// Whether a test, or its child, printed an uncaught exception of this class in the course of the run.
    pub fn mentions_crash(&self, class: &str) -> bool {
        let report = self.report().map(|report| report.lines).unwrap_or_default();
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

    /// The last report, or those of all processes as one.
    pub fn report(&self) -> Option<Report<'_>> {
        let (mut start, mut whole) = last_report(&self.lines)?;
        while let Some((earlier, report)) = last_report(&self.lines[..start]).filter(|_| self.is_of_several) {
            whole.lines.splice(..0, report.lines);
            whole.totals.splice(..0, report.totals);
            start = earlier;
        }
        Some(whole)
    }

    pub fn is_rspecs(&self) -> bool {
        self.lines.iter().any(|line| regex!(r"^\d+ examples?, \d+ failures?").is_match(line))
    }
}

/// With the index of its first line. Where a log starts in the middle of a report, that is what there is of it.
fn last_report(lines: &[String]) -> Option<(usize, Report<'_>)> {
    let mut ends = (0..lines.len()).rev().filter(|&index| is_totals(&lines[index]));
    let (last, is_minitests) = (ends.next()?, |index: usize| lines[index].contains("skips"));
    // A program that has both frameworks prints one report after the other.
    let other = ends.next().filter(|&other| is_minitests(other) != is_minitests(last));
    let first = other.unwrap_or(last);
    let opening = if is_minitests(first) { "Run options:" } else { "Loaded suite " };
    let start = lines[..first].iter().rposition(|line| line.starts_with(opening)).unwrap_or(0);
    let statistics = lines[last + 1..].iter().take_while(|line| {
        line.trim().is_empty() || is_rule(line, '-') || regex!(r"^\S+% passed|^\S+ tests/s, ").is_match(line)
    });
    let totals = other.into_iter().chain([last]).map(|index| &*lines[index]).collect();
    Some((start, Report { lines: lines[start..last + 1 + statistics.count()].iter().collect(), totals }))
}

impl Report<'_> {
    /// Such as 5 for "tests".
    pub fn totals(&self) -> BTreeMap<String, u64> {
        let mut totals = BTreeMap::new();
        for (number, what) in
            self.totals.iter().flat_map(|line| line.trim().split(", ")).filter_map(|it| it.split_once(' '))
        {
            *totals.entry(what.replace("runs", "tests")).or_default() += number.parse::<u64>().unwrap_or(0);
        }
        totals
    }

    /// Minitest's report, which Ruby 1.9's Test::Unit prints too.
    pub fn is_minitests(&self) -> bool {
        self.totals.iter().all(|line| line.contains("skips"))
    }

    /// Whether Test::Unit and Minitest both ran.
    pub fn is_mixed(&self) -> bool {
        !self.is_minitests() && self.totals.iter().any(|line| line.contains("skips"))
    }

    /// The words after Minitest's "Run options:", which hold its seed.
    pub fn run_options(&self) -> Option<Vec<String>> {
        shlex::split(self.lines.iter().find_map(|line| line.strip_prefix("Run options:"))?)
    }

    pub fn is_verbose(&self) -> bool {
        self.lines
            .iter()
            .any(|line| regex!(r"^test.*\([A-Z]\S*\): [.FE]$|:\t+[.FEPON](: \(|$)| = \S+ s = ").is_match(line))
    }
}

fn is_totals(line: &str) -> bool {
    regex!(r"^\d+ (tests|runs), \d+ assertions, \d+ failures, \d+ errors(, \d+ skips|(, \d+ [a-z]+){3})?\s*$")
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
