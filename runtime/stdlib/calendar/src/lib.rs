//! Ruby's date and time libraries for tu2rs.
#![forbid(unsafe_code)]

pub const LIBRARIES: &[tu2rs_object::Library] = &[];
