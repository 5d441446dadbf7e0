//! Finds the Cargo workspace that claims a new crate, if one does.
//!
//! A converted crate is a workspace of its own, which works inside another's folder too. Only
//! where the outer one lists it as a member would cargo refuse the two of them.

use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use toml_edit::{DocumentMut, Item};

use crate::crate_files::MANIFEST;
use crate::paths;

/// The manifest of the workspace whose `members` include `folder`.
pub fn claiming(folder: &Path) -> Option<PathBuf> {
    let (top, manifest) = folder.ancestors().skip(1).find_map(|top| {
        let manifest: DocumentMut = fs::read_to_string(top.join(MANIFEST)).ok()?.parse().ok()?;
        manifest.contains_key("workspace").then_some((top, manifest))
    })?;
    let listed = |key: &str| {
        let entries = manifest["workspace"].get(key).and_then(Item::as_array).into_iter().flatten();
        entries.filter_map(|entry| Some(paths::expand(Path::new("/"), entry.as_str()?))).collect::<Vec<_>>()
    };
    let inner = Path::new("/").join(folder.strip_prefix(top).ok()?);
    let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
    let is_member = listed("members")
        .iter()
        .any(|member| Pattern::new(&paths::text(member)).is_ok_and(|glob| glob.matches_path_with(&inner, options)));
    let is_excluded = listed("exclude").iter().any(|excluded| inner.starts_with(excluded));
    (is_member && !is_excluded).then(|| top.join(MANIFEST))
}
