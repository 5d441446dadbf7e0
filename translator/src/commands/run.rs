//! `tu2rs run`: builds the suite in the cache, then becomes its test binary.

use std::convert::Infallible;
use std::os::unix::process::CommandExt;
use std::path::{self, Path};
use std::process::Command;

use anyhow::{Context, Result};

use crate::arguments::{Execution, Run};
use crate::cache::Cache;

pub fn execute(options: &Run) -> Result<Infallible> {
    // If the suite does not build, the last run's reports must not pass for this one's.
    for report in [&options.execution.junit, &options.json].into_iter().flatten() {
        if report.symlink_metadata().is_ok_and(|found| found.is_file()) {
            std::fs::remove_file(report).with_context(|| format!("cannot write the report {}", report.display()))?;
        }
    }
    let program = Cache::find()?.program(&options.suite, &options.execution)?;
    // With no process in between, signals and the exit status are the suite's own.
    let error = console_command(&program, &options.execution, options.json.as_deref())?.exec();
    Err(error).with_context(|| format!("cannot start {}", program.display()))
}

/// The command that runs a suite from the cache, here, with Ruby's console report.
pub fn console_command(program: &Path, execution: &Execution, json: Option<&Path>) -> Result<Command> {
    let mut command = Command::new(program);
    command.env("TU2RS_ROOT", std::env::current_dir()?);
    if let Some(seconds) = execution.timeout {
        command.args(["--timeout", &seconds.to_string()]);
    }
    for (option, file) in [("--junit", execution.junit.as_deref()), ("--json", json)] {
        if let Some(file) = file {
            command.arg(option).arg(path::absolute(file)?);
        }
    }
    command.arg("--console").args(&execution.runner_options);
    Ok(command)
}
