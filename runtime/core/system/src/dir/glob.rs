//! The walk behind `Dir.glob`.

use super::listing::{self, Kind};
use super::pattern::{self, DOTMATCH};
use crate::file::path;
use tu2rs_object::dialect;
use tu2rs_object::version::*;

const MATCHES_THE_PARENT: Era = before(V3_1);

/// The paths that match, in Ruby's order: by alternative of the braces, then depth first, by name
/// if it `sorts` and otherwise as the system lists them.
pub fn glob(pattern: &[u8], base: &[u8], flags: i64, sorts: bool) -> Vec<Vec<u8>> {
    let mut found = Vec::new();
    for choice in pattern::expand_braces(pattern, flags) {
        let absolute = path::is_absolute(&choice);
        let segments = pattern::segments(&choice[usize::from(absolute)..], flags);
        let base = if absolute { &[] } else { base };
        let mut walk = Walk { segments: &segments, base, flags, sorts, found: &mut found };
        if !choice.is_empty() {
            walk.visit(if absolute { b"/" } else { b"" }, vec![0], true);
        }
    }
    found
}

struct Walk<'a> {
    segments: &'a [&'a [u8]],
    base: &'a [u8],
    flags: i64,
    sorts: bool,
    found: &'a mut Vec<Vec<u8>>,
}

/// What the pattern makes of one name in a directory.
#[derive(Default)]
struct Step {
    complete: bool,
    /// The segments to try inside it.
    inside: Vec<usize>,
}

impl Walk<'_> {
    fn on_disk(&self, shown: &[u8]) -> Vec<u8> {
        match (self.base, shown) {
            ([], []) => b".".to_vec(),
            ([], _) => shown.to_vec(),
            _ => path::join(self.base, shown),
        }
    }

    fn is_recursive(&self, index: usize) -> bool {
        self.segments[index] == b"**" && index + 1 < self.segments.len()
    }

    /// Matches the segments at `active` in the directory `prefix`, which is empty or ends in a slash.
    /// Ruby lists `.` only in the `first` directory that it scans.
    fn visit(&mut self, prefix: &[u8], mut active: Vec<usize>, first: bool) {
        let mut next = 0;
        while let Some(&index) = active.get(next) {
            if self.is_recursive(index) && !active.contains(&(index + 1)) {
                active.push(index + 1);
            }
            next += 1;
        }
        let directory = self.on_disk(prefix);
        let last = self.segments.len() - 1;
        if self.segments[last].is_empty() && active.contains(&last) {
            active.retain(|&index| index != last);
            if !(prefix.is_empty() && self.base.is_empty()) && listing::is_directory(&directory) {
                self.found.push(if prefix.is_empty() { b"/".to_vec() } else { prefix.to_vec() });
            }
        }
        let literal = |&index: &usize| pattern::literal(self.segments[index], self.flags);
        let scans = active.iter().any(|index| literal(index).is_none());
        let mut entries = if scans { listing::entries(&directory).unwrap_or_default() } else { Vec::new() };
        entries.retain(|(name, _)| dialect().has(MATCHES_THE_PARENT) || name != b".." && (first || name != b"."));
        for name in active.iter().filter_map(literal) {
            if (first || name != b"." || !scans) && entries.iter().all(|entry| entry.0 != name) {
                entries.extend(listing::kind(&path::join(&directory, &name)).map(|kind| (name, kind)));
            }
        }
        if self.sorts {
            entries.sort();
        }
        for (name, kind) in entries {
            let step = self.step(&active, &name, kind);
            let shown = [prefix, &name].concat();
            if step.complete {
                self.found.push(shown.clone());
            }
            if kind != Kind::File && !step.inside.is_empty() {
                self.visit(&[&shown, &b"/"[..]].concat(), step.inside, first && !scans);
            }
        }
    }

    fn step(&self, active: &[usize], name: &[u8], kind: Kind) -> Step {
        let mut step = Step::default();
        let is_dot = matches!(name, b"" | b"." | b"..");
        let recursing = active.iter().any(|&index| self.is_recursive(index));
        for &index in active {
            let segment = self.segments[index];
            if self.is_recursive(index) {
                if kind == Kind::Directory && !is_dot && !pattern::is_hidden(name, self.flags) {
                    step.inside.push(index);
                }
                continue;
            }
            let matches = match pattern::literal(segment, self.flags) {
                Some(literal) => literal == name,
                None if name == b"." && recursing && self.flags & DOTMATCH == 0 => false,
                None if name == b".." => {
                    dialect().has(MATCHES_THE_PARENT) && !recursing && pattern::matches_name(segment, name, self.flags)
                }
                None => !name.is_empty() && pattern::matches_name(segment, name, self.flags),
            };
            if matches && index + 1 == self.segments.len() {
                step.complete = true;
            } else if matches {
                step.inside.push(index + 1);
            }
        }
        step.inside.sort_unstable();
        step.inside.dedup();
        step
    }
}
