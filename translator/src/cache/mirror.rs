//! Makes a folder of the cache hold exactly the given files. One that is already right is left
//! alone, because cargo goes by modification times.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use anyhow::Result;
use walkdir::WalkDir;

use crate::paths;

pub fn write<'a>(folder: &Path, files: impl Iterator<Item = (&'a str, &'a [u8])>) -> Result<()> {
    let mut wanted = HashSet::new();
    for (name, content) in files {
        let path = folder.join(name);
        if !fs::read(&path).is_ok_and(|found| found == content) {
            fs::create_dir_all(paths::folder_of(&path))?;
            fs::write(&path, content)?;
        }
        wanted.insert(path);
    }
    for entry in WalkDir::new(folder) {
        let entry = entry?;
        if !entry.file_type().is_dir() && !wanted.contains(entry.path()) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}
