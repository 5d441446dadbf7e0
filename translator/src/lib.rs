//! Converts a Ruby Test::Unit suite into a Rust crate, and runs, checks and compares it.
//!
//! `project` finds and parses the Ruby files, `package` turns them into the files of a crate,
//! and either `output` writes those to a folder of the user's or `cache` builds them.
//!
//! The interface is the command line. This library offers nothing to other crates.

mod arguments;
mod cache;
mod commands;
mod compare;
mod crate_files;
mod diagnostic;
mod disk;
mod export;
mod output;
mod package;
mod parallel;
mod paths;
mod port;
mod project;
mod runtime;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

/// The exit status when tu2rs itself could not do the job.
const COULD_NOT: u8 = 2;

/// Runs the command line and returns its exit status.
#[doc(hidden)]
pub fn main() -> ExitCode {
    let command = arguments::CommandLine::parse().command;
    match parallel::with_deep_stack(|| commands::execute(command)) {
        Ok(status) => status,
        Err(error) => {
            diagnostic::report_error(&error);
            ExitCode::from(COULD_NOT)
        }
    }
}
