//! Chooses the runtime's crates that some cargo features need, by following their manifests.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::Result;
use toml_edit::{Array, DocumentMut, Item, TableLike, table, value};

use super::{FILES, FOLDER, RUST_VERSION, text};
use crate::crate_files::{Files, MANIFEST};
use crate::paths;

const FACADE_SOURCE: &str = "src/lib.rs";

/// Some of the runtime's crates, each by its folder among the embedded files.
#[derive(Default)]
pub struct Parts(BTreeMap<PathBuf, Part>);

struct Part {
    manifest: DocumentMut,
    features: BTreeSet<String>,
    /// The optional ones that are on.
    dependencies: BTreeSet<String>,
}

impl Parts {
    pub fn all() -> Result<Self> {
        Self::needed_for(feature_names(&Part::read(Path::new(FOLDER))?.manifest))
    }

    /// A name that is no feature is passed over, for cargo to report.
    pub fn needed_for(features: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let mut parts = Self::default();
        parts.add(Path::new(FOLDER))?;
        for feature in features {
            parts.turn_on(Path::new(FOLDER), feature.as_ref())?;
        }
        parts.0.values_mut().for_each(Part::drop_unused_dependencies);
        Ok(parts)
    }

    /// The features that a runtime with this manifest was written for.
    pub fn features_in(manifest: &DocumentMut) -> Vec<String> {
        let path = ["package", "metadata", "tu2rs", "carried"];
        strings(path.into_iter().try_fold(manifest.as_item(), |item, key| item.get(key)))
    }

    fn add(&mut self, folder: &Path) -> Result<()> {
        if !self.0.contains_key(folder) {
            let mut part = Part::read(folder)?;
            let required = part.dependency_entries().into_iter().filter(|(_, entry)| !is_optional(entry));
            self.0.insert(folder.to_owned(), part);
            for (_, entry) in required {
                self.follow(folder, &entry, None)?;
            }
            self.turn_on(folder, "default")?;
        }
        Ok(())
    }

    /// Adds the crate that a dependency names, if it is one of ours.
    fn follow(&mut self, from: &Path, entry: &Item, feature: Option<&str>) -> Result<()> {
        let Some(path) = entry.get("path").and_then(Item::as_str) else { return Ok(()) };
        let folder = paths::expand(from, path);
        self.add(&folder)?;
        let asked = strings(entry.get("features"));
        asked.iter().map(String::as_str).chain(feature).try_for_each(|feature| self.turn_on(&folder, feature))
    }

    /// `wish` is as in a list of `[features]`: `name`, `dep:name` or `name/feature`.
    fn turn_on(&mut self, folder: &Path, wish: &str) -> Result<()> {
        let part = self.0.get_mut(folder).expect("it was added");
        if let Some(implied) = part.manifest.get("features").and_then(|features| features.get(wish)) {
            let implied = if part.features.insert(wish.to_owned()) { strings(Some(implied)) } else { Vec::new() };
            return implied.iter().try_for_each(|wish| self.turn_on(folder, wish));
        }
        let (name, feature) = dependency_in(wish);
        part.dependencies.insert(name.to_owned());
        let mut entries = part.dependency_entries().into_iter().filter(|(key, _)| key == name);
        entries.try_for_each(|(_, entry)| self.follow(folder, &entry, feature))
    }

    /// The facade's optional dependencies that are on, each with its folder.
    pub fn optional_crates(&self) -> Vec<(String, String)> {
        let entries = self.0[Path::new(FOLDER)].manifest["dependencies"].as_table_like().into_iter();
        let optional = entries.flat_map(TableLike::iter).filter(|(_, entry)| is_optional(entry));
        optional
            .filter_map(|(name, it)| Some((name.to_owned(), format!("{FOLDER}/{}", it.get("path")?.as_str()?))))
            .collect()
    }

    pub(super) fn manifests(&self) -> impl Iterator<Item = &DocumentMut> {
        self.0.values().map(|part| &part.manifest)
    }

    /// Makes the runtime a workspace of its own, for where the one around it excludes it. Cargo's
    /// tools would otherwise look further up, and might find one that does not expect it.
    pub fn stand_apart(&mut self) {
        self.0.get_mut(Path::new(FOLDER)).expect("it was added").manifest["workspace"] = table();
    }

    /// By path in the runtime's folder.
    pub fn files(&self) -> Files {
        let crates: BTreeSet<_> = FILES.iter().filter_map(|(name, _)| name.strip_suffix("/Cargo.toml")).collect();
        let mut files = Files::new();
        for &(name, content) in FILES {
            let path = Path::new(name);
            let owner = path.ancestors().find(|folder| folder.to_str().is_some_and(|it| crates.contains(it)));
            if let Some(part) = owner.and_then(|owner| self.0.get(owner)) {
                let is_manifest = path.ends_with(MANIFEST);
                let content = if is_manifest { part.manifest.to_string().into_bytes().into() } else { content.into() };
                files.insert(paths::relative(Path::new(FOLDER), path), content);
            }
        }
        self.0[Path::new(FOLDER)].explain_missing_features(&mut files);
        files
    }
}

impl Part {
    /// Leaves out what only the runtime's own development needs.
    fn read(folder: &Path) -> Result<Self> {
        let mut manifest: DocumentMut = text(&paths::text(&folder.join(MANIFEST))).parse()?;
        for table in ["dev-dependencies", "example", "test", "bench"] {
            manifest.remove(table);
        }
        manifest["package"]["rust-version"] = value(RUST_VERSION);
        manifest["package"]["publish"] = value(false);
        manifest.entry("lib").or_insert(table())["test"] = value(false);
        Ok(Self { manifest, features: BTreeSet::new(), dependencies: BTreeSet::new() })
    }

    fn dependency_entries(&mut self) -> Vec<(String, Item)> {
        let tables = dependency_tables(&mut self.manifest);
        tables.iter().flat_map(|table| table.iter()).map(|(key, entry)| (key.to_owned(), entry.clone())).collect()
    }

    /// Cargo reads the manifest even of a dependency that is off. Every feature keeps its name.
    fn drop_unused_dependencies(&mut self) {
        for table in dependency_tables(&mut self.manifest) {
            let unused = table.iter().filter(|(key, entry)| is_optional(entry) && !self.dependencies.contains(*key));
            unused.map(|(key, _)| key.to_owned()).collect::<Vec<_>>().iter().for_each(|key| _ = table.remove(key));
        }
        for feature in self.missing_features() {
            self.manifest["features"][&feature] = value(Array::new());
        }
    }

    fn missing_features(&self) -> Vec<String> {
        feature_names(&self.manifest).into_iter().filter(|feature| !self.features.contains(feature)).collect()
    }

    /// Records which features the facade was written for, and says what to do if another is turned on.
    fn explain_missing_features(&self, files: &mut Files) {
        let carried = format!("\n[package.metadata.tu2rs]\ncarried = {}\n", Array::from_iter(&self.features));
        files.entry(MANIFEST.to_owned()).or_default().to_mut().extend(carried.bytes());
        for feature in self.missing_features() {
            let refusal = format!(
                "\n#[cfg(feature = \"{feature}\")]\n\
                 compile_error!(\"this runtime was written without `{feature}`: run `tu2rs convert` again to add it\");\n"
            );
            files.entry(FACADE_SOURCE.to_owned()).or_default().to_mut().extend(refusal.bytes());
        }
    }
}

/// The dependencies that a manifest has on any platform.
pub(super) fn dependency_tables(manifest: &mut DocumentMut) -> Vec<&mut dyn TableLike> {
    fn collect<'a>(holder: &'a mut dyn TableLike, tables: &mut Vec<&'a mut dyn TableLike>) {
        for (key, item) in holder.iter_mut() {
            match (key.get(), item.as_table_like_mut()) {
                ("dependencies" | "build-dependencies", Some(table)) => tables.push(table),
                ("target", Some(targets)) => {
                    let targets = targets.iter_mut().filter_map(|(_, target)| target.as_table_like_mut());
                    targets.for_each(|target| collect(target, tables));
                }
                _ => {}
            }
        }
    }
    let mut tables = Vec::new();
    collect(manifest.as_table_mut(), &mut tables);
    tables
}

fn dependency_in(wish: &str) -> (&str, Option<&str>) {
    let wish = wish.trim_start_matches("dep:");
    wish.split_once('/').map_or((wish, None), |(name, feature)| (name.trim_end_matches('?'), Some(feature)))
}

fn is_optional(entry: &Item) -> bool {
    entry.get("optional").and_then(Item::as_bool) == Some(true)
}

fn feature_names(manifest: &DocumentMut) -> Vec<String> {
    let features = manifest.get("features").and_then(Item::as_table_like);
    features.iter().flat_map(|features| features.iter()).map(|(name, _)| name.to_owned()).collect()
}

fn strings(list: Option<&Item>) -> Vec<String> {
    let entries = list.and_then(Item::as_array).into_iter().flatten();
    entries.filter_map(|entry| Some(entry.as_str()?.to_owned())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_feature_brings_its_crates_and_those_of_the_features_that_it_implies() {
        let has = |files: &Files, folder: &str| files.contains_key(&format!("{folder}/Cargo.toml"));
        let (bare, yaml) = (Parts::needed_for([""; 0]).unwrap().files(), Parts::needed_for(["yaml"]).unwrap().files());
        assert!(has(&bare, "object") && !has(&bare, "stdlib/yaml") && !has(&bare, "ruby18") && !has(&bare, "syntax"));
        assert!(has(&yaml, "stdlib/yaml") && has(&yaml, "stdlib/date") && !has(&yaml, "stdlib/zlib"));

        let manifest: DocumentMut = String::from_utf8_lossy(&yaml[MANIFEST]).parse().unwrap();
        assert!(["date", "yaml"].iter().all(|name| Parts::features_in(&manifest).contains(&(*name).to_owned())));
        assert_eq!(manifest["features"]["zlib"].to_string().trim(), "[]");
        assert!(String::from_utf8_lossy(&yaml[FACADE_SOURCE]).contains("written without `zlib`"));
    }

    #[test]
    fn all_features_bring_every_crate() {
        let embedded = FILES.iter().filter(|(name, _)| name.starts_with(FOLDER));
        assert_eq!(Parts::all().unwrap().files().len(), embedded.count());
    }
}
