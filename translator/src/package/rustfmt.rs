//! Formats generated Rust with one rustfmt process for each core.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{parallel, runtime, terminal};

/// The crate's settings file, so that `cargo fmt` agrees whatever surrounds it. The runtime that
/// the crate carries was formatted with the same.
pub const SETTINGS: &str = "rustfmt.toml";

/// Keeps a command line short, and the progress bar moving.
const LARGEST_BATCH: usize = 40;

pub fn format(files: &mut BTreeMap<String, String>) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    fs::write(scratch.path().join(SETTINGS), runtime::text(SETTINGS))?;
    // rustfmt follows `mod name;`. Each file gets a folder with empty modules to find there, so
    // that it is formatted exactly once.
    let mut texts: Vec<_> = files.iter_mut().filter(|(name, _)| name.ends_with(".rs")).map(|(_, text)| text).collect();
    let mut copies = Vec::new();
    for (number, text) in texts.iter().enumerate() {
        let folder = scratch.path().join(number.to_string());
        fs::create_dir(&folder)?;
        for line in text.lines() {
            let declared = line.trim_start_matches("pub ").strip_prefix("mod ").and_then(|rest| rest.strip_suffix(';'));
            if let Some(name) = declared.filter(|name| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')) {
                fs::write(folder.join(format!("{name}.rs")), "\n")?;
            }
        }
        fs::write(folder.join("mod.rs"), text)?;
        copies.push((text.len(), folder.join("mod.rs")));
    }

    let mut batches: Vec<Vec<&PathBuf>> =
        vec![Vec::new(); parallel::workers().max(copies.len().div_ceil(LARGEST_BATCH))];
    let mut by_size: Vec<_> = copies.iter().collect();
    by_size.sort();
    for (turn, (_, copy)) in by_size.into_iter().rev().enumerate() {
        let batch = turn % batches.len();
        batches[batch].push(copy);
    }
    batches.retain(|batch| !batch.is_empty());

    let progress = terminal::progress("Formatting", copies.len());
    let outcomes = parallel::map(&batches, |batch| {
        let done = Command::new("rustfmt").args(["--edition", "2024"]).args(batch).current_dir(scratch.path()).output();
        progress.inc(batch.len() as u64);
        let done = done.context("cannot run rustfmt")?;
        ensure!(
            done.status.success(),
            "rustfmt failed: {}",
            String::from_utf8_lossy(&done.stderr).lines().next().unwrap_or("")
        );
        Ok(())
    });
    progress.finish_and_clear();
    for (text, (_, copy)) in texts.iter_mut().zip(&copies) {
        **text = fs::read_to_string(copy)?;
    }
    outcomes.into_iter().collect()
}
