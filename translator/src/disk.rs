//! Every look at the user's files goes through here and is remembered, so that a later run can
//! tell that nothing has changed by looking again, without parsing anything. What was looked for
//! and not found counts too, and so does the environment.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{env, fs, io};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::paths;

/// No Ruby file of this size is accepted, so reading stops here.
const MOST_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    File,
    Folder,
    /// A dangling or looping link, or a device.
    Other,
    Missing,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Look {
    Kind,
    Content,
    Listing,
    RealPath,
    FilesEnding(String),
    /// Its name stands in place of a path.
    Variable,
}

/// What was seen, as digests.
#[derive(Serialize, Deserialize)]
pub struct Observations(Vec<((Look, PathBuf), u64)>);

type Listing = Arc<[(PathBuf, Kind)]>;

#[derive(Default)]
pub struct Disk {
    seen: Mutex<BTreeMap<(Look, PathBuf), u64>>,
    listings: Mutex<HashMap<PathBuf, Listing>>,
}

/// The Ruby files under a folder, and what kept others from being found.
#[derive(Default)]
pub struct Walk {
    pub files: Vec<PathBuf>,
    pub unreadable: Vec<(PathBuf, io::Error)>,
    pub loops: Vec<PathBuf>,
}

impl Disk {
    pub fn kind(&self, path: &Path) -> Kind {
        let kind = kind_of(path);
        self.remember(Look::Kind, path, kind as u64);
        kind
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        self.kind(path) == Kind::Folder
    }

    /// Whether `require` would settle on this path, even if it then fails to read it.
    pub fn has_file(&self, path: &Path) -> bool {
        matches!(self.kind(path), Kind::File | Kind::Other)
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let content = read_regular_file(path);
        self.remember(Look::Content, path, content.as_ref().map_or(0, |bytes| xxh3_64(bytes)));
        content
    }

    pub fn real_path(&self, path: &Path) -> PathBuf {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        self.remember(Look::RealPath, path, xxh3_64(real.as_os_str().as_encoded_bytes()));
        real
    }

    /// The sub-folders, Ruby files and gemspecs of `folder`, sorted. Other files are left out so
    /// that what a test writes does not count as a change.
    pub fn list(&self, folder: &Path) -> io::Result<Listing> {
        if let Some(listing) = self.listings.lock().unwrap().get(folder) {
            return Ok(listing.clone());
        }
        let listing = read_listing(folder);
        let digest = listing.as_ref().map_or(0, |listing| {
            let names = listing.iter().map(|(path, kind)| format!("{}/{}", paths::name(path), *kind as u8));
            xxh3_64(names.collect::<String>().as_bytes())
        });
        self.remember(Look::Listing, folder, digest);
        let listing = listing?;
        self.listings.lock().unwrap().insert(folder.to_owned(), listing.clone());
        Ok(listing)
    }

    /// The files directly in `folder` whose names end so, sorted.
    pub fn files_ending(&self, folder: &Path, ending: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut files: Vec<_> = entries.filter(|path| paths::name(path).ends_with(ending) && path.is_file()).collect();
        files.sort();
        self.remember(Look::FilesEnding(ending.to_owned()), folder, xxh3_64(format!("{files:?}").as_bytes()));
        files
    }

    /// An environment variable.
    pub fn variable(&self, name: &str) -> Option<OsString> {
        let value = env::var_os(name);
        self.remember(Look::Variable, Path::new(name), xxh3_64(format!("{value:?}").as_bytes()));
        value
    }

    /// Walks the sub-folders of `top` that `enter` accepts, following links once.
    pub fn walk(&self, top: &Path, enter: &dyn Fn(&Path) -> bool) -> Walk {
        let mut walk = Walk::default();
        let mut visited = HashSet::new();
        let mut folders = vec![top.to_owned()];
        // Linked folders wait, so that a folder with two names is found under its real one.
        let mut links = Vec::new();
        while let Some(folder) = folders.pop().or_else(|| links.pop()) {
            let real = self.real_path(&folder);
            let holder = paths::folder_of(&folder).canonicalize();
            if folder != top && holder.is_ok_and(|holder| holder.starts_with(&real)) {
                walk.loops.push(folder);
                continue;
            }
            if !visited.insert(real) {
                continue;
            }
            let listing = self.list(&folder).unwrap_or_else(|error| {
                walk.unreadable.push((folder, error));
                Listing::default()
            });
            for (path, kind) in listing.iter() {
                match kind {
                    Kind::Folder if !enter(path) => {}
                    Kind::Folder if path.is_symlink() => links.push(path.clone()),
                    Kind::Folder => folders.push(path.clone()),
                    _ if path.extension().is_some_and(|ending| ending == "rb") => walk.files.push(path.clone()),
                    _ => {}
                }
            }
        }
        walk.files.sort();
        walk
    }

    pub fn observations(&self) -> Observations {
        Observations(self.seen.lock().unwrap().clone().into_iter().collect())
    }

    fn remember(&self, look: Look, path: &Path, digest: u64) {
        self.seen.lock().unwrap().entry((look, path.to_owned())).or_insert(digest);
    }
}

impl Observations {
    pub fn still_hold(&self) -> bool {
        let disk = Disk::default();
        self.0.iter().all(|(key @ (look, path), digest)| {
            match look {
                Look::Kind => _ = disk.kind(path),
                Look::Content => _ = disk.read(path),
                Look::Listing => _ = disk.list(path),
                Look::RealPath => _ = disk.real_path(path),
                Look::FilesEnding(ending) => _ = disk.files_ending(path, ending),
                Look::Variable => _ = disk.variable(&paths::text(path)),
            }
            disk.seen.lock().unwrap().get(key) == Some(digest)
        })
    }
}

fn kind_of(path: &Path) -> Kind {
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => Kind::Folder,
        Ok(metadata) if metadata.is_file() => Kind::File,
        Ok(_) => Kind::Other,
        Err(_) if path.is_symlink() => Kind::Other,
        Err(_) => Kind::Missing,
    }
}

fn read_regular_file(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > MOST_BYTES {
        return Err(io::Error::other(format!("it is too large ({} MB)", metadata.len() >> 20)));
    }
    fs::read(path)
}

fn read_listing(folder: &Path) -> io::Result<Listing> {
    let mut listing = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        let kind = if entry.file_type()?.is_file() { Kind::File } else { kind_of(&path) };
        if kind == Kind::Folder || path.extension().is_some_and(|ending| ending == "rb" || ending == "gemspec") {
            listing.push((path, kind));
        }
    }
    listing.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(listing.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_looked_for_counts_once_it_appears() {
        let looks: [fn(&Disk, &Path); 3] = [
            |disk, folder| _ = disk.has_file(&folder.join("ci.yml")),
            |disk, folder| _ = disk.read(&folder.join("ci.yml")),
            |disk, folder| _ = disk.files_ending(folder, ".yml"),
        ];
        for look in looks {
            let (folder, disk) = (tempfile::tempdir().unwrap(), Disk::default());
            look(&disk, folder.path());
            fs::write(folder.path().join("test.log"), "").unwrap();
            assert!(disk.observations().still_hold());
            fs::write(folder.path().join("ci.yml"), "").unwrap();
            assert!(!disk.observations().still_hold());
        }
    }

    /// A look that the cache does not know of would leave a stale binary in use.
    #[test]
    fn the_analysis_looks_only_through_the_disk() {
        let direct = regex_lite::Regex::new(
            r"\bfs::|env::var|glob::glob|WalkDir|\.(is_file|is_dir|is_symlink|exists|canonicalize|read_dir|metadata)\(\)",
        )
        .unwrap();
        let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let mut found = Vec::new();
        for file in walkdir::WalkDir::new(&sources).into_iter().map(|entry| entry.unwrap().into_path()) {
            if file.is_file() && paths::relative(&sources, &file).starts_with("project") {
                let text = fs::read_to_string(&file).unwrap();
                let code = text.split("#[cfg(test)]").next().unwrap();
                found.extend(direct.find_iter(code).map(|look| format!("{}: {}", file.display(), look.as_str())));
            }
        }
        assert_eq!(found, [""; 0]);
    }
}
