//! `begin`, `rescue` and `ensure`.

use std::panic::Location;

use tu2rs_object::{Error, Handling, Line};

use super::origins::here;
use super::{Result, Value};
use crate::prelude::Rescued;

/// How the body of a `begin` ended.
#[derive(Clone, Copy)]
pub enum Outcome {
    Finished(Value),
    Raised(Exception),
    /// By a `break`, a `return` or a `throw`, or at a gap in tu2rs. No `rescue` sees these.
    Left(Error),
}

/// An exception on its way out of a `begin`.
#[derive(Clone, Copy)]
pub struct Exception(Error);

/// Runs the body of a `begin`.
///
/// ```text
/// match attempt(|| this.send("Integer", text)) {
///     Raised(raised) if raised.is_a(constant("ArgumentError")?)? => {
///         let _rescuing = raised.rescuing();
///         raised.value().call("message", ())
///     }
///     outcome => outcome.result(),
/// }
/// ```
#[inline(always)]
pub fn attempt(body: impl FnOnce() -> Result) -> Outcome {
    Outcome::of(body())
}

impl Outcome {
    #[inline(never)]
    fn of(result: Result) -> Self {
        match result {
            Ok(value) => Self::Finished(value),
            Err(error) if error.exception().is_some() => Self::Raised(Exception(error)),
            Err(error) => Self::Left(error),
        }
    }

    /// Carries on as if there had been no `begin`.
    #[inline(never)]
    pub fn result(self) -> Result {
        match self {
            Self::Finished(value) => Ok(value),
            Self::Raised(Exception(error)) | Self::Left(error) => Err(error),
        }
    }

    /// Enters the `ensure` clause, in which `$!` is set until the guard is dropped.
    #[track_caller]
    #[inline(never)]
    pub fn ensuring(self) -> Option<Handling> {
        Some(self.result().err()?.handling(Line::of_rust(Location::caller()), true))
    }
}

impl Exception {
    /// Whether a bare `rescue` catches it.
    #[inline(never)]
    pub fn is_standard(self) -> bool {
        self.0.is_standard()
    }

    /// Whether `rescue class` catches it.
    #[track_caller]
    #[inline(never)]
    pub fn is_a(self, class: Value) -> Result<bool> {
        here();
        self.0.is_rescued_by(class.0)
    }

    /// Whether `rescue *classes` catches it.
    #[track_caller]
    #[inline(never)]
    pub fn is_any_of(self, classes: Value) -> Result<bool> {
        here();
        self.0.is_rescued_by_any(classes.0)
    }

    /// Enters the `rescue` clause, in which `$!` is set until the guard is dropped.
    #[track_caller]
    #[inline(never)]
    pub fn rescuing(self) -> Handling {
        self.0.handling(Line::of_rust(Location::caller()), false)
    }

    /// The exception object.
    #[inline(never)]
    pub fn value(self) -> Value {
        Value(self.0.value())
    }
}
