//! Exact numbers between Ruby's objects and Rust's.

use crate::seconds::Seconds;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use tu2rs_object::{Error, Result, Value, classes, ok, type_error, unsupported};

/// Years further out than this are refused, which keeps all arithmetic on days within `i128`.
const LARGEST_YEAR: i128 = 1 << 66;

pub fn too_remote() -> Error {
    unsupported("times more than 10**19 years away")
}

pub fn to_year(year: &BigInt) -> Result<i128> {
    year.to_i128().filter(|year| (-LARGEST_YEAR..LARGEST_YEAR).contains(year)).ok_or_else(too_remote)
}

/// An Integer or a Rational as it is.
pub fn as_ratio(value: Value) -> Result<Option<BigRational>> {
    if !value.is_a(classes::rational()) {
        return Ok(value.as_integer().map(Into::into));
    }
    let (numerator, denominator) = (value.send("numerator", ())?, value.send("denominator", ())?);
    Ok(numerator.as_integer().zip(denominator.as_integer()).map(|(above, below)| BigRational::new_raw(above, below)))
}

/// Any number, through `to_r` or `to_int`. Strings and nil have only `to_r`, and are refused.
pub fn to_ratio(value: Value) -> Result<BigRational> {
    let converted = match (value.try_send("to_r", ())?, value.responds_to("to_int")?) {
        (Some(ratio), true) => ratio,
        (None, true) => value.to_integer()?,
        (_, false) => value,
    };
    as_ratio(converted)?.ok_or_else(|| type_error(format!("can't convert {} into an exact number", value.class())))
}

pub fn ratio_to_seconds(ratio: &BigRational) -> Result<Seconds> {
    Seconds::from_ratio(ratio).ok_or_else(too_remote)
}

/// A number of units that are `nanos` nanoseconds each.
pub fn to_duration(value: Value, nanos: i128) -> Result<Seconds> {
    match value.as_small() {
        Some(count) => Ok(Seconds::from_nanos(i128::from(count) * nanos)),
        None => ratio_to_seconds(
            &(to_ratio(value)? * BigRational::new(nanos.into(), crate::seconds::NANOS_PER_SECOND.into())),
        ),
    }
}

pub fn to_seconds(value: Value) -> Result<Seconds> {
    to_duration(value, crate::seconds::NANOS_PER_SECOND)
}

pub fn rational(numerator: impl Into<Value>, denominator: impl Into<Value>) -> Result {
    classes::kernel().value().send("Rational", (numerator.into(), denominator.into()))
}

pub fn ratio_value(ratio: BigRational) -> Result {
    let (numerator, denominator) = ratio.into_raw();
    rational(numerator, denominator)
}

/// An Integer if it is whole, else a Rational.
pub fn seconds_value(seconds: &Seconds) -> Result {
    if seconds.is_whole() { ok(seconds.floor()) } else { ratio_value(seconds.to_ratio()) }
}
