//! Where a project starts, and which of its folders hold what.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::crate_files::RECORD;
use crate::disk::{Disk, Kind};
use crate::paths;

pub(super) const TEST_FOLDERS: [&str; 2] = ["test", "tests"];
/// Other people's code, and copies of the project's own.
const FOREIGN_FOLDERS: [&str; 6] = ["vendor", "node_modules", "target", "pkg", "tmp", "coverage"];
/// Programs that use the project, and that neither it nor its tests load.
const SIDE_FOLDERS: [&str; 14] = [
    "bin",
    "exe",
    "ext",
    "example",
    "examples",
    "sample",
    "samples",
    "demo",
    "demos",
    "bench",
    "benchmark",
    "benchmarks",
    "doc",
    "script",
];

/// The top of the project that the files and folders in `spelled` belong to.
pub fn root(spelled: &[String], user_folder: &Path, disk: &Disk) -> Result<PathBuf> {
    if let Some(project) = wrapped_project(spelled, user_folder, disk) {
        return Ok(project);
    }
    let (mut homes, mut has_folder) = (Vec::new(), false);
    for spelled in spelled {
        let path = paths::expand(user_folder, spelled);
        if disk.is_folder(&path) {
            has_folder = true;
            homes.push(path);
        } else {
            disk.read(&path).with_context(|| format!("cannot read {spelled}"))?;
            homes.push(paths::folder_of(&path).to_owned());
        }
    }
    let home =
        homes.into_iter().reduce(|one, other| paths::common_ancestor(&one, &other)).context("no PATH was given")?;
    if is_test_folder(&home) && !has_project_files(&home, disk) {
        return Ok(paths::folder_of(&home).to_owned());
    }
    if looks_like_project(&home, disk) {
        return Ok(home);
    }
    // Far enough for test/unit/models/admin, not so far as to take /home/test for a suite.
    for folder in home.ancestors().take(5) {
        let above = paths::folder_of(folder);
        let beside_code = disk.is_folder(&above.join("lib")) && above.parent().is_some();
        if is_test_folder(folder) && (above == user_folder || beside_code || has_project_files(above, disk)) {
            return Ok(above.to_owned());
        }
    }
    let named_from_above = !has_folder && home.starts_with(user_folder);
    Ok(if named_from_above { user_folder.to_owned() } else { home })
}

/// The project that a lone folder only wraps, as the top of a Subversion repository does.
pub(super) fn wrapped_project(spelled: &[String], user_folder: &Path, disk: &Disk) -> Option<PathBuf> {
    let [spelled] = spelled else { return None };
    let folder = &*paths::expand(user_folder, spelled);
    let listing = disk.list(folder).ok().filter(|_| !is_test_folder(folder) && !looks_like_project(folder, disk))?;
    let trunk = Some(folder.join("trunk")).filter(|trunk| looks_like_project(trunk, disk));
    let mut with_ruby = listing.iter().filter(|(path, kind)| match kind {
        Kind::Folder => is_own_folder(path, disk) && !disk.walk(path, &|it| is_own_folder(it, disk)).files.is_empty(),
        _ => path.extension().is_some_and(|ending| ending == "rb"),
    });
    trunk.or_else(|| match (with_ruby.next()?, with_ruby.next()) {
        ((only, Kind::Folder), None) if !is_test_folder(only) && looks_like_project(only, disk) => Some(only.clone()),
        _ => None,
    })
}

pub(super) fn is_test_folder(folder: &Path) -> bool {
    TEST_FOLDERS.contains(&paths::name(folder))
}

pub fn is_side_folder(name: &str) -> bool {
    SIDE_FOLDERS.contains(&name)
}

/// Whether a search of the project should look into this sub-folder.
pub fn is_own_folder(folder: &Path, disk: &Disk) -> bool {
    let name = paths::name(folder);
    let above = paths::folder_of(folder);
    let foreign = FOREIGN_FOLDERS.contains(&name) && !is_test_folder(above) && looks_like_project(above, disk);
    !(name.starts_with('.') || foreign || disk.has_file(&folder.join(RECORD)))
}

pub fn looks_like_project(folder: &Path, disk: &Disk) -> bool {
    let has_layout = ["lib", "test", "tests"].iter().any(|name| disk.is_folder(&folder.join(name)));
    (has_layout && folder.parent().is_some()) || has_project_files(folder, disk)
}

fn has_project_files(folder: &Path, disk: &Disk) -> bool {
    let has_gemspec = || {
        let listing = disk.list(folder).unwrap_or_default();
        listing.iter().any(|(path, _)| paths::name(path).ends_with(".gemspec"))
    };
    disk.kind(&folder.join("Gemfile")) == Kind::File || super::rakefile(folder, disk).is_some() || has_gemspec()
}
