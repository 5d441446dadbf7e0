//! `String#dump` and its inverse.

use super::inspect::{push_escaped, push_hex_bytes, short_escape};
use crate::charset::Charset;

/// Quotes bytes in printable ASCII. Characters of `utf8` text become `\u` escapes.
pub fn dump(bytes: &[u8], utf8: bool) -> Vec<u8> {
    let mut out = vec![b'"'];
    let mut rest = bytes;
    while let [byte, after @ ..] = rest {
        let mut len = 1;
        match (*byte, short_escape((*byte).into())) {
            (_, Some(letter)) => out.extend([b'\\', letter]),
            (b'#', _) if matches!(after.first(), Some(b'$' | b'@' | b'{')) => out.extend(b"\\#"),
            (0x20..=0x7E, _) => out.push(*byte),
            _ => match Charset::Utf8.decode(rest) {
                Some((code, char_len @ 2..)) if utf8 => {
                    push_escaped(code, true, &mut out);
                    len = char_len;
                }
                _ => push_hex_bytes(&[*byte], &mut out),
            },
        }
        rest = &rest[len..];
    }
    out.push(b'"');
    out
}

/// Bytes as they are quoted in the messages of errors.
pub fn dump_to_string(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&dump(bytes, false)).into_owned()
}

#[derive(Default, Debug)]
pub struct Undumped<'a> {
    pub bytes: Vec<u8>,
    pub has_unicode_escape: bool,
    has_byte_escape: bool,
    /// The name in a trailing `.force_encoding("…")`.
    pub encoding: Option<&'a [u8]>,
}

const NOT_DUMPED: &str = "invalid dumped string; not wrapped with '\"' nor '\"...\".force_encoding(\"...\")' form";
const MIXED: &str = "hex escape and Unicode escape are mixed";

/// Reads up to `limit` digits, and returns their value and how many there were.
pub fn leading_digits(bytes: &[u8], radix: u32, limit: usize) -> (u32, usize) {
    let digits = bytes.iter().take(limit).map_while(|&byte| char::from(byte).to_digit(radix));
    digits.fold((0, 0), |(value, count), digit| (value.wrapping_mul(radix) + digit, count + 1))
}

/// Reverses [`dump`]. An error is the message of Ruby's RuntimeError.
pub fn undump(dumped: &[u8]) -> Result<Undumped<'_>, &'static str> {
    if !dumped.is_ascii() {
        return Err("non-ASCII character detected");
    }
    if dumped.contains(&0) {
        return Err("string contains null byte");
    }
    let mut rest = dumped.strip_prefix(b"\"").filter(|rest| !rest.is_empty()).ok_or(NOT_DUMPED)?;
    let mut result = Undumped::default();
    loop {
        rest = match rest {
            [] => return Err("unterminated dumped string"),
            [b'"'] => return Ok(result),
            [b'"', suffix @ ..] => return result.with_suffix(suffix),
            [b'\\', escape @ ..] => result.read_escape(escape)?,
            [byte, rest @ ..] => {
                result.bytes.push(*byte);
                rest
            }
        };
    }
}

impl<'a> Undumped<'a> {
    fn with_suffix(mut self, suffix: &'a [u8]) -> Result<Self, &'static str> {
        if self.has_unicode_escape {
            return Err("dumped string contained Unicode escape but used force_encoding");
        }
        let call = suffix.strip_prefix(b".dup").unwrap_or(suffix);
        let name = call.strip_prefix(b".force_encoding(\"").and_then(|rest| rest.strip_suffix(b"\")"));
        self.encoding = Some(name.filter(|name| !name.contains(&b'"')).ok_or(NOT_DUMPED)?);
        Ok(self)
    }

    fn read_escape(&mut self, escape: &'a [u8]) -> Result<&'a [u8], &'static str> {
        let (&letter, rest) = escape.split_first().ok_or("invalid escape")?;
        match letter {
            b'u' => return self.read_unicode(rest),
            b'x' if self.has_unicode_escape && rest.len() >= 2 => return Err(MIXED),
            b'x' => {
                let (byte, 2) = leading_digits(rest, 16, 2) else { return Err("invalid hex escape") };
                self.has_byte_escape = true;
                self.bytes.push(byte as u8);
                return Ok(&rest[2..]);
            }
            b'#' => self.bytes.push(b'#'),
            _ => match (0..0x80).find(|&code| short_escape(code) == Some(letter)) {
                Some(code) => self.bytes.push(code as u8),
                None => self.bytes.extend([b'\\', letter]),
            },
        }
        Ok(rest)
    }

    fn read_unicode(&mut self, escape: &'a [u8]) -> Result<&'a [u8], &'static str> {
        if self.has_byte_escape {
            return Err(MIXED);
        }
        self.has_unicode_escape = true;
        let Some(mut rest) = escape.strip_prefix(b"{") else {
            let (code, 4) = leading_digits(escape, 16, 4) else { return Err("invalid Unicode escape") };
            return self.push_code(code).map(|()| &escape[4..]);
        };
        loop {
            rest = rest.trim_ascii_start();
            match (rest, leading_digits(rest, 16, 7)) {
                ([], _) => return Err("unterminated Unicode escape"),
                ([b'}', after @ ..], _) => return Ok(after),
                (_, (code, len @ 1..=6)) => {
                    self.push_code(code)?;
                    rest = &rest[len..];
                }
                _ => return Err("invalid Unicode escape"),
            }
        }
    }

    fn push_code(&mut self, code: u32) -> Result<(), &'static str> {
        match Charset::Utf8.encode(code, &mut self.bytes) {
            true => Ok(()),
            false if code > 0x10_FFFF => Err("invalid Unicode codepoint (too large)"),
            false => Err("invalid Unicode codepoint"),
        }
    }
}
