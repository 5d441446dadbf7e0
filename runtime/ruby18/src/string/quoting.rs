//! `inspect` and `dump`, which escape in octal.

use crate::kcode::Kcode;
use tu2rs_text::algorithms::inspect::short_escape;

pub fn push_octal(byte: u8, out: &mut Vec<u8>) {
    out.extend([b'\\', b'0' + (byte >> 6), b'0' + (byte >> 3 & 7), b'0' + (byte & 7)]);
}

/// Whole characters of `code` stay as they are.
pub fn quote(mut text: &[u8], code: Kcode) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len() + 2);
    out.push(b'"');
    while let [byte, rest @ ..] = text {
        if let Some(character) = text.split_off(..code.width(*byte)).filter(|character| character.len() > 1) {
            out.extend_from_slice(character);
            continue;
        }
        match (byte, short_escape((*byte).into())) {
            (_, Some(letter)) => out.extend([b'\\', letter]),
            (b'#', _) if matches!(rest.first(), Some(b'$' | b'@' | b'{')) => out.extend(b"\\#"),
            (b' '..=b'~', _) => out.push(*byte),
            _ => push_octal(*byte, &mut out),
        }
        text = rest;
    }
    out.push(b'"');
    out
}
