//! Runs cargo on a crate in the cache, with progress on standard error.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, thread};

use anyhow::{Context, Result, bail};
use serde::Deserialize;

use crate::diagnostic::{Diagnostic, Place};
use crate::terminal;

/// The parts of cargo's JSON messages that name a finished binary or pass on what rustc said.
#[derive(Deserialize)]
struct Message {
    executable: Option<PathBuf>,
    message: Option<Complaint>,
}

#[derive(Deserialize)]
struct Complaint {
    level: String,
    message: String,
    rendered: Option<String>,
    spans: Vec<Span>,
}

#[derive(Deserialize)]
struct Span {
    file_name: String,
    line_start: u32,
    is_primary: bool,
    expansion: Option<Box<Expansion>>,
}

#[derive(Deserialize)]
struct Expansion {
    span: Span,
}

/// Gives the Ruby that a line of a Rust file in the crate was made from.
pub type Original<'a> = &'a dyn Fn(&str, u32) -> Option<Place>;

/// All that makes the same source build into another binary.
pub fn settings(release: bool) -> String {
    let matters = |name: &str| name.starts_with("CARGO_PROFILE_") || name.ends_with("RUSTFLAGS");
    let mut variables: Vec<_> = env::vars_os().filter(|(name, _)| name.to_str().is_some_and(matters)).collect();
    variables.sort();
    format!("{release} {variables:?}")
}

/// Builds the test target of the package `name` in `folder`, and returns its binary.
pub fn build(folder: &Path, name: &str, target: &Path, release: bool, original: Original) -> Result<PathBuf> {
    let mut cargo = Command::new("cargo")
        .args(["build", "--test", "suite", "--color", "never", "--message-format", "json"])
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

    let (messages, cargo_said) = thread::scope(|scope| {
        let messages = scope.spawn(|| {
            let lines = BufReader::new(stdout).lines().map_while(Result::ok);
            lines.filter_map(|line| serde_json::from_str(&line).ok()).collect::<Vec<Message>>()
        });
        let cargo_said = show_progress(BufReader::new(stderr).lines().map_while(Result::ok), name);
        (messages.join().unwrap_or_default(), cargo_said)
    });
    if cargo.wait()?.success()
        && let Some(binary) = messages.iter().rev().find_map(|message| message.executable.clone())
    {
        return Ok(binary);
    }
    let errors: Vec<_> =
        messages.into_iter().filter_map(|it| it.message).filter(|it| it.level.starts_with("error")).collect();
    errors.iter().filter_map(|error| error.rendered.as_deref()).for_each(terminal::print_to_stderr);
    terminal::print_to_stderr(&cargo_said);
    bail!(errors.iter().find_map(|error| error.blame(original)).unwrap_or_else(|| {
        Diagnostic::error(format!("cargo could not build the converted suite in {}", folder.display())).help(
            "a missing C compiler, network or disk space shows above; an error in the Rust code is a bug in tu2rs",
        )
    }))
}

impl Complaint {
    /// Says so, if it is about converted code.
    fn blame(&self, original: Original) -> Option<Diagnostic> {
        let primary = self.spans.iter().find(|span| span.is_primary);
        let mut spans = std::iter::successors(primary, |span| Some(&span.expansion.as_ref()?.span));
        let place = spans.find_map(|span| original(&span.file_name, span.line_start))?;
        let message = format!("tu2rs wrote Rust for this line that does not compile: {}", self.message);
        let help = "the fault is in tu2rs, not in your Ruby. Please report it; until it is fixed, \
            writing this statement another way may get round it";
        Some(Diagnostic::error(message).at(place).help(help))
    }
}

/// Passes on cargo's steps, and returns the rest of what it says.
fn show_progress(lines: impl Iterator<Item = String>, suite: &str) -> String {
    let progress = terminal::spinner("Building");
    let mut announced = false;
    let mut rest = String::new();
    for line in lines {
        match line.trim_start().split(' ').collect::<Vec<_>>()[..] {
            ["Compiling", package, ..] if package == suite || package.starts_with(super::units::PREFIX) => {
                progress.set_message("the suite")
            }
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
