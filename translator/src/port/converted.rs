//! Finds a converted crate, and asks its test binary questions.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};

use crate::crate_files::RECORD;
use crate::diagnostic::Diagnostic;

/// Where `convert` writes unless it is told otherwise.
const USUAL_FOLDER: &str = "rust-suite";

pub struct Converted {
    pub folder: PathBuf,
}

/// A run of the suite, at the end of which its runtime writes a file.
pub struct Question<'a> {
    pub flags: &'a [&'a str],
    /// The variable that names the file.
    pub file: &'a str,
    pub variables: &'a [(&'a str, &'a str)],
}

impl Converted {
    pub fn find(given: Option<&Path>) -> Result<Self> {
        let is_converted = |folder: &PathBuf| folder.join(RECORD).is_file();
        let depth = std::env::current_dir()?.ancestors().count();
        let above = (1..depth).map(|steps| std::iter::repeat_n("..", steps).collect());
        let folder = match given {
            Some(folder) => Some(folder.to_owned()).filter(is_converted).ok_or_else(|| {
                let refusal = Diagnostic::error(format!("{} is not a crate that tu2rs converted", folder.display()));
                refusal.help("`tu2rs convert` writes one")
            }),
            None => {
                [PathBuf::new(), USUAL_FOLDER.into()].into_iter().chain(above).find(is_converted).ok_or_else(|| {
                    let refusal = Diagnostic::error(format!("there is no converted crate here or in {USUAL_FOLDER}"));
                    refusal.help("run `tu2rs convert` first, or name the crate with --crate")
                })
            }
        };
        Ok(Self { folder: folder? })
    }

    pub fn cargo(&self) -> Command {
        let mut cargo = Command::new("cargo");
        cargo.current_dir(Path::new(".").join(&self.folder)).stdin(Stdio::null()).env_remove("TU2RS_TRANSLATED");
        cargo
    }

    pub fn build(&self) -> Result<()> {
        let status = self.cargo().args(["test", "--test", "suite", "--no-run"]).status().context("cannot run cargo")?;
        if !status.success() {
            bail!(Diagnostic::error("the suite does not build").help("`cargo test` has to work in the crate"));
        }
        Ok(())
    }

    /// The answer, or else the end of what the run printed.
    pub fn ask(&self, question: &Question) -> Result<Result<String, String>> {
        let scratch = tempfile::tempdir()?;
        let (answer, log) = (scratch.path().join("answer"), scratch.path().join("log"));
        // A file, since a process that a test leaves behind would hold a pipe open.
        let output = fs::File::create(&log)?;
        let mut cargo = self.cargo();
        cargo.args(["test", "--quiet", "--test", "suite", "--"]).args(question.flags);
        cargo.env(question.file, &answer).envs(question.variables.iter().copied());
        cargo.stdout(output.try_clone()?).stderr(output).status().context("cannot run cargo")?;
        Ok(fs::read_to_string(answer).map_err(|_| {
            let log = String::from_utf8_lossy(&fs::read(log).unwrap_or_default()).into_owned();
            let lines: Vec<&str> = log.trim_end().lines().collect();
            lines[lines.len().saturating_sub(12)..].join("\n")
        }))
    }
}

pub fn no_answer(last_words: &str) -> Diagnostic {
    let failure = Diagnostic::error(format!("the suite's run gave tu2rs no answer. It ended:\n{last_words}"));
    failure.help("`cargo test` has to run to its end in the crate; converting again updates its runtime")
}
