//! Noticing that a result may rest on an order of keys that Ruby 1.8 did not fix.

use crate::heap::Local;
use crate::{ruby_location, running_method};
use std::cell::Cell;

/// These walk a Hash, but give the same result in any order.
const ORDERLESS: [&str; 16] = [
    "==",
    "eql?",
    "hash",
    "merge",
    "merge!",
    "update",
    "replace",
    "initialize_copy",
    "has_value?",
    "value?",
    "rehash",
    "delete_if",
    "reject",
    "reject!",
    "dump",
    "include?",
];

pub(super) static CODE_VARIED: Local<Cell<bool>> = Local::new(Cell::new(false));
static LAST_WALK: Local<Cell<Option<(&'static str, u32)>>> = Local::new(Cell::new(None));

/// Says that the hash code being computed rests on text or on an address.
#[inline(always)]
pub(crate) fn note_varying_code() {
    CODE_VARIED.set(true);
}

pub(super) fn note_walk() {
    let is_orderless =
        running_method().is_some_and(|it| it.is_builtin() && ORDERLESS.contains(&it.original_name.name()));
    if !is_orderless && let Some(place) = ruby_location().filter(|place| !place.0.starts_with("/tu2rs/")) {
        LAST_WALK.set(Some(place));
    }
}

/// Where the program last walked such a Hash, if it has since the last call.
pub fn take_unfixed_walk() -> Option<(&'static str, u32)> {
    LAST_WALK.take()
}
