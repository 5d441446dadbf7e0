//! What is in a directory: the files on disk, and the converted files whose source may be gone.

use crate::support::{os, path_bytes};
use tu2rs_object::program;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    File,
    Directory,
    Link,
}

impl From<std::fs::FileType> for Kind {
    fn from(kind: std::fs::FileType) -> Kind {
        match kind {
            _ if kind.is_dir() => Kind::Directory,
            _ if kind.is_symlink() => Kind::Link,
            _ => Kind::File,
        }
    }
}

/// Whether `path` is a converted file, or a directory with one somewhere below it.
pub fn converted(path: &[u8]) -> Option<Kind> {
    let absolute = (!path.is_empty()).then(|| program::absolute(os(path)))?;
    match program::converted_file(&absolute) {
        Some(_) => (!path.ends_with(b"/")).then_some(Kind::File),
        None => program::converted_files_under(&absolute).first().map(|_| Kind::Directory),
    }
}

/// Links are not followed.
pub fn kind(path: &[u8]) -> Option<Kind> {
    std::fs::symlink_metadata(os(path)).ok().map(|stat| stat.file_type().into()).or_else(|| converted(path))
}

pub fn is_directory(path: &[u8]) -> bool {
    std::fs::metadata(os(path)).map_or_else(|_| converted(path) == Some(Kind::Directory), |stat| stat.is_dir())
}

/// The names in the system's order, with `.` and `..`.
pub fn entries(directory: &[u8]) -> std::io::Result<Vec<(Vec<u8>, Kind)>> {
    let mut entries = match on_disk(directory) {
        Err(_) if converted(directory) == Some(Kind::Directory) => {
            [".", ".."].map(|name| (name.into(), Kind::Directory)).to_vec()
        }
        entries => entries?,
    };
    let absolute = program::absolute(os(directory));
    for file in program::converted_files_under(&absolute) {
        let mut below = file.strip_prefix(&absolute).into_iter().flatten();
        let Some(name) = below.next().map(|name| path_bytes(name.into())) else { continue };
        if entries.iter().all(|entry| entry.0 != name) {
            entries.push((name, if below.next().is_some() { Kind::Directory } else { Kind::File }));
        }
    }
    Ok(entries)
}

fn on_disk(directory: &[u8]) -> std::io::Result<Vec<(Vec<u8>, Kind)>> {
    use rustix::fs::{Dir, FileType, Mode, OFlags, open};
    let mut entries = Vec::new();
    for entry in Dir::new(open(directory, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())?)? {
        let entry = entry?;
        let name = entry.file_name().to_bytes().to_vec();
        let kind = match entry.file_type() {
            FileType::Directory => Kind::Directory,
            FileType::Symlink => Kind::Link,
            FileType::Unknown => kind(&crate::path::join(directory, &name)).unwrap_or(Kind::File),
            _ => Kind::File,
        };
        entries.push((name, kind));
    }
    Ok(entries)
}
