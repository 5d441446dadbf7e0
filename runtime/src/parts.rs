//! The optional crates of the runtime that a program has.
//!
//! A converted crate gets them through cargo features. `tu2rs run` names them in `main` instead, so that this crate,
//! and all that was compiled against it, serves every mix of them.

use std::sync::OnceLock;

use tu2rs_object::language::Var;
use tu2rs_object::{Library, Result, Value};

#[derive(Clone, Copy)]
pub enum Part {
    Evaluator(Evaluator),
    Libraries(&'static [Library]),
    Ruby18 { define: fn(), offer_to_ruby_19: fn() },
    Overlay(fn()),
}

#[derive(Clone, Copy)]
pub struct Evaluator {
    pub define: fn(),
    pub expose: fn(&[(&'static str, Var)]),
    pub run_source: fn(&[u8], Value) -> Result,
}

/// The [`Part`] in an optional crate, on which the calling crate depends.
#[macro_export]
#[doc(hidden)]
macro_rules! part {
    (tu2rs_eval) => {
        $crate::parts::Part::Evaluator($crate::parts::Evaluator {
            define: tu2rs_eval::define,
            expose: tu2rs_eval::expose,
            run_source: tu2rs_eval::run_source,
        })
    };
    (tu2rs_ruby18) => {
        $crate::parts::Part::Ruby18 { define: tu2rs_ruby18::define, offer_to_ruby_19: tu2rs_ruby18::offer_to_ruby_19 }
    };
    (tu2rs_overlay) => {
        $crate::parts::Part::Overlay(tu2rs_overlay::define)
    };
    ($library:ident) => {
        $crate::parts::Part::Libraries($library::LIBRARIES)
    };
}

const OF_FEATURES: &[Part] = &[
    #[cfg(feature = "eval")]
    part!(tu2rs_eval),
    #[cfg(feature = "ruby18")]
    part!(tu2rs_ruby18),
    #[cfg(feature = "overlay")]
    part!(tu2rs_overlay),
    #[cfg(feature = "bigdecimal")]
    part!(tu2rs_stdlib_bigdecimal),
    #[cfg(feature = "date")]
    part!(tu2rs_stdlib_date),
    #[cfg(feature = "digest")]
    part!(tu2rs_stdlib_digest),
    #[cfg(feature = "json")]
    part!(tu2rs_stdlib_json),
    #[cfg(feature = "yaml")]
    part!(tu2rs_stdlib_yaml),
    #[cfg(feature = "zlib")]
    part!(tu2rs_stdlib_zlib),
];

static LINKED: OnceLock<&[Part]> = OnceLock::new();

/// Uses these in place of the features' parts. Call it before the suite runs.
pub fn link(parts: &'static [Part]) {
    LINKED.get_or_init(|| parts);
}

pub(crate) fn all() -> impl Iterator<Item = Part> {
    LINKED.get().unwrap_or(&OF_FEATURES).iter().copied()
}

pub(crate) fn evaluator() -> Option<Evaluator> {
    all().find_map(|part| if let Part::Evaluator(evaluator) = part { Some(evaluator) } else { None })
}

/// Shows locals, innermost first, to `eval` and `binding`.
pub fn expose(cells: &[(&'static str, Var)]) {
    evaluator().inspect(|evaluator| (evaluator.expose)(cells));
}
