//! The tests that pattern matching is made of.

use std::cell::Cell;

use tu2rs_object::language::{Mismatch, deconstruct, deconstruct_keys, no_matching_pattern};
use tu2rs_object::{Error, NIL, RArray, Result, Value};

/// Tries patterns on one subject, and remembers why the last test failed.
pub struct Matcher {
    subject: Value,
    /// However many patterns try the subject, it is asked to `deconstruct` once.
    elements: Cell<Option<Option<RArray>>>,
    failure: Cell<Mismatch>,
}

/// The elements that an array pattern matches against, if the value has any.
#[derive(Clone, Copy)]
pub struct Items(Option<RArray>);

/// The stretch of elements that a find pattern is being tried on.
pub struct Window {
    items: Items,
    width: usize,
    /// One more than the index of its first element.
    tries: Cell<usize>,
}

impl Matcher {
    pub fn new(subject: Value) -> Self {
        Self { subject, elements: Cell::new(None), failure: Cell::new(Mismatch::Guard) }
    }

    fn check(&self, passed: bool, failure: Mismatch) -> bool {
        self.failure.set(failure);
        passed
    }

    pub fn guard(&self, holds: bool) -> bool {
        self.check(holds, Mismatch::Guard)
    }

    /// `pattern === value`.
    pub fn value(&self, pattern: impl Into<Value>, value: Value) -> Result<bool> {
        let pattern = pattern.into();
        Ok(self.check(pattern.matches(value)?, Mismatch::NotEqual { pattern, value }))
    }

    pub fn items(&self, value: Value) -> Result<Items> {
        let known = self.elements.get().filter(|_| value == self.subject);
        let elements = known.map_or_else(|| deconstruct(value), Ok)?;
        if value == self.subject {
            self.elements.set(Some(elements));
        }
        self.failure.set(Mismatch::NoMethod(value, "deconstruct"));
        Ok(Items(elements))
    }

    pub fn exactly(&self, items: Items, expected: usize) -> bool {
        let Items(Some(array)) = items else { return false };
        self.check(array.len() == expected, Mismatch::Length { array, expected, or_more: false })
    }

    pub fn at_least(&self, items: Items, expected: usize) -> bool {
        let Items(Some(array)) = items else { return false };
        self.check(array.len() >= expected, Mismatch::Length { array, expected, or_more: true })
    }

    /// Moves the window to its next place, if there is one.
    pub fn advance(&self, window: &Window) -> bool {
        let Items(Some(array)) = window.items else { return false };
        let start = window.tries.replace(window.tries.get() + 1);
        self.check(start + window.width <= array.len(), Mismatch::NotFound(array))
    }

    /// The Hash that a hash pattern matches against, or nil. `keys` are those it names, or nil.
    pub fn fields(&self, value: Value, keys: Value) -> Result {
        self.failure.set(Mismatch::NoMethod(value, "deconstruct_keys"));
        Ok(deconstruct_keys(value, keys)?.into())
    }

    pub fn has_key(&self, hash: Value, key: Value) -> Result<bool> {
        Ok(self.check(hash.call("key?", key)?.is_truthy(), Mismatch::MissingKey { hash, key }))
    }

    /// `**rest`.
    pub fn others(&self, hash: Value, keys: Value) -> Result {
        let rest = hash.call("dup", ())?;
        keys.to_ary()?.iter().try_for_each(|key| rest.call("delete", key).map(drop)).map(|()| rest)
    }

    /// `**nil`.
    pub fn has_only(&self, hash: Value, keys: Value) -> Result<bool> {
        let rest = self.others(hash, keys)?;
        let failure = if keys.to_ary()?.is_empty() { Mismatch::NotEmpty(rest) } else { Mismatch::ExtraKeys(rest) };
        Ok(self.check(rest.call("empty?", ())?.is_truthy(), failure))
    }

    /// The error when the only pattern has failed, which says why.
    pub fn mismatch(&self) -> Error {
        self.failure.get().error(self.subject).unwrap_or_else(|error| error)
    }

    /// The error when several patterns have failed.
    pub fn no_match(&self) -> Error {
        no_matching_pattern(self.subject)
    }
}

impl Items {
    /// A negative index counts from the end.
    pub fn item(self, index: i64) -> Value {
        self.0.map_or(NIL, |array| array.at(index))
    }

    /// An Array of all but the first `before` and the last `after`.
    pub fn between(self, before: usize, after: usize) -> Value {
        let all = self.0.unwrap_or_else(RArray::empty);
        let end = all.len().saturating_sub(after);
        all.slice(before.min(end)..end).value()
    }
}

impl Window {
    pub fn new(items: Items, width: usize) -> Self {
        Self { items, width, tries: Cell::new(0) }
    }

    fn start(&self) -> usize {
        self.tries.get().saturating_sub(1)
    }

    pub fn item(&self, index: usize) -> Value {
        self.items.item((self.start() + index) as i64)
    }

    pub fn before(&self) -> Value {
        self.items.between(0, self.items.0.map_or(0, RArray::len).saturating_sub(self.start()))
    }

    pub fn after(&self) -> Value {
        self.items.between(self.start() + self.width, 0)
    }
}
