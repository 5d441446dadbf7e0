//! Finds what one name means: a file of the project, a built-in library, or a file of the
//! installed Ruby, in that order.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::disk::Disk;
use crate::paths;
use crate::project::declared::Declared;
use crate::project::facts::Method;
use crate::project::installed::RubyAtHand;
use crate::project::supply::Supply;
use crate::project::wildcard::{self, ANYTHING};
use crate::project::{Library, Origin, RubyVersion, Selection, SourceFile, built_in, standard};

mod guess;

#[derive(Clone, PartialEq)]
pub enum Target {
    File(PathBuf),
    /// With the cargo features that it needs.
    BuiltIn(&'static str, Vec<&'static str>),
    CExtension(PathBuf),
    /// A part that the runtime lacks of the named library, which it replaces.
    Lacking(&'static str),
    /// A library of the suite's Ruby that is nowhere on this machine.
    Absent,
    /// A file of a large library that the suite is unlikely to load, which is not converted.
    Deferred(PathBuf),
    /// One that the suite only loads.
    Debugger,
    /// Something that is here, but that the suite's Ruby would not have found.
    NotInThisRuby,
    Missing,
}

type Files = Rc<[PathBuf]>;

pub struct Resolver<'a> {
    selection: &'a Selection,
    declared: &'a Declared,
    disk: &'a Disk,
    ruby: RubyVersion,
    pub at_hand: &'a RubyAtHand<'a>,
    working_folder: String,
    /// Absolute patterns, in no particular order after those of the command line.
    load_path: Vec<String>,
    pub built_ins: Vec<(&'static str, Vec<&'static str>)>,
    /// The built-in libraries whose real source is to be converted instead.
    pub taken_from_source: BTreeSet<&'static str>,
    /// Whether names may be looked up in the installed Ruby, which takes starting it.
    pub ask_ruby: bool,
    supply: OnceCell<Supply>,
    walks: RefCell<HashMap<PathBuf, Files>>,
    guesses: RefCell<HashMap<(PathBuf, String), Files>>,
    probes: RefCell<HashMap<(String, bool), Option<Target>>>,
}

impl<'a> Resolver<'a> {
    pub fn new(
        selection: &'a Selection,
        declared: &'a Declared,
        at_hand: &'a RubyAtHand,
        ruby: RubyVersion,
        disk: &'a Disk,
    ) -> Self {
        let working_folder = paths::text(&selection.working_folder);
        let mut load_path: Vec<_> =
            selection.load_path.iter().map(|folder| wildcard::expand(&working_folder, folder)).collect();
        if ruby == RubyVersion::V1_8 && !load_path.contains(&working_folder) {
            load_path.push(working_folder.clone());
        }
        Self {
            selection,
            disk,
            declared,
            ruby,
            at_hand,
            taken_from_source: BTreeSet::new(),
            working_folder,
            load_path,
            built_ins: built_in::all(ruby),
            ask_ruby: false,
            supply: OnceCell::new(),
            walks: RefCell::default(),
            guesses: RefCell::default(),
            probes: RefCell::default(),
        }
    }

    pub fn supply(&self) -> &Supply {
        self.supply.get_or_init(|| Supply::new(self.selection, self.declared, self.at_hand.installed(), self.disk))
    }

    /// The folders of the supply, if anything has been looked for there.
    pub fn supplied(&self) -> &[Library] {
        self.supply.get().map_or(&[], |supply| &supply.libraries)
    }

    /// A file that may never load is not trusted with a folder outside its own code.
    pub fn add_to_load_path(&mut self, folder: &str, by: &SourceFile, is_guessed: bool) {
        let folder = self.anchored(folder);
        let home = by.library.as_ref().map_or(&*self.selection.root, |library| paths::folder_of(&library.folder));
        let is_trusted = !is_guessed || Path::new(&folder).starts_with(home);
        if is_trusted && (by.library.is_none() || wildcard::is_exact(&folder)) && !self.load_path.contains(&folder) {
            self.load_path.push(folder);
        }
    }

    /// Everything that a name with no unknown part can mean.
    pub fn exact(&self, method: Method, name: &str, from: Option<&SourceFile>) -> Vec<Target> {
        let mut targets = Vec::new();
        let mut guesses = Vec::new();
        for candidate in self.candidates(method, name, from) {
            if !wildcard::is_exact(&candidate) {
                guesses.extend(self.files_matching(&candidate, from));
            } else if let Some(target) = self.probe(&candidate, method).filter(|target| !targets.contains(target)) {
                targets.push(target);
            }
        }
        // The runtime's Date replaces Ruby's date_core.so, wherever that lies.
        let built_in = self.built_in(name).filter(|_| is_searched(method, name));
        if built_in.is_some() {
            let is_displaced = |target: &Target| match target {
                Target::File(path) => built_in::displaces_its_gem(name) && !path.starts_with(&self.selection.root),
                _ => true,
            };
            targets.retain(|target| !is_displaced(target));
        }
        // Where a file's own change to the load path decides, the built-in may win after all.
        let settled = self
            .selection
            .load_path
            .iter()
            .any(|folder| self.probe(&paths::text(&self.selection.absolute(folder).join(name)), method).is_some());
        if targets.is_empty() || !settled {
            targets.extend(built_in.map(|built_in| self.real_source(name).unwrap_or(built_in)));
        }
        if targets.is_empty() && is_searched(method, name) {
            targets.extend(self.in_supply(method, name, from));
        }
        let changes_folder = |file: &SourceFile| file.facts.mentions("Dir.chdir");
        if targets.is_empty() && method != Method::RequireRelative && from.is_some_and(changes_folder) {
            let tail = name.trim_start_matches(['.', '/']);
            guesses.extend(self.files_matching(&self.anchored(&format!("{ANYTHING}/{tail}")), from));
        }
        guesses.retain(|guess| !targets.contains(guess));
        targets.extend(guesses);
        if targets.is_empty() { vec![Target::Missing] } else { targets }
    }

    /// A usual folder of the project that has a file of this name, with that file.
    pub fn off_the_load_path(&self, name: &str) -> Option<(PathBuf, PathBuf)> {
        let file = format!("{}.rb", built_in::bare(name));
        let folders = ["lib", "test", ".", "app", "src"].map(|folder| paths::expand(&self.selection.root, folder));
        let folder = folders.into_iter().find(|folder| self.disk.has_file(&folder.join(&file)))?;
        is_searched(Method::Require, name).then(|| (folder.clone(), folder.join(file)))
    }

    pub fn library_of(&self, file: &Path) -> Option<Library> {
        let installed = self.supplied().iter().filter(|library| file.starts_with(&library.folder));
        let root = &self.selection.root;
        if let Some(library) = installed.max_by_key(|library| library.folder.components().count())
            && !(file.starts_with(root) && self.is_on_own_load_path(&library.folder))
        {
            return Some(library.clone());
        }
        if file.starts_with(root) {
            return None;
        }
        let included = self.selection.load_path.iter().map(|folder| self.selection.absolute(folder));
        let added = self.load_path.iter().map(PathBuf::from);
        let mut folders =
            included.map(|folder| (Origin::Include, folder)).chain(added.map(|folder| (Origin::Path, folder)));
        let (origin, folder) = folders.find(|(_, folder)| file.starts_with(folder)).unwrap_or_else(|| {
            // The first folder on the way that is not also above the project.
            let depth = paths::common_ancestor(root, file).components().count() + 1;
            (Origin::Path, paths::folder_of(file).components().take(depth).collect())
        });
        let named = if paths::name(&folder) == "lib" { paths::folder_of(&folder) } else { &folder };
        Some(Library { name: paths::name(named).to_owned(), origin, folder, written_for: None })
    }

    fn is_on_own_load_path(&self, folder: &Path) -> bool {
        self.load_path.iter().any(|known| Path::new(known) == folder)
    }

    fn anchored(&self, pattern: &str) -> String {
        match pattern.strip_prefix(ANYTHING) {
            Some(rest) if rest.starts_with('/') => wildcard::expand("\0", &rest[1..]),
            Some(_) => pattern.to_owned(),
            None => wildcard::expand(&self.working_folder, pattern),
        }
    }

    /// The absolute paths to try, still without an extension.
    fn candidates(&self, method: Method, name: &str, from: Option<&SourceFile>) -> Vec<String> {
        let mut bases = Vec::new();
        if method == Method::RequireRelative {
            bases.extend(from.iter().flat_map(|file| &file.paths).map(|path| paths::text(paths::folder_of(path))));
        } else if is_searched(method, name) {
            bases.extend(self.load_path.iter().cloned());
        }
        if method != Method::RequireRelative && (method == Method::Load || !is_searched(method, name)) {
            // A converted crate runs in the root, wherever it was converted from.
            bases.extend([self.working_folder.clone(), paths::text(&self.selection.root)]);
        }
        bases.iter().map(|base| wildcard::expand(base, name)).collect()
    }

    fn probe(&self, path: &str, method: Method) -> Option<Target> {
        let as_named = method == Method::Load || path.ends_with(".rb");
        let mut probes = self.probes.borrow_mut();
        let found = probes.entry((path.to_owned(), as_named)).or_insert_with(|| {
            let existing = |path: String| Some(PathBuf::from(path)).filter(|path| self.disk.has_file(path));
            if as_named {
                return existing(path.to_owned()).map(Target::File);
            }
            let compiled =
                || ["so", "bundle"].iter().find_map(|ending| existing(format!("{}.{ending}", built_in::bare(path))));
            existing(format!("{path}.rb")).map(Target::File).or_else(|| compiled().map(Target::CExtension))
        });
        found.clone()
    }

    pub fn built_in(&self, name: &str) -> Option<Target> {
        let rows: Vec<_> =
            self.built_ins.iter().filter(|(known, _)| built_in::bare(known) == built_in::bare(name)).collect();
        let features = rows.iter().flat_map(|(_, features)| features.clone()).collect();
        Some(Target::BuiltIn(rows.first()?.0, features))
    }

    /// The file of the suite's own Ruby that a built-in library stands for.
    pub fn source_of(&self, name: &str) -> Option<Target> {
        let supply = self.supply();
        let is_own = |it: &&Library| supply.is_standard(it) && it.written_for.is_none_or(|ruby| ruby == self.ruby);
        let mut found =
            supply.libraries.iter().filter(is_own).filter_map(|it| self.probe_in(it, name, Method::Require));
        found.find(|target| matches!(target, Target::File(_)))
    }

    fn real_source(&self, name: &str) -> Option<Target> {
        let is_taken = self.taken_from_source.contains(built_in::family(name)) && !name.ends_with(".so");
        is_taken.then(|| self.source_of(name))?
    }

    fn probe_in(&self, library: &Library, name: &str, method: Method) -> Option<Target> {
        self.probe(&wildcard::expand(&paths::text(&library.folder), name), method)
    }

    fn in_supply(&self, method: Method, name: &str, from: Option<&SourceFile>) -> Option<Target> {
        let supply = self.ask_ruby.then(|| self.supply())?;
        let is_borrowed = |library: &Library| supply.is_standard(library) && library.is_later_than(self.ruby);
        let may_borrow = standard::had(self.ruby, name)
            || from.and_then(|file| file.library.as_ref()).is_some_and(|library| library.is_later_than(self.ruby));
        let found = supply.libraries.iter().filter_map(|it| Some((it, self.probe_in(it, name, method)?)));
        // Like Ruby, prefer a .rb file anywhere to an extension.
        let order = |(library, target): &(&Library, Target)| {
            (is_borrowed(library) && !may_borrow, matches!(target, Target::CExtension(_)))
        };
        let whole = built_in::replaced_whole(built_in::bare(name));
        let Some((library, target)) = found.min_by_key(order) else {
            // Each RubyGems has had other parts.
            if let Some((whole @ "rubygems", _)) = whole {
                return Some(Target::Lacking(whole));
            }
            let is_rubys = standard::had(self.ruby, name) && !standard::constants(name).is_empty();
            return Some(Target::Absent).filter(|_| is_rubys && standard::is_listed(name));
        };
        Some(match whole.filter(|(_, telling)| self.disk.has_file(&library.folder.join(telling))) {
            Some((whole, _)) => Target::Lacking(whole),
            None if is_borrowed(library) && !may_borrow => Target::NotInThisRuby,
            None => target,
        })
    }
}

/// Whether Ruby looks for the name along the load path.
fn is_searched(method: Method, name: &str) -> bool {
    method != Method::RequireRelative && !["/", "./", "../"].iter().any(|start| name.starts_with(start))
}
