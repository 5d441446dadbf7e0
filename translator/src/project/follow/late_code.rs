//! Signs that a suite runs Ruby which no `require` leads to: in strings, written files and children.

use std::path::PathBuf;

use super::{Reached, Target};
use crate::paths;
use crate::project::SourceFile;
use crate::project::facts::{Method, required_in};
use crate::project::selection::{is_own_folder, looks_like_project};

impl Reached<'_> {
    /// Whether the project may run Ruby that was not converted: a string, or a file that a test writes.
    pub(super) fn runs_strings(&self) -> bool {
        let evaluates = |file: &SourceFile| file.library.is_none() && !file.facts.evaluations.is_empty();
        self.files.iter().any(evaluates) || self.loads_unknown_files() || self.starts_ruby()
    }

    /// As a loader of settings does, or a test of one.
    pub(super) fn loads_unknown_files(&self) -> bool {
        let mut requests = self.live_files().filter(|file| file.library.is_none()).flat_map(|it| &it.facts.requests);
        requests.any(|request| request.method == Method::Load && request.within.is_some())
    }

    /// The runtime's features that the project's unconverted files need, if the suite may read and run them.
    pub(super) fn features_of_other_files(&self) -> Vec<&'static str> {
        let runs_what_it_reads = |file: &SourceFile| {
            file.library.is_none() && !file.facts.evaluations.is_empty() && file.facts.words.contains("read")
        };
        let may_run = self.live_files().any(runs_what_it_reads) || self.loads_unknown_files() || self.starts_ruby();
        let root = &self.selection.root;
        if !may_run || !looks_like_project(root, self.disk) {
            return Vec::new();
        }
        let mut others = self.disk.walk(root, &|folder| is_own_folder(folder, self.disk)).files;
        others.retain(|path| self.by_path.get(path).is_none_or(|&index| self.causes[index].is_none()));
        let mut features = Vec::new();
        for source in others.iter().filter_map(|path| self.disk.read(path).ok()) {
            for name in required_in(&String::from_utf8_lossy(&source)) {
                if let Some(Target::BuiltIn(_, needed)) = self.resolver.built_in(name) {
                    features.extend(needed);
                }
            }
        }
        features
    }

    /// Whether the suite may start Ruby as a child process, which is the runtime with its evaluator.
    pub(super) fn starts_ruby(&self) -> bool {
        self.live_files().any(|file| {
            ["RbConfig.ruby", "Gem.ruby", "FileUtils::RUBY"].iter().any(|name| file.facts.mentions(name))
                || ["ruby_install_name", "RUBY_INSTALL_NAME"].iter().any(|word| file.facts.words.contains(*word))
        }) || self.runs_ruby_from_the_path()
    }

    /// The project's executables that are written in Ruby, if the suite may run them.
    pub(super) fn scripts(&self) -> Vec<PathBuf> {
        if !self.starts_ruby() {
            return Vec::new();
        }
        let listings = ["bin", "exe"].map(|name| self.disk.files_ending(&self.selection.root.join(name), ""));
        let is_ruby = |path: &PathBuf| {
            let text = String::from_utf8_lossy(&self.disk.read(path).unwrap_or_default()).into_owned();
            text.lines().next().is_some_and(|line| line.starts_with("#!") && line.contains("ruby"))
        };
        // Bundler's template for a gem has these for its author.
        let is_product = |path: &PathBuf| !matches!(paths::name(path), "console" | "setup");
        listings.into_iter().flatten().filter(is_product).filter(is_ruby).collect()
    }

    /// Whether a command of the project may be a bare `ruby`, or a script that finds one by `env`.
    pub(super) fn runs_ruby_from_the_path(&self) -> bool {
        let starters = ["`", "system", "popen", "popen3", "capture2", "capture2e", "capture3", "spawn"];
        self.live_files().filter(|file| file.library.is_none()).any(|file| {
            file.facts.names_ruby_program && starters.iter().any(|starter| file.facts.words.contains(*starter))
        })
    }
}
