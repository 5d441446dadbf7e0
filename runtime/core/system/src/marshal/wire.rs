//! The integers, byte strings and floats of Marshal's format 4.8.

pub const MAJOR: u8 = 4;
pub const MINOR: u8 = 8;

/// The byte that opens each kind of entry.
pub mod tag {
    pub const NIL: u8 = b'0';
    pub const TRUE: u8 = b'T';
    pub const FALSE: u8 = b'F';
    pub const FIXNUM: u8 = b'i';
    pub const BIGNUM: u8 = b'l';
    pub const FLOAT: u8 = b'f';
    pub const SYMBOL: u8 = b':';
    pub const SYMBOL_LINK: u8 = b';';
    pub const LINK: u8 = b'@';
    pub const STRING: u8 = b'"';
    pub const REGEXP: u8 = b'/';
    pub const ARRAY: u8 = b'[';
    pub const HASH: u8 = b'{';
    pub const HASH_WITH_DEFAULT: u8 = b'}';
    pub const STRUCT: u8 = b'S';
    pub const OBJECT: u8 = b'o';
    pub const CLASS: u8 = b'c';
    pub const MODULE: u8 = b'm';
    pub const CLASS_OR_MODULE: u8 = b'M';
    pub const DATA: u8 = b'd';
    /// The entry that follows is followed by instance variables.
    pub const WITH_VARIABLES: u8 = b'I';
    pub const EXTENDED: u8 = b'e';
    /// A subclass of String, Regexp, Array or Hash.
    pub const SUBCLASS: u8 = b'C';
    /// The result of `_dump`.
    pub const USER_BYTES: u8 = b'u';
    /// The result of `marshal_dump`.
    pub const USER_OBJECT: u8 = b'U';
}

/// The integers that are written with `tag::FIXNUM`.
pub const FIXNUMS: std::ops::Range<i64> = -(1 << 30)..1 << 30;

pub fn write_integer(out: &mut Vec<u8>, number: i64) {
    match number {
        0 => out.push(0),
        1..=122 => out.push(number as u8 + 5),
        -123..=-1 => out.push((number - 5) as u8),
        _ => {
            let sign_bits = if number < 0 { number.leading_ones() } else { number.leading_zeros() };
            let length = 8 - sign_bits as i64 / 8;
            out.push((length * number.signum()) as u8);
            out.extend_from_slice(&number.to_le_bytes()[..length as usize]);
        }
    }
}

pub fn read_integer<E>(mut next_byte: impl FnMut() -> Result<u8, E>) -> Result<i64, E> {
    let first = i64::from(next_byte()? as i8);
    match first {
        5.. => Ok(first - 5),
        ..=-5 => Ok(first + 5),
        _ => {
            let mut bytes = [if first < 0 { 0xFF } else { 0 }; 8];
            for byte in &mut bytes[..first.unsigned_abs() as usize] {
                *byte = next_byte()?;
            }
            Ok(i64::from_le_bytes(bytes))
        }
    }
}

pub fn write_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    write_integer(out, bytes.len() as i64);
    out.extend_from_slice(bytes);
}

/// The shortest digits that give `number` back, with an exponent in place of padding zeros.
pub fn float_text(number: f64) -> String {
    if number.is_nan() {
        return "nan".into();
    }
    let scientific = format!("{number:e}");
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
    if (-4..digits).contains(&exponent.parse().unwrap_or(0)) { number.to_string() } else { scientific }
}

/// As Ruby 1.8 wrote a finite Float other than zero: `%.17g`, a NUL, and the mantissa's last 16 bits unless they are zero.
pub fn long_float(number: f64) -> Vec<u8> {
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    let scientific = format!("{number:.16e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or_default();
    let mut bytes = match exponent.parse::<i32>().unwrap_or(0) {
        exponent @ -4..17 => trimmed(&format!("{number:.*}", (16 - exponent) as usize)),
        exponent => format!("{}e{exponent:+03}", trimmed(digits)),
    }
    .into_bytes();
    let normal = if number.is_normal() { number } else { number * 2_f64.powi(64) };
    bytes.push(0);
    bytes.extend((normal.to_bits() as u16).to_be_bytes());
    while bytes.last() == Some(&0) {
        bytes.pop();
    }
    bytes
}

/// Ruby 1.8 put further mantissa bytes after a NUL; its 17 digits are exact without them.
pub fn parse_float(text: &[u8]) -> f64 {
    let digits = text.split(|&byte| byte == 0).next().unwrap_or_default();
    String::from_utf8_lossy(digits).parse().unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_round_trip_at_every_width() {
        let edges = (0..31).flat_map(|bit| [(1 << bit) - 1, 1 << bit, -(1 << bit), -(1 << bit) - 1]);
        for number in edges.chain(-300..300) {
            let mut out = Vec::new();
            write_integer(&mut out, number);
            let mut bytes = out.into_iter();
            assert_eq!(read_integer(|| bytes.next().ok_or(())), Ok(number));
            assert_eq!(bytes.next(), None);
        }
    }

    #[test]
    fn floats_round_trip() {
        for number in [0.0, -0.0, 100.0, 1.5e-7, 0.1, f64::MAX, f64::NEG_INFINITY] {
            assert_eq!(parse_float(float_text(number).as_bytes()).to_bits(), number.to_bits());
        }
    }
}
