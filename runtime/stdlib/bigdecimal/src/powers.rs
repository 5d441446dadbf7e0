//! `power`, `sqrt`, and BigMath's `exp` and `log`. Where the result is not exact, Ruby's trailing
//! digits are leftovers of its algorithm; ours are correct, and at least as many as were asked for.

use crate::conversions::{check_length, convert, digit_count, receiver};
use crate::decimal::{Decimal, Kind, LARGEST_EXPONENT, WORD};
use crate::functions::{exponential, logarithm, square_root};
use crate::modes::{result, rounded};
use num_traits::ToPrimitive;
use tu2rs_object::{Class, Error, Result, Value, argument_error, classes, type_error};

/// What an inexact result has beyond the digits asked for.
const USUAL_DIGITS: i64 = 2 * WORD;

pub fn define(class: Class, math: Class) {
    class
        .def1("**", |this, exponent| power(this, exponent, 0))
        .defn("power", 1..=2, |this, args| {
            power(this, args[0], args.get(1).and_then(|digits| digits.non_nil()).map_or(Ok(0), digit_count)?)
        })
        .def1("sqrt", sqrt);
    math.metaclass().def2("exp", exp).def2("log", log);
}

fn sqrt(this: Value, digits: Value) -> Result {
    let (number, digits) = (receiver(this)?, check_length(digit_count(digits)?)?);
    let complaint = match number.kind {
        Kind::NotANumber => "sqrt of 'NaN'(Not a Number)",
        _ if number.negative && !number.is_zero() => "sqrt of negative value",
        _ if number.has_digits() => return result(square_root(&number, digits.max(number.length()) + USUAL_DIGITS)),
        _ => return result(Decimal::clone(&number)),
    };
    Err(Error::new(classes::float_domain_error(), complaint))
}

fn is_real(value: Value) -> bool {
    value.is_integer() || value.is_float() || value.is_a(classes::rational()) || value.data::<Decimal>().is_some()
}

fn real_with(value: Value, digits: i64) -> Result<Decimal> {
    convert(value, Some(if value.is_float() { 0 } else { digits }))
}

fn power(this: Value, exponent: Value, digits: i64) -> Result {
    if !is_real(exponent) {
        return Err(type_error(format!("wrong argument type {} (expected scalar Numeric)", exponent.class())));
    }
    let wanted = if digits == 0 { 2 * USUAL_DIGITS } else { check_length(digits)? };
    let (base, exponent) = (receiver(this)?, real_with(exponent, wanted + USUAL_DIGITS)?);
    let is_whole = exponent.is_finite() && exponent.scale() == 0;
    let is_odd = is_whole && exponent.exponent() == exponent.length() && exponent.digits().bit(0);
    let (negative, one) = (base.negative && is_odd, Decimal::scaled(1, 0));
    let against_one = base.with_sign(false).compare(&one);
    let count = Some(&exponent)
        .filter(|_| is_whole && exponent.exponent() < 10)
        .and_then(|exponent| exponent.units(0).magnitude().to_u32());
    let number = match (against_one, count) {
        _ if base.is_nan() || exponent.is_nan() => Decimal::NAN,
        _ if exponent.is_zero() => one,
        _ if base.negative && !is_whole && !base.is_zero() => {
            return Err(Error::of("Math::DomainError", "a non-integral exponent for a negative base"));
        }
        (Some(std::cmp::Ordering::Equal), _) => one.with_sign(negative),
        (_, Some(count))
            if base.has_digits() && base.exponent().abs().saturating_mul(count.into()) < LARGEST_EXPONENT =>
        {
            whole_power(&base, count, exponent.negative)?
        }
        _ if base.has_digits() && !is_whole && exponent.exponent() < 10 && exponent.is_finite() => exponential(
            &logarithm(&base, wanted + USUAL_DIGITS + exponent.exponent().max(0)).multiply(&exponent),
            wanted,
        ),
        (order, _) if order.is_some_and(|order| order.is_gt()) == exponent.negative => Decimal::zero(negative),
        _ => Decimal::infinity(negative),
    };
    rounded(number, digits)
}

fn whole_power(base: &Decimal, count: u32, inverse: bool) -> Result<Decimal> {
    let room = check_length(base.word_count() * (WORD + 1) * (i64::from(count) + 1))?;
    let power = base.power(count);
    if !inverse {
        return Ok(power);
    }
    // Ruby cuts the reciprocal off after as many words as it set aside for the power.
    let words = (room + WORD - 1) / WORD;
    Ok(Decimal::scaled(1, 0).divide_to(&power, (1 - power.word_exponent() - words) * WORD))
}

fn argument(number: Value, digits: Value, function: &str) -> Result<(Decimal, i64)> {
    let digits = check_length(digits.to_i64()?)?;
    if digits <= 0 {
        return Err(argument_error("Zero or negative precision for exponential"));
    }
    if number.is_a(classes::complex()) {
        let class = if function == "log" { "Math::DomainError" } else { "ArgumentError" };
        return Err(Error::of(class, format!("Complex argument for BigMath.{function}")));
    }
    if !is_real(number) {
        return Err(argument_error(format!("{} can't be coerced into BigDecimal", number.inspect()?)));
    }
    Ok((real_with(number, digits + USUAL_DIGITS)?, digits))
}

fn exp(_: Value, number: Value, digits: Value) -> Result {
    let (number, digits) = argument(number, digits, "exp")?;
    result(match number.kind {
        Kind::NotANumber => number,
        Kind::Finite if number.exponent() < USUAL_DIGITS => exponential(&number, digits),
        _ if number.negative => Decimal::zero(false),
        _ => Decimal::infinity(false),
    })
}

fn log(_: Value, number: Value, digits: Value) -> Result {
    if !digits.is_integer() {
        return Err(argument_error("precision must be an Integer"));
    }
    let (number, digits) = argument(number, digits, "log")?;
    if number.negative || number.is_zero() {
        return Err(Error::of("Math::DomainError", "Zero or negative argument for log"));
    }
    result(if number.is_finite() { logarithm(&number, digits + USUAL_DIGITS) } else { number })
}
