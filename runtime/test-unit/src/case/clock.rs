//! When a test or suite started and how long it took. A Time is made only if someone asks, and
//! a suite that stubs `Time.now` changes nothing here.

use std::time::{SystemTime, UNIX_EPOCH};
use tu2rs_object::{NIL, Result, Value, classes};

fn nanoseconds() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_nanos() as i64)
}

pub fn start(timed: Value) {
    timed.put_ivar("started", nanoseconds());
}

/// The seconds since [`start`].
pub fn elapsed(timed: Value) -> f64 {
    timed.ivar("started").as_small().map_or(0.0, |started| (nanoseconds() - started).max(1) as f64 / 1e9)
}

pub fn stop(timed: Value) {
    timed.put_ivar("@elapsed_time", elapsed(timed));
}

pub fn start_time(timed: Value) -> Result {
    let Some(started) = timed.ivar("started").as_small() else { return Ok(NIL) };
    classes::time().value().send("at", (started / 1_000_000_000, started % 1_000_000_000 / 1000))
}
