//! `Date._strptime`: reads a date by a format.

use super::fields::{Field, Fields, decimals};
use super::pattern::{pattern, zone};
use num_bigint::BigInt;
use num_rational::BigRational;
use std::ops::RangeInclusive;
use tu2rs_time::civil::{DAY_NAMES, MONTH_NAMES};
use tu2rs_time::strftime::combination;

struct Reader<'a> {
    text: &'a [u8],
    fields: Fields,
    century: Option<BigInt>,
    afternoon: Option<bool>,
}

/// Text that the format does not account for becomes the field `leftover`.
pub fn read(text: &[u8], format: &[u8]) -> Option<Fields> {
    let mut reader = Reader { text, fields: Fields::default(), century: None, afternoon: None };
    reader.follow(format)?;
    let Reader { text, mut fields, century, afternoon } = reader;
    if !text.is_empty() {
        fields.put("leftover", Field::Text(text.into()));
    }
    if let Some(century) = century {
        fields.update("cwyear", |year| year + &century * 100);
        fields.update("year", |year| year + &century * 100);
    }
    if let Some(afternoon) = afternoon {
        fields.update("hour", |hour| hour % 12 + 12 * u8::from(afternoon));
    }
    Some(fields)
}

/// The letter of the directive at the start of a format, past its flags, and what follows it.
fn directive(format: &[u8]) -> Option<(u8, &[u8])> {
    let format = format.strip_prefix(b"%")?;
    match format {
        [b'E', letter, rest @ ..] if b"cCxXyY".contains(letter) => Some((*letter, rest)),
        [b'O', letter, rest @ ..] if b"deHImMSuUVwWy".contains(letter) => Some((*letter, rest)),
        [b':', b'z', rest @ ..] | [b':', b':', b'z', rest @ ..] | [b':', b':', b':', b'z', rest @ ..] => {
            Some((b'z', rest))
        }
        [letter, rest @ ..] => Some((*letter, rest)),
        [] => None,
    }
}

fn starts_with_number(format: &[u8]) -> bool {
    format.first().is_some_and(u8::is_ascii_digit)
        || directive(format).is_some_and(|(letter, _)| b"CDdeFGgHIjkLlMmNQRrSsTUuVvWwXxYy".contains(&letter))
}

fn is_blank(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0x0b
}

impl<'a> Reader<'a> {
    fn follow(&mut self, mut format: &[u8]) -> Option<()> {
        while let [first, after @ ..] = format {
            if let Some((letter, rest)) = directive(format) {
                self.field(letter, starts_with_number(rest))?;
                format = rest;
                continue;
            }
            if is_blank(*first) {
                self.text = &self.text[self.text.iter().take_while(|&&byte| is_blank(byte)).count()..];
            } else {
                self.literal(&[*first])?;
            }
            format = after;
        }
        Some(())
    }

    /// With `crowded`, another number follows at once, so a year or a fraction has a fixed width.
    fn field(&mut self, letter: u8, crowded: bool) -> Option<()> {
        let width = |usual: usize| if crowded { usual } else { usize::MAX };
        match letter {
            b'A' | b'a' => self.name(&DAY_NAMES).map(|day| self.fields.set("wday", day)),
            b'B' | b'b' | b'h' => self.name(&MONTH_NAMES).map(|month| self.fields.set("mon", month + 1)),
            b'C' => self.signed(width(2)).map(|century| self.century = Some(century)),
            b'Y' | b'G' => {
                self.signed(width(4)).map(|year| self.fields.set(if letter == b'Y' { "year" } else { "cwyear" }, year))
            }
            b'y' | b'g' => {
                let name = if letter == b'y' { "year" } else { "cwyear" };
                self.bounded(name, 2, 0..=99)?;
                self.century.get_or_insert(if self.fields.small(name)? >= 69 { 19 } else { 20 }.into());
                Some(())
            }
            b'd' | b'e' => self.blank_padded("mday", 1..=31),
            b'H' | b'k' => self.blank_padded("hour", 0..=24),
            b'I' | b'l' => self.blank_padded("hour", 1..=12),
            b'U' => self.blank_padded("wnum0", 0..=53),
            b'W' => self.blank_padded("wnum1", 0..=53),
            b'j' => self.bounded("yday", 3, 1..=366),
            b'M' => self.bounded("min", 2, 0..=59),
            b'm' => self.bounded("mon", 2, 1..=12),
            b'S' => self.bounded("sec", 2, 0..=60),
            b'u' => self.bounded("cwday", 1, 1..=7),
            b'V' => self.bounded("cweek", 2, 1..=53),
            b'w' => self.bounded("wday", 1, 0..=6),
            b'L' | b'N' => {
                let sign = self.sign();
                let fraction = decimals(self.digits(width(if letter == b'L' { 3 } else { 9 }))?) * sign;
                self.fields.put("sec_fraction", Field::Fraction(fraction));
                Some(())
            }
            b's' | b'Q' if self.text.starts_with(b"+") => None,
            b's' => self.signed(usize::MAX).map(|seconds| self.fields.set("seconds", seconds)),
            b'Q' => self
                .signed(usize::MAX)
                .map(|millis| self.fields.put("seconds", Field::Fraction(BigRational::new(millis, 1000.into())))),
            b'P' | b'p' => ["am", "pm", "a.m.", "p.m."]
                .iter()
                .position(|half| self.word(half))
                .map(|index| self.afternoon = Some(index % 2 == 1)),
            b'Z' | b'z' => {
                let found = pattern!(r"\A", zone!()).find(self.text.utf8_chunks().next()?.valid())?;
                self.text = &self.text[found.span.end..];
                found.read_into(&mut self.fields, "zone");
                Some(())
            }
            b'n' | b't' => self.follow(b" "),
            b'v' => self.follow(b"%e-%b-%Y"),
            b'%' => self.literal(b"%"),
            _ => match combination(letter) {
                Some(format) => self.follow(format.as_bytes()),
                None => self.literal(&[b'%', letter]),
            },
        }
    }

    fn literal(&mut self, expected: &[u8]) -> Option<()> {
        self.text.strip_prefix(expected).map(|rest| self.text = rest)
    }

    fn word(&mut self, word: &str) -> bool {
        let found = self.text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
        self.text = &self.text[if found { word.len() } else { 0 }..];
        found
    }

    fn name(&mut self, names: &[&str]) -> Option<usize> {
        names.iter().position(|name| self.word(name) || self.word(&name[..3]))
    }

    fn digits(&mut self, most: usize) -> Option<&'a str> {
        let (digits, rest) =
            self.text.split_at(self.text.iter().take(most).take_while(|byte| byte.is_ascii_digit()).count());
        self.text = rest;
        str::from_utf8(digits).ok().filter(|digits| !digits.is_empty())
    }

    fn sign(&mut self) -> BigInt {
        if !self.word("+") && self.word("-") { -1 } else { 1 }.into()
    }

    fn signed(&mut self, most: usize) -> Option<BigInt> {
        Some(self.sign() * self.digits(most)?.parse::<BigInt>().ok()?)
    }

    fn bounded(&mut self, name: &'static str, most: usize, range: RangeInclusive<i32>) -> Option<()> {
        let number = self.digits(most)?.parse().ok().filter(|number| range.contains(number))?;
        self.fields.set(name, number);
        Some(())
    }

    fn blank_padded(&mut self, name: &'static str, range: RangeInclusive<i32>) -> Option<()> {
        let most = if self.word(" ") { 1 } else { 2 };
        self.bounded(name, most, range)
    }
}
