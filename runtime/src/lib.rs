//! The Ruby runtime that suites converted by tu2rs run on.
#![forbid(unsafe_code)]

mod additions;
mod boot;
pub mod prelude;
mod suite;

pub use suite::{File, Suite, file};
pub use tu2rs_port::api as port;
