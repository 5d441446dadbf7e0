//! Ruby's small standard libraries for tu2rs: set, pp, ostruct and the like.
#![forbid(unsafe_code)]

pub const LIBRARIES: &[tu2rs_object::Library] = &[];
