//! Unicode properties that Rust's `char` lacks, taken from the regexp engine's tables.

use onig::Regex;
use std::sync::LazyLock;

fn compile(pattern: &str) -> Regex {
    Regex::new(pattern).expect("a fixed pattern compiles")
}

fn matches(class: &Regex, code: u32) -> bool {
    char::from_u32(code).is_some_and(|character| class.is_match(character.encode_utf8(&mut [0; 4])))
}

/// Whether `inspect` shows the character as it is.
pub fn is_printable(code: u32) -> bool {
    static HIDDEN: LazyLock<Regex> = LazyLock::new(|| compile(r"[\p{Cn}\p{Zl}\p{Zp}]"));
    match code {
        0x20..=0x7E | 0x85 | 0xA0..=0x377 | 0x400..=0x52F | 0x4E00..=0x9FFC => true,
        ..0xA0 => false,
        _ => !matches(&HIDDEN, code),
    }
}

pub fn is_digit(code: u32) -> bool {
    static DIGIT: LazyLock<Regex> = LazyLock::new(|| compile(r"\p{Nd}"));
    char::from_u32(code).is_some_and(char::is_numeric) && matches(&DIGIT, code)
}

/// The length in bytes of the first grapheme cluster.
pub fn grapheme_len(text: &str) -> usize {
    static CLUSTER: LazyLock<Regex> = LazyLock::new(|| compile(r"\X"));
    CLUSTER.find(text).map_or(text.len(), |(_, end)| end)
}
