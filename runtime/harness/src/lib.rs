//! The `main` of a converted suite's test binary.
//!
//! The Ruby program always runs as Ruby would run it, and starts its tests in its own way. The
//! harness follows as an observer: in libtest's format it chooses the tests and replaces the
//! suite's reporter, and with `--console` it only listens.
#![forbid(unsafe_code)]

mod ending;
mod escapes;
mod follower;
mod handover;
mod hint;
mod known;
mod names;
mod options;
mod processes;
mod report;
mod screen;
mod session;
mod stray_tests;
mod watchdog;

use follower::Follower;
use options::{Options, USAGE};
pub use processes::Processes;
use session::Session;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::rc::Rc;
use tu2rs_object::{COULD_NOT_RUN, Proc, Result, catch_panic, classes, take_gap};
use tu2rs_port::suite::Findings;
use tu2rs_test_unit::{loading, observer};

const PASSED: u8 = 0;
const FAILED: u8 = 1;

pub struct Harness(Options);

/// What the conversion knows of the suite.
pub struct Program {
    /// Absolute.
    pub crate_folder: PathBuf,
    pub entry_points: usize,
    /// Whether any of its files has a test class.
    pub has_tests: bool,
    /// The test files that no other file names.
    pub found_by_walking: Vec<&'static str>,
    /// What became of the ports and the added tests. It is told whether any test was left out.
    pub audit: Box<dyn Fn(bool) -> Findings>,
}

impl Harness {
    /// The error is the status to exit with, after printing the help or what is wrong.
    pub fn from_arguments(arguments: &[OsString]) -> Result<Self, ExitCode> {
        let arguments = arguments.iter().map(|word| word.to_string_lossy().into_owned());
        match Options::parse(arguments.collect()) {
            Ok(options) if options.libtest.as_ref().is_some_and(|libtest| libtest.help) => {
                print!("{USAGE}");
                Err(PASSED.into())
            }
            Ok(options) => Ok(Self(options)),
            Err(problem) => {
                eprintln!("error: {problem}");
                Err(COULD_NOT_RUN.into())
            }
        }
    }

    /// Whether ports are switched off. cargo-nextest passes on no flags, so it needs the variable.
    pub fn wants_translated(&self) -> bool {
        self.0.translated || std::env::var_os("TU2RS_TRANSLATED").is_some_and(|value| !value.is_empty() && value != "0")
    }

    /// Which of the suite's several processes this one is, if [`Self::run_processes`] started it.
    pub fn process(&self) -> Option<usize> {
        self.0.process.as_ref().map(|process| process.index)
    }

    /// Returns the exit status.
    pub fn run_processes(self, processes: &Processes, program: Program) -> u8 {
        self.follow(program).map_or(COULD_NOT_RUN, |follower| processes.run(&follower))
    }

    fn follow(self, program: Program) -> Option<Follower> {
        let session = Session::open(self.0, &program.crate_folder).inspect_err(|error| eprintln!("error: {error}"));
        Some(Follower::new(session.ok()?, program))
    }

    /// Runs the program on Ruby's thread, and returns the exit status. `load` gets `ARGV`, and runs
    /// the suite's files, but not its `at_exit` blocks.
    pub fn run(self, load: &dyn Fn(&[OsString]) -> Result, program: Program) -> u8 {
        let arguments: Vec<OsString> = self.0.runner.iter().map(OsString::from).collect();
        let timeout = self.0.timeout;
        let Some(follower) = self.follow(program).map(Rc::new) else { return COULD_NOT_RUN };
        watchdog::report_accidents(follower.session.clone());
        timeout.inspect(|&limit| watchdog::start(limit, follower.session.clone()));
        let program = &follower.program;
        loading::watch(program.entry_points, program.has_tests, &program.found_by_walking);
        escapes::close_off(&follower);
        observer::observe(follower.clone());
        // Registered first, so it comes after whatever the suite does to start its tests.
        let last = Proc::native(0, false, |_, _| observer::run_unreported());
        let loaded = classes::kernel().value().send_with("at_exit", (), last).and_then(|_| load(&arguments));
        let loaded = loaded.and_then(|_| catch_panic(&mut loading::load_vanished));
        let loaded = take_gap().map_or(loaded, Err);
        follower.loading_ended(loaded.err());
        ending::conclude(&follower, tu2rs_kernel::finish(loaded))
    }
}
