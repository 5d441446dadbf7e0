//! Connects the user's ports and tests to the end of a run.

use std::path::{Path, PathBuf};
use tu2rs_object::{NIL, catch_panic, global, program};
use tu2rs_port::suite::{self, Findings};

/// Looks back on a run. `libraries` gives the suite's files other than its test files.
pub(crate) fn audit(libraries: &dyn Fn() -> Vec<&'static str>, is_partial: bool) -> Findings {
    // A test that was left out might have required the file that defines a ported method.
    let findings = suite::findings(is_partial, &|| is_partial && !not_loaded(&libraries()).is_empty());
    let mut left = None;
    let mut load_more = || {
        let Some(path) = left.get_or_insert_with(|| not_loaded(&libraries())).pop() else { return false };
        // A file that fails on its own may still have defined the class, and so may the next.
        let _ = catch_panic(&mut || program::require(&path.to_string_lossy()).map(|()| NIL));
        true
    };
    if let Err(error) = suite::answer_if_asked(&mut load_more) {
        eprintln!("error: cannot write what tu2rs asked for: {error}");
    }
    findings
}

fn not_loaded(files: &[&str]) -> Vec<PathBuf> {
    let features = global("$\"").ok().and_then(|features| features.as_array()).map_or_else(Vec::new, |it| it.to_vec());
    let loaded: Vec<PathBuf> =
        features.iter().filter_map(|it| Some(program::absolute(Path::new(&it.as_string()?.text())))).collect();
    files.iter().map(|file| program::absolute(Path::new(file))).filter(|path| !loaded.contains(path)).collect()
}
