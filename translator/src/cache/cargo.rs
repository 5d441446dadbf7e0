//! Runs cargo on a crate in the cache, with progress on standard error.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, thread};

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use crate::diagnostic::Diagnostic;
use crate::terminal;

/// The part of cargo's JSON messages that names a finished binary.
#[derive(Deserialize)]
struct Message {
    executable: Option<PathBuf>,
}

/// All that makes the same source build into another binary.
pub fn settings(release: bool) -> String {
    let matters = |name: &str| name.starts_with("CARGO_PROFILE_") || name.ends_with("RUSTFLAGS");
    let mut variables: Vec<_> = env::vars_os().filter(|(name, _)| name.to_str().is_some_and(matters)).collect();
    variables.sort();
    format!("{release} {variables:?}")
}

/// Builds the test target of the package `name` in `folder`, and returns its binary.
pub fn build(folder: &Path, name: &str, target: &Path, release: bool) -> Result<PathBuf> {
    let mut cargo = Command::new("cargo")
        .args(["build", "--test", "suite", "--color", "never", "--message-format", "json-render-diagnostics"])
        .args(release.then_some("--release"))
        .arg("--target-dir")
        .arg(target)
        // Cargo's `build.build-dir` would put the binary outside the cache, perhaps on another file system.
        .env("CARGO_BUILD_BUILD_DIR", target)
        .env("CARGO_TERM_QUIET", "false")
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|error| {
            Diagnostic::error(format!("cannot run cargo: {error}"))
                .help("building a suite takes Rust (https://rustup.rs) and a C compiler")
        })?;
    let (stdout, stderr) = cargo.stdout.take().zip(cargo.stderr.take()).context("cargo has no output")?;

    let (binary, complaints) = thread::scope(|scope| {
        let binary = scope.spawn(|| {
            let messages = BufReader::new(stdout).lines().map_while(Result::ok);
            messages.filter_map(|line| serde_json::from_str::<Message>(&line).ok()?.executable).last()
        });
        let complaints = show_progress(BufReader::new(stderr).lines().map_while(Result::ok), name);
        (binary.join().ok().flatten(), complaints)
    });
    match (cargo.wait()?.success(), binary) {
        (true, Some(binary)) => Ok(binary),
        _ => {
            terminal::print_to_stderr(&complaints);
            let failure =
                Diagnostic::error(format!("cargo could not build the converted suite in {}", folder.display()));
            bail!(failure.help(
                "a missing C compiler, network or disk space shows above; an error in the Rust code is a bug in tu2rs"
            ))
        }
    }
}

/// Passes on cargo's steps, and returns the rest of what it says.
fn show_progress(lines: impl Iterator<Item = String>, suite: &str) -> String {
    let progress = terminal::spinner("Building");
    let mut announced = false;
    let mut rest = String::new();
    for line in lines {
        match line.trim_start().split(' ').collect::<Vec<_>>()[..] {
            ["Compiling", package, ..] if package == suite => progress.set_message("the suite"),
            [verb @ ("Compiling" | "Downloaded"), package, ..] => {
                if !std::mem::replace(&mut announced, true) {
                    progress.suspend(|| {
                        terminal::status("Building", "the runtime, once for all projects; this can take a few minutes")
                    });
                }
                if progress.is_hidden() {
                    terminal::status(verb, package);
                }
                progress.set_message(package.to_owned());
            }
            _ => rest.extend([&line, "\n"]),
        }
    }
    progress.finish_and_clear();
    rest
}
