//! Decides which changed lines are alike enough to be shown as one line edited.

use super::line::Line;
use super::matcher::{Change, Edit, edits};

pub enum Row<'a> {
    Kept(&'a Line),
    Deleted(&'a Line),
    Inserted(&'a Line),
    Edited(&'a Line, &'a Line),
}

pub fn line_edits(from: &[Line], to: &[Line]) -> Vec<Edit> {
    edits(from, to, |_| false)
}

pub fn character_edits(from: &Line, to: &Line) -> Vec<Edit> {
    edits(&from.0, &to.0, |unit| unit.is_blank())
}

/// Lines are paired when their likeness, from 0 to 1, reaches `threshold`.
pub fn rows<'a>(from: &'a [Line], to: &'a [Line], threshold: f64) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    for edit in line_edits(from, to) {
        match edit.change {
            Change::Keep => rows.extend(from[edit.from].iter().map(Row::Kept)),
            _ => pair(&from[edit.from], &to[edit.to], threshold, &mut rows),
        }
    }
    rows
}

fn likeness(from: &Line, to: &Line) -> f64 {
    let edits = character_edits(from, to);
    let kept = edits.iter().filter(|edit| edit.change == Change::Keep);
    2.0 * kept.map(|edit| edit.from.len()).sum::<usize>() as f64 / (from.0.len() + to.0.len()) as f64
}

fn pair<'a>(from: &'a [Line], to: &'a [Line], threshold: f64, rows: &mut Vec<Row<'a>>) {
    let Some((i, j)) = closest(from, to, threshold) else {
        let (deleted, inserted) = (from.iter().map(Row::Deleted), to.iter().map(Row::Inserted));
        // The shorter side comes first.
        if to.len() < from.len() {
            rows.extend(inserted.chain(deleted));
        } else {
            rows.extend(deleted.chain(inserted));
        }
        return;
    };
    pair(&from[..i], &to[..j], threshold, rows);
    rows.push(Row::Edited(&from[i], &to[j]));
    pair(&from[i + 1..], &to[j + 1..], threshold, rows);
}

fn closest(from: &[Line], to: &[Line], threshold: f64) -> Option<(usize, usize)> {
    if from.is_empty() || to.is_empty() {
        return None;
    }
    let (mut best, mut best_pair, mut identical) = (0.0, (0, 0), None);
    for (j, new) in to.iter().enumerate() {
        for (i, old) in from.iter().enumerate() {
            if old == new {
                identical.get_or_insert((i, j));
                continue;
            }
            let score = likeness(old, new);
            if score > best {
                (best, best_pair) = (score, (i, j));
            }
        }
    }
    if best >= threshold { Some(best_pair) } else { identical }
}
