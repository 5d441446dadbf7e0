//! Evaluates Ruby strings at run time for tu2rs.
#![forbid(unsafe_code)]
