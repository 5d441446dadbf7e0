//! Finds the files that a name with unknown parts could mean.
//!
//! Only the code that the requiring file belongs to is searched: never a folder above the project, a
//! neighbouring project, or all of Ruby's library.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{Resolver, Target, is_searched};
use crate::paths;
use crate::project::facts::Method;
use crate::project::selection::{is_own_folder, is_side_folder, looks_like_project};
use crate::project::wildcard::{self, ANYTHING};
use crate::project::{Origin, SourceFile, built_in};

impl Resolver<'_> {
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

    pub(super) fn files_matching(&self, pattern: &str, from: Option<&SourceFile>) -> Vec<Target> {
        let known = wildcard::known_folder(pattern);
        let (mut files, mut territories) = (Vec::new(), self.territories(from, known));
        territories.sort();
        territories.dedup();
        for territory in territories {
            let folder = match (known.starts_with(&territory), territory.starts_with(known)) {
                (true, _) => known,
                (_, true) => &territory,
                _ => continue,
            };
            files.extend(self.files_in(folder, pattern).iter().cloned());
        }
        files.sort();
        files.dedup();
        files.into_iter().map(Target::File).collect()
    }

    fn files_in(&self, folder: &Path, pattern: &str) -> Rc<[PathBuf]> {
        let is_beside = |inner: &Path| {
            folder == self.selection.root && inner.parent() == Some(folder) && is_side_folder(paths::name(inner))
        };
        // The runtime's library is not to be displaced by Ruby's own copy on a guess.
        let is_built_in = |file: &Path| {
            let mut names = self.supplied().iter().filter_map(|library| file.strip_prefix(&library.folder).ok());
            names.any(|name| self.built_in(&paths::text(name)).is_some())
        };
        let find = || {
            let mut walks = self.walks.borrow_mut();
            let walk = walks.entry(folder.to_owned()).or_insert_with(|| {
                self.disk.walk(folder, &|inner| is_own_folder(inner, self.disk) && !is_beside(inner)).files.into()
            });
            let named = walk.iter().filter(|file| file.to_str().is_some() && wildcard::could_name(pattern, file));
            named.filter(|file| !is_built_in(file)).cloned().collect()
        };
        self.guesses.borrow_mut().entry((folder.to_owned(), pattern.to_owned())).or_insert_with(find).clone()
    }

    /// `known` is the folder that the name is sure to be in.
    fn territories(&self, from: Option<&SourceFile>, known: &Path) -> Vec<PathBuf> {
        let root = &self.selection.root;
        match from.and_then(|file| Some((file, file.library.as_ref()?))) {
            // Ruby's own folder holds unrelated libraries: `csv.rb` is kin only to `csv/`.
            Some((file, library)) if library.origin == Origin::Ruby => {
                let inner = paths::relative(&library.folder, file.path());
                vec![library.folder.join(built_in::bare(inner.split('/').next().unwrap_or("")))]
            }
            Some((_, library)) if root.starts_with(&library.folder) => Vec::new(),
            Some((_, library)) => vec![library.folder.clone()],
            None => {
                let load_path = self.load_path.iter().filter(|folder| wildcard::is_exact(folder)).map(PathBuf::from);
                let own = load_path.chain(from.map(|file| paths::folder_of(file.path()).to_owned()));
                let mut folders: Vec<_> = own.filter(|folder| folder.starts_with(root)).collect();
                // Outside the project, the name has to say more than the load path does.
                let is_pointed_at = known.is_absolute()
                    && (known.starts_with(root) || !(root.starts_with(known) || self.is_on_own_load_path(known)));
                folders.extend(is_pointed_at.then(|| known.to_owned()));
                folders.extend(looks_like_project(root, self.disk).then(|| root.clone()));
                folders
            }
        }
    }
}
