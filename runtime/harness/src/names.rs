//! The Rust names of Ruby tests: unique, on one line, and the same from run to run.

use std::collections::HashSet;

#[derive(Default)]
pub struct Names {
    taken: HashSet<String>,
    /// The last repeated name and its number, so that many repeats stay linear.
    last_repeat: (String, usize),
}

impl Names {
    pub fn all(&self) -> Vec<String> {
        self.taken.iter().cloned().collect()
    }

    pub fn reserve(&mut self, names: Vec<String>) {
        self.taken.extend(names);
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// `Case::test`. A name that is taken gets ` #2`, ` #3` and so on.
    pub fn assign(&mut self, case: &str, test: &str) -> String {
        let plain = printable(format!("{case}::{test}"));
        if self.taken.insert(plain.clone()) {
            return plain;
        }
        let mut number = if self.last_repeat.0 == plain { self.last_repeat.1 } else { 1 };
        loop {
            number += 1;
            let name = format!("{plain} #{number}");
            if self.taken.insert(name.clone()) {
                self.last_repeat = (plain, number);
                return name;
            }
        }
    }
}

fn printable(name: String) -> String {
    // Data labels hold `inspect`, and an address would differ between listing and running.
    let name = if name.contains("0x") { without_addresses(&name) } else { name };
    if !name.contains(char::is_control) {
        return name;
    }
    name.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() }).collect()
}

fn without_addresses(name: &str) -> String {
    let mut pieces = name.split(":0x");
    let mut stable = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_hexdigit());
        if piece.len() - rest.len() >= 8 {
            stable += rest;
        } else {
            stable.extend([":0x", piece]);
        }
    }
    stable
}

#[cfg(test)]
mod tests {
    use super::Names;

    #[test]
    fn repeats_are_numbered_past_names_that_look_numbered() {
        let mut names = Names::default();
        let assigned = ["a", "a #2", "a", "a"].map(|test| names.assign("T", test));
        assert_eq!(assigned, ["T::a", "T::a #2", "T::a #3", "T::a #4"]);
    }

    #[test]
    fn line_breaks_and_addresses_are_kept_out() {
        let name = Names::default().assign("T", "a\nb[#<Object:0x00007f0123456789>, x:0xff]");
        assert_eq!(name, "T::a\\nb[#<Object>, x:0xff]");
    }
}
