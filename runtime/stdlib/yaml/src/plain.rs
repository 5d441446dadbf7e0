//! What kind of value the text of a plain scalar spells, by Psych's rules.

#[derive(Debug, PartialEq)]
pub(crate) enum Plain<'a> {
    Text,
    Null,
    Boolean(bool),
    Special(f64),
    Integer,
    Float,
    /// `1:30` or `1:30:15.5`.
    Sexagesimal,
    Symbol(&'a str),
    Date([i64; 3]),
    Time(Timestamp<'a>),
}

#[derive(Debug, PartialEq)]
pub(crate) struct Timestamp<'a> {
    /// From the year to the second.
    pub fields: [i64; 6],
    pub fraction: &'a str,
    pub zone: Zone,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Zone {
    Unstated,
    Utc,
    Offset(i64),
}

pub(crate) fn classify(text: &str) -> Plain<'_> {
    let is_wordlike = |it: char| it.is_alphabetic() || "_ \t\r\n\x0b\x0c!@#$%^&*(){}<>|/\\~;=".contains(it);
    let mut characters = text.chars();
    let Some(first) = characters.next() else { return Plain::Null };
    let may_be_number = first.is_ascii_digit() || ".:-".contains(first);
    if is_wordlike(first) || (!may_be_number && characters.next().is_some_and(is_wordlike)) || text.contains('\n') {
        return word(text);
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if is_integer(unsigned) {
        Plain::Integer
    } else if is_float(unsigned) {
        Plain::Float
    } else if let Some(time) = timestamp(text) {
        Plain::Time(time)
    } else if let Some((fields @ [_, ..=12, ..=31], "")) = date(text).filter(|_| first != '-') {
        Plain::Date(fields)
    } else if unsigned.eq_ignore_ascii_case(".inf") {
        Plain::Special(if first == '-' { f64::NEG_INFINITY } else { f64::INFINITY })
    } else if text.eq_ignore_ascii_case(".nan") {
        Plain::Special(f64::NAN)
    } else if let Some(name) = text.strip_prefix(':').filter(|name| !name.is_empty()) {
        let quote = name.chars().next().filter(|it| "'\"".contains(*it));
        let quoted = quote.and_then(|quote| name[1..].rsplit_once(quote));
        Plain::Symbol(quoted.map_or(name, |(name, _)| name.strip_prefix(':').unwrap_or(name)))
    } else if is_sexagesimal(unsigned) {
        Plain::Sexagesimal
    } else {
        Plain::Text
    }
}

/// Psych matches these words line by line, so "no\n" is false too.
fn word(text: &str) -> Plain<'static> {
    let has_line = |words: &[&str]| text.split('\n').any(|line| words.iter().any(|it| it.eq_ignore_ascii_case(line)));
    if text.len() > 5 || text.split_inclusive('\n').any(|line| !line.starts_with(|it| "ytonfYTONF~".contains(it))) {
        Plain::Text
    } else if text == "~" || has_line(&["null"]) {
        Plain::Null
    } else if has_line(&["yes", "true", "on"]) {
        Plain::Boolean(true)
    } else if has_line(&["no", "false", "off"]) {
        Plain::Boolean(false)
    } else {
        Plain::Text
    }
}

fn has_only(text: &str, radix: u32, others: &str) -> bool {
    text.chars().all(|it| it.is_digit(radix) || others.contains(it))
}

fn is_integer(text: &str) -> bool {
    let is_grouped = |digits: &str, radix| !digits.is_empty() && has_only(digits, radix, "_,");
    match text.as_bytes() {
        [b'0'] => true,
        [b'0', b'b', ..] => is_grouped(&text[2..], 2),
        [b'0', b'x', ..] => is_grouped(&text[2..], 16),
        [b'0', ..] => is_grouped(&text[1..], 8),
        _ => text.split(['_', ',']).all(|group| !group.is_empty() && has_only(group, 10, "")),
    }
}

fn is_float(text: &str) -> bool {
    let Some((whole, rest)) = text.split_once('.') else { return false };
    let (fraction, exponent) = rest.split_once(['e', 'E']).unwrap_or((rest, "+0"));
    text != "."
        && !whole.starts_with(['_', ','])
        && has_only(whole, 10, "_,")
        && has_only(fraction, 10, "")
        && exponent.strip_prefix(['+', '-']).is_some_and(|digits| !digits.is_empty() && has_only(digits, 10, ""))
}

fn is_sexagesimal(text: &str) -> bool {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let Some((first, rest)) = whole.split_once(':') else { return false };
    first.starts_with(|it: char| it.is_ascii_digit())
        && has_only(first, 10, "_")
        && has_only(fraction, 10, "_")
        && rest.splitn(2, ':').all(|part| matches!(digits(part, 1, 2), Some((..60, ""))))
}

/// The number in the first `least` to `most` digits, and what follows it.
fn digits(text: &str, least: usize, most: usize) -> Option<(i64, &str)> {
    let count = text.bytes().take(most).take_while(u8::is_ascii_digit).count();
    Some((text[..count].parse().ok().filter(|_| count >= least)?, &text[count..]))
}

fn date(text: &str) -> Option<([i64; 3], &str)> {
    let (year, rest) = digits(text.strip_prefix('-').unwrap_or(text), 4, 4)?;
    let (month, rest) = digits(rest.strip_prefix('-')?, 1, 2)?;
    let (day, rest) = digits(rest.strip_prefix('-')?, 1, 2)?;
    Some(([if text.starts_with('-') { -year } else { year }, month, day], rest))
}

pub(crate) fn timestamp(text: &str) -> Option<Timestamp<'_>> {
    let ([year, month, day], rest) = date(text)?;
    let rest = rest.strip_prefix(['T', 't']).or_else(|| Some(rest.trim_ascii_start()).filter(|it| *it != rest))?;
    let (hour, rest) = digits(rest, 1, 2)?;
    let (minute, rest) = digits(rest.strip_prefix(':')?, 2, 2)?;
    let (second, rest) = digits(rest.strip_prefix(':')?, 2, 2)?;
    let (fraction, rest) = rest
        .strip_prefix('.')
        .map_or(("", rest), |rest| rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count()));
    let zone = match rest.trim_ascii_start() {
        _ if rest.is_empty() => Zone::Unstated,
        "Z" => Zone::Utc,
        offset => {
            let (hours, rest) = digits(offset.strip_prefix(['+', '-'])?, 1, 2)?;
            let minutes = match rest {
                "" | ":" => 0,
                _ => {
                    digits(rest.trim_start_matches(':'), 1 + usize::from(rest.starts_with(':')), 2)
                        .filter(|(_, after)| after.is_empty() && !rest.starts_with("::"))?
                        .0
                }
            };
            // Psych takes the sign from the hours, so it reads -00:30 as half an hour ahead.
            Zone::Offset((hours * 3600 + minutes * 60) * if offset.starts_with('-') && hours > 0 { -1 } else { 1 })
        }
    };
    Some(Timestamp { fields: [year, month, day, hour, minute, second], fraction, zone })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_is_classified_and_numbers_are_numbers() {
        let pieces =
            ["2001-12-14", " 21:59:43", "0", "7", "x", "b", "_", ",", ".", ":", "-", "+", "e", "é", "'", "Z", "\n"];
        for text in crate::event::random_texts(&pieces, 7).take(50_000) {
            let bare = text.replace(['_', ','], "");
            match classify(&text) {
                Plain::Integer if !bare.contains(['x', 'b']) => assert!(bare.parse::<i128>().is_ok(), "{text:?}"),
                Plain::Float if !bare.contains('e') => assert!(bare.parse::<f64>().is_ok(), "{text:?}"),
                Plain::Symbol(name) => assert!(text.starts_with(':') && text.contains(name)),
                _ => assert!(text.parse::<u8>().is_err() || text.starts_with(['0', '+']), "{text:?}"),
            }
        }
    }
}
