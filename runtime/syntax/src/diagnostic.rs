//! Why a source was refused, as data for the caller to draw.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in characters of `source_line`.
    pub column: u32,
    /// How many characters are at fault; at least 1.
    pub width: u32,
    /// The line, decoded and without its ending. Of a very long line, only the start.
    pub source_line: String,
    pub message: String,
    /// What the user can do about it.
    pub cure: Option<String>,
    /// Ruby may well accept the source, so the refusal must not pass for a `SyntaxError`.
    pub is_our_limit: bool,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}: {}", self.file, self.line, self.column, self.message)?;
        self.cure.iter().try_for_each(|cure| write!(f, " ({cure})"))
    }
}

impl std::error::Error for Diagnostic {}

impl Diagnostic {
    pub(crate) fn our_limit(self, cure: &str) -> Self {
        Diagnostic { is_our_limit: true, ..self.with_cure(cure) }
    }

    pub(crate) fn with_cure(self, cure: &str) -> Self {
        Diagnostic { cure: Some(cure.to_owned()), ..self }
    }
}
