//! The per-user cache in which `run` and `compare` build.
//!
//! | Folder | Holds |
//! | --- | --- |
//! | `runtime/` | The runtime's source. All suites link to this one copy, so cargo compiles it once |
//! | `target/` | Cargo's files for all suites |
//! | `units/`, `compiled/` | The crates that hold converted files, for all suites, and which one has each file |
//! | `suites/` | A crate for each suite, with its `main` |
//! | `programs/` | Test binaries, named by the digest of all that went into them |
//! | `stamps/` | For each command line, its binary and what was seen on disk in making it |

mod cargo;
mod mirror;
mod stamp;
mod suite_crate;
mod units;

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use xxhash_rust::xxh3::Xxh3Default;

use self::stamp::Stamp;
use self::units::Units;
use crate::arguments::Execution;
use crate::disk::Disk;
use crate::package::{self, Purpose, Sources};
use crate::project::{Project, Suite};
use crate::{paths, runtime, terminal};

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// All that tu2rs puts in the cache, and so all that it clears.
const FOLDERS: [&str; 7] = ["stamps", "programs", "suites", units::INDEX, units::FOLDER, "target", "runtime"];
/// Binaries are large, and every edit makes another.
const PROGRAMS_KEPT: usize = 100;
const PROGRAMS_KEPT_FOR_A_SUITE: usize = 3;
const UNUSED_FOR: Duration = Duration::from_secs(30 * 24 * 60 * 60);

pub struct Cache {
    pub folder: PathBuf,
}

impl Cache {
    pub fn find() -> Result<Self> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let usual = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
        let caches = variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(usual)));
        let folder = variable("TU2RS_CACHE_DIR").or(caches.map(|caches| caches.join("tu2rs")));
        let folder = folder.context("there is no home folder to keep the cache in: set TU2RS_CACHE_DIR")?;
        Ok(Self { folder: std::path::absolute(folder)? })
    }

    /// The suite's test binary. If nothing has changed since last time, nothing is even parsed.
    pub fn program(&self, suite: &Suite, execution: &Execution) -> Result<PathBuf> {
        let stamp_file = self.folder.join("stamps").join(stamp::key(suite, &execution.features(), execution.release)?);
        if let Some(stamp) = Stamp::read(&stamp_file).filter(Stamp::is_current) {
            stamp.diagnostics.iter().rev().for_each(|diagnostic| diagnostic.report());
            return Ok(stamp.program);
        }
        let disk = Disk::default();
        let mut project = Project::read_whole(suite, &disk)?;
        project.features.extend(execution.features());
        let program = self.build(&project, execution.release)?;
        // Without a stamp, the next run is only slower.
        let _ = Stamp { program: program.clone(), diagnostics: project.diagnostics, seen: disk.observations() }
            .write(&stamp_file);
        Ok(program)
    }

    pub fn build(&self, project: &Project, release: bool) -> Result<PathBuf> {
        let sources = Sources::new(project, Purpose::Run)?;
        // Neither name depends on where the project lies, so a copy of it finds both again.
        let selection = &project.selection;
        let identity = format!("{:?}", (&selection.entry_points, project.ruby, project.test_unit));
        let name = format!("{}-{}", package::name_for(paths::name(&selection.root)), &digest([&*identity])[..8]);
        let settings = cargo::settings(release);
        // `main.rs` names the digest of each converted file, and the parts of the runtime.
        let texts = sources.files.iter().flat_map(|(name, text)| [&**name, &**text]);
        let program =
            self.folder.join("programs").join(format!("{name}.{}", digest(texts.chain([runtime::DIGEST, &*settings]))));
        if program.is_file() {
            return Ok(program);
        }

        let _lock = self.lock()?;
        if program.is_file() {
            return Ok(program);
        }
        for library in project.converted_libraries() {
            terminal::status("Using", &project.describe(library));
        }
        let units = Units::assign(&self.folder, &sources.portable);
        let folder = suite_crate::write(&self.folder, &name, &sources, &units).with_context(|| self.cannot_write())?;
        let original = |file: &str, line| {
            let (path, line) = sources.original(file, line)?;
            Some(project.files.iter().find(|file| file.path() == path)?.place(selection, line))
        };
        let built = cargo::build(&folder, &name, &self.folder.join("target"), release, &original)?;
        fs::create_dir_all(paths::folder_of(&program))?;
        units.publish().and_then(|()| move_file(&built, &program)).with_context(|| self.cannot_write())?;
        self.prune(&name);
        Ok(program)
    }

    pub fn clear(&self) -> Result<()> {
        if !self.folder.exists() {
            return Ok(());
        }
        if !self.is_ours() {
            bail!("{} is not a cache that tu2rs made, so nothing was deleted", self.folder.display());
        }
        let _lock = self.lock()?;
        for folder in FOLDERS.map(|name| self.folder.join(name)).iter().filter(|folder| folder.exists()) {
            fs::remove_dir_all(folder).with_context(|| format!("cannot delete {}", folder.display()))?;
        }
        Ok(())
    }

    fn lock_file(&self) -> PathBuf {
        self.folder.join("tu2rs.lock")
    }

    /// Other files may lie beside the cache's folders, but those must be tu2rs's own.
    fn is_ours(&self) -> bool {
        self.lock_file().exists() || FOLDERS.iter().all(|name| !self.folder.join(name).exists())
    }

    /// Held while anything is built. Cargo would let only one build use `target/` anyway.
    fn lock(&self) -> Result<fs::File> {
        if !self.is_ours() {
            bail!(
                "{} holds folders that tu2rs did not make: set TU2RS_CACHE_DIR to another place",
                self.folder.display()
            );
        }
        let open = || fs::create_dir_all(&self.folder).and_then(|()| fs::File::create(self.lock_file()));
        let lock = open().with_context(|| self.cannot_write())?;
        if lock.try_lock().is_err() {
            terminal::status("Waiting", "for another tu2rs to finish building");
            lock.lock().with_context(|| format!("cannot lock {}", self.lock_file().display()))?;
        }
        Ok(lock)
    }

    fn cannot_write(&self) -> String {
        format!("cannot write to the cache {} (TU2RS_CACHE_DIR moves it)", self.folder.display())
    }

    /// Deletes old binaries, and what has not been written for a month. All can be made again.
    fn prune(&self, suite: &str) {
        let programs = oldest_last(&self.folder.join("programs"));
        let of_suite = programs.iter().filter(|(path, _)| paths::name(path).split('.').next() == Some(suite));
        for (path, _) in of_suite.skip(PROGRAMS_KEPT_FOR_A_SUITE).chain(programs.iter().skip(PROGRAMS_KEPT)) {
            let _ = fs::remove_file(path);
        }
        units::prune(&self.folder);
        for folder in ["stamps", "programs", "suites", "target/debug/incremental"] {
            let entries = oldest_last(&self.folder.join(folder));
            for (path, _) in entries.iter().filter(|(_, age)| *age > UNUSED_FOR) {
                let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
            }
        }
    }
}

/// A rename, or a copy that appears whole where a link leads to another file system.
fn move_file(from: &Path, to: &Path) -> Result<()> {
    if fs::rename(from, to).is_err() {
        let draft = tempfile::NamedTempFile::new_in(paths::folder_of(to))?.into_temp_path();
        fs::copy(from, &draft)?;
        draft.persist(to)?;
    }
    Ok(())
}

fn oldest_last(folder: &Path) -> Vec<(PathBuf, Duration)> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let aged = entries.filter_map(|entry| {
        Some((entry.path(), entry.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default()))
    });
    let mut aged: Vec<_> = aged.collect();
    aged.sort_by_key(|(_, age)| *age);
    aged
}

fn digest<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut digest = Xxh3Default::new();
    for part in parts {
        digest.update(&part.len().to_le_bytes());
        digest.update(part.as_bytes());
    }
    format!("{:032x}", digest.digest128())
}
