//! Converts a Ruby Test::Unit suite into a Rust crate that runs under cargo test.
#![forbid(unsafe_code)]
