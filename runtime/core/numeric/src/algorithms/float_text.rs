//! The shortest decimal text that reads back as the same Float.

use std::fmt::Write;

/// The significant digits of a finite number, and how many of them stand before the point.
pub fn shortest_digits(number: f64) -> (String, i32) {
    let mut digits = format!("{:e}", number.abs());
    let mark = digits.find('e').unwrap_or(digits.len());
    let exponent: i32 = digits[mark + 1..].parse().unwrap_or(0);
    digits.truncate(mark);
    if digits.len() > 1 {
        digits.remove(1);
    }
    (digits, exponent + 1)
}

/// What `Float#to_s` prints.
pub fn float_to_string(number: f64) -> String {
    if number.is_nan() {
        return "NaN".into();
    }
    let mut text = String::from(if number.is_sign_negative() { "-" } else { "" });
    if number.is_infinite() {
        return text + "Infinity";
    }
    let (digits, point) = shortest_digits(number);
    let _ = match point {
        1..=16 if digits.len() > point as usize => {
            let (whole, fraction) = digits.split_at(point as usize);
            write!(text, "{whole}.{fraction}")
        }
        1..=15 => write!(text, "{digits:0<width$}.0", width = point as usize),
        -3..=0 => write!(text, "0.{}{digits}", "0".repeat(-point as usize)),
        _ => {
            let (first, rest) = digits.split_at(1);
            write!(text, "{first}.{rest:0<1}e{:+03}", point - 1)
        }
    };
    text
}
