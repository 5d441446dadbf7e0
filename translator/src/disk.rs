//! Every look at the user's files goes through here and is remembered, so that a later run can
//! tell that nothing has changed by looking again, without parsing anything.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, io};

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

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Look {
    Kind,
    Content,
    Listing,
    RealPath,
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

    /// Walks the sub-folders of `top` that `enter` accepts, following links once.
    pub fn walk(&self, top: &Path, enter: &dyn Fn(&Path) -> bool) -> Walk {
        let mut walk = Walk::default();
        let mut visited = HashSet::new();
        let mut folders = vec![top.to_owned()];
        // Linked folders wait, so that a folder with two names is found under its real one.
        let mut links = Vec::new();
        while let Some(folder) = folders.pop().or_else(|| links.pop()) {
            let real = folder.canonicalize().unwrap_or_else(|_| folder.clone());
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
