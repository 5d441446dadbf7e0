//! What `strip`, `chomp` and `chop` take off the ends of text.

use crate::text::Text;

const LF: u32 = b'\n' as u32;
const CR: u32 = b'\r' as u32;

#[inline]
pub fn is_space(code: u32) -> bool {
    matches!(code, 9..=13 | 32)
}

#[inline]
fn is_stripped(code: u32) -> bool {
    code == 0 || is_space(code)
}

/// The offset of the first character that `lstrip` keeps.
pub fn stripped_start(text: Text) -> usize {
    let mut start = 0;
    while let Some((_, len)) = text.charset.decode(&text.bytes[start..]).filter(|c| is_stripped(c.0)) {
        start += len;
    }
    start
}

/// The length that `rstrip` leaves.
pub fn stripped_end(text: Text) -> usize {
    if text.charset.unit() == 1 {
        return text.bytes.iter().rposition(|&byte| !is_stripped(byte.into())).map_or(0, |at| at + 1);
    }
    let mut end = text.bytes.len();
    while let Some((_, start)) = text.slice(0..end).last_char().filter(|c| is_stripped(c.0)) {
        end = start;
    }
    end
}

/// `end`, less the character before it if that is `code`.
fn without(text: Text, end: usize, code: u32) -> usize {
    text.slice(0..end).last_char().filter(|last| last.0 == code).map_or(end, |(_, start)| start)
}

/// The length without one final LF, CR LF or CR.
pub fn without_line_end(text: Text) -> usize {
    without(text, without(text, text.bytes.len(), LF), CR)
}

/// The length without every final LF and CR LF.
pub fn without_blank_lines(text: Text) -> usize {
    let mut end = text.bytes.len();
    loop {
        match without(text, end, LF) {
            shorter if shorter < end => end = without(text, shorter, CR),
            _ => return end,
        }
    }
}

/// The length without the last character, where CR LF counts as one.
pub fn chopped(text: Text) -> usize {
    match text.last_char() {
        Some((LF, start)) => without(text, start, CR),
        _ => text.char_start(text.bytes.len().saturating_sub(1)),
    }
}
