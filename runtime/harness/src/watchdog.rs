//! `--timeout`: a thread that interrupts a test which has run for too long.
//!
//! The test ends as an error and the run goes on. If it cannot be interrupted, or keeps going
//! regardless, the thread reports it and ends the process.

use crate::FAILED;
use crate::follower::PROGRAM;
use crate::session::{Shared, problem};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use tu2rs_object::{Result, children, interrupts};
use tu2rs_test_unit::observer::{Interest, stop_test};

/// How long past its limit a test may fail to notice the interrupt.
const GRACE: Duration = Duration::from_secs(2);
/// The test itself, an `ensure` and a `teardown` may each hang.
const MOST_INTERRUPTS: u8 = 4;
const TICK: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
struct Watch {
    since: Instant,
    interrupts: u8,
}

static LIMIT: OnceLock<Duration> = OnceLock::new();
static WATCH: Mutex<Option<Watch>> = Mutex::new(None);

fn watch() -> MutexGuard<'static, Option<Watch>> {
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn start(limit: Duration, session: Shared) {
    LIMIT.get_or_init(|| limit);
    interrupts::add_handler(stop_if_overdue);
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(TICK);
            let Some(Watch { since, interrupts }) = *watch() else { continue };
            match since.elapsed().checked_sub(limit) {
                Some(overdue) if overdue > GRACE || interrupts >= MOST_INTERRUPTS => {
                    give_up(&format!("{} and could not be stopped", message(limit)), &session)
                }
                Some(_) => interrupts::request(),
                None => {}
            }
        }
    });
}

/// Gives what runs next the whole limit.
pub fn restart() {
    set_watch(LIMIT.get().map(|_| Watch { since: Instant::now(), interrupts: 0 }));
}

pub fn pause() {
    set_watch(None);
}

/// A forked child has no watchdog, and its copy of the lock may never be let go.
fn set_watch(new: Option<Watch>) {
    if !children::is_child() {
        *watch() = new;
    }
}

fn message(limit: Duration) -> String {
    format!("timed out after {} seconds", limit.as_secs_f64())
}

fn stop_if_overdue() -> Result<()> {
    if children::is_child() {
        return Ok(());
    }
    let Some((&limit, overdue)) = LIMIT.get().zip(*watch()).filter(|(limit, watch)| watch.since.elapsed() >= **limit)
    else {
        return Ok(());
    };
    *watch() = Some(Watch { since: Instant::now(), interrupts: overdue.interrupts + 1 });
    Err(stop_test(message(limit)))
}

/// A port that overflows its stack or deadlocks cannot be stopped either.
pub fn report_accidents(session: Shared) {
    tu2rs_object::foreign::set_last_words(Box::new(move |accident| give_up(accident, &session)));
}

fn give_up(trouble: &str, session: &Shared) -> ! {
    let mut session = session.lock();
    let unnamed = if session.interest() == Interest::Faults { "a test" } else { "code between two tests" };
    let culprit = session.current.as_ref().map_or(unnamed.to_owned(), |(record, _)| record.name.clone());
    let message = format!("{trouble}, so the run ends here");
    eprintln!("\nerror: {culprit} {message}");
    session.end_with(PROGRAM, format!("{PROGRAM}::running"), problem(message), String::new());
    std::process::exit(session.close(FAILED).into())
}
