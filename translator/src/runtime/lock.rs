//! Cuts the project's lock file down to what a converted crate uses.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result};
use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, value};

use super::parts::dependency_tables;
use super::{FACADE, Parts, text};
use crate::crate_files::LOCK;

impl Parts {
    /// A lock file for the crate `name`, with the versions that tu2rs was tested with.
    pub fn lock(&self, name: &str) -> Result<DocumentMut> {
        let mut lock: DocumentMut = text(LOCK).parse()?;
        let all = lock
            .remove("package")
            .and_then(|packages| packages.into_array_of_tables().ok())
            .context("the embedded lock file is empty")?;
        let own_dependencies: HashMap<_, _> = self
            .manifests()
            .map(|manifest| (manifest["package"]["name"].as_str().unwrap_or(""), dependencies_of(manifest.clone())))
            .collect();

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
            let mut package = all
                .iter()
                .find(is_it)
                .with_context(|| format!("{dependency} is not in the embedded lock file"))?
                .clone();
            if !seen.insert(dependency.clone()) {
                continue;
            }
            if let Some(dependencies) = package.get_mut("dependencies").and_then(Item::as_array_mut) {
                if let Some(used) = name.and_then(|name| own_dependencies.get(name)) {
                    dependencies.retain(|entry| used.contains(package_of(entry)));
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
        Ok(lock)
    }

    /// The names of its crates and of all that they depend on.
    pub(super) fn packages(&self) -> Result<BTreeSet<String>> {
        let lock = self.lock("")?;
        let packages = lock["package"].as_array_of_tables().into_iter().flatten();
        let names = packages.filter_map(|package| package["name"].as_str());
        Ok(names.filter(|name| !name.is_empty()).map(str::to_owned).collect())
    }
}

fn package_of(dependency: &toml_edit::Value) -> &str {
    dependency.as_str().and_then(|entry| entry.split(' ').next()).unwrap_or("")
}

fn dependencies_of(mut manifest: DocumentMut) -> BTreeSet<String> {
    let tables = dependency_tables(&mut manifest);
    let entries = tables.iter().flat_map(|table| table.iter());
    entries.map(|(key, entry)| entry.get("package").and_then(Item::as_str).unwrap_or(key).to_owned()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lock_file_has_only_the_crates_that_are_carried() {
        let lock = Parts::needed_for(["json"]).unwrap().lock("parcel-suite").unwrap().to_string();
        assert!(lock.contains("name = \"parcel-suite\"") && lock.contains("name = \"tu2rs-object\""));
        assert!(!lock.contains("askama") && !lock.contains("lib-ruby-parser"));
    }
}
