//! `<<~` heredocs, read again from the source.
//!
//! The parser strips indentation after every `#{}` and escape as well as at the start of
//! lines, so its text cannot be used.

use std::ops::Range;

use lib_ruby_parser::{Loc, Node as Ast};

use super::text::Pieces;
use super::{Lowering, span};
use crate::tree::*;

const TAB_STOP: usize = 8;

enum Piece {
    /// At most one line of source.
    Text {
        range: Range<usize>,
        starts_line: bool,
    },
    Code(Node),
}

impl Lowering<'_> {
    pub(super) fn add_indented_heredoc(
        &mut self,
        parts: &[Ast],
        opener: &Loc,
        lines: Range<usize>,
        pieces: &mut Pieces,
    ) {
        let is_raw = self.spelling(opener).ends_with(b"'");
        let split = self.split_heredoc(parts, lines);
        let bytes = self.source.bytes();
        let widths = split.iter().filter_map(|piece| {
            let Piece::Text { range, starts_line: true } = piece else {
                return None;
            };
            let (length, width) = indentation(&bytes[range.clone()], usize::MAX);
            (bytes[range.start + length] != b'\n').then_some(width)
        });
        let margin = widths.min().unwrap_or(usize::MAX);
        for piece in split {
            match piece {
                Piece::Code(node) => pieces.parts.push(Part::Code(node)),
                Piece::Text { range, starts_line } => {
                    let text = &bytes[range.clone()];
                    let text = if starts_line { &text[indentation(text, margin).0..] } else { text };
                    let text = if is_raw { text.to_vec() } else { unescape(text) };
                    self.add_text(&text, &Loc { begin: range.start, end: range.end }, pieces);
                }
            }
        }
    }

    fn split_heredoc(&mut self, parts: &[Ast], lines: Range<usize>) -> Vec<Piece> {
        let bytes = self.source.bytes();
        let known_heredocs = self.heredocs.len();
        let mut code = parts.iter().filter(|part| !matches!(part, Ast::Str(_))).peekable();
        let mut pieces = Vec::new();
        let mut at = lines.start;
        let mut starts_line = true;
        while at < lines.end {
            // A heredoc that starts inside `#{}` has its lines among ours.
            if let Some(inner) = self.heredocs[known_heredocs..].iter().find(|inner| inner.start == at) {
                at = inner.end;
                continue;
            }
            let line_end = self.source.line_around(at).end + 1;
            let Some(part) = code.next_if(|part| part.expression().begin < line_end) else {
                pieces.push(Piece::Text { range: at..line_end, starts_line });
                (at, starts_line) = (line_end, true);
                continue;
            };
            let hole = span(part.expression());
            // The `#` of `#@name` is outside the node.
            let text_end = if bytes[hole.start] == b'#' { hole.start } else { hole.start - 1 };
            pieces.push(Piece::Text { range: at..text_end.max(at), starts_line });
            pieces.push(Piece::Code(self.node(part)));
            (at, starts_line) = (hole.end, false);
        }
        pieces
    }
}

/// The length and width of the leading blanks that fit in `limit` columns.
fn indentation(line: &[u8], limit: usize) -> (usize, usize) {
    let mut found = (0, 0);
    for byte in line {
        let width = match byte {
            b' ' => found.1 + 1,
            b'\t' => (found.1 / TAB_STOP + 1) * TAB_STOP,
            _ => break,
        };
        if width > limit {
            break;
        }
        found = (found.0 + 1, width);
    }
    found
}

/// Applies the escapes of a double-quoted string. The parser has already checked them.
fn unescape(mut text: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    let push_character = |bytes: &mut Vec<u8>, code: u32| {
        bytes.extend(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut [0; 4]).bytes());
    };
    loop {
        match text {
            [] => return bytes,
            [b'\\', b'\n', rest @ ..] => text = rest,
            [b'\\', b'u', b'{', rest @ ..] => {
                text = rest.trim_ascii_start();
                while text.first().is_some_and(u8::is_ascii_hexdigit) {
                    push_character(&mut bytes, number(&mut text, 16, 6));
                    text = text.trim_ascii_start();
                }
                text = text.get(1..).unwrap_or_default();
            }
            [b'\\', b'u', rest @ ..] => {
                text = rest;
                push_character(&mut bytes, number(&mut text, 16, 4));
            }
            _ => bytes.push(byte(&mut text)),
        }
    }
}

/// Takes one byte, which may be escaped.
fn byte(text: &mut &[u8]) -> u8 {
    let (prefix, read): (usize, fn(&mut &[u8]) -> u8) = match *text {
        [b'\\', b'0'..=b'7', ..] => (1, |text| number(text, 8, 3) as u8),
        [b'\\', b'x', ..] => (2, |text| number(text, 16, 2) as u8),
        [b'\\', b'M', b'-', ..] => (3, |text| byte(text) | 0x80),
        [b'\\', b'C', b'-', ..] => (3, control),
        [b'\\', b'c', ..] => (2, control),
        [b'\\', _, ..] => (1, |text| {
            let letter = *text.split_off_first().unwrap_or(&0);
            b"ntrfvaebs"
                .iter()
                .position(|&known| known == letter)
                .map_or(letter, |at| b"\n\t\r\x0C\x0B\x07\x1B\x08 "[at])
        }),
        _ => (0, |text| *text.split_off_first().unwrap_or(&0)),
    };
    *text = &text[prefix..];
    read(text)
}

fn control(text: &mut &[u8]) -> u8 {
    match byte(text) {
        b'?' => 0x7F,
        other => other & 0x9F,
    }
}

fn number(text: &mut &[u8], radix: u32, most_digits: usize) -> u32 {
    let digits = text.iter().take(most_digits).map_while(|&byte| char::from(byte).to_digit(radix));
    let (length, value) = digits.fold((0, 0), |(length, value), digit| (length + 1, value * radix + digit));
    *text = &text[length..];
    value
}
