//! Decimals to and from text.

use crate::decimal::{Decimal, Kind, LARGEST_EXPONENT};

/// Reads the number at the start of the text, and says whether it was all of it.
pub fn parse(text: &[u8]) -> (Decimal, bool) {
    let text = text.trim_ascii();
    match text {
        b"Infinity" | b"+Infinity" | b"-Infinity" => return (Decimal::infinity(text[0] == b'-'), true),
        b"NaN" => return (Decimal::NAN, true),
        _ => {}
    }
    let mut rest = text;
    let negative = take_sign(&mut rest);
    let whole = take_digits(&mut rest);
    let mut fraction = Vec::new();
    if let [b'.', after @ ..] = rest
        && after.first().is_some_and(u8::is_ascii_digit)
    {
        rest = after;
        fraction = take_digits(&mut rest);
    }
    let mut exponent = 0;
    if let &[b'e' | b'E' | b'd' | b'D', ref after @ ..] = rest {
        let mut after = after;
        let sign = if take_sign(&mut after) { -1 } else { 1 };
        let digits = take_digits(&mut after);
        if !digits.is_empty() {
            exponent =
                sign * digits.iter().fold(0i64, |sum, &digit| sum.saturating_mul(10).saturating_add(digit.into()));
            rest = after;
        }
    }
    let digits = [&whole[..], &fraction].concat();
    let size = num_bigint::BigUint::from_radix_be(&digits, 10).unwrap_or_default();
    let number = Decimal::new(
        negative,
        size,
        exponent.clamp(-2 * LARGEST_EXPONENT, 2 * LARGEST_EXPONENT) - fraction.len() as i64,
    );
    (number.within_range(), !digits.is_empty() && rest.iter().all(|&byte| byte == b'_'))
}

fn take_sign(text: &mut &[u8]) -> bool {
    let negative = text.starts_with(b"-");
    *text = &text[usize::from(negative || text.starts_with(b"+"))..];
    negative
}

fn take_digits(text: &mut &[u8]) -> Vec<u8> {
    let mut digits = Vec::new();
    loop {
        *text = match *text {
            [digit @ b'0'..=b'9', rest @ ..] => {
                digits.push(digit - b'0');
                rest
            }
            [b'_', b'0'..=b'9', ..] if !digits.is_empty() => &text[1..],
            _ => return digits,
        };
    }
}

/// The argument of `BigDecimal#to_s`.
#[derive(Default)]
pub struct Style {
    /// What stands before a positive number.
    pub plus: &'static str,
    /// Digits between blanks; 0 for no blanks.
    pub group: usize,
    pub plain: bool,
}

impl Style {
    pub fn parse(text: &str) -> Self {
        let plus = ["+", " "].into_iter().find(|plus| text.starts_with(plus)).unwrap_or("");
        let text: String = text[plus.len()..].split_whitespace().collect();
        let (group, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        Self { plus, group: group.parse().unwrap_or(0), plain: rest.starts_with(['f', 'F']) }
    }

    fn grouped(&self, digits: &str) -> String {
        let groups = digits.as_bytes().chunks(if self.group == 0 { usize::MAX } else { self.group });
        groups.map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ")
    }

    pub fn format(&self, number: &Decimal) -> String {
        let sign = if number.negative { "-" } else { self.plus };
        let (digits, exponent) = (number.digits().to_string(), number.exponent());
        match number.kind {
            Kind::NotANumber => "NaN".into(),
            Kind::Infinite => format!("{sign}Infinity"),
            Kind::Finite if number.is_zero() => format!("{sign}0.0"),
            Kind::Finite if !self.plain => format!("{sign}0.{}e{exponent}", self.grouped(&digits)),
            Kind::Finite => {
                let zeros = |count: i64| "0".repeat(count.max(0) as usize);
                let padded = zeros(1 - exponent) + &digits + &zeros(exponent + 1 - number.length());
                let (whole, fraction) = padded.split_at(exponent.max(1) as usize);
                format!("{sign}{}.{}", self.grouped(whole), self.grouped(fraction))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_text_is_read_without_panic_and_survives_printing() {
        const ALPHABET: &[u8] = b"00123999_.+-eD \xff";
        let mut state = 1u64;
        for round in 0..10_000 {
            let pick = |_| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                ALPHABET[(state >> 33) as usize % ALPHABET.len()]
            };
            let text: Vec<u8> = (0..round % 12).map(pick).collect();
            let number = parse(&text).0;
            let style = Style { plain: number.exponent().abs() < 50 && round % 2 == 0, ..Style::default() };
            assert!(parse(style.format(&number).as_bytes()) == (number, true), "{text:?}");
        }
    }
}
