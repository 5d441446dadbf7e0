//! Turns what was reached into the project to convert.

use std::collections::{BTreeMap, BTreeSet};

use super::{Edge, Reached, Target};
use crate::project::{
    Library, Origin, Project, RubyVersion, SourceFile, TestUnitVersion, frameworks, left_out, problems, unsupported,
};

impl Reached<'_> {
    pub fn into_project(mut self, test_unit: Option<TestUnitVersion>) -> Project {
        let test_unit = test_unit.or_else(|| self.test_unit_of_gem()).unwrap_or(TestUnitVersion::usual_for(self.ruby));
        let (left_out, gems) = (left_out::find(&self), self.gems());
        let mut diagnostics = problems::find(&self, &left_out, &gems.present);
        diagnostics.extend(frameworks::objection(&self));
        diagnostics.append(&mut self.notes);
        let gaps = unsupported::uses(&self);
        let mut built_ins = BTreeMap::new();
        for edge in self.live_edges() {
            if let Target::BuiltIn(name, _) = &edge.target {
                built_ins.entry((*name).to_owned()).or_insert_with(|| self.place(edge));
            }
        }
        let brought = self.live_edges().filter(|edge| matches!(edge.target, Target::File(_) | Target::BuiltIn(..)));
        let companions = brought.filter_map(|edge| Some((edge.brought_by.clone()?, edge.name.clone()))).collect();
        let mut features = self.features();
        features.extend(&left_out.features);
        let libraries = self.libraries();
        let is_ruby_on_path =
            self.runs_ruby_from_the_path() && self.resolver.at_hand.installed().version != Some(self.ruby);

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
        let (selection, ruby, files) = (self.selection.clone(), self.ruby, self.files);
        Project {
            selection,
            ruby,
            test_unit,
            files,
            libraries,
            built_ins,
            companions,
            features,
            left_out,
            gems,
            is_ruby_on_path,
            diagnostics,
            gaps,
        }
    }

    fn features(&self) -> BTreeSet<&'static str> {
        let mut features = BTreeSet::from_iter(self.ruby.runtime_feature());
        for edge in self.live_edges() {
            match &edge.target {
                Target::BuiltIn(_, needed) => features.extend(needed),
                Target::Deferred(path) if !self.is_dormant(edge) => features.extend(self.features_to_interpret(path)),
                _ => {}
            }
        }
        features.extend(self.features_of_other_files());
        if self.ruby.has(tu2rs_syntax::version::before(RubyVersion::V2_0)) && features.contains("yaml") {
            // Syck, which Ruby 1.9 can switch to at any time, loads `date`.
            features.extend(["ruby18", "date"]);
        }
        // Test::Unit reads its settings from this file.
        let folders = [&self.selection.root, &self.selection.working_folder];
        if folders.iter().any(|folder| self.disk.has_file(&folder.join("test-unit.yml"))) {
            features.insert("yaml");
        }
        // A gemspec is read from the disk.
        let needs_evaluator =
            |file: &SourceFile| file.library.is_none() && file.facts.mentions("Gem::Specification.load");
        features.extend(self.live_files().any(needs_evaluator).then_some("eval"));
        features.extend((self.starts_ruby() || self.loads_unknown_files()).then_some("eval"));
        features
    }

    /// Those that converted or deferred files come from, in the order in which Ruby searches them.
    fn libraries(&self) -> Vec<Library> {
        let deferred = self.live_edges().filter_map(|edge| match &edge.target {
            Target::Deferred(path) => Some(self.closure(self.by_path[path], &|_| true)),
            _ => None,
        });
        let mut files: Vec<_> = self.live_files().chain(deferred.flatten().map(|index| &self.files[index])).collect();
        files.sort_by_key(|file| file.path());
        let mut libraries: Vec<Library> = Vec::new();
        for library in files.into_iter().filter_map(|file| file.library.as_ref()) {
            if !libraries.contains(library) {
                libraries.push(library.clone());
            }
        }
        if self.starts_ruby() {
            let supply = self.resolver.supply();
            let standard = supply.libraries.iter().filter(|it| supply.is_standard(it) && !libraries.contains(it));
            libraries.extend(standard.cloned().collect::<Vec<_>>());
        }
        libraries.sort_by_key(|library| match library.origin {
            Origin::Include | Origin::Path => (library.origin, None),
            _ => (Origin::Ruby, self.resolver.supplied().iter().position(|known| known == library)),
        });
        libraries
    }
}
