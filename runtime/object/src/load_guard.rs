//! Lets a test framework stand around the loading of each Ruby file.

use crate::{Global, Result};
use std::cell::Cell;
use std::path::Path;

/// Gets the file's absolute path, and what runs its top level.
pub type LoadGuard = fn(&Path, &mut dyn FnMut() -> Result) -> Result;

static GUARD: Global<Cell<Option<LoadGuard>>> = Global::new(Cell::default);

pub fn set_load_guard(guard: LoadGuard) {
    GUARD.set(Some(guard));
}

pub fn guard_loading(file: &Path, top_level: &mut dyn FnMut() -> Result) -> Result {
    match GUARD.get() {
        Some(guard) => guard(file, top_level),
        None => top_level(),
    }
}
