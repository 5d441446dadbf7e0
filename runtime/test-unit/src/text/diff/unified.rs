//! The layout of `diff -u`, for `Test::Unit::Diff.unified`.

use super::line::Line;
use super::matcher::{Change, Edit};
use super::pairing::line_edits;

const CONTEXT: usize = 3;

/// `headings` names the definition that each hunk is in, as `diff -p` does.
pub fn unified(from: &[Line], to: &[Line], labels: [&str; 2], headings: bool) -> Vec<u8> {
    let edits = line_edits(from, to);
    if edits.iter().all(|edit| edit.change == Change::Keep) {
        return Vec::new();
    }
    let header = |mark: &str, label: &str| format!("{mark} {label}").trim_end().as_bytes().to_vec();
    let mut lines = vec![header("---", labels[0]), header("+++", labels[1])];
    for hunk in hunks(edits) {
        let (first, last) = (&hunk[0], &hunk[hunk.len() - 1]);
        let (old, new) = (first.from.start, first.to.start);
        let (old_size, new_size) = (last.from.end - old, last.to.end - new);
        let mut summary = format!("@@ -{},{old_size} +{},{new_size} @@", old + 1, new + 1).into_bytes();
        if let Some(heading) = heading(from, old, to, new).filter(|_| headings) {
            summary.push(b' ');
            summary.extend(heading);
        }
        lines.push(summary);
        let mut add = |tag: &[u8], part: &[Line]| lines.extend(part.iter().map(|line| [tag, &line.bytes()].concat()));
        for edit in hunk {
            if edit.change == Change::Keep {
                add(b" ", &from[edit.from]);
            } else {
                add(b"-", &from[edit.from]);
                add(b"+", &to[edit.to]);
            }
        }
    }
    lines.join(&b'\n')
}

fn hunks(edits: Vec<Edit>) -> Vec<Vec<Edit>> {
    let (mut hunks, mut hunk) = (Vec::new(), Vec::new());
    let last = edits.len() - 1;
    for (index, edit) in edits.into_iter().enumerate() {
        let inner = index != 0 && index != last;
        if edit.change != Change::Keep || (inner && edit.from.len() <= 2 * CONTEXT) {
            hunk.push(edit);
            continue;
        }
        let (Edit { change, from, to }, shown) = (&edit, edit.from.len().min(CONTEXT));
        if index != 0 {
            hunk.push(Edit { change: *change, from: from.start..from.start + shown, to: to.start..to.start + shown });
            hunks.push(std::mem::take(&mut hunk));
        }
        if index != last {
            hunk.push(Edit { change: *change, from: from.end - shown..from.end, to: to.end - shown..to.end });
        }
    }
    hunks.extend((!hunk.is_empty()).then_some(hunk));
    hunks
}

fn heading(from: &[Line], old: usize, to: &[Line], new: usize) -> Option<Vec<u8>> {
    let above = |lines: &[Line], start: usize, distance| Some(lines.get(start.checked_sub(distance)?)?.bytes());
    let opens_definition = |line: &Vec<u8>| {
        let word = line.trim_ascii_start().split(|b| !b.is_ascii_alphanumeric() && *b != b'_').next();
        line.first().is_some_and(|b| b.is_ascii_alphabetic() || b"_$".contains(b))
            || matches!(word, Some(b"class" | b"module" | b"def"))
    };
    (0..=old.max(new))
        .flat_map(|distance| [above(from, old, distance), above(to, new, distance)])
        .flatten()
        .find(opens_definition)
}
