//! Follows `require` and its kin from the test files until no new file turns up.
//!
//! Any file may add to the load path or define a constant that another's names depend on, so
//! every name is resolved afresh whenever more files have been read.

pub mod companions;
mod conclude;
pub mod debuggers;
mod late_code;
mod prune;
mod real_source;
mod resolve;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use self::resolve::Resolver;
pub use self::resolve::Target;
use super::declared::Declared;
use super::facts::{Likelihood, Method, Request};
use super::installed::RubyAtHand;
use super::name::{Definitions, Evaluator, Name};
use super::{Facts, RubyVersion, Selection, SourceFile, built_in, standard, wildcard};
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
    pub has_fallback: bool,
    /// The method that the request is in.
    pub within: Option<&'static str>,
    /// Whether the request is only text in a string.
    pub is_quoted: bool,
    /// The library that makes the request in Ruby, where `from` only asks for that library.
    pub brought_by: Option<String>,
}

impl Edge {
    fn plain(from: Option<(usize, u32)>, name: &str, target: Target, likelihood: Likelihood) -> Self {
        let (name, optional, has_fallback, is_quoted) = (name.to_owned(), false, false, false);
        Self { from, name, target, likelihood, optional, has_fallback, within: None, is_quoted, brought_by: None }
    }
}

pub struct Reached<'a> {
    pub selection: &'a Selection,
    pub declared: &'a Declared,
    pub disk: &'a Disk,
    pub ruby: RubyVersion,
    pub files: Vec<SourceFile>,
    /// For each of `files`.
    pub likelihoods: Vec<Likelihood>,
    /// For each of `files`, the edge that most surely leads to it.
    pub causes: Vec<Option<usize>>,
    pub edges: Vec<Edge>,
    pub notes: Vec<Diagnostic>,
    pub(super) resolver: Resolver<'a>,
    by_path: HashMap<PathBuf, usize>,
}

pub fn requires<'a>(
    selection: &'a Selection,
    at_hand: &'a RubyAtHand,
    ruby: RubyVersion,
    disk: &'a Disk,
) -> Reached<'a> {
    let declared = &*selection.declared;
    let mut reached = Reached {
        selection,
        declared,
        disk,
        ruby,
        files: Vec::new(),
        likelihoods: Vec::new(),
        causes: Vec::new(),
        edges: Vec::new(),
        notes: Vec::new(),
        resolver: Resolver::new(selection, declared, at_hand, ruby, disk),
        by_path: HashMap::new(),
    };
    // The project goes first: a file of its own may yet put the name on the load path.
    reached.follow();
    reached.resolver.ask_ruby = true;
    reached.follow();
    while reached.take_real_sources() {
        reached.follow();
    }
    reached.prune();
    reached
}

impl Reached<'_> {
    fn follow(&mut self) {
        loop {
            self.resolve();
            let has_new_files = self.read_new_files();
            let before = std::mem::take(&mut self.likelihoods);
            self.weigh();
            if !has_new_files && before == self.likelihoods {
                return;
            }
        }
    }

    fn resolve(&mut self) {
        let mut definitions = Definitions::new();
        for file in &self.files {
            for (shared, name) in &file.facts.definitions {
                definitions.entry(shared).or_default().push((name, &file.paths));
            }
        }
        let working_folder = paths::text(&self.selection.working_folder);
        let evaluator = Evaluator { working_folder: &working_folder, definitions: &definitions };
        for (file, likelihood) in self.files.iter().zip(&self.likelihoods) {
            for folder in file.facts.load_path.iter().flat_map(|name| evaluator.values(name, &file.paths)) {
                self.resolver.add_to_load_path(&folder, file, *likelihood == Likelihood::Guessed);
            }
        }

        let mut edges = Vec::new();
        let required = |from, name: &str, likelihood| {
            let targets = self.resolver.exact(Method::Require, name, None);
            targets.into_iter().map(|target| Edge::plain(from, name, target, likelihood)).collect::<Vec<_>>()
        };
        for name in &self.selection.entry_points {
            edges.push(Edge::plain(None, name, Target::File(self.selection.absolute(name)), Likelihood::Certain));
        }
        edges.extend(self.selection.requires.iter().flat_map(|name| required(None, name, Likelihood::Certain)));
        for script in self.scripts() {
            let name = self.selection.shown(&script);
            edges.push(Edge::plain(None, &name, Target::File(script), Likelihood::Guessed));
        }
        let runs_strings = self.resolver.ask_ruby && self.runs_strings();
        for (index, file) in self.files.iter().enumerate() {
            for quoted in file.facts.quoted_requires.iter().filter(|_| runs_strings && file.library.is_none()) {
                let found = required(Some((index, quoted.line)), &quoted.name, Likelihood::Guessed).into_iter();
                // The project's own files are interpreted from where they are.
                let is_own = |path: &PathBuf| self.resolver.library_of(path).is_none();
                let found = found.filter(|edge| !matches!(&edge.target, Target::File(path) if is_own(path)));
                edges.extend(found.map(|edge| Edge {
                    optional: true,
                    has_fallback: quoted.is_rescued,
                    is_quoted: true,
                    ..edge
                }));
            }
            for request in &file.facts.requests {
                edges.extend(self.edges_of(index, request, &evaluator.values(&request.name, &file.paths)));
            }
            for call in &file.facts.bundles {
                let is_wanted = |group: &String| {
                    call.groups.as_ref().is_none_or(|it| it.contains(group) || (it.is_empty() && group == "default"))
                };
                let gems = self.declared.bundle.iter().filter(|gem| gem.groups.iter().any(is_wanted));
                let names = gems.flat_map(|gem| self.files_of_gem(gem));
                edges.extend(names.flat_map(|name| required(Some((index, call.line)), &name, Likelihood::Likely)));
            }
        }
        self.stand_in_for_debuggers(&mut edges);
        edges.extend(self.companions(&edges));
        self.edges = edges;
    }

    fn edges_of(&self, index: usize, request: &Request, names: &[String]) -> Vec<Edge> {
        let (file, mut edges) = (&self.files[index], Vec::new());
        for name in names {
            let exact = wildcard::is_exact(name);
            let targets = if exact {
                self.resolver.exact(request.method, name, Some(file))
            } else {
                self.resolver.matching(request.method, name, file)
            };
            let likelihood = match (exact, names.len(), targets.len()) {
                (true, 1, 1) => Likelihood::Certain,
                (true, ..) => Likelihood::Likely,
                // A glob is looped over, so each file that it matches is loaded.
                _ if name.contains(wildcard::ANY_NAME) => Likelihood::Likely,
                _ => Likelihood::Guessed,
            };
            // The load path may grow in ways that only running shows.
            if self.resolver.ask_ruby && file.library.is_none() && targets == [Target::Missing] {
                let unlisted = self.resolver.off_the_load_path(name).map(|(_, path)| Target::File(path));
                let from = Some((index, request.line));
                edges.extend(unlisted.map(|target| Edge::plain(from, name, target, Likelihood::Guessed)));
            }
            // Among several guesses at a computed name, most are bound to be wrong.
            let guessed = names.len() > 1 && !matches!(request.name, Name::Text(_));
            let targets = targets.into_iter().filter(|target| !(guessed && matches!(target, Target::Missing)));
            edges.extend(targets.map(|target| Edge {
                from: Some((index, request.line)),
                name: name.replace(wildcard::MARKERS, "*"),
                target: match exact && self.is_anachronism(name, &target, index, request) {
                    true => Target::NotInThisRuby,
                    false => target,
                },
                likelihood: likelihood.min(request.likelihood),
                optional: request.optional,
                has_fallback: request.has_fallback,
                within: request.within,
                is_quoted: false,
                brought_by: None,
            }));
        }
        edges
    }

    /// Whether `target` is here only because this machine has a later Ruby than the suite. If the
    /// suite cannot load without it, it had it as a gem.
    fn is_anachronism(&self, name: &str, target: &Target, index: usize, request: &Request) -> bool {
        let from = &self.files[index];
        let is_needed = request.likelihood.min(self.likelihoods[index]) >= Likelihood::Likely && !request.optional;
        let is_later = match target {
            Target::BuiltIn(..) => !is_needed && standard::came_after(self.ruby, name),
            Target::File(path) | Target::CExtension(path) if request.optional => {
                let library = self.resolver.library_of(path);
                library.is_some_and(|it| it.is_later_than(self.ruby)) && !standard::had(self.ruby, name)
            }
            _ => false,
        };
        let is_declared = || self.declared.dependencies().any(|gem| built_in::family(gem) == built_in::family(name));
        is_later && !from.library.as_ref().is_some_and(|it| it.is_later_than(self.ruby)) && !is_declared()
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
        let version_of = |aliases: &[PathBuf]| {
            self.resolver
                .library_of(&aliases[0])
                .and_then(|library| library.written_for)
                .map_or(ruby, |it| it.max(ruby))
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
        self.likelihoods = vec![Likelihood::Guessed; self.files.len()];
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

    pub fn live_files(&self) -> impl Iterator<Item = &SourceFile> + Clone {
        self.files.iter().zip(&self.causes).filter(|(_, cause)| cause.is_some()).map(|(file, _)| file)
    }

    pub fn is_test_file(&self, file: &SourceFile) -> bool {
        let path = paths::relative(&self.selection.root, file.path());
        let is_entry_point = |spelled: &String| file.paths.contains(&self.selection.absolute(spelled));
        file.library.is_none() && (path.starts_with("test") || self.selection.entry_points.iter().any(is_entry_point))
    }

    /// Whether the project or a folder given with `-I` has a file of this name.
    pub fn is_supplied(&self, name: &str) -> bool {
        self.resolver.exact(Method::Require, name, None).iter().any(|target| {
            matches!(target, Target::File(path) if self.resolver.library_of(path).is_none_or(|it| !it.is_installed()))
        })
    }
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
