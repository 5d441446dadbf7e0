//! Takes a library from Ruby's own source where the runtime's copy of it would not do.

use super::{Reached, Target};
use crate::diagnostic::Diagnostic;
use crate::project::facts::Likelihood;
use crate::project::{SourceFile, built_in, lacking, standard};

impl Reached<'_> {
    /// Says whether any more were taken.
    pub(super) fn take_real_sources(&mut self) -> bool {
        let is_in_use = |library: &str| {
            let mut targets = self.live_edges().map(|edge| &edge.target);
            targets.any(|target| matches!(target, Target::BuiltIn(name, _) if built_in::family(name) == library))
        };
        let mut taken = Vec::new();
        for (library, classes) in standard::written_in_ruby(self.ruby) {
            if self.resolver.taken_from_source.contains(library) || !is_in_use(library) {
                continue;
            }
            let files = self.files.iter().zip(&self.likelihoods).filter(|(_, it)| **it > Likelihood::Guessed);
            let reason = files.into_iter().find_map(|(file, _)| self.reach_inside(file, classes));
            if let Some(reason) = reason.filter(|_| self.resolver.source_of(library).is_some()) {
                taken.push((library, format!("converting Ruby's own {library}.rb, because {reason}")));
            }
        }
        self.notes.extend(taken.iter().map(|(_, note)| Diagnostic::note(note)));
        self.resolver.taken_from_source.extend(taken.iter().map(|(library, _)| *library));
        !taken.is_empty()
    }

    /// How `file` reopens one of these classes, or uses a part of it that the runtime may lack.
    fn reach_inside(&self, file: &SourceFile, classes: &[&str]) -> Option<String> {
        let is_inside = |name: &str| classes.contains(&name.split([':', '.']).next().unwrap_or(name));
        let reopened = file.facts.classes.iter().find(|class| is_inside(&class.name));
        let reopened = reopened.map(|class| (class.line, format!("reopens {}", class.name)));
        let used = || {
            let mut mentions = file.facts.mentions.iter().filter(|mention| is_inside(mention.name));
            let mention = mentions.find(|mention| {
                let is_evaluated =
                    [".class_eval", ".module_eval", ".prepend"].iter().any(|it| mention.name.ends_with(it));
                // Only Ruby 3.1's libraries have a table of what the runtime lacks.
                let is_unchecked = self.selection.stdlib.is_some() && mention.name.contains("::");
                is_evaluated || is_unchecked || lacking::find(mention.name, |_| true).is_some()
            });
            mention.map(|mention| (mention.line, format!("uses {}", mention.name)))
        };
        let (line, deed) = reopened.or_else(used)?;
        Some(format!("{} {deed}", file.place(self.selection, line)))
    }
}
