//! Integers as endless strings of bits in two's complement.

use super::Int;
use crate::coercion;
use std::cmp::Ordering;
use tu2rs_object::{Class, Error, Range, Result, Value, argument_error, classes, ok, range_error};

/// A longer shift needs gigabytes.
const LONGEST_SHIFT: i64 = 1 << 34;

pub fn define(class: Class) {
    class
        .def0("~", |this| ok(Int::receiver(this).complement()))
        .def1("&", |this, other| combine(this, "&", other, |left, right| left & right))
        .def1("|", |this, other| combine(this, "|", other, |left, right| left | right))
        .def1("^", |this, other| combine(this, "^", other, |left, right| left ^ right))
        .def1("<<", |this, count| ok(shift(Int::receiver(this), Int::convert(count)?)?))
        .def1(">>", |this, count| ok(shift(Int::receiver(this), -Int::convert(count)?)?))
        .defn("[]", 1..=2, slice)
        .def1("allbits?", |this, mask| Int::convert(mask).map(|mask| (Int::receiver(this) & mask == mask).into()))
        .def1("anybits?", |this, mask| ok(!(Int::receiver(this) & Int::convert(mask)?).is_zero()))
        .def1("nobits?", |this, mask| ok((Int::receiver(this) & Int::convert(mask)?).is_zero()))
        .def0("bit_length", |this| ok(Int::receiver(this).bit_length()))
        .def0("size", |this| ok(this.as_big().map_or(8, |big| big.bits().div_ceil(8))));
}

fn combine(this: Value, operator: &'static str, other: Value, apply: fn(Int, Int) -> Int) -> Result {
    match Int::of(other) {
        Some(other) => ok(apply(Int::receiver(this), other)),
        None => {
            let (left, right) = coercion::pair(this, other)?;
            left.try_send(operator, right)?.and_then(Value::non_nil).ok_or_else(|| coercion::cannot_coerce(this, other))
        }
    }
}

fn shift(number: Int, count: Int) -> Result<Int> {
    match count.small() {
        _ if number.is_zero() => Ok(number),
        Some(count @ ..LONGEST_SHIFT) => Ok(number.shift(count)),
        None if count.is_negative() => Ok((-i64::from(number.is_negative())).into()),
        None if count.bit_length() > 66 => Err(range_error("shift width too big")),
        _ => Err(Error::new(classes::no_memory_error(), "failed to allocate memory")),
    }
}

fn lowest(number: Int, count: Int) -> Result<Int> {
    Ok(number & (shift(1.into(), count)? - 1.into()))
}

fn slice(this: Value, args: &[Value]) -> Result {
    let number = Int::receiver(this);
    if let (Some(range), 1) = (args[0].as_range(), args.len()) {
        return slice_range(number, range);
    }
    let start = Int::convert(args[0])?;
    match args.get(1) {
        Some(&length) => ok(lowest(shift(number, -start)?, Int::convert(length)?)?),
        None => ok(i64::from(!start.is_negative() && shift(number, -start)?.is_odd())),
    }
}

fn slice_range(number: Int, range: Range) -> Result {
    let past_end = || Ok(Int::convert(range.end)? + i64::from(!range.exclusive).into());
    if range.begin.is_nil() {
        if coercion::against_zero(range.end, "<")? || lowest(number, past_end()?)?.is_zero() {
            return ok(0);
        }
        return Err(argument_error("The beginless range for Integer#[] results in infinity"));
    }
    let start = Int::convert(range.begin)?;
    let rest = shift(number, -start)?;
    match range.end.non_nil().map(|end| range.begin.compare(end)).transpose()? {
        None | Some(Ordering::Greater) => ok(rest),
        _ => ok(lowest(rest, past_end()? - start)?),
    }
}
