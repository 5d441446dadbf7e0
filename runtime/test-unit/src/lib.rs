//! Test::Unit, as ordinary classes of the object model.
//!
//! The framework calls its own steps through dispatch, and keeps the instance variables that
//! Ruby's does, so a suite can reopen, subclass or override any of it. [`Profile`] names each
//! difference between versions.
//!
//! | Module | Holds |
//! | --- | --- |
//! | `assertions` | `Assertions`, and the messages of failures |
//! | `case` | `TestCase`: declaring tests, and running one |
//! | `outcomes` | failures, errors, pendings, omissions and notifications |
//! | `suite`, `result`, `events` | running many tests, counting, and telling listeners |
//! | `runner` | `AutoRunner`: options, and collecting tests |
//! | `ui` | the reporters |
//! | [`observer`] | a listener written in Rust, which is how `cargo test` follows a run |
//! | [`loading`] | files that did not load, as failed tests |
//! | `text` | algorithms that need no Ruby object |
#![forbid(unsafe_code)]

mod assertions;
mod case;
mod colors;
mod events;
mod fatal;
mod internals;
mod libraries;
pub mod loading;
pub mod observer;
mod outcomes;
mod profile;
mod result;
mod ruby;
mod runner;
mod suite;
mod text;
mod ui;
mod util;

pub use profile::Profile;

/// Lets the program require this version of Test::Unit. Nothing is defined until it does.
pub fn install(profile: &'static Profile) {
    profile.choose();
    libraries::register();
}
