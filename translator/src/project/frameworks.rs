//! Recognises test classes, and suites that are neither Test::Unit's nor Minitest's.

use std::collections::HashSet;

use super::SourceFile;
use super::facts::{Class, Likelihood};
use super::follow::Reached;
use crate::diagnostic::Diagnostic;

/// The classes that descend from a `TestCase` or one of Minitest's, going by the names of their superclasses.
pub fn test_classes(files: &[SourceFile]) -> Vec<(&SourceFile, &Class)> {
    fn last_name(name: &str) -> &str {
        name.rsplit("::").next().unwrap_or(name)
    }
    let classes: Vec<_> =
        files.iter().flat_map(|file| file.facts.classes.iter().map(move |class| (file, class))).collect();
    let mut bases = HashSet::from(["TestCase"]);
    let descends = |class: &Class, bases: &HashSet<&str>| {
        class.superclass.as_ref().is_some_and(|name| bases.contains(last_name(name)) || is_minitests(name))
    };
    loop {
        let known = bases.len();
        for (_, class) in &classes {
            if descends(class, &bases) {
                bases.insert(last_name(&class.name));
            }
        }
        if bases.len() == known {
            return classes
                .into_iter()
                .filter(|(file, class)| file.library.is_none() && descends(class, &bases))
                .collect();
        }
    }
}

fn is_minitests(class: &str) -> bool {
    matches!(&*class.trim_start_matches("::").to_lowercase(), "minitest::test" | "minitest::spec")
}

/// Why this is not a suite to convert, if it is not.
pub(super) fn objection(reached: &Reached) -> Option<Diagnostic> {
    let edges = || reached.edges.iter().filter(|edge| !edge.is_quoted);
    let own_edges = || edges().filter(|edge| reached.is_from_project(edge));
    let asks_for = |names: &[&str]| edges().any(|edge| names.contains(&edge.name.trim_end_matches(".rb")));
    let has_minitest = asks_for(&["minitest", "minitest/autorun", "minitest/unit", "minitest/spec", "minitest/test"]);
    let has_framework = has_minitest || asks_for(&["test/unit", "test-unit"]);
    let required = own_edges().find(|edge| {
        let is_rspec =
            matches!(edge.name.trim_end_matches(".rb"), "rspec" | "rspec/autorun" | "rspec/core" | "spec/autorun");
        let takes_over = edge.name.contains("autorun") && reached.likelihood(edge) == Likelihood::Certain;
        is_rspec && (takes_over || !has_framework)
    });
    let mentioned = || {
        reached.files.iter().filter(|file| file.library.is_none() && !has_framework).find_map(|file| {
            let is_spec = file.path().to_string_lossy().ends_with("_spec.rb");
            let mention =
                file.facts.mentions.iter().find(|it| it.name == "RSpec" || (it.name == "describe" && is_spec))?;
            Some(Some(file.place(reached.selection, mention.line)))
        })
    };
    if let Some(place) = required.map(|edge| reached.place(edge)).or_else(mentioned) {
        let error =
            Diagnostic::error("this suite is written for RSpec, and tu2rs converts only Test::Unit and Minitest");
        return Some(error.at(place).help("if some files are not RSpec's, name only those"));
    }

    let mentions_tests =
        |file: &SourceFile| ["TestCase", "Minitest", "MiniTest"].iter().any(|name| file.facts.mentions(name));
    if has_minitest || reached.files.iter().any(|file| file.program.is_err() || mentions_tests(file)) {
        return None;
    }
    let message = format!(
        "no tests found: nothing in {} subclasses Test::Unit::TestCase or Minitest::Test",
        match &reached.selection.entry_points[..] {
            [only] => only,
            _ => "the test files",
        }
    );
    // A named file may be a plain script, which runs as it would in Ruby. And a helper that was
    // not found may be where the subclass is.
    let all_found = own_edges().all(|edge| edge.target != super::follow::Target::Missing);
    Some(if reached.selection.searched && all_found {
        Diagnostic::error(message)
    } else {
        Diagnostic::warning(message)
    })
}
