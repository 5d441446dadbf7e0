//! Algorithms on plain numbers and bytes, apart from Ruby's objects and coercions.

pub mod float_math;
pub mod float_text;
pub mod parse;
pub mod rounding;

pub mod twister;
