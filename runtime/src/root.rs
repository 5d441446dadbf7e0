//! The project's root, where the tests run. A crate that has been parted from its project still
//! runs, though without the data files, and says so.

use std::path::{Component, Path, PathBuf};

pub(crate) fn find_root(crate_folder: PathBuf, root: &str) -> PathBuf {
    Some(crate_folder.join(root)).filter(|root| root.is_dir()).unwrap_or(crate_folder)
}

/// A root such as `..` is always there, so the project is known by the folders and files at its top
/// that held converted `files`.
pub(crate) fn warn_if_parted<'a>(files: impl Iterator<Item = &'a str>) {
    let mut tops: Vec<&Path> = files
        .filter_map(|file| match Path::new(file).components().find(|part| *part != Component::CurDir)? {
            Component::Normal(top) => Some(Path::new(top)),
            _ => None,
        })
        .collect();
    tops.sort();
    tops.dedup();
    if tops.is_empty() || tops.iter().any(|top| top.exists()) {
        return;
    }
    let names: Vec<_> = tops.iter().take(3).map(|top| top.to_string_lossy()).collect();
    eprintln!(
        "tu2rs: the project's root is gone: {} has no {}. Tests that read its files will fail, \
         and those that are made from its files will be missing (TU2RS_ROOT can name it)",
        std::env::current_dir().unwrap_or_default().display(),
        names.join(" or ")
    );
}
