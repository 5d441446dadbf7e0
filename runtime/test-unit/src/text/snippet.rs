//! The lines of source that the console shows around a fault.

pub struct Source(Vec<Vec<u8>>);

impl Source {
    pub fn new(text: &[u8]) -> Source {
        let chomp = |line: &[u8]| {
            let line = line.strip_suffix(b"\n").unwrap_or(line);
            line.strip_suffix(b"\r").unwrap_or(line).to_vec()
        };
        Source(text.split_inclusive(|&b| b == b'\n').map(chomp).collect())
    }

    /// A file that is gone, as after conversion it may be, has no lines.
    pub fn read(path: &str) -> Source {
        Source::new(&std::fs::read(path).unwrap_or_default())
    }

    pub fn line(&self, number: usize) -> Option<&[u8]> {
        self.0.get(number.checked_sub(1)?).map(Vec::as_slice)
    }

    /// The line and three on either side, numbered, each with whether it is the one asked for.
    pub fn around(&self, target: usize) -> Vec<(Vec<u8>, bool)> {
        let (first, last) = (target.saturating_sub(3).max(1), self.0.len().min(target + 3));
        let digits = last.to_string().len();
        let numbered = |number: usize| {
            let arrow = if number == target { "=>" } else { "" };
            let margin = format!("  {arrow:2} {number:digits$}: ");
            ([margin.as_bytes(), &self.0[number - 1]].concat(), number == target)
        };
        (first..=last).map(numbered).collect()
    }

    /// Whether the block that opens on line `start` holds `target`, judging by indentation.
    pub fn block_holds(&self, start: usize, target: usize) -> bool {
        let (Some(opening), Some(_)) = (self.line(start), self.line(target)) else {
            return false;
        };
        let opening_end = opening.trim_ascii_end();
        let one_liner = [&b" end"[..], b"\tend", b"}"].iter().any(|end| opening_end.ends_with(end));
        let closes = |number: usize| indentation(&self.0[number - 1]) == indentation(opening);
        target == start || (target > start && !one_liner && !(start + 1..target).any(closes))
    }
}

/// Only the first tab counts, as eight columns.
fn indentation(line: &[u8]) -> usize {
    let margin = &line[..line.len() - line.trim_ascii_start().len()];
    margin.iter().filter(|&&b| b == b' ').count() + 8 * usize::from(margin.contains(&b'\t'))
}
