//! Learns the methods of a class from the converted suite, for the skeleton of its port.
//!
//! The suite's test binary is asked, so the Ruby files need not exist any more. The runtime's
//! `port` crate describes the form of the answer.

pub mod arguments;
pub mod converted;
pub mod formatting;
pub mod hook;
pub mod listing;
pub mod skeleton;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::crate_files::CUSTOM;
use crate::diagnostic::Diagnostic;
use crate::terminal;
use converted::{Converted, Question, no_answer};

pub const OLD_RUNTIME: &str = "the suite's answer is not one that this tu2rs reads: convert it again";

pub struct Outline {
    pub class: String,
    pub fields: Vec<Field>,
    pub methods: Vec<Method>,
}

pub struct Field {
    pub ivar: String,
    pub rust_type: String,
    /// The Ruby classes that it held.
    pub held: String,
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
    /// Of the receiver, the result, the block and each parameter. Empty if it was never called.
    pub types: Vec<String>,
    pub notes: Vec<String>,
}

/// Runs the suite, and returns what it says of `class`, or of all classes if that is empty.
pub fn survey(suite: &Converted, class: &str) -> Result<String> {
    terminal::status("Running", "the suite to see what its tests call; cargo builds it first if need be");
    suite.build()?;
    let variables = [("TU2RS_OUTLINE_CLASS", class), ("TU2RS_OUTLINE_STRUCT", &skeleton::struct_name(class))];
    let question = Question { flags: &[], file: "TU2RS_OUTLINE_FILE", variables: &variables };
    match suite.ask(&question)? {
        Ok(answer) => Ok(answer),
        Err(last_words) if class.is_empty() => bail!(no_answer(&last_words)),
        Err(_) => {
            let only_loading = Question { flags: &["--list", "--translated"], variables: &variables[..1], ..question };
            let answer = suite.ask(&only_loading)?.map_err(|last_words| no_answer(&last_words))?;
            Diagnostic::warning("the tests did not run to their end, so the stubs have no types").report();
            Ok(answer)
        }
    }
}

/// The runtime's feature for ports that write `object.to::<T, _>()`, if those in this crate do.
pub fn feature_for_ports(folder: &Path) -> Option<&'static str> {
    let two_types = regex_lite::Regex::new(r"\bto::<[^;{}]*?,\s*_\s*>\(").expect("the pattern is valid");
    let files = walkdir::WalkDir::new(folder.join(CUSTOM).parent()?).follow_links(true).into_iter().flatten();
    let mut texts = files.filter_map(|file| fs::read_to_string(file.path()).ok());
    texts.any(|text| two_types.is_match(&text)).then_some("two-type-to")
}

impl Outline {
    pub fn parse(asked: &str, answer: &str) -> Result<Self> {
        let mut lines = answer.lines();
        let Some(class) = lines.next().and_then(|line| line.strip_prefix("class\t")) else {
            bail!(no_such_class(asked, answer.lines().filter_map(|line| line.strip_prefix("other\t"))));
        };
        let mut outline = Self { class: class.to_owned(), fields: Vec::new(), methods: Vec::new() };
        lines.try_for_each(|line| outline.add(line)).context(OLD_RUNTIME)?;
        if outline.methods.is_empty() {
            let refusal = Diagnostic::error(format!("the suite defines no method in {class} itself"));
            bail!(refusal.help("`tu2rs port` lists the classes that have methods"));
        }
        Ok(outline)
    }

    fn add(&mut self, line: &str) -> Option<()> {
        let mut fields = line.split('\t').map(str::to_owned);
        match &*fields.next()? {
            "field" => {
                self.fields.push(Field { ivar: fields.next()?, rust_type: fields.next()?, held: fields.next()? })
            }
            "types" => self.methods.last_mut()?.types.extend(fields),
            "note" => self.methods.last_mut()?.notes.extend(fields),
            role => {
                let (role, name, place) = (role.to_owned(), fields.next()?, fields.next()?);
                let parameter = |field: String| field.split_once(':').map(|(kind, name)| (kind.into(), name.into()));
                let parameters = fields.map(parameter).collect::<Option<_>>()?;
                self.methods.push(Method { role, name, place, parameters, types: Vec::new(), notes: Vec::new() });
            }
        }
        Some(())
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
