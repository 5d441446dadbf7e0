//! Recognises test classes, and suites that are not Test::Unit's.

use std::collections::HashSet;

use super::SourceFile;
use super::facts::{Class, Likelihood, Mention};
use super::follow::Reached;
use crate::diagnostic::Diagnostic;

/// The classes that descend from a `TestCase`, going by the names of their superclasses.
pub fn test_classes(files: &[SourceFile]) -> Vec<(&SourceFile, &Class)> {
    fn last_name(name: &str) -> &str {
        name.rsplit("::").next().unwrap_or(name)
    }
    let classes: Vec<_> =
        files.iter().flat_map(|file| file.facts.classes.iter().map(move |class| (file, class))).collect();
    let mut bases = HashSet::from(["TestCase"]);
    let descends = |class: &Class, bases: &HashSet<&str>| {
        class.superclass.as_ref().is_some_and(|name| bases.contains(last_name(name)))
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

/// Why this is not a suite to convert, if it is not.
pub(super) fn objection(reached: &Reached) -> Option<Diagnostic> {
    let own_edges = || reached.edges.iter().filter(|edge| reached.is_from_project(edge));
    let asks_for_test_unit =
        reached.edges.iter().any(|edge| matches!(&*edge.name, "test/unit" | "test/unit.rb" | "test-unit"));
    let has_minitest_classes = || {
        let classes = reached.files.iter().filter(|file| file.library.is_none()).flat_map(|file| &file.facts.classes);
        classes.filter_map(|class| class.superclass.as_ref()).any(|name| name.to_lowercase().starts_with("minitest::"))
    };
    let other = own_edges().find_map(|edge| {
        let framework = match edge.name.trim_end_matches(".rb") {
            "minitest" | "minitest/autorun" | "minitest/unit" | "minitest/spec" | "minitest/test" => "Minitest",
            "rspec" | "rspec/autorun" | "rspec/core" | "spec/autorun" => "RSpec",
            _ => return None,
        };
        // Beside Test::Unit's own tests, Minitest is usually there for `stub`.
        let is_sure = edge.name.contains("autorun") && reached.likelihood(edge) == Likelihood::Certain;
        let takes_over = is_sure && (framework != "Minitest" || has_minitest_classes());
        (takes_over || !asks_for_test_unit).then(|| (framework, reached.place(edge)))
    });
    let own_files = || reached.files.iter().filter(|file| file.library.is_none());
    let other = other.or_else(|| {
        own_files().filter(|_| !asks_for_test_unit).find_map(|file| {
            file.facts.mentions.iter().find_map(|&Mention { name, line, .. }| {
                let framework = match name {
                    "Minitest" | "MiniTest" => "Minitest",
                    "RSpec" => "RSpec",
                    "describe" if file.path().to_string_lossy().ends_with("_spec.rb") => "RSpec",
                    _ => return None,
                };
                Some((framework, Some(file.place(reached.selection, line))))
            })
        })
    });
    if let Some((framework, place)) = other {
        let message = format!("this suite is written for {framework}, and tu2rs converts only Test::Unit");
        return Some(Diagnostic::error(message).at(place).help("if some files are Test::Unit's, name only those"));
    }

    let mentions_test_case = |file: &SourceFile| file.facts.mentions("TestCase");
    if reached.files.iter().any(|file| file.program.is_err() || mentions_test_case(file)) {
        return None;
    }
    let message = format!(
        "no tests found: nothing in {} subclasses Test::Unit::TestCase",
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
