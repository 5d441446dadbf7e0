//! Rubies after 3.1.

mod collections;
mod data;
mod enumerator;
mod exception;
mod kernel;
mod module;
mod numbers;
mod range;
mod regexp;
mod string;
mod system;
mod threads;
mod time;

use crate::Change;
pub use collections::label;
pub use time::parts_by_key;

pub const TABLES: &[&[Change]] = &[
    kernel::CHANGES,
    module::CHANGES,
    exception::CHANGES,
    data::CHANGES,
    numbers::CHANGES,
    string::CHANGES,
    regexp::CHANGES,
    collections::CHANGES,
    enumerator::CHANGES,
    range::CHANGES,
    time::CHANGES,
    system::CHANGES,
    threads::CHANGES,
];
