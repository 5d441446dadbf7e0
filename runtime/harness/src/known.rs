//! `known-failures.txt`: tests that are expected to fail, each with how it does.
//!
//! ```text
//! AccountTest::test_fee
//!   reason: rounds the wrong way in Ruby too
//!   failure: <2> expected but was
//!   | <3>.
//! ```

use crate::follower::PROGRAM;
use crate::report::Record;
use crate::session::problem;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use tu2rs_test_unit::observer::{Fault, Outcome};

const FILE: &str = "known-failures.txt";
const ANYTHING: &str = "{*}";
const HEADING: &str = "\
# These tests show as ignored while they fail as written here, and fail the run if they do anything else.
# `cargo test --test suite -- --record-failures` updates the list, and keeps the entries that still hold.
# Reasons are yours to edit. In a message, {*} stands for any text.
";

#[derive(Default)]
struct Entry {
    reason: String,
    /// Each starts with `failure: ` or `error: `.
    faults: Vec<String>,
}

#[derive(Default)]
pub struct KnownFailures {
    path: PathBuf,
    entries: BTreeMap<String, Entry>,
    is_recording: bool,
    /// Whether any test's failure was taken as known.
    pub has_excused: bool,
}

impl KnownFailures {
    pub fn read(crate_folder: &Path, is_recording: bool) -> Result<Self, String> {
        let path = crate_folder.join(FILE);
        let entries = match std::fs::read_to_string(&path) {
            Ok(text) => parse(&text).map_err(|(line, cause)| format!("{}:{line}: {cause}", path.display()))?,
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => BTreeMap::new(),
            Err(error) => return Err(format!("cannot read {}: {error}", path.display())),
        };
        Ok(Self { path, entries, is_recording, has_excused: false })
    }

    /// Changes the outcome of a test that is listed, after listing it if this run records.
    pub fn judge(&mut self, record: &mut Record) {
        if !self.is_recording && !self.entries.contains_key(&record.name) {
            return;
        }
        let faults = signature(record);
        let holds = |entry: &Entry| {
            entry.faults.len() == faults.len() && entry.faults.iter().zip(&faults).all(|(known, new)| fits(known, new))
        };
        if self.is_recording && record.passed() {
            self.entries.remove(&record.name);
        } else if self.is_recording && record.failed() && is_rubys(record) {
            let entry = self.entries.entry(record.name.clone()).or_default();
            if !holds(entry) {
                entry.faults = faults.iter().map(|fault| without_what_varies(fault)).collect();
            }
        }
        let Some(entry) = self.entries.get(&record.name).filter(|_| record.reason_to_ignore().is_none()) else {
            return;
        };
        if holds(entry) && is_rubys(record) {
            let usual = || record.verdict().map(|fault| fault.message.replace('\n', " ")).unwrap_or_default();
            let reason =
                if entry.reason.is_empty() { usual().chars().take(100).collect() } else { entry.reason.clone() };
            record.faults = vec![Fault { outcome: Outcome::Omission, ..problem(format!("known failure: {reason}")) }];
            self.has_excused = true;
        } else {
            let known = entry.faults.join("\n");
            let change = if record.passed() { "now passes" } else { "fails in another way" };
            let message = format!("this test {change}. {FILE} expects\n{known}\n--record-failures updates the file");
            record.faults.push(Fault { outcome: Outcome::Failure, ..problem(message) });
        }
    }

    /// Writes the file if this run records. `exists` says whether the suite has a test of some name.
    /// Returns what to tell the user.
    pub fn conclude(&mut self, records: &[Record], exists: &dyn Fn(&str) -> bool) -> Result<Vec<String>, String> {
        if !self.is_recording {
            let gone = self.entries.keys().filter(|name| !exists(name));
            return Ok(gone.map(|name| format!("warning: {FILE} lists {name}, and there is no such test")).collect());
        }
        self.entries.retain(|name, _| exists(name));
        let written = match self.entries.is_empty() {
            true if self.path.exists() => std::fs::remove_file(&self.path),
            true => Ok(()),
            false => std::fs::write(&self.path, render(&self.entries)),
        };
        written.map_err(|error| format!("cannot write {}: {error}", self.path.display()))?;
        let refused = records.iter().filter(|record| record.failed()).map(|record| {
            format!("warning: {} was not recorded, because it is not how a test fails in Ruby", record.name)
        });
        Ok(refused.chain([format!("known failures in {}: {}", self.path.display(), self.entries.len())]).collect())
    }
}

/// A gap in tu2rs, a panic, a time limit or a run that was cut short is never a known failure.
fn is_rubys(record: &Record) -> bool {
    let is_ours = |fault: &Fault| {
        fault.outcome == Outcome::Error && fault.exception.as_ref().is_none_or(|class| class.starts_with("Tu2rs::"))
    };
    record.case != PROGRAM && !record.faults.iter().any(is_ours)
}

fn signature(record: &Record) -> Vec<String> {
    let grave = record.faults.iter().filter(|fault| matches!(fault.outcome, Outcome::Error | Outcome::Failure));
    let describe = |fault: &Fault| format!("{}: {}", fault.outcome.label().to_lowercase(), fault.message);
    // Editors trim the ends of lines.
    grave.map(|fault| describe(fault).lines().map(str::trim_end).collect::<Vec<_>>().join("\n")).collect()
}

type Characters = fn(char) -> bool;

/// Addresses, line numbers, a test's own times and the project's folder differ between runs and machines.
fn without_what_varies(message: &str) -> String {
    let root = std::env::current_dir().unwrap_or_default().to_string_lossy().into_owned();
    let mut text = if root.len() > 1 { message.replace(&root, ANYTHING) } else { message.to_owned() };
    let is_time = |character: char| !matches!(character, ',' | '>' | '\n');
    // What comes before each, its least length, and its characters.
    let variables: [(&str, usize, Characters); 5] = [
        (":0x", 6, |character| character.is_ascii_hexdigit()),
        (".rb:", 1, |character| character.is_ascii_digit()),
        ("oid=", 1, |character| character.is_ascii_digit()),
        ("with id <", 1, |character| character.is_ascii_digit()),
        ("_time=", 1, is_time),
    ];
    for (lead, shortest, belongs) in variables {
        let mut pieces = text.split(lead);
        let mut stable = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.trim_start_matches(belongs);
            stable.extend(if piece.len() - rest.len() >= shortest {
                [lead, ANYTHING, rest]
            } else {
                [lead, "", piece]
            });
        }
        text = stable;
    }
    text
}

fn fits(pattern: &str, text: &str) -> bool {
    let Some((start, patterns)) = pattern.split_once(ANYTHING) else { return pattern == text };
    let (middle, end) = patterns.rsplit_once(ANYTHING).unwrap_or(("", patterns));
    let between = text.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
    middle.split(ANYTHING).try_fold(between, |rest, piece| Some(Some(rest?.split_once(piece)?.1))).is_some()
}

fn render(entries: &BTreeMap<String, Entry>) -> String {
    let mut text = HEADING.to_owned();
    for (name, Entry { reason, faults }) in entries {
        text += &format!("\n{name}\n  reason: {reason}\n");
        text.extend(faults.iter().map(|fault| format!("  {}\n", fault.replace('\n', "\n  | "))));
    }
    text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

/// The error has a line's number and what is wrong with it.
fn parse(text: &str) -> Result<BTreeMap<String, Entry>, (usize, &'static str)> {
    let mut entries: Vec<(String, Entry)> = Vec::new();
    for (line, number) in text.lines().map(str::trim_end).zip(1..) {
        if line.is_empty() || line.starts_with("# ") || line == "#" {
            continue;
        }
        if !line.starts_with([' ', '\t']) {
            entries.push((line.to_owned(), Entry::default()));
            continue;
        }
        let (_, entry) = entries.last_mut().ok_or((number, "a test's name must come first, with no indentation"))?;
        let line = line.trim_start();
        if let Some(reason) = line.strip_prefix("reason:") {
            entry.reason = reason.trim().to_owned();
        } else if line.starts_with("failure:") || line.starts_with("error:") {
            entry.faults.push(line.to_owned());
        } else if let (Some(more), Some(fault)) = (line.strip_prefix('|'), entry.faults.last_mut()) {
            fault.extend(["\n", more.strip_prefix(' ').unwrap_or(more)]);
        } else {
            return Err((number, "expected `reason:`, `failure:`, `error:`, or `|` and more of a message"));
        }
    }
    Ok(entries.into_iter().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judged(known: &mut KnownFailures, message: Option<&str>) -> Record {
        let fault = message.map(|message| Fault { outcome: Outcome::Failure, ..problem(message.to_owned()) });
        let mut record = Record { name: "T::a".into(), faults: fault.into_iter().collect(), ..Record::default() };
        known.judge(&mut record);
        record
    }

    #[test]
    fn a_recorded_test_is_ignored_only_while_it_fails_alike() {
        let mut recorder = KnownFailures { is_recording: true, ..KnownFailures::default() };
        judged(&mut recorder, Some("<#<A:0x000012345678>> at a.rb:3 \n\n | <2>"));
        let mut known =
            KnownFailures { entries: parse(&render(&recorder.entries)).unwrap(), ..KnownFailures::default() };
        assert!(judged(&mut known, Some("<#<A:0x0000abcdef00>> at a.rb:14 \n\n | <2>")).reason_to_ignore().is_some());
        assert!(judged(&mut known, Some("<#<A:0x0000abcdef00>> at a.rb:14 \n\n | <3>")).failed());
        assert!(judged(&mut known, None).failed());
        assert!(judged(&mut recorder, None).passed() && recorder.entries.is_empty());
    }

    #[test]
    fn a_wildcard_keeps_the_text_around_it() {
        let answers = ["abc", "a-b-c", "ac", "xabc", "abcx"].map(|text| fits("a{*}b{*}c", text));
        assert_eq!(answers, [true, true, false, false, false]);
        assert!(!fits("ab{*}bc", "abc"));
    }

    #[test]
    fn a_wrong_line_is_named() {
        assert_eq!(parse("T::a\n  reason: r\n  fails").err().map(|(line, _)| line), Some(3));
    }
}
