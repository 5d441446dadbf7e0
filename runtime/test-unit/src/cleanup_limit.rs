//! Stops a teardown that waits for what its test never did, because a gap ended that test.

use crate::fatal::stop_test;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};
use tu2rs_object::{Result, children, interrupts};

const LIMIT: Duration = Duration::from_secs(5);
const TICK: Duration = Duration::from_millis(500);

static DEADLINE: Mutex<Option<Instant>> = Mutex::new(None);

fn deadline() -> MutexGuard<'static, Option<Instant>> {
    DEADLINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A forked child has no thread to watch it, and its copy of the lock may never be let go.
fn set_deadline(new: Option<Instant>) {
    if !children::is_child() {
        *deadline() = new;
    }
}

fn is_overdue() -> bool {
    !children::is_child() && deadline().is_some_and(|deadline| Instant::now() >= deadline)
}

pub fn run(step: &mut dyn FnMut() -> Result) -> Result {
    static WATCHER: Once = Once::new();
    WATCHER.call_once(|| {
        interrupts::add_handler(stop_if_overdue);
        std::thread::spawn(|| {
            loop {
                std::thread::sleep(TICK);
                if deadline().is_some_and(|deadline| Instant::now() >= deadline) {
                    interrupts::request();
                }
            }
        });
    });
    set_deadline(Some(Instant::now() + LIMIT));
    let outcome = step();
    set_deadline(None);
    outcome
}

fn stop_if_overdue() -> Result<()> {
    if !is_overdue() {
        return Ok(());
    }
    set_deadline(Some(Instant::now() + LIMIT));
    Err(stop_test("the teardown of a stopped test did not end".to_owned()))
}
