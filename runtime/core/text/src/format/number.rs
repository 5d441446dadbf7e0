//! Lays out integers and floats for `format`.

use super::directive::Flags;
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{One, Zero};
use tu2rs_object::version::{V2_4, since};
use tu2rs_object::{Era, dialect};

const NEAR_TIES_GO_TO_EVEN: Era = since(V2_4);

/// A directive's flags with its width and precision settled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub flags: Flags,
    pub width: usize,
    pub precision: Option<usize>,
}

pub fn push_repeated(out: &mut Vec<u8>, byte: u8, count: usize) {
    out.resize(out.len() + count, byte);
}

impl Layout {
    fn sign(self, negative: bool) -> &'static str {
        match self.flags {
            _ if negative => "-",
            Flags { plus: true, .. } => "+",
            Flags { space: true, .. } => " ",
            _ => "",
        }
    }

    /// Appends `head` and `body`, with `fill` between them until the body has `least` bytes, and
    /// spaces beside them up to the width.
    fn push(self, head: [&str; 2], fill: u8, least: usize, body: &str, out: &mut Vec<u8>) {
        let filled = least.saturating_sub(body.len());
        let spaces = self.width.saturating_sub(head[0].len() + head[1].len() + filled + body.len());
        push_repeated(out, b' ', if self.flags.left { 0 } else { spaces });
        out.extend(head[0].bytes().chain(head[1].bytes()));
        push_repeated(out, fill, filled);
        out.extend_from_slice(body.as_bytes());
        push_repeated(out, b' ', if self.flags.left { spaces } else { 0 });
    }

    /// How many bytes the `0` flag asks for after `head`.
    fn zero_filled(self, head: [&str; 2]) -> usize {
        let width = if self.flags.zero && !self.flags.left { self.width } else { 0 };
        width.saturating_sub(head[0].len() + head[1].len())
    }

    fn push_real(self, negative: bool, prefix: &str, body: &str, out: &mut Vec<u8>) {
        let head = [self.sign(negative), prefix];
        self.push(head, b'0', self.zero_filled(head), body, out);
    }

    /// `%d`, given the digits of the magnitude.
    pub fn decimal(self, negative: bool, digits: &str, out: &mut Vec<u8>) {
        let head = [self.sign(negative), ""];
        let digits = if self.precision == Some(0) && digits == "0" { "" } else { digits };
        self.push(head, b'0', self.precision.unwrap_or(self.zero_filled(head)), digits, out);
    }

    /// `%b`, `%o` and `%x`. Without a sign flag a negative number shows as its two's complement.
    pub fn power_of_two(self, value: &BigInt, conversion: u8, out: &mut Vec<u8>) {
        let (bits, mut prefix, top) = match conversion {
            b'b' => (1, "0b", b'1'),
            b'B' => (1, "0B", b'1'),
            b'o' => (3, "0", b'7'),
            b'x' => (4, "0x", b'f'),
            _ => (4, "0X", b'F'),
        };
        let negative = value.sign() == Sign::Minus;
        let complement = negative && !self.flags.plus && !self.flags.space;
        let mut digits = match complement {
            true => (BigInt::one() << ((value.bits() / bits + 2) * bits)) + value,
            false => value.magnitude().clone().into(),
        }
        .to_str_radix(1 << bits);
        if conversion == b'X' {
            digits.make_ascii_uppercase();
        }
        let octal_has_zero = bits == 3 && (complement || self.precision > Some(digits.len()));
        if !self.flags.alternate || value.is_zero() || octal_has_zero {
            prefix = "";
        }
        if complement {
            let digits = format!("{}{}", top as char, digits.trim_start_matches(top as char));
            let head = [prefix, ".."];
            let least = self.precision.map_or(self.zero_filled(head), |count| count.saturating_sub(2));
            return self.push(head, top, least, &digits, out);
        }
        if value.is_zero() && self.precision == Some(0) && !(self.flags.alternate && bits == 3) {
            digits.clear();
        }
        let head = [self.sign(negative), prefix];
        self.push(head, b'0', self.precision.unwrap_or(self.zero_filled(head)), &digits, out);
    }

    /// `%f` of an exact fraction, which rounds half up.
    pub fn fraction(self, numerator: &BigInt, denominator: &BigUint, out: &mut Vec<u8>) {
        let places = self.precision.unwrap_or(6);
        let scaled = numerator.magnitude() * BigUint::from(10u8).pow(places as u32);
        let digits = ((scaled + denominator / 2u8) / denominator).to_string();
        let mut body = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        if places > 0 {
            body.insert(body.len() - places, '.');
        }
        self.push_real(numerator.sign() == Sign::Minus, "", &body, out);
    }

    /// `%f`, `%e`, `%g` and `%a`, and their capital forms.
    pub fn float(self, value: f64, conversion: u8, out: &mut Vec<u8>) {
        if !value.is_finite() {
            let body = if value.is_nan() { "NaN" } else { "Inf" };
            return self.push([self.sign(value < 0.0), ""], b' ', 0, body, out);
        }
        let (magnitude, places) = (value.abs(), self.precision.unwrap_or(6));
        let (mut body, exponent) = match conversion.to_ascii_lowercase() {
            b'f' => (fixed(magnitude, places), String::new()),
            b'e' => {
                let (mantissa, exponent) = scientific(magnitude, places);
                (mantissa, format!("e{exponent:+03}"))
            }
            b'g' => general(magnitude, places.max(1), self.flags.alternate),
            _ => hexadecimal(magnitude, self.precision),
        };
        if self.flags.alternate && !body.contains('.') {
            body.push('.');
        }
        body.push_str(&exponent);
        if conversion.is_ascii_uppercase() {
            body.make_ascii_uppercase();
        }
        let prefix = match conversion {
            b'a' => "0x",
            b'A' => "0X",
            _ => "",
        };
        self.push_real(value.is_sign_negative(), prefix, &body, out);
    }
}

/// Every digit of a double lies within this many places, and Rust's formatter takes only so many.
const EXACT_PLACES: usize = 1100;

/// Ruby takes a value that only just misses a tie in its last digit for the tie, and rounds it to
/// even: 2.675 is stored as 2.67499…, yet shows as 2.68. This moves such a value off the tie, to
/// the side where Ruby lands. `digits` gives the significant digits for a decimal exponent.
fn settle_near_tie(value: f64, digits: impl Fn(i32) -> i64) -> f64 {
    if !(1e-22..1e22).contains(&value) || !dialect().has(NEAR_TIES_GO_TO_EVEN) {
        return value;
    }
    let scale = |exponent: i32| match exponent {
        0.. => value / 10f64.powi(exponent),
        _ => value * 10f64.powi(-exponent),
    };
    let mut exponent = value.log10().floor() as i32;
    exponent -= i32::from(scale(exponent) < 1.0);
    let count @ 1..=14 = digits(exponent) else { return value };
    let (count, mut rest) = (count as i32, scale(exponent));
    let tolerance = (2.0 * rest + 7.0) * f64::EPSILON * 10f64.powi(count - 1);
    for _ in 1..count {
        rest = rest.fract() * 10.0;
    }
    if (rest.fract() - 0.5).abs() > tolerance {
        return value;
    }
    let nudge = 0.4 * 10f64.powi(exponent - count + 1);
    if rest as u8 % 2 == 1 { value + nudge } else { value - nudge }
}

fn fixed(value: f64, places: usize) -> String {
    // Far from a tie, the error of one multiplication cannot change the digits.
    let unit = 10u64.pow(places.min(12) as u32);
    let scaled = value * unit as f64;
    let nearest = (scaled + 0.5) as u64;
    if (1..=12).contains(&places) && scaled < 1e12 && (scaled - nearest as f64).abs() < 0.4 {
        return format!("{}.{:0places$}", nearest / unit, nearest % unit);
    }
    let value = settle_near_tie(value, |exponent| places as i64 + i64::from(exponent) + 1);
    format!("{value:.*}", places.min(EXACT_PLACES)) + &"0".repeat(places.saturating_sub(EXACT_PLACES))
}

fn scientific(value: f64, places: usize) -> (String, i64) {
    let value = settle_near_tie(value, |_| places as i64 + 1);
    let text = format!("{value:.*e}", places.min(EXACT_PLACES));
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let zeros = "0".repeat(places.saturating_sub(EXACT_PLACES));
    (mantissa.to_owned() + &zeros, exponent.parse().unwrap_or(0))
}

fn general(value: f64, digits: usize, keep_zeros: bool) -> (String, String) {
    let (mut body, exponent) = scientific(value, digits - 1);
    let mut suffix = String::new();
    if (-4..digits as i64).contains(&exponent) {
        body = fixed(value, (digits as i64 - 1 - exponent) as usize);
    } else {
        suffix = format!("e{exponent:+03}");
    }
    if !keep_zeros && body.contains('.') {
        body.truncate(body.trim_end_matches('0').trim_end_matches('.').len());
    }
    (body, suffix)
}

fn hexadecimal(value: f64, places: Option<usize>) -> (String, String) {
    let bits = value.to_bits();
    let (mut mantissa, mut exponent) = match bits >> 52 {
        0 if bits == 0 => (0, 0),
        0 => (bits << (bits.leading_zeros() - 11), -1011 - i64::from(bits.leading_zeros())),
        biased => (bits & ((1 << 52) - 1) | 1 << 52, biased as i64 - 1023),
    };
    if let Some(places @ ..13) = places {
        let unit = 1u64 << (52 - 4 * places);
        let to_even = u64::from(mantissa & unit != 0);
        mantissa = (mantissa + unit / 2 - 1 + to_even) & !(unit - 1);
        if mantissa >> 53 != 0 {
            (mantissa, exponent) = (mantissa >> 1, exponent + 1);
        }
    }
    let digits = format!("{mantissa:014x}");
    let fraction = digits[1..].trim_end_matches('0');
    let zeros = "0".repeat(places.unwrap_or(0).saturating_sub(fraction.len()));
    let point = if fraction.is_empty() && zeros.is_empty() { "" } else { "." };
    (format!("{}{point}{fraction}{zeros}", &digits[..1]), format!("p{exponent:+}"))
}
