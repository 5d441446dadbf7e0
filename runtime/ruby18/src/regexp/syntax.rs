//! Spells a Ruby 1.8 pattern so that the later engine reads it the same way.

/// Letters whose escapes came later, and in 1.8 stand for themselves.
const PLAIN_LETTERS: &[u8] = b"gHhKkOPpRuXY";

/// `\w`, `\W`, `\s` or `\S` as a class. Any character beyond ASCII is a word's, and a vertical tab
/// is no space.
fn shorthand(letter: u8, is_multibyte: bool) -> Option<&'static [u8]> {
    Some(match letter {
        b'w' if is_multibyte => br"[\w[^\x00-\x7f]]",
        b'W' if is_multibyte => br"[\W&&[\x00-\x7f]]",
        b's' => br"[\x20\t\n\f\r]",
        b'S' => br"[^\x20\t\n\f\r]",
        _ => return None,
    })
}

/// The length of a leading `[:name:]`.
fn named_class(text: &[u8]) -> Option<usize> {
    let name = text.strip_prefix(b"[:")?.iter().take_while(|byte| byte.is_ascii_lowercase()).count();
    text[2 + name..].starts_with(b":]").then_some(name + 4)
}

/// The options that `text`, which follows a `(?`, turns on and off.
fn option_letters(text: &[u8]) -> &[u8] {
    &text[..text.iter().take_while(|byte| b"imx-".contains(byte)).count()]
}

/// `is_multibyte` says that the regexp will read characters of several bytes.
pub fn respell(source: &[u8], is_multibyte: bool, is_extended: bool) -> Result<Vec<u8>, &'static str> {
    // Whether `#` begins a comment in each open group, the innermost last.
    let mut extended = vec![is_extended];
    let mut out = Vec::with_capacity(source.len());
    // Where the members of the open class begin.
    let mut members: Option<usize> = None;
    let mut at = 0;
    while at < source.len() {
        let rest = &source[at..];
        let mut length = 1;
        match (rest, members) {
            ([b'\\', letter, after @ ..], _) => {
                length = 2;
                match shorthand(*letter, is_multibyte) {
                    Some(class) => {
                        out.extend_from_slice(class);
                        if members.is_some() && after.starts_with(b"-") {
                            out.push(b'\\');
                        }
                    }
                    None if PLAIN_LETTERS.contains(letter) => out.push(*letter),
                    None => out.extend_from_slice(&rest[..2]),
                }
            }
            ([b'(', b'?', kind, ..], None) if !b":=!>#imx-)".contains(kind) => return Err("undefined (?...) sequence"),
            ([b'(', b'?', b'#', ..], None) => {
                length = rest.iter().position(|&byte| byte == b')').map_or(rest.len(), |end| end + 1);
                out.extend_from_slice(&rest[..length]);
            }
            ([b'(', after @ ..], None) => {
                let letters = after.strip_prefix(b"?").map_or(&[][..], option_letters);
                let mut is_on = extended.last() == Some(&true);
                if let Some(x) = letters.iter().position(|&letter| letter == b'x') {
                    is_on = !letters[..x].contains(&b'-');
                }
                // `(?x)` holds for the rest of the enclosing group.
                if let (Some(b')'), Some(enclosing)) = (after.get(letters.len() + 1), extended.last_mut()) {
                    *enclosing = is_on;
                }
                extended.push(is_on);
                out.push(b'(');
            }
            ([b')', ..], None) => {
                extended.truncate(extended.len().max(2) - 1);
                out.push(b')');
            }
            ([b'#', ..], None) if extended.last() == Some(&true) => {
                length = rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len());
                out.extend_from_slice(&rest[..length]);
            }
            ([b'*' | b'+' | b'?', b'?', ..], None) => {
                length = 2;
                out.extend_from_slice(&rest[..2]);
            }
            ([b'*' | b'+' | b'?', b'*' | b'+', ..], None) => return Err("nested *?+ in regexp"),
            ([b'[', after @ ..], None) => {
                length += usize::from(after.starts_with(b"^"));
                members = Some(at + length);
                out.extend_from_slice(&rest[..length]);
            }
            ([b'[', ..], Some(_)) if named_class(rest).is_some() => {
                length = named_class(rest).unwrap_or(1);
                out.extend_from_slice(&rest[..length]);
            }
            ([b']', ..], Some(start)) if at > start => {
                members = None;
                out.push(b']');
            }
            // Classes neither nest nor intersect.
            ([special @ (b'[' | b']' | b'&'), ..], Some(_)) => out.extend([b'\\', *special]),
            _ => out.push(rest[0]),
        }
        at += length;
    }
    Ok(out)
}

#[cfg(test)]
mod tests {
    use super::respell;

    #[test]
    fn what_came_later_is_made_literal() {
        assert_eq!(respell(br"[^[\]a&&[:digit:]]\h", false, false).unwrap(), br"[^\[\]a\&\&[:digit:]]h");
        assert_eq!(respell(br"[]a]\\h", false, false).unwrap(), br"[\]a]\\h");
    }
}
