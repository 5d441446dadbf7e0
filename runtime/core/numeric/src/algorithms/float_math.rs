//! Floored division and stepping on Floats.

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
