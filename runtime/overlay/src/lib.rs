//! What turns the runtime's Ruby 3.1 into any other from 1.9 to 4.0.
//!
//! Each file has a table of [`Change`]s for its classes. Which methods and constants exist is not
//! said there: a file defines them all, and [`roster`] then retires those that this version does not
//! list. What lies below methods is in `tu2rs_object::Dialect`.
#![forbid(unsafe_code)]

mod libraries;
mod messages;
mod newer;
mod older;
mod roster;

use tu2rs_object::{Class, Era, dialect};

/// What every table of changes imports.
mod kit {
    pub(crate) use crate::{Change, during};
    pub use tu2rs_object::overlay::replace::*;
    pub use tu2rs_object::version::*;
    pub use tu2rs_object::*;
}

/// How some methods behaved in the versions of an era.
struct Change {
    era: Era,
    apply: fn() -> Class,
}

const fn during(era: Era, apply: fn() -> Class) -> Change {
    Change { era, apply }
}

/// Rows apply in order, so a later one wraps an earlier one's methods.
fn apply(changes: &[Change]) {
    changes.iter().filter(|change| dialect().has(change.era)).for_each(|change| _ = (change.apply)());
}

/// Lays the chosen Ruby over the core classes, and over the libraries offered so far.
pub fn define() {
    messages::define();
    apply(older::HIERARCHY);
    let unlisted = roster::Unlisted::find("");
    roster::move_methods("");
    older::TABLES.iter().chain(newer::TABLES).copied().for_each(apply);
    unlisted.retire();
    apply(older::CLASS_NAMES);
    libraries::offer();
}
