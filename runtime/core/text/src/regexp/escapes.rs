//! Resolves the escapes of a regexp's source that stand for bytes and code points, which also
//! decides whether the regexp is tied to an encoding.

use crate::algorithms::dump::leading_digits;
use crate::charset::{Charset, Step};
use std::io::Write;

/// The encoding that a pattern's characters tie it to.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Tie {
    None,
    /// That of its source.
    Source,
    Utf8,
}

type Outcome<T> = Result<T, &'static str>;

struct Resolver<'a> {
    rest: &'a [u8],
    charset: Charset,
    pattern: Vec<u8>,
    tie: Tie,
    has_property: bool,
}

/// An error is the reason in Ruby's RegexpError.
pub fn resolve(source: &[u8], charset: Charset) -> Outcome<(Vec<u8>, Tie)> {
    if charset.unit() > 1 {
        return match charset.is_valid(source) {
            true => Ok((source.to_vec(), Tie::Source)),
            false => Err("invalid multibyte character"),
        };
    }
    let pattern = Vec::with_capacity(source.len());
    let mut resolver = Resolver { rest: source, charset, pattern, tie: Tie::None, has_property: false };
    while !resolver.rest.is_empty() {
        resolver.next_item()?;
    }
    let tie = if resolver.has_property && resolver.tie == Tie::None { Tie::Source } else { resolver.tie };
    Ok((resolver.pattern, tie))
}

impl Resolver<'_> {
    fn copy(&mut self, len: usize) {
        self.pattern.extend_from_slice(&self.rest[..len]);
        self.rest = &self.rest[len..];
    }

    fn tie_to(&mut self, tie: Tie, clash: &'static str) -> Outcome<()> {
        if self.tie != Tie::None && self.tie != tie && self.charset != Charset::Utf8 {
            return Err(clash);
        }
        if self.tie == Tie::None {
            self.tie = tie;
        }
        Ok(())
    }

    fn next_item(&mut self) -> Outcome<()> {
        match self.rest {
            [b'\\'] => return Err("too short escape sequence"),
            // Up to \177 this may be a back-reference.
            [b'\\', b'1'..=b'7', ..] if leading_digits(&self.rest[1..], 8, 3).0 < 0x80 => self.copy(2),
            [b'\\', b'0'..=b'7' | b'x' | b'c' | b'C' | b'M', ..] => return self.escaped_character(),
            [b'\\', b'u', ..] => return self.unicode_escape(),
            [b'\\', letter @ ..0x80, ..] => {
                self.has_property |= matches!(letter, b'p' | b'P');
                self.copy(2);
            }
            [..0x80, ..] => self.copy(1),
            _ => {
                let Step::Char(len) = self.charset.step(self.rest) else {
                    return Err("invalid multibyte character");
                };
                self.copy(len);
                self.tie_to(Tie::Source, "non ASCII character in UTF-8 regexp")?;
            }
        }
        Ok(())
    }

    fn escaped_character(&mut self) -> Outcome<()> {
        let mut bytes = vec![self.escaped_byte()?];
        // US-ASCII source may name any byte, and then matches binary text.
        let charset = if self.charset == Charset::Ascii { Charset::Byte } else { self.charset };
        while charset.step(&bytes) == Step::Incomplete {
            if self.rest.is_empty() {
                return Err("too short escaped multibyte character");
            }
            bytes.push(self.escaped_byte()?);
        }
        match (charset.step(&bytes), &bytes[..]) {
            (Step::Invalid(_), _) => Err("invalid multibyte escape"),
            (_, [ascii @ ..0x80]) => {
                let _ = write!(self.pattern, "\\x{ascii:02X}");
                Ok(())
            }
            _ => {
                self.pattern.extend(bytes);
                self.tie_to(Tie::Source, "escaped non ASCII character in UTF-8 regexp")
            }
        }
    }

    fn number(&mut self, radix: u32, limit: usize) -> (u32, usize) {
        let (value, len) = leading_digits(self.rest, radix, limit);
        self.rest = &self.rest[len..];
        (value, len)
    }

    fn escaped_byte(&mut self) -> Outcome<u8> {
        self.rest = self.rest.strip_prefix(b"\\").ok_or("too short escaped multibyte character")?;
        let (mut meta, mut control) = (false, false);
        let byte = loop {
            self.rest = match self.rest {
                [b'M', ..] if meta => return Err("duplicate meta prefix escape"),
                [b'C' | b'c', ..] if control => return Err("duplicate ctrl prefix escape"),
                [b'M', b'-', rest @ ..] if matches!(rest, [..0x80, ..]) => {
                    meta = true;
                    rest
                }
                [b'C', b'-', rest @ ..] | [b'c', rest @ ..] if matches!(rest, [..0x80, ..]) => {
                    control = true;
                    rest
                }
                [b'M', ..] => return Err("too short meta escape"),
                [] | [b'C' | b'c', ..] => return Err("too short escape sequence"),
                _ => break self.simple_escape()?,
            };
            let operand = self.rest[0];
            self.rest = &self.rest[1..];
            if operand != b'\\' {
                break operand;
            }
        };
        Ok(if control { byte & 0x1F } else { byte } | if meta { 0x80 } else { 0 })
    }

    fn simple_escape(&mut self) -> Outcome<u8> {
        let letter = self.rest[0];
        if matches!(letter, b'0'..=b'7') {
            return u8::try_from(self.number(8, 3).0).map_err(|_| "invalid escape code");
        }
        self.rest = &self.rest[1..];
        match letter {
            b'x' => match self.number(16, 2) {
                (_, 0) => Err("invalid hex escape"),
                (value, _) => Ok(value as u8),
            },
            _ => match b"\\ntrfvae".iter().position(|&known| known == letter) {
                Some(index) => Ok(b"\\\n\t\r\x0C\x0B\x07\x1B"[index]),
                None => Err("unexpected escape sequence"),
            },
        }
    }

    fn unicode_escape(&mut self) -> Outcome<()> {
        self.rest = &self.rest[2..];
        if self.rest.is_empty() {
            return Err("too short escape sequence");
        }
        let Some(list) = self.rest.strip_prefix(b"{") else {
            let (code, 4) = self.number(16, 4) else { return Err("invalid Unicode escape") };
            return self.push_code(code);
        };
        self.rest = list;
        let start = self.pattern.len();
        loop {
            self.rest = self.rest.trim_ascii_start();
            match self.number(16, 7) {
                (_, 0) => break,
                (_, 7) => return Err("invalid Unicode range"),
                (code, _) => self.push_code(code)?,
            }
        }
        let closed = self.rest.strip_prefix(b"}").filter(|_| self.pattern.len() > start);
        self.rest = closed.ok_or("invalid Unicode list")?;
        Ok(())
    }

    fn push_code(&mut self, code: u32) -> Outcome<()> {
        if code < 0x80 {
            let _ = write!(self.pattern, "\\x{code:02X}");
            return Ok(());
        }
        if !Charset::Utf8.encode(code, &mut self.pattern) {
            return Err("invalid Unicode range");
        }
        self.tie_to(Tie::Utf8, "UTF-8 character in non UTF-8 regexp")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PIECES: &[&str] = &[
        "\\", "\\", "x", "u", "{", "}", "c", "C-", "M-", "E9", "3", "w", "p", "b", "é", "[", "]", "[:", ":]", "^", "-",
        "(", "(?", ")", "a", ":", "#",
    ];

    #[test]
    fn any_source_is_refused_or_rewritten_to_valid_text() {
        for input in crate::fuzz::inputs(PIECES, 20_000) {
            if let Ok((pattern, _)) = resolve(&input, Charset::Utf8) {
                let rewritten =
                    crate::regexp::dialect::rewrite(&pattern, Charset::Utf8, input.len() as u8, input.len() % 3 == 0);
                assert!(Charset::Utf8.is_valid(&rewritten.pattern), "{}", input.escape_ascii());
            }
        }
    }
}
