//! Bytes read as characters: counting, indexing and searching.

use crate::charset::{Charset, is_utf8_tail};
use memchr::memmem;
use std::ops::Range;

/// Bytes with the charset to read them in. Offsets are in bytes and indexes in characters.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    pub bytes: &'a [u8],
    pub charset: Charset,
    /// The bytes are known to be valid, which lets UTF-8 be counted without decoding it.
    pub known_valid: bool,
}

/// The characters of a [`Text`], each as its bytes.
#[derive(Clone)]
pub struct Chars<'a> {
    rest: &'a [u8],
    charset: Charset,
}

impl<'a> Iterator for Chars<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        if self.rest.is_empty() {
            return None;
        }
        let (first, rest) = self.rest.split_at(self.charset.char_len(self.rest));
        self.rest = rest;
        Some(first)
    }
}

/// The offset of the first `needle` in `haystack`, without regard to characters.
#[inline]
pub fn find_bytes(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    match needle {
        [byte] => memchr::memchr(*byte, haystack),
        _ => memmem::find(haystack, needle),
    }
}

impl<'a> Text<'a> {
    pub fn new(bytes: &'a [u8], charset: Charset) -> Text<'a> {
        Text { bytes, charset, known_valid: false }
    }

    /// The part between two character boundaries.
    #[inline]
    pub fn slice(self, range: Range<usize>) -> Text<'a> {
        Text { bytes: &self.bytes[range], ..self }
    }

    #[inline]
    pub fn after(self, offset: usize) -> Text<'a> {
        self.slice(offset..self.bytes.len())
    }

    #[inline]
    pub fn chars(self) -> Chars<'a> {
        Chars { rest: self.bytes, charset: self.charset }
    }

    pub fn is_valid(self) -> bool {
        self.known_valid || self.charset.is_valid(self.bytes)
    }

    #[inline]
    fn is_valid_utf8(self) -> bool {
        self.known_valid && self.charset == Charset::Utf8
    }

    /// The number of characters.
    #[inline]
    pub fn count(self) -> usize {
        if self.charset.is_single_byte() {
            self.bytes.len()
        } else if self.is_valid_utf8() {
            // Sums that fit a byte let the compiler count a whole vector at a time.
            let heads =
                |chunk: &[u8]| chunk.iter().fold(0u8, |sum, &byte| sum.wrapping_add(u8::from(!is_utf8_tail(byte))));
            self.bytes.chunks(192).map(|chunk| usize::from(heads(chunk))).sum()
        } else {
            self.chars().count()
        }
    }

    /// The index of the character at `offset`.
    #[inline]
    pub fn index_of(self, offset: usize) -> usize {
        self.slice(0..offset).count()
    }

    /// The offset of character `index`, which may be one past the last.
    #[inline]
    pub fn offset_of(self, index: usize) -> Option<usize> {
        if index > self.bytes.len() {
            None
        } else if self.charset.is_single_byte() {
            Some(index)
        } else {
            self.walk_to(index)
        }
    }

    fn walk_to(self, index: usize) -> Option<usize> {
        let (mut offset, mut left) = (0, index);
        if self.is_valid_utf8() {
            // `left` characters take at least `left` bytes, so whole stretches can be counted.
            while left > 16 && offset + left <= self.bytes.len() {
                let stretch = offset..offset + left;
                offset = stretch.end;
                left -= self.slice(stretch).count();
            }
            while self.bytes.get(offset).is_some_and(|&byte| is_utf8_tail(byte)) {
                offset += 1;
            }
        }
        let mut chars = self.after(offset).chars();
        for _ in 0..left {
            offset += chars.next()?.len();
        }
        Some(offset)
    }

    /// The offset of the last `count` characters, of which there is at least one.
    fn offset_from_end(self, count: usize) -> Option<usize> {
        if self.is_valid_utf8() {
            (0..self.bytes.len()).rev().filter(|&offset| !is_utf8_tail(self.bytes[offset])).nth(count - 1)
        } else {
            self.offset_of(self.count().checked_sub(count)?)
        }
    }

    /// The bytes of up to `count` characters from `start`, which counts from the end if negative.
    pub fn span(self, start: i64, count: usize) -> Option<Range<usize>> {
        let distance = usize::try_from(start.unsigned_abs()).ok()?;
        let from = if start < 0 { self.offset_from_end(distance)? } else { self.offset_of(distance)? };
        let rest = self.after(from);
        Some(from..from + rest.offset_of(count).unwrap_or(rest.bytes.len()))
    }

    /// The offset at which the character holding the byte at `offset` starts.
    pub fn char_start(self, offset: usize) -> usize {
        if self.charset.is_single_byte() || offset >= self.bytes.len() {
            return offset;
        }
        let mut start = match self.charset {
            // As in Ruby, stray continuation bytes belong to whatever comes before them.
            Charset::Utf8 => return self.bytes[..=offset].iter().rposition(|&byte| !is_utf8_tail(byte)).unwrap_or(0),
            // No byte below `0` continues a character, so the walk can begin at one.
            charset if charset.unit() == 1 => self.bytes[..offset].iter().rposition(|&byte| byte < b'0').unwrap_or(0),
            charset => (offset - offset % charset.unit()).saturating_sub(charset.unit()),
        };
        loop {
            let end = start + self.charset.char_len(&self.bytes[start..]);
            if end > offset {
                return start;
            }
            start = end;
        }
    }

    #[inline]
    pub fn is_boundary(self, offset: usize) -> bool {
        self.charset.is_single_byte() || self.char_start(offset) == offset
    }

    /// The offset just past the character at `offset`; at the end of the text, one more.
    #[inline]
    pub fn next_offset(self, offset: usize) -> usize {
        match self.bytes.get(offset..) {
            Some(rest) if !rest.is_empty() => offset + self.charset.char_len(rest),
            _ => offset + 1,
        }
    }

    /// The code point and offset of the last character, if it is valid.
    pub fn last_char(self) -> Option<(u32, usize)> {
        let start = self.char_start(self.bytes.len().checked_sub(1)?);
        let (code, len) = self.charset.decode(&self.bytes[start..])?;
        (start + len == self.bytes.len()).then_some((code, start))
    }

    /// The first offset from `from` on at which `needle` starts on a character boundary.
    pub fn find(self, needle: &[u8], mut from: usize) -> Option<usize> {
        loop {
            let found = from + find_bytes(self.bytes.get(from..)?, needle)?;
            if self.is_boundary(found) {
                return Some(found);
            }
            from = found + 1;
        }
    }

    /// The last offset up to `from` at which `needle` starts on a character boundary.
    pub fn rfind(self, needle: &[u8], mut from: usize) -> Option<usize> {
        loop {
            let end = (from + needle.len()).min(self.bytes.len());
            let found = memmem::rfind(&self.bytes[..end], needle)?;
            if self.is_boundary(found) {
                return Some(found);
            }
            from = found.checked_sub(1)?;
        }
    }

    pub fn starts_with(self, prefix: &[u8]) -> bool {
        self.bytes.starts_with(prefix) && self.is_boundary(prefix.len())
    }

    pub fn ends_with(self, suffix: &[u8]) -> bool {
        self.bytes.ends_with(suffix) && self.is_boundary(self.bytes.len() - suffix.len())
    }

    pub fn reversed(self) -> Vec<u8> {
        let mut reversed = self.bytes.to_vec();
        if self.charset.is_single_byte() {
            reversed.reverse();
            return reversed;
        }
        let mut end = reversed.len();
        for character in self.chars() {
            reversed[end - character.len()..end].copy_from_slice(character);
            end -= character.len();
        }
        reversed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counting_in_stretches_agrees_with_decoding() {
        let source = "aé漢😀".repeat(30);
        let text = Text { bytes: source.as_bytes(), charset: Charset::Utf8, known_valid: true };
        for (index, (offset, _)) in source.char_indices().enumerate() {
            assert_eq!(text.offset_of(index), Some(offset));
        }
        assert_eq!(text.offset_of(120), Some(source.len()));
        assert_eq!(text.offset_of(121), None);
    }

    #[test]
    fn a_search_skips_the_second_byte_of_a_character() {
        let text = Text::new(b"\x95\x5C\x5C", Charset::ShiftJis);
        assert_eq!(text.find(b"\\", 0), Some(2));
        assert_eq!(text.rfind(b"\\", 1), None);
    }
}
