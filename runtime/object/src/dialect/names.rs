//! Ruby's own methods and constants, and the versions that have each.
//!
//! A line of the sorted table is `Class#public`, `Class-private`, `Class.singleton` or
//! `Class::CONSTANT`, then a tab and one or more runs of versions such as `1.9-2.7`.

use super::Dialect;
use tu2rs_version::Version;

const TABLE: &str = include_str!("../../data/names.txt");

fn runs_hold(runs: &str, ruby: Version) -> bool {
    // Each version is three characters, which sort as the versions do.
    let name = ruby.name().as_bytes();
    runs.as_bytes().chunks(8).any(|run| &run[..3] <= name && name <= &run[4..7])
}

fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    TABLE.lines().filter_map(|line| line.split_once('\t'))
}

/// The table from the first line that does not sort before `text`.
fn table_from(text: &str) -> &'static str {
    let (table, mut low, mut high) = (TABLE.as_bytes(), 0, TABLE.len());
    while low < high {
        let middle = low.midpoint(high);
        let start = table[..middle].iter().rposition(|&byte| byte == b'\n').map_or(0, |newline| newline + 1);
        // A tab sorts before any character of a name, so the rest of the line decides nothing.
        if table[start..] < *text.as_bytes() {
            low = table[middle..].iter().position(|&byte| byte == b'\n').map_or(table.len(), |end| middle + end + 1);
        } else {
            high = start;
        }
    }
    &TABLE[low..]
}

fn runs_of(name: &str) -> Option<&'static str> {
    table_from(name).strip_prefix(name)?.strip_prefix('\t')?.lines().next()
}

impl Dialect {
    pub fn knows(&self, name: &str) -> bool {
        runs_of(name).is_some_and(|runs| runs_hold(runs, self.ruby))
    }

    /// In order.
    pub fn known_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        let ruby = self.ruby;
        rows().filter(move |(_, runs)| runs_hold(runs, ruby)).map(|(name, _)| name)
    }

    /// What follows `prefix` in each name that starts with it.
    pub fn known_names_after<'a>(&self, prefix: &'a str) -> impl Iterator<Item = &'static str> + use<'a> {
        let ruby = self.ruby;
        let rows = table_from(prefix).lines().map_while(move |line| line.strip_prefix(prefix)?.split_once('\t'));
        rows.filter(move |(_, runs)| runs_hold(runs, ruby)).map(|(name, _)| name)
    }

    /// The names that this Ruby has and the other lacks.
    pub fn names_missing_from(&self, other: Version) -> impl Iterator<Item = &'static str> + use<> {
        let ruby = self.ruby;
        rows().filter(move |(_, runs)| runs_hold(runs, ruby) && !runs_hold(runs, other)).map(|(name, _)| name)
    }

    /// The names that only other versions have.
    pub fn names_of_others(&self) -> impl Iterator<Item = &'static str> + use<> {
        let ruby = self.ruby;
        rows().filter(move |(_, runs)| !runs_hold(runs, ruby)).map(|(name, _)| name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_is_found_and_no_other() {
        assert_eq!(rows().count(), TABLE.lines().count());
        for (name, runs) in rows() {
            assert_eq!(runs_of(name), Some(runs));
            assert_eq!(runs_of(&format!("{name} ")), None);
            assert!(runs.split([' ', '-']).all(|version| version.parse::<Version>().is_ok()), "{name}");
        }
    }

    #[test]
    fn a_name_may_go_and_come_back() {
        let has_data = ["2.7", "3.1", "3.2"].map(|ruby| Dialect::of(ruby.parse().unwrap()).knows("Object::Data"));
        assert_eq!(has_data, [true, false, true]);
    }
}
