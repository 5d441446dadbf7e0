//! What the command line selects: the project's root, the test files and the load path.
//!
//! A folder is run as the project runs it: by its Rakefile, else by its runner script, else by
//! searching it for tests.

mod command_line;
mod layout;
mod rakefile;
mod search;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};

pub(super) use self::layout::{is_own_folder, is_side_folder, looks_like_project, root};
pub use self::rakefile::rakefile;
use self::search::Search;
use super::declared::{Declared, Specification};
use super::{RubyVersion, Suite, standard};
use crate::diagnostic::Diagnostic;
use crate::disk::Disk;
use crate::paths;

/// The strings are paths from `working_folder`, spelled as the user or the project spelled them,
/// because Ruby shows that spelling in `$0`, `__FILE__` and backtraces.
#[derive(Clone)]
pub struct Selection {
    /// Where tu2rs was started.
    pub user_folder: PathBuf,
    /// Where the suite runs: `user_folder`, unless the project's Rakefile decides.
    pub working_folder: PathBuf,
    pub root: PathBuf,
    pub(super) declared: Arc<Declared>,
    pub entry_points: Vec<String>,
    pub load_path: Vec<String>,
    pub requires: Vec<String>,
    /// The `lib` folder of the suite's Ruby, if the user named it.
    pub stdlib: Option<PathBuf>,
    /// The `lib` folder of the test-unit gem, if the user named it. It only tells the version.
    pub test_unit_gem: Option<PathBuf>,
    /// Whether the entry points were found from a folder, not named.
    pub searched: bool,
    /// Whether that folder was the project, or its test folder.
    pub is_whole_suite: bool,
    /// The Rake task that says how the suite runs, if one does.
    pub rake_task: Option<String>,
    /// Whether a loader requires the entry points, so that even a lone one is not `$0`.
    pub uses_loader: bool,
    /// Whether that loader is Rake's own, which requires some libraries for itself.
    pub uses_rakes_loader: bool,
    /// `ruby -w`
    pub is_verbose: bool,
    /// If the task starts several. The fields above then hold what any of them has. Here `load_path`
    /// and `requires` are spelled as there, and hold only what the task gives.
    pub processes: Vec<Run>,
    /// Files in a test folder that look as if they hold tests, and are not entry points.
    pub passed_over: Vec<PathBuf>,
    pub diagnostics: Vec<Diagnostic>,
}

/// One Ruby process that the project starts to test itself.
#[derive(Clone, Default)]
pub struct Run {
    pub folder: PathBuf,
    /// From `folder`, as are `load_path` and any path in `requires`.
    pub files: Vec<String>,
    pub load_path: Vec<String>,
    pub requires: Vec<String>,
    pub uses_loader: bool,
    /// Whether Rake is loaded in the process.
    pub has_rake: bool,
    pub is_verbose: bool,
}

impl Selection {
    pub fn new(suite: &Suite, disk: &Disk) -> Result<Self> {
        let user_folder = std::env::current_dir().context("cannot read the working directory")?;
        let (ruby, project) = (suite.ruby.unwrap_or_default(), root(&suite.paths, &user_folder, disk)?);
        let mut selection = Self {
            declared: Arc::new(Declared::read(&project, ruby, disk)),
            root: project,
            working_folder: user_folder.clone(),
            user_folder,
            entry_points: Vec::new(),
            load_path: Vec::new(),
            requires: suite.require.clone(),
            stdlib: None,
            test_unit_gem: None,
            searched: false,
            is_whole_suite: false,
            rake_task: None,
            uses_loader: false,
            uses_rakes_loader: false,
            is_verbose: false,
            processes: Vec::new(),
            passed_over: Vec::new(),
            diagnostics: Vec::new(),
        };
        if let Some(folder) = &suite.stdlib {
            selection.stdlib =
                Some(standard::library_folder(&selection.absolute(folder), disk).with_context(|| {
                    format!("--stdlib {folder} is not the lib folder of a Ruby: it holds no optparse.rb and English.rb")
                })?);
        }
        for folder in suite.include.iter().flat_map(|list| list.split(':')).filter(|folder| !folder.is_empty()) {
            selection.include(folder, disk);
        }

        let wrapped = layout::wrapped_project(&suite.paths, &selection.user_folder, disk);
        if let Some(project) = &wrapped {
            selection.diagnostics.push(Diagnostic::note(format!("taking {} as the project", selection.shown(project))));
            selection.enter(project);
        }
        let given = if wrapped.is_some() { &[".".to_owned()][..] } else { &suite.paths };
        let (folders, files): (Vec<_>, Vec<_>) =
            given.iter().partition(|spelled| disk.is_folder(&selection.absolute(spelled)));
        selection.entry_points.extend(files.into_iter().cloned());
        selection.searched = !folders.is_empty();
        for folder in folders {
            let search = Search::new(folder, &selection, disk)?;
            let root = root(std::slice::from_ref(folder), &selection.working_folder, disk)?;
            selection.is_whole_suite = suite.paths.len() == 1 && search.covers_the_tests_of(&root);
            let tasks = rakefile::test_task(&root, ruby, disk);
            selection.choose(&search, tasks)?;
            for folder in search.load_path(&root, selection.rake_task.is_none()) {
                selection.add_to_load_path(&selection.spelled(&folder));
            }
            selection.passed_over.extend(search.holders_of_tests());
            selection.diagnostics.extend(search.diagnostics);
        }
        if selection.rake_task.is_none() {
            selection.entry_points.sort();
        }
        let (mut entry_points, mut seen) = (std::mem::take(&mut selection.entry_points), HashSet::new());
        entry_points.retain(|spelled| seen.insert(disk.real_path(&selection.absolute(spelled))));
        selection.entry_points = entry_points;
        if selection.searched {
            selection.add_path_gems(ruby, disk);
        }
        Ok(selection)
    }

    pub fn absolute(&self, spelled: &str) -> PathBuf {
        paths::expand(&self.working_folder, spelled)
    }

    /// The path for a message.
    pub fn shown(&self, path: &Path) -> String {
        paths::shown(&self.user_folder, path)
    }

    /// The path for Ruby.
    fn spelled(&self, path: &Path) -> String {
        let is_near = path.starts_with(&self.root) && self.working_folder.starts_with(&self.root);
        if is_near { paths::relative(&self.working_folder, path) } else { paths::shown(&self.working_folder, path) }
    }

    /// The file that is `$0`, if one is.
    pub fn main_file(&self) -> Option<&str> {
        if let ([only], false) = (&self.entry_points[..], self.uses_loader) { Some(only) } else { None }
    }

    /// Puts the gems that the Gemfile gives by their folders on the load path, as `bundle exec` does.
    fn add_path_gems(&mut self, ruby: RubyVersion, disk: &Disk) {
        let folders = self.declared.bundle.iter().filter_map(|gem| gem.path.as_ref());
        let libs = folders.flat_map(|folder| {
            Specification::find(folder, ruby, disk).map_or_else(|| vec![folder.join("lib")], |spec| spec.load_path)
        });
        for lib in libs.filter(|lib| disk.is_folder(lib)).collect::<Vec<_>>() {
            self.add_to_load_path(&self.spelled(&lib));
        }
    }

    /// Returns its spelling there.
    fn add_to_load_path(&mut self, spelled: &str) -> String {
        let known = self.load_path.iter().find(|known| self.absolute(known) == self.absolute(spelled)).cloned();
        known.unwrap_or_else(|| {
            self.load_path.push(spelled.to_owned());
            spelled.to_owned()
        })
    }

    /// Ruby's own library and test-unit are not converted whole, as a folder on the load path could be.
    fn include(&mut self, spelled: &str, disk: &Disk) {
        let folder = self.absolute(spelled);
        let is_outside = !folder.starts_with(&self.root);
        if !disk.is_folder(&folder) {
            self.diagnostics.push(Diagnostic::warning(format!("-I {spelled} names no folder")));
        } else if is_outside && standard::is_library_folder(&folder, disk) {
            self.diagnostics
                .push(Diagnostic::note(format!("-I {spelled} is a Ruby's own library: taking it as --stdlib")));
            self.stdlib.get_or_insert(folder);
            return;
        } else if is_outside && disk.has_file(&folder.join("test/unit/priority.rb")) {
            self.test_unit_gem.get_or_insert(folder);
            return;
        }
        self.load_path.push(spelled.to_owned());
    }

    fn choose(&mut self, search: &Search, task: Option<rakefile::Task>) -> Result<()> {
        let (source, runs) = task.map(|task| ((task.name, task.place), task.runs)).unzip();
        let runs = runs.unwrap_or_default();
        let is_complete = !runs.is_empty() && runs.iter().all(|run| !run.files.is_empty());
        if let (Some((name, place)), true) = (source, self.is_whole_suite && is_complete) {
            self.enter(&runs[0].folder);
            let given = (self.load_path.clone(), self.requires.clone());
            let processes: Vec<_> = runs.iter().map(|run| self.take_options(run)).collect();
            if processes.len() > 1 {
                self.processes = processes;
                for process in &mut self.processes {
                    process.load_path.retain(|folder| !given.0.contains(folder));
                    process.requires.retain(|name| !given.1.contains(name));
                }
            }
            for run in &runs {
                self.entry_points
                    .extend(run.files.iter().map(|file| self.respelled(file, &run.folder)).collect::<Vec<_>>());
                self.uses_loader |= run.uses_loader;
            }
            let source = format!("as `rake {name}` does ({}:{})", self.shown(&place.0), place.1);
            let number = if runs.len() > 1 { format!(", in {} processes", runs.len()) } else { String::new() };
            self.rake_task = Some(name);
            self.say_what_runs(&format!("{source}{number}"));
            return Ok(());
        }
        runs.iter().for_each(|run| _ = self.take_options(run));
        match search.runner_scripts().filter(|_| self.is_whole_suite) {
            Some(scripts) => {
                self.entry_points.extend(scripts);
                self.say_what_runs("the project's runner script");
            }
            None => self.entry_points.extend(search.test_files()?),
        }
        Ok(())
    }

    /// Moves the suite to another working folder.
    fn enter(&mut self, folder: &Path) {
        let before = std::mem::replace(&mut self.working_folder, folder.to_owned());
        self.load_path = self.load_path.iter().map(|spelled| self.respelled(spelled, &before)).collect();
        self.requires = self.requires.iter().map(|name| self.required_from(name, &before)).collect();
    }

    /// Returns the run with its options as they are spelled here.
    fn take_options(&mut self, run: &Run) -> Run {
        let folders = run.load_path.iter().map(|folder| self.add_to_load_path(&self.respelled(folder, &run.folder)));
        let load_path = folders.collect();
        let requires: Vec<_> = run.requires.iter().map(|name| self.required_from(name, &run.folder)).collect();
        for name in &requires {
            if !self.requires.contains(name) {
                self.requires.push(name.clone());
            }
        }
        self.is_verbose |= run.is_verbose;
        self.uses_rakes_loader |= run.has_rake;
        Run { load_path, requires, ..run.clone() }
    }

    /// The suite as each of its processes has it.
    pub fn split(&self) -> Vec<Self> {
        let narrowed = |own: &Run| {
            let is_kept = |list: fn(&Run) -> &Vec<String>, word: &String| {
                list(own).contains(word) || self.processes.iter().all(|other| !list(other).contains(word))
            };
            let (entry_points, uses_loader, is_verbose) = (own.files.clone(), own.uses_loader, own.is_verbose);
            let mut part = Self { entry_points, uses_loader, is_verbose, processes: Vec::new(), ..self.clone() };
            part.load_path.retain(|folder| is_kept(|run| &run.load_path, folder));
            part.requires.retain(|name| is_kept(|run| &run.requires, name));
            part.enter(&own.folder);
            part
        };
        if self.processes.is_empty() { vec![self.clone()] } else { self.processes.iter().map(narrowed).collect() }
    }

    /// A path that was written for use in `folder`.
    fn respelled(&self, spelled: &str, folder: &Path) -> String {
        let path = paths::expand(folder, spelled);
        let still_holds =
            if spelled.starts_with('/') { !path.starts_with(&self.root) } else { folder == self.working_folder };
        if still_holds { spelled.to_owned() } else { self.spelled(&path) }
    }

    fn required_from(&self, name: &str, folder: &Path) -> String {
        match self.respelled(name, folder) {
            _ if !name.starts_with(['/', '.']) => name.to_owned(),
            path if path.starts_with(['/', '.']) => path,
            path => format!("./{path}"),
        }
    }

    fn say_what_runs(&mut self, source: &str) {
        let mut words = vec![match &self.entry_points[..] {
            files @ ([_] | [_, _]) => files.join(" and "),
            files => format!("{} test files", files.len()),
        }];
        words.extend(
            (self.working_folder != self.user_folder).then(|| format!("in {}", self.shown(&self.working_folder))),
        );
        let own = self.load_path.iter().filter(|folder| self.absolute(folder).starts_with(&self.root));
        let options =
            own.map(|folder| format!("-I{folder}")).chain(self.requires.iter().map(|name| format!("-r{name}")));
        let options: Vec<_> = options.chain(self.is_verbose.then(|| "-w".to_owned())).collect();
        words.extend((!options.is_empty()).then(|| format!("with {}", options.join(" "))));
        self.diagnostics.push(Diagnostic::note(format!("running {}, {source}", words.join(" "))));
    }
}
