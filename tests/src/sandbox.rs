//! A temporary project folder in which tu2rs and cargo run.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Once;
use std::{env, fs};

use tempfile::TempDir;
use walkdir::WalkDir;

use crate::Outcome;

pub struct Sandbox {
    pub root: PathBuf,
    _scratch: TempDir,
}

impl Sandbox {
    /// An empty folder. Crates are named after it, so tests that call `cargo` need unique names.
    pub fn new(name: &str) -> Self {
        let scratch = TempDir::new().unwrap();
        let root = scratch.path().canonicalize().unwrap().join(name);
        fs::create_dir(&root).unwrap();
        Self { root, _scratch: scratch }
    }

    /// A folder with these files in it.
    pub fn with(name: &str, files: &[(&str, &str)]) -> Self {
        let sandbox = Self::new(name);
        files.iter().for_each(|(path, content)| sandbox.write(path, content));
        sandbox
    }

    /// A copy of a folder under `fixtures/`.
    pub fn copy_of(fixture: &str) -> Self {
        let original = crate::fixture(fixture);
        let sandbox = Self::new(original.file_name().unwrap().to_str().unwrap());
        for file in files_under(&original) {
            sandbox.write(&file, fs::read(original.join(&file)).unwrap());
        }
        sandbox
    }

    pub fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        self.root.join(path)
    }

    pub fn write(&self, path: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    /// The files under a folder, by their sorted paths from it.
    pub fn files(&self, folder: &str) -> Vec<String> {
        files_under(&self.path(folder))
    }

    pub fn tu2rs(&self, arguments: &[&str]) -> Outcome {
        self.run(self.tu2rs_command().args(arguments))
    }

    /// For a test that has to change the environment or the folder.
    pub fn tu2rs_command(&self) -> Command {
        self.command(profile_folder().join("tu2rs-under-test"))
    }

    /// Runs cargo in the converted crate at `folder`.
    pub fn cargo(&self, folder: &str, arguments: &[&str]) -> Outcome {
        reuse_compiled_runtime(&self.path(folder).join("runtime"));
        let mut cargo = self.command("cargo");
        self.run(cargo.args(arguments).current_dir(self.path(folder)).env("CARGO_TARGET_DIR", cache().join("target")))
    }

    /// Any program, in the sandbox and in the environment that the recordings were made in.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(&self.root).stdin(Stdio::null());
        command.envs([
            ("LANG", "C.UTF-8"),
            ("LC_ALL", "C.UTF-8"),
            ("TZ", "UTC"),
            ("TERM", "dumb"),
            ("CARGO_TERM_COLOR", "never"),
        ]);
        command.env("TU2RS_CACHE_DIR", cache()).env("RUSTFLAGS", "-Copt-level=0").env("CFLAGS", "-O0");
        command.env_remove("CARGO_PROFILE_DEV_OPT_LEVEL").env_remove("CARGO_PROFILE_DEV_INCREMENTAL");
        for name in ["COLUMNS", "GITHUB_ACTIONS", "CLICOLOR_FORCE", "TU2RS_ROOT", "RUBYOPT", "RUBYLIB"] {
            command.env_remove(name);
        }
        command
    }

    pub fn run(&self, command: &mut Command) -> Outcome {
        Outcome::of(command, self.root.to_str().unwrap())
    }
}

/// `target/debug`, found from the running test in `target/debug/deps`.
fn profile_folder() -> PathBuf {
    env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned()
}

fn cache() -> PathBuf {
    profile_folder().with_file_name("e2e-cache")
}

fn files_under(folder: &Path) -> Vec<String> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().map(Result::unwrap);
    let files = entries.filter(|entry| entry.file_type().is_file());
    files.map(|file| file.path().strip_prefix(folder).unwrap().to_str().unwrap().to_owned()).collect()
}

/// Cargo goes by modification times, so a crate's copy of the runtime counts as already compiled
/// once it has the times of the cache's copy. Their contents must then be the same, but for the
/// files that say which parts the crate carries.
fn reuse_compiled_runtime(carried: &Path) {
    static CACHE_IS_CURRENT: Once = Once::new();
    CACHE_IS_CURRENT.call_once(|| {
        Sandbox::with("warm_up", &[("empty.rb", "")]).tu2rs(&["run", "empty.rb"]).exits(0);
    });
    if !carried.is_dir() {
        return;
    }
    let cached = cache().join("runtime").join(env!("CARGO_PKG_VERSION")).join("runtime");
    for file in files_under(carried).into_iter().filter(|file| !file.ends_with("Cargo.toml") && file != "src/lib.rs") {
        let (copy, original) = (carried.join(&file), cached.join(&file));
        assert!(fs::read(&copy).unwrap() == fs::read(&original).unwrap(), "{file} differs from the cache's copy");
        let modified = fs::metadata(original).unwrap().modified().unwrap();
        fs::File::open(copy).unwrap().set_modified(modified).unwrap();
    }
}
