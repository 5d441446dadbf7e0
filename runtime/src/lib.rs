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

pub mod port {
    //! Ports of Ruby methods to plain Rust, and tests written in Rust.

    /// `convert` turns the feature on for a port that writes `to::<T, _>()`, which the trait would hide.
    #[cfg(not(feature = "two-type-to"))]
    pub use tu2rs_port::To;
    pub use tu2rs_port::api::*;
}
