//! An exact number of seconds.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use std::ops::{Add, Neg, Sub};
use std::rc::Rc;

pub const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// Leaves room to add and subtract without overflow: about 10 ** 20 years.
const LARGEST_NANOS: i128 = 1 << 123;

/// Whole nanoseconds, which is all that most times need, and the fraction of one that remains.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Seconds {
    nanos: i128,
    /// Strictly between 0 and 1.
    rest: Option<Rc<BigRational>>,
}

impl Seconds {
    pub fn from_nanos(nanos: i128) -> Self {
        Self { nanos, rest: None }
    }

    pub fn from_whole(seconds: i128) -> Self {
        Self::from_nanos(seconds * NANOS_PER_SECOND)
    }

    /// `None` when the number is out of range.
    pub fn from_ratio(seconds: &BigRational) -> Option<Self> {
        let nanos = seconds * BigInt::from(NANOS_PER_SECOND);
        let floor = nanos.floor();
        let rest = (!nanos.is_integer()).then(|| Rc::new(nanos - &floor));
        Self { nanos: floor.numer().to_i128()?, rest }.in_range()
    }

    pub fn in_range(self) -> Option<Self> {
        (-LARGEST_NANOS..LARGEST_NANOS).contains(&self.nanos).then_some(self)
    }

    pub fn to_ratio(&self) -> BigRational {
        (self.below_nano() + BigInt::from(self.nanos)) / BigInt::from(NANOS_PER_SECOND)
    }

    pub fn to_f64(&self) -> f64 {
        // Ruby divides the nanoseconds as Floats while they fit an immediate Integer.
        if self.rest.is_none() && self.nanos.abs() < 1 << 62 {
            return self.nanos as f64 / NANOS_PER_SECOND as f64;
        }
        self.to_ratio().to_f64().unwrap_or(f64::NAN)
    }

    /// The whole seconds, rounded down.
    pub fn floor(&self) -> i128 {
        self.nanos.div_euclid(NANOS_PER_SECOND)
    }

    /// What is left above `floor`.
    pub fn fraction(&self) -> Self {
        Self { nanos: self.nanos.rem_euclid(NANOS_PER_SECOND), rest: self.rest.clone() }
    }

    /// The whole nanoseconds, rounded down.
    pub fn nanos(&self) -> i128 {
        self.nanos
    }

    /// What is left above `nanos`, in nanoseconds.
    pub fn below_nano(&self) -> BigRational {
        self.rest.as_deref().cloned().unwrap_or_else(BigRational::zero)
    }

    pub fn is_whole_nanos(&self) -> bool {
        self.rest.is_none()
    }

    pub fn is_whole(&self) -> bool {
        self.rest.is_none() && self.nanos % NANOS_PER_SECOND == 0
    }

    /// The first `count` decimals of the fraction.
    pub fn decimals(&self, count: usize) -> String {
        let mut digits = format!("{:09}", self.nanos.rem_euclid(NANOS_PER_SECOND));
        if let Some(width) = count.checked_sub(9).filter(|&width| width > 0) {
            let more = (self.below_nano() * BigInt::from(10).pow(width as u32)).to_integer().to_string();
            digits += &"0".repeat(width - more.len());
            digits += &more;
        }
        digits.truncate(count);
        digits
    }
}

impl Add for &Seconds {
    type Output = Seconds;

    fn add(self, other: Self) -> Seconds {
        let nanos = self.nanos + other.nanos;
        let (Some(left), Some(right)) = (&self.rest, &other.rest) else {
            return Seconds { nanos, rest: self.rest.clone().or_else(|| other.rest.clone()) };
        };
        let sum = &**left + &**right;
        let carry = i128::from(sum.numer() >= sum.denom());
        Seconds { nanos: nanos + carry, rest: (!sum.is_integer()).then(|| Rc::new(sum.fract())) }
    }
}

impl Neg for &Seconds {
    type Output = Seconds;

    fn neg(self) -> Seconds {
        let rest = self.rest.as_deref().map(|rest| Rc::new(-rest + BigInt::from(1)));
        Seconds { nanos: -self.nanos - i128::from(rest.is_some()), rest }
    }
}

impl Sub for &Seconds {
    type Output = Seconds;

    fn sub(self, other: Self) -> Seconds {
        self + &-other
    }
}
