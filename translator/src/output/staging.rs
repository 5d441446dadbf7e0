//! Carries out a plan so that an interruption leaves either the old crate or the new one.
//!
//! Everything that can fail, such as writing to a full disk, happens in a staging folder. Only
//! renames touch the crate. Signals wait until they are over, and after a kill or a power cut in
//! that instant, the next conversion finishes them.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::Plan;
use super::record::stays_inside;
use crate::crate_files::Files;
use crate::paths;

const STAGING: &str = ".tu2rs-staging";
/// Written last: the staged files to move, and the crate's files to remove.
const JOURNAL: &str = "journal";

pub fn create(folder: &Path, plan: &Plan) -> Result<()> {
    let above = paths::folder_of(folder);
    fs::create_dir_all(above)?;
    ignore_signals()?;
    let staging = tempfile::Builder::new().prefix(STAGING).tempdir_in(above)?;
    let staged = staging.path().join("crate");
    write_all(&staged, &plan.writes)?;
    Ok(fs::rename(staged, folder)?)
}

pub fn update(folder: &Path, plan: &Plan) -> Result<()> {
    if plan.changes_nothing() {
        return Ok(());
    }
    ignore_signals()?;
    let staging = folder.join(STAGING);
    let stage = || -> Result<()> {
        write_all(&staging.join("files"), &plan.writes)?;
        for name in plan.writes.keys() {
            fs::create_dir_all(paths::folder_of(&folder.join(name)))?;
        }
        let journal = serde_json::to_vec(&(plan.writes.keys().collect::<Vec<_>>(), &plan.removals))?;
        Ok(fs::write(staging.join(JOURNAL), journal)?)
    };
    let staged = stage();
    let finished = recover(folder);
    staged.and(finished)
}

/// Finishes the update whose staging is complete, or drops one whose staging is not.
pub fn recover(folder: &Path) -> Result<()> {
    let staging = folder.join(STAGING);
    if !staging.is_dir() {
        return Ok(());
    }
    let journal = fs::read(staging.join(JOURNAL)).unwrap_or_default();
    let (writes, removals): (Vec<String>, Vec<String>) = serde_json::from_slice(&journal).unwrap_or_default();
    for name in writes.iter().filter(|name| stays_inside(name)) {
        let staged = staging.join("files").join(name);
        if staged.exists() {
            fs::rename(staged, folder.join(name))?;
        }
    }
    for path in removals.iter().filter(|name| stays_inside(name)).map(|name| folder.join(name)) {
        if path.exists() {
            fs::remove_file(&path)?;
        }
        // Fails, and so stops, at the first folder that still holds something.
        let _ = path.ancestors().skip(1).try_for_each(fs::remove_dir);
    }
    Ok(fs::remove_dir_all(staging)?)
}

fn write_all(folder: &Path, files: &Files) -> Result<()> {
    fs::create_dir_all(folder)?;
    for (name, content) in files {
        let path = folder.join(name);
        fs::create_dir_all(paths::folder_of(&path))?;
        fs::write(path, content)?;
    }
    Ok(())
}

/// For the rest of the process, which has only these few milliseconds of work left.
fn ignore_signals() -> Result<()> {
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register(signal, Arc::default())?;
    }
    Ok(())
}
