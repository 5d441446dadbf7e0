//! Turns lowered Ruby into readable Rust for tu2rs.
#![forbid(unsafe_code)]
