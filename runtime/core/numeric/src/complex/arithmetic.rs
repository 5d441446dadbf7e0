//! The operators of Complex.

use super::{Complex, is_exact_zero, is_real, is_zero, receiver};
use crate::rational::Rational;
use crate::{coercion, power};
use tu2rs_object::{Class, Result, Value, ok};

pub fn define(class: Class) {
    class
        .def1("+", |this, other| add_by(this, "+", other, sum))
        .def1("-", |this, other| add_by(this, "-", other, |left, right| left.minus(right)))
        .def1("*", multiply)
        .def1("/ quo", |this, other| divide_by(this, "quo", other))
        .def1("fdiv", |this, other| divide_by(this, "fdiv", other))
        .def1("**", raise)
        .def0("-@", |this| ok(receiver(this)?.map(&|part| part.send("-@", ()))?))
        .def0("conj conjugate", |this| {
            receiver(this).and_then(|it| ok(Complex::new(it.real, it.imaginary.send("-@", ())?)))
        })
        .def0("abs2", |this| {
            receiver(this).and_then(|it| sum(it.real.times(it.real)?, it.imaginary.times(it.imaginary)?))
        });
}

/// Adding an exact zero keeps the sign of a Float zero.
fn sum(left: Value, right: Value) -> Result {
    match (left.as_small(), right.as_small()) {
        (Some(0), _) => Ok(right),
        (_, Some(0)) if left.is_float() => Ok(left),
        _ => left.plus(right),
    }
}

/// Infinity times zero is a zero here, so that an infinite part does not spread NaN.
fn product(left: Value, right: Value) -> Result {
    let tamed = |factor: Value, other: Value| match factor.as_float() {
        Some(number) if number.is_infinite() && is_zero(other)? => ok(number.signum()),
        _ => Ok(factor),
    };
    tamed(left, right)?.times(tamed(right, left)?)
}

fn whole_if_possible(number: Value) -> Value {
    Rational::of(number).filter(|number| number.is_whole()).map_or(number, |number| number.numerator.into())
}

impl Complex {
    fn map(self, change: &dyn Fn(Value) -> Result) -> Result<Self> {
        Ok(Self::new(change(self.real)?, change(self.imaginary)?))
    }

    fn times(self, other: Self) -> Result<Self> {
        let real = product(self.real, other.real)?.minus(product(self.imaginary, other.imaginary)?)?;
        Ok(Self::new(real, sum(product(self.real, other.imaginary)?, product(self.imaginary, other.real)?)?))
    }

    fn squared(self) -> Result<Self> {
        let real = self.real.times(self.real)?.minus(self.imaginary.times(self.imaginary)?)?;
        Ok(Self::new(real, Value::integer(2).times(self.real)?.times(self.imaginary)?))
    }

    /// Smith's method: scaling by the larger part of the divisor avoids overflow.
    fn divided_by(self, divisor: Self, operator: &'static str) -> Result<Self> {
        let real_is_larger =
            divisor.real.send("abs", ())?.greater_than(divisor.imaginary.send("abs", ())?)?.is_truthy();
        let (larger, smaller) =
            if real_is_larger { (divisor.real, divisor.imaginary) } else { (divisor.imaginary, divisor.real) };
        let ratio = smaller.send(operator, larger)?;
        let scale = larger.times(sum(1.into(), ratio.times(ratio)?)?)?;
        let scaled = self.map(&|part| part.times(ratio))?;
        let (first, second) = if real_is_larger { (self, scaled) } else { (scaled, self) };
        Self::new(sum(first.real, second.imaginary)?, first.imaginary.minus(second.real)?)
            .map(&|part| part.send(operator, scale))
    }

    /// Keeps the exact zero of a number that is purely real or purely imaginary.
    fn power_on_axis(self, count: i64) -> Result<Self> {
        if self.is_exactly_real() {
            return Ok(Self::new(self.real.send("**", count)?, 0));
        }
        let size = self.imaginary.send("**", count)?;
        let size = if count & 2 == 0 { size } else { size.send("-@", ())? };
        Ok(if count & 1 == 0 { Self::new(size, 0) } else { Self::new(0, size) })
    }

    fn whole_power(self, count: u64) -> Result<Self> {
        let (mut square, mut result, mut missing) = (self, self, count - 1);
        while missing > 0 {
            while missing.is_multiple_of(2) {
                (square, missing) = (square.squared()?, missing / 2);
            }
            (result, missing) = (result.times(square)?, missing - 1);
        }
        Ok(result)
    }
}

fn add_by(this: Value, operator: &'static str, other: Value, combine: fn(Value, Value) -> Result) -> Result {
    let number = receiver(this)?;
    match Complex::of(other) {
        Some(other) => ok(Complex::new(combine(number.real, other.real)?, combine(number.imaginary, other.imaginary)?)),
        None if is_real(other)? => ok(Complex::new(combine(number.real, other)?, number.imaginary)),
        None => coercion::binary(this, operator, other),
    }
}

fn multiply(this: Value, other: Value) -> Result {
    match Complex::of(other) {
        Some(other) => ok(receiver(this)?.times(other)?),
        None if is_real(other)? => ok(receiver(this)?.map(&|part| part.times(other))?),
        None => coercion::binary(this, "*", other),
    }
}

fn divide_by(this: Value, operator: &'static str, other: Value) -> Result {
    let quotient = match Complex::of(other) {
        Some(other) => receiver(this)?.divided_by(other, operator)?,
        None if is_real(other)? => receiver(this)?.map(&|part| part.send(operator, other))?,
        None => return coercion::binary(this, operator, other),
    };
    ok(quotient.map(&|part| Ok(whole_if_possible(part)))?)
}

fn raise(this: Value, exponent: Value) -> Result {
    let number = receiver(this)?;
    let exponent =
        Complex::of(exponent).filter(|it| it.is_exactly_real()).map_or(whole_if_possible(exponent), |it| it.real);
    if is_exact_zero(exponent) {
        return ok(Complex::new(1, 0));
    }
    if let (Some(count), true) = (exponent.as_small(), number.parts().into_iter().any(is_exact_zero)) {
        return ok(number.power_on_axis(count)?);
    }
    match (exponent.as_small(), Complex::of(exponent)) {
        (Some(count @ 1..), _) => ok(number.whole_power(count.unsigned_abs())?),
        (Some(count), _) => ok(receiver(Value::integer(1).send("quo", this)?)?.whole_power(count.unsigned_abs())?),
        (_, Some(exponent)) => {
            let (log_size, angle) = (number.abs()?.to_f64()?.ln(), number.angle()?);
            let (real, imaginary) = (exponent.real.to_f64()?, exponent.imaginary.to_f64()?);
            ok(Complex::polar(
                (real * log_size - imaginary * angle).exp().into(),
                (angle * real + imaginary * log_size).into(),
            )?)
        }
        _ if is_real(exponent)? => {
            if exponent.is_integer() {
                power::warn_too_big()?;
            }
            ok(Complex::polar(number.abs()?.send("**", exponent)?, Value::float(number.angle()?).times(exponent)?)?)
        }
        _ => coercion::binary(this, "**", exponent),
    }
}
