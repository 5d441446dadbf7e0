//! Ruby's Kernel, Module, Proc, exceptions and require for tu2rs.
#![forbid(unsafe_code)]

/// Defines the classes and methods of this crate.
pub fn define() {}
