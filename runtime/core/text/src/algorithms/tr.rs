//! The character lists of `tr`, `count`, `delete` and `squeeze`, such as `a-z` and `^aeiou`.

use crate::charset::Charset;
use crate::text::Text;
use std::ops::RangeInclusive;

#[derive(Debug, PartialEq)]
pub enum TrError {
    BrokenText,
    /// A range that runs backwards.
    BadRange(u32, u32),
}

impl TrError {
    pub fn range_message(first: u32, last: u32) -> String {
        match (u8::try_from(first), u8::try_from(last)) {
            (Ok(first @ ..0x80), Ok(last @ ..0x80)) => {
                format!("invalid range \"{}-{}\" in string transliteration", first as char, last as char)
            }
            _ => "invalid range in string transliteration".to_owned(),
        }
    }
}

/// One parsed list.
pub struct CharList {
    ranges: Vec<RangeInclusive<u32>>,
    negated: bool,
}

/// Calls `visit` with the code point and bytes of each character.
#[inline]
fn each_code(text: Text, mut visit: impl FnMut(u32, &[u8])) -> Result<(), TrError> {
    let mut rest = text.bytes;
    while !rest.is_empty() {
        let (code, len) = text.charset.decode(rest).ok_or(TrError::BrokenText)?;
        visit(code, &rest[..len]);
        rest = &rest[len..];
    }
    Ok(())
}

impl CharList {
    /// `may_negate` is false for the second list of `tr`, where a leading `^` is itself.
    /// A lenient reading, as in Ruby 1.8, skips a range that runs backwards.
    pub fn parse(list: Text, may_negate: bool, is_lenient: bool) -> Result<CharList, TrError> {
        const DASH: u32 = b'-' as u32;
        const CARET: u32 = b'^' as u32;
        const BACKSLASH: u32 = b'\\' as u32;
        let mut codes = Vec::with_capacity(list.bytes.len());
        each_code(list, |code, _| codes.push(code))?;
        let negated = may_negate && matches!(codes[..], [CARET, _, ..]);
        let mut rest = &codes[usize::from(negated)..];
        let mut ranges = Vec::with_capacity(rest.len());
        loop {
            if let [BACKSLASH, _, ..] = rest {
                rest = &rest[1..];
            }
            let (first, last, used) = match *rest {
                [] => return Ok(CharList { ranges, negated }),
                [first, DASH, last, ..] if first > last && is_lenient => {
                    rest = &rest[3..];
                    continue;
                }
                [first, DASH, last, ..] if first > last => return Err(TrError::BadRange(first, last)),
                [first, DASH, last, ..] => (first, last, 3),
                [only, ..] => (only, only, 1),
            };
            ranges.push(first..=last);
            rest = &rest[used..];
        }
    }

    #[inline]
    fn contains(&self, code: u32) -> bool {
        self.ranges.iter().any(|range| range.contains(&code)) != self.negated
    }

    /// Where the character last stands in the list written out in full.
    fn position(&self, code: u32) -> Option<u32> {
        let (mut before, mut found) = (0u32, None);
        for range in &self.ranges {
            if range.contains(&code) {
                found = Some(before.saturating_add(code - range.start()));
            }
            before = before.saturating_add(range.end() - range.start()).saturating_add(1);
        }
        found
    }

    /// The character at a position; past the end, the last one.
    fn at(&self, mut position: u32) -> Option<u32> {
        for range in &self.ranges {
            match position.checked_sub(range.end() - range.start()) {
                Some(beyond @ 1..) => position = beyond - 1,
                _ => return Some(range.start() + position),
            }
        }
        self.ranges.last().map(|range| *range.end())
    }
}

#[inline]
fn in_all(lists: &[CharList], code: u32) -> bool {
    lists.iter().all(|list| list.contains(code))
}

pub fn count(text: Text, lists: &[CharList]) -> Result<usize, TrError> {
    let mut count = 0;
    each_code(text, |code, _| count += usize::from(in_all(lists, code)))?;
    Ok(count)
}

pub fn delete(text: Text, lists: &[CharList]) -> Result<Vec<u8>, TrError> {
    let mut out = Vec::with_capacity(text.bytes.len());
    each_code(text, |code, bytes| {
        if !in_all(lists, code) {
            out.extend_from_slice(bytes);
        }
    })?;
    Ok(out)
}

pub fn squeeze(text: Text, lists: &[CharList]) -> Result<Vec<u8>, TrError> {
    let text = if text.charset == Charset::Ascii { Text::new(text.bytes, Charset::Byte) } else { text };
    let (mut out, mut previous) = (Vec::with_capacity(text.bytes.len()), None);
    each_code(text, |code, bytes| {
        if previous != Some(code) || !in_all(lists, code) {
            out.extend_from_slice(bytes);
        }
        previous = Some(code);
    })?;
    Ok(out)
}

/// Translates into `charset`, and says whether any character was in `from`. With `squeeze`, a run
/// of characters that translate alike becomes one.
pub fn translate(
    text: Text,
    from: &CharList,
    to: &CharList,
    squeeze: bool,
    charset: Charset,
) -> Result<(Vec<u8>, bool), TrError> {
    let (mut out, mut previous, mut touched) = (Vec::with_capacity(text.bytes.len()), None, false);
    each_code(text, |code, bytes| {
        let position = match from.negated {
            true => from.contains(code).then_some(u32::MAX),
            false => from.position(code),
        };
        let replacement = position.and_then(|position| to.at(position));
        touched |= position.is_some();
        match replacement {
            None if position.is_none() => out.extend_from_slice(bytes),
            Some(code) if !(squeeze && previous == replacement) => drop(charset.encode(code, &mut out)),
            _ => {}
        }
        previous = replacement;
    })?;
    Ok((out, touched))
}
