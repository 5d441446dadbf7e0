//! From the command line to the Ruby files of a suite, parsed, with where each comes from.

mod built_in;
mod facts;
mod follow;
mod frameworks;
mod installed;
mod lacking;
mod name;
mod problems;
mod selection;
mod suite;
mod unsupported;
mod version;
mod wildcard;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::{Result, bail};
use serde::Serialize;
use tu2rs_syntax::Program;

pub use self::facts::Facts;
pub use self::frameworks::test_classes;
pub use self::installed::ruby_command;
pub use self::selection::Selection;
pub use self::suite::Suite;
pub use self::unsupported::unsupported_uses;
pub use self::version::{RubyVersion, TestUnitVersion, serialize_version};

use crate::diagnostic::{Diagnostic, Place, Severity};
use crate::disk::Disk;
use crate::{paths, terminal};

pub struct Project {
    pub selection: Selection,
    pub ruby: RubyVersion,
    pub test_unit: TestUnitVersion,
    /// In order of their paths.
    pub files: Vec<SourceFile>,
    /// The folders outside the project that `files` come from, in the order Ruby searches them.
    pub libraries: Vec<Library>,
    /// Whether the installed libraries among them were written for a later Ruby than the suite.
    pub borrows_later_libraries: bool,
    /// The runtime's own libraries that are required, each with the first place that does.
    pub built_ins: BTreeMap<String, Option<Place>>,
    /// The runtime's cargo features that those need.
    pub features: BTreeSet<&'static str>,
    /// Names that Ruby could require and the runtime cannot, each with the reason. One whose
    /// `LoadError` is always rescued has none, and counts as not installed.
    pub unavailable: BTreeMap<String, Option<String>>,
    pub diagnostics: Vec<Diagnostic>,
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    /// Named by `-I`.
    Include,
    /// Reached by a path that leaves the project.
    Path,
    /// On the load path of the installed Ruby.
    Ruby,
    Gem,
}

impl Project {
    /// Reads the suite. What is wrong with single files is left in `diagnostics`.
    pub fn read(suite: &Suite, disk: &Disk) -> Result<Self> {
        let selection = Selection::new(suite, disk)?;
        let mut choice = suite
            .ruby
            .map(|ruby| (ruby, None))
            .or_else(|| version::pinned_to_18(&selection, disk).map(|note| (RubyVersion::V1_8, Some(note))));
        let mut project = loop {
            let ruby = choice.as_ref().map_or(RubyVersion::V3_1, |(ruby, _)| *ruby);
            let reached = follow::requires(&selection, suite, ruby, disk);
            if choice.is_none()
                && let Some(note) = version::needs_18(&reached)
            {
                choice = Some((RubyVersion::V1_8, Some(note)));
                continue;
            }
            let test_unit = suite.test_unit.unwrap_or(TestUnitVersion::usual_for(ruby));
            break reached.into_project(test_unit);
        };
        project.share_top_level_locals();
        project.diagnostics.extend(project.tests_passed_over());
        project.diagnostics.extend(version::unchecked(project.ruby));
        project.diagnostics.extend(choice.and_then(|(_, note)| note));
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
        let help = "only test_*.rb, *_test.rb and tc_*.rb are searched for: name other files as PATHs to run them";
        (!missed.is_empty()).then(|| note.help(help))
    }

    /// Any file can reach the main program's locals through `TOPLEVEL_BINDING`, as ERB does.
    fn share_top_level_locals(&mut self) {
        let mut mentions = self.files.iter().flat_map(|file| &file.facts.mentions);
        let is_mentioned = mentions.any(|(name, _)| *name == "TOPLEVEL_BINDING");
        let ([main], true) = (&self.selection.entry_points[..], is_mentioned) else {
            return;
        };
        let main = self.selection.absolute(main);
        if let Some(SourceFile { program: Ok(program), .. }) = self.files.iter_mut().find(|it| it.paths.contains(&main))
            && !program.visible_locals(program.scope).is_empty()
        {
            program.expose_locals(program.scope);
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
            Origin::Ruby => "the installed Ruby,",
            Origin::Gem => "the installed gem,",
        };
        format!(
            "{}: {files} from {origin} {}",
            self.names_in(library).join(", "),
            self.selection.shown(&library.folder)
        )
    }

    /// The libraries in use in one folder.
    pub fn names_in(&self, library: &Library) -> Vec<String> {
        let names = self.files_of(library).map(|file| file.library_name(library));
        names.collect::<BTreeSet<_>>().into_iter().collect()
    }
}

impl SourceFile {
    pub fn path(&self) -> &PathBuf {
        &self.paths[0]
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
