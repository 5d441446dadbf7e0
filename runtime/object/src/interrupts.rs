//! Interrupting Ruby code from a signal handler or from another OS thread.

pub use crate::stack::{take_signal, watch_signal};
use crate::{Global, Result, Value};
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

static REQUESTED: AtomicBool = AtomicBool::new(false);
static HANDLERS: Global<RefCell<Vec<fn() -> Result<()>>>> = Global::new(RefCell::default);
static DUE: Global<Cell<Option<fn() -> Result<()>>>> = Global::new(Cell::default);
static SCHEDULER: Global<Cell<Option<fn() -> Result<bool>>>> = Global::new(Cell::default);

/// Makes Ruby's thread run the handlers at its next call or [`crate::check_stack`]. Safe to call
/// from any thread and from a signal handler.
pub fn request() {
    REQUESTED.store(true, SeqCst);
    crate::stack::trip_stack_check();
}

pub(crate) fn is_requested() -> bool {
    REQUESTED.load(SeqCst)
}

/// Each handler checks an atomic flag of its own, and may raise into the interrupted code.
pub fn add_handler(handler: fn() -> Result<()>) {
    HANDLERS.borrow_mut().push(handler);
}

pub(crate) fn deliver() -> Result<()> {
    if !REQUESTED.swap(false, SeqCst) {
        return Ok(());
    }
    let handlers = HANDLERS.borrow().clone();
    // If one raises, the later ones still get their turn at the next check.
    handlers.iter().try_for_each(|handler| handler()).inspect_err(|_| request())
}

static RUNNING_THREAD: Global<Cell<Value>> = Global::new(Cell::default);

/// The Thread whose turn it is, or nil for the main one.
pub fn running_thread() -> Value {
    RUNNING_THREAD.get()
}

pub fn set_running_thread(thread: Value) {
    RUNNING_THREAD.set(thread);
}

/// Sets what [`let_others_run`] does.
pub fn set_scheduler(pass: fn() -> Result<bool>) {
    SCHEDULER.set(Some(pass));
}

/// For a method about to wait: gives other Ruby threads a turn, and says whether there are any.
/// If there are, it should poll and ask again instead of blocking.
pub fn let_others_run() -> Result<bool> {
    crate::check_stack()?;
    SCHEDULER.get().map_or(Ok(false), |pass| pass())
}

/// Sets what [`raise_due`] does.
pub fn set_due(raise: fn() -> Result<()>) {
    DUE.set(Some(raise));
}

/// For a method that may wait: raises a timeout that has run out, even if there will be no waiting.
pub fn raise_due() -> Result<()> {
    DUE.get().map_or(Ok(()), |raise| raise())
}
