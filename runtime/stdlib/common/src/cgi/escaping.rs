//! Percent and HTML escaping of bytes.

/// How a space is written in a URL.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Space {
    Plus,
    Percent,
}

/// Which numeric character references an encoding can hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repertoire {
    Ascii,
    Latin1,
    Unicode,
}

pub(crate) fn escape_url(bytes: &[u8], space: Space) -> Vec<u8> {
    let mut escaped = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        match byte {
            b' ' if space == Space::Plus => escaped.push(b'+'),
            _ if byte.is_ascii_alphanumeric() || b"_.-~".contains(&byte) => escaped.push(byte),
            _ => escaped.extend(format!("%{byte:02X}").bytes()),
        }
    }
    escaped
}

pub(crate) fn unescape_url(mut bytes: &[u8], space: Space) -> Vec<u8> {
    let mut plain = Vec::with_capacity(bytes.len());
    while let [byte, rest @ ..] = bytes {
        if *byte == b'%' && rest.len() < 2 {
            // Ruby leaves a cut-off escape as it is, even a plus in it.
            plain.extend_from_slice(bytes);
            break;
        }
        let coded = rest.get(..2).filter(|_| *byte == b'%').and_then(|digits| number(digits, 16));
        plain.push(match coded {
            Some(code) => code as u8,
            None if *byte == b'+' && space == Space::Plus => b' ',
            None => *byte,
        });
        bytes = if coded.is_some() { &rest[2..] } else { rest };
    }
    plain
}

pub(crate) fn escape_html(bytes: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::with_capacity(bytes.len());
    for byte in bytes {
        escaped.extend_from_slice(match byte {
            b'\'' => b"&#39;",
            b'&' => b"&amp;",
            b'"' => b"&quot;",
            b'<' => b"&lt;",
            b'>' => b"&gt;",
            _ => std::slice::from_ref(byte),
        });
    }
    escaped
}

pub(crate) fn unescape_html(mut bytes: &[u8], repertoire: Repertoire) -> Vec<u8> {
    let mut plain = Vec::with_capacity(bytes.len());
    while let [byte, rest @ ..] = bytes {
        let found = if *byte == b'&' { reference(rest, repertoire) } else { None };
        match found {
            Some((code, _)) if code >= 0x80 && repertoire == Repertoire::Unicode => push_utf8(&mut plain, code),
            Some((code, _)) => plain.push(code as u8),
            None => plain.push(*byte),
        }
        bytes = &rest[found.map_or(0, |(_, length)| length)..];
    }
    plain
}

/// The character that the text after an ampersand names, and that text's length.
fn reference(text: &[u8], repertoire: Repertoire) -> Option<(u32, usize)> {
    let end = text.iter().position(|byte| !byte.is_ascii_alphanumeric() && *byte != b'#')?;
    let code = match &text[..=end] {
        b"apos;" => b'\''.into(),
        b"amp;" => b'&'.into(),
        b"quot;" => b'"'.into(),
        b"lt;" => b'<'.into(),
        b"gt;" => b'>'.into(),
        [b'#', b'x' | b'X', digits @ .., b';'] => number(digits, 16)?,
        [b'#', digits @ .., b';'] => number(digits, 10)?,
        _ => return None,
    };
    let limit = match repertoire {
        Repertoire::Ascii => 0x80,
        Repertoire::Latin1 => 0x100,
        Repertoire::Unicode => 0x10_ffff,
    };
    (code < limit).then_some((code, end + 1))
}

fn number(digits: &[u8], radix: u32) -> Option<u32> {
    digits.first()?;
    digits.iter().try_fold(0_u32, |sum, &digit| sum.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?))
}

/// Ruby writes surrogates too, which `char` cannot hold.
fn push_utf8(bytes: &mut Vec<u8>, code: u32) {
    match char::from_u32(code) {
        Some(character) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        None => bytes.extend([0xed, 0x80 | (code >> 6 & 0x3f) as u8, 0x80 | (code & 0x3f) as u8]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unescaping_undoes_escaping_and_accepts_anything() {
        let alphabet = b"%&#;xX+ 09afF<>'\"ampltg\xff\xc3";
        let mut seed = 1_u64;
        let mut next = |bound: usize| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (seed >> 33) as usize % bound
        };
        for _ in 0..20_000 {
            let text: Vec<u8> = (0..next(14)).map(|_| alphabet[next(alphabet.len())]).collect();
            for space in [Space::Plus, Space::Percent] {
                assert_eq!(unescape_url(&escape_url(&text, space), space), text);
                assert!(unescape_url(&text, space).len() <= text.len());
            }
            assert_eq!(unescape_html(&escape_html(&text), Repertoire::Unicode), text);
            assert!(unescape_html(&text, Repertoire::Unicode).len() <= text.len());
        }
    }
}
