//! Turns a project into the text of a crate's files. Nothing here writes to the user's disk.

mod layout;
mod portable;
pub mod rustfmt;
mod spelling;
mod surroundings;
mod test_files;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::Result;
use askama::Template;
use tu2rs_emit::string_literal;
use tu2rs_notation::lines::Lines;

use self::layout::{Layout, Module};
pub use self::portable::{IMPORTS, Portable};
use self::spelling::Spelling;
use crate::crate_files::{CUSTOM, LINES, RECORD};
use crate::project::{Project, SourceFile};
use crate::runtime::{Parts, Tuned};
use crate::{parallel, runtime, terminal};

/// The Rust of the test target.
pub struct Sources {
    /// By path in the crate.
    pub files: BTreeMap<String, String>,
    /// For [`Purpose::Run`], the converted files, which are then not among `files`.
    pub portable: Vec<Portable>,
    /// The Ruby file that each of those was made from.
    originals: Vec<PathBuf>,
    /// The runtime's cargo features that it needs.
    pub features: BTreeSet<&'static str>,
}

/// Where the suite will run, which decides how it spells paths.
pub enum Purpose<'a> {
    /// In the user's working directory, as `ruby FILE` would.
    Run,
    /// In the project's root, found from a crate in this folder.
    Keep(&'a Path),
}

/// Where a crate stands, which decides what its manifest says of workspaces and profiles.
pub enum Setting {
    /// A workspace of its own. `runtime` is the way to the runtime, which is made of `packages`.
    Alone { runtime: String, packages: Vec<Tuned> },
    /// In the user's workspace.
    Member { runtime: String },
}

#[derive(Template)]
#[template(path = "main.rs")]
struct Main<'a> {
    modules: &'a [String],
    /// The runtime's optional crates, where no features bring them.
    parts: Vec<String>,
    root: String,
    ruby: String,
    test_unit: String,
    load_path: Vec<String>,
    later_libraries: Vec<String>,
    requires: Vec<String>,
    files: Vec<(String, String)>,
    surroundings: Vec<String>,
    found_by_walking: Option<Vec<String>>,
    entry_points: Vec<String>,
}

#[derive(Template)]
#[template(path = "folder.rs")]
struct Folder<'a> {
    description: &'a str,
    submodules: &'a str,
}

#[derive(Template)]
#[template(path = "gap.rs")]
struct Gap<'a> {
    reason: String,
    submodules: &'a str,
}

#[derive(Template)]
#[template(path = "custom.rs")]
struct Custom;

#[derive(Template)]
#[template(path = "manifest.toml")]
struct Manifest<'a> {
    name: &'a str,
    rust_version: &'a str,
    features: &'a BTreeSet<&'static str>,
    /// As a TOML string.
    runtime: String,
    setting: &'a Setting,
}

#[derive(Template)]
#[template(path = "readme.txt")]
struct Readme<'a> {
    name: &'a str,
    ruby: String,
    test_unit: String,
    libraries: Vec<String>,
    runtime: &'a str,
    record: &'a str,
}

impl Sources {
    pub fn new(project: &Project, purpose: Purpose) -> Result<Self> {
        let is_portable = matches!(purpose, Purpose::Run);
        let layout = if is_portable { Layout::new(project).flattened(IMPORTS) } else { Layout::new(project) };
        let spelling = Spelling::new(project, purpose);
        let progress = terminal::progress("Converting", layout.modules.len());
        let programs = || project.files.iter().filter_map(|file| file.program.as_ref().ok());
        let own_files = project.files.iter().filter(|file| file.library.is_none());
        let mut own_programs = own_files.filter_map(|file| file.program.as_ref().ok());
        let whole_suite = tu2rs_emit::Options {
            raise_may_return: programs().any(tu2rs_emit::redefines_raise),
            traces_lines: programs().any(tu2rs_syntax::traces_lines),
            warns_of_unset_variables: own_programs.any(tu2rs_syntax::hears_unset_variables),
            tracks_taint: project.files.iter().any(SourceFile::depends_on_taint),
            ..Default::default()
        };
        let translated = parallel::map(&layout.modules, |module| {
            progress.inc(1);
            translate(module, whole_suite)
        });
        progress.finish_and_clear();

        let (files, features) = (BTreeMap::new(), project.features.clone());
        let mut sources = Self { files, portable: Vec::new(), originals: Vec::new(), features };
        let mut table = Vec::new();
        for (module, translated) in layout.modules.iter().zip(translated) {
            let translated = translated?;
            sources.features.extend(translated.needs_evaluator.then_some("eval"));
            let rust_path = match module.source {
                Some(file) if is_portable => sources.add_portable(module, file.path(), translated),
                _ => sources.add_file(module, translated),
            };
            for path in module.source.iter().flat_map(|file| &file.paths) {
                table.push((string_literal(&spelling.file(path)), rust_path.clone()));
            }
        }
        let parts = if is_portable { Parts::needed_for(&sources.features)?.optional_crates() } else { Vec::new() };
        let literals = |texts: Vec<String>| texts.iter().map(|text| string_literal(text)).collect();
        let main = Main {
            modules: &layout.top,
            parts: parts.iter().map(|(package, _)| package.replace('-', "_")).collect(),
            root: string_literal(&spelling.root),
            ruby: project.ruby.to_string(),
            test_unit: project.test_unit.to_string(),
            load_path: literals(spelling.load_path()),
            later_libraries: literals(spelling.later_libraries()),
            requires: literals(spelling.requires()),
            files: table,
            found_by_walking: test_files::found_by_walking(project)
                .map(|files| files.into_iter().map(|path| string_literal(&spelling.file(path))).collect()),
            surroundings: surroundings::calls(project, &spelling, &mut sources.files),
            entry_points: literals(spelling.entry_points()),
        };
        sources.files.insert("suite/main.rs".to_owned(), main.render()?);
        sources.files.insert(CUSTOM.to_owned(), Custom.render()?);
        Ok(sources)
    }

    /// Returns the path of its module.
    fn add_file(&mut self, module: &Module, translated: tu2rs_emit::Module) -> String {
        self.files.insert(module.file_name.clone(), translated.text);
        if module.source.is_some_and(|file| file.program.is_ok()) {
            self.files.insert(format!("{}{LINES}", module.file_name.trim_end_matches(".rs")), translated.lines);
        }
        module.rust_path.clone()
    }

    fn add_portable(&mut self, module: &Module, original: &Path, translated: tu2rs_emit::Module) -> String {
        let file = Portable::new(&module.rust_path, translated);
        let rust_path = format!("{IMPORTS}::{}", file.module);
        self.portable.push(file);
        self.originals.push(original.to_owned());
        rust_path
    }

    /// The Ruby file and line that a line of a portable file was made from.
    pub fn original(&self, rust_file: &str, line: u32) -> Option<(&Path, u32)> {
        let mut files = self.portable.iter().zip(&self.originals);
        let (file, original) = files.find(|(file, _)| rust_file.ends_with(&file.rust_file()))?;
        Some((original, Lines::new(&file.rust, &file.lines).nearest_line(line).unwrap_or(1)))
    }

    pub fn manifest(&self, name: &str, setting: &Setting) -> Result<String> {
        let (Setting::Alone { runtime, .. } | Setting::Member { runtime }) = setting;
        let runtime = toml_edit::Value::from(runtime).to_string();
        Ok(Manifest { name, rust_version: runtime::RUST_VERSION, features: &self.features, runtime, setting }
            .render()?)
    }
}

fn translate(module: &Module, whole_suite: tu2rs_emit::Options) -> Result<tu2rs_emit::Module> {
    let submodules = &module.submodules[..];
    let name = module.rust_path.rsplit("::").next().unwrap_or_default();
    let declarations = &tu2rs_emit::declarations(name, submodules);
    let text = match module.source.map(|file| &file.program) {
        Some(Ok(program)) => {
            let ruby_path = &module.ruby_path;
            return Ok(tu2rs_emit::emit(program, &tu2rs_emit::Options { ruby_path, name, submodules, ..whole_suite }));
        }
        Some(Err(errors)) => {
            let cause = errors.first().map_or(String::new(), |error| match &error.place {
                Some(place) => format!(": line {}: {}", place.line, error.message),
                None => format!(": {}", error.message),
            });
            Gap {
                reason: string_literal(&format!("loading {}, which could not be converted{cause}", module.ruby_path)),
                submodules: declarations,
            }
            .render()?
        }
        None => {
            let description = match &*module.rust_path {
                "ruby" => "The project's Ruby files.".to_owned(),
                "libraries" => "The Ruby libraries that the project requires.".to_owned(),
                _ => format!("The Ruby files in the folder {}.", string_literal(&module.ruby_path)),
            };
            Folder { description: &description, submodules: declarations }.render()?
        }
    };
    Ok(tu2rs_emit::Module { text, lines: String::new(), needs_evaluator: false })
}

pub fn readme(project: &Project, name: &str, runtime: &str) -> Result<String> {
    let libraries = project.libraries.iter().flat_map(|library| project.names_in(library));
    let readme = Readme {
        name,
        ruby: project.ruby.to_string(),
        test_unit: project.test_unit.to_string(),
        libraries: libraries
            .map(|name| name.replace(|c: char| !c.is_alphanumeric() && !"-_.".contains(c), "_"))
            .collect(),
        runtime,
        record: RECORD,
    };
    Ok(readme.render()?)
}

/// A package name that cargo accepts, from a folder's name.
pub fn name_for(folder: &str) -> String {
    let words = folder.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.chain(["suite"]).collect::<Vec<_>>().join("-").to_lowercase();
    if name.starts_with(|c: char| c.is_ascii_digit()) { format!("ruby-{name}") } else { name }
}
