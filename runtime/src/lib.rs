//! The Ruby runtime that suites converted by tu2rs run on.
//!
//! [`ruby`] is the vocabulary of converted code, [`port`] replaces its methods with plain Rust, and
//! [`Suite`] holds the two together.
#![forbid(unsafe_code)]

mod additions;
mod boot;
#[doc(hidden)]
pub mod parts;
#[doc(hidden)]
pub mod prelude;
mod root;
pub mod ruby;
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
