//! The tests that pattern matching is made of.

use tu2rs_object::{Error, IntoValue};

use super::origins::here;
use super::value::lift;
use super::{Result, Value};
use crate::prelude::patterns as inner;

/// Tries the patterns of a `case … in` on its subject, and remembers why the last test failed.
pub struct Matcher(inner::Matcher);

/// The elements that an array pattern matches against, if the value has any.
#[derive(Clone, Copy)]
pub struct Items(inner::Items);

/// The stretch of elements that a find pattern is being tried on.
pub struct Window(inner::Window);

impl Matcher {
    pub fn new(subject: Value) -> Self {
        Self(inner::Matcher::new(subject.0))
    }

    /// The `if` after a pattern.
    pub fn guard(&self, holds: bool) -> bool {
        self.0.guard(holds)
    }

    /// `pattern === value`
    #[track_caller]
    pub fn value(&self, pattern: impl IntoValue, value: Value) -> Result<bool> {
        here();
        self.0.value(pattern.into_value(), value.0)
    }

    /// Asks the value to `deconstruct`.
    #[track_caller]
    pub fn items(&self, value: Value) -> Result<Items> {
        here();
        self.0.items(value.0).map(Items)
    }

    pub fn exactly(&self, items: Items, expected: usize) -> bool {
        self.0.exactly(items.0, expected)
    }

    pub fn at_least(&self, items: Items, expected: usize) -> bool {
        self.0.at_least(items.0, expected)
    }

    /// Moves the window to its next place, if there is one.
    pub fn advance(&self, window: &Window) -> bool {
        self.0.advance(&window.0)
    }

    /// The Hash that a hash pattern matches against, or nil. `keys` are those that it names, or nil.
    #[track_caller]
    pub fn fields(&self, value: Value, keys: Value) -> Result {
        here();
        lift(self.0.fields(value.0, keys.0))
    }

    #[track_caller]
    pub fn has_key(&self, hash: Value, key: Value) -> Result<bool> {
        here();
        self.0.has_key(hash.0, key.0)
    }

    /// `**rest`
    #[track_caller]
    pub fn others(&self, hash: Value, keys: Value) -> Result {
        here();
        lift(self.0.others(hash.0, keys.0))
    }

    /// `**nil`
    #[track_caller]
    pub fn has_only(&self, hash: Value, keys: Value) -> Result<bool> {
        here();
        self.0.has_only(hash.0, keys.0)
    }

    /// The error when the only pattern has failed, which says why.
    #[track_caller]
    pub fn mismatch(&self) -> Error {
        here();
        self.0.mismatch()
    }

    /// The error when several patterns have failed.
    #[track_caller]
    pub fn no_match(&self) -> Error {
        here();
        self.0.no_match()
    }
}

impl Items {
    /// A negative index counts from the end.
    pub fn item(self, index: i64) -> Value {
        Value(self.0.item(index))
    }

    /// An Array of all but the first `before` and the last `after`.
    pub fn between(self, before: usize, after: usize) -> Value {
        Value(self.0.between(before, after))
    }
}

impl Window {
    pub fn new(items: Items, width: usize) -> Self {
        Self(inner::Window::new(items.0, width))
    }

    pub fn item(&self, index: usize) -> Value {
        Value(self.0.item(index))
    }

    /// An Array of the elements before it.
    pub fn before(&self) -> Value {
        Value(self.0.before())
    }

    /// An Array of the elements after it.
    pub fn after(&self) -> Value {
        Value(self.0.after())
    }
}
