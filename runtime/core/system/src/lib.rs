//! Ruby's IO, File, Dir, ENV, Process and Marshal for tu2rs.
#![forbid(unsafe_code)]

/// Defines the classes and methods of this crate.
pub fn define() {}
