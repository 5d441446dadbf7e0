//! The Rust type of a parameter or result, described so that `tu2rs export` can write values of it.

use crate::json;
use std::any::type_name;

#[derive(Default)]
pub struct Kind {
    /// A type or type constructor of the standard library, or how a type of the user's is bound.
    pub(crate) name: &'static str,
    pub(crate) of: Vec<Kind>,
    /// A type of the user's, as its macro spells it, or the length of an array.
    pub(crate) spelling: &'static str,
    /// Its full path, which starts with its crate.
    path: &'static str,
    /// Its variants with their symbols, or its patterns with their exception classes.
    arms: &'static [(&'static str, &'static str)],
    is_debug: bool,
}

impl Kind {
    pub(crate) fn new(name: &'static str, of: Vec<Self>) -> Self {
        Self { name, of, ..Self::default() }
    }

    pub(crate) fn plain(name: &'static str) -> Self {
        Self::new(name, Vec::new())
    }

    /// `name` is `object`, `symbols` or `raises`.
    pub fn bound<T>(name: &'static str, spelling: &'static str, arms: &'static [(&'static str, &'static str)]) -> Self {
        Self { name, spelling, path: type_name::<T>(), arms, ..Self::default() }
    }

    pub fn debug(self, is_debug: bool) -> Self {
        Self { is_debug, ..self }
    }

    pub(crate) fn to_json(&self) -> String {
        let arm = |&(rust, ruby): &(&str, &str)| json::list([json::text(rust), json::text(ruby)]);
        json::object(&[
            ("name", json::text(self.name)),
            ("of", json::list(self.of.iter().map(Self::to_json))),
            ("spelling", json::text(self.spelling)),
            ("path", json::text(self.path)),
            ("arms", json::list(self.arms.iter().map(arm))),
            ("is_debug", self.is_debug.to_string()),
        ])
    }
}
