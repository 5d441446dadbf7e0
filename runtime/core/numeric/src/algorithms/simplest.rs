//! The simplest fraction in an interval, for `rationalize`.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Float, One, Signed, Zero};

/// The fraction with the smallest denominator within `tolerance` of `number`.
pub fn within(number: &BigRational, tolerance: &BigRational) -> BigRational {
    if tolerance.is_zero() {
        return number.clone();
    }
    let (size, tolerance) = (number.abs(), tolerance.abs());
    between(&size - &tolerance, &size + &tolerance) * number.signum()
}

/// The simplest fraction that converts to this finite Float.
pub fn for_float(number: f64) -> BigRational {
    let (fraction, exponent) = libm::frexp(number);
    let exact = BigRational::from_float(number).unwrap_or_default();
    if fraction == 0.0 || number.integer_decode().1 >= 0 {
        return exact;
    }
    within(&exact, &BigRational::new(BigInt::one(), BigInt::one() << (54 - exponent)))
}

/// Follows the continued fractions of both ends for as long as they agree.
fn between(mut low: BigRational, mut high: BigRational) -> BigRational {
    let mut older = (BigInt::zero(), BigInt::one());
    let mut newer = (BigInt::one(), BigInt::zero());
    loop {
        let ceiling = low.ceil();
        let done = ceiling < high;
        let term = ceiling.to_integer() - u8::from(!done);
        let next = (&term * &newer.0 + older.0, &term * &newer.1 + older.1);
        if done {
            return BigRational::new(next.0, next.1);
        }
        (low, high) = ((high - &term).recip(), (low - &term).recip());
        (older, newer) = (newer, next);
    }
}
