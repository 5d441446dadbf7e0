//! Rubies after 3.1.

use crate::Change;

pub const TABLES: &[&[Change]] = &[];
