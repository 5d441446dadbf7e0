//! Measuring and comparing strings.

use super::Characters;
use super::casing::{Scope, map_case};
use crate::algorithms::case::Case;
use std::cmp::Ordering;
use tu2rs_object::{Class, FALSE, NIL, RString, Result, Value, argument_error, guard_recursion, hash_bytes, ok};

pub(super) fn define(class: Class) {
    class
        .def0("length size", |this| ok(this.to_str()?.char_count()))
        .def0("bytesize", |this| ok(this.to_str()?.len()))
        .def0("empty?", |this| ok(this.to_str()?.is_empty()))
        .def0("hash", |this| ok(hash_bytes(&this.to_str()?.bytes())))
        .def1("== ===", equals)
        .def1("eql?", |this, other| ok(this.as_string().zip(other.as_string()).is_some_and(|(a, b)| a.same_text(b))))
        .def1("<=>", compare)
        .def1("casecmp", casecmp)
        .def1("casecmp?", is_same_folded)
        .def0("ord", ord)
        .defn("sum", 0..=1, sum);
}

fn equals(this: Value, other: Value) -> Result {
    match other.as_string() {
        Some(other) => ok(this.to_str()?.same_text(other)),
        None if other.responds_to("to_str")? => ok(other.is_equal(this)?),
        None => Ok(FALSE),
    }
}

fn order(left: RString, right: RString) -> Ordering {
    let by_bytes = left.bytes().cmp(&right.bytes());
    by_bytes.then_with(|| match left.same_text(right) {
        true => Ordering::Equal,
        false => left.encoding().index().cmp(&right.encoding().index()),
    })
}

fn compare(this: Value, other: Value) -> Result {
    if let Some(other) = other.try_to_str()? {
        return ok(order(this.to_str()?, other));
    }
    guard_recursion("<=>", this, this, &mut |recursing| {
        let answer = if recursing { None } else { other.try_send("<=>", this)?.and_then(Value::non_nil) };
        answer.map_or(Ok(NIL), |answer| ok(answer.to_ordering(this, other)?.reverse()))
    })
}

/// The two strings, if the other is one and their encodings can be compared.
fn comparable(this: Value, other: Value) -> Result<Option<(RString, RString)>> {
    let (left, right) = (this.to_str()?, other.try_to_str()?);
    Ok(right.filter(|&right| left.compatible_encoding(right).is_some()).map(|right| (left, right)))
}

fn casecmp(this: Value, other: Value) -> Result {
    let Some((left, right)) = comparable(this, other)? else { return Ok(NIL) };
    if left.charset().keeps_ascii_apart() && right.charset().keeps_ascii_apart() {
        let (left, right) = (left.bytes(), right.bytes());
        return ok(left.iter().map(u8::to_ascii_lowercase).cmp(right.iter().map(u8::to_ascii_lowercase)));
    }
    let (left, right) = (map_case(left, Case::Lower, Scope::Ascii)?, map_case(right, Case::Lower, Scope::Ascii)?);
    ok(left.cmp(&right))
}

fn is_same_folded(this: Value, other: Value) -> Result {
    let Some((left, right)) = comparable(this, other)? else { return Ok(NIL) };
    ok(map_case(left, Case::Fold, Scope::Unicode)? == map_case(right, Case::Fold, Scope::Unicode)?)
}

fn ord(this: Value) -> Result {
    let string = this.to_str()?;
    let first = string.charset().decode(&string.bytes());
    match first {
        Some((code, _)) => ok(code),
        None if string.is_empty() => Err(argument_error("empty string")),
        None => Err(string.broken()),
    }
}

fn sum(this: Value, args: &[Value]) -> Result {
    let bits = args.first().map_or(Ok(16), |bits| bits.to_i64())?;
    let total: u64 = this.to_str()?.bytes().iter().map(|&byte| u64::from(byte)).sum();
    ok(if (1..64).contains(&bits) { total & ((1 << bits) - 1) } else { total })
}
