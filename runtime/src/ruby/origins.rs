//! Leads from a call site in converted code to the Ruby that it was made from.

use std::cell::RefCell;
use std::panic::Location;

use rustc_hash::FxHashMap;
use tu2rs_notation::lines::Lines;
use tu2rs_object::{IntoValue, Origin, RustPlace, coverage, events, note_place, trace_origins_with};

use super::value::{Raw, lower};
use super::{Result, RubySelf, Value};

/// Opens a converted file, given its name without `.rs`. It defines the `load` that `main.rs` names, which runs
/// the file's `body`, and brings in the `.lines` file beside it, from which backtraces get their Ruby lines.
#[macro_export]
#[doc(hidden)]
macro_rules! ruby_file {
    ($name:literal) => {
        pub fn load(_: $crate::prelude::Value) -> $crate::prelude::Result {
            $crate::ruby::load_file(include_str!(concat!($name, ".rs")), include_str!(concat!($name, ".lines")), body)
        }
    };
}

struct File {
    rust: &'static str,
    table: &'static str,
    lines: Option<Lines<'static>>,
}

#[derive(Default)]
struct Known {
    files: FxHashMap<&'static str, File>,
    /// By the address of the place.
    origins: FxHashMap<usize, Option<Origin>>,
}

thread_local! {
    /// Leaked, because a backtrace may be asked for while the thread ends.
    static KNOWN: &'static RefCell<Known> = Box::leak(Box::default());
}

#[track_caller]
pub fn load_file(rust: &'static str, table: &'static str, body: fn(RubySelf) -> Result) -> Result<Raw> {
    let path = Location::caller().file();
    KNOWN.with(|known| _ = known.borrow_mut().files.entry(path).or_insert(File { rust, table, lines: None }));
    trace_origins_with(origin);
    tu2rs_object::interned::add_literals(Box::new(move |visit| tu2rs_notation::each_literal(rust, visit)));
    lower(body(RubySelf::RUNNING))
}

fn origin(place: RustPlace) -> Option<Origin> {
    // A panic in here asks for a backtrace.
    let mut known = KNOWN.with(|&known| known).try_borrow_mut().ok()?;
    let Known { files, origins } = &mut *known;
    *origins.entry(std::ptr::from_ref(place).addr()).or_insert_with(|| {
        let File { rust, table, lines } = files.get_mut(place.file())?;
        let origin = lines.get_or_insert_with(|| Lines::new(rust, table)).origin(place.line(), place.column())?;
        Some(Origin { line: origin.line, parameters: origin.parameters })
    })
}

/// Tells a `TracePoint` that a line begins. Only a suite that traces lines is converted with these.
#[track_caller]
#[inline(never)]
pub fn trace_line() -> Result<()> {
    here();
    events::promise_lines();
    if events::watches_lines() { events::announce_line() } else { Ok(()) }
}

/// Tells the Coverage library what a file has to count. Only a suite that starts it is converted with these three.
#[inline(never)]
pub fn coverable(description: &'static str) {
    coverage::report(coverage::Covered::Opens(description));
}

/// Counts a branch or a call of a method, and is nil.
#[inline(never)]
pub fn cover(counter: u32) -> Value {
    Value(coverage::count(counter, None))
}

/// Counts the branch that `receiver&.` takes, and gives the receiver.
#[inline(never)]
pub fn cover_receiver(counter: u32, receiver: impl IntoValue) -> Value {
    Value(coverage::count(counter, Some(receiver.into_value())))
}

/// Notes the caller's place in the running frame.
#[track_caller]
#[inline(never)]
pub(super) fn here() {
    note_place(Location::caller());
}
