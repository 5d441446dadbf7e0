//! Ruby threads take turns inside one opaque value.
//!
//! They share an OS thread. If one slept in a block while the value's `Mutex` was locked, the next
//! would block that OS thread for ever, and with it the only one who could unlock.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};
use tu2rs_object::{Coroutine, Global, NIL, Result, Value, constant_path, interrupts};

/// After this the other thread is taken to be waiting for this one, and to hold no lock.
const PATIENCE: Duration = Duration::from_secs(3);

struct Visit {
    /// Inverted, so that an abandoned visit keeps nothing alive.
    object: usize,
    thread: Value,
    is_overdue: Cell<bool>,
}

static VISITS: Global<RefCell<Vec<Rc<Visit>>>> = Global::new(RefCell::default);

pub(crate) struct Turn(Rc<Visit>);

/// Nil for the main thread.
fn running_thread() -> Result {
    if Coroutine::current().is_none() {
        return Ok(NIL);
    }
    let class = constant_path("Thread")?;
    let thread = class.send("current", ())?;
    Ok(if thread == class.send("main", ())? { NIL } else { thread })
}

impl Turn {
    pub(crate) fn wait_for(object: Value) -> Result<Self> {
        let visit = Rc::new(Visit { object: !object.bits(), thread: running_thread()?, is_overdue: Cell::new(false) });
        let is_in_the_way = |other: &&Rc<Visit>| {
            other.object == visit.object && other.thread != visit.thread && !other.is_overdue.get()
        };
        let blocker = || VISITS.borrow().iter().find(is_in_the_way).cloned();
        while let Some(other) = blocker() {
            let start = Instant::now();
            while blocker().is_some_and(|still| Rc::ptr_eq(&still, &other)) {
                other.is_overdue.set(start.elapsed() > PATIENCE || !interrupts::let_others_run()?);
                std::thread::sleep(Duration::from_micros(200));
            }
        }
        VISITS.borrow_mut().push(visit.clone());
        Ok(Self(visit))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let mut visits = VISITS.borrow_mut();
        if let Some(place) = visits.iter().rposition(|visit| Rc::ptr_eq(visit, &self.0)) {
            visits.swap_remove(place);
        }
    }
}
