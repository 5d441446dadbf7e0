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
//! | `layer` | Ruby 1.9's Test::Unit, and the MiniTest under it |
//! | `minitest` | following a Minitest that was converted or built in |
//! | [`observer`] | a listener written in Rust, which is how `cargo test` follows a run |
//! | [`loading`] | files that did not load, as failed tests |
//! | `text` | algorithms that need no Ruby object |
#![forbid(unsafe_code)]

mod assertions;
mod case;
mod cleanup_limit;
mod colors;
mod events;
mod fatal;
mod internals;
mod layer;
mod libraries;
pub mod loading;
mod minitest;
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
    if !profile.is_layer_over_minitest {
        libraries::register();
    }
    layer::register();
    tu2rs_object::set_load_guard(|file, top_level| {
        loading::guard(file, top_level).and_then(|value| minitest::file_loaded(file).and(Ok(value)))
    });
}
