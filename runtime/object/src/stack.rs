//! Native stacks: Ruby's frames on them, the coroutines that own them, and their limits.
#![allow(unsafe_code)]

mod coroutine;
pub mod foreign;
mod frame;
mod line;
mod registers;
mod scoped;
mod signals;

pub use coroutine::{Coroutine, Resumed};
pub(crate) use coroutine::{mark_stacks, on_main_stack, release_abandoned_stacks};
pub(crate) use frame::{Frame, Handler, Role, current, frames, trip_stack_check};
pub use frame::{catch_panic, check_stack};
pub use line::{Line, Origin, RustPlace, line, note_place, trace_origins_with};
pub use scoped::with_block;
pub use signals::{take_signal, watch_signal};
