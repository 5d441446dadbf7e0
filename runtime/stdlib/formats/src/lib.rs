//! Ruby's data format libraries for tu2rs: json, yaml, zlib and the like.
#![forbid(unsafe_code)]

pub const LIBRARIES: &[tu2rs_object::Library] = &[];
