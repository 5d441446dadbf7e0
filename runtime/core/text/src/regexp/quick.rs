//! A small backtracking matcher for the patterns that most code writes.
//!
//! Oniguruma spends longer setting up a search than matching a short text, and compiles slowly. This engine takes
//! only patterns whose meaning is plain, and gives up on a search that backtracks much. Oniguruma does the rest.

mod search;
mod set;
mod steps;
mod syntax;

pub use search::TooSlow;
pub use steps::Quick;

#[cfg(test)]
mod tests {
    use super::super::program::{Alphabet, Program};
    use crate::fuzz::inputs;

    const PATTERN: &[&str] = &[
        "a",
        "a",
        "b",
        "B",
        "1",
        " ",
        "é",
        ".",
        "\\w",
        "\\W",
        "\\s",
        "\\d",
        "\\h",
        "\\n",
        "\\.",
        "\\x41",
        "[ab]",
        "[^a]",
        "[^\\s1]",
        "[A-b-]",
        "[\\W1]",
        "[[:upper:]]",
        "[^[:^alpha:]]",
        "[",
        "]",
        "-",
        "*",
        "*",
        "+",
        "+",
        "?",
        "?",
        "{2}",
        "{1,2}",
        "{,2}",
        "{2,}",
        "{",
        "|",
        "|",
        "(",
        "(",
        ")",
        ")",
        ")",
        "(?:",
        "(?>",
        "(?=",
        "(?!",
        "(?<n>",
        "(?i:",
        "(?m-ix:",
        "(a)",
        "(a|ab)",
        "(?:b|(a))",
        "(\\w+)",
        "(a*)",
        "(?:a+?)",
        "(?<=a)",
        "(?<![b\\s])",
        "^",
        "$",
        "\\A",
        "\\z",
        "\\Z",
        "\\b",
        "\\B",
        "\\G",
        "#",
    ];
    const TEXT: &[&str] = &["a", "a", "aa", "b", "ab", "A", "B", "1", " ", "\n", "é", "漢", ".", "-"];

    #[test]
    fn it_finds_what_oniguruma_finds() {
        let count = std::env::var("TU2RS_PATTERNS").map_or(30_000, |count| count.parse().unwrap());
        let texts: Vec<_> = inputs(TEXT, 200).filter_map(|text| String::from_utf8(text).ok()).collect();
        let mut compared = 0;
        for (index, pattern) in inputs(PATTERN, count).enumerate() {
            let alphabet = if index % 2 == 0 { Alphabet::BYTES } else { Alphabet::of_encoding("UTF-8").unwrap() };
            let options = if index % 3 == 0 { (index / 6 % 8) as u8 } else { 0 };
            let Some(quick) = super::Quick::compile(&pattern, options, index % 2 == 1) else { continue };
            let shown = format!("/{}/ with options {options}, case {index}", pattern.escape_ascii());
            let engine = Program::without_quick(&pattern, options, alphabet).expect(&shown);
            assert_eq!(quick.names, engine.names(), "{shown}");
            for text in texts.iter().skip(index % 100).take(12) {
                let second = text.char_indices().nth(1).map_or(0, |(offset, _)| offset);
                for (from, anchored) in [(0, false), (second, false), (second, true), (text.len(), false)] {
                    let Ok(found) = quick.search(text.as_bytes(), from, anchored) else { continue };
                    let expected = engine.search(text.as_bytes(), from, anchored).unwrap();
                    assert_eq!(found, expected, "{shown} in {text:?} from {from}");
                    compared += usize::from(found.is_some());
                }
            }
        }
        assert!(compared > count);
    }

    #[test]
    fn it_gives_up_on_a_search_that_explodes() {
        let quick = super::Quick::compile(b"(?:a+)+[bc]", 0, false).unwrap();
        assert!(quick.search(&[b'a'; 60], 0, false).is_err());
    }
}
