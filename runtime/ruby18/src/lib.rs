//! The Ruby 1.8 overlay for tu2rs: what turns the runtime's Ruby 3.1 into Ruby 1.8.7.
//!
//! [`define`] runs after the core classes exist. Each class's file adds 1.8's own methods and
//! replaces those that changed; [`roster`] then retires whatever 1.8 does not list. What lies below
//! methods is in `tu2rs_object::Dialect`.
#![forbid(unsafe_code)]

mod array;
mod enumerable;
mod errors;
mod exception;
mod float;
mod format;
mod frozen;
mod hash;
mod hash_codes;
mod hierarchy;
mod integer;
mod io;
mod kcode;
mod kernel;
mod library;
mod math;
mod module;
mod procs;
mod range;
mod regexp;
mod roster;
mod string;
mod structure;
mod symbol;
mod thread;
mod time;

mod variables;

use tu2rs_object::overlay::replace;

pub use library::offer_to_ruby_19;

/// Lays Ruby 1.8 over the core classes, and over the libraries offered so far.
pub fn define() {
    hierarchy::arrange();
    let roster = roster::Roster::core();
    roster.hand_down_methods();
    errors::define();
    variables::define();
    kcode::define();
    kernel::define();
    module::define();
    procs::define();
    tu2rs_threads::define_continuations().expect("it only defines methods");
    exception::define();
    integer::define();
    float::define();
    math::define();
    string::define();
    format::define();
    symbol::define();
    regexp::define();
    enumerable::define();
    array::define();
    hash::define();
    range::define();
    structure::define();
    time::define();
    io::define();
    thread::define();
    hash_codes::define();
    frozen::define();
    tu2rs_object::overlay::taint::define();
    roster.retire_the_rest();
    library::offer();
}
