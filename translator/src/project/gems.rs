//! What the runtime's RubyGems and Bundler are told: the gems that the suite names, and what
//! `Bundler.require` loads.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::declared::Dependency;
use super::facts::Likelihood;
use super::facts::Method;
use super::follow::{Reached, Target};
use super::installed::Gem;
use super::{RubyVersion, TestUnitVersion, supply};

#[derive(Default)]
pub struct Gems {
    pub present: Vec<Gem>,
    /// Each group of the Gemfile, with a name that is required for it.
    pub bundle: Vec<(String, String)>,
}

impl Reached<'_> {
    /// The names that `Bundler.require` tries for a gem, if they can be found.
    pub(super) fn files_of_gem(&self, gem: &Dependency) -> Vec<String> {
        // These two start the tests, and are no part of them.
        let usual = || self.main_file_of(&gem.name).filter(|_| !matches!(&*gem.name, "bundler" | "rake"));
        let names = gem.requires.clone().unwrap_or_else(|| Vec::from_iter(usual()));
        names.into_iter().filter(|name| self.can_require(name)).collect()
    }

    pub(super) fn main_file_of(&self, gem: &str) -> Option<String> {
        [gem.to_owned(), gem.replace('-', "/")].into_iter().find(|name| self.can_require(name))
    }

    fn can_require(&self, name: &str) -> bool {
        !matches!(self.resolver.exact(Method::Require, name, None)[..], [Target::Missing | Target::NotInThisRuby])
    }

    /// Whether a folder given with `-I` has this file at its top. A copy that some library keeps for
    /// when the gem is missing does not count.
    fn is_included(&self, name: &str) -> bool {
        self.included_folders().any(|folder| self.disk.has_file(&folder.join(format!("{name}.rb"))))
    }

    fn included_folders(&self) -> impl Iterator<Item = PathBuf> {
        let folders = self.selection.load_path.iter().map(|folder| self.selection.absolute(folder));
        folders.filter(|folder| !folder.starts_with(&self.selection.root))
    }

    /// The gems of `-I` and of the project, then the installed ones.
    fn known_gems(&self) -> impl Iterator<Item = Gem> {
        let selection = self.selection;
        let own = self.declared.gem.iter().map(|spec| Gem {
            name: spec.name.clone(),
            version: spec.version.clone().unwrap_or_default(),
            folder: selection.root.clone(),
        });
        // The gems of another Ruby are not this one's, unless nothing else would do.
        let installed = self.resolver.supply().gems.iter().filter(|gem| {
            self.resolver.at_hand.installed().version == Some(self.ruby) || self.insists_on_gem(&gem.name)
        });
        self.included_folders()
            .map(|lib| supply::gem_at(&lib, self.ruby, self.disk))
            .chain(own)
            .chain(installed.cloned())
    }

    /// Whether the project declares the gem, or asks for it with no `rescue`.
    pub(super) fn insists_on_gem(&self, name: &str) -> bool {
        let mut calls = self.live_files().flat_map(|file| &file.facts.gems);
        self.declared.dependencies().any(|it| it == name) || calls.any(|gem| gem.name == name && !gem.optional)
    }

    /// The gems that the project declares and that are nowhere to be found.
    pub(super) fn missing_gems(&self) -> Vec<&str> {
        let known: Vec<_> = self.known_gems().map(|gem| gem.name).collect();
        let is_missing = |name: &&str| known.iter().all(|it| it != name) && self.main_file_of(name).is_none();
        let mut names: Vec<_> = self.declared.dependencies().filter(is_missing).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub(super) fn gems(&self) -> Gems {
        let mut mentions = self.live_files().flat_map(|file| &file.facts.mentions);
        let asks = |name: &str| {
            matches!(name, "gem" | "Gem.loaded_specs" | "Gem.available?" | "Gem.source_index" | "Bundler.require")
                || name.starts_with("Gem::Specification.")
        };
        if !mentions.any(|mention| asks(mention.name)) {
            return Gems::default();
        }
        let is_named = |name: &str| self.live_files().any(|file| file.facts.words.contains(name));
        let mut present = BTreeMap::new();
        for gem in self.known_gems().filter(|gem| is_named(&gem.name)) {
            present.entry(gem.name.clone()).or_insert(gem);
        }
        // The runtime stands in for some gems, in whatever version, and a folder may not tell its gem's name.
        for call in self.live_files().flat_map(|file| &file.facts.gems) {
            // GitHub's gem server put the owner's name first, as in `thoughtbot-shoulda`.
            let unowned = || Some(call.name.split_once('-')?.1.to_owned()).filter(|name| self.is_included(name));
            let Some(name) = self.main_file_of(&call.name).or_else(unowned) else { continue };
            let is_supplied = match self.resolver.exact(Method::Require, &name, None).first() {
                Some(Target::BuiltIn(..)) => !call.optional || self.ruby > RubyVersion::V1_9,
                Some(Target::File(path))
                    if present.contains_key(&call.name) || path.starts_with(&self.selection.root) =>
                {
                    false
                }
                _ => !call.optional || self.is_included(&name),
            };
            if is_supplied {
                let gem = Gem { name: call.name.clone(), version: String::new(), folder: self.selection.root.clone() };
                present.insert(call.name.clone(), gem);
            }
        }
        let uses_bundle = self.live_files().any(|file| !file.facts.bundles.is_empty());
        let bundle = self.declared.bundle.iter().filter(|_| uses_bundle).flat_map(|gem| {
            let names = self.files_of_gem(gem);
            gem.groups.iter().flat_map(move |group| names.clone().into_iter().map(|name| (group.clone(), name)))
        });
        Gems { present: present.into_values().collect(), bundle: bundle.collect() }
    }

    /// The Test::Unit of the gem that the project uses, if it uses one.
    pub(super) fn test_unit_of_gem(&self) -> Option<TestUnitVersion> {
        let included = self.selection.test_unit_gem.as_ref().map(|lib| {
            let source = self.disk.read(&lib.join("test/unit/version.rb")).unwrap_or_default();
            let source = String::from_utf8_lossy(&source);
            let line = source.lines().find(|line| line.contains("VERSION"));
            line.and_then(|line| line.split(['"', '\'']).nth(1)).unwrap_or("").to_owned()
        });
        let version = included.as_deref().or_else(|| self.declared.locked_version("test-unit"));
        let asks_by_name = || self.live_edges().any(|edge| edge.name == "test-unit" && !edge.optional);
        // An old Ruby takes a gem over its own Test::Unit only if the suite or Bundler activates it.
        let is_activated = || {
            let mut calls = self.live_files().flat_map(|file| &file.facts.gems);
            let is_bundled = self.declared.bundle.iter().any(|gem| gem.name == "test-unit");
            is_bundled
                || calls.any(|gem| gem.name == "test-unit" && !gem.optional && gem.likelihood > Likelihood::Possible)
                || asks_by_name()
        };
        let number: Vec<u32> = version.unwrap_or("").split('.').map_while(|part| part.parse().ok()).collect();
        let name = match number[..] {
            [1, ..] => "1.8",
            [2, ..=3, ..] => "2.2",
            [3, 6, ..] => "3.6",
            [3, minor, ..] if minor >= 7 => "3.7",
            [_, ..] => "3.5",
            [] if self.ruby > RubyVersion::V2_1 || !(version.is_some() || is_activated()) => return None,
            [] if self.ruby == RubyVersion::V1_8 => "2.2",
            [] => "3.5",
        };
        clap::ValueEnum::from_str(name, false).ok()
    }
}
