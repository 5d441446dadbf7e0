//! Cutting text into lines and fields.

use super::trim::is_space;
use crate::text::Text;
use std::ops::Range;

/// The line that starts at `start`, and the offset of the next. An empty separator means
/// paragraphs.
pub fn next_line(text: Text, start: usize, separator: &[u8], chomp: bool) -> (Range<usize>, usize) {
    let len = text.bytes.len();
    if separator.is_empty() {
        return next_paragraph(text, start, chomp);
    }
    let Some(found) = text.find(separator, start) else { return (start..len, len) };
    let next = found + separator.len();
    if !chomp {
        return (start..next, next);
    }
    let carriage_return = text.charset.widen(b"\r");
    let is_crlf = *separator == *text.charset.widen(b"\n") && text.slice(start..found).ends_with(&carriage_return);
    (start..if is_crlf { found - carriage_return.len() } else { found }, next)
}

fn next_paragraph(text: Text, start: usize, chomp: bool) -> (Range<usize>, usize) {
    let (lf, crlf) = (text.charset.widen(b"\n"), text.charset.widen(b"\r\n"));
    let after_line_end = |offset: usize| {
        let found = [&lf, &crlf].into_iter().find(|end| text.bytes[offset..].starts_with(end));
        found.map(|end| offset + end.len())
    };
    let mut offset = start;
    while offset < text.bytes.len() {
        if let Some(first) = after_line_end(offset)
            && let Some(end) = after_line_end(first)
        {
            let next = std::iter::successors(Some(end), |&at| after_line_end(at)).last().unwrap_or(end);
            return (start..if chomp { first } else { end }, next);
        }
        offset = text.next_offset(offset);
    }
    (start..offset, offset)
}

/// Splits at runs of white space into at most `limit` fields. The last field may be empty.
pub fn split_at_spaces(text: Text, limit: usize) -> Vec<Range<usize>> {
    let (mut fields, mut start, mut offset) = (Vec::new(), 0, 0);
    for character in text.chars() {
        let blank = text.charset.decode(character).is_some_and(|(code, _)| is_space(code));
        if blank {
            if start < offset {
                fields.push(start..offset);
            }
            start = offset + character.len();
        } else if fields.len() + 1 >= limit {
            break;
        }
        offset += character.len();
    }
    fields.push(start..text.bytes.len());
    fields
}

/// Splits at a separator, or between characters if it is empty, into at most `limit` fields.
pub fn split_at(text: Text, separator: &[u8], limit: usize) -> Vec<Range<usize>> {
    let (mut fields, mut start) = (Vec::new(), 0);
    while fields.len() + 1 < limit && start < text.bytes.len() {
        let end = match separator {
            [] => Some(text.next_offset(start)),
            _ => text.find(separator, start),
        };
        let Some(end) = end else { break };
        fields.push(start..end);
        start = end + separator.len();
    }
    fields.push(start..text.bytes.len());
    fields
}
