//! What a `TracePoint` can be told of, apart from calls.

use crate::heap::Local;
use crate::{Result, Value};
use std::cell::Cell;

#[derive(Clone, Copy)]
pub enum Event {
    BodyOpens(Value),
    BodyEnds(Value),
    Raised(Value),
    ThreadBegins(Value),
    ThreadEnds(Value),
}

static LISTENER: Local<Cell<Option<fn(Event) -> Result<()>>>> = Local::new(Cell::new(None));

pub fn listen(listener: fn(Event) -> Result<()>) {
    LISTENER.set(Some(listener));
}

pub fn announce(event: Event) -> Result<()> {
    LISTENER.get().map_or(Ok(()), |listener| listener(event))
}
