//! Undoes the mistakes that lib-ruby-parser 4.0.6 makes in escapes.

use std::borrow::Cow;

/// `parsed` as Ruby reads the text that is spelled `spelling`.
pub(super) fn escapes<'a>(parsed: &'a [u8], spelling: &[u8]) -> Cow<'a, [u8]> {
    if parsed.is_ascii() && !parsed.contains(&0) {
        return Cow::Borrowed(parsed);
    }
    let escaped = |test: fn(u8) -> bool| spelling.windows(2).any(|pair| pair[0] == b'\\' && test(pair[1]));
    let wide = escaped(|byte| !byte.is_ascii());
    let digit = escaped(|byte| matches!(byte, b'8' | b'9'));
    let control = escaped(|byte| matches!(byte, b'c' | b'C'));
    let mut bytes = Vec::with_capacity(parsed.len());
    let mut rest = parsed;
    loop {
        let skipped = match *rest {
            [] => return Cow::Owned(bytes),
            // `'\é'` has its first two bytes twice.
            [b'\\', lead @ 0xC0..=0xFF, b'\\', again, ..] if wide && lead == again => 2,
            // `"\8"` is taken for an octal escape without digits.
            [0, b'8' | b'9', ..] if digit => 1,
            // `/\cA/` is padded after its digit instead of before.
            [b'\\', b'x', hex, 0, ..] if control => {
                bytes.extend([b'\\', b'x', b'0', hex]);
                4
            }
            [byte, ..] => {
                bytes.push(byte);
                1
            }
        };
        rest = &rest[skipped..];
    }
}
