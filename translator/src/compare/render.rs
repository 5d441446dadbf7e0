//! Draws a comparison for people.

use anstyle::Style;

use super::{Comparison, Side};
use crate::terminal::{ASIDE, BAD, BOLD, GOOD, count};

/// In the order of Test::Unit's own line.
const TOTALS: [&str; 8] =
    ["tests", "assertions", "failures", "errors", "skips", "pendings", "omissions", "notifications"];

impl Comparison {
    pub fn render(&self) -> String {
        let mut out = String::new();
        for line in self.diff.lines() {
            let style = match line.chars().next() {
                Some('-') => BAD,
                Some('+') => GOOD,
                Some('@') => ASIDE,
                _ => Style::new(),
            };
            out += &format!("{style}{line}{style:#}\n");
        }
        if !self.diff.is_empty() {
            out.push('\n');
        }
        for test in &self.tests {
            let verdict = if test.same_outcome {
                format!("{} in both, with a different message or backtrace", test.ruby)
            } else {
                format!("{} in Ruby, {} in Rust", test.ruby, test.rust)
            };
            out += &format!("{BOLD}{}{BOLD:#}: {verdict}\n", test.name);
        }
        if !self.tests.is_empty() {
            out.push('\n');
        }

        out += &format!("{BOLD}{:13} {:>8} {:>8}{BOLD:#}\n", "", "Ruby", "Rust");
        for name in TOTALS {
            let total = |side: &Side| side.totals.as_ref()?.get(name).copied();
            out += &row(name, total(&self.ruby), total(&self.rust));
        }
        if self.ruby.exit_status.is_some() {
            out += &row("exit status", self.ruby.exit_status, self.rust.exit_status);
        }

        let framework =
            if self.is_minitest { "Minitest".to_owned() } else { format!("Test::Unit {}", self.test_unit_version) };
        let profile = format!("Ruby {} with {framework}", self.ruby_version);
        let difference = match self.tests.len() {
            _ if self.same => return out + &format!("\n{GOOD}Same{GOOD:#}, as {profile}.\n"),
            _ if self.rust.totals.is_none() => "the converted suite did not get to its result".to_owned(),
            0 if self.ruby.totals != self.rust.totals => "the totals differ".to_owned(),
            0 if self.ruby.crash != self.rust.crash => match (&self.rust.crash, &self.ruby.crash) {
                (Some(class), _) => format!("the converted suite crashed after its report, with {class}"),
                (_, class) => {
                    format!("only Ruby crashed after its report, with {}", class.as_deref().unwrap_or_default())
                }
            },
            0 if self.diff.is_empty() => "the exit status differs".to_owned(),
            0 => "every test has the same outcome, but the output differs".to_owned(),
            tests => format!("the reports of {} differ", count(tests, "test")),
        };
        out + &format!("\n{BAD}Different{BAD:#}, as {profile}: {difference}.\n")
    }
}

fn row<T: PartialEq + ToString>(name: &str, ruby: Option<T>, rust: Option<T>) -> String {
    if ruby.is_none() && rust.is_none() {
        return String::new();
    }
    let (style, mark) = if ruby == rust { (Style::new(), "") } else { (BAD, "  differs") };
    let [ruby, rust] = [ruby, rust].map(|number| number.map_or("-".to_owned(), |number| number.to_string()));
    format!("{style}{name:13} {ruby:>8} {rust:>8}{mark}{style:#}\n")
}
