//! The diff inside a failure's message: `-` and `+` lines, with `?` lines marking what changed.

use super::line::{Line, Unit, Units, fold, split, width};
use super::matcher::Change;
use super::pairing::{Row, character_edits, rows};

pub fn marked(from: &[u8], to: &[u8], units: Units) -> Vec<u8> {
    let (from, to) = (split(from, units), split(to, units));
    let tagged = |tag: &[u8], line: &Line| [tag, &line.bytes()].concat();
    let mut lines = Vec::new();
    for row in rows(&from, &to, 0.75) {
        match row {
            Row::Kept(line) => lines.push(tagged(b"  ", line)),
            Row::Deleted(line) => lines.push(tagged(b"- ", line)),
            Row::Inserted(line) => lines.push(tagged(b"+ ", line)),
            Row::Edited(old, new) => {
                let [under_old, under_new] = markers(old, new);
                lines.push(tagged(b"- ", old));
                lines.extend(under_old);
                lines.push(tagged(b"+ ", new));
                lines.extend(under_new);
            }
        }
    }
    lines.join(&b'\n')
}

fn markers(old: &Line, new: &Line) -> [Option<Vec<u8>>; 2] {
    let (mut under_old, mut under_new) = (String::new(), String::new());
    for edit in character_edits(old, new) {
        let mark = match edit.change {
            Change::Keep => " ",
            Change::Delete => "-",
            Change::Insert => "+",
            Change::Replace => "^",
        };
        under_old += &mark.repeat(width(&old.0[edit.from]));
        under_new += &mark.repeat(width(&new.0[edit.to]));
    }
    // Indentation that both lines share stays tabs, so that the markers line up.
    let tabs = |line: &Line| line.0.iter().take_while(|&&unit| unit == Unit::Char('\t')).count();
    let unmarked = under_old.bytes().take_while(|&b| b == b' ').count();
    let indent = tabs(old).min(tabs(new)).min(unmarked);
    [under_old, under_new].map(|marks| {
        let marks = marks[indent..].trim_end();
        (!marks.is_empty()).then(|| format!("? {}{marks}", "\t".repeat(indent)).into_bytes())
    })
}

/// Whether a changed line of the diff is too long for a terminal.
pub fn needs_folding(diff: &[u8], units: Units) -> bool {
    let is_change = |line: &Line| matches!(line.0.first(), Some(Unit::Char('-' | '+')));
    split(diff, units).iter().any(|line| is_change(line) && line.0.len() >= 80)
}

/// What follows "expected but was". It is empty where a diff would only repeat the two values.
pub fn message_suffix(from: &[u8], to: &[u8], units: Units) -> Vec<u8> {
    let diff = marked(from, to, units);
    let tags: Vec<u8> = diff.split(|&b| b == b'\n').filter_map(|line| line.first().copied()).collect();
    let has = |wanted: &[u8]| tags.iter().any(|tag| wanted.contains(tag));
    if !has(b"-+") || !(has(b" ?") || tags.len() > 2) {
        return Vec::new();
    }
    let mut suffix = [b"\n\ndiff:\n", &diff[..]].concat();
    if needs_folding(&diff, units) {
        suffix.extend(b"\n\nfolded diff:\n");
        suffix.extend(marked(&fold(from, units), &fold(to, units), units));
    }
    suffix
}
