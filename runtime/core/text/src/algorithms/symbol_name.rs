//! Which symbols can be written without quotes.

const OPERATORS: &[&str] = &[
    "+", "-", "*", "/", "%", "**", "+@", "-@", "~", "!", "!=", "!~", "==", "===", "=~", "<", "<=", "<=>", "<<", ">",
    ">=", ">>", "&", "|", "^", "`", "[]", "[]=",
];

fn is_word_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii()
}

fn is_identifier(name: &[u8]) -> bool {
    name.first().is_some_and(|first| !first.is_ascii_digit()) && name.iter().all(is_word_byte)
}

/// Whether `:name` is a symbol literal.
pub fn is_plain(name: &[u8]) -> bool {
    match name {
        [b'$', special] if b"~*$?!@/\\;,.=:<>\"&`'+0".contains(special) => true,
        [b'$', b'-', option] => is_word_byte(option),
        [b'$', b'1'..=b'9', digits @ ..] => digits.iter().all(u8::is_ascii_digit),
        [b'@', b'@', rest @ ..] | [b'@' | b'$', rest @ ..] => is_identifier(rest),
        [rest @ .., b'?' | b'!' | b'='] if is_identifier(rest) => true,
        _ => is_identifier(name) || OPERATORS.iter().any(|operator| operator.as_bytes() == name),
    }
}
