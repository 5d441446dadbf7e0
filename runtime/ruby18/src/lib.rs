//! The Ruby 1.8 overlay for tu2rs.
#![forbid(unsafe_code)]
