//! Ratcliff-Obershelp matching: take the longest common run, then match either side of it.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Keep,
    Delete,
    Insert,
    Replace,
}

#[derive(Clone)]
pub struct Edit {
    pub change: Change,
    pub from: Range<usize>,
    pub to: Range<usize>,
}

#[derive(Clone, Copy)]
struct Run {
    from: usize,
    to: usize,
    len: usize,
}

struct Matcher<'a, T> {
    from: &'a [T],
    to: &'a [T],
    /// Where each item that may start a run occurs in `to`.
    positions: HashMap<&'a T, Vec<usize>>,
    /// Items too common to start a run. They only extend one.
    is_filler: fn(&T) -> bool,
    has_filler: bool,
}

impl<T: Eq + Hash> Matcher<'_, T> {
    fn longest_run(&self, from: &Range<usize>, to: &Range<usize>) -> Run {
        let mut best = Run { from: from.start, to: to.start, len: 0 };
        let mut ending_at = HashMap::new();
        for i in from.clone() {
            let previous = std::mem::take(&mut ending_at);
            let positions = self.positions.get(&self.from[i]).into_iter().flatten();
            for &j in positions.filter(|j| to.contains(j)) {
                let len = previous.get(&j.wrapping_sub(1)).unwrap_or(&0) + 1;
                ending_at.insert(j, len);
                if len > best.len {
                    best = Run { from: i + 1 - len, to: j + 1 - len, len };
                }
            }
        }
        if self.has_filler {
            self.extend(&mut best, false, from, to);
            self.extend(&mut best, true, from, to);
        }
        best
    }

    /// Test::Unit never extends a run over the last item of a range, and its output shows it.
    fn extend(&self, run: &mut Run, filler: bool, from: &Range<usize>, to: &Range<usize>) {
        let joins = |i: usize, j: usize| (self.is_filler)(&self.to[j]) == filler && self.from[i] == self.to[j];
        while run.from > from.start && run.to > to.start && joins(run.from - 1, run.to - 1) {
            *run = Run { from: run.from - 1, to: run.to - 1, len: run.len + 1 };
        }
        while run.from + run.len + 1 < from.end
            && run.to + run.len + 1 < to.end
            && joins(run.from + run.len, run.to + run.len)
        {
            run.len += 1;
        }
    }

    fn runs(&self) -> Vec<Run> {
        let mut runs = Vec::new();
        let mut unmatched = vec![(0..self.from.len(), 0..self.to.len())];
        while let Some((from, to)) = unmatched.pop() {
            if from.is_empty() || to.is_empty() {
                continue;
            }
            let run = self.longest_run(&from, &to);
            if run.len > 0 {
                unmatched.push((from.start..run.from, to.start..run.to));
                unmatched.push((run.from + run.len..from.end, run.to + run.len..to.end));
                runs.push(run);
            }
        }
        runs.sort_by_key(|run| run.from);
        runs
    }
}

/// The steps that turn `from` into `to`, covering both from end to end.
pub fn edits<T: Eq + Hash>(from: &[T], to: &[T], is_filler: fn(&T) -> bool) -> Vec<Edit> {
    let mut positions: HashMap<&T, Vec<usize>> = HashMap::new();
    for (index, item) in to.iter().enumerate().filter(|(_, item)| !is_filler(item)) {
        positions.entry(item).or_default().push(index);
    }
    let has_filler = to.iter().any(is_filler);
    let mut runs = Matcher { from, to, positions, is_filler, has_filler }.runs();
    runs.push(Run { from: from.len(), to: to.len(), len: 0 });

    let mut edits: Vec<Edit> = Vec::new();
    let (mut i, mut j) = (0, 0);
    for run in runs {
        let change = match (i < run.from, j < run.to) {
            (true, true) => Change::Replace,
            (true, false) => Change::Delete,
            (false, true) => Change::Insert,
            (false, false) => Change::Keep,
        };
        if change != Change::Keep {
            edits.push(Edit { change, from: i..run.from, to: j..run.to });
        }
        (i, j) = (run.from + run.len, run.to + run.len);
        match edits.last_mut() {
            Some(last) if last.change == Change::Keep => (last.from.end, last.to.end) = (i, j),
            _ if run.len == 0 => {}
            _ => edits.push(Edit { change: Change::Keep, from: run.from..i, to: run.to..j }),
        }
    }
    edits
}
