//! The Cargo workspace of the user's that claims a converted crate, if one does.
//!
//! A converted crate is a workspace of its own, which works inside another's folder too. Only
//! where the outer one lists it as a member would cargo refuse the two of them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use glob::{MatchOptions, Pattern};
use toml_edit::{Array, DocumentMut, Item, value};

use crate::crate_files::MANIFEST;
use crate::paths;

/// What tu2rs 0.1.0 advised turning off for a whole workspace.
const CHECKS: [&str; 2] = ["debug-assertions", "overflow-checks"];

pub struct Workspace {
    pub folder: PathBuf,
    manifest: DocumentMut,
    /// What has been done to `manifest` and is yet to be saved.
    pub changes: Vec<String>,
}

impl Workspace {
    /// The one whose `members` include `folder`.
    pub fn claiming(folder: &Path) -> Option<Self> {
        let mut workspaces = folder.ancestors().skip(1).filter_map(|top| {
            let manifest: DocumentMut = fs::read_to_string(top.join(MANIFEST)).ok()?.parse().ok()?;
            manifest.contains_key("workspace").then(|| Self { folder: top.to_owned(), manifest, changes: Vec::new() })
        });
        workspaces.find(|workspace| !workspace.excludes(folder)).filter(|workspace| workspace.lists(folder))
    }

    pub fn manifest_path(&self) -> PathBuf {
        self.folder.join(MANIFEST)
    }

    fn entries(&self, key: &str) -> impl Iterator<Item = &str> {
        self.manifest["workspace"].get(key).and_then(Item::as_array).into_iter().flatten().filter_map(|it| it.as_str())
    }

    fn lists(&self, folder: &Path) -> bool {
        let top = Pattern::escape(&paths::text(&self.folder));
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let patterns = self.entries("members").map(|member| paths::text(&paths::expand(Path::new(&top), member)));
        patterns.filter_map(|it| Pattern::new(&it).ok()).any(|pattern| pattern.matches_path_with(folder, options))
    }

    fn is_under(&self, key: &str, folder: &Path) -> bool {
        self.entries(key).any(|entry| folder.starts_with(paths::expand(&self.folder, entry)))
    }

    /// Cargo's rule: a member that is listed by name, and all that lies inside it, beats `exclude`.
    fn excludes(&self, folder: &Path) -> bool {
        self.is_under("exclude", folder) && !self.is_under("members", folder)
    }

    /// Keeps the packages in `folder` from becoming members, as a member's path dependencies otherwise
    /// do. Returns false if cargo's rule does not allow it.
    pub fn exclude(&mut self, folder: &Path) -> bool {
        if !folder.starts_with(&self.folder) || self.excludes(folder) {
            return true;
        }
        if self.is_under("members", folder) {
            return false;
        }
        let way = paths::relative(&self.folder, folder);
        let Some(list) = self.manifest["workspace"]["exclude"].or_insert(value(Array::new())).as_array_mut() else {
            return false;
        };
        list.push(&way);
        self.changes.push(format!("{way} is excluded, so that the runtime's packages are not members"));
        true
    }

    /// Takes back the advice of tu2rs 0.1.0, where the profile that it gave for `package` was pasted in.
    pub fn restore_checks(&mut self, package: &str) {
        let pasted = self.dev_profile(&["package", package, "overflow-checks"]).and_then(Item::as_bool) == Some(true);
        if pasted && CHECKS.iter().all(|check| self.is_off(check)) {
            let profile = self.manifest["profile"]["dev"].as_table_like_mut().expect("it has keys");
            CHECKS.iter().for_each(|check| _ = profile.remove(check));
            self.changes.push("[profile.dev] no longer turns off overflow checks and debug_assert!".to_owned());
        }
    }

    /// The checks that the user's own code is built without.
    pub fn checks_turned_off(&self) -> Vec<&'static str> {
        CHECKS.into_iter().filter(|check| self.is_off(check)).collect()
    }

    pub fn optimises_dependencies(&self) -> bool {
        [&["opt-level"][..], &["package", "*", "opt-level"]].iter().any(|keys| self.dev_profile(keys).is_some())
    }

    fn is_off(&self, check: &str) -> bool {
        self.dev_profile(&[check]).and_then(Item::as_bool) == Some(false)
    }

    fn dev_profile(&self, keys: &[&str]) -> Option<&Item> {
        ["profile", "dev"].iter().chain(keys).try_fold(self.manifest.as_item(), |item, key| item.get(key))
    }

    /// The file is the user's, so it must never be left half written.
    pub fn save(&self) -> Result<()> {
        let write = || -> Result<()> {
            let file = self.manifest_path().canonicalize()?;
            let draft = tempfile::NamedTempFile::new_in(paths::folder_of(&file))?.into_temp_path();
            fs::write(&draft, self.manifest.to_string())?;
            fs::set_permissions(&draft, fs::metadata(&file)?.permissions())?;
            Ok(draft.persist(file)?)
        };
        if self.changes.is_empty() {
            return Ok(());
        }
        write().with_context(|| format!("cannot write {}", self.manifest_path().display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn workspace(manifest: &str) -> Workspace {
        Workspace { folder: "/top".into(), manifest: manifest.parse().unwrap(), changes: Vec::new() }
    }

    #[test]
    fn a_member_that_is_listed_by_name_beats_exclude() {
        let mut named = workspace("[workspace]\nmembers = ['crates/suite']\nexclude = ['crates']");
        assert!(!named.excludes(Path::new("/top/crates/suite")) && named.excludes(Path::new("/top/crates/other")));
        assert!(!named.exclude(Path::new("/top/crates/suite/runtime")));
        let matched = workspace("[workspace]\nmembers = ['crates/*']\nexclude = ['crates/suite']");
        assert!(matched.lists(Path::new("/top/crates/suite")) && matched.excludes(Path::new("/top/crates/suite")));
    }

    #[test]
    fn only_the_profile_that_tu2rs_advised_is_repaired() {
        let own = "[workspace]\n[profile.dev]\ndebug-assertions = false\noverflow-checks = false\n";
        let advised = format!("{own}[profile.dev.package.a-suite]\noverflow-checks = true\n");
        for (manifest, left_off) in [(own, 2), (&advised, 0)] {
            let mut workspace = workspace(manifest);
            workspace.restore_checks("a-suite");
            assert_eq!(workspace.checks_turned_off().len(), left_off);
        }
    }
}
