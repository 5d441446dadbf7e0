//! Comparing and hashing whole Hashes.

use super::hash;
use crate::elements::hash_of_collection;
use tu2rs_object::{Class, FALSE, RHash, Result, Value, guard_recursion, mix_hashes, ok};

type Matches = fn(Value, Value) -> Result<bool>;

pub fn define(class: Class) {
    class
        .def1("==", |this, other| same("==", this, other, Value::is_equal))
        .def1("eql?", |this, other| same("eql?", this, other, Value::is_eql))
        .def1("<=", |this, other| is_subset(hash(this), other.to_hash()?, 0))
        .def1("<", |this, other| is_subset(hash(this), other.to_hash()?, 1))
        .def1(">=", |this, other| is_subset(other.to_hash()?, hash(this), 0))
        .def1(">", |this, other| is_subset(other.to_hash()?, hash(this), 1))
        .def0("hash", hash_code);
}

fn same(operation: &'static str, this: Value, other: Value, matches: Matches) -> Result {
    let Some(right) = other.as_hash() else { return ok(other.responds_to("to_hash")? && matches(other, this)?) };
    let left = hash(this);
    if left == right || left.is_empty() || left.len() != right.len() {
        return ok(left.len() == right.len());
    }
    if left.compares_by_identity() != right.compares_by_identity() {
        return Ok(FALSE);
    }
    guard_recursion(operation, this, other, &mut |again| ok(again || all_within(left, right, matches)?))
}

fn all_within(part: RHash, whole: RHash, matches: Matches) -> Result<bool> {
    for (key, value) in part.pairs() {
        if !whole.get(key)?.map_or(Ok(false), |found| matches(value, found))? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn is_subset(part: RHash, whole: RHash, least_extra: usize) -> Result {
    ok(part.len() + least_extra <= whole.len() && all_within(part, whole, Value::is_equal)?)
}

/// Adding the codes of the pairs makes their order irrelevant.
fn hash_code(this: Value) -> Result {
    hash_of_collection(this, &|| {
        let mut sum = 0_u64;
        for (key, value) in hash(this).pairs() {
            sum = sum.wrapping_add(mix_hashes(key.hash_code()? as i64, value.hash_code()?) as u64);
        }
        Ok(mix_hashes(!(hash(this).len() as i64), sum))
    })
}
