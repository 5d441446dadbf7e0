//! The text that `cargo test` prints for Rust's own tests, with faults in Ruby's words.

use super::{Counts, Record, events, junit};
use std::time::Duration;

/// What `--format` takes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Pretty,
    Terse,
    Json,
    Junit,
}

#[derive(Clone, Copy, Default)]
pub struct Format {
    pub style: Style,
    pub color: bool,
    pub show_output: bool,
    pub report_time: bool,
}

const RED: u8 = 31;
const GREEN: u8 = 32;
const YELLOW: u8 = 33;
const MARKS_PER_ROW: usize = 87;

fn tests(count: usize) -> String {
    format!("{count} test{}", if count == 1 { "" } else { "s" })
}

impl Format {
    fn paint(&self, text: &str, color: u8) -> String {
        if self.color { format!("\x1b[{color}m{text}\x1b[0m") } else { text.to_owned() }
    }

    pub fn listing(&self, names: &[String]) -> String {
        let lines: String = names.iter().map(|name| format!("{name}: test\n")).collect();
        let gap = if names.is_empty() { "" } else { "\n" };
        match self.style {
            Style::Pretty | Style::Junit => format!("{lines}{gap}{}, 0 benchmarks\n", tests(names.len())),
            Style::Terse => lines,
            Style::Json => events::listing(names),
        }
    }

    pub fn heading(&self, count: usize) -> String {
        match self.style {
            Style::Pretty | Style::Terse => format!("\nrunning {}\n", tests(count)),
            Style::Json => events::heading(count),
            Style::Junit => String::new(),
        }
    }

    pub fn started(&self, name: &str) -> String {
        match self.style {
            Style::Pretty => format!("test {name} ... "),
            Style::Json => events::started(name),
            Style::Terse | Style::Junit => String::new(),
        }
    }

    /// `done` counts this test too.
    pub fn finished(&self, record: &Record, done: usize, total: usize) -> String {
        let (word, mark, color) = match record.reason_to_ignore() {
            Some("") => ("ignored".to_owned(), "i", YELLOW),
            Some(reason) => (format!("ignored, {reason}"), "i", YELLOW),
            None if record.failed() => ("FAILED".to_owned(), "F", RED),
            None => ("ok".to_owned(), ".", GREEN),
        };
        match self.style {
            Style::Pretty if self.report_time => {
                format!("{} <{:.3}s>\n", self.paint(&word, color), record.elapsed.as_secs_f64())
            }
            Style::Pretty => self.paint(&word, color) + "\n",
            Style::Terse if done.is_multiple_of(MARKS_PER_ROW) => {
                format!("{} {done}/{total}\n", self.paint(mark, color))
            }
            Style::Terse => self.paint(mark, color),
            Style::Json => events::finished(record, self.report_time, self.show_output),
            Style::Junit => String::new(),
        }
    }

    pub fn summary(&self, records: &[Record], filtered_out: usize, elapsed: Duration) -> String {
        match self.style {
            Style::Json => return events::summary(records, filtered_out, elapsed),
            Style::Junit => return junit::render(records, elapsed),
            Style::Pretty | Style::Terse => {}
        }
        let Counts { passed, failed, ignored } = Counts::of(records);
        let mut text = String::new();
        if self.show_output {
            text += &section("successes", records, Record::passed);
        }
        if failed > 0 {
            text += &section("failures", records, Record::failed);
        }
        let result = if failed == 0 { self.paint("ok", GREEN) } else { self.paint("FAILED", RED) };
        text + &format!(
            "\ntest result: {result}. {passed} passed; {failed} failed; {ignored} ignored; 0 measured; \
             {filtered_out} filtered out; finished in {:.2}s\n\n",
            elapsed.as_secs_f64()
        )
    }
}

fn section(title: &str, records: &[Record], belongs: fn(&Record) -> bool) -> String {
    let (mut text, mut names) = (format!("\n{title}:\n\n"), Vec::new());
    for record in records.iter().filter(|record| belongs(record)) {
        names.push(format!("    {}\n", record.name));
        if !record.output.is_empty() || !record.faults.is_empty() {
            text += &format!("---- {} stdout ----\n{}\n", record.name, describe(record));
        }
    }
    names.sort();
    format!("{text}\n{title}:\n{}", names.concat())
}

/// What `--logfile` gets.
pub fn log(records: &[Record]) -> String {
    let line = |record: &Record| match record.reason_to_ignore() {
        Some(reason) => format!("ignored: {reason} {}\n", record.name),
        None => format!("{} {}\n", if record.failed() { "failed" } else { "ok" }, record.name),
    };
    records.iter().map(line).collect()
}

/// What the test printed, and then its faults.
pub fn describe(record: &Record) -> String {
    let line_end = if record.output.is_empty() || record.output.ends_with('\n') { "" } else { "\n" };
    format!("{}{line_end}{}", record.output, describe_faults(record))
}

pub fn describe_faults(record: &Record) -> String {
    let mut text = String::new();
    for fault in &record.faults {
        text += &format!("{}:\n{}\n", fault.outcome.label(), fault.message);
        let mut shown = None;
        for (index, entry) in fault.backtrace.iter().enumerate() {
            text += &format!("    {entry}\n");
            // Code that the user added has only its Rust place, and a core method has its caller's.
            let place = fault.rust_places.get(index).and_then(Option::as_ref).filter(|_| !entry.contains(".rs:"));
            if let Some(place) = place.filter(|&place| shown.replace(place) != Some(place)) {
                text += &format!("        at {place}\n");
            }
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn omissions_are_ignored_and_notifications_pass() {
        let (format, records) = (Format::default(), crate::report::example());
        let words: String = records.iter().map(|record| format.finished(record, 1, 3)).collect();
        assert_eq!(words, "ok\nFAILED\nignored, no network\n");
        let line = "test result: FAILED. 1 passed; 1 failed; 1 ignored; 0 measured; 2 filtered out; finished in 0.00s";
        assert!(format.summary(&records, 2, Duration::ZERO).contains(line));
    }
}
