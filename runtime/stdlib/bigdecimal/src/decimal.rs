//! Decimal numbers of any length, and their exact arithmetic.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};
use std::cmp::Ordering;
use tu2rs_object::version::{Era, V3_1, before};

/// Ruby keeps nine digits to a word, and the length of an inexact result is a number of words.
pub const WORD: i64 = 9;

/// Leaves room to add two exponents.
pub const LARGEST_EXPONENT: i64 = 1 << 59;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Finite,
    Infinite,
    NotANumber,
}

/// In the order of the constants `ROUND_UP` (1) to `ROUND_HALF_EVEN` (7).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Up = 1,
    Down,
    HalfUp,
    HalfDown,
    Ceiling,
    Floor,
    HalfEven,
}

/// `digits * 10 ** shift`, where the digits never end in zero.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Decimal {
    pub kind: Kind,
    pub negative: bool,
    digits: BigUint,
    length: i64,
    shift: i64,
}

pub fn power_of_ten(exponent: i64) -> BigUint {
    BigUint::from(10u8).pow(exponent.max(0) as u32)
}

impl Decimal {
    pub const NAN: Self = Self { kind: Kind::NotANumber, negative: false, digits: BigUint::ZERO, length: 0, shift: 0 };

    pub const fn zero(negative: bool) -> Self {
        Self { kind: Kind::Finite, negative, digits: BigUint::ZERO, length: 0, shift: 0 }
    }

    pub fn infinity(negative: bool) -> Self {
        Self { kind: Kind::Infinite, ..Self::zero(negative) }
    }

    pub fn new(negative: bool, mut digits: BigUint, shift: i64) -> Self {
        if digits.is_zero() {
            return Self::zero(negative);
        }
        let text = digits.to_string();
        let length = text.trim_end_matches('0').len() as i64;
        let zeros = text.len() as i64 - length;
        if zeros > 0 {
            digits /= power_of_ten(zeros);
        }
        Self { kind: Kind::Finite, negative, digits, length, shift: shift + zeros }
    }

    pub fn scaled(number: impl Into<BigInt>, shift: i64) -> Self {
        let (sign, digits) = number.into().into_parts();
        Self::new(sign == Sign::Minus, digits, shift)
    }

    /// Overflows to infinity and underflows to zero.
    pub fn within_range(self) -> Self {
        match self.exponent() {
            LARGEST_EXPONENT.. => Self::infinity(self.negative),
            exponent if exponent <= -LARGEST_EXPONENT => Self::zero(self.negative),
            _ => self,
        }
    }

    pub fn is_finite(&self) -> bool {
        self.kind == Kind::Finite
    }

    pub fn is_nan(&self) -> bool {
        self.kind == Kind::NotANumber
    }

    pub fn is_zero(&self) -> bool {
        self.is_finite() && self.length == 0
    }

    /// Neither zero, infinite nor NaN.
    pub fn has_digits(&self) -> bool {
        self.length > 0
    }

    pub fn digits(&self) -> &BigUint {
        &self.digits
    }

    pub fn length(&self) -> i64 {
        self.length
    }

    /// The exponent of the number written as `0.digits`.
    pub fn exponent(&self) -> i64 {
        self.length + self.shift
    }

    /// How many decimals follow the point.
    pub fn scale(&self) -> i64 {
        (-self.shift).max(0)
    }

    pub fn precision(&self) -> i64 {
        self.exponent().max(0) + self.scale()
    }

    /// The exponent in words.
    pub fn word_exponent(&self) -> i64 {
        (self.exponent() + WORD - 1).div_euclid(WORD)
    }

    pub fn word_count(&self) -> i64 {
        (self.word_exponent() - self.shift.div_euclid(WORD)).max(1)
    }

    /// The room that Ruby sets aside for a number read from text.
    pub fn allotted_words(&self) -> i64 {
        if self.is_finite() { self.word_count().max((self.length() + WORD - 1) / WORD + 1).max(2) } else { 1 }
    }

    fn top_word(&self) -> u64 {
        self.units((self.word_exponent() - 1) * WORD).magnitude().to_u64().unwrap_or(0)
    }

    pub fn with_sign(&self, negative: bool) -> Self {
        Self { negative: negative && !self.is_nan(), ..self.clone() }
    }

    pub fn negated(&self) -> Self {
        self.with_sign(!self.negative)
    }

    /// How many times `10 ** shift` fits, toward zero.
    pub fn units(&self, shift: i64) -> BigInt {
        let size = match self.shift - shift {
            extra @ 0.. => &self.digits * power_of_ten(extra),
            missing => &self.digits / power_of_ten((-missing).min(self.length)),
        };
        BigInt::from_biguint(if self.negative { Sign::Minus } else { Sign::Plus }, size)
    }

    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.is_nan() || other.is_nan() {
            return None;
        }
        let sign = |number: &Self| i8::from(!number.is_zero()) * if number.negative { -1 } else { 1 };
        let size = |number: &Self| (number.kind == Kind::Infinite, number.exponent());
        let shift = self.shift.min(other.shift);
        Some(sign(self).cmp(&sign(other)).then_with(|| match size(self).cmp(&size(other)) {
            Ordering::Equal => self.units(shift).cmp(&other.units(shift)),
            order if self.negative => order.reverse(),
            order => order,
        }))
    }

    pub fn add(&self, other: &Self) -> Self {
        match (self.kind, other.kind) {
            (Kind::NotANumber, _) | (_, Kind::NotANumber) => Self::NAN,
            (Kind::Infinite, Kind::Infinite) if self.negative != other.negative => Self::NAN,
            _ if self.is_zero() && other.is_zero() => Self::zero(self.negative && other.negative),
            _ if !self.is_finite() || other.is_zero() => self.clone(),
            _ if !other.is_finite() || self.is_zero() => other.clone(),
            _ => {
                let shift = self.shift.min(other.shift);
                Self::scaled(self.units(shift) + other.units(shift), shift)
            }
        }
    }

    pub fn multiply(&self, other: &Self) -> Self {
        let negative = self.negative != other.negative;
        if self.is_finite() && other.is_finite() {
            Self::new(negative, &self.digits * &other.digits, self.shift + other.shift)
        } else if self.is_nan() || other.is_nan() || self.is_zero() || other.is_zero() {
            Self::NAN
        } else {
            Self::infinity(negative)
        }
    }

    pub fn power(&self, exponent: u32) -> Self {
        Self::new(self.negative && exponent % 2 == 1, self.digits.pow(exponent), self.shift * i64::from(exponent))
    }

    /// The quotient of finite numbers, cut off below `10 ** shift`.
    pub fn divide_to(&self, divisor: &Self, shift: i64) -> Self {
        let size = self.units(shift + divisor.shift).magnitude() / &divisor.digits;
        Self::new(self.negative != divisor.negative, size, shift)
    }

    /// The quotient of finite numbers, correctly rounded to `count` digits.
    pub fn divide_to_digits(&self, divisor: &Self, count: i64, mode: Rounding) -> Self {
        let shift = self.exponent() - divisor.exponent() - count - 2;
        let quotient = self.divide_to(divisor, shift);
        let inexact = quotient.multiply(divisor).compare(self) != Some(Ordering::Equal);
        quotient.add(&Self::new(quotient.negative, u8::from(inexact).into(), shift - 1)).round_to_digits(count, mode)
    }

    /// What `/` gives: a word more than the longer operand, and at least five. Ruby guesses the
    /// word after the last from the top words of remainder and divisor, and rounds by that.
    pub fn divide(&self, divisor: &Self, was_integer: bool, mode: Rounding) -> Self {
        /// The length of an operand includes its distance from the point, and there is no least length.
        const QUOTIENTS_ARE_SHORT: Era = before(V3_1);
        /// There it has the room of both operands, and a divisor that was an Integer has more.
        const QUOTIENTS_ADD_LENGTHS: Era = before(tu2rs_object::Version::V1_9);
        let reach = |number: &Self| number.word_count() + number.word_exponent().abs();
        let words = match tu2rs_object::dialect().has(QUOTIENTS_ARE_SHORT) {
            true if tu2rs_object::dialect().has(QUOTIENTS_ADD_LENGTHS) => {
                self.allotted_words() + divisor.allotted_words().max(if was_integer { 4 } else { 0 }) + 1
            }
            true => reach(self).max(reach(divisor)) + 1,
            false => ((self.precision().max(divisor.precision()) + WORD - 1) / WORD + 1).max(5),
        };
        let shift = (self.word_exponent() - divisor.word_exponent() + 1 - words) * WORD;
        let quotient = self.divide_to(divisor, shift);
        let remainder = self.add(&quotient.multiply(divisor).negated());
        let next_word = (remainder.top_word() * 1_000_000_000 / divisor.top_word()) as u32;
        let next_digit = (next_word / 100_000_000).min(9);
        quotient.add(&Self::new(quotient.negative, next_digit.into(), shift - 1)).round_at(-shift, mode)
    }

    /// Keeps `places` decimals.
    pub fn round_at(&self, places: i64, mode: Rounding) -> Self {
        let dropped = -places - self.shift;
        if !self.has_digits() || dropped <= 0 {
            return self.clone();
        }
        let unit = power_of_ten(dropped.min(self.length + 1));
        let (kept, rest) = self.digits.div_rem(&unit);
        let against_half = (rest << 1u8).cmp(&unit);
        let away = match mode {
            Rounding::Up => true,
            Rounding::Down => false,
            Rounding::Ceiling => !self.negative,
            Rounding::Floor => self.negative,
            Rounding::HalfUp => against_half.is_ge(),
            Rounding::HalfDown => against_half.is_gt(),
            Rounding::HalfEven => against_half.is_gt() || (against_half.is_eq() && kept.is_odd()),
        };
        Self::new(self.negative, kept + u8::from(away), -places)
    }

    /// Keeps `count` significant digits; 0 keeps them all.
    pub fn round_to_digits(&self, count: i64, mode: Rounding) -> Self {
        if count == 0 { self.clone() } else { self.round_at(count - self.exponent(), mode) }
    }
}
