//! Follows `require` and its kin from the test files until no new file turns up.
//!
//! Any file may add to the load path or define a constant that another's names depend on, so
//! every name is resolved afresh whenever more files have been read.

mod dead_ends;
mod resolve;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use self::resolve::Resolver;
pub use self::resolve::Target;
use super::facts::{Likelihood, Method, Request};
use super::name::{Definitions, Evaluator, Name};
use super::{
    Facts, Library, Origin, Project, RubyVersion, Selection, SourceFile, Suite, TestUnitVersion, frameworks, problems,
    wildcard,
};
use crate::diagnostic::{Diagnostic, Place};
use crate::disk::Disk;
use crate::{parallel, paths};

/// One thing that one request may load.
pub struct Edge {
    /// The requiring file and line. `None` is the command line.
    pub from: Option<(usize, u32)>,
    /// As it was asked for.
    pub name: String,
    pub target: Target,
    pub likelihood: Likelihood,
    pub optional: bool,
}

pub struct Reached<'a> {
    pub selection: &'a Selection,
    pub disk: &'a Disk,
    pub ruby: RubyVersion,
    pub files: Vec<SourceFile>,
    /// For each of `files`.
    pub likelihoods: Vec<Likelihood>,
    /// For each of `files`, the edge that most surely leads to it.
    pub causes: Vec<Option<usize>>,
    pub edges: Vec<Edge>,
    resolver: Resolver<'a>,
    by_path: HashMap<PathBuf, usize>,
}

pub fn requires<'a>(selection: &'a Selection, suite: &'a Suite, ruby: RubyVersion, disk: &'a Disk) -> Reached<'a> {
    let mut reached = Reached {
        selection,
        disk,
        ruby,
        files: Vec::new(),
        likelihoods: Vec::new(),
        causes: Vec::new(),
        edges: Vec::new(),
        resolver: Resolver::new(selection, &suite.ruby_command, ruby, disk),
        by_path: HashMap::new(),
    };
    // The project goes first: a file of its own may yet put the name on the load path.
    for ask_ruby in [false, true] {
        reached.resolver.ask_ruby = ask_ruby;
        reached.resolve();
        while reached.read_new_files() {
            reached.resolve();
        }
    }
    reached.cut_dead_ends();
    reached.weigh();
    reached
}

impl Reached<'_> {
    fn resolve(&mut self) {
        let mut definitions = Definitions::new();
        for file in &self.files {
            for (shared, name) in &file.facts.definitions {
                definitions.entry(shared).or_default().push((name, &file.paths));
            }
        }
        let working_folder = paths::text(&self.selection.working_folder);
        let evaluator = Evaluator { working_folder: &working_folder, definitions: &definitions };
        for file in &self.files {
            for folder in file.facts.load_path.iter().flat_map(|name| evaluator.values(name, &file.paths)) {
                self.resolver.add_to_load_path(&folder, file);
            }
        }

        self.edges.clear();
        let certain = |name: &String, target| Edge {
            from: None,
            name: name.clone(),
            target,
            likelihood: Likelihood::Certain,
            optional: false,
        };
        for name in &self.selection.entry_points {
            self.edges.push(certain(name, Target::File(self.selection.absolute(name))));
        }
        for name in &self.selection.requires {
            self.edges.extend(
                self.resolver.exact(Method::Require, name, None).into_iter().map(|target| certain(name, target)),
            );
        }
        for (index, file) in self.files.iter().enumerate() {
            for request in &file.facts.requests {
                let names = evaluator.values(&request.name, &file.paths);
                self.edges.extend(edges(&self.resolver, index, file, request, &names));
            }
        }
    }

    /// Reads what the edges lead to, and says whether anything was new.
    fn read_new_files(&mut self) -> bool {
        let mut fresh: Vec<Vec<PathBuf>> = Vec::new();
        let known_paths = self.by_path.len();
        for edge in &self.edges {
            let Target::File(path) = &edge.target else {
                continue;
            };
            if self.by_path.contains_key(path) {
                continue;
            }
            let real = self.disk.real_path(path);
            let index = self.by_path.get(&real).copied().unwrap_or_else(|| {
                fresh.push(Vec::new());
                self.files.len() + fresh.len() - 1
            });
            let aliases = match index.checked_sub(self.files.len()) {
                Some(position) => &mut fresh[position],
                None => &mut self.files[index].paths,
            };
            for alias in [path.clone(), real] {
                if self.by_path.insert(alias.clone(), index).is_none() {
                    aliases.push(alias);
                }
            }
        }
        let (disk, selection, ruby) = (self.disk, self.selection, self.ruby);
        let version_of = |aliases: &[PathBuf]| match self.resolver.library_of(&aliases[0]).map(|library| library.origin)
        {
            Some(Origin::Ruby | Origin::Gem) if self.borrows_later_libraries() => RubyVersion::V3_1,
            _ => ruby,
        };
        let fresh: Vec<_> = fresh.iter().map(|aliases| (aliases, version_of(aliases))).collect();
        for mut file in parallel::map(&fresh, |(aliases, ruby)| read(aliases, disk, selection, *ruby)) {
            file.library = self.resolver.library_of(file.path());
            self.files.push(file);
        }
        self.by_path.len() > known_paths
    }

    /// A file is as likely to load as the surest chain of requests that leads to it.
    fn weigh(&mut self) {
        self.likelihoods = vec![Likelihood::Possible; self.files.len()];
        self.causes = vec![None; self.files.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (number, edge) in self.edges.iter().enumerate() {
                let Target::File(path) = &edge.target else {
                    continue;
                };
                if edge.from.is_some_and(|(from, _)| self.causes[from].is_none()) {
                    continue;
                }
                let (index, likelihood) = (self.by_path[path], self.likelihood(edge));
                if self.causes[index].is_none() || likelihood > self.likelihoods[index] {
                    (self.causes[index], self.likelihoods[index], changed) = (Some(number), likelihood, true);
                }
            }
        }
    }

    /// The edges from the command line and from the files that are converted.
    pub fn live_edges(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(|edge| edge.from.is_none_or(|(from, _)| self.causes[from].is_some()))
    }

    pub fn likelihood(&self, edge: &Edge) -> Likelihood {
        edge.from.map_or(edge.likelihood, |(from, _)| edge.likelihood.min(self.likelihoods[from]))
    }

    pub fn place(&self, edge: &Edge) -> Option<Place> {
        edge.from.map(|(from, line)| self.files[from].place(self.selection, line))
    }

    pub fn is_from_project(&self, edge: &Edge) -> bool {
        edge.from.is_none_or(|(from, _)| self.files[from].library.is_none())
    }

    /// The installed Ruby's version, if it was asked for libraries and answered.
    pub fn installed_version(&self) -> Option<&str> {
        self.resolver.installed_version()
    }

    /// Whether a suite for an older Ruby takes its libraries from a later Ruby, the only one at hand.
    fn borrows_later_libraries(&self) -> bool {
        let installed = || self.installed_version()?.parse::<RubyVersion>().ok();
        self.ruby < RubyVersion::V3_1 && installed().is_some_and(|installed| installed > self.ruby)
    }

    pub fn into_project(mut self, test_unit: TestUnitVersion) -> Project {
        let borrows_later_libraries = self.borrows_later_libraries();
        let (mut diagnostics, unavailable) = problems::find(&self);
        diagnostics.extend(frameworks::objection(&self));
        let mut built_ins = BTreeMap::new();
        let mut features = BTreeSet::new();
        for edge in self.live_edges() {
            if let Target::BuiltIn(name, needed) = &edge.target {
                built_ins.entry((*name).to_owned()).or_insert_with(|| self.place(edge));
                features.extend(needed);
            }
        }
        features.extend(self.ruby.runtime_feature());
        if self.ruby == RubyVersion::V1_8 {
            // Syck loads `date`.
            features.extend(features.contains("yaml").then_some("date"));
        }
        // Test::Unit reads its settings from this file.
        let folders = [&self.selection.root, &self.selection.working_folder];
        if folders.iter().any(|folder| self.disk.has_file(&folder.join("test-unit.yml"))) {
            features.insert("yaml");
        }

        let library_name = |file: &SourceFile| file.library.as_ref().map(|library| file.library_name(library));
        for index in 0..self.files.len() {
            let cause = self.causes[index].map(|cause| &self.edges[cause]);
            let crosses = |edge: &&Edge| {
                edge.from.is_some_and(|(from, _)| library_name(&self.files[from]) != library_name(&self.files[index]))
            };
            self.files[index].required_from_outside = cause.filter(crosses).and_then(|edge| self.place(edge));
        }

        // A file that only an earlier guess led to has no cause left.
        let mut causes = self.causes.iter();
        self.files.retain(|_| causes.next().is_some_and(Option::is_some));
        self.files.sort_by(|one, other| one.path().cmp(other.path()));
        let mut libraries: Vec<Library> = Vec::new();
        for library in self.files.iter().filter_map(|file| file.library.as_ref()) {
            if !libraries.contains(library) {
                libraries.push(library.clone());
            }
        }
        libraries.sort_by_key(|library| match library.origin {
            Origin::Include | Origin::Path => (library.origin, None),
            _ => (Origin::Ruby, self.resolver.installed().iter().position(|known| known == library)),
        });
        let (selection, ruby, files) = (self.selection.clone(), self.ruby, self.files);
        Project {
            selection,
            ruby,
            test_unit,
            files,
            libraries,
            borrows_later_libraries,
            built_ins,
            features,
            unavailable,
            diagnostics,
        }
    }
}

fn edges(resolver: &Resolver, index: usize, file: &SourceFile, request: &Request, names: &[String]) -> Vec<Edge> {
    let mut edges = Vec::new();
    for name in names {
        let exact = wildcard::is_exact(name);
        let targets = if exact {
            resolver.exact(request.method, name, Some(file))
        } else {
            resolver.matching(request.method, name, file)
        };
        let likelihood = match (exact, names.len(), targets.len()) {
            (true, 1, 1) => Likelihood::Certain,
            (true, ..) => Likelihood::Likely,
            // A glob is looped over, so each file that it matches is loaded.
            _ if name.contains(wildcard::ANY_NAME) => Likelihood::Likely,
            _ => Likelihood::Possible,
        };
        // Among several guesses at a computed name, most are bound to be wrong.
        let guessed = names.len() > 1 && !matches!(request.name, Name::Text(_));
        let targets = targets.into_iter().filter(|target| !(guessed && matches!(target, Target::Missing)));
        edges.extend(targets.map(|target| Edge {
            from: Some((index, request.line)),
            name: name.replace(wildcard::MARKERS, "*"),
            target,
            likelihood: likelihood.min(request.likelihood),
            optional: request.optional,
        }));
    }
    edges
}

fn read(aliases: &[PathBuf], disk: &Disk, selection: &Selection, ruby: RubyVersion) -> SourceFile {
    let path: &Path = &aliases[0];
    let shown = selection.shown(path);
    let (source, program) = match disk.read(path) {
        Ok(source) => {
            let program = tu2rs_syntax::parse(&shown, &source, ruby);
            let has_old_line_ends = source.contains(&b'\r') && !source.contains(&b'\n');
            let explained = |error| match syntax_error(error) {
                error if has_old_line_ends => error.help("its lines end in CR alone: save the file with LF or CRLF"),
                error => error,
            };
            (source, program.map_err(|errors| errors.into_iter().map(explained).collect()))
        }
        Err(error) => (Vec::new(), Err(vec![Diagnostic::error(format!("cannot read {shown}: {error}"))])),
    };
    let facts = program.as_ref().map(Facts::of).unwrap_or_default();
    SourceFile { paths: aliases.to_vec(), library: None, required_from_outside: None, source, program, facts }
}

fn syntax_error(error: tu2rs_syntax::Diagnostic) -> Diagnostic {
    let place = Place {
        file: error.file,
        line: error.line as usize,
        column: Some(error.column as usize),
        source: Some(error.source_line),
    };
    Diagnostic { help: error.cure, ..Diagnostic::error(error.message).at(place) }
}
