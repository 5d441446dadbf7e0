//! The texts that converted code has in quotes.

use crate::lines::literal_length;

/// Shows the text of each string literal, and of each stretch between the holes of one.
pub fn each_literal(rust: &str, visit: &mut dyn FnMut(&[u8])) {
    let mut at = 0;
    while let Some(rest) = rust.as_bytes().get(at..).filter(|rest| !rest.is_empty()) {
        let length = match literal_length(rest) {
            _ if rest.starts_with(b"//") => rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len()),
            Some(length) => {
                let text = rust.get(at..at + length).and_then(text_of).unwrap_or_default();
                text.split("{}").chain([&*text]).for_each(|piece| visit(piece.as_bytes()));
                length
            }
            None => 1,
        };
        at += length;
    }
}

fn text_of(literal: &str) -> Option<String> {
    let inside = literal.get(literal.find('"')? + 1..literal.rfind('"')?)?;
    if literal.starts_with('r') {
        return Some(inside.into());
    }
    let (mut text, mut characters) = (String::new(), inside.chars());
    while let Some(character) = characters.next() {
        text.push(match (character == '\\').then(|| characters.next()).flatten() {
            None => character,
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('u') => {
                let digits: String = characters.by_ref().skip(1).take_while(|&it| it != '}').collect();
                char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
            }
            Some(other) => other,
        });
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    #[test]
    fn reads_quoted_and_raw_texts_but_not_comments() {
        let rust = "// \"no\"\nf(\"a\\n\\u{7f}\", r#\"b\"\\\"#, \"c{}d\")";
        let mut texts = Vec::new();
        super::each_literal(rust, &mut |text| texts.push(String::from_utf8(text.to_vec()).unwrap()));
        texts.dedup();
        assert_eq!(texts, ["a\n\u{7f}", "b\"\\", "c", "d", "c{}d"]);
    }
}
