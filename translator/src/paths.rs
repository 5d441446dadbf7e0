//! Path arithmetic that, like Ruby's `File.expand_path`, never asks the disk.

use std::path::{Component, Path, PathBuf};

/// Joins `path` to `base` and folds away `.` and `..`.
pub fn expand(base: &Path, path: impl AsRef<Path>) -> PathBuf {
    let mut expanded = PathBuf::new();
    for component in base.join(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                expanded.pop();
            }
            other => expanded.push(other),
        }
    }
    expanded
}

/// The way from the folder `base` to `path`, both absolute and expanded.
pub fn relative(base: &Path, path: &Path) -> String {
    let shared = common_ancestor(base, path).components().count();
    let up = base.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(path.components().skip(shared)).collect();
    if way.as_os_str().is_empty() { ".".to_owned() } else { text(&way) }
}

/// `path` as a message shows it: relative where it lies under `base`.
pub fn shown(base: &Path, path: &Path) -> String {
    if path.starts_with(base) { relative(base, path) } else { text(path) }
}

pub fn common_ancestor(one: &Path, other: &Path) -> PathBuf {
    let pairs = one.components().zip(other.components());
    pairs.take_while(|(a, b)| a == b).map(|(a, _)| a).collect()
}

/// The folder that holds `path`; the top of the tree holds itself.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// The last component, or nothing where it is missing or not UTF-8.
pub fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or("")
}

pub fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expands_without_climbing_out_of_the_tree() {
        assert_eq!(expand(Path::new("/a/b"), "./../c/./d"), Path::new("/a/c/d"));
        assert_eq!(expand(Path::new("/a"), "../../c"), Path::new("/c"));
        assert_eq!(expand(Path::new("/a"), "/x/../y"), Path::new("/y"));
    }

    #[test]
    fn finds_the_way_between_folders() {
        assert_eq!(relative(Path::new("/a/b"), Path::new("/a/c/d")), "../c/d");
        assert_eq!(relative(Path::new("/a/b"), Path::new("/a/b")), ".");
        assert_eq!(relative(Path::new("/a/b"), Path::new("/a")), "..");
    }
}
