//! What running code tells the Coverage library.

use crate::heap::Local;
use std::cell::Cell;

#[derive(Clone, Copy)]
pub enum Covered {
    /// This file is about to run.
    Loads(&'static str),
    /// The running file has counters. The text describes them, as `tu2rs_syntax::Program::coverable` says.
    Opens(&'static str),
    /// A string is about to be evaluated as part of a file.
    Evaluates,
    Line,
    Counter(u32),
}

static METER: Local<Cell<Option<fn(Covered)>>> = Local::new(Cell::new(None));

pub fn set_meter(meter: Option<fn(Covered)>) {
    METER.set(meter);
    crate::events::update_watch();
}

#[inline]
pub fn is_measured() -> bool {
    METER.get().is_some()
}

#[inline]
pub fn report(news: Covered) {
    if let Some(meter) = METER.get() {
        meter(news);
    }
}

/// The receiver of `&.` has two counters, the second for nil.
pub fn count(counter: u32, receiver: Option<crate::Value>) -> crate::Value {
    report(Covered::Counter(counter + u32::from(receiver.is_some_and(crate::Value::is_nil))));
    receiver.unwrap_or_default()
}
