//! What differs between the versions of Test::Unit. Code asks for a difference by its name, or for
//! a message by its name in [`Wording`], and never for a version.

mod differences;
mod wording;

use differences::Differences;
use std::cell::Cell;
use std::ops::Deref;
use tu2rs_object::Global;
pub use wording::Wording;

/// The releases that differences are dated by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Release {
    /// The Test::Unit that came with Ruby 1.8.
    V1_8,
    V2_2,
    V3_5,
    V3_6,
    V3_7,
}

/// A version of Test::Unit.
pub struct Profile {
    /// As `--test-unit` takes it.
    pub name: &'static str,
    pub(crate) version: &'static str,
    /// Ruby 1.9's is another framework, with none of the differences below: see `layer`.
    pub(crate) is_layer_over_minitest: bool,
    differences: Differences,
    wording: &'static Wording,
    /// The levels of `--verbose`, quietest first.
    pub(crate) output_levels: &'static [&'static str],
    /// The names that `--runner` takes, with their classes.
    pub(crate) runners: &'static [(&'static str, &'static str)],
    /// The collector for the classes that are loaded, and that for folders.
    pub(crate) collectors: [&'static str; 2],
    /// What loading the framework also loads, as constants and their libraries.
    pub(crate) side_effects: &'static [(&'static str, &'static str)],
}

const CONSOLE: (&str, &str) = ("console", "UI::Console::TestRunner");
const EMACS: (&str, &str) = ("emacs", "UI::Emacs::TestRunner");

const V1_8: Profile = Profile {
    name: "1.8",
    version: "1.2.3",
    is_layer_over_minitest: false,
    differences: Differences::of(Release::V1_8),
    wording: &wording::OF_1_8,
    output_levels: &["silent", "progress", "normal", "verbose"],
    runners: &[CONSOLE],
    collectors: ["objectspace", "dir"],
    side_effects: &[("OptionParser", "optparse")],
};

const V1_9: Profile = Profile { name: "1.9", version: "2.5.1", is_layer_over_minitest: true, ..V1_8 };

const V2_2: Profile = Profile {
    name: "2.2",
    version: "2.2.0",
    differences: Differences::of(Release::V2_2),
    wording: &wording::OF_2,
    runners: &[CONSOLE, EMACS, ("tap", "UI::Tap::TestRunner")],
    collectors: ["descendant", "load"],
    ..V1_8
};

const V3_5: Profile = Profile {
    name: "3.5",
    version: "3.5.7",
    differences: Differences::of(Release::V3_5),
    wording: &wording::OF_3,
    output_levels: &["silent", "progress", "important-only", "normal", "verbose"],
    runners: &[CONSOLE, EMACS, ("xml", "UI::XML::TestRunner")],
    ..V2_2
};

const V3_6: Profile = Profile {
    name: "3.6",
    version: "3.6.7",
    differences: Differences::of(Release::V3_6),
    side_effects: &[("OptionParser", "optparse"), ("Pathname", "pathname"), ("Etc", "etc")],
    ..V3_5
};

const V3_7: Profile = Profile { name: "3.7", version: "3.7.8", differences: Differences::of(Release::V3_7), ..V3_6 };

static CHOSEN: Global<Cell<&'static Profile>> = Global::new(|| Cell::new(&V3_5));

impl Profile {
    pub const ALL: [&'static Profile; 6] = [&V1_8, &V1_9, &V2_2, &V3_5, &V3_6, &V3_7];

    pub fn named(name: &str) -> Option<&'static Profile> {
        Self::ALL.into_iter().find(|profile| profile.name == name)
    }

    pub(crate) fn choose(&'static self) {
        CHOSEN.set(self);
    }
}

impl Deref for Profile {
    type Target = Differences;

    fn deref(&self) -> &Differences {
        &self.differences
    }
}

pub fn profile() -> &'static Profile {
    CHOSEN.get()
}

pub fn wording() -> &'static Wording {
    profile().wording
}
