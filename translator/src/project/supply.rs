//! Where the libraries of one suite come from, beyond its load path: `--stdlib`, the versions that
//! its lock file names, and the installed Ruby.

use std::path::{Path, PathBuf};

use super::declared::{Declared, Specification};
use super::installed::{Gem, Installed};
use super::sketch::glob;
use super::{Library, Origin, RubyVersion, Selection, standard};
use crate::disk::Disk;
use crate::paths;

pub struct Supply {
    /// In the order in which they are searched.
    pub libraries: Vec<Library>,
    /// The folders among them that came with a Ruby.
    pub standard: Vec<PathBuf>,
    /// One version of each.
    pub gems: Vec<Gem>,
}

impl Supply {
    pub fn new(selection: &Selection, declared: &Declared, installed: &Installed, disk: &Disk) -> Self {
        let mut supply = Self { libraries: Vec::new(), standard: installed.standard.clone(), gems: Vec::new() };
        let vendored = glob("vendor/{bundle/,}ruby/*", &selection.root, disk).into_iter();
        let homes: Vec<_> = vendored.map(|way| selection.root.join(way)).chain(installed.gem_homes.clone()).collect();
        for locked in &declared.locked {
            let mut folders = homes.iter().map(|home| home.join(&locked.folder));
            if let Some(folder) = folders.find(|folder| disk.is_folder(&folder.join("lib"))) {
                let (name, written_for) =
                    (locked.name.clone(), installed.version.filter(|_| !folder.starts_with(&selection.root)));
                supply.libraries.push(Library {
                    name: name.clone(),
                    origin: Origin::Gem,
                    folder: folder.join("lib"),
                    written_for,
                });
                supply.gems.push(Gem { name, version: locked.version.clone(), folder });
            }
        }
        for gem in &installed.gems {
            if supply.gems.iter().all(|chosen| chosen.name != gem.name) {
                supply.gems.push(gem.clone());
            }
        }
        if let Some(folder) = &selection.stdlib {
            supply.standard = [vec![folder.clone()], standard::extension_folders(folder, disk)].concat();
            let library = |folder: &PathBuf| Library {
                name: "ruby".to_owned(),
                origin: Origin::Ruby,
                folder: folder.clone(),
                written_for: None,
            };
            supply.libraries.extend(supply.standard.iter().map(library));
        }
        let is_replaced =
            |library: &Library| selection.stdlib.is_some() && installed.standard.contains(&library.folder);
        let is_other_version = |library: &Library| {
            let versions =
                installed.gems.iter().filter(|gem| library.origin == Origin::Gem && gem.name == library.name);
            let is_chosen = |gem: &Gem| supply.gems.iter().any(|it| it.folder == gem.folder);
            versions.into_iter().any(|gem| !is_chosen(gem) && library.folder.starts_with(&gem.folder))
        };
        let is_new = |library: &Library| supply.libraries.iter().all(|known| known.folder != library.folder);
        let others = installed.libraries.iter().filter(|it| is_new(it) && !is_replaced(it) && !is_other_version(it));
        supply.libraries.extend(others.cloned().collect::<Vec<_>>());
        supply
    }

    pub fn is_standard(&self, library: &Library) -> bool {
        self.standard.contains(&library.folder)
    }
}

/// The gem whose `lib` folder was put on the load path.
pub fn gem_at(lib: &Path, ruby: RubyVersion, disk: &Disk) -> Gem {
    let folder = if paths::name(lib) == "lib" { paths::folder_of(lib) } else { lib };
    // As in `mocha-0.9.8`.
    let (name, version) = match paths::name(folder).rsplit_once('-') {
        Some((name, version)) if version.starts_with(|c: char| c.is_ascii_digit()) => (name, version),
        _ => (paths::name(folder), ""),
    };
    let spec = Specification::find(folder, ruby, disk);
    let version = spec.as_ref().and_then(|spec| spec.version.clone()).unwrap_or_else(|| version.to_owned());
    Gem { name: spec.map_or(name.to_owned(), |spec| spec.name), version, folder: folder.to_owned() }
}
