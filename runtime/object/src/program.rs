//! What a program can load: its converted files and the built-in libraries. `require` itself is
//! in the kernel crate.

use crate::{Global, Result, Value};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

/// Runs the top level of a converted file, given self.
pub type Load = fn(Value) -> Result;

/// A library written in Rust.
#[derive(Clone, Copy)]
pub struct Library {
    /// What `require` takes, without `.rb`.
    pub name: &'static str,
    /// Runs once. It may [`require`] other libraries.
    pub load: fn() -> Result<()>,
}

impl Library {
    pub const fn new(name: &'static str, load: fn() -> Result<()>) -> Self {
        Self { name, load }
    }
}

/// Runs the top level of the file at an absolute path, given self, in the frame that is made for it.
pub type DiskLoader = fn(&Path, Value) -> Result;

#[derive(Default)]
struct Program {
    files: RefCell<BTreeMap<PathBuf, Load>>,
    libraries: RefCell<Vec<&'static [Library]>>,
    disk_loader: Cell<Option<DiskLoader>>,
    is_provided: Cell<Option<fn(Value) -> bool>>,
    cleanups: RefCell<Vec<Box<dyn FnOnce()>>>,
}

static PROGRAM: Global<Program> = Global::new(Program::default);

/// `path` without `.` and `..`, made absolute against the working directory. Links are not followed.
pub fn absolute(path: &Path) -> PathBuf {
    let mut result = if path.is_absolute() { PathBuf::new() } else { std::env::current_dir().unwrap_or_default() };
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => drop(result.pop()),
            other => result.push(other),
        }
    }
    result
}

pub fn add_file(path: &Path, load: Load) {
    PROGRAM.files.borrow_mut().insert(absolute(path), load);
}

/// The converted file at an absolute path. Its Ruby source need not exist any more.
pub fn converted_file(path: &Path) -> Option<Load> {
    PROGRAM.files.borrow().get(path).copied()
}

pub fn has_converted_files() -> bool {
    !PROGRAM.files.borrow().is_empty()
}

/// The absolute paths of the converted files at or anywhere below an absolute path.
pub fn converted_files_under(folder: &Path) -> Vec<PathBuf> {
    let files = PROGRAM.files.borrow();
    files
        .range(folder.to_path_buf()..)
        .map(|entry| entry.0)
        .take_while(|path| path.starts_with(folder))
        .cloned()
        .collect()
}

/// Later additions win over earlier ones of the same name.
pub fn add_libraries(libraries: &'static [Library]) {
    PROGRAM.libraries.borrow_mut().push(libraries);
}

pub fn library(name: &str) -> Option<Library> {
    PROGRAM.libraries.borrow().iter().rev().flat_map(|list| list.iter()).find(|library| library.name == name).copied()
}

/// Lets `require` and `load` run files that were not converted. The evaluator provides this.
pub fn set_disk_loader(loader: DiskLoader) {
    PROGRAM.disk_loader.set(Some(loader));
}

pub fn disk_loader() -> Option<DiskLoader> {
    PROGRAM.disk_loader.get()
}

/// `require name`
pub fn require(name: &str) -> Result<()> {
    crate::classes::kernel().value().send("require", name).map(drop)
}

/// Tells autoload how to ask whether a feature is loaded or being loaded.
pub fn set_provided_check(check: fn(Value) -> bool) {
    PROGRAM.is_provided.set(Some(check));
}

pub(crate) fn is_provided(feature: Value) -> bool {
    PROGRAM.is_provided.get().is_some_and(|check| check(feature))
}

/// Runs `cleanup` when the program ends, after its `at_exit` blocks.
pub fn on_exit(cleanup: Box<dyn FnOnce()>) {
    PROGRAM.cleanups.borrow_mut().push(cleanup);
}

pub fn run_cleanups() {
    while let Some(cleanup) = { PROGRAM.cleanups.borrow_mut().pop() } {
        cleanup();
    }
}
