//! The console's diff: an edited line above its replacement, column for column, in colour.

use super::line::{Line, Unit, to_bytes, width};
use super::matcher::Change;
use super::pairing::{Row, character_edits, line_edits, rows};

/// Text and the name of its colour in the colour scheme.
pub struct Span {
    pub text: Vec<u8>,
    pub color: Option<&'static str>,
}

fn span(text: impl Into<Vec<u8>>, color: &'static str) -> Span {
    Span { text: text.into(), color: Some(color) }
}

fn plain(text: impl Into<Vec<u8>>) -> Span {
    Span { text: text.into(), color: None }
}

/// The lines to print, or none where a diff would add nothing. `detailed` adds a line of markers,
/// and leaves out the diff of two single lines with nothing in common.
pub fn aligned(from: &[Line], to: &[Line], detailed: bool) -> Vec<Vec<Span>> {
    let edits = line_edits(from, to);
    let related = edits.iter().any(|edit| matches!(edit.change, Change::Keep | Change::Replace));
    let all_changed = matches!((from, to), ([old], [new]) if old != new && character_edits(old, new).len() == 1);
    if !related || (detailed && all_changed) {
        return Vec::new();
    }
    let whole = |tag: &str, color, line: &Line| vec![span(tag, color), plain(" "), plain(line.bytes())];
    let mut lines = Vec::new();
    for row in rows(from, to, 0.0) {
        match row {
            Row::Kept(line) => lines.push(whole(" ", "normal", line)),
            Row::Deleted(line) => lines.push(whole("-", "diff-deleted-tag", line)),
            Row::Inserted(line) => lines.push(whole("+", "diff-inserted-tag", line)),
            Row::Edited(old, new) => lines.extend(edited(old, new, detailed)),
        }
    }
    lines
}

fn edited(old: &Line, new: &Line, with_markers: bool) -> Vec<Vec<Span>> {
    let edits = character_edits(old, new);
    // Without a replacement, deletions and insertions share one line.
    let stacked = edits.iter().any(|edit| edit.change == Change::Replace);
    let [mut upper, mut lower, mut marks] = [(); 3].map(|()| vec![span("?", "diff-difference-tag"), plain(" ")]);
    let blank = |columns: usize| plain(" ".repeat(columns));
    let deleted = |units: &[Unit]| span(to_bytes(units), "diff-deleted");
    let inserted = |units: &[Unit]| span(to_bytes(units), "diff-inserted");
    for edit in edits {
        let (before, after) = (&old.0[edit.from], &new.0[edit.to]);
        let (was, is) = (width(before), width(after));
        if edit.change == Change::Keep {
            upper.push(plain(to_bytes(before)));
            lower.push(blank(is));
            marks.push(blank(is));
        } else if stacked {
            upper.extend([deleted(before), blank(is.saturating_sub(was))]);
            lower.extend([inserted(after), blank(was.saturating_sub(is))]);
            marks.extend(match edit.change {
                Change::Delete => [span("-".repeat(was), "diff-deleted"), blank(0)],
                Change::Insert => [span("+".repeat(is), "diff-inserted"), blank(0)],
                _ => [span("?".repeat(was), "diff-difference-tag"), blank(was.saturating_sub(is))],
            });
        } else {
            upper.extend([deleted(before), inserted(after)]);
        }
    }
    let count = if stacked { 2 + usize::from(with_markers) } else { 1 };
    let mut lines: Vec<_> = [upper, lower, marks].into_iter().take(count).collect();
    lines.iter_mut().for_each(|line| line.retain(|span| !span.text.is_empty()));
    lines
}
