//! Reading Integers, Floats, Rationals and Complex numbers from text.
//!
//! Each reader takes the longest number at the start of the text and says whether only blanks
//! follow it. `String#to_i` and its like ignore that; `Integer()` and its like insist on it.

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

/// Exact numbers with a larger decimal exponent would take megabytes each.
const LARGEST_EXACT_EXPONENT: i64 = 10_000_000;

pub struct Parsed<T> {
    pub number: T,
    pub complete: bool,
}

#[derive(Debug, PartialEq)]
pub enum Real {
    Small(i64),
    Big(BigInt),
    Float(f64),
    Fraction(BigRational),
}

#[derive(Debug, PartialEq)]
pub enum Fault {
    ZeroDenominator,
    TooLarge,
}

pub enum Coordinates {
    Rectangular(Real, Real),
    Polar(Real, Real),
}

#[derive(Clone, Copy)]
struct Scanner<'a>(&'a [u8]);

/// Digits with the place of their point: `digits * 10 ** exponent`.
struct Decimal {
    digits: Vec<u8>,
    exponent: i64,
    is_integer: bool,
}

pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

impl Scanner<'_> {
    fn after_blanks(text: &[u8]) -> Scanner<'_> {
        Scanner(&text[text.iter().take_while(|&&byte| is_blank(byte)).count()..])
    }

    fn finish<T>(self, number: T) -> Parsed<T> {
        Parsed { number, complete: self.0.iter().all(|&byte| is_blank(byte)) }
    }

    fn eat(&mut self, choices: &[u8]) -> bool {
        let found = self.0.first().is_some_and(|byte| choices.contains(byte));
        self.0 = &self.0[usize::from(found)..];
        found
    }

    /// Takes an optional sign, and says whether it was a minus.
    fn minus(&mut self) -> bool {
        !self.eat(b"+") && self.eat(b"-")
    }

    fn digit_at(self, index: usize, radix: u32) -> Option<u8> {
        char::from(*self.0.get(index)?).to_digit(radix).map(|digit| digit as u8)
    }

    /// The values of a run of digits, which single underscores may separate.
    fn digits(&mut self, radix: u32) -> Vec<u8> {
        let mut digits = Vec::new();
        loop {
            let skip = usize::from(!digits.is_empty() && self.0.first() == Some(&b'_'));
            let Some(digit) = self.digit_at(skip, radix) else { return digits };
            digits.push(digit);
            self.0 = &self.0[skip + 1..];
        }
    }

    /// The digits after `mark`. Takes nothing unless there are some.
    fn digits_after(&mut self, mark: u8, radix: u32) -> Vec<u8> {
        if self.digit_at(1, radix).is_some() && self.eat(&[mark]) { self.digits(radix) } else { Vec::new() }
    }

    fn exponent(&mut self, marks: &[u8]) -> Option<i64> {
        let mut ahead = *self;
        ahead.eat(marks).then_some(())?;
        let minus = ahead.minus();
        ahead.digit_at(0, 10)?;
        let size = ahead.digits(10).iter().fold(0, |size: i64, &digit| (size * 10 + i64::from(digit)).min(1 << 50));
        *self = ahead;
        Some(if minus { -size } else { size })
    }

    fn decimal(&mut self) -> Option<Decimal> {
        let mut digits = self.digits(10);
        let fraction = self.digits_after(b'.', 10);
        digits.extend(&fraction);
        digits.first()?;
        let exponent = self.exponent(b"eE");
        let is_integer = fraction.is_empty() && exponent.is_none();
        Some(Decimal { digits, exponent: exponent.unwrap_or(0) - fraction.len() as i64, is_integer })
    }

    fn hexadecimal_float(&mut self) -> Option<f64> {
        let mut digits = self.digits(16);
        digits.first()?;
        let fraction = self.digits_after(b'.', 16);
        digits.extend(&fraction);
        let exponent = self.exponent(b"pP").unwrap_or(0) - 4 * fraction.len() as i64;
        let size = big(&digits, 16, false).to_f64()?;
        Some(libm::ldexp(size, exponent.clamp(-100_000, 100_000) as i32))
    }

    /// One part of a Complex number, without its sign.
    fn real(&mut self, minus: bool) -> Result<Option<Real>, Fault> {
        let Some(decimal) = self.decimal() else { return Ok(None) };
        let denominator = self.digits_after(b'/', 10);
        Ok(Some(if !denominator.is_empty() {
            Real::Fraction(divide(decimal.exact(minus)?, big(&denominator, 10, false).into())?)
        } else if decimal.is_integer {
            whole(&decimal.digits, 10, minus)
        } else {
            Real::Float(decimal.float(minus))
        }))
    }
}

impl Decimal {
    fn float(&self, minus: bool) -> f64 {
        let digits: String = self.digits.iter().map(|digit| char::from(b'0' + digit)).collect();
        let size: f64 = format!("{digits}e{}", self.exponent).parse().unwrap_or(0.0);
        if minus { -size } else { size }
    }

    fn exact(&self, minus: bool) -> Result<BigRational, Fault> {
        let digits = big(&self.digits, 10, minus);
        if digits.is_zero() {
            return Ok(BigRational::zero());
        }
        if self.exponent.abs() > LARGEST_EXACT_EXPONENT {
            return Err(Fault::TooLarge);
        }
        let scale = BigInt::from(10).pow(self.exponent.unsigned_abs() as u32);
        Ok(if self.exponent < 0 { BigRational::new(digits, scale) } else { (digits * scale).into() })
    }
}

fn divide(numerator: BigRational, denominator: BigRational) -> Result<BigRational, Fault> {
    if denominator.is_zero() { Err(Fault::ZeroDenominator) } else { Ok(numerator / denominator) }
}

fn big(digits: &[u8], radix: u32, minus: bool) -> BigInt {
    BigInt::from_radix_be(if minus { Sign::Minus } else { Sign::Plus }, digits, radix).unwrap_or_default()
}

fn whole(digits: &[u8], radix: u32, minus: bool) -> Real {
    let append = |sum: i64, &digit: &u8| sum.checked_mul(radix.into())?.checked_add(digit.into());
    match digits.iter().try_fold(0, append) {
        Some(size) => Real::Small(if minus { -size } else { size }),
        None => Real::Big(big(digits, radix, minus)),
    }
}

/// Reads an Integer in `radix` (2 to 36). With `any_prefix`, `0x`, `0b` or `0` overrides the radix.
pub fn integer(text: &[u8], mut radix: u32, any_prefix: bool) -> Option<Parsed<Real>> {
    let mut scanner = Scanner::after_blanks(text);
    let minus = scanner.minus();
    if let [b'0', letter, rest @ ..] = scanner.0 {
        let named = match letter.to_ascii_lowercase() {
            b'b' => Some(2),
            b'o' => Some(8),
            b'd' => Some(10),
            b'x' => Some(16),
            _ => None,
        };
        if any_prefix {
            radix = named.unwrap_or(8);
        }
        if named == Some(radix) {
            scanner.0 = rest;
        }
    }
    let digits = scanner.digits(radix);
    (!digits.is_empty()).then(|| scanner.finish(whole(&digits, radix, minus)))
}

pub fn float(text: &[u8], allow_hexadecimal: bool) -> Option<Parsed<f64>> {
    let mut scanner = Scanner::after_blanks(text);
    let minus = scanner.minus();
    let number = match scanner.0 {
        [b'0', b'x' | b'X', rest @ ..] if allow_hexadecimal => {
            scanner.0 = rest;
            scanner.hexadecimal_float()? * if minus { -1.0 } else { 1.0 }
        }
        _ => scanner.decimal()?.float(minus),
    };
    Some(scanner.finish(number))
}

pub fn rational(text: &[u8]) -> Result<Option<Parsed<BigRational>>, Fault> {
    let mut scanner = Scanner::after_blanks(text);
    let minus = scanner.minus();
    let Some(numerator) = scanner.decimal() else { return Ok(None) };
    let mut number = numerator.exact(minus)?;
    let mut ahead = scanner;
    if ahead.eat(b"/")
        && let Some(denominator) = ahead.decimal()
    {
        number = divide(number, denominator.exact(false)?)?;
        scanner = ahead;
    }
    scanner.eat(b".");
    Ok(Some(scanner.finish(number)))
}

pub fn complex(text: &[u8]) -> Result<Option<Parsed<Coordinates>>, Fault> {
    const UNIT: &[u8] = b"ijIJ";
    let unit = |minus| Real::Small(if minus { -1 } else { 1 });
    let mut scanner = Scanner::after_blanks(text);
    let minus = scanner.minus();
    let first = scanner.real(minus)?;
    if scanner.eat(UNIT) {
        let imaginary = first.unwrap_or(unit(minus));
        return Ok(Some(scanner.finish(Coordinates::Rectangular(Real::Small(0), imaginary))));
    }
    let Some(first) = first else { return Ok(None) };
    let mut ahead = scanner;
    let is_polar = ahead.eat(b"@");
    if is_polar || matches!(ahead.0, [b'+' | b'-', ..]) {
        let minus = ahead.minus();
        match ahead.real(minus)? {
            Some(angle) if is_polar => return Ok(Some(ahead.finish(Coordinates::Polar(first, angle)))),
            second if !is_polar && ahead.eat(UNIT) => {
                return Ok(Some(ahead.finish(Coordinates::Rectangular(first, second.unwrap_or(unit(minus))))));
            }
            _ => {}
        }
    }
    Ok(Some(scanner.finish(Coordinates::Rectangular(first, Real::Small(0)))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::{float_text::float_to_string, twister::Twister};

    #[test]
    fn random_text_is_read_without_panic_and_consistently() {
        const ALPHABET: &[u8] = b"000112789_..//+-eExXbopi@ \t\0\xff";
        let mut random = Twister::new(&1u8.into());
        for _ in 0..20_000 {
            let length = random.up_to(6);
            let text: Vec<u8> =
                (0..length).map(|_| ALPHABET[random.up_to(ALPHABET.len() as u64 - 1) as usize]).collect();
            integer(&text, 2 + random.up_to(34) as u32, length.is_multiple_of(2));
            let _ = (float(&text, true), rational(&text), complex(&text));
            if let Some(Parsed { number: Real::Small(number), complete: true }) = integer(&text, 10, false) {
                assert_eq!(float(&text, false).map(|read| read.number), Some(number as f64), "{text:?}");
            }
        }
    }

    #[test]
    fn printed_floats_read_back_the_same() {
        let mut random = Twister::new(&2u8.into());
        let numbers = (0..5_000).map(|_| f64::from_bits(random.up_to(u64::MAX)));
        for number in numbers.filter(|number| number.is_finite()) {
            let read = float(float_to_string(number).as_bytes(), false).unwrap();
            assert!(read.complete && read.number == number, "{number:e}");
        }
    }
}
