//! Comparing and hashing whole Arrays.

use super::array;
use crate::elements::{hash_of_collection, is_eql, is_leaf};
use tu2rs_object::{Class, FALSE, NIL, RArray, Result, TRUE, Value, guard_recursion, mix_hashes, ok};

pub fn define(class: Class) {
    class
        .def1("==", equals)
        .def1("eql?", |this, other| {
            other.as_array().map_or(Ok(FALSE), |other| all_match("eql?", array(this), other, is_eql))
        })
        .def1("<=>", compare)
        .def0("hash", hash);
}

/// Whether it plainly needs no guard against recursion. A long one is not looked through, since a
/// comparison may end at its first element.
fn is_flat(array: RArray) -> bool {
    array.len() <= 32 && array.items().iter().all(|&element| is_leaf(element))
}

fn equals(this: Value, other: Value) -> Result {
    match other.as_array() {
        Some(other) => all_match("==", array(this), other, Value::is_equal),
        None => ok(other.responds_to("to_ary")? && other.is_equal(this)?),
    }
}

fn all_match(
    operation: &'static str,
    left: RArray,
    right: RArray,
    matches: fn(Value, Value) -> Result<bool>,
) -> Result {
    if left == right || left.len() != right.len() {
        return ok(left == right);
    }
    if std::ptr::eq(&*left.items(), &*right.items()) {
        return Ok(TRUE);
    }
    let mut walk = |again| {
        if again {
            return Ok(TRUE);
        }
        for (mine, theirs) in left.iter().zip(right.iter()) {
            if !matches(mine, theirs)? {
                return Ok(FALSE);
            }
        }
        ok(left.len() == right.len())
    };
    if is_flat(left) { walk(false) } else { guard_recursion(operation, left.value(), right.value(), &mut walk) }
}

fn compare(this: Value, other: Value) -> Result {
    let (left, Some(right)) = (array(this), other.try_to_ary()?) else { return Ok(NIL) };
    let mut walk = |again: bool| {
        for (mine, theirs) in left.iter().zip(right.iter()).take_while(|_| !again && left != right) {
            let answer = if is_leaf(mine) && is_leaf(theirs) {
                mine.try_compare(theirs)?.into()
            } else {
                mine.send("<=>", theirs)?
            };
            if answer.as_small() != Some(0) {
                return Ok(answer);
            }
        }
        ok(left.len().cmp(&right.len()))
    };
    if is_flat(left) { walk(false) } else { guard_recursion("<=>", this, right.value(), &mut walk) }
}

fn hash(this: Value) -> Result {
    let array = array(this);
    let compute =
        || array.iter().try_fold(array.len() as i64, |code, element| Ok(mix_hashes(code, element.hash_code()?)));
    if is_flat(array) { ok(compute()?) } else { hash_of_collection(this, &compute) }
}
