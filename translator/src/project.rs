//! From the command line to the Ruby files of a suite, parsed, with where each comes from.

mod built_in;
mod declared;
mod facts;
mod follow;
mod frameworks;
mod gems;
mod installed;
mod lacking;
mod left_out;
mod name;
mod outline;
mod problems;
mod selection;
mod sketch;
mod standard;
mod suite;
mod supply;
mod unsupported;
mod version;
mod wildcard;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::{Result, bail};
use serde::Serialize;
use tu2rs_syntax::Program;

pub use self::facts::Facts;
pub use self::follow::companions;
pub use self::frameworks::test_classes;
pub use self::installed::ruby_command;
pub use self::left_out::Fate;
pub use self::selection::{Selection, rakefile};
pub use self::suite::Suite;
pub use self::version::{RubyVersion, TestUnitVersion, serialize_version};

use self::installed::RubyAtHand;
use crate::diagnostic::{Diagnostic, Place, Severity};
use crate::disk::Disk;
use crate::{paths, terminal};

pub struct Project {
    pub selection: Selection,
    pub ruby: RubyVersion,
    pub test_unit: TestUnitVersion,
    /// In order of their paths.
    pub files: Vec<SourceFile>,
    /// The folders outside the project that it loads from, in the order Ruby searches them.
    pub libraries: Vec<Library>,
    /// The runtime's own libraries that are required, each with the first place that does.
    pub built_ins: BTreeMap<String, Option<Place>>,
    /// The runtime's cargo features that those need.
    pub features: BTreeSet<&'static str>,
    /// Each library that brings another along in Ruby and would not here, with that other.
    pub companions: BTreeSet<(String, String)>,
    pub left_out: left_out::LeftOut,
    pub gems: gems::Gems,
    /// Whether the suite's own program is to be the `ruby` on `PATH`, since the installed one is another.
    pub is_ruby_on_path: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// Uses of what the runtime lacks. A run shows those that matter, so only `check` lists them.
    pub gaps: Vec<Diagnostic>,
}

pub struct SourceFile {
    /// Absolute. Links can give one file several paths.
    pub paths: Vec<PathBuf>,
    /// `None` for the project's own files.
    pub library: Option<Library>,
    /// For a library's file, the place outside that library that requires it, if one does.
    pub required_from_outside: Option<Place>,
    pub source: Vec<u8>,
    pub program: Result<Program, Vec<Diagnostic>>,
    pub facts: Facts,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Library {
    pub name: String,
    pub origin: Origin,
    pub folder: PathBuf,
    /// The version of the installed Ruby, for what belongs to that.
    pub written_for: Option<RubyVersion>,
}

impl Library {
    pub fn is_installed(&self) -> bool {
        matches!(self.origin, Origin::Ruby | Origin::Gem)
    }

    pub fn is_later_than(&self, ruby: RubyVersion) -> bool {
        self.written_for.is_some_and(|own| own > ruby)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    /// Named by `-I`.
    Include,
    /// Reached by a path that leaves the project.
    Path,
    /// On the load path of the installed Ruby, or named by `--stdlib`.
    Ruby,
    Gem,
}

impl Project {
    /// Reads the suite. What is wrong with single files is left in `diagnostics`.
    pub fn read(suite: &Suite, disk: &Disk) -> Result<Self> {
        let root = selection::root(&suite.paths, &std::env::current_dir()?, disk)?;
        let at_hand = RubyAtHand::new(&suite.ruby_command, disk);
        let mut evidence = suite
            .ruby
            .is_none()
            .then(|| version::Evidence::of_files(&root, &at_hand, disk).or_as_before(suite.converted_as));
        let mut choice = evidence.as_ref().map(version::Evidence::choose);
        let mut tried = Vec::new();
        // What the code shows depends on the version that reads it, so a new choice means reading again.
        let mut project = loop {
            let ruby = choice.as_ref().map(|choice| choice.ruby).or(suite.ruby).unwrap_or_default();
            let selection = Selection::new(&Suite { ruby: Some(ruby), ..suite.clone() }, disk)?;
            let reached = follow::requires(&selection, &at_hand, ruby, disk);
            tried.push(ruby);
            if let Some(evidence) = &mut evidence {
                evidence.add_code(&reached);
                if let Some(other) = Some(evidence.choose()).filter(|other| !tried.contains(&other.ruby)) {
                    choice = Some(other);
                    continue;
                }
            }
            break reached.into_project(suite.test_unit);
        };
        if project.files.iter().any(|file| file.program.as_ref().is_ok_and(tu2rs_syntax::measures_coverage)) {
            project.files.iter_mut().for_each(SourceFile::parse_for_coverage);
        }
        tu2rs_syntax::expose_block_bindings(project.files.iter_mut().filter_map(|it| it.program.as_mut().ok()));
        project.share_top_level_locals();
        project.diagnostics.extend(project.tests_passed_over());
        project.diagnostics.extend(version::unchecked(project.ruby));
        project.diagnostics.extend(choice.and_then(|choice| choice.note()));
        project.diagnostics.extend(project.selection.diagnostics.clone());
        project.diagnostics.sort();
        project.diagnostics.dedup();
        Ok(project)
    }

    /// Tests that no search found and no file requires would otherwise be missed without a word.
    fn tests_passed_over(&self) -> Option<Diagnostic> {
        let is_loaded = |path: &PathBuf| self.files.iter().any(|file| file.paths.contains(path));
        let missed: Vec<_> = self.selection.passed_over.iter().filter(|path| !is_loaded(path)).collect();
        let mut names: Vec<_> = missed.iter().take(5).map(|path| self.selection.shown(path)).collect();
        names.extend((missed.len() > names.len()).then(|| format!("{} more", missed.len() - names.len())));
        let note = Diagnostic::note(format!("tests are left out, in {}", names.join(", ")));
        let help = match &self.selection.rake_task {
            Some(task) => format!("`rake {task}` leaves them out too: name them as PATHs to run them"),
            None => "name them as PATHs to run them".to_owned(),
        };
        (!missed.is_empty()).then(|| note.help(help))
    }

    /// Any file can reach the main program's locals through `TOPLEVEL_BINDING`, as ERB does.
    fn share_top_level_locals(&mut self) {
        if !self.files.iter().any(|file| file.facts.mentions("TOPLEVEL_BINDING")) {
            return;
        }
        for main in self.selection.split().iter().filter_map(|part| Some(part.absolute(part.main_file()?))) {
            let file = self.files.iter_mut().find(|it| it.paths.contains(&main));
            if let Some(SourceFile { program: Ok(program), .. }) = file
                && !program.visible_locals(program.scope).is_empty()
            {
                program.expose_locals(program.scope);
            }
        }
    }

    /// Reads the suite, shows the diagnostics, and fails if any is an error.
    pub fn read_whole(suite: &Suite, disk: &Disk) -> Result<Self> {
        let project = Self::read(suite, disk)?;
        project.diagnostics.iter().rev().filter(|it| it.severity != Severity::Error).for_each(Diagnostic::report);
        let errors: Vec<_> = project.diagnostics.iter().filter(|it| it.severity == Severity::Error).collect();
        if let [only] = errors[..] {
            bail!(only.clone());
        }
        errors.iter().for_each(|error| error.report());
        if !errors.is_empty() {
            bail!("nothing was converted because of {}", terminal::count(errors.len(), "error"));
        }
        Ok(project)
    }

    pub fn own_files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().filter(|file| file.library.is_none())
    }

    pub fn files_of<'a>(&'a self, library: &'a Library) -> impl Iterator<Item = &'a SourceFile> {
        self.files.iter().filter(move |file| file.library.as_ref() == Some(library))
    }

    /// Such as "csv, erb: 12 files from the installed Ruby, /usr/lib/ruby/3.1.0".
    pub fn describe(&self, library: &Library) -> String {
        let files = terminal::count(self.files_of(library).count(), "file");
        let origin = match library.origin {
            Origin::Include => "-I",
            Origin::Path => "the folder",
            Origin::Ruby if self.selection.stdlib.as_ref() == Some(&library.folder) => "--stdlib",
            Origin::Ruby => "the installed Ruby,",
            Origin::Gem => "the installed gem,",
        };
        format!(
            "{}: {files} from {origin} {}",
            self.names_in(library).join(", "),
            self.selection.shown(&library.folder)
        )
    }

    /// The libraries that files are converted from.
    pub fn converted_libraries(&self) -> impl Iterator<Item = &Library> {
        self.libraries.iter().filter(|library| self.files_of(library).next().is_some())
    }

    /// The libraries in use in one folder.
    pub fn names_in(&self, library: &Library) -> Vec<String> {
        let names = self.files_of(library).map(|file| file.library_name(library));
        names.collect::<BTreeSet<_>>().into_iter().collect()
    }
}

impl SourceFile {
    fn parse_for_coverage(&mut self) {
        let again = self.program.as_ref().map(|it| tu2rs_syntax::parse_for_coverage("", &self.source, it.grammar.ruby));
        if let Ok(Ok(program)) = again {
            self.program = Ok(program);
        }
    }

    /// Ruby's own library sets `$SAFE` only on request, and other libraries ask about taint only for its sake.
    pub fn depends_on_taint(&self) -> bool {
        let origin = self.library.as_ref().map(|library| library.origin);
        self.program.as_ref().is_ok_and(|program| {
            (origin != Some(Origin::Ruby) && tu2rs_syntax::raises_safe_level(program))
                || (origin.is_none() && tu2rs_syntax::asks_about_taint(program))
        })
    }

    pub fn path(&self) -> &PathBuf {
        &self.paths[0]
    }

    pub fn is_installed(&self) -> bool {
        self.library.as_ref().is_some_and(Library::is_installed)
    }

    /// The library's name. Ruby's own folder holds many, each named by its top file or folder.
    pub fn library_name(&self, library: &Library) -> String {
        if library.origin != Origin::Ruby {
            return library.name.clone();
        }
        let path = paths::relative(&library.folder, self.path());
        path.split(['/', '.']).next().unwrap_or_default().to_owned()
    }

    pub fn line_count(&self) -> usize {
        self.source.split_inclusive(|&byte| byte == b'\n').count()
    }

    pub fn place(&self, selection: &Selection, line: u32) -> Place {
        let text = self.source.split(|&byte| byte == b'\n').nth(line.saturating_sub(1) as usize);
        let source = text.map(String::from_utf8_lossy).filter(|text| !text.contains('\0'));
        Place {
            file: selection.shown(self.path()),
            line: line as usize,
            column: None,
            source: source.map(|text| text.trim_start_matches('\u{feff}').trim_end().to_owned()),
        }
    }
}
