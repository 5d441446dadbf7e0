//! `String#inspect`.

use super::unicode;
use crate::text::Text;
use std::io::Write;

/// The letter after the backslash for a character that has a short escape.
pub fn short_escape(code: u32) -> Option<u8> {
    Some(match u8::try_from(code).ok()? {
        byte @ (b'"' | b'\\') => byte,
        b'\n' => b'n',
        b'\r' => b'r',
        b'\t' => b't',
        0x0C => b'f',
        0x0B => b'v',
        0x08 => b'b',
        0x07 => b'a',
        0x1B => b'e',
        _ => return None,
    })
}

pub fn push_hex_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    for byte in bytes {
        let _ = write!(out, "\\x{byte:02X}");
    }
}

/// Appends the numeric escape of a character.
pub fn push_escaped(code: u32, unicode: bool, out: &mut Vec<u8>) {
    let _ = match code {
        0x10000.. if unicode => write!(out, "\\u{{{code:X}}}"),
        _ if unicode => write!(out, "\\u{code:04X}"),
        0x100.. => write!(out, "\\x{{{code:X}}}"),
        _ => write!(out, "\\x{code:02X}"),
    };
}

/// Whether a character beyond ASCII can be shown to a reader who uses its encoding.
pub fn is_printable(code: u32, unicode: bool) -> bool {
    if unicode { unicode::is_printable(code) } else { code >= 0xA0 }
}

/// Quotes text. `readable` says that the result has the text's own encoding, so that printable
/// characters beyond ASCII can stay as they are.
pub fn inspect(text: Text, readable: bool) -> Vec<u8> {
    let (charset, unicode) = (text.charset, text.charset.is_unicode());
    let mut out = Vec::with_capacity(text.bytes.len() + 2);
    out.push(b'"');
    let mut rest = text.bytes;
    while !rest.is_empty() {
        let decoded = charset.decode(rest);
        let bytes;
        (bytes, rest) = rest.split_at(decoded.map_or_else(|| charset.char_len(rest), |(_, len)| len));
        let Some((code, _)) = decoded else {
            push_hex_bytes(bytes, &mut out);
            continue;
        };
        match (code, short_escape(code)) {
            (_, Some(letter)) => out.extend([b'\\', letter]),
            (0x23, _) if matches!(charset.decode(rest), Some((0x24 | 0x40 | 0x7B, _))) => out.extend(b"\\#"),
            (0x20..=0x7E, _) => out.push(code as u8),
            (0x80.., _) if readable && is_printable(code, unicode) => out.extend_from_slice(bytes),
            _ => push_escaped(code, unicode, &mut out),
        }
    }
    out.push(b'"');
    out
}
