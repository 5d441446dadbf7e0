//! Rational.

use crate::complex::Complex;
use crate::integer::Int;
use crate::rationalize::rationalize;
use crate::real::{self, Real};
use num_rational::BigRational;
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use tu2rs_object::{RString, Result, Value, classes, mix_hashes, ok, type_error};

/// In lowest terms, with a positive denominator.
#[derive(Clone, Copy)]
pub struct Rational {
    pub numerator: Int,
    pub denominator: Int,
}

pub fn define() {
    let class = real::define_arithmetic(classes::rational())
        .def1("quo", real::divide)
        .def1("fdiv", fdiv)
        .def0("-@", |this| ok(-receiver(this)?))
        .def0("abs magnitude", |this| ok(receiver(this)?.abs()))
        .def0("numerator", |this| ok(receiver(this)?.numerator))
        .def0("denominator", |this| ok(receiver(this)?.denominator))
        .def0("positive?", |this| ok(receiver(this)?.numerator.is_positive()))
        .def0("negative?", |this| ok(receiver(this)?.numerator.is_negative()))
        .def1("coerce", coerce)
        .def0("hash", hash)
        .def0("to_i", |this| ok(receiver(this)?.truncate()))
        .def0("to_f", |this| ok(receiver(this)?.to_f64()))
        .def0("to_r", Ok)
        .defn("rationalize", 0..=1, rationalize)
        .def0("to_s", |this| ok(RString::ascii(receiver(this)?.to_string())))
        .def0("inspect", |this| ok(RString::ascii(format!("({})", receiver(this)?))))
        .def0("marshal_dump", |this| receiver(this).map(|it| vec![it.numerator.into(), it.denominator.into()].into()))
        .private("marshal_dump");
    class.set_allocator(None).metaclass().undef("new allocate");
}

pub fn receiver(this: Value) -> Result<Rational> {
    Ok(*this.expect_data()?)
}

impl Rational {
    pub fn of(value: Value) -> Option<Self> {
        value.data().map(|number| *number)
    }

    /// Reduces the fraction, or raises `ZeroDivisionError`.
    pub fn new(numerator: Int, denominator: Int) -> Result<Self> {
        Ok(Self::reduced(numerator, denominator.nonzero()?))
    }

    fn reduced(numerator: Int, denominator: Int) -> Self {
        let common = numerator.gcd(denominator);
        let common = if denominator.is_negative() { -common } else { common };
        Self { numerator: numerator.divmod(common).0, denominator: denominator.divmod(common).0 }
    }

    pub fn from_float(number: f64) -> Result<Self> {
        let (fraction, exponent) = libm::frexp(number);
        let (mantissa, exponent) = (Int::truncating(libm::ldexp(fraction, 53))?, i64::from(exponent) - 53);
        Ok(Self::reduced(mantissa.shift(exponent.max(0)), Int::from(1).shift((-exponent).max(0))))
    }

    /// What `to_r` gives for any value.
    pub fn convert(value: Value) -> Result<Self> {
        receiver(value.convert("Rational", "to_r", |result| Self::of(result).is_some())?)
    }

    pub fn to_f64(self) -> f64 {
        self.numerator.fdiv(self.denominator)
    }

    pub fn is_whole(self) -> bool {
        self.denominator.small() == Some(1)
    }

    pub fn abs(self) -> Self {
        Self { numerator: self.numerator.abs(), ..self }
    }

    fn truncate(self) -> Int {
        let size = self.numerator.abs().divmod(self.denominator).0;
        if self.numerator.is_negative() { -size } else { size }
    }

    pub fn reciprocal(self) -> Result<Self> {
        let flipped = Self { numerator: self.denominator, denominator: self.numerator.nonzero()?.abs() };
        Ok(if self.numerator.is_negative() { -flipped } else { flipped })
    }

    pub fn compare(self, other: Self) -> Ordering {
        (self.numerator * other.denominator).cmp(&(other.numerator * self.denominator))
    }
}

impl Add for Rational {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::reduced(
            self.numerator * other.denominator + other.numerator * self.denominator,
            self.denominator * other.denominator,
        )
    }
}

impl Sub for Rational {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Rational {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::reduced(self.numerator * other.numerator, self.denominator * other.denominator)
    }
}

impl Neg for Rational {
    type Output = Self;

    fn neg(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }
}

impl std::fmt::Display for Rational {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}/{}", self.numerator, self.denominator)
    }
}

impl From<Int> for Rational {
    fn from(numerator: Int) -> Self {
        Self { numerator, denominator: 1.into() }
    }
}

impl From<BigRational> for Rational {
    fn from(number: BigRational) -> Self {
        let (numerator, denominator) = number.into_raw();
        Self { numerator: numerator.into(), denominator: denominator.into() }
    }
}

impl tu2rs_object::IntoValue for Rational {
    fn into_value(self) -> Value {
        self.into()
    }
}

impl From<Rational> for Value {
    fn from(number: Rational) -> Self {
        Value::with_data(classes::rational(), number).freeze_during(crate::FREEZES_COMPOUND_NUMBERS)
    }
}

fn fdiv(this: Value, other: Value) -> Result {
    if other.send("zero?", ()).is_ok_and(Value::is_truthy) {
        return ok(receiver(this)?.to_f64() / 0.0);
    }
    real::divide(this, other)?.send("to_f", ())
}

fn coerce(this: Value, other: Value) -> Result {
    let pair = match (Real::of(other), Complex::of(other)) {
        (Some(Real::Float(_)), _) => [other, receiver(this)?.to_f64().into()],
        (Some(exact), _) => [exact.exact().into(), this],
        (_, Some(complex)) if complex.is_exactly_real() => [Rational::convert(complex.real)?.into(), this],
        (_, Some(_)) => [other, Complex::new(this, 0).into()],
        _ => return Err(type_error(format!("{} can't be coerced into {}", other.class(), this.class()))),
    };
    ok(pair.to_vec())
}

fn hash(this: Value) -> Result {
    let Rational { numerator, denominator } = receiver(this)?;
    ok(mix_hashes(Value::from(numerator).builtin_hash(), Value::from(denominator).hash_code()?))
}
