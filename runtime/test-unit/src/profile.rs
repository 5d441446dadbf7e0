//! The table of what differs between the versions of Test::Unit.

use std::cell::Cell;
use tu2rs_object::Global;

/// Decides which methods exist and how messages are worded.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Generation {
    /// The Test::Unit that came with Ruby 1.8.
    Classic,
    /// test-unit 2: fixtures, attributes, omissions and colour.
    Early,
    /// test-unit 3: data, nested cases, cleanup and source snippets.
    Modern,
}

/// A version of Test::Unit.
pub struct Profile {
    /// As `--test-unit` takes it.
    pub name: &'static str,
    pub(crate) version: &'static str,
    pub(crate) generation: Generation,
    /// A subclass runs its superclass's tests again.
    pub(crate) reruns_inherited_tests: bool,
    /// A subclass's suite runs inside its superclass's, and inherits its test order.
    pub(crate) nests_suites: bool,
    /// A test runs if any filter accepts it, and not only if none refuses.
    pub(crate) filters_are_alternatives: bool,
    /// A suite lets go of each test once that has run.
    pub(crate) suites_drop_tests: bool,
    /// `shutdown` and the closing report still come after `exit` or an interrupt.
    pub(crate) always_shuts_down: bool,
    /// Events have a second form that carries the test or suite, and the console listens to that.
    pub(crate) events_carry_objects: bool,
    /// Progress is a spinner on a terminal and nothing in a pipe, and can be chosen.
    pub(crate) has_progress_styles: bool,
    /// The console shows an error's causes, and annotates faults on GitHub Actions.
    pub(crate) reports_causes: bool,
    pub(crate) has_parallel_option: bool,
    /// The levels of `--verbose`, quietest first.
    pub(crate) output_levels: &'static [&'static str],
    /// What loading the framework also loads, as constants and their libraries.
    pub(crate) side_effects: &'static [(&'static str, &'static str)],
}

const V1_8: Profile = Profile {
    name: "1.8",
    version: "1.2.3",
    generation: Generation::Classic,
    reruns_inherited_tests: true,
    nests_suites: false,
    filters_are_alternatives: true,
    suites_drop_tests: false,
    always_shuts_down: false,
    events_carry_objects: false,
    has_progress_styles: false,
    reports_causes: false,
    has_parallel_option: false,
    output_levels: &["silent", "progress", "normal", "verbose"],
    side_effects: &[("OptionParser", "optparse")],
};

const V2_2: Profile = Profile {
    name: "2.2",
    version: "2.2.0",
    generation: Generation::Early,
    reruns_inherited_tests: false,
    filters_are_alternatives: false,
    suites_drop_tests: true,
    ..V1_8
};

const V3_5: Profile = Profile {
    name: "3.5",
    version: "3.5.7",
    generation: Generation::Modern,
    nests_suites: true,
    always_shuts_down: true,
    events_carry_objects: true,
    output_levels: &["silent", "progress", "important-only", "normal", "verbose"],
    ..V2_2
};

const V3_6: Profile = Profile {
    name: "3.6",
    version: "3.6.7",
    suites_drop_tests: false,
    has_progress_styles: true,
    reports_causes: true,
    has_parallel_option: true,
    side_effects: &[("OptionParser", "optparse"), ("Pathname", "pathname"), ("Etc", "etc")],
    ..V3_5
};

static CHOSEN: Global<Cell<&'static Profile>> = Global::new(|| Cell::new(&V3_5));

impl Profile {
    /// The profile `1.8`, `2.2`, `3.5` or `3.6`.
    pub fn named(name: &str) -> Option<&'static Profile> {
        [&V1_8, &V2_2, &V3_5, &V3_6].into_iter().find(|profile| profile.name == name)
    }

    pub(crate) fn choose(&'static self) {
        CHOSEN.set(self);
    }
}

pub fn profile() -> &'static Profile {
    CHOSEN.get()
}

pub fn is_classic() -> bool {
    profile().generation == Generation::Classic
}

pub fn is_modern() -> bool {
    profile().generation == Generation::Modern
}

/// The one of `[classic, early, modern]` that applies.
pub fn by_generation<T: Copy>(choices: [T; 3]) -> T {
    choices[profile().generation as usize]
}
