//! Ruby's Array, Hash, Range, Struct and Enumerable for tu2rs.
#![forbid(unsafe_code)]

/// Defines the classes and methods of this crate.
pub fn define() {}
