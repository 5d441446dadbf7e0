//! Brings a crate in a folder of the user's up to date, keeping what the user has changed.

mod manifest;
mod record;
mod staging;
pub mod workspace;

use std::borrow::Cow;

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result, bail};

use self::record::{Record, digest};
use crate::crate_files::{CUSTOM, Files, LOCK, MANIFEST, RECORD};
use crate::diagnostic::Diagnostic;

/// Added to the name of tu2rs's version of a file in conflict. The conflict lasts until the user
/// has merged that version and deleted it.
const UNMERGED: &str = ".new";

/// A folder that is missing, empty, made by tu2rs, or given with `--force`.
pub struct Destination {
    /// Absolute, with links resolved.
    pub folder: PathBuf,
    record: Option<Record>,
    force: bool,
    _lock: Option<fs::File>,
}

#[derive(Default)]
pub struct Plan {
    pub writes: Files,
    pub removals: Vec<String>,
    /// Edited files that tu2rs has no reason to change.
    pub kept: Vec<String>,
    /// Each with what happened.
    pub conflicts: Vec<(String, String)>,
}

impl Destination {
    /// With `may_write`, also finishes an update that was cut off.
    pub fn open(spelled: &Path, force: bool, may_write: bool) -> Result<Self> {
        let shown = spelled.display();
        let folder = resolved(&std::path::absolute(spelled)?);
        if !folder.exists() {
            return Ok(Self { folder, record: None, force, _lock: None });
        }
        if !folder.is_dir() {
            bail!("{shown} is a file, not a folder");
        }
        let lock = fs::File::open(&folder).with_context(|| format!("cannot open {shown}"))?;
        // Some network file systems cannot lock a folder. That only matters to two runs at once.
        let _ = lock.lock();
        if may_write {
            staging::recover(&folder)?;
        }
        let record = match Record::read(&folder) {
            Err(_) if force => None,
            record => record.map_err(|error| {
                Diagnostic::error(format!("cannot use {shown}/{RECORD}: {error:#}"))
                    .help("--force writes the crate afresh, overwriting edits")
            })?,
        };
        if record.is_none() && !force && fs::read_dir(&folder)?.next().is_some() {
            let refusal = Diagnostic::error(format!("{shown} is not empty, and tu2rs did not make it"));
            bail!(refusal.help("choose another folder with -o, or pass --force to write there anyway"));
        }
        Ok(Self { folder, record, force, _lock: Some(lock) })
    }

    /// The package's name when it was last converted.
    pub fn package_name(&self) -> Option<&str> {
        self.record.as_ref().map(|record| &*record.package)
    }

    /// The folder of `--runtime` when it was last converted.
    pub fn runtime_folder(&self) -> Option<PathBuf> {
        Some(crate::paths::expand(&self.folder, self.record.as_ref()?.runtime.as_ref()?))
    }

    /// The Cargo.toml that is there now, with the user's changes.
    pub fn manifest(&self) -> Option<toml_edit::DocumentMut> {
        fs::read_to_string(self.folder.join(MANIFEST)).ok()?.parse().ok()
    }

    /// The Cargo.toml as tu2rs last wrote it.
    pub fn generated_manifest(&self) -> Option<toml_edit::DocumentMut> {
        self.record.as_ref()?.manifest.parse().ok()
    }

    pub fn is_new(&self) -> bool {
        self.record.is_none()
    }

    /// Weighs three versions of each file: last generated, on disk, and wanted now.
    pub fn plan(&self, package: &str, runtime_folder: Option<&Path>, wanted: Files) -> Result<Plan> {
        let mut record = Record::new(package, &wanted);
        record.runtime = runtime_folder.map(|folder| crate::paths::relative(&self.folder, folder));
        let nothing = Record::new(package, &Files::new());
        let previous = self.record.as_ref().unwrap_or(&nothing);
        let mut plan = Plan::default();
        for (name, generated) in previous.files.iter().filter(|(name, _)| !wanted.contains_key(*name)) {
            match self.read(name)? {
                Some(found) if self.force || digest(&found) == *generated => plan.removals.push(name.clone()),
                Some(_) if name != LOCK => {
                    plan.conflict(name, "was edited, and is no longer part of the suite: it was left in place")
                }
                _ => {}
            }
        }
        for (name, content) in wanted {
            self.plan_file(&mut plan, previous, name, content)?;
        }
        if self.record.as_ref() != Some(&record) {
            plan.writes.insert(RECORD.to_owned(), record.to_bytes()?.into());
        }
        Ok(plan)
    }

    fn plan_file(&self, plan: &mut Plan, previous: &Record, name: String, content: Cow<'static, [u8]>) -> Result<()> {
        let unmerged = format!("{name}{UNMERGED}");
        let in_conflict = previous.files.contains_key(&name) && self.folder.join(&unmerged).exists();
        let generated = previous.files.get(&name);
        let found = self.read(&name)?;
        let is_current = found.as_ref().is_some_and(|found| name == CUSTOM || digest(found) == digest(&content));
        let edited = found.filter(|found| !is_current && !self.force && generated != Some(&digest(found)));
        let Some(edited) = edited else {
            plan.removals.extend(in_conflict.then_some(unmerged));
            if !is_current {
                plan.writes.insert(name, content);
            }
            return Ok(());
        };

        let mut problem = "was edited, and its conversion has changed too".to_owned();
        if name == MANIFEST {
            let merged = manifest::merge(
                &previous.manifest,
                &String::from_utf8_lossy(&edited),
                &String::from_utf8_lossy(&content),
            )
            .with_context(|| format!("cannot read {}", self.folder.join(&name).display()))?;
            if merged.text.as_bytes() != edited {
                plan.writes.insert(name.clone(), merged.text.into_bytes().into());
            }
            if merged.conflicts.is_empty() && !in_conflict {
                return Ok(());
            } else if !merged.conflicts.is_empty() {
                problem = format!("has your value for {}, which tu2rs would change too", merged.conflicts.join(", "));
            }
        } else if name == LOCK {
            // Cargo keeps it in step with the manifest.
            return Ok(());
        } else if generated == Some(&digest(&content)) && !in_conflict {
            plan.kept.push(name);
            return Ok(());
        }
        plan.conflict(&name, &format!("{problem}: merge {unmerged} into it, then delete that"));
        if self.read(&unmerged)?.as_deref() != Some(&content) {
            plan.writes.insert(unmerged, content);
        }
        Ok(())
    }

    pub fn apply(&self, plan: &Plan) -> Result<()> {
        let outcome = if self.folder.exists() {
            staging::update(&self.folder, plan)
        } else {
            staging::create(&self.folder, plan)
        };
        outcome.with_context(|| format!("cannot write {} (-o names another folder)", self.folder.display()))
    }

    fn read(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let path = self.folder.join(name);
        match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            content => content.map(Some).with_context(|| format!("cannot read {}", path.display())),
        }
    }
}

impl Plan {
    pub fn changes_nothing(&self) -> bool {
        self.writes.is_empty() && self.removals.is_empty()
    }

    fn conflict(&mut self, name: &str, what: &str) {
        self.conflicts.push((name.to_owned(), what.to_owned()));
    }
}

/// Resolves the links in as much of `path` as exists.
pub fn resolved(path: &Path) -> PathBuf {
    let real = path.ancestors().find_map(|start| Some((start.canonicalize().ok()?, path.strip_prefix(start).ok()?)));
    real.map_or(path.to_owned(), |(start, rest)| crate::paths::expand(&start, rest))
}
