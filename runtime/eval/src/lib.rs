//! Runs Ruby that exists only at run time: `eval` and its relatives.
//!
//! It walks the tree that the emitter prints and calls the same `tu2rs_object::language`
//! functions, so evaluated and compiled code can call, rescue and return through each other.
#![forbid(unsafe_code)]

mod binding;
mod evaluator;
mod line_events;
mod locals;
mod methods;
mod source;

pub use locals::expose;
pub use methods::define;
pub use source::run_source;
