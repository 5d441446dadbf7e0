//! A regexp's source as text: quoting it, and showing it between slashes or in a group.

use super::program::{EXTENDED, IGNORECASE, MULTILINE};
use crate::algorithms::inspect::{push_escaped, push_hex_bytes};
use crate::text::Text;

const OPTION_LETTERS: [(u8, u8); 3] = [(MULTILINE, b'm'), (IGNORECASE, b'i'), (EXTENDED, b'x')];

pub fn option_letters(options: u8) -> impl Iterator<Item = u8> {
    OPTION_LETTERS.into_iter().filter(move |(bit, _)| options & bit != 0).map(|(_, letter)| letter)
}

/// `Regexp.escape`.
pub fn quote(text: Text) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.bytes.len());
    for character in text.chars() {
        let escaped = match text.charset.decode(character) {
            Some((code @ 9..=13, _)) => Some(b"tnvfr"[code as usize - 9]),
            Some((code @ ..0x80, _)) => Some(code as u8).filter(|byte| b"[]{}()|-*.\\?+^$# ".contains(byte)),
            _ => None,
        };
        match escaped {
            Some(letter) => out.extend_from_slice(&text.charset.widen(&[b'\\', letter])),
            None => out.extend_from_slice(character),
        }
    }
    out
}

/// What becomes of characters beyond ASCII when a source is shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Foreign {
    Kept,
    /// Escaped only if something else in the source needs an escape too.
    Readable,
    Escaped,
}

/// Appends a source with its slashes and control characters escaped.
pub fn push_shown(source: Text, foreign: Foreign, out: &mut Vec<u8>) {
    let (charset, mut after_backslash) = (source.charset, false);
    let is_plain = |byte: &u8| *byte != b'/' && !byte.is_ascii_control();
    let keeps_foreign = match foreign {
        Foreign::Readable => source.bytes.iter().all(is_plain),
        _ => foreign == Foreign::Kept,
    };
    for character in source.chars() {
        let code = charset.decode(character).map(|(code, _)| code);
        match code {
            Some(code @ ..0x80) if after_backslash => out.push(code as u8),
            Some(0x2F) => out.extend(b"\\/"),
            Some(code @ (9..=13 | 0x20..=0x7E)) => out.push(code as u8),
            Some(code @ ..0x80) => push_hex_bytes(&[code as u8], out),
            Some(_) if keeps_foreign || after_backslash => out.extend_from_slice(character),
            Some(code) => push_escaped(code, charset.is_unicode(), out),
            None => push_hex_bytes(character, out),
        }
        after_backslash = !after_backslash && code == Some(0x5C);
    }
}

/// Reads `(?on-off` from the start of a source, and returns the options after it with the rest.
fn leading_options(source: &[u8], mut options: u8) -> Option<(u8, &[u8])> {
    let mut rest = source.strip_prefix(b"(?").filter(|rest| rest.len() >= 2)?;
    let mut on = true;
    while let [letter, after @ ..] = rest {
        match OPTION_LETTERS.iter().find(|(_, known)| known == letter) {
            Some((bit, _)) if on => options |= bit,
            Some((bit, _)) => options &= !bit,
            None if *letter == b'-' && on => on = false,
            None => break,
        }
        rest = after;
    }
    Some((options, rest))
}

/// Takes off an option group that spans the whole source, so that `to_s` does not nest them.
/// `compiles` tells whether what lies inside stands alone, as in `(?i:a)` but not `(?i:a)(b)`.
pub fn unwrap_options(source: &[u8], options: u8, compiles: impl Fn(&[u8], u8) -> bool) -> (&[u8], u8) {
    let (mut rest, mut current) = (source, options);
    while let Some((changed, after)) = leading_options(rest, current) {
        match after {
            [b')', after @ ..] => (rest, current) = (after, changed),
            [b':', inner @ .., b')'] if compiles(inner, changed) => return (inner, changed),
            _ => return (source, options),
        }
    }
    (rest, current)
}
