//! Learns the methods of a class from the converted suite, for the skeleton of its port.
//!
//! The suite's test binary is asked, so the Ruby files need not exist any more. The runtime's
//! `port` crate describes the form of the answer.

pub mod hook;
pub mod skeleton;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};

use crate::diagnostic::Diagnostic;
use crate::terminal;

pub struct Outline {
    pub class: String,
    pub methods: Vec<Method>,
}

pub struct Method {
    /// The function of `Port` that binds it.
    pub role: String,
    /// Escaped as in a Rust string.
    pub name: String,
    /// `file:line`, or empty.
    pub place: String,
    /// The kind and name of each.
    pub parameters: Vec<(String, String)>,
}

impl Outline {
    /// Builds the suite in `folder` and loads it, without running a test.
    pub fn ask(folder: &Path, class: &str) -> Result<Self> {
        let scratch = tempfile::tempdir()?;
        let answer = scratch.path().join("outline");
        terminal::status("Loading", &format!("the suite to look at {class}; cargo builds it first if need be"));
        let status = Command::new("cargo")
            .args(["test", "--test", "suite", "--", "--list", "--translated"])
            .current_dir(Path::new(".").join(folder))
            .env("TU2RS_OUTLINE_CLASS", class)
            .env("TU2RS_OUTLINE_FILE", &answer)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .status()
            .context("cannot run cargo")?;
        let Ok(answer) = fs::read_to_string(answer) else {
            let cause = if status.success() { "its runtime gave no answer" } else { "it did not build or load" };
            let failure = Diagnostic::error(format!("cannot ask the suite about {class}: {cause}"));
            bail!(
                failure.help("`cargo test -- --list` has to work in the crate; converting again updates its runtime")
            );
        };
        Self::parse(class, &answer)
    }

    fn parse(asked: &str, answer: &str) -> Result<Self> {
        let mut lines = answer.lines();
        let Some(class) = lines.next().and_then(|line| line.strip_prefix("class\t")) else {
            bail!(no_such_class(asked, answer.lines().filter_map(|line| line.strip_prefix("other\t"))));
        };
        let methods: Option<Vec<_>> = lines.map(Method::parse).collect();
        let methods = methods.context("the suite's answer is not one that this tu2rs reads: convert it again")?;
        if methods.is_empty() {
            let refusal = Diagnostic::error(format!("the suite defines no method in {class} itself"));
            bail!(refusal.help("an inherited method is ported with the class or module that defines it"));
        }
        Ok(Self { class: class.to_owned(), methods })
    }
}

impl Method {
    fn parse(line: &str) -> Option<Self> {
        let mut fields = line.split('\t');
        let (role, name, place) = (fields.next()?.to_owned(), fields.next()?.to_owned(), fields.next()?.to_owned());
        let parameters =
            fields.map(|field| field.split_once(':').map(|(kind, name)| (kind.to_owned(), name.to_owned())));
        Some(Self { role, name, place, parameters: parameters.collect::<Option<_>>()? })
    }
}

fn no_such_class<'a>(asked: &str, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let last_part = |name: &str| name.rsplit("::").next().unwrap_or(name).to_lowercase();
    let known: Vec<&str> = known.collect();
    let mut near: Vec<&str> = known.iter().copied().filter(|name| last_part(name) == last_part(asked)).collect();
    if near.is_empty() {
        near = similar::get_close_matches(asked, &known, 3, 0.6);
    }
    let help = match near[..] {
        [] => "give the full name, as in Shipping::Parcel".to_owned(),
        _ => format!("did you mean {}?", near.join(" or ")),
    };
    Diagnostic::error(format!("the suite defines no class or module {asked}")).help(help)
}
