//! Finds the commonest faults of a regexp literal, for which Ruby refuses its whole file.

/// Whether brackets do not pair, a repeat has nothing before it, or a range runs backwards. Only the runtime's engine
/// knows for sure, so a sound pattern may be suspected.
pub(crate) fn looks_broken(pattern: &[u8], is_extended: bool) -> bool {
    let (mut groups, mut classes, mut at, mut is_at_start) = (0, 0, 0, true);
    while let Some(rest @ [byte, ..]) = pattern.get(at..) {
        let through = |end: u8| rest.iter().position(|&it| it == end).map_or(rest.len(), |index| index + 1);
        at += match rest {
            [b'\\', b'x', a, b, ..] if a.is_ascii_hexdigit() && b.is_ascii_hexdigit() => 4,
            [b'\\', b'u' | b'0'..=b'9', after @ ..] => 2 + after.iter().take_while(|it| it.is_ascii_hexdigit()).count(),
            [b'\\', ..] => 2,
            [b'[', b']', ..] | [b'[', b'^', b']', ..] => {
                classes += 1;
                through(b']')
            }
            [from, b'-', to, ..]
                if classes > 0 && from.is_ascii_alphanumeric() && to.is_ascii_alphanumeric() && from > to =>
            {
                return true;
            }
            [b'[' | b']', ..] => {
                classes = (classes + if *byte == b'[' { 1 } else { -1 }).max(0);
                1
            }
            _ if classes > 0 => 1,
            [b'#', ..] if is_extended => through(b'\n'),
            [b'(', b'?', b'#', ..] => through(b')'),
            [b'*' | b'+' | b'?', ..] if is_at_start => return true,
            [b')', ..] if groups == 0 => return true,
            [b'(' | b')', ..] => {
                groups += if *byte == b'(' { 1 } else { -1 };
                if rest.starts_with(b"(?") { 2 } else { 1 }
            }
            _ => 1,
        };
        is_at_start = classes == 0 && matches!(byte, b'(' | b'|') && !rest.starts_with(b"(?");
    }
    groups > 0 || classes > 0
}

#[cfg(test)]
mod tests {
    use super::looks_broken;

    #[test]
    fn suspects_what_ruby_refuses() {
        for pattern in ["(", "a)", "[a", "*a", "(+)", "a|?", "[z-a]"] {
            assert!(looks_broken(pattern.as_bytes(), false), "{pattern}");
        }
    }

    #[test]
    fn passes_sound_patterns() {
        for pattern in
            [r"\(", "[(]", "[]]", "(?:a)+", "[[:alpha:]-]", r"[\x7f-\xff]", "a]", "(?#(x)", r"[\u00e0-\u0100]"]
        {
            assert!(!looks_broken(pattern.as_bytes(), false), "{pattern}");
        }
        assert!(!looks_broken(b"a # (\n", true));
    }
}
