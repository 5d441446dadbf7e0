//! Ruby text as Rust literals and comments, in which it can only ever be text.

use std::fmt::Write;

/// A Rust string literal that holds exactly `text`.
pub fn string_literal(text: &str) -> String {
    let escapes = text.bytes().filter(|byte| b"\\\"".contains(byte)).count();
    if escapes > 0 && !text.contains("\"#") && text.chars().all(is_visible) {
        let fence = if text.contains('"') { "#" } else { "" };
        return format!("r{fence}\"{text}\"{fence}");
    }
    let mut literal = String::with_capacity(text.len() + 2);
    literal.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => literal.extend(['\\', character]),
            _ if is_visible(character) => literal.push(character),
            _ => literal.extend(character.escape_default()),
        }
    }
    literal.push('"');
    literal
}

/// A Rust byte string literal that holds exactly `bytes`.
pub(crate) fn bytes_literal(bytes: &[u8]) -> String {
    let mut literal = String::from("b\"");
    for &byte in bytes {
        match byte {
            b'\'' => literal.push('\''),
            _ => write!(literal, "{}", byte.escape_ascii()).expect("a String takes any text"),
        }
    }
    literal + "\""
}

/// What follows `//` or `///`. rustc refuses a carriage return or a change of direction there.
pub(crate) fn comment_text(ruby: &str) -> String {
    let ruby = ruby.trim_end();
    let mut text = String::with_capacity(ruby.len() + 1);
    // Without the space, a first `/` or `!` would change the kind of comment.
    if !ruby.is_empty() && !ruby.starts_with(' ') {
        text.push(' ');
    }
    for character in ruby.chars() {
        match character {
            '\t' => text.push_str("    "),
            _ if is_visible(character) => text.push(character),
            _ => text.extend(character.escape_default()),
        }
    }
    text
}

/// Whether the lines can be a doc comment. Markdown could find code in others, which rustdoc would run as
/// a test, or a list or quotation that clippy wants indented otherwise.
pub(crate) fn suits_docs(lines: &[String]) -> bool {
    let is_prose = |line: &String| {
        let text = line.trim_start();
        let after_number = text.trim_start_matches(|it: char| it.is_ascii_digit());
        let starts_item = text.starts_with(['-', '*', '+', '>'])
            || text.starts_with('[') && text.contains("]:")
            || after_number.len() < text.len() && after_number.starts_with(['.', ')']);
        !starts_item && ["    ", "```", "~~~"].iter().all(|code| !line.contains(code))
    };
    lines.iter().all(is_prose) && lines.iter().any(|line| !line.is_empty())
}

/// Whether a reader sees the character for what it is.
fn is_visible(character: char) -> bool {
    if character.is_ascii() {
        return !character.is_ascii_control();
    }
    character.escape_debug().len() == 1 || character.is_alphabetic()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_are_raw_only_when_all_is_visible() {
        assert_eq!(string_literal(r"\d+"), r#"r"\d+""#);
        assert_eq!(string_literal("\"#\\"), r##""\"#\\""##);
        assert_eq!(string_literal("é\r\u{202e}"), r#""é\r\u{202e}""#);
        assert_eq!(bytes_literal(b"'\"\xff"), r#"b"'\"\xff""#);
    }

    #[test]
    fn only_prose_suits_docs() {
        let suits = |line: &str| suits_docs(&[line.to_owned()]);
        assert!(suits(" 2 parcels - or 3."));
        assert!(![" ```", "     code", " * item", " 1. item", ""].into_iter().any(suits));
    }
}
