//! Reading and writing JSON's strings, numbers and comments, as bytes.

/// The end of the blanks and comments at `at`, or where a comment goes wrong.
pub(crate) fn skip_blanks(text: &[u8], mut at: usize) -> Result<usize, usize> {
    loop {
        let rest = &text[at..];
        at += match rest {
            [b' ' | b'\t' | b'\r' | b'\n', ..] => 1,
            [b'/', b'/', ..] => rest.iter().position(|&byte| byte == b'\n').ok_or(text.len())? + 1,
            [b'/', b'*', body @ ..] => body.windows(2).position(|pair| pair == b"*/").ok_or(text.len())? + 4,
            [b'/', ..] => return Err(at + 1),
            _ => return Ok(at),
        };
    }
}

pub(crate) enum Number {
    Integer,
    Decimal,
}

/// The kind and length of the number that `text` starts with. A malformed fraction leaves the
/// integer before it, so the error is reported at the point.
pub(crate) fn number(text: &[u8]) -> Option<(Number, usize)> {
    let digits = |from: usize| {
        let count = text.get(from..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(from + count)
    };
    let sign = usize::from(text.first() == Some(&b'-'));
    let whole = digits(sign).filter(|&end| end == sign + 1 || text[sign] != b'0')?;
    let decimal = || {
        let mut end = if text.get(whole) == Some(&b'.') { digits(whole + 1)? } else { whole };
        if let Some(b'e' | b'E') = text.get(end) {
            end = digits(end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-'))))?;
        }
        (end > whole && !matches!(text.get(end), Some(b'e' | b'E' | b'.' | b'-'))).then_some(end)
    };
    Some(decimal().map_or((Number::Integer, whole), |end| (Number::Decimal, end)))
}

/// The offset of the quote that closes the string whose contents `text` starts with.
pub(crate) fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += match &text[at..] {
            [b'"', ..] => return Some(at),
            [] | [0..0x20, ..] | [b'\\'] | [b'\\', 0..0x20, ..] => return None,
            [b'\\', b'u', digits @ ..] => code_unit(digits).map(|_| 6)?,
            [b'\\', ..] => 2,
            _ => 1,
        };
    }
}

fn code_unit(digits: &[u8]) -> Option<u32> {
    digits.get(..4)?.iter().try_fold(0, |sum, &digit| Some(sum << 4 | char::from(digit).to_digit(16)?))
}

/// The bytes of well-formed string contents, or the offset of half a surrogate pair.
pub(crate) fn unescape(text: &[u8]) -> Result<Vec<u8>, usize> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some(at) = rest.iter().position(|&byte| byte == b'\\') {
        bytes.extend_from_slice(&rest[..at]);
        let escape = &rest[at..];
        rest = escape.get(2..).unwrap_or_default();
        match escape.get(1) {
            Some(b'b') => bytes.push(8),
            Some(b'f') => bytes.push(12),
            Some(b'n') => bytes.push(b'\n'),
            Some(b'r') => bytes.push(b'\r'),
            Some(b't') => bytes.push(b'\t'),
            Some(b'u') => {
                let incomplete = text.len() - escape.len();
                let mut code = code_unit(rest).ok_or(incomplete)?;
                rest = &rest[4..];
                if (0xd800..0xdc00).contains(&code) {
                    (code, rest) = match rest {
                        _ if rest.len() < 6 => return Err(incomplete),
                        [b'\\', b'u', digits @ ..] => {
                            let low = code_unit(digits).ok_or(incomplete)?;
                            (0x10000 + ((code & 0x3ff) << 10 | low & 0x3ff), &digits[4..])
                        }
                        _ => (b'?'.into(), &rest[1..]),
                    };
                }
                match char::from_u32(code) {
                    Some(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                    None => bytes.extend([0xed, 0x80 | (code >> 6 & 0x3f) as u8, 0x80 | (code & 0x3f) as u8]),
                }
            }
            other => bytes.extend(other),
        }
    }
    bytes.extend_from_slice(rest);
    Ok(bytes)
}

/// Appends `bytes` as a JSON string, or says why they are not UTF-8.
pub(crate) fn quote(bytes: &[u8], ascii_only: bool, escape_slash: bool, out: &mut Vec<u8>) -> Result<(), &'static str> {
    let text = str::from_utf8(bytes).map_err(|error| {
        let broken = &bytes[error.valid_up_to()..];
        if broken[0].leading_ones().min(6) as usize > broken.len() {
            "partial character in source, but hit end"
        } else {
            "source sequence is illegal/malformed utf-8"
        }
    })?;
    out.push(b'"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend([b'\\', character as u8]),
            '/' if escape_slash => out.extend(b"\\/"),
            ' '..='\x7f' => out.push(character as u8),
            '\x08' => out.extend(b"\\b"),
            '\x0c' => out.extend(b"\\f"),
            '\n' => out.extend(b"\\n"),
            '\r' => out.extend(b"\\r"),
            '\t' => out.extend(b"\\t"),
            '\u{80}'.. if !ascii_only => out.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            _ => {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    out.extend(format!("\\u{unit:04x}").bytes());
                }
            }
        }
    }
    out.push(b'"');
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_texts() -> impl Iterator<Item = String> {
        let pieces = ["\\", "\"", "\\u", "d83d", "de00", "0", "1", "-", ".", "e", "+", "/", "*", "\n", " ", "é", "😀"];
        let mut seed = 7_u64;
        let mut next = move |bound: usize| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (seed >> 33) as usize % bound
        };
        (0..30_000).map(move |_| (0..next(10)).map(|_| pieces[next(pieces.len())]).collect())
    }

    #[test]
    fn quoted_text_reads_back() {
        for (index, text) in random_texts().enumerate() {
            let mut quoted = Vec::new();
            quote(text.as_bytes(), index % 2 == 0, index % 3 == 0, &mut quoted).unwrap();
            assert_eq!(closing_quote(&quoted[1..]), Some(quoted.len() - 2), "{text:?}");
            assert_eq!(unescape(&quoted[1..quoted.len() - 1]).unwrap(), text.as_bytes());
        }
    }

    #[test]
    fn scanners_stay_inside_any_text() {
        for text in random_texts() {
            let bytes = text.as_bytes();
            assert!(skip_blanks(bytes, 0).unwrap_or_else(|at| at) <= bytes.len());
            if let Some((_, length)) = number(bytes) {
                assert!(text[..length].parse::<f64>().is_ok(), "{text:?}");
            }
            if let Some(end) = closing_quote(bytes) {
                assert!(unescape(&bytes[..end]).map_or_else(|at| at, |plain| plain.len()) <= end);
            }
        }
    }
}
