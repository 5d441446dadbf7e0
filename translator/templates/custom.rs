//! Your part of the suite: ports of Ruby classes, and tests written in Rust.
//! tu2rs creates this folder once and never overwrites what is in it.

use tu2rs_runtime::Suite;

/// Called with the converted suite before any of it is loaded.
pub fn extend(suite: Suite) -> Suite {
    suite
}

