//! Algorithms on slices and numbers, which know nothing of Ruby's objects.

pub mod combinatorics;
pub mod floats;
pub mod quicksort;
pub mod sorting;
