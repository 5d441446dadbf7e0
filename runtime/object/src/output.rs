//! The process's standard output and error, buffered, and diverted while a test's prints are kept.

use crate::Global;
use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal, Write};

const BUFFER_SIZE: usize = 16 << 10;

struct Output {
    pending: RefCell<Vec<u8>>,
    captured: RefCell<Option<Vec<u8>>>,
    unbuffered: Cell<bool>,
    has_lost_output: Cell<bool>,
}

static OUTPUT: Global<Output> = Global::new(|| Output {
    pending: RefCell::default(),
    captured: RefCell::default(),
    has_lost_output: Cell::new(false),
    unbuffered: Cell::new(io::stdout().is_terminal()),
});

fn capture(bytes: &[u8]) -> bool {
    OUTPUT.captured.borrow_mut().as_mut().map(|captured| captured.extend_from_slice(bytes)).is_some()
}

pub fn write(bytes: &[u8]) -> io::Result<()> {
    if capture(bytes) { Ok(()) } else { write_uncaptured(bytes) }
}

/// Writes to standard output even while prints are captured.
pub fn write_uncaptured(bytes: &[u8]) -> io::Result<()> {
    OUTPUT.pending.borrow_mut().extend_from_slice(bytes);
    if OUTPUT.unbuffered.get() || OUTPUT.pending.borrow().len() >= BUFFER_SIZE { flush() } else { Ok(()) }
}

/// Writes to standard error, after what standard output still holds.
pub fn write_error(bytes: &[u8]) -> io::Result<()> {
    if capture(bytes) { Ok(()) } else { flush().and(io::stderr().write_all(bytes)) }
}

pub fn flush() -> io::Result<()> {
    let mut pending = OUTPUT.pending.borrow_mut();
    if pending.is_empty() {
        return Ok(());
    }
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(&pending).and_then(|()| stdout.flush());
    pending.clear();
    // A closed pipe is the reader's choice.
    if written.as_ref().is_err_and(|error| error.kind() != io::ErrorKind::BrokenPipe) {
        OUTPUT.has_lost_output.set(true);
    }
    written
}

/// Flushes, and says whether all that was ever written got out.
pub(crate) fn finish() -> bool {
    drop(flush());
    !OUTPUT.has_lost_output.get()
}

/// Keeps what is written to either stream from now on.
pub fn begin_capture() {
    OUTPUT.captured.replace(Some(Vec::new()));
}

pub fn end_capture() -> Vec<u8> {
    OUTPUT.captured.take().unwrap_or_default()
}
