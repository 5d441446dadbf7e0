//! Rounding of quotients and of Floats to decimal places.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use std::cmp::Ordering;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    HalfUp,
    HalfEven,
    HalfDown,
}

/// `numerator / denominator` as a whole number. The denominator is positive.
pub fn round_quotient(numerator: &BigInt, denominator: &BigInt, mode: Rounding) -> BigInt {
    let (floor, rest) = numerator.div_mod_floor(denominator);
    let negative = numerator.is_negative();
    let up = !rest.is_zero()
        && match (mode, (rest << 1u8).cmp(denominator)) {
            (Rounding::Floor, _) => false,
            (Rounding::Ceiling, _) => true,
            (Rounding::Truncate, _) => negative,
            (_, Ordering::Less) => false,
            (_, Ordering::Greater) => true,
            (Rounding::HalfUp, _) => !negative,
            (Rounding::HalfDown, _) => negative,
            (Rounding::HalfEven, _) => floor.is_odd(),
        };
    if up { floor + 1 } else { floor }
}

/// Whether `places` decimals already hold every digit of the number.
pub fn is_exact_at(number: f64, places: i32) -> bool {
    let exponent = libm::frexp(number).1;
    places >= 17 - if exponent > 0 { exponent / 4 } else { exponent / 3 - 1 }
}

/// Whether the number is too small to show in `places` decimals.
pub fn vanishes_at(number: f64, places: i32) -> bool {
    let exponent = libm::frexp(number).1;
    places < -if exponent > 0 { exponent / 3 + 1 } else { exponent / 4 }
}

/// Rounds to a multiple of `1 / scale`. Scaling is itself inexact, so most results are checked
/// against the unscaled number: 5.015 * 100 is 501.49999999999994, yet Ruby rounds it to 5.02.
pub fn round_scaled(number: f64, scale: f64, mode: Rounding) -> f64 {
    if number < 0.0 && !matches!(mode, Rounding::Floor | Rounding::Ceiling) {
        return if mode == Rounding::Truncate {
            (number * scale).ceil() / scale
        } else {
            -round_scaled(-number, scale, mode)
        };
    }
    let scaled = number * scale;
    let (floor, nearest) = (scaled.floor(), scaled.round());
    let steps = match mode {
        Rounding::Floor | Rounding::Truncate if (floor + 1.0) / scale > number => floor,
        Rounding::Floor | Rounding::Truncate => floor + 1.0,
        Rounding::Ceiling => scaled.ceil(),
        Rounding::HalfUp if scale != 1.0 && (nearest + 0.5) / scale <= number => nearest + 1.0,
        Rounding::HalfDown if (nearest - 0.5) / scale >= number => nearest - 1.0,
        Rounding::HalfUp | Rounding::HalfDown => nearest,
        Rounding::HalfEven if scaled - floor > 0.5 => floor + 1.0,
        Rounding::HalfEven if scaled - floor == 0.5 || (floor + 0.5) / scale <= number => floor + floor % 2.0,
        Rounding::HalfEven => floor,
    };
    steps / scale
}
