//! The libraries that the runtime has itself, from its `libraries.tsv`.

use super::RubyVersion;
use crate::runtime;

/// The runtime stands in for these whole, so a part that it lacks cannot be taken from Ruby. Each
/// has a file that tells its own folder from that of a plug-in.
const REPLACED: [(&str, &str); 5] = [
    ("test/unit", "test/unit/testcase.rb"),
    ("test-unit", "test/unit/testcase.rb"),
    ("rubygems", "rubygems.rb"),
    ("bundler", "bundler.rb"),
    ("psych", "psych.rb"),
];

/// How the names of coverage tools start. The runtime's do nothing.
const COVERAGE_TOOLS: [&str; 7] =
    ["simplecov", "coveralls", "codecov", "codeclimate-test-reporter", "codacy-coverage", "scrutinizer/", "cover_me"];

/// Each built-in name, with the cargo features that it needs.
pub fn all(ruby: RubyVersion) -> Vec<(&'static str, Vec<&'static str>)> {
    let rows = runtime::text("runtime/libraries.tsv").lines().filter(|line| !line.starts_with('#'));
    let libraries = rows.filter_map(|row| {
        let mut columns = row.split('\t');
        let name = columns.next()?;
        let features: Vec<_> =
            columns.next()?.split([',', ' ']).filter(|feature| !matches!(*feature, "-" | "")).collect();
        let rubies = columns.next().or(features.contains(&"ruby18").then_some("1.8"));
        rubies.is_none_or(|rubies| rubies.split(',').any(|it| it == ruby.name())).then_some((name, features))
    });
    let minitest = BUNDLED_MINITEST.into_iter().filter(|_| ruby.usual_test_unit() == "1.9");
    libraries.chain(minitest.map(|name| (name, Vec::new()))).collect()
}

/// What came with the Rubies whose Test::Unit is a layer over it. Any other Minitest is a gem to convert.
const BUNDLED_MINITEST: [&str; 5] =
    ["minitest/autorun", "minitest/mock", "minitest/pride", "minitest/spec", "minitest/unit"];

/// The name as the runtime knows it.
pub fn bare(name: &str) -> &str {
    [".rb", ".so", ".bundle"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name)
}

/// The library that `name` is a part of, if the runtime replaces that library, and its telling file.
pub fn replaced_whole(name: &str) -> Option<(&'static str, &'static str)> {
    let is_part = |whole| name.strip_prefix(whole).is_some_and(|rest: &str| rest.is_empty() || rest.starts_with('/'));
    REPLACED.into_iter().find(|(whole, _)| is_part(*whole))
}

pub fn is_coverage_tool(name: &str) -> bool {
    COVERAGE_TOOLS.iter().any(|tool| name.starts_with(tool))
}

/// Whether the runtime's wins even over a gem on the load path. The json gem's Ruby is nothing without its own C.
pub fn displaces_its_gem(name: &str) -> bool {
    is_coverage_tool(name) || (family(name) == "json" && bare(name) != "json/pure")
}

/// The first word of a name, which `nkf`, `nkf.so` and `nkf/extra` share.
pub fn family(name: &str) -> &str {
    name.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or(name)
}
