//! Test::Unit and its console reporters for tu2rs.
#![forbid(unsafe_code)]
