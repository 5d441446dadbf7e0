//! Finding the file or built-in library that a name means.

use super::{BUILT_IN_FOLDER, LOADER, is_provided, path_of};
use std::path::{Component, Path, PathBuf};
use tu2rs_object::program::{self, Load};
use tu2rs_object::{Library, Result, Symbol, constant_path, dialect, overlay};

#[derive(Clone, Copy)]
pub(super) enum Source {
    Converted(Load),
    BuiltIn(Library),
    /// The name and the outline of a library that could not be converted.
    StandIn(&'static str, &'static str),
    /// A file that exists but was not converted, such as one that a test wrote.
    Disk,
}

pub(super) struct Found {
    pub source: Source,
    /// As `__FILE__` gives it.
    pub shown: PathBuf,
    /// As `$LOADED_FEATURES` lists it.
    pub feature: PathBuf,
}

pub(super) fn with_extension(name: &Path) -> PathBuf {
    if name.extension().is_some_and(|extension| extension == "rb") {
        name.to_path_buf()
    } else {
        name.with_added_extension("rb")
    }
}

/// Whether the name says where its file is, so that the load path plays no part.
fn is_anchored(name: &Path) -> bool {
    !matches!(name.components().next(), Some(Component::Normal(_)) | None)
}

fn home() -> Option<PathBuf> {
    path_of(constant_path("ENV").ok()?.send("[]", "HOME").ok()?).ok()
}

fn expand_home(name: &Path) -> PathBuf {
    name.strip_prefix("~")
        .ok()
        .and_then(|rest| Some((rest, home()?)))
        .map_or_else(|| name.to_path_buf(), |(rest, home)| home.join(rest))
}

pub(super) fn exactly(shown: &Path, feature: PathBuf) -> Option<Found> {
    let absolute = program::absolute(shown);
    let source = match program::converted_file(&absolute) {
        Some(load) => Source::Converted(load),
        None if absolute.is_file() => absolute
            .canonicalize()
            .ok()
            .and_then(|real| program::converted_file(&real))
            .map_or(Source::Disk, Source::Converted),
        None => return None,
    };
    Some(Found { source, shown: shown.to_path_buf(), feature })
}

/// The file at `path`, which `require` was asked for as `name`.
fn required_at(path: &Path, name: &Path) -> Option<Found> {
    let absolute = program::absolute(path);
    // A later Ruby's library reaches its own files by name and by `require_relative` alike.
    if !dialect().expands_required_paths && !overlay::is_later_file(&absolute.to_string_lossy()) {
        return exactly(path, name.to_path_buf());
    }
    exactly(&absolute, absolute.clone())
}

fn built_in(name: &Path) -> Option<Found> {
    let name = name.to_str()?;
    let library = program::library(name.strip_suffix(".rb").or(name.strip_suffix(".so")).unwrap_or(name))?;
    let feature = Path::new(BUILT_IN_FOLDER).join(library.name).with_added_extension("rb");
    Some(Found { source: Source::BuiltIn(library), shown: feature.clone(), feature })
}

pub(super) fn stand_in(library: &str, outline: &'static str) -> Found {
    let feature = Path::new(BUILT_IN_FOLDER).join(library).with_added_extension("so");
    Found { source: Source::StandIn(Symbol::new(library).name(), outline), shown: feature.clone(), feature }
}

/// Whether Ruby would load a C extension for this name.
pub(super) fn finds_extension(name: &Path) -> bool {
    let file =
        if name.extension().is_some_and(|it| it == "so") { name.to_owned() } else { name.with_added_extension("so") };
    LOADER.load_path.iter().filter_map(|folder| path_of(folder).ok()).any(|folder| folder.join(&file).is_file())
}

fn on_load_path(file: &Path, built_in: Option<Found>) -> Result<Option<Found>> {
    for folder in LOADER.load_path.iter() {
        let folder = path_of(folder)?;
        if folder == Path::new(BUILT_IN_FOLDER) {
            if built_in.is_some() {
                break;
            }
            continue;
        }
        // An installed Ruby's own copy of a built-in library is never converted, and must not hide it.
        let may_hide_built_in = |found: &Found| {
            built_in.is_none() || !matches!(found.source, Source::Disk) || !program::has_converted_files()
        };
        if let Some(found) = required_at(&folder.join(file), file).filter(may_hide_built_in) {
            return Ok(Some(found));
        }
    }
    Ok(built_in)
}

/// A file that was loaded under this name is not loaded again from a folder that now comes first.
fn provided_earlier(file: &Path) -> Result<Option<Found>> {
    for folder in LOADER.load_path.iter() {
        let path = program::absolute(&path_of(folder)?.join(file));
        if is_provided(&path) {
            return Ok(Some(Found { source: Source::Disk, shown: path.clone(), feature: path }));
        }
    }
    Ok(None)
}

pub(super) fn for_require(name: &Path) -> Result<Option<Found>> {
    let name = expand_home(name);
    let file = with_extension(&name);
    if is_anchored(&name) {
        return Ok(required_at(&file, &file));
    }
    match built_in(&name) {
        Some(library) if is_provided(&library.feature) => Ok(Some(library)),
        library => provided_earlier(&file)?.map_or_else(|| on_load_path(&file, library), |found| Ok(Some(found))),
    }
}

pub(super) fn for_load(name: &Path) -> Result<Option<Found>> {
    let name = expand_home(name);
    let searched = if is_anchored(&name) {
        None
    } else {
        on_load_path(&name, built_in(&name).filter(|_| name.extension().is_some()))?
    };
    Ok(searched.or_else(|| exactly(&name, name.clone())))
}
