//! `begin`, `rescue` and `ensure`.

use tu2rs_object::{Error, Handling, Result, Value, classes};

use super::expression::any_of;

/// How the body of a `begin` ended.
#[derive(Clone, Copy)]
pub enum Outcome {
    Finished(Value),
    Raised(Error),
    /// By a `break`, a `return` or a `throw`, or at a gap in tu2rs. No `rescue` sees these.
    Left(Error),
}

/// Runs the body of a `begin`.
pub fn attempt(body: impl FnOnce() -> Result) -> Outcome {
    Outcome::of(body())
}

impl Outcome {
    fn of(result: Result) -> Self {
        match result {
            Ok(value) => Self::Finished(value),
            Err(error) if error.exception().is_some() => Self::Raised(error),
            Err(error) => Self::Left(error),
        }
    }

    /// Carries on as if there had been no `begin`.
    pub fn result(self) -> Result {
        match self {
            Self::Finished(value) => Ok(value),
            Self::Raised(error) | Self::Left(error) => Err(error),
        }
    }

    /// Enters the `ensure` clause, which lasts until the guard is dropped.
    pub fn ensuring(self, line: u32) -> Option<Handling> {
        self.result().err().map(|error| error.ensuring(line))
    }
}

/// What a `rescue` clause asks of an error.
pub trait Rescued {
    /// Whether a bare `rescue` catches it.
    fn is_standard(&self) -> bool;

    /// Whether `rescue *classes` catches it.
    fn is_rescued_by_any(&self, classes: Value) -> Result<bool>;

    /// The exception.
    fn value(&self) -> Value;
}

impl Rescued for Error {
    fn is_standard(&self) -> bool {
        self.is_a(classes::standard_error())
    }

    fn is_rescued_by_any(&self, classes: Value) -> Result<bool> {
        any_of(classes, &mut |class| self.is_rescued_by(class))
    }

    fn value(&self) -> Value {
        self.exception().into()
    }
}
