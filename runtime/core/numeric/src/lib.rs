//! Ruby's numbers, Math and Random for tu2rs.
#![forbid(unsafe_code)]

/// Defines the classes and methods of this crate.
pub fn define() {}
