//! Remembers which binary a command line led to, and what would make that answer stale.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{cargo, digest};
use crate::diagnostic::Diagnostic;
use crate::disk::Observations;
use crate::paths;
use crate::project::Suite;

/// What decides which Ruby is asked for libraries, and what it answers.
const RUBY_VARIABLES: [&str; 7] =
    ["PATH", "RUBYLIB", "RUBYOPT", "GEM_HOME", "GEM_PATH", "BUNDLE_GEMFILE", "RBENV_VERSION"];

#[derive(Serialize, Deserialize)]
pub struct Stamp {
    pub program: PathBuf,
    /// Shown again on every run, as they would be without the stamp.
    pub diagnostics: Vec<Diagnostic>,
    pub seen: Observations,
}

/// The stamp's file name for this command line, in this folder, with this tu2rs.
pub fn key(suite: &Suite, features: &[&str], release: bool) -> Result<String> {
    let this_tu2rs = fs::metadata(env::current_exe()?)?;
    let circumstances =
        (env::current_dir()?, this_tu2rs.modified()?, this_tu2rs.len(), RUBY_VARIABLES.map(env::var_os));
    Ok(digest([
        &*format!("{suite:?} {features:?} {circumstances:?}"),
        &*cargo::settings(release),
        crate::runtime::DIGEST,
    ]))
}

impl Stamp {
    pub fn read(file: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(file).ok()?).ok()
    }

    pub fn is_current(&self) -> bool {
        self.program.is_file() && self.seen.still_hold()
    }

    pub fn write(&self, file: &Path) -> Result<()> {
        let folder = paths::folder_of(file);
        fs::create_dir_all(folder)?;
        let draft = tempfile::NamedTempFile::new_in(folder)?;
        fs::write(&draft, serde_json::to_vec(self)?)?;
        draft.persist(file)?;
        Ok(())
    }
}
