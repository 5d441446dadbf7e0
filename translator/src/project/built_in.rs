//! The libraries that the runtime has itself, from its `libraries.tsv`.

use super::RubyVersion;
use crate::runtime;

/// The runtime stands in for these whole, so a part that it lacks cannot be taken from Ruby.
const REPLACED: [&str; 5] = ["test/unit", "test-unit", "rubygems", "bundler", "psych"];

/// Each built-in name, with the cargo features that it needs.
pub fn all(ruby: RubyVersion) -> Vec<(&'static str, Vec<&'static str>)> {
    let rows = runtime::text("runtime/libraries.tsv").lines().filter(|line| !line.starts_with('#'));
    let libraries = rows.filter_map(|row| {
        let mut columns = row.split('\t');
        let name = columns.next()?;
        let features: Vec<_> =
            columns.next()?.split([',', ' ']).filter(|feature| !matches!(*feature, "-" | "")).collect();
        (ruby == RubyVersion::V1_8 || !features.contains(&"ruby18")).then_some((name, features))
    });
    let minitest = BUNDLED_MINITEST.into_iter().filter(|_| ruby.usual_test_unit() == "1.9");
    libraries.chain(minitest.map(|name| (name, Vec::new()))).collect()
}

/// What came with the Rubies whose Test::Unit is a layer over it. Any other Minitest is a gem to convert.
const BUNDLED_MINITEST: [&str; 4] = ["minitest/autorun", "minitest/mock", "minitest/spec", "minitest/unit"];

/// The name as the runtime knows it.
pub fn bare(name: &str) -> &str {
    [".rb", ".so", ".bundle"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name)
}

/// The library that `name` is a part of, if the runtime replaces that library.
pub fn replaced_whole(name: &str) -> Option<&'static str> {
    REPLACED
        .into_iter()
        .find(|whole| name.strip_prefix(whole).is_some_and(|rest| rest.is_empty() || rest.starts_with('/')))
}
