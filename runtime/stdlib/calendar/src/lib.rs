//! Ruby's date and time libraries for tu2rs.
#![forbid(unsafe_code)]
