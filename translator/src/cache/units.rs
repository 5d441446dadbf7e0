//! The crates in which `run` compiles converted files, a few thousand lines to each.
//!
//! A unit never changes. A file that no unit has yet goes into a new one, so an edit compiles that file alone, rustc
//! never sees a whole large project, and a gem's files serve every project that loads them. The linker drops what a
//! suite does not name.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;

use super::{UNUSED_FOR, digest, mirror, oldest_last};
use crate::crate_files::MANIFEST;
use crate::package::Portable;
use crate::{parallel, paths, runtime};

/// In the cache, and as a link in each suite's crate.
pub const FOLDER: &str = "units";
/// Holds a link from each compiled file's name to its unit.
pub const INDEX: &str = "compiled";
/// How the name of each unit's package starts.
pub const PREFIX: &str = "converted_";

/// In bytes of Rust. Below the first, starting rustc costs more than another core saves. The second bounds its memory.
const SIZES: (usize, usize) = (24 << 10, 256 << 10);
const KEPT: usize = 2000;

/// The files of one suite, by unit.
pub struct Units<'a> {
    cache: &'a Path,
    compiled: BTreeMap<String, Vec<&'a Portable>>,
    new: BTreeMap<String, Vec<&'a Portable>>,
}

impl<'a> Units<'a> {
    /// Call it under the cache's lock.
    pub fn assign(cache: &'a Path, files: &'a [Portable]) -> Self {
        let mut units = Self { cache, compiled: BTreeMap::new(), new: BTreeMap::new() };
        let mut homeless = Vec::new();
        for file in files {
            match fs::read_link(units.entry(file)).ok().filter(|_| units.entry(file).join(MANIFEST).is_file()) {
                Some(unit) => units.compiled.entry(paths::name(&unit).to_owned()).or_default().push(file),
                None => homeless.push(file),
            }
        }
        for group in divide(homeless, |file| file.rust.len(), parallel::workers()) {
            let names = group.iter().map(|file| &*file.module);
            units.new.insert(format!("{PREFIX}{}", &digest(names.chain([runtime::DIGEST]))[..20]), group);
        }
        units
    }

    /// Another runtime would compile an old unit again, with all its outdated files.
    fn entry(&self, file: &Portable) -> PathBuf {
        self.cache.join(INDEX).join(digest([&*file.module, runtime::DIGEST]))
    }

    fn folder(&self, unit: &str) -> PathBuf {
        self.cache.join(FOLDER).join(unit)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.compiled.keys().chain(self.new.keys()).map(String::as_str)
    }

    /// The Rust that brings each file's module into the suite.
    pub fn imports(&self) -> String {
        let units = self.compiled.iter().chain(&self.new);
        units
            .flat_map(|(unit, files)| files.iter().map(move |it| format!("pub use {unit}::{};\n", it.module)))
            .collect()
    }

    pub fn write(&self) -> Result<()> {
        for (unit, files) in &self.new {
            let manifest = format!(
                "[package]\nname = \"{unit}\"\nedition = \"2024\"\n\n[lib]\npath = \"lib.rs\"\n\n\
                 [dependencies]\n{} = {{ path = \"../../{}\" }}\n",
                runtime::FACADE,
                runtime::FOLDER
            );
            let declare = |file: &&Portable| format!("#[path = \"{}\"]\npub mod {};\n", file.rust_file(), file.module);
            let root: String = files.iter().map(declare).collect();
            let texts = files.iter().flat_map(|it| [(it.rust_file(), &*it.rust), (it.lines_file(), &*it.lines)]);
            let texts = Vec::from_iter(texts.chain([("lib.rs".to_owned(), &*root), (MANIFEST.to_owned(), &*manifest)]));
            mirror::write(&self.folder(unit), texts.iter().map(|(name, text)| (&**name, text.as_bytes())))?;
        }
        Ok(())
    }

    /// Call it once they are built, so that a file that does not compile takes no others with it.
    pub fn publish(&self) -> Result<()> {
        fs::create_dir_all(self.cache.join(INDEX))?;
        for (unit, files) in &self.new {
            for entry in files.iter().map(|file| self.entry(file)) {
                let _ = fs::remove_file(&entry);
                symlink(Path::new("..").join(FOLDER).join(unit), entry)?;
            }
        }
        self.names().try_for_each(|unit| Ok(fs::File::open(self.folder(unit))?.set_modified(SystemTime::now())?))
    }
}

/// Cuts a list into runs of about equal size: one for each core, if that keeps them within [`SIZES`].
fn divide<T>(items: Vec<T>, size_of: impl Fn(&T) -> usize, cores: usize) -> Vec<Vec<T>> {
    let total: usize = items.iter().map(&size_of).sum();
    let count = total.div_ceil(SIZES.1).max(cores.min(total / SIZES.0)).max(1);
    let (mut groups, mut before) = (Vec::from_iter((0..count).map(|_| Vec::new())), 0);
    for item in items {
        let size = size_of(&item);
        groups[((before + size / 2) * count / total.max(1)).min(count - 1)].push(item);
        before += size;
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// Deletes the units that have been out of use longest, with what cargo made of them.
pub fn prune(cache: &Path) {
    let units = oldest_last(&cache.join(FOLDER));
    // Looking through cargo's files takes a while, so many go at once.
    let kept = if units.len() > KEPT { KEPT * 3 / 4 } else { KEPT };
    let old = units.iter().enumerate().filter(|(place, (_, age))| *place >= kept || *age > UNUSED_FOR);
    let old: Vec<_> = old.map(|(_, (unit, _))| unit).collect();
    if old.is_empty() {
        return;
    }
    old.iter().for_each(|unit| _ = fs::remove_dir_all(unit));
    let list = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    list(cache.join(INDEX)).filter(|entry| !entry.exists()).for_each(|entry| _ = fs::remove_file(entry));
    let folders = list(cache.join("target")).flat_map(|profile| ["deps", ".fingerprint"].map(|it| profile.join(it)));
    for path in folders.flat_map(list) {
        let package = paths::name(&path).trim_start_matches("lib").split('-').next().unwrap_or_default();
        if old.iter().any(|unit| paths::name(unit) == package) {
            let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sizes(kilobytes: &[usize], cores: usize) -> Vec<usize> {
        divide(kilobytes.to_vec(), |size| size << 10, cores).iter().map(|group| group.iter().sum()).collect()
    }

    #[test]
    fn files_are_shared_out_among_the_cores_in_units_of_bounded_size() {
        assert_eq!(sizes(&[], 2), [0; 0]);
        assert_eq!(sizes(&[5; 6], 8), [30]);
        assert_eq!(sizes(&[10; 10], 2), [50, 50]);
        assert_eq!(sizes(&[10; 100], 2), [250; 4]);
        assert_eq!(sizes(&[10, 1000, 10], 2), [10, 1000, 10]);
    }

    #[test]
    fn an_old_unit_goes_with_its_index_and_its_build() {
        let cache = tempfile::tempdir().unwrap();
        let cache = cache.path();
        let file = |module: &str| Portable { module: module.to_owned(), ..Portable::default() };
        let (old, both) = ([file("old")], [file("old"), file("recent")]);
        let build = |files| {
            let units = Units::assign(cache, files);
            units.write().and_then(|()| units.publish()).unwrap();
            let unit = units.new.into_keys().next().unwrap();
            let library = cache.join(format!("target/debug/deps/lib{unit}-1.rlib"));
            fs::create_dir_all(paths::folder_of(&library)).and_then(|()| fs::write(&library, "")).unwrap();
            (cache.join(FOLDER).join(unit), library)
        };
        let ((old_unit, old_library), (_, recent_library)) = (build(&old), build(&both));
        fs::File::open(old_unit).unwrap().set_modified(SystemTime::now() - UNUSED_FOR * 2).unwrap();
        prune(cache);
        assert!(!old_library.exists() && recent_library.exists());
        assert_eq!(fs::read_dir(cache.join(INDEX)).unwrap().count(), 1);
        let new = Units::assign(cache, &both).new;
        assert_eq!(Vec::from_iter(new.values().flatten().map(|file| &*file.module)), ["old"]);
    }
}
