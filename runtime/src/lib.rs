//! The Ruby runtime that suites converted by tu2rs run on.
//!
//! The stable interface is [`port`] and the documented methods of [`Suite`]. Everything else is
//! for generated code, which is always built against the copy of the runtime that its crate carries.
#![forbid(unsafe_code)]

mod additions;
mod boot;
#[doc(hidden)]
pub mod prelude;
mod root;
mod suite;

pub use suite::Suite;
#[doc(hidden)]
pub use suite::{File, file};
pub use tu2rs_port::api as port;
