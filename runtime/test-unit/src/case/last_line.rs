//! Ruby 1.8 keeps the main file's last statement at the bottom of the stack while the tests run.
//! A fault with no frame in the suite, such as that of `default_test`, is reported there.
//!
//! The statement is taken to be the last class or method that the file gave to a test case.

use crate::ruby::{extend, unit};
use crate::util;
use std::cell::Cell;
use tu2rs_object::version::{V1_9, before};
use tu2rs_object::{Class, Era, Global, Result, Value, call_super, global};

pub const STAYS_ON_THE_STACK: Era = before(V1_9);

static PLACE: Global<Cell<Option<(&'static str, u32)>>> = Global::new(Cell::default);

pub fn define(class: Class) {
    let hooks = unit()
        .define_module("LastLine")
        .def1("inherited method_added", |_, added| note().and_then(|()| call_super(added)));
    extend(class, hooks.private("inherited method_added"));
}

fn note() -> Result<()> {
    let (program, place) = (global("$0")?.to_s()?.text(), util::caller_in_suite());
    let is_in_main = |place: Option<(&str, u32)>| place.is_some_and(|(file, _)| file == program);
    if is_in_main(place) || !is_in_main(PLACE.get()) {
        PLACE.set(place);
    }
    Ok(())
}

pub fn entry() -> Option<Value> {
    PLACE.get().map(|(file, line)| format!("{file}:{line}").into())
}
