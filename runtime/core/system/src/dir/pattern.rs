//! Shell patterns, as `File.fnmatch` and `Dir.glob` read them.

pub const NOESCAPE: i64 = 1;
pub const PATHNAME: i64 = 2;
pub const DOTMATCH: i64 = 4;
pub const CASEFOLD: i64 = 8;
pub const EXTGLOB: i64 = 16;

/// Every pattern that the braces in `pattern` stand for, in order.
pub fn expand_braces(pattern: &[u8], flags: i64) -> Vec<Vec<u8>> {
    let mut cuts = Vec::new();
    let (mut depth, mut at) = (0, 0);
    while let Some(&byte) = pattern.get(at) {
        match byte {
            b'\\' if flags & NOESCAPE == 0 => at += 1,
            b'{' => {
                if depth == 0 {
                    cuts.push(at);
                }
                depth += 1;
            }
            b',' if depth == 1 => cuts.push(at),
            b'}' if depth > 1 => depth -= 1,
            b'}' if depth == 1 => {
                cuts.push(at);
                let (before, after) = (&pattern[..cuts[0]], &pattern[at + 1..]);
                let choices = cuts.windows(2).map(|cut| &pattern[cut[0] + 1..cut[1]]);
                return choices.flat_map(|choice| expand_braces(&[before, choice, after].concat(), flags)).collect();
            }
            _ => {}
        }
        at += 1;
    }
    if depth == 0 { vec![pattern.to_vec()] } else { Vec::new() }
}

pub fn fnmatch(pattern: &[u8], path: &[u8], flags: i64) -> bool {
    if flags & EXTGLOB != 0 {
        let choices = expand_braces(pattern, flags);
        return choices.iter().any(|choice| fnmatch(choice, path, flags & !EXTGLOB));
    }
    if flags & PATHNAME == 0 {
        return matches_name(pattern, path, flags);
    }
    let names: Vec<_> = path.split(|&byte| byte == b'/').collect();
    matches_names(&segments(pattern, flags), &names, flags)
}

/// The pattern cut at its slashes. An escaped slash still separates.
pub fn segments(pattern: &[u8], flags: i64) -> Vec<&[u8]> {
    let mut parts: Vec<_> = pattern.split(|&byte| byte == b'/').collect();
    let last = parts.len() - 1;
    for part in &mut parts[..last] {
        let backslashes = part.iter().rev().take_while(|&&byte| byte == b'\\').count();
        if flags & NOESCAPE == 0 && backslashes % 2 == 1 {
            *part = &part[..part.len() - 1];
        }
    }
    parts
}

fn matches_names(patterns: &[&[u8]], names: &[&[u8]], flags: i64) -> bool {
    match (patterns, names) {
        ([], []) => true,
        ([b"**", rest @ ..], [name, deeper @ ..]) if !rest.is_empty() => {
            matches_names(rest, names, flags) || (!is_hidden(name, flags) && matches_names(patterns, deeper, flags))
        }
        ([pattern, rest @ ..], [name, deeper @ ..]) => {
            matches_name(pattern, name, flags) && matches_names(rest, deeper, flags)
        }
        _ => false,
    }
}

pub fn is_hidden(name: &[u8], flags: i64) -> bool {
    flags & DOTMATCH == 0 && name.first() == Some(&b'.')
}

/// The name that a pattern without wildcards stands for.
pub fn literal(pattern: &[u8], flags: i64) -> Option<Vec<u8>> {
    let mut name = Vec::with_capacity(pattern.len());
    let mut bytes = pattern.iter();
    while let Some(&byte) = bytes.next() {
        match byte {
            b'*' | b'?' | b'[' => return None,
            b'\\' if flags & NOESCAPE == 0 => name.extend(bytes.next()),
            _ => name.push(byte),
        }
    }
    Some(name)
}

pub fn matches_name(mut pattern: &[u8], mut name: &[u8], flags: i64) -> bool {
    if is_hidden(name, flags) && unescaped(pattern, flags).first() != Some(&b'.') {
        return false;
    }
    // Only the latest star ever has to take more, which keeps matching quadratic at worst.
    let mut after_star = None;
    loop {
        if let [b'*', rest @ ..] = pattern {
            pattern = rest;
            after_star = Some((pattern, name));
            continue;
        }
        let Some((character, name_rest)) = next_character(name) else {
            return pattern.is_empty();
        };
        if let Some(pattern_rest) = match_character(pattern, character, flags) {
            (pattern, name) = (pattern_rest, name_rest);
            continue;
        }
        let Some((retry, start)) = after_star else { return false };
        (pattern, name) = (retry, next_character(start).map_or(&[][..], |next| next.1));
        after_star = Some((pattern, name));
    }
}

fn unescaped(pattern: &[u8], flags: i64) -> &[u8] {
    match pattern {
        [b'\\', rest @ ..] if flags & NOESCAPE == 0 && !rest.is_empty() => rest,
        _ => pattern,
    }
}

/// A UTF-8 character, or one byte where the text is not UTF-8.
fn next_character(text: &[u8]) -> Option<(char, &[u8])> {
    let chunk = text[..text.len().min(4)].utf8_chunks().next()?;
    Some(match chunk.valid().chars().next() {
        Some(character) => (character, &text[character.len_utf8()..]),
        None => (char::from(text[0]), &text[1..]),
    })
}

fn in_range(low: char, high: char, character: char, flags: i64) -> bool {
    let within = |low, high, character| character == low || character == high || (low..=high).contains(&character);
    let upper = |character: char| character.to_ascii_uppercase();
    within(low, high, character) || (flags & CASEFOLD != 0 && within(upper(low), upper(high), upper(character)))
}

/// What is left of the pattern once its first element has matched `character`.
fn match_character(pattern: &[u8], character: char, flags: i64) -> Option<&[u8]> {
    match pattern {
        [b'?', rest @ ..] => Some(rest),
        [b'[', b'!' | b'^', set @ ..] => match_set(set, character, flags).filter(|found| !found.0).map(|found| found.1),
        [b'[', set @ ..] => match_set(set, character, flags).filter(|found| found.0).map(|found| found.1),
        _ => {
            let (wanted, rest) = next_character(unescaped(pattern, flags))?;
            in_range(wanted, wanted, character, flags).then_some(rest)
        }
    }
}

fn match_set(mut set: &[u8], character: char, flags: i64) -> Option<(bool, &[u8])> {
    let mut found = false;
    while *set.first()? != b']' {
        let (low, rest) = next_character(unescaped(set, flags))?;
        let high;
        (high, set) = match rest {
            [b'-', end @ ..] if end.first() != Some(&b']') => next_character(unescaped(end, flags))?,
            _ => (low, rest),
        };
        found |= in_range(low, high, character, flags);
    }
    Some((found, &set[1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_nest() {
        assert_eq!(expand_braces(b"a{b,c{d,}}", 0), [&b"ab"[..], b"acd", b"ac"]);
    }

    #[test]
    fn wildcards_cross_slashes_unless_told_not_to() {
        assert!(fnmatch(b"*.[a-r]?", b"lib/a.rb", 0));
        assert!(!fnmatch(b"*.rb", b"lib/a.rb", PATHNAME));
        assert!(fnmatch(b"**/*.rb", b"lib/x/a.rb", PATHNAME));
        assert!(!fnmatch(b"**/*.rb", b"lib/.x/a.rb", PATHNAME));
    }
}
