//! Ruby's file libraries for tu2rs: stringio, tempfile, fileutils and the like.
#![forbid(unsafe_code)]

pub const LIBRARIES: &[tu2rs_object::Library] = &[];
