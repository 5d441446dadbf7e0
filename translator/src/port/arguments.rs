//! The command lines of `port` and `export`, with their help.

use std::path::PathBuf;

use clap::Args;

/// Write typed stubs for a Rust port of a class, or list the classes in a good order to port them
#[derive(Args)]
#[command(after_help = "\
Examples:
  tu2rs port
  tu2rs port Parcel
  tu2rs port Shipping::Tariff --crate ../parcel-suite

It runs the suite to learn the types. The stubs go into suite/custom/, and change no result until one is filled in.")]
pub struct Port {
    /// The full name of a class or module [default: list them all]
    #[arg(value_name = "CLASS")]
    pub class: Option<String>,
    /// The converted crate [default: the one here, in rust-suite or above]
    #[arg(long = "crate", value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub folder: Option<PathBuf>,
}

/// Write the suite as plain #[test] functions that call your own crate
#[derive(Args)]
#[command(after_help = "\
Examples:
  tu2rs export -o ../parcel-rs/tests
  tu2rs export -o parcel-rs/tests --crate rust-suite --force

Exit status: 0 every test was exported, 1 some were not, 2 tu2rs could not do the job.")]
pub struct Export {
    /// The folder for the test files, usually your crate's tests/
    #[arg(short, long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub output: PathBuf,
    /// The converted crate [default: the one here, in rust-suite or above]
    #[arg(long = "crate", value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub folder: Option<PathBuf>,
    /// Overwrite files that were edited, or that tu2rs did not write
    #[arg(long)]
    pub force: bool,
}
