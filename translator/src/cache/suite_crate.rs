//! The crate that links a suite in the cache: its `main`, with its units and its parts of the runtime as dependencies.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::Result;
use askama::Template;

use super::units::{self, Units};
use super::{VERSION, mirror};
use crate::crate_files::{LOCK, MANIFEST};
use crate::package::{IMPORTS, Sources};
use crate::runtime::{self, Parts, Tuned};

#[derive(Template)]
#[template(path = "cached_manifest.toml")]
struct Manifest<'a> {
    name: &'a str,
    /// Each package with its folder.
    dependencies: Vec<(String, String)>,
    converted: Vec<&'a str>,
    tuned: Vec<Tuned>,
}

/// Returns its folder.
pub fn write(cache: &Path, name: &str, sources: &Sources, units: &Units) -> Result<PathBuf> {
    let whole = Parts::all()?;
    let runtime_folder = Path::new("runtime").join(VERSION).join(runtime::FOLDER);
    mirror::write(&cache.join(&runtime_folder), whole.files().iter().map(|(name, it)| (&**name, &**it)))?;
    units.write()?;

    let parts = Parts::needed_for(&sources.features)?;
    let mut dependencies = vec![(runtime::FACADE.to_owned(), runtime::FOLDER.to_owned())];
    dependencies.extend(parts.optional_crates());
    dependencies.extend(units.names().map(|unit| (unit.to_owned(), format!("{}/{unit}", units::FOLDER))));
    // A package's own level would win over the user's.
    let tuned =
        if env::var_os("CARGO_PROFILE_DEV_OPT_LEVEL").is_some() { Vec::new() } else { parts.tuned_packages()? };
    let manifest = Manifest { name, dependencies, converted: units.names().chain([name]).collect(), tuned }.render()?;

    let folder = cache.join("suites").join(name);
    let (lock, imports_file, imports) = (whole.lock(name)?.to_string(), format!("suite/{IMPORTS}.rs"), units.imports());
    let files = sources.files.iter().map(|(name, text)| (&**name, text));
    let files = files.chain([(MANIFEST, &manifest), (LOCK, &lock), (&imports_file, &imports)]);
    mirror::write(&folder, files.map(|(name, text)| (name, text.as_bytes())))?;
    // Through these links cargo sees the same packages, with the same times, from every suite.
    for (name, original) in [(runtime::FOLDER, &*runtime_folder), (units::FOLDER, Path::new(units::FOLDER))] {
        let _ = fs::remove_file(folder.join(name));
        symlink(Path::new("../..").join(original), folder.join(name))?;
    }
    Ok(folder)
}
