//! Styles, status lines and progress. Colour is dropped for pipes and under `NO_COLOR`.

use std::io::{ErrorKind, Write};
use std::time::Duration;

use anstream::ColorChoice;
use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

pub const BOLD: Style = Style::new().bold();
pub const GOOD: Style = AnsiColor::Green.on_default();
pub const BAD: Style = AnsiColor::Red.on_default();
pub const ASIDE: Style = AnsiColor::Cyan.on_default();

/// Prints a command's result. A reader that has gone, as `head` does, is no error.
pub fn print(text: &str) -> Result<()> {
    write_result(anstream::stdout(), text)
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    write_result(std::io::stdout(), &(serde_json::to_string_pretty(value)? + "\n"))
}

fn write_result(mut output: impl Write, text: &str) -> Result<()> {
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

pub fn print_to_stderr(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Says what is going on, in cargo's manner.
pub fn status(verb: &str, what: &str) {
    let style = GOOD.bold();
    print_to_stderr(&format!("{style}{verb:>12}{style:#} {what}\n"));
}

/// A bar of `steps`, drawn only when standard error is a terminal.
pub fn progress(verb: &'static str, steps: usize) -> ProgressBar {
    indicator(verb, "[{bar:25}] {pos}/{len}", steps)
}

/// Like `progress`, for work of unknown length.
pub fn spinner(verb: &'static str) -> ProgressBar {
    indicator(verb, "{spinner}", 0)
}

fn indicator(verb: &'static str, gauge: &str, steps: usize) -> ProgressBar {
    let colour = if anstream::AutoStream::choice(&std::io::stderr()) == ColorChoice::Never { "" } else { ".cyan.bold" };
    let template = format!("{{prefix:>12{colour}}} {gauge} {{elapsed}} {{wide_msg}}");
    let style = ProgressStyle::with_template(&template).expect("the template is valid").progress_chars("=> ");
    let bar = ProgressBar::new(steps as u64).with_style(style).with_prefix(verb);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}

/// "1 file", "2 files", "3 classes".
pub fn count(number: usize, noun: &str) -> String {
    let ending = match number {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{number} {noun}{ending}")
}
