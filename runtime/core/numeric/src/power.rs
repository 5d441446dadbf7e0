//! `**` among Integers, Floats and Rationals.

use crate::coercion;
use crate::complex::Complex;
use crate::integer::Int;
use crate::rational::Rational;
use crate::real::Real;
use num_traits::Signed;
use std::f64::consts::PI;
use tu2rs_object::{Error, Result, Value, ok, range_error, type_error, warn};

/// Ruby gives a Float in place of a power with more bits than this.
const LARGEST_POWER_BITS: u64 = 32 * 1024 * 1024;

pub fn power(this: Value, other: Value) -> Result {
    let (Some(base), Some(exponent)) = (Real::of(this), Real::of(other)) else {
        return coercion::binary(this, "**", other);
    };
    match (base, base.exact(), exponent) {
        (Real::Integer(base), _, Real::Integer(exponent)) if !exponent.is_negative() || base.abs() == 1.into() => {
            integer_power(base, exponent)
        }
        (Real::Integer(base), _, Real::Float(exponent)) if base.is_zero() && exponent.is_nan() => ok(0.0),
        (_, Some(base), Real::Integer(exponent)) => rational_power(base, exponent),
        (_, Some(base), Real::Rational(exponent)) if exponent.is_whole() => rational_power(base, exponent.numerator),
        (_, Some(base), Real::Rational(exponent))
            if base.is_whole() && matches!(base.numerator.small(), Some(0 | 1)) =>
        {
            rational_power(base, exponent.numerator)
        }
        _ => Ok(float_power(base.to_f64(), exponent.to_f64())),
    }
}

pub fn warn_too_big() -> Result<()> {
    warn("in a**b, b may be too big")
}

fn integer_power(base: Int, exponent: Int) -> Result {
    if exponent.is_zero() {
        return ok(1);
    }
    if let Some(unit @ -1..=1) = base.small() {
        return ok(if exponent.is_odd() { unit } else { unit * unit });
    }
    match exponent.small().and_then(|count| u32::try_from(count).ok()) {
        Some(count) if base.abs().bit_length().saturating_mul(count.into()) <= LARGEST_POWER_BITS => {
            ok(base.pow(count))
        }
        _ => warn_too_big().and(ok(base.to_f64().powf(exponent.to_f64()))),
    }
}

fn rational_power(base: Rational, exponent: Int) -> Result {
    let upright = if exponent.is_negative() { base.reciprocal()? } else { base };
    if exponent.small().is_none() && !(base.is_whole() && matches!(base.numerator.small(), Some(-1..=1))) {
        warn_too_big()?;
        return Ok(float_power(base.to_f64(), exponent.to_f64()));
    }
    let numerator = integer_power(upright.numerator, exponent.abs())?;
    let denominator = integer_power(upright.denominator, exponent.abs())?;
    match Int::of(numerator).zip(Int::of(denominator)) {
        Some((numerator, denominator)) => ok(Rational { numerator, denominator }),
        None => numerator.divided_by(denominator),
    }
}

/// A fractional power of a negative number is Complex.
fn float_power(base: f64, exponent: f64) -> Value {
    if !(base < 0.0 && exponent != exponent.round()) {
        return base.powf(exponent).into();
    }
    let (size, angle) = ((-base).powf(exponent), PI * exponent);
    if exponent.fract().abs() == 0.5 {
        Complex::new(0.0, size * angle.sin().signum()).into()
    } else {
        Complex::new(size * angle.cos(), size * angle.sin()).into()
    }
}

/// `Integer#pow`, with or without a modulus.
pub fn pow(this: Value, args: &[Value]) -> Result {
    let &[exponent, modulus] = args else { return power(this, args[0]) };
    let Some(exponent) = exponent.as_integer() else {
        return Err(type_error("Integer#pow() 2nd argument not allowed unless a 1st argument is integer"));
    };
    if exponent.is_negative() {
        return Err(range_error("Integer#pow() 1st argument cannot be negative when 2nd argument specified"));
    }
    match Int::of(modulus) {
        Some(modulus) if modulus.is_zero() => Err(Error::zero_division()),
        Some(modulus) => ok(Int::receiver(this).big().modpow(&exponent, &modulus.big())),
        None => Err(type_error("Integer#pow() 2nd argument not allowed unless all arguments are integers")),
    }
}
