//! The text that `cargo test` prints for Rust's own tests, with faults in Ruby's words.

use super::Record;
use std::time::Duration;

pub struct Format {
    pub terse: bool,
    pub color: bool,
    pub show_output: bool,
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
        if self.terse { lines } else { format!("{lines}{gap}{}, 0 benchmarks\n", tests(names.len())) }
    }

    pub fn heading(&self, count: usize) -> String {
        format!("\nrunning {}\n", tests(count))
    }

    pub fn started(&self, name: &str) -> String {
        if self.terse { String::new() } else { format!("test {name} ... ") }
    }

    /// `done` counts this test too.
    pub fn finished(&self, record: &Record, done: usize, total: usize) -> String {
        let (word, mark, color) = match record.verdict() {
            None => ("ok".to_owned(), ".", GREEN),
            Some(_) if record.failed() => ("FAILED".to_owned(), "F", RED),
            Some(fault) => match fault.message.lines().next() {
                Some(reason) => (format!("ignored, {reason}"), "i", YELLOW),
                None => ("ignored".to_owned(), "i", YELLOW),
            },
        };
        match (self.terse, done % MARKS_PER_ROW) {
            (false, _) => self.paint(&word, color) + "\n",
            (true, 0) => format!("{} {done}/{total}\n", self.paint(mark, color)),
            (true, _) => self.paint(mark, color),
        }
    }

    pub fn summary(&self, records: &[Record], filtered_out: usize, elapsed: Duration) -> String {
        let passed: Vec<&Record> = records.iter().filter(|record| record.passed()).collect();
        let failed: Vec<&Record> = records.iter().filter(|record| record.failed()).collect();
        let mut text = String::new();
        if self.show_output {
            text += &section("successes", &passed);
        }
        if !failed.is_empty() {
            text += &section("failures", &failed);
        }
        let result = if failed.is_empty() { self.paint("ok", GREEN) } else { self.paint("FAILED", RED) };
        let (passed, failed) = (passed.len(), failed.len());
        let (ignored, seconds) = (records.len() - passed - failed, elapsed.as_secs_f64());
        text + &format!(
            "\ntest result: {result}. {passed} passed; {failed} failed; {ignored} ignored; 0 measured; \
             {filtered_out} filtered out; finished in {seconds:.2}s\n\n"
        )
    }
}

fn section(title: &str, records: &[&Record]) -> String {
    let mut text = format!("\n{title}:\n\n");
    for record in records.iter().filter(|record| !record.output.is_empty() || !record.faults.is_empty()) {
        let line_end = if record.output.is_empty() || record.output.ends_with('\n') { "" } else { "\n" };
        text += &format!("---- {} stdout ----\n{}{line_end}{}\n", record.name, record.output, describe_faults(record));
    }
    let mut names: Vec<String> = records.iter().map(|record| format!("    {}\n", record.name)).collect();
    names.sort();
    format!("{text}\n{title}:\n{}", names.concat())
}

pub fn describe_faults(record: &Record) -> String {
    let mut text = String::new();
    for fault in &record.faults {
        text += &format!("{}:\n{}\n", fault.outcome.label(), fault.message);
        text.extend(fault.backtrace.iter().map(|entry| format!("    {entry}\n")));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn omissions_are_ignored_and_notifications_pass() {
        let (format, records) = (Format { terse: false, color: false, show_output: false }, crate::report::example());
        let words: String = records.iter().map(|record| format.finished(record, 1, 3)).collect();
        assert_eq!(words, "ok\nFAILED\nignored, no network\n");
        let line = "test result: FAILED. 1 passed; 1 failed; 1 ignored; 0 measured; 2 filtered out; finished in 0.00s";
        assert!(format.summary(&records, 2, Duration::ZERO).contains(line));
    }
}
