//! A converted suite: its files, and how Ruby would load them.

mod child_ruby;
mod process;
mod surroundings;

use self::process::Process;
use self::surroundings::Surroundings;
use crate::root::{find_root, warn_if_parted};
use crate::{additions, boot};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use tu2rs_harness::{Harness, Processes, Program};
use tu2rs_object::program::{self, Load};
use tu2rs_object::{COULD_NOT_RUN, NIL, Result, catch_panic};
use tu2rs_port::api::{Port, Tests};
use tu2rs_port::suite::Additions;
use tu2rs_test_unit::Profile;

/// `$0` when several test files are loaded into one program, as under `rake test`.
const LOADER_NAME: &str = "rake_test_loader";

/// A converted Ruby file.
#[derive(Clone, Copy)]
pub struct File {
    path: &'static str,
    load: Load,
}

/// The Ruby file at `path`, relative to the suite's root, and the function that runs it.
pub const fn file(path: &'static str, load: Load) -> File {
    File { path, load }
}

/// A converted suite, as `extend` in `suite/custom/mod.rs` gets it before any of it is loaded.
pub struct Suite {
    crate_folder: PathBuf,
    root: PathBuf,
    ruby: &'static str,
    test_unit: &'static str,
    load_path: Vec<&'static str>,
    later_libraries: Vec<&'static str>,
    requires: Vec<&'static str>,
    files: Vec<File>,
    surroundings: Surroundings,
    entry_points: Vec<&'static str>,
    /// Empty if the suite is one process.
    processes: Vec<Process>,
    test_files: Option<Vec<&'static str>>,
    additions: Additions,
}

impl Suite {
    /// `root` is where the tests run, relative to `crate_folder`. `TU2RS_ROOT` overrides it.
    #[doc(hidden)]
    pub fn new(crate_folder: &str, root: &str) -> Self {
        // Cargo says where the crate is now, which is not where it was built if it has moved.
        let crate_folder = std::env::var_os("CARGO_MANIFEST_DIR").map_or_else(|| crate_folder.into(), PathBuf::from);
        Self {
            crate_folder: std::path::absolute(&crate_folder).unwrap_or_default(),
            root: std::env::var_os("TU2RS_ROOT").map_or_else(|| find_root(crate_folder, root), PathBuf::from),
            ruby: "3.1",
            test_unit: "3.5",
            load_path: Vec::new(),
            later_libraries: Vec::new(),
            requires: Vec::new(),
            files: Vec::new(),
            surroundings: Surroundings::default(),
            entry_points: Vec::new(),
            processes: Vec::new(),
            test_files: None,
            additions: Additions::default(),
        }
    }

    /// From `"1.8"`, which needs the feature `ruby18`, to `"4.0"`. All others but `"3.1"` need `overlay`.
    #[doc(hidden)]
    pub fn ruby(self, version: &'static str) -> Self {
        Self { ruby: version, ..self }
    }

    /// As `--test-unit` takes it.
    #[doc(hidden)]
    pub fn test_unit(self, version: &'static str) -> Self {
        Self { test_unit: version, ..self }
    }

    /// Adds folders to the load path, as `ruby -I` does.
    pub fn load_path(mut self, folders: &[&'static str]) -> Self {
        self.load_path.extend(folders);
        self
    }

    /// Says that the files in these folders were written for Ruby 3.1, though the suite runs as 1.8.
    #[doc(hidden)]
    pub fn later_libraries(mut self, folders: &[&'static str]) -> Self {
        self.later_libraries.extend(folders);
        self
    }

    /// Requires libraries first, as `ruby -r` does.
    pub fn requires(mut self, names: &[&'static str]) -> Self {
        self.requires.extend(names);
        self
    }

    #[doc(hidden)]
    pub fn files(mut self, files: &[File]) -> Self {
        self.files.extend(files);
        self
    }

    /// The test files. One alone is the main program; several are required in turn.
    #[doc(hidden)]
    pub fn entry_points(mut self, paths: &[&'static str]) -> Self {
        self.entry_points.extend(paths);
        self
    }

    /// Says that the suite has tests, and names the test files that it finds only by walking folders.
    #[doc(hidden)]
    pub fn has_tests(self, found_by_walking: &[&'static str]) -> Self {
        Self { test_files: Some(found_by_walking.to_vec()), ..self }
    }

    /// Replaces translated methods with Rust, unless the run is `--translated`.
    #[must_use]
    pub fn port(mut self, port: Port) -> Self {
        self.additions.add_port(port);
        self
    }

    /// Adds tests written in Rust to a converted test class.
    #[must_use]
    pub fn tests(mut self, tests: Tests) -> Self {
        self.additions.add_tests(tests);
        self
    }

    /// Runs the tests as the command line asks.
    #[doc(hidden)]
    pub fn run(self) -> ExitCode {
        self.run_as_tests(&std::env::args_os().skip(1).collect::<Vec<_>>())
    }

    /// Runs the tests as `arguments`, those of a test binary, ask.
    #[doc(hidden)]
    pub fn run_as_tests(mut self, arguments: &[OsString]) -> ExitCode {
        if let Some(status) = child_ruby::run_if_asked(&mut self) {
            return status;
        }
        let harness = match Harness::from_arguments(arguments) {
            Ok(harness) => harness,
            Err(status) => return status,
        };
        let paths = self.files.iter().map(|file| file.path);
        let libraries: Vec<_> = paths.clone().filter(|path| !self.entry_points.contains(path)).collect();
        let (paths, folder) = (Vec::from_iter(paths), std::env::current_dir().unwrap_or_default());
        harness.process().into_iter().for_each(|index| self.narrow_to(index));
        let added = std::mem::take(&mut self.additions);
        self.start(|suite| {
            if harness.process().is_none() {
                warn_if_parted(paths.into_iter());
            }
            let program = Program {
                crate_folder: suite.crate_folder.clone(),
                entry_points: suite.entry_points.len(),
                has_tests: suite.test_files.is_some(),
                found_by_walking: suite.test_files.clone().unwrap_or_default(),
                audit: Box::new(move |is_partial| additions::audit(&|| libraries.clone(), is_partial)),
            };
            if !suite.processes.is_empty() && !tu2rs_port::suite::is_asked() {
                let titles = suite.processes.iter().map(Process::title).collect();
                let before = child_ruby::arguments_before(arguments);
                return harness.run_processes(&Processes { titles, arguments: [&before, arguments], folder }, program);
            }
            added.install(harness.wants_translated());
            child_ruby::offer(arguments, harness.wants_translated());
            harness.run(&|arguments| suite.load(arguments), program)
        })
    }

    /// Runs the program as `ruby` would, with `arguments` as `ARGV`.
    #[doc(hidden)]
    pub fn run_as_ruby(mut self, arguments: &[OsString]) -> ExitCode {
        if let Some(status) = child_ruby::run_if_asked(&mut self) {
            return status;
        }
        self.start(|suite| {
            child_ruby::offer(arguments, false);
            tu2rs_kernel::finish(suite.load(arguments))
        })
    }

    /// Starts Ruby in the root folder, and exits with what `program` returns.
    pub(crate) fn start(&self, program: impl FnOnce(&Self) -> u8) -> ExitCode {
        let ruby = match boot::version(self.ruby) {
            Ok(ruby) => ruby,
            Err(reason) => {
                eprintln!("tu2rs: {reason}");
                return COULD_NOT_RUN.into();
            }
        };
        if let Err(error) = std::env::set_current_dir(&self.root) {
            eprintln!(
                "tu2rs: cannot enter the project's root {}: {error} (TU2RS_ROOT can name it)",
                self.root.display()
            );
            return COULD_NOT_RUN.into();
        }
        let Some(profile) = Profile::named(self.test_unit) else {
            let known = Profile::ALL.map(|profile| profile.name).join(", ");
            eprintln!("tu2rs: there is no test-unit {}: the versions are {known}", self.test_unit);
            return COULD_NOT_RUN.into();
        };
        tu2rs_object::start(ruby, || self.define(profile), || program(self)).into()
    }

    fn define(&self, profile: &'static Profile) {
        boot::define_core();
        boot::offer_libraries();
        boot::lay_overlay();
        if !self.later_libraries.is_empty() {
            tu2rs_stdlib_common::revise_borrowed_libraries();
        }
        self.later_libraries.iter().for_each(|folder| tu2rs_object::overlay::add_later_folder(folder));
        tu2rs_test_unit::install(profile);
        boot::mark_libraries_behind_features();
        self.files.iter().for_each(|file| program::add_file(Path::new(file.path), file.load));
        self.surroundings.define();
        tu2rs_kernel::set_load_path(&self.load_path.iter().map(Path::new).collect::<Vec<_>>());
    }

    /// Runs the test files, but not the `at_exit` blocks.
    pub(crate) fn load(&self, arguments: &[OsString]) -> Result {
        catch_panic(&mut || {
            let main_file = match self.entry_points[..] {
                [only] if !self.surroundings.uses_loader => Some(Path::new(only)),
                _ => None,
            };
            tu2rs_kernel::set_command_line(main_file.unwrap_or(Path::new(LOADER_NAME)), arguments)?;
            self.surroundings.set_options()?;
            self.requires.iter().try_for_each(|name| program::require(name))?;
            tu2rs_kernel::require_companions(Path::new(LOADER_NAME))?;
            self.surroundings.enter_inner_folder()?;
            if let Some(main_file) = main_file {
                return tu2rs_kernel::run_main_file(main_file);
            }
            // The Rake of that time used `load`, which keeps `__FILE__` as the Rakefile spelled it.
            let uses_load =
                self.surroundings.uses_loader && tu2rs_object::dialect().ruby == tu2rs_object::Version::V1_8;
            // A file may change the working folder for those after it.
            let folder = program::absolute(Path::new("."));
            let load = |path: &str| match uses_load {
                true => tu2rs_object::main_object().send("load", path),
                false => program::require(&program::absolute(&folder.join(path)).to_string_lossy()).map(|()| NIL),
            };
            if self.surroundings.was_searched {
                return tu2rs_test_unit::loading::load_each(&self.entry_points, &load);
            }
            self.entry_points.iter().try_fold(NIL, |_, path| load(path))
        })
    }
}
