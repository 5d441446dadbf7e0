//! The `main` of a converted suite's test binary.
//!
//! The Ruby program always runs as Ruby would run it, and starts its tests in its own way. The
//! harness follows as an observer: in libtest's format it chooses the tests and replaces the
//! suite's reporter, and with `--console` it only listens.
#![forbid(unsafe_code)]

mod ending;
mod escapes;
mod follower;
mod hint;
mod names;
mod options;
mod report;
mod screen;
mod session;
mod watchdog;

use follower::Follower;
use options::{Options, USAGE};
use session::Session;
use std::ffi::OsString;
use std::process::ExitCode;
use std::rc::Rc;
use tu2rs_object::{COULD_NOT_RUN, Result, take_gap};
use tu2rs_test_unit::observer;

const PASSED: u8 = 0;
const FAILED: u8 = 1;

pub struct Harness(Options);

/// What became of the user's ports and added tests.
pub struct Audit {
    /// Each of these fails the run.
    pub problems: Vec<String>,
    pub summary: String,
}

impl Harness {
    /// The error is the status to exit with, after printing the help or what is wrong.
    pub fn from_command_line() -> Result<Self, ExitCode> {
        let arguments = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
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

    /// Runs the program on Ruby's thread, and returns the exit status. `load` gets `ARGV`, and runs
    /// the suite's `test_files`, but not its `at_exit` blocks. `audit` is told whether any test was left out.
    pub fn run(self, load: &dyn Fn(&[OsString]) -> Result, audit: &dyn Fn(bool) -> Audit, test_files: usize) -> u8 {
        let arguments: Vec<OsString> = self.0.runner.iter().map(OsString::from).collect();
        let timeout = self.0.timeout;
        let session = match Session::open(self.0) {
            Ok(session) => session,
            Err(error) => {
                eprintln!("error: cannot use standard output: {error}");
                return COULD_NOT_RUN;
            }
        };
        timeout.inspect(|&limit| watchdog::start(limit, session.clone()));
        escapes::close_off(&session);
        let follower = Rc::new(Follower::new(session));
        observer::observe(follower.clone());
        let loaded = load(&arguments);
        let loaded = take_gap().map_or(loaded, Err);
        follower.loading_ended(loaded.err());
        ending::conclude(&follower, tu2rs_kernel::finish(loaded), audit, test_files)
    }
}
