//! How the bytes of an encoding group into characters.

use std::ops::RangeInclusive;

/// A way of laying characters out in bytes. Many encodings share one.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Charset {
    /// Every byte is a character. Also stands for any text known to hold only ASCII.
    Byte,
    Ascii,
    Utf8,
    Cesu8,
    Utf16Be,
    Utf16Le,
    Utf32Be,
    Utf32Le,
    EucJp,
    EucKr,
    EucTw,
    ShiftJis,
    Big5,
    Gbk,
    Gb18030,
    Cp949,
    EmacsMule,
}

/// What lies at the start of some bytes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Step {
    /// A character of this many bytes.
    Char(usize),
    /// No character. This many bytes could still have begun one.
    Invalid(usize),
    /// The bytes end in the middle of a character.
    Incomplete,
}

type Allowed<'a> = &'a [RangeInclusive<u8>];
const TAIL: Allowed = &[0x80..=0xBF];
const EUC: Allowed = &[0xA1..=0xFE];
const DIGIT: Allowed = &[0x30..=0x39];
const HIGH: Allowed = &[0xA0..=0xFF];

/// Checks the bytes after a lead byte, each against its own ranges.
fn followed_by(bytes: &[u8], trail: &[Allowed]) -> Step {
    for (index, allowed) in trail.iter().enumerate() {
        match bytes.get(index + 1) {
            None => return Step::Incomplete,
            Some(byte) if allowed.iter().any(|range| range.contains(byte)) => {}
            Some(_) => return Step::Invalid(index + 1),
        }
    }
    Step::Char(trail.len() + 1)
}

fn step_utf8(bytes: &[u8]) -> Step {
    match bytes[0] {
        0xC2..=0xDF => followed_by(bytes, &[TAIL]),
        0xE0 => followed_by(bytes, &[&[0xA0..=0xBF], TAIL]),
        0xED => followed_by(bytes, &[&[0x80..=0x9F], TAIL]),
        0xE1..=0xEF => followed_by(bytes, &[TAIL, TAIL]),
        0xF0 => followed_by(bytes, &[&[0x90..=0xBF], TAIL, TAIL]),
        0xF1..=0xF3 => followed_by(bytes, &[TAIL, TAIL, TAIL]),
        0xF4 => followed_by(bytes, &[&[0x80..=0x8F], TAIL, TAIL]),
        _ => Step::Invalid(0),
    }
}

pub fn is_utf8_tail(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

impl Charset {
    /// The charset of the Ruby encoding with this canonical name.
    pub fn of_encoding(name: &str) -> Charset {
        match name {
            "US-ASCII" => Charset::Ascii,
            "UTF-8" | "UTF8-MAC" | "UTF8-DoCoMo" | "UTF8-KDDI" | "UTF8-SoftBank" => Charset::Utf8,
            "CESU-8" => Charset::Cesu8,
            "UTF-16BE" => Charset::Utf16Be,
            "UTF-16LE" => Charset::Utf16Le,
            "UTF-32BE" => Charset::Utf32Be,
            "UTF-32LE" => Charset::Utf32Le,
            "EUC-JP" | "eucJP-ms" | "CP51932" | "EUC-JIS-2004" => Charset::EucJp,
            "EUC-KR" | "GB2312" | "GB12345" => Charset::EucKr,
            "EUC-TW" => Charset::EucTw,
            "Shift_JIS" | "Windows-31J" | "MacJapanese" | "SJIS-DoCoMo" | "SJIS-KDDI" | "SJIS-SoftBank" => {
                Charset::ShiftJis
            }
            "Big5" | "Big5-HKSCS" | "Big5-UAO" | "CP950" | "CP951" => Charset::Big5,
            "GBK" => Charset::Gbk,
            "GB18030" => Charset::Gb18030,
            "CP949" => Charset::Cp949,
            "Emacs-Mule" | "stateless-ISO-2022-JP" | "stateless-ISO-2022-JP-KDDI" => Charset::EmacsMule,
            _ => Charset::Byte,
        }
    }

    #[inline]
    pub fn is_single_byte(self) -> bool {
        matches!(self, Charset::Byte | Charset::Ascii)
    }

    pub fn is_unicode(self) -> bool {
        matches!(self, Charset::Utf8 | Charset::Cesu8) || self.unit() > 1
    }

    /// The length of the shortest character.
    #[inline]
    pub fn unit(self) -> usize {
        match self {
            Charset::Utf16Be | Charset::Utf16Le => 2,
            Charset::Utf32Be | Charset::Utf32Le => 4,
            _ => 1,
        }
    }

    /// Whether a byte below 128 is always a character of its own, so that a plain byte search
    /// for ASCII is right.
    #[inline]
    pub fn keeps_ascii_apart(self) -> bool {
        self.unit() == 1
            && !matches!(self, Charset::ShiftJis | Charset::Big5 | Charset::Gbk | Charset::Gb18030 | Charset::Cp949)
    }

    fn unit_at(self, bytes: &[u8]) -> u32 {
        let unit = bytes[..self.unit()].iter();
        let push = |code: u32, byte: &u8| code << 8 | u32::from(*byte);
        match self {
            Charset::Utf16Le | Charset::Utf32Le => unit.rev().fold(0, push),
            _ => unit.fold(0, push),
        }
    }

    fn step_wide(self, bytes: &[u8]) -> Step {
        let unit = self.unit();
        if bytes.len() < unit {
            return Step::Incomplete;
        }
        match self.unit_at(bytes) {
            0xD800..=0xDBFF if unit == 2 && bytes.len() < 4 => Step::Incomplete,
            0xD800..=0xDBFF if unit == 2 => match self.unit_at(&bytes[2..]) {
                0xDC00..=0xDFFF => Step::Char(4),
                _ => Step::Invalid(2),
            },
            0xD800..=0xDFFF | 0x11_0000.. => Step::Invalid(0),
            _ => Step::Char(unit),
        }
    }

    /// Measures the character at the start of `bytes`, which must not be empty.
    #[inline]
    pub fn step(self, bytes: &[u8]) -> Step {
        if self.unit() > 1 {
            self.step_wide(bytes)
        } else if bytes[0] < 0x80 || self == Charset::Byte {
            Step::Char(1)
        } else {
            self.step_high(bytes)
        }
    }

    fn step_high(self, bytes: &[u8]) -> Step {
        use Charset::*;
        let trail: &[Allowed] = match (self, bytes[0]) {
            (Cesu8, 0xF0..) => return Step::Invalid(0),
            (Cesu8, 0xED) if bytes.get(1) >= Some(&0xA0) => {
                &[&[0xA0..=0xAF], TAIL, &[0xED..=0xED], &[0xB0..=0xBF], TAIL]
            }
            (Utf8 | Cesu8, _) => return step_utf8(bytes),
            (EucJp, 0x8E) | (EucJp | EucKr | EucTw, 0xA1..=0xFE) => &[EUC],
            (EucJp, 0x8F) => &[EUC, EUC],
            (EucTw, 0x8E) => &[&[0xA1..=0xB0], EUC, EUC],
            (ShiftJis, 0xA1..=0xDF) | (Gbk | Cp949, 0x80) => &[],
            (ShiftJis, 0x81..=0x9F | 0xE0..=0xFC) => &[&[0x40..=0x7E, 0x80..=0xFC]],
            (Big5, 0xA1..=0xFE) => &[&[0x40..=0x7E, 0xA1..=0xFE]],
            (Gb18030, 0x81..=0x84 | 0x90..=0xE3) if bytes.get(1).is_some_and(u8::is_ascii_digit) => {
                &[DIGIT, &[0x81..=0xFE], DIGIT]
            }
            (Gbk | Gb18030, 0x81..=0xFE) => &[&[0x40..=0x7E, 0x80..=0xFE]],
            (Cp949, 0x81..=0xFE) => &[&[0x41..=0x5A, 0x61..=0x7A, 0x81..=0xFE]],
            (EmacsMule, 0x81..=0x8F) => &[HIGH],
            (EmacsMule, 0x90..=0x99) => &[HIGH, HIGH],
            (EmacsMule, 0x9A..=0x9B) => &[&[0xE0..=0xEF], HIGH],
            (EmacsMule, 0x9C..=0x9D) => &[&[0xF0..=0xFE], HIGH, HIGH],
            _ => return Step::Invalid(0),
        };
        followed_by(bytes, trail)
    }

    /// The length of the first character, where each unit of broken text counts as one.
    #[inline]
    pub fn char_len(self, bytes: &[u8]) -> usize {
        match self.step(bytes) {
            Step::Char(len) => len,
            _ => self.unit().min(bytes.len()),
        }
    }

    /// The first character's code point and length, if it is valid.
    #[inline]
    pub fn decode(self, bytes: &[u8]) -> Option<(u32, usize)> {
        if bytes.is_empty() {
            return None;
        }
        match self.step(bytes) {
            Step::Char(1) => Some((bytes[0].into(), 1)),
            Step::Char(len) => Some((self.code_of(&bytes[..len]), len)),
            _ => None,
        }
    }

    fn code_of(self, bytes: &[u8]) -> u32 {
        let pair = |high: u32, low: u32| 0x10000 + ((high & 0x3FF) << 10 | low & 0x3FF);
        match (self, bytes.len()) {
            (Charset::Cesu8, 6) => pair(self.code_of(&bytes[..3]), self.code_of(&bytes[3..])),
            (Charset::Utf8 | Charset::Cesu8, len) => {
                let lead = u32::from(bytes[0]) & (0x7F >> len);
                bytes[1..].iter().fold(lead, |code, byte| code << 6 | u32::from(byte & 0x3F))
            }
            (Charset::Utf16Be | Charset::Utf16Le, 4) => pair(self.unit_at(bytes), self.unit_at(&bytes[2..])),
            _ if self.unit() > 1 => self.unit_at(bytes),
            _ => bytes.iter().fold(0, |code, byte| code << 8 | u32::from(*byte)),
        }
    }

    /// Appends the character with this code point. False, with nothing appended, if there is none.
    pub fn encode(self, code: u32, out: &mut Vec<u8>) -> bool {
        if code < 0x80 && self.unit() == 1 {
            out.push(code as u8);
            return true;
        }
        if !self.is_unicode() {
            let bytes = &code.to_be_bytes()[code.leading_zeros() as usize / 8..];
            let valid = self.step(bytes) == Step::Char(bytes.len());
            if valid {
                out.extend_from_slice(bytes);
            }
            return valid;
        }
        let Some(character) = char::from_u32(code) else { return false };
        let mut units = [0; 2];
        let units = character.encode_utf16(&mut units).iter();
        match self {
            Charset::Utf16Be => out.extend(units.flat_map(|unit| unit.to_be_bytes())),
            Charset::Utf16Le => out.extend(units.flat_map(|unit| unit.to_le_bytes())),
            Charset::Utf32Be => out.extend(code.to_be_bytes()),
            Charset::Utf32Le => out.extend(code.to_le_bytes()),
            Charset::Cesu8 if code > 0xFFFF => {
                out.extend(units.flat_map(|unit| [0xED, 0x80 | (unit >> 6 & 0x3F) as u8, 0x80 | (unit & 0x3F) as u8]))
            }
            _ => out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
        true
    }

    /// ASCII text in this charset.
    pub fn widen(self, ascii: &[u8]) -> std::borrow::Cow<'_, [u8]> {
        if self.unit() == 1 {
            return ascii.into();
        }
        let mut wide = Vec::new();
        for &byte in ascii {
            self.encode(byte.into(), &mut wide);
        }
        wide.into()
    }

    pub fn is_valid(self, bytes: &[u8]) -> bool {
        match self {
            Charset::Byte => true,
            Charset::Ascii => bytes.is_ascii(),
            Charset::Utf8 => str::from_utf8(bytes).is_ok(),
            _ => {
                let mut rest = bytes;
                while let Some((_, len)) = self.decode(rest) {
                    rest = &rest[len..];
                }
                rest.is_empty()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unicode_charsets_read_back_what_they_write() {
        use Charset::*;
        for charset in [Utf8, Cesu8, Utf16Be, Utf16Le, Utf32Be, Utf32Le] {
            for code in [0, 0x7F, 0xE9, 0x3042, 0xFFFF, 0x1F600, 0x10FFFF] {
                let mut bytes = Vec::new();
                assert!(charset.encode(code, &mut bytes));
                assert_eq!(charset.decode(&bytes), Some((code, bytes.len())));
            }
            assert!(!charset.encode(0xD800, &mut Vec::new()));
        }
    }

    #[test]
    fn broken_text_reports_how_much_was_plausible() {
        assert_eq!(Charset::Utf8.step(b"\xE3\x81a"), Step::Invalid(2));
        assert_eq!(Charset::Utf8.step(b"\xE3\x81"), Step::Incomplete);
        assert_eq!(Charset::ShiftJis.step(b"\x82\x20"), Step::Invalid(1));
    }
}
