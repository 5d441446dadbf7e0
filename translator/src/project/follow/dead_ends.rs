//! Leaves out installed libraries that a suite only might load, and that could not work if it did.
//!
//! `open-uri` can load `net/http`, which can load `openssl`: many times the code of a small gem,
//! and all of it waiting for rustc. Requiring what was cut is a gap, as going on would have been.

use std::collections::{BTreeSet, HashMap};

use super::{Edge, Reached, Target};
use crate::project::facts::Likelihood;
use crate::project::{Origin, SourceFile};

/// The runtime's `socket` has the constants, and none of these.
const CONNECTIONS: [&str; 5] = ["TCPSocket", "TCPServer", "UDPSocket", "UNIXSocket", "Socket.tcp"];

impl Reached<'_> {
    pub(super) fn cut_dead_ends(&mut self) {
        let mut sure: HashMap<usize, Vec<&Target>> = HashMap::new();
        for edge in self.edges.iter().filter(|edge| edge.likelihood == Likelihood::Certain) {
            edge.from.inspect(|(from, _)| sure.entry(*from).or_default().push(&edge.target));
        }
        let dead_end = |(number, edge): (usize, &Edge)| {
            let file = self.library_entered_lazily(edge)?;
            Some((number, file, self.obstacle(file, &sure, self.is_from_project(edge))?))
        };
        let mut cuts: Vec<_> = self.edges.iter().enumerate().filter_map(dead_end).collect();
        for (number, _, obstacle) in &mut cuts {
            std::mem::swap(&mut self.edges[*number].target, obstacle);
        }
        // A file that is converted for another reason may as well be found.
        self.weigh();
        for (number, file, target) in cuts {
            if self.causes[file].is_some() {
                self.edges[number].target = target;
            }
        }
    }

    /// The file of another, installed library that `edge` may load by its plain name.
    fn library_entered_lazily(&self, edge: &Edge) -> Option<usize> {
        let (Target::File(path), Some((from, _))) = (&edge.target, edge.from) else {
            return None;
        };
        let index = self.by_path[path];
        let library =
            self.files[index].library.as_ref().filter(|it| matches!(it.origin, Origin::Ruby | Origin::Gem))?;
        let name_of = |file: &SourceFile| file.library.as_ref().map(|library| file.library_name(library));
        let is_plain = library.folder.join(format!("{}.rb", edge.name.trim_end_matches(".rb"))) == *path;
        (edge.likelihood < Likelihood::Certain && is_plain && name_of(&self.files[from]) != name_of(&self.files[index]))
            .then_some(index)
    }

    /// What stops `file`, among all that it is sure to load. A project may want a networking
    /// library for its classes, with the connection stubbed.
    fn obstacle(&self, file: usize, sure: &HashMap<usize, Vec<&Target>>, is_for_project: bool) -> Option<Target> {
        let (mut seen, mut waiting) = (BTreeSet::from([file]), vec![file]);
        while let Some(file) = waiting.pop() {
            for &target in sure.get(&file).into_iter().flatten() {
                match target {
                    Target::CExtension(_) => return Some(target.clone()),
                    Target::File(path) if seen.insert(self.by_path[path]) => waiting.push(self.by_path[path]),
                    _ => {}
                }
            }
        }
        let mut mentions = seen.iter().flat_map(|&file| &self.files[file].facts.mentions);
        (!is_for_project && mentions.any(|(name, _)| CONNECTIONS.contains(name))).then_some(Target::Networking)
    }
}
