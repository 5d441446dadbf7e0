//! Floored division, stepping and inverse hyperbolic functions on Floats.

use std::f64::consts::LN_2;

/// The remainder that takes the sign of the divisor.
pub fn modulo(x: f64, y: f64) -> f64 {
    let rest = truncated_rest(x, y);
    if y * rest < 0.0 { rest + y } else { rest }
}

fn truncated_rest(x: f64, y: f64) -> f64 {
    if y.is_infinite() && x.is_finite() { x } else { x % y }
}

/// The floored quotient and its remainder, for a divisor other than zero.
pub fn divmod(x: f64, y: f64) -> (f64, f64) {
    let rest = truncated_rest(x, y);
    let quotient = if x.is_infinite() && y.is_finite() { x } else { ((x - rest) / y).round() };
    if y * rest < 0.0 { (quotient - 1.0, rest + y) } else { (quotient, rest) }
}

/// How many values a loop from `start` to `end` visits, forgiving the error that Floats gather.
pub fn step_count(start: f64, end: f64, unit: f64) -> f64 {
    if unit == 0.0 {
        return f64::INFINITY;
    }
    if unit.is_infinite() {
        return f64::from(if unit > 0.0 { start <= end } else { start >= end });
    }
    let steps = (end - start) / unit;
    let error = (start.abs() + end.abs() + (end - start).abs()) / unit.abs() * f64::EPSILON;
    if steps < 0.0 { 0.0 } else { (steps + error.min(0.5)).floor() + 1.0 }
}

/// From here on, 1 is lost beside the square.
const HUGE: f64 = (1 << 28) as f64;

// The next three rest on the C library's logarithms, so that their last digit is Ruby's.

pub fn asinh(x: f64) -> f64 {
    let (size, root) = (x.abs(), (x * x + 1.0).sqrt());
    match size {
        HUGE.. => size.ln() + LN_2,
        _ if size > 2.0 => (2.0 * size + 1.0 / (root + size)).ln(),
        _ => (size + x * x / (1.0 + root)).ln_1p(),
    }
    .copysign(x)
}

pub fn acosh(x: f64) -> f64 {
    let above_one = x - 1.0;
    match x {
        HUGE.. => x.ln() + LN_2,
        _ if x > 2.0 => (2.0 * x - 1.0 / (x + (x * x - 1.0).sqrt())).ln(),
        _ => (above_one + (2.0 * above_one + above_one * above_one).sqrt()).ln_1p(),
    }
}

pub fn atanh(x: f64) -> f64 {
    let (size, twice) = (x.abs(), 2.0 * x.abs());
    let ratio = if size < 0.5 { twice + twice * size / (1.0 - size) } else { twice / (1.0 - size) };
    (0.5 * ratio.ln_1p()).copysign(x)
}
