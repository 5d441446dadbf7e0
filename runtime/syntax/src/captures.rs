//! The locals that `/(?<name>.)/ =~ text` declares.
//!
//! The parser only finds them if it is linked with a regexp engine, so lowering declares them.
//! That is too late where being a local changes how the text is read, as in `name -1` or
//! `^name`. There the regexp is rewritten to `(MARKER = name = nil; /.../)` and parsed again.

use lib_ruby_parser::{Lexer, Token};

/// The local that marks a rewritten regexp.
pub(crate) const MARKER: &str = "__named_captures__";

const KEYWORDS: &[&str] = &[
    "alias", "and", "begin", "break", "case", "class", "def", "do", "else", "elsif", "end", "ensure", "false", "for",
    "if", "in", "module", "next", "nil", "not", "or", "redo", "rescue", "retry", "return", "self", "super", "then",
    "true", "undef", "unless", "until", "when", "while", "yield",
];

fn is_name_character(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || !letter.is_ascii()
}

/// The group names in `pattern` that can be locals.
pub(crate) fn local_names(pattern: &str, extended: bool) -> Vec<&str> {
    let mut names = group_names(pattern, extended);
    names.retain(|name| {
        name.starts_with(|first: char| !first.is_uppercase() && !first.is_ascii_digit())
            && name.chars().all(is_name_character)
            && !KEYWORDS.contains(name)
    });
    names
}

/// Whether `text` may need rewriting, so that its tokens are worth recording.
pub(crate) fn may_declare(text: &str) -> bool {
    (text.contains("(?<") || text.contains("(?'")) && text.contains("=~")
}

/// `text` with the first regexp rewritten whose locals could be misread.
pub(crate) fn rewrite(text: &str, tokens: &[Token]) -> Option<String> {
    let mut starts = (0..tokens.len()).filter(|&at| tokens[at].token_type == Lexer::tREGEXP_BEG);
    starts.find_map(|at| {
        let content = tokens[at + 1..].iter().take_while(|token| token.token_type == Lexer::tSTRING_CONTENT).count();
        let [end, operator, ..] = &tokens[at + 1 + content..] else { return None };
        if end.token_type != Lexer::tREGEXP_END || operator.token_type != Lexer::tMATCH {
            return None;
        }
        let (before, after) = (text.get(..tokens[at].loc.begin)?, text.get(end.loc.end..)?);
        let literal = text.get(before.len()..end.loc.end)?;
        let mut names = local_names(text.get(tokens[at].loc.end..end.loc.begin)?, end.as_bytes().contains(&b'x'));
        names.retain(|name| could_be_misread(name, after));
        (!names.is_empty()).then(|| format!("{before}({MARKER} = {} = nil; {literal}){after}", names.join(" = ")))
    })
}

fn could_be_misread(name: &str, text: &str) -> bool {
    text.match_indices(name).any(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + name.len()..]);
        let opens_argument = after.starts_with([' ', '\t'])
            && after.trim_start_matches([' ', '\t']).starts_with(['-', '+', '*', '&', '/', '%', '[', '<', ':', '?']);
        !before.ends_with(is_name_character) && (opens_argument || before.ends_with('^'))
    })
}

fn group_names(pattern: &str, extended: bool) -> Vec<&str> {
    let bytes = pattern.as_bytes();
    let find = |from: usize, wanted: u8| {
        bytes[from..].iter().position(|&byte| byte == wanted).map_or(bytes.len(), |at| from + at)
    };
    let mut names = Vec::new();
    let mut class_depth = 0;
    let mut at = 0;
    while at < bytes.len() {
        match &bytes[at..] {
            [b'\\', ..] => at += 1,
            [b'[', b']', ..] | [b'[', b'^', b']', ..] => (class_depth, at) = (class_depth + 1, find(at, b']')),
            [b'[', ..] => class_depth += 1,
            [b']', ..] if class_depth > 0 => class_depth -= 1,
            _ if class_depth > 0 => {}
            [b'#', ..] if extended => at = find(at, b'\n'),
            [b'(', b'?', b'#', ..] => at = find(at, b')'),
            [b'(', b'?', b'<', b'=' | b'!', ..] => {}
            [b'(', b'?', b'<', ..] => names.push(&pattern[at + 3..find(at + 3, b'>')]),
            [b'(', b'?', b'\'', ..] => names.push(&pattern[at + 3..find(at + 3, b'\'')]),
            _ => {}
        }
        at += 1;
    }
    names
}
