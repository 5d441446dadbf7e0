//! Roots, exponentials and logarithms of finite decimals, correct to the digits asked for.

use crate::decimal::{Decimal, Rounding, power_of_ten};
use num_bigint::BigInt;
use num_traits::Zero;

const GUARD_DIGITS: i64 = 12;

pub fn square_root(number: &Decimal, count: i64) -> Decimal {
    let shift = number.exponent().div_euclid(2) - count;
    Decimal::scaled(number.units(2 * shift).sqrt(), shift)
}

/// Halves the argument until the series converges quickly, then squares the sum back up.
pub fn exponential(number: &Decimal, count: i64) -> Decimal {
    let halvings = number.units(0).bits() + 8;
    let places = count + GUARD_DIGITS + halvings as i64;
    let (one, small) = (BigInt::from(power_of_ten(places)), number.units(-places) >> halvings);
    let (mut sum, mut term, mut index) = (BigInt::zero(), one.clone(), 0u32);
    while !term.is_zero() {
        sum += &term;
        index += 1;
        term = term * &small / &one / index;
    }
    let square = |power: Decimal, _| power.multiply(&power).round_to_digits(places, Rounding::HalfUp);
    (0..halvings).fold(Decimal::scaled(sum, -places), square).round_to_digits(count, Rounding::HalfUp)
}

/// For a positive number: `log(m * 10 ** e)` is `log(m) + e * log(10)`.
pub fn logarithm(number: &Decimal, count: i64) -> Decimal {
    let exponent = number.exponent() - 1;
    let places = count + GUARD_DIGITS + number.length();
    let one = BigInt::from(power_of_ten(places));
    let mut sum = fixed_point_logarithm(number.units(exponent - places), &one);
    if exponent != 0 {
        sum += fixed_point_logarithm(&one * 10, &one) * exponent;
    }
    Decimal::scaled(sum, -places).round_to_digits(count, Rounding::HalfUp)
}

/// `log(x) = 2 * atanh((x - 1) / (x + 1))`, after square roots have brought `x` near 1.
fn fixed_point_logarithm(number: BigInt, one: &BigInt) -> BigInt {
    const ROOTS: usize = 6;
    let near_one = (0..ROOTS).fold(number, |number, _| (number * one).sqrt());
    let mut power: BigInt = (&near_one - one) * one / (near_one + one);
    let (square, mut sum, mut index) = (&power * &power / one, BigInt::zero(), 1u32);
    while !power.is_zero() {
        sum += &power / index;
        power = power * &square / one;
        index += 2;
    }
    sum << (ROOTS + 1)
}
