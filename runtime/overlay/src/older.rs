//! Rubies before 3.1.

mod collections;
mod kernel;
mod module;
mod numbers;
pub mod options;
mod procs;
mod range;
mod string;
pub mod system;
mod time;

use crate::Change;
use crate::kit::*;

pub const TABLES: &[&[Change]] = &[
    kernel::CHANGES,
    module::CHANGES,
    procs::CHANGES,
    numbers::CHANGES,
    string::CHANGES,
    collections::CHANGES,
    range::CHANGES,
    system::CHANGES,
    time::CHANGES,
    options::CHANGES,
];

/// These come first, as the roster needs the classes.
pub const HIERARCHY: &[Change] = &[
    during(before(V2_4), || {
        let [small, big] = ["Fixnum", "Bignum"].map(|name| classes::object().define_class(name, classes::integer()));
        classes::split_integers(small, big);
        small
    }),
    during(before(V3_0), || classes::object().define_class("Data", classes::object()).set_allocator(None)),
];

/// These come last, as the roster knows the classes by their later names.
pub const CLASS_NAMES: &[Change] = &[
    during(before(V2_3), || class_at("Mutex").rename("Mutex")),
    during(before(V2_1), || {
        class_at("Process::Tms").rename("Struct::Tms");
        class_at("ConditionVariable").rename("ConditionVariable");
        class_at("SizedQueue").rename("SizedQueue");
        class_at("Queue").rename("Queue")
    }),
];
