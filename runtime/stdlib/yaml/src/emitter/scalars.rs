//! The five ways to write a scalar's text, and where each wraps.

use super::analysis::{is_break, is_printable};
use super::{Emitter, Ending};
use crate::Style;

impl Emitter {
    pub(super) fn text(&mut self, text: &str, style: Style, may_wrap: bool) {
        match style {
            Style::Any | Style::Plain => self.plain(text, may_wrap),
            Style::SingleQuoted => self.single_quoted(text, may_wrap),
            Style::DoubleQuoted => self.double_quoted(text, may_wrap),
            Style::Literal => self.block(text, false),
            Style::Folded => self.block(text, true),
        }
    }

    /// Whether the line is full and `at` is the first of some spaces inside the text.
    fn is_wrap_point(&self, text: &str, at: usize) -> bool {
        self.column > self.width
            && text[at..].starts_with(' ')
            && at > 0
            && at + 1 < text.len()
            && !text[..at].ends_with(' ')
    }

    /// Without escapes, a break can stand only for a single space.
    fn is_fold_point(&self, text: &str, at: usize) -> bool {
        self.is_wrap_point(text, at) && !text[at..].starts_with("  ")
    }

    fn content(&mut self, character: char) {
        self.put(character);
        self.in_margin = is_break(character);
    }

    fn plain(&mut self, text: &str, may_wrap: bool) {
        if !text.is_empty() || self.in_flow {
            self.word("");
        }
        for (at, character) in text.char_indices() {
            if may_wrap && self.is_fold_point(text, at) { self.new_line() } else { self.content(character) }
        }
        self.attach("");
    }

    fn single_quoted(&mut self, text: &str, may_wrap: bool) {
        self.word("'");
        let mut after_break = false;
        for (at, character) in text.char_indices() {
            if may_wrap && self.is_fold_point(text, at) {
                self.new_line();
                continue;
            }
            if after_break && !is_break(character) {
                self.new_line();
            }
            if character == '\'' || (character == '\n' && !after_break) {
                self.put(character);
            }
            self.content(character);
            after_break = is_break(character);
        }
        if after_break {
            self.new_line();
        }
        self.attach("'");
    }

    fn double_quoted(&mut self, text: &str, may_wrap: bool) {
        self.word("\"");
        for (at, character) in text.char_indices() {
            if may_wrap && self.is_wrap_point(text, at) {
                self.new_line();
                if text[at..].starts_with("  ") {
                    self.put('\\');
                }
            } else if !is_printable(character) || is_break(character) || matches!(character, '"' | '\\') {
                self.attach(&escape(character));
            } else {
                self.content(character);
            }
        }
        self.attach("\"");
    }

    fn block(&mut self, text: &str, is_folded: bool) {
        self.word(if is_folded { ">" } else { "|" });
        if text.starts_with(|first| first == ' ' || is_break(first)) {
            self.attach(&self.step.to_string());
        }
        self.ending = Ending::Closed;
        match text.strip_suffix(is_break) {
            None => self.attach("-"),
            Some(rest) if rest.is_empty() || rest.ends_with(is_break) => {
                self.attach("+");
                self.ending = Ending::Always;
            }
            Some(_) => {}
        }
        self.content('\n');
        self.after_space = true;
        let (mut after_break, mut is_indented) = (true, true);
        for (at, character) in text.char_indices() {
            if is_break(character) {
                // A single break between two unindented lines would be read as a space.
                let precedes_word = || text[at..].trim_start_matches(is_break).starts_with(|next| next != ' ');
                if is_folded && character == '\n' && !after_break && !is_indented && precedes_word() {
                    self.put('\n');
                }
            } else if after_break {
                self.new_line();
                is_indented = character == ' ';
            } else if is_folded && character == ' ' && self.column > self.width && !text[at..].starts_with("  ") {
                self.new_line();
                self.in_margin = false;
                continue;
            }
            self.content(character);
            after_break = is_break(character);
        }
    }
}

fn escape(character: char) -> String {
    const NAMED: [(char, char); 14] = [
        ('\0', '0'),
        ('\x07', 'a'),
        ('\x08', 'b'),
        ('\t', 't'),
        ('\n', 'n'),
        ('\x0b', 'v'),
        ('\x0c', 'f'),
        ('\r', 'r'),
        ('\x1b', 'e'),
        ('"', '"'),
        ('\\', '\\'),
        ('\u{85}', 'N'),
        ('\u{2028}', 'L'),
        ('\u{2029}', 'P'),
    ];
    match (NAMED.iter().find(|(named, _)| *named == character), u32::from(character)) {
        (Some((_, letter)), _) => format!("\\{letter}"),
        (None, code @ ..=0xff) => format!("\\x{code:02X}"),
        (None, code @ ..=0xffff) => format!("\\u{code:04X}"),
        (None, code) => format!("\\U{code:08X}"),
    }
}
