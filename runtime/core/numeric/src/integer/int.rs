//! `Int`: exact arithmetic on Integers, which allocates only past 63 bits.

use crate::algorithms::float_text::float_to_string;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{FromPrimitive, Signed, ToPrimitive};
use std::cmp::Ordering;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Sub};
use std::rc::Rc;
use tu2rs_object::{Error, Result, Value, classes};

/// A value known to be an Integer.
#[derive(Clone, Copy)]
pub struct Int(Value);

impl Int {
    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        value.is_integer().then_some(Self(value))
    }

    /// The receiver of one of Integer's methods.
    #[inline]
    pub fn receiver(this: Value) -> Self {
        Self(this)
    }

    /// Through `to_int`.
    pub fn convert(value: Value) -> Result<Self> {
        value.to_integer().map(Self)
    }

    /// Drops the fraction. Infinity and NaN raise `FloatDomainError`.
    pub fn truncating(number: f64) -> Result<Self> {
        if number.abs() < (1u64 << 62) as f64 {
            return Ok((number as i64).into());
        }
        BigInt::from_f64(number)
            .map(Self::from)
            .ok_or_else(|| Error::new(classes::float_domain_error(), float_to_string(number)))
    }

    #[inline]
    pub fn small(self) -> Option<i64> {
        self.0.as_small()
    }

    pub fn big(self) -> Rc<BigInt> {
        self.0.as_big().unwrap_or_else(|| Rc::new(self.small().unwrap_or(0).into()))
    }

    pub fn to_bigint(self) -> BigInt {
        Rc::unwrap_or_clone(self.big())
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        self.small().map_or_else(|| self.big().to_f64().unwrap_or(f64::NAN), |small| small as f64)
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.small() == Some(0)
    }

    pub fn is_negative(self) -> bool {
        self.small().map_or_else(|| self.big().is_negative(), i64::is_negative)
    }

    pub fn is_positive(self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    pub fn is_odd(self) -> bool {
        self.small().map_or_else(|| self.big().is_odd(), |small| small & 1 == 1)
    }

    /// Itself, or `ZeroDivisionError`.
    #[inline]
    pub fn nonzero(self) -> Result<Self> {
        if self.is_zero() { Err(Error::zero_division()) } else { Ok(self) }
    }

    pub fn abs(self) -> Self {
        if self.is_negative() { -self } else { self }
    }

    pub fn complement(self) -> Self {
        Self::from(-1) - self
    }

    pub fn bit_length(self) -> u64 {
        let positive = if self.is_negative() { self.complement() } else { self };
        positive.small().map_or_else(|| positive.big().bits(), |small| (64 - small.leading_zeros()).into())
    }

    /// The floored quotient and its remainder, for a divisor other than zero.
    #[inline]
    pub fn divmod(self, divisor: Self) -> (Self, Self) {
        if let Some((left, right)) = self.small().zip(divisor.small()) {
            let (quotient, rest) = left.div_mod_floor(&right);
            return (quotient.into(), rest.into());
        }
        let (quotient, rest) = self.big().div_mod_floor(&divisor.big());
        (quotient.into(), rest.into())
    }

    pub fn gcd(self, other: Self) -> Self {
        match self.small().zip(other.small()) {
            Some((left, right)) => left.gcd(&right).into(),
            None if other.is_zero() => self.abs(),
            // Euclid's steps shrink a long operand far faster than the binary method does.
            None => {
                let (mut left, mut right) = (self, other);
                while right.small().is_none() || (left.small().is_none() && !right.is_zero()) {
                    (left, right) = (right, left.divmod(right).1);
                }
                left.gcd(right)
            }
        }
    }

    pub fn pow(self, exponent: u32) -> Self {
        self.small()
            .and_then(|small| small.checked_pow(exponent))
            .map_or_else(|| self.big().pow(exponent).into(), Self::from)
    }

    /// Shifts left, or right for a negative count.
    pub fn shift(self, count: i64) -> Self {
        match (self.small(), count) {
            (Some(small), ..=0) => (small >> count.unsigned_abs().min(63)).into(),
            (Some(small), ..64) => Self((i128::from(small) << count).into()),
            (_, ..=0) => (&*self.big() >> count.unsigned_abs()).into(),
            _ => (&*self.big() << count).into(),
        }
    }

    /// The quotient as a Float.
    pub fn fdiv(self, divisor: Self) -> f64 {
        if divisor.is_zero() || (self.small().is_some() && divisor.small().is_some()) {
            return self.to_f64() / divisor.to_f64();
        }
        BigRational::new_raw(self.to_bigint(), divisor.to_bigint()).to_f64().unwrap_or(f64::NAN)
    }

    /// Exact, where converting either side would not be.
    pub fn compare_float(self, other: f64) -> Option<Ordering> {
        if !other.is_finite() {
            return 0.0.partial_cmp(&other);
        }
        Some(self.cmp(&Self::truncating(other).ok()?).then(0.0.partial_cmp(&other.fract())?))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $operator:tt,)*) => {$(
        impl $trait for Int {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                match self.small().zip(other.small()) {
                    Some((left, right)) => Self((i128::from(left) $operator i128::from(right)).into()),
                    None => (&*self.big() $operator &*other.big()).into(),
                }
            }
        }
    )*};
}

operators!(Add add +, Sub sub -, Mul mul *, BitAnd bitand &, BitOr bitor |, BitXor bitxor ^,);

impl Neg for Int {
    type Output = Self;

    fn neg(self) -> Self {
        Self::from(0) - self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.small().zip(other.small()).map_or_else(|| self.big().cmp(&other.big()), |(left, right)| left.cmp(&right))
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Int {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Int {}

impl std::fmt::Display for Int {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.small() {
            Some(small) => small.fmt(formatter),
            None => self.big().fmt(formatter),
        }
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(number: i64) -> Self {
        Self(Value::integer(number))
    }
}

impl From<BigInt> for Int {
    fn from(number: BigInt) -> Self {
        Self(number.into())
    }
}

impl tu2rs_object::IntoValue for Int {
    fn into_value(self) -> Value {
        self.into()
    }
}

impl From<Int> for Value {
    #[inline]
    fn from(number: Int) -> Self {
        number.0
    }
}
