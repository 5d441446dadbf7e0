//! Numeric literals, from their spelling.

use crate::tree::Kind;

pub(super) fn integer(spelling: &str) -> Kind {
    let digits = decimal_digits(spelling);
    digits.parse().map_or(Kind::BigInteger(digits), Kind::Integer)
}

pub(super) fn float(spelling: &str) -> Kind {
    Kind::Float(spelling.replace('_', "").parse().unwrap_or(f64::NAN))
}

pub(super) fn rational(spelling: &str) -> Kind {
    let spelling = spelling.trim_end_matches('r').replace('_', "");
    match spelling.split_once('.') {
        None => Kind::Rational { numerator: decimal_digits(&spelling), denominator: "1".to_owned() },
        Some((whole, fraction)) => {
            let sign = if whole.starts_with('-') { "-" } else { "" };
            let numerator = decimal_digits(&format!("{sign}0d{}{fraction}", whole.trim_start_matches(['-', '+'])));
            Kind::Rational { numerator, denominator: format!("1{}", "0".repeat(fraction.len())) }
        }
    }
}

pub(super) fn imaginary_part(spelling: &str) -> Kind {
    let spelling = spelling.trim_end_matches('i');
    if spelling.ends_with('r') {
        rational(spelling)
    } else if spelling.contains(['.', 'e', 'E']) && !spelling.contains(['x', 'X']) {
        float(spelling)
    } else {
        integer(spelling)
    }
}

/// An integer literal of any radix and size, in decimal.
fn decimal_digits(spelling: &str) -> String {
    const LIMB: u64 = 1_000_000_000;
    let unsigned = spelling.trim_start_matches(['-', '+']);
    let (radix, digits) = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
        [b'0', b'b' | b'B', ..] => (2, &unsigned[2..]),
        [b'0', b'o' | b'O', ..] => (8, &unsigned[2..]),
        [b'0', b'd' | b'D', ..] => (10, &unsigned[2..]),
        [b'0', ..] => (8, unsigned),
        _ if !spelling.contains(['_', '+']) => return spelling.to_owned(),
        _ => (10, unsigned),
    };
    let mut limbs: Vec<u64> = Vec::new();
    for digit in digits.chars().filter_map(|digit| digit.to_digit(radix)) {
        let mut carry = u64::from(digit);
        for limb in &mut limbs {
            carry += *limb * u64::from(radix);
            (*limb, carry) = (carry % LIMB, carry / LIMB);
        }
        limbs.extend((carry > 0).then_some(carry));
    }
    let Some(top) = limbs.pop() else {
        return "0".to_owned();
    };
    let sign = if spelling.starts_with('-') { "-" } else { "" };
    limbs.iter().rev().fold(format!("{sign}{top}"), |text, limb| text + &format!("{limb:09}"))
}
