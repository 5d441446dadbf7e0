//! Where objects were made, for `ObjectSpace.trace_object_allocations`.
//!
//! While it is on, every allocation takes the slow path, so the fast one has no check of its own.

use super::object::occupant;
use super::{Global, Local, collector};
use crate::{Method, Value, events, ruby_location, stack};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub struct Allocation {
    pub place: Option<(&'static str, u32)>,
    /// False where code made the object without a call, and was converted to note its lines only at calls.
    pub is_line_known: bool,
    pub method: Option<&'static Method>,
    /// How many collections came before it.
    pub generation: usize,
}

static TRACERS: Local<Cell<usize>> = Local::new(Cell::new(0));
/// By the slot's address, inverted so that it keeps nothing alive. The id tells an object from a later one there.
static RECORDS: Global<RefCell<HashMap<usize, (u32, Allocation)>>> = Global::new(RefCell::default);
/// A slot is noted before its object is written, so the object gets its id afterwards.
static LATEST: Local<Cell<Option<(usize, Allocation)>>> = Local::new(Cell::new(None));

pub(super) fn is_tracing() -> bool {
    TRACERS.get() > 0
}

/// Tracing goes on until each start has had its stop.
pub fn start() {
    TRACERS.set(TRACERS.get() + 1);
    collector::add_pressure(0);
}

pub fn stop() {
    file_latest();
    TRACERS.set(TRACERS.get().saturating_sub(1));
    collector::add_pressure(0);
}

pub fn clear() {
    LATEST.set(None);
    RECORDS.borrow_mut().clear();
}

pub fn of(value: Value) -> Option<Allocation> {
    file_latest();
    let id = value.object()?.id.get();
    RECORDS.borrow().get(&!value.bits()).filter(|record| record.0 == id).map(|record| record.1)
}

#[cold]
pub(super) fn record(find_slot: fn() -> usize) -> usize {
    file_latest();
    let slot = find_slot();
    let frame = stack::current();
    let allocation = Allocation {
        place: ruby_location(),
        is_line_known: frame.site.is_none() || frame.line.get().rust_place().is_none() || events::lines_are_marked(),
        method: frame.enclosing_method(),
        generation: collector::collection_count(),
    };
    LATEST.set(Some((!slot, allocation)));
    slot
}

fn file_latest() {
    if let Some((inverted, allocation)) = LATEST.take()
        && let Some(object) = occupant(!inverted)
    {
        let _ = Value::from_bits(!inverted).object_id();
        RECORDS.borrow_mut().insert(inverted, (object.id.get(), allocation));
    }
}
