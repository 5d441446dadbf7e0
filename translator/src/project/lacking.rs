//! The names that Ruby 3.1 has and the runtime lacks. `tests/tests/lacking.rs` keeps the table true.
//!
//! An instance method is listed only if no class of the runtime has one of that name, since the
//! source does not show a receiver's class.

use std::collections::HashMap;
use std::fmt;
use std::sync::LazyLock;

pub struct Entry {
    pub owner: &'static str,
    /// `::`, `.` or `#`.
    mark: &'static str,
    pub name: &'static str,
    /// Whether the owner is there without a `require`.
    pub is_core: bool,
}

static BY_NAME: LazyLock<HashMap<&str, Vec<Entry>>> = LazyLock::new(|| {
    let mut entries: HashMap<_, Vec<_>> = HashMap::new();
    for line in include_str!("lacking.txt").lines() {
        if let [owner, mark, name, origin] = line.split(' ').collect::<Vec<_>>()[..] {
            entries.entry(name).or_default().push(Entry { owner, mark, name, is_core: origin == "core" });
        }
    }
    entries
});

/// `name`, if any class lacks it.
pub fn name(name: &str) -> Option<&'static str> {
    BY_NAME.get_key_value(name).map(|(name, _)| *name)
}

/// What one of [`Facts::mentions`](super::Facts::mentions) would reach. The instance methods of a
/// library's class count only if the class `is_used`.
pub fn find(mention: &str, is_used: impl Fn(&str) -> bool) -> Option<&'static Entry> {
    let start = mention.rfind([':', '.', '#']).map_or(0, |mark| mark + 1);
    let (scope, name) = mention.split_at(start);
    BY_NAME.get(name)?.iter().find(|entry| match scope {
        "" => matches!(entry.owner, "Object" | "Kernel"),
        "#" => entry.mark == "#" && (entry.is_core || entry.owner.split("::").all(&is_used)),
        _ => scope.strip_prefix(entry.owner) == Some(entry.mark),
    })
}

impl fmt::Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (self.owner, self.mark) {
            ("Object", "::") => formatter.write_str(self.name),
            (owner, mark) => write!(formatter, "{owner}{mark}{}", self.name),
        }
    }
}
