//! The command line, with its help.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::port::arguments::{Export, Port};
use crate::project::Suite;

/// Converts a Ruby Test::Unit suite, with the code it tests, into a Rust crate
#[derive(Parser)]
#[command(
    name = "tu2rs",
    bin_name = "tu2rs",
    version,
    after_help = "\
Examples:
  tu2rs check .                  See what converting this project takes
  tu2rs run .                    Run its tests as Rust
  tu2rs compare .                Show that Ruby reports the same
  tu2rs convert . -o rust-suite  Write a crate to keep
  tu2rs port Parcel              Start replacing one of its classes with Rust
  tu2rs export -o parcel/tests   Write its tests as plain Rust

Exit status: 0 all is well, 1 a test failed or something differs, 2 tu2rs could not do the job."
)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    Check(Check),
    Run(Run),
    Compare(Compare),
    Convert(Convert),
    Port(Port),
    Export(Export),
    Cache(Cache),
    Completions(Completions),
}

/// How the converted suite is built and started.
#[derive(Args)]
pub struct Execution {
    /// Stop a test that runs longer than this, and name it
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<f64>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Optimise the converted code too: slower to build, faster on compute-bound tests
    #[arg(long)]
    pub release: bool,
    /// Options for Test::Unit's runner, such as -v or -n NAME
    #[arg(last = true, value_name = "RUNNER OPTIONS")]
    pub runner_options: Vec<OsString>,
}

impl Execution {
    /// The runtime's features that the runner's options need, whatever the suite does.
    pub fn features(&self) -> Vec<&'static str> {
        let is_given = |start| self.runner_options.iter().any(|word| word.to_string_lossy().starts_with(start));
        // `--attribute` and `--config` may be abbreviated.
        [("--at", "eval"), ("--conf", "yaml")]
            .into_iter()
            .filter(|&(start, _)| is_given(start))
            .map(|(_, feature)| feature)
            .collect()
    }
}

/// Report what converting a suite takes, without building anything
#[derive(Args)]
#[command(after_help = "\
Examples:
  tu2rs check .
  tu2rs check -Ilib test/parcel_test.rb --json

Exit status: 0 nothing is in the way, 1 something is, 2 the suite could not be read.")]
pub struct Check {
    #[command(flatten)]
    pub suite: Suite,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
}

/// Convert, build and run a suite, printing what Ruby would print
#[derive(Args)]
#[command(after_help = "\
Examples:
  tu2rs run .
  tu2rs run -Ilib test/parcel_test.rb -- -n /weight/ -v
  tu2rs run --ruby 1.8 . --timeout 30 --junit report.xml

Exit status: 0 all passed, 1 a test failed, 2 tu2rs could not do the job.")]
pub struct Run {
    #[command(flatten)]
    pub suite: Suite,
    /// Write the results as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    #[command(flatten)]
    pub execution: Execution,
}

/// Run a suite in Ruby and as Rust, and show what differs
#[derive(Args)]
#[command(after_help = "\
Examples:
  tu2rs compare .
  tu2rs compare . --ruby-command 'bundle exec ruby'
  tu2rs compare . --against build-2010.log

Exit status: 0 the same, 1 different, 2 no comparison was possible.")]
pub struct Compare {
    #[command(flatten)]
    pub suite: Suite,
    /// Compare with a saved console log instead of running Ruby
    #[arg(long, value_name = "FILE")]
    pub against: Option<PathBuf>,
    /// Print the comparison as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub execution: Execution,
}

/// Write a Cargo crate that runs the suite under `cargo test`, or update one
#[derive(Args)]
#[command(after_help = "\
Examples:
  tu2rs convert . && cd rust-suite && cargo test
  tu2rs convert -Ilib test/parcel_test.rb -o ../parcel-suite
  tu2rs convert . --check")]
pub struct Convert {
    #[command(flatten)]
    pub suite: Suite,
    /// The crate's folder
    #[arg(short, long, value_name = "DIR", default_value = "rust-suite", value_hint = clap::ValueHint::DirPath)]
    pub output: PathBuf,
    /// Keep the runtime in DIR, where several suites can share it [default: in the crate, or where it was last time]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub runtime: Option<PathBuf>,
    /// Overwrite edited files, and write into a folder that tu2rs did not make
    #[arg(long)]
    pub force: bool,
    /// Write nothing; exit 1 if the crate is out of date
    #[arg(long, conflicts_with = "force")]
    pub check: bool,
}

/// Print where `run` keeps its builds, or clear them
#[derive(Args)]
#[command(after_help = "TU2RS_CACHE_DIR moves the cache.")]
pub struct Cache {
    #[command(subcommand)]
    pub action: Option<CacheAction>,
}

#[derive(Subcommand)]
pub enum CacheAction {
    /// Print the cache's folder (the default)
    Dir,
    /// Delete the compiled runtime and every built suite
    Clear,
}

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = "\
Example:
  tu2rs completions bash > ~/.local/share/bash-completion/completions/tu2rs")]
pub struct Completions {
    pub shell: clap_complete::Shell,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok();
    number.filter(|seconds: &f64| seconds.is_finite() && *seconds > 0.0).ok_or("expected a number of seconds above 0")
}
