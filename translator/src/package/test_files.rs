//! What a converted crate must know of its test files, so that none can go missing unnoticed.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use crate::project::{Facts, Project, test_classes};

/// The files with tests that no other file names, so that the suite finds them by walking folders.
/// `None` if there are no tests at all.
pub fn found_by_walking(project: &Project) -> Option<BTreeSet<&Path>> {
    let classes = test_classes(&project.files);
    let stem = |name: &str| Path::new(name).file_stem().map(ToOwned::to_owned);
    let facts = project.files.iter().map(|file| &file.facts);
    let names = facts.flat_map(file_names).chain(project.selection.requires.iter().map(|it| &**it));
    let named: HashSet<_> = names.filter_map(stem).collect();
    let given: HashSet<_> = project.selection.entry_points.iter().map(|it| project.selection.absolute(it)).collect();
    let unnamed = classes.iter().map(|(file, _)| file).filter(|file| {
        !file.paths.iter().any(|path| given.contains(path) || path.file_stem().is_some_and(|it| named.contains(it)))
    });
    (!classes.is_empty()).then(|| unnamed.map(|file| file.path().as_path()).collect())
}

fn file_names(facts: &Facts) -> impl Iterator<Item = &str> {
    let literal = facts.requests.iter().filter_map(|request| request.name.as_text());
    literal.chain(facts.literals.iter().map(|text| &**text))
}
