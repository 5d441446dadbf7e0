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

/// The lines of a doc comment. Text in which Markdown could find code is fenced as plain text,
/// since rustdoc would run it as a test.
pub(crate) fn doc_lines(mut lines: Vec<String>) -> Vec<String> {
    let could_be_code = |line: &String| line.contains("    ") || line.contains("```") || line.contains("~~~");
    if lines.iter().any(could_be_code) {
        let runs = lines.iter().flat_map(|line| line.split(|c| c != '`'));
        let fence = "`".repeat(runs.map(str::len).max().unwrap_or(0).max(2) + 1);
        lines.insert(0, format!(" {fence}text"));
        lines.push(format!(" {fence}"));
    }
    lines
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
    fn a_fence_is_longer_than_any_inside_it() {
        let lines = doc_lines(vec![" ````".to_owned()]);
        assert_eq!(lines, [" `````text", " ````", " `````"]);
    }
}
