//! `String#succ`: counting in letters and digits, with a carry.

use super::unicode;
use crate::charset::Charset;
use crate::text::Text;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Digit,
    Letter,
}

fn kind_of(code: u32, charset: Charset) -> Option<Kind> {
    let character = char::from_u32(code).filter(|c| c.is_ascii() || charset.is_unicode())?;
    if character.is_ascii_digit() || (!character.is_ascii() && unicode::is_digit(code)) {
        Some(Kind::Digit)
    } else {
        character.is_alphabetic().then_some(Kind::Letter)
    }
}

fn encoded(code: u32, charset: Charset) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    charset.encode(code, &mut bytes).then_some(bytes)
}

/// One character of the text being counted up. Broken bytes have no code.
struct Place {
    code: Option<u32>,
    offset: usize,
    len: usize,
}

/// The next letter or digit, and the carry if its run of the alphabet wrapped round.
fn next_alphanumeric(code: u32, len: usize, charset: Charset) -> Option<(u32, Option<u32>)> {
    let kind = kind_of(code, charset)?;
    let same_kind = |other: u32| {
        kind_of(other, charset) == Some(kind)
            && (other < 0x80 || encoded(other, charset).is_some_and(|bytes| bytes.len() == len))
    };
    // Alphabets have holes of one character, such as × among the Latin-1 capitals.
    if let Some(next) = (code + 1..=code + 2).find(|&next| same_kind(next)) {
        return Some((next, None));
    }
    let first = (0..code).rev().take_while(|&earlier| same_kind(earlier)).last()?;
    Some((first, Some(first + u32::from(kind == Kind::Digit))))
}

/// The next character of the same length, and whether it wrapped round to the first.
fn next_character(code: u32, len: usize, charset: Charset) -> (u32, bool) {
    let fits = |other: &u32| encoded(*other, charset).is_some_and(|bytes| bytes.len() == len);
    let (first, last) = match (charset, len) {
        (Charset::Byte, _) => (0, 0xFF),
        (Charset::Utf8, 1) => (0, 0x7F),
        (Charset::Utf8, 2) => (0x80, 0x7FF),
        _ if charset.is_unicode() => (0, 0x10_FFFF),
        _ => (if len == 1 { 0 } else { 0x81 << (8 * (len - 1)) }, u32::MAX >> (32 - 8 * len)),
    };
    match (code.saturating_add(1)..=last).find(fits) {
        Some(next) => (next, false),
        None => ((first..=last).find(fits).unwrap_or(code), true),
    }
}

pub fn succ(text: Text) -> Vec<u8> {
    let charset = text.charset;
    let mut out = text.bytes.to_vec();
    if let Some(last @ (b'0'..=b'8' | b'a'..=b'y' | b'A'..=b'Y')) = out.last_mut()
        && charset.keeps_ascii_apart()
    {
        *last += 1;
        return out;
    }
    let mut offset = 0;
    let places: Vec<Place> = text
        .chars()
        .map(|bytes| {
            offset += bytes.len();
            let code = charset.decode(bytes).map(|(code, _)| code);
            Place { code, offset: offset - bytes.len(), len: bytes.len() }
        })
        .collect();
    let mut put = |offset: usize, len: usize, code: u32| {
        out.splice(offset..offset + len, encoded(code, charset).unwrap_or_default());
    };
    let pending =
        count_alphanumerics(&places, charset, &mut put).unwrap_or_else(|| count_characters(&places, charset, &mut put));
    if let Some((offset, code)) = pending {
        put(offset, 0, code);
    }
    out
}

/// A character still to be inserted, and where.
type Carry = Option<(usize, u32)>;
type Put<'a> = &'a mut dyn FnMut(usize, usize, u32);

/// Counts up the letters and digits. None if the text has neither.
fn count_alphanumerics(places: &[Place], charset: Charset, put: Put) -> Option<Carry> {
    let (mut carry, mut carried_kind, mut gap) = (None, None, false);
    for place in places.iter().rev() {
        let Some(code) = place.code else { continue };
        let ascii_kind = kind_of(code, charset).filter(|_| code < 0x80);
        // A carry crosses punctuation only between two letters or two digits: "1.9" but not "a.9".
        if gap && ascii_kind.is_some() && carried_kind.is_some() && ascii_kind != carried_kind {
            break;
        }
        let next = next_alphanumeric(code, place.len, charset);
        gap = next.is_none();
        let Some((next, wrapped)) = next else { continue };
        put(place.offset, place.len, next);
        let Some(wrapped) = wrapped else { return Some(None) };
        carry = Some((place.offset, wrapped));
        carried_kind = ascii_kind;
    }
    carry.map(Some)
}

fn count_characters(places: &[Place], charset: Charset, put: Put) -> Carry {
    let mut carry = places.first().map(|_| (0, 1));
    for place in places.iter().rev() {
        let Some(code) = place.code else { continue };
        let (next, wrapped) = next_character(code, place.len, charset);
        put(place.offset, place.len, next);
        if !wrapped {
            return None;
        }
        carry = Some((place.offset, 1));
    }
    carry
}
