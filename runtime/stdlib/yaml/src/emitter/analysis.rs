//! Which styles can hold a scalar's text.

pub(super) struct Analysis {
    pub plain: bool,
    pub plain_in_flow: bool,
    pub single_quoted: bool,
    /// Literal and folded.
    pub block: bool,
}

pub(crate) fn is_break(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

pub(super) fn is_printable(character: char) -> bool {
    matches!(character, '\n' | ' '..='~' | '\u{a0}'..='\u{fffd}') && character != '\u{feff}'
}

impl Analysis {
    pub(super) fn of(text: &str) -> Self {
        let neighbours = || text.chars().zip(text.chars().skip(1));
        let is_multiline = text.contains(is_break);
        let needs_escapes = !text.chars().all(is_printable)
            || (is_multiline && neighbours().any(|(left, right)| left == ' ' && is_break(right)));
        let has_indented_line = is_multiline && neighbours().any(|(left, right)| is_break(left) && right == ' ');
        let reads_as_syntax = ["---", "...", "- ", "? "].iter().any(|start| text.starts_with(start))
            || text.starts_with(|first| "#,[]{}&*!|>'\"%@` ".contains(first))
            || matches!(text, "-" | "?")
            || text.ends_with([':', ' '])
            || text.contains(": ")
            || text.contains(" #");
        let plain = !needs_escapes && !is_multiline && !reads_as_syntax;
        Self {
            plain,
            plain_in_flow: plain && !text.contains([',', '?', '[', ']', '{', '}', ':']),
            single_quoted: !needs_escapes && !has_indented_line,
            block: !needs_escapes && !text.is_empty() && !text.ends_with(' '),
        }
    }
}
