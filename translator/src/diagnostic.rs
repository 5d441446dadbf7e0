//! Problems in the input as data, and the one place that draws them.

use std::fmt;

use annotate_snippets::{Level, Renderer, Snippet};
use serde::{Deserialize, Serialize};

use crate::terminal;

/// A longer source line, as in generated code, would bury the message.
const LONGEST_SHOWN_LINE: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub file: String,
    pub line: usize,
    /// In characters, from 1. Without one, the whole line is meant.
    pub column: Option<usize>,
    pub source: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    #[serde(flatten)]
    pub place: Option<Place>,
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// Whether it keeps files from loading, and does not just cost the tests that meet it.
    #[serde(default)]
    pub stops_load: bool,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, place: None, message: message.into(), help: None, stops_load: severity == Severity::Error }
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message)
    }

    pub fn at(self, place: impl Into<Option<Place>>) -> Self {
        Self { place: place.into(), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn stopping(self, stops_load: bool) -> Self {
        Self { stops_load, ..self }
    }

    pub fn render(&self) -> String {
        let level = match self.severity {
            Severity::Error => Level::Error,
            Severity::Warning => Level::Warning,
            Severity::Note => Level::Note,
        };
        let excerpt = self.place.as_ref().and_then(Place::excerpt);
        let title = if excerpt.is_some() { self.message.clone() } else { self.to_string() };
        let title = printable(&title);
        let mut message = level.title(&title);
        if let (Some(place), Some((line, span))) = (&self.place, &excerpt) {
            let snippet = Snippet::source(line).origin(&place.file).line_start(place.line);
            message = message.snippet(snippet.annotation(level.span(span.clone())));
        }
        if let Some(help) = &self.help {
            message = message.footer(Level::Help.title(help));
        }
        let renderer = Renderer::styled().term_width(LONGEST_SHOWN_LINE * 8);
        format!("{}\n", renderer.render(message))
    }

    pub fn report(&self) {
        terminal::print_to_stderr(&self.render());
    }
}

impl Place {
    /// The source line, and the bytes of it to underline.
    fn excerpt(&self) -> Option<(String, std::ops::Range<usize>)> {
        let source = self.source.as_ref().filter(|line| line.len() <= LONGEST_SHOWN_LINE)?;
        let mut line = printable(source.trim_end_matches('\r'));
        let Some(column) = self.column else {
            let span = line.len() - line.trim_start().len()..line.trim_end().len();
            return (span.start < span.end).then_some((line, span));
        };
        // An error may lie just past the last character.
        if column > line.chars().count() {
            line.push(' ');
        }
        let (start, character) = line.char_indices().nth(column.saturating_sub(1))?;
        Some((line, start..start + character.len_utf8()))
    }
}

/// Keeps control characters of the input away from the terminal, one character for one.
fn printable(text: &str) -> String {
    let harmless = |character: char| match character {
        '\t' => ' ',
        '\n' => '\n',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(harmless).collect()
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)?;
        self.column.map_or(Ok(()), |column| write!(out, ":{column}"))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(out, "{place}: ")?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

pub fn report_error(error: &anyhow::Error) {
    match error.downcast_ref::<Diagnostic>() {
        Some(diagnostic) => diagnostic.report(),
        None => Diagnostic::error(format!("{error:#}")).report(),
    }
}
