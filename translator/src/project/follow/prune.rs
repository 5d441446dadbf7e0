//! Leaves out the libraries that could not work, and large ones that the suite is unlikely to load.
//!
//! `irb` cannot load without `ripper`, which is written in C, so a stand-in takes the place of all
//! of it. `open-uri` can load `net/http`, which is many times the code of a small gem, all of it
//! waiting for rustc, so that is deferred: it is interpreted if it is ever required.

use std::collections::BTreeSet;
use std::path::Path;

use super::{Edge, Reached, Target};
use crate::project::facts::Likelihood;
use crate::project::{SourceFile, built_in};

/// How many files a library may add and still be converted just in case: if it is unlikely to load,
/// and if it loads only when a method of the code under test is called.
const SMALL: usize = 12;
const MEDIUM: usize = 40;

impl Reached<'_> {
    pub(super) fn prune(&mut self) {
        let native = |(number, edge): (usize, &Edge)| Some((number, self.extension_behind(edge)?));
        let cuts: Vec<_> = self.edges.iter().enumerate().filter_map(native).collect();
        for (number, extension) in cuts {
            self.edges[number].target = extension;
        }
        self.weigh();

        let allowances =
            self.edges.iter().enumerate().filter_map(|(number, edge)| Some((number, self.allowance(edge)?)));
        let lazy: Vec<_> = allowances.collect();
        for &(number, _) in &lazy {
            if let Target::File(path) = &self.edges[number].target {
                self.edges[number].target = Target::Deferred(path.clone());
            }
        }
        loop {
            self.weigh();
            let restored = |&(number, allowance): &(usize, usize)| {
                let edge = &self.edges[number];
                let Target::Deferred(path) = &edge.target else { return None };
                edge.from.and_then(|(from, _)| self.causes[from])?;
                let files = self.closure(self.by_path[path], &|edge| matches!(edge.target, Target::File(_)));
                let added = files.iter().filter(|file| self.causes[**file].is_none()).count();
                (added <= allowance).then(|| (number, Target::File(path.clone())))
            };
            let restored: Vec<_> = lazy.iter().filter_map(restored).collect();
            if restored.is_empty() {
                return;
            }
            restored.into_iter().for_each(|(number, target)| self.edges[number].target = target);
        }
    }

    /// `file`, and all that it leads to through the edges that `follows` accepts.
    pub(super) fn closure(&self, file: usize, follows: &dyn Fn(&Edge) -> bool) -> BTreeSet<usize> {
        let (mut seen, mut waiting) = (BTreeSet::from([file]), vec![file]);
        while let Some(file) = waiting.pop() {
            for edge in self.edges_from(file).iter().filter(|edge| follows(edge)) {
                if let Target::File(path) | Target::Deferred(path) = &edge.target {
                    waiting.extend(Some(self.by_path[path]).filter(|next| seen.insert(*next)));
                }
            }
        }
        seen
    }

    /// The edges are in the order of the files that they come from.
    fn edges_from(&self, file: usize) -> &[Edge] {
        let start_of = |file| self.edges.partition_point(|edge| edge.from.is_none_or(|(from, _)| from < file));
        &self.edges[start_of(file)..start_of(file + 1)]
    }

    /// The file of another library that `edge` loads by its plain name.
    fn library_entered(&self, edge: &Edge) -> Option<usize> {
        let Target::File(path) = &edge.target else { return None };
        let index = self.by_path[path];
        let library = self.files[index].library.as_ref()?;
        let name_of = |file: &SourceFile| file.library.as_ref().map(|library| file.library_name(library));
        let is_plain = library.folder.join(format!("{}.rb", edge.name.trim_end_matches(".rb"))) == *path;
        (is_plain && edge.from.and_then(|(from, _)| name_of(&self.files[from])) != name_of(&self.files[index]))
            .then_some(index)
    }

    /// The C extension without which the library that `edge` enters is of no use. A gem that only
    /// uses another's extension is converted, with a stand-in for that.
    fn extension_behind(&self, edge: &Edge) -> Option<Target> {
        let file = self.library_entered(edge)?;
        let is_rubys = self.files[file].is_installed()
            && self.files[file].library.as_ref().is_some_and(|library| self.resolver.supply().is_standard(library));
        let is_at_load = |inner: &Edge| inner.within.is_none() && inner.likelihood == Likelihood::Certain;
        let loaded = self.closure(file, &is_at_load);
        let is_essential = |inner: &&Edge| {
            let is_own =
                built_in::family(&inner.name) == built_in::family(&edge.name) || inner.name.starts_with(['/', '.']);
            let is_whole = built_in::bare(&inner.name) == built_in::bare(&edge.name) && is_rubys;
            let is_needed = !inner.optional && inner.within.is_none() && (is_own || (is_rubys && is_at_load(inner)));
            matches!(inner.target, Target::CExtension(_) | Target::Absent) && (is_whole || is_needed)
        };
        Some(loaded.into_iter().flat_map(|file| self.edges_from(file)).find(is_essential)?.target.clone())
    }

    /// The most files that `edge` may add, unless it is likely enough to bring any number.
    fn allowance(&self, edge: &Edge) -> Option<usize> {
        let (from, _) = edge.from.filter(|_| self.library_entered(edge).is_some())?;
        let file = &self.files[from];
        match (self.likelihoods[from] == Likelihood::Guessed, file.is_installed()) {
            _ if edge.is_quoted => Some(0),
            (true, true) => Some(0),
            (true, false) => Some(SMALL),
            (false, is_installed) if (is_installed && edge.within.is_some()) || self.is_dormant(edge) => Some(SMALL),
            _ => (edge.within.is_some() && !self.is_test_file(file)).then_some(MEDIUM),
        }
    }

    /// Whether `edge` is in a method whose name nothing around it mentions.
    pub fn is_dormant(&self, edge: &Edge) -> bool {
        let (Some((from, _)), Some(method)) = (edge.from, edge.within) else { return false };
        let is_hook = ["test", "setup", "teardown", "startup", "initialize", "include", "inherited", "extend", "to_"]
            .iter()
            .any(|start| method.starts_with(start))
            || method.ends_with("_missing");
        let mut near =
            self.files.iter().filter(|file| !file.is_installed() || file.library == self.files[from].library);
        !is_hook && !near.any(|file| file.facts.words.contains(method))
    }

    pub(super) fn features_to_interpret(&self, path: &Path) -> Vec<&'static str> {
        let files = self.closure(self.by_path[path], &|edge| matches!(edge.target, Target::File(_)));
        let needed = files.into_iter().flat_map(|file| self.edges_from(file)).flat_map(|edge| match &edge.target {
            Target::BuiltIn(_, features) => features.clone(),
            _ => Vec::new(),
        });
        needed.chain(["eval"]).collect()
    }
}
