//! Algorithms on bytes, apart from Ruby's objects.

pub mod backtrace;
pub mod color;
pub mod diff;
pub mod number;
pub mod options;
pub mod snippet;
pub mod template;
