//! What built-in methods ask of any object: equality, order, identity, and not to recurse for ever.

use crate::heap::Local;
use crate::{Error, Global, Result, Value};
use rustc_hash::FxHashSet;
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;

/// Old libraries work out from the id what `to_s` would show.
const IDS_ARE_HALF_ADDRESSES: crate::Era = crate::version::before(crate::Version::V2_7);

static LAST_ID: Local<Cell<u32>> = Local::new(Cell::new(0));

impl Value {
    /// Identity or `==`, as `Array#include?` tests.
    #[inline]
    pub fn is_equal(self, other: Self) -> Result<bool> {
        Ok(self == other || self.equals(other)?.is_truthy())
    }

    /// `self <=> other`; `None` where that gives nil.
    #[inline]
    pub fn try_compare(self, other: Self) -> Result<Option<Ordering>> {
        if let Some(order) = crate::operators::builtin_order(self, other) {
            return Ok(Some(order));
        }
        self.send("<=>", other)?.non_nil().map(|answer| answer.to_ordering(self, other)).transpose()
    }

    /// `self <=> other`, or Ruby's `ArgumentError` where that gives nil.
    #[inline]
    pub fn compare(self, other: Self) -> Result<Ordering> {
        self.try_compare(other)?.ok_or_else(|| Error::incomparable(self, other))
    }

    /// Reads this value as the answer that `<=>` or a block gave for `left` and `right`.
    #[inline]
    pub fn to_ordering(self, left: Self, right: Self) -> Result<Ordering> {
        match self.as_small() {
            Some(number) => Ok(number.cmp(&0)),
            None if self.is_nil() => Err(Error::incomparable(left, right)),
            None if self.send(">", 0)?.is_truthy() => Ok(Ordering::Greater),
            None if self.send("<", 0)?.is_truthy() => Ok(Ordering::Less),
            None => Ok(Ordering::Equal),
        }
    }

    pub fn object_id(self) -> Self {
        if self.as_small().is_none() {
            crate::hash::note_varying_code();
        }
        let Some(object) = self.object() else {
            return match self {
                crate::NIL => 8.into(),
                crate::TRUE => 20.into(),
                crate::FALSE => 0.into(),
                _ => (self.bits() as i64).into(),
            };
        };
        if object.id.get() == 0 {
            LAST_ID.update(|id| id + 1);
            object.id.set(LAST_ID.get());
        }
        if crate::dialect().has(IDS_ARE_HALF_ADDRESSES) {
            return (self.shown_address() as i64 / 2).into();
        }
        (i64::from(object.id.get()) * 20 + 40).into()
    }

    /// The arguments of a `yield` as one value: nil, the only one, or an Array of them.
    #[inline]
    pub fn packed(values: &[Self]) -> Self {
        match values {
            [] => crate::NIL,
            [only] => *only,
            _ => crate::RArray::from_slice(values).value(),
        }
    }
}

type Visit = (&'static str, Value, Value);

static VISITING: Global<RefCell<FxHashSet<Visit>>> = Global::new(RefCell::default);

struct Leave(Visit);

impl Drop for Leave {
    fn drop(&mut self) {
        VISITING.borrow_mut().remove(&self.0);
    }
}

/// Calls `body` with whether `operation` is already under way for this pair of values, as
/// `inspect` and `==` must know in an array that holds itself. Pass a single value twice.
pub fn guard_recursion(
    operation: &'static str,
    first: Value,
    second: Value,
    body: &mut dyn FnMut(bool) -> Result,
) -> Result {
    crate::check_stack()?;
    let visit = (operation, first, second);
    if !VISITING.borrow_mut().insert(visit) {
        return body(true);
    }
    let _leave = Leave(visit);
    body(false)
}

/// Runs `body` as if no `inspect` were under way. With [`set_inspecting`], it lets `pp` share their guard.
pub fn with_fresh_inspections(body: &mut dyn FnMut() -> Result) -> Result {
    let outer: Vec<_> = VISITING.borrow_mut().extract_if(|visit| visit.0 == "inspect").collect();
    let outcome = body();
    VISITING.borrow_mut().retain(|visit| visit.0 != "inspect");
    VISITING.borrow_mut().extend(outer);
    outcome
}

pub fn is_inspecting(value: Value) -> bool {
    VISITING.borrow().contains(&("inspect", value, value))
}

/// Gives whether that changed anything.
pub fn set_inspecting(value: Value, is_under_way: bool) -> bool {
    let (visit, mut visiting) = (("inspect", value, value), VISITING.borrow_mut());
    if is_under_way { visiting.insert(visit) } else { visiting.remove(&visit) }
}
