//! The runtime's source as the build script embedded it, made fit to travel with a crate.

#[cfg(test)]
mod inventory;

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result};
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, value};

use crate::crate_files::{Files, LOCK};

static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// Changes whenever any embedded file does.
pub const DIGEST: &str = env!("TU2RS_RUNTIME_DIGEST");

const FACADE: &str = "tu2rs-runtime";

/// One embedded text file, or nothing.
pub fn text(name: &str) -> &'static str {
    let file = FILES.iter().find(|(known, _)| *known == name);
    file.and_then(|(_, bytes)| str::from_utf8(bytes).ok()).unwrap_or("")
}

/// The formatter's settings and everything under `runtime/`, by path in the crate.
pub fn files() -> Result<Files> {
    let files = FILES.iter().filter(|(name, _)| *name != LOCK).map(|&(name, bytes)| {
        let bytes = if is_manifest(name) { manifest(name)?.to_string().into_bytes().into() } else { bytes.into() };
        Ok((name.to_owned(), bytes))
    });
    files.collect()
}

fn is_manifest(name: &str) -> bool {
    name.ends_with("/Cargo.toml")
}

/// A manifest without what only the runtime's own development needs.
fn manifest(name: &str) -> Result<DocumentMut> {
    let mut manifest: DocumentMut = text(name).parse()?;
    for table in ["dev-dependencies", "example", "test", "bench"] {
        manifest.remove(table);
    }
    manifest.entry("lib").or_insert(toml_edit::table())["test"] = value(false);
    Ok(manifest)
}

/// A lock file for the crate `name`, with the versions that tu2rs was tested with.
pub fn lock(name: &str) -> Result<String> {
    let mut lock: DocumentMut = text(LOCK).parse()?;
    let all = lock
        .remove("package")
        .and_then(|packages| packages.into_array_of_tables().ok())
        .context("the embedded lock file is empty")?;
    let mut manifests = HashMap::new();
    for (path, _) in FILES.iter().filter(|(path, _)| is_manifest(path)) {
        let manifest = manifest(path)?;
        manifests.insert(manifest["package"]["name"].as_str().unwrap_or("").to_owned(), manifest);
    }

    let mut own = Table::new();
    own["name"] = value(name);
    own["version"] = value("0.1.0");
    own["dependencies"] = value(Array::from_iter([FACADE]));
    let mut packages = vec![own];
    let mut wanted = vec![FACADE.to_owned()];
    let mut seen = BTreeSet::new();
    // A dependency is written as `name`, or as `name version` where there are several.
    while let Some(dependency) = wanted.pop() {
        let mut words = dependency.split(' ');
        let (name, version) = (words.next(), words.next());
        let is_it = |package: &&Table| {
            package["name"].as_str() == name
                && version.is_none_or(|version| package["version"].as_str() == Some(version))
        };
        let mut package =
            all.iter().find(is_it).with_context(|| format!("{dependency} is not in the embedded lock file"))?.clone();
        if !seen.insert(dependency.clone()) {
            continue;
        }
        if let Some(dependencies) = package.get_mut("dependencies").and_then(Item::as_array_mut) {
            if let Some(manifest) = name.and_then(|name| manifests.get(name)) {
                dependencies.retain(|entry| depends_on(manifest.as_table(), package_of(entry)));
            }
            wanted.extend(dependencies.iter().filter_map(|entry| entry.as_str().map(str::to_owned)));
        }
        packages.push(package);
    }

    packages.sort_by_key(|package| (package["name"].as_str().map(str::to_owned), package.position()));
    let names: Vec<_> = packages.iter().filter_map(|package| package["name"].as_str().map(str::to_owned)).collect();
    let mut kept = ArrayOfTables::new();
    for (position, mut package) in packages.into_iter().enumerate() {
        if let Some(dependencies) = package.get_mut("dependencies").and_then(Item::as_array_mut) {
            for entry in dependencies.iter_mut() {
                if names.iter().filter(|name| *name == package_of(entry)).count() == 1 {
                    *entry = package_of(entry).into();
                }
                entry.decor_mut().set_prefix("\n ");
            }
            dependencies.set_trailing("\n");
            dependencies.set_trailing_comma(true);
        }
        package.set_position(position as isize + 1);
        kept.push(package);
    }
    lock["package"] = Item::ArrayOfTables(kept);
    Ok(lock.to_string())
}

fn package_of(dependency: &toml_edit::Value) -> &str {
    dependency.as_str().and_then(|entry| entry.split(' ').next()).unwrap_or("")
}

fn depends_on(manifest: &Table, package: &str) -> bool {
    let lists =
        ["dependencies", "build-dependencies"].into_iter().filter_map(|list| manifest.get(list)?.as_table_like());
    let mut names = lists
        .flat_map(|list| list.iter())
        .map(|(key, entry)| entry.get("package").and_then(Item::as_str).unwrap_or(key));
    let targets = manifest.get("target").and_then(Item::as_table);
    names.any(|name| name == package)
        || targets
            .into_iter()
            .flatten()
            .any(|(_, target)| target.as_table().is_some_and(|target| depends_on(target, package)))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    #[test]
    fn a_published_package_carries_the_whole_runtime() {
        let carried = inventory::take(&Path::new(env!("CARGO_MANIFEST_DIR")).join("carried"));
        assert!(carried.sources.iter().all(|source| source.exists()));
        let missing: Vec<_> =
            FILES.iter().map(|(name, _)| *name).filter(|name| !carried.files.contains_key(*name)).collect();
        assert_eq!(missing, [""; 0], "add links to these under translator/carried");
        assert_eq!(carried.files.len(), FILES.len());
    }

    #[test]
    fn the_lock_file_has_the_runtimes_crates_and_not_the_translators() {
        let lock = lock("parcel-suite").unwrap();
        assert!(lock.contains("name = \"parcel-suite\"") && lock.contains("name = \"tu2rs-object\""));
        assert!(!lock.contains("askama"));
    }
}
