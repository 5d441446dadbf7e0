//! Finds what one name means: a file of the project, a built-in library, or a file of the
//! installed Ruby, in that order.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::disk::Disk;
use crate::paths;
use crate::project::facts::Method;
use crate::project::installed::Installed;
use crate::project::selection::{is_own_folder, looks_like_project};
use crate::project::wildcard::{self, ANYTHING};
use crate::project::{Library, Origin, RubyVersion, Selection, SourceFile, built_in};

#[derive(Clone, PartialEq)]
pub enum Target {
    File(PathBuf),
    /// With the cargo features that it needs.
    BuiltIn(&'static str, Vec<&'static str>),
    CExtension(PathBuf),
    /// A part that the runtime lacks of the named library, which it replaces.
    Lacking(&'static str),
    /// A library that is of no use without sockets.
    Networking,
    Missing,
}

pub struct Resolver<'a> {
    selection: &'a Selection,
    disk: &'a Disk,
    ruby_command: &'a str,
    working_folder: String,
    /// Absolute patterns, in no particular order after those of the command line.
    load_path: Vec<String>,
    built_ins: Vec<(&'static str, Vec<&'static str>)>,
    /// Whether names may be looked up in the installed Ruby, which takes starting it.
    pub ask_ruby: bool,
    installed: OnceCell<Installed>,
    walks: RefCell<HashMap<PathBuf, Rc<[PathBuf]>>>,
    probes: RefCell<HashMap<(String, bool), Option<Target>>>,
}

impl<'a> Resolver<'a> {
    pub fn new(selection: &'a Selection, ruby_command: &'a str, ruby: RubyVersion, disk: &'a Disk) -> Self {
        let working_folder = paths::text(&selection.working_folder);
        let mut load_path: Vec<_> =
            selection.load_path.iter().map(|folder| wildcard::expand(&working_folder, folder)).collect();
        if ruby == RubyVersion::V1_8 && !load_path.contains(&working_folder) {
            load_path.push(working_folder.clone());
        }
        Self {
            selection,
            disk,
            ruby_command,
            working_folder,
            load_path,
            built_ins: built_in::all(ruby),
            ask_ruby: false,
            installed: OnceCell::new(),
            walks: RefCell::default(),
            probes: RefCell::default(),
        }
    }

    /// The folders of the installed Ruby, if it has been asked for them.
    pub fn installed(&self) -> &[Library] {
        self.installed.get().map_or(&[], |installed| &installed.libraries)
    }

    pub fn installed_version(&self) -> Option<&str> {
        self.installed.get()?.version.as_deref()
    }

    pub fn add_to_load_path(&mut self, folder: &str, by: &SourceFile) {
        let folder = self.anchored(folder);
        if (by.library.is_none() || wildcard::is_exact(&folder)) && !self.load_path.contains(&folder) {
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
            targets.retain(|target| !matches!(target, Target::CExtension(_)));
        }
        // Where a file's own change to the load path decides, the built-in may win after all.
        let settled = self
            .selection
            .load_path
            .iter()
            .any(|folder| self.probe(&paths::text(&self.selection.absolute(folder).join(name)), method).is_some());
        if targets.is_empty() || !settled {
            targets.extend(built_in);
        }
        if targets.is_empty() && is_searched(method, name) {
            targets.extend(self.in_installed_ruby(method, name));
        }
        let changes_folder = |file: &SourceFile| file.facts.mentions.iter().any(|(name, _)| *name == "Dir.chdir");
        if targets.is_empty() && method != Method::RequireRelative && from.is_some_and(changes_folder) {
            let tail = name.trim_start_matches(['.', '/']);
            guesses.extend(self.files_matching(&self.anchored(&format!("{ANYTHING}/{tail}")), from));
        }
        guesses.retain(|guess| !targets.contains(guess));
        targets.extend(guesses);
        if targets.is_empty() { vec![Target::Missing] } else { targets }
    }

    /// Everything that a name with unknown parts could mean.
    pub fn matching(&self, method: Method, pattern: &str, from: &SourceFile) -> Vec<Target> {
        let mut candidates = if pattern.starts_with(ANYTHING) {
            vec![self.anchored(pattern)]
        } else {
            self.candidates(method, pattern, Some(from))
        };
        let mut targets = Vec::new();
        if wildcard::is_blank(pattern) {
            targets.extend(from.facts.literals.iter().filter_map(|literal| self.built_in(literal)));
        } else if is_searched(method, pattern) && !pattern.starts_with(wildcard::MARKERS) {
            let built_ins = self.built_ins.iter().filter(|(name, _)| wildcard::could_name(pattern, Path::new(name)));
            targets.extend(built_ins.map(|(name, features)| Target::BuiltIn(name, features.clone())));
            if built_in::replaced_whole(pattern).is_none() {
                candidates.extend(
                    from.library.iter().map(|library| wildcard::expand(&paths::text(&library.folder), pattern)),
                );
            }
        }
        targets.extend(candidates.iter().flat_map(|candidate| self.files_matching(candidate, Some(from))));
        targets
    }

    pub fn library_of(&self, file: &Path) -> Option<Library> {
        let installed = self.installed().iter().filter(|library| file.starts_with(&library.folder));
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
        Some(Library { name: paths::name(named).to_owned(), origin, folder })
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

    fn built_in(&self, name: &str) -> Option<Target> {
        let rows: Vec<_> =
            self.built_ins.iter().filter(|(known, _)| built_in::bare(known) == built_in::bare(name)).collect();
        let features = rows.iter().flat_map(|(_, features)| features.clone()).collect();
        Some(Target::BuiltIn(rows.first()?.0, features))
    }

    fn in_installed_ruby(&self, method: Method, name: &str) -> Option<Target> {
        if !self.ask_ruby {
            return None;
        }
        let libraries = &self.installed.get_or_init(|| Installed::ask(self.ruby_command, self.disk)).libraries;
        let found = libraries
            .iter()
            .filter_map(|library| self.probe(&wildcard::expand(&paths::text(&library.folder), name), method));
        // Like Ruby, prefer a .rb file anywhere to an extension.
        let target = found.min_by_key(|target| matches!(target, Target::CExtension(_)))?;
        Some(built_in::replaced_whole(built_in::bare(name)).map_or(target, Target::Lacking))
    }

    /// Only the code that the requiring file belongs to is searched, never the whole disk.
    fn files_matching(&self, pattern: &str, from: Option<&SourceFile>) -> Vec<Target> {
        let known = wildcard::known_folder(pattern);
        let mut files = Vec::new();
        for territory in self.territories(from, known) {
            let folder = match (known.starts_with(&territory), territory.starts_with(known)) {
                (true, _) => known,
                (_, true) => &territory,
                _ => continue,
            };
            let mut walks = self.walks.borrow_mut();
            let walk = walks
                .entry(folder.to_owned())
                .or_insert_with(|| self.disk.walk(folder, &|inner| is_own_folder(inner, self.disk)).files.into());
            files.extend(
                walk.iter().filter(|file| file.to_str().is_some() && wildcard::could_name(pattern, file)).cloned(),
            );
        }
        files.sort();
        files.dedup();
        // The runtime's library is not to be displaced by Ruby's own copy on a guess.
        files.retain(|file| {
            let mut names = self.installed().iter().filter_map(|library| file.strip_prefix(&library.folder).ok());
            !names.any(|name| self.built_in(&paths::text(name)).is_some())
        });
        files.into_iter().map(Target::File).collect()
    }

    fn territories(&self, from: Option<&SourceFile>, known: &Path) -> Vec<PathBuf> {
        let root = &self.selection.root;
        match from.and_then(|file| Some((file, file.library.as_ref()?))) {
            // Ruby's own folder holds unrelated libraries: `csv.rb` is kin only to `csv/`.
            Some((file, library)) if library.origin == Origin::Ruby => {
                let inner = paths::relative(&library.folder, file.path());
                vec![library.folder.join(built_in::bare(inner.split('/').next().unwrap_or("")))]
            }
            Some((_, library)) => vec![library.folder.clone()],
            None => {
                let load_path = self.load_path.iter().filter(|folder| wildcard::is_exact(folder)).map(PathBuf::from);
                let mut folders: Vec<_> =
                    load_path.chain(from.map(|file| paths::folder_of(file.path()).to_owned())).collect();
                let is_pointed_at =
                    !known.as_os_str().is_empty() && (known.starts_with(root) || !root.starts_with(known));
                folders.extend(is_pointed_at.then(|| known.to_owned()));
                folders.extend(looks_like_project(root, self.disk).then(|| root.clone()));
                folders
            }
        }
    }
}

/// Whether Ruby looks for the name along the load path.
fn is_searched(method: Method, name: &str) -> bool {
    method != Method::RequireRelative && !["/", "./", "../"].iter().any(|start| name.starts_with(start))
}
