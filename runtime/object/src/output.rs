//! The process's standard output and error, buffered, and diverted while a test's prints are kept.

use crate::Global;
use std::cell::{Cell, RefCell};
use std::io::{self, IsTerminal, Write};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

const BUFFER_SIZE: usize = 16 << 10;
/// How long a flush may be put off.
const DELAY: Duration = Duration::from_millis(20);
const FLUSHES_WORTH_A_THREAD: u32 = 100;

struct Output {
    captured: RefCell<Option<Vec<u8>>>,
    is_terminal: bool,
    is_unhurried: Cell<bool>,
    unhurried_flushes: Cell<u32>,
}

static OUTPUT: Global<Output> = Global::new(|| Output {
    captured: RefCell::default(),
    is_terminal: io::stdout().is_terminal(),
    is_unhurried: Cell::new(false),
    unhurried_flushes: Cell::new(0),
});

/// Shared with the thread that flushes what was put off.
struct Buffer {
    bytes: Vec<u8>,
    is_flush_owed: bool,
    has_lost_output: bool,
}

static BUFFER: Mutex<Buffer> = Mutex::new(Buffer { bytes: Vec::new(), is_flush_owed: false, has_lost_output: false });
static FLUSH_OWED: Condvar = Condvar::new();

fn buffer() -> MutexGuard<'static, Buffer> {
    BUFFER.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Buffer {
    fn flush(&mut self) -> io::Result<()> {
        if self.bytes.is_empty() {
            return Ok(());
        }
        let mut stdout = io::stdout().lock();
        let written = stdout.write_all(&self.bytes).and_then(|()| stdout.flush());
        self.bytes.clear();
        // A closed pipe is the reader's choice.
        self.has_lost_output |= written.as_ref().is_err_and(|error| error.kind() != io::ErrorKind::BrokenPipe);
        written
    }
}

fn capture(bytes: &[u8]) -> bool {
    OUTPUT.captured.borrow_mut().as_mut().map(|captured| captured.extend_from_slice(bytes)).is_some()
}

pub fn write(bytes: &[u8]) -> io::Result<()> {
    if capture(bytes) { Ok(()) } else { write_uncaptured(bytes) }
}

/// Writes to standard output even while prints are captured.
pub fn write_uncaptured(bytes: &[u8]) -> io::Result<()> {
    let mut buffer = buffer();
    buffer.bytes.extend_from_slice(bytes);
    if OUTPUT.is_terminal || buffer.bytes.len() >= BUFFER_SIZE { buffer.flush() } else { Ok(()) }
}

/// Writes to standard error, after what standard output still holds.
pub fn write_error(bytes: &[u8]) -> io::Result<()> {
    if capture(bytes) { Ok(()) } else { buffer().flush().and(io::stderr().write_all(bytes)) }
}

pub fn flush() -> io::Result<()> {
    let mut buffer = buffer();
    if !OUTPUT.is_unhurried.get() || buffer.bytes.is_empty() || !has_flusher() {
        return buffer.flush();
    }
    if !std::mem::replace(&mut buffer.is_flush_owed, true) {
        FLUSH_OWED.notify_one();
    }
    Ok(())
}

/// Lets the flushes within `print` happen a moment later, even if Ruby hangs meanwhile. Waking the
/// reader of a pipe for each dot takes longer than a short test does.
pub fn unhurried<T>(print: impl FnOnce() -> T) -> T {
    let outer = OUTPUT.is_unhurried.replace(true);
    let result = print();
    OUTPUT.is_unhurried.set(outer);
    result
}

/// Starts the flusher once there have been enough flushes for it to pay.
fn has_flusher() -> bool {
    OUTPUT.unhurried_flushes.update(|count| count.saturating_add(1));
    if OUTPUT.unhurried_flushes.get() < FLUSHES_WORTH_A_THREAD || crate::children::is_child() {
        return false;
    }
    static STARTED: OnceLock<bool> = OnceLock::new();
    let flush_what_is_owed = || {
        loop {
            drop(FLUSH_OWED.wait_while(buffer(), |buffer| !buffer.is_flush_owed));
            std::thread::sleep(DELAY);
            let mut buffer = buffer();
            buffer.is_flush_owed = false;
            drop(buffer.flush());
        }
    };
    *STARTED.get_or_init(|| std::thread::Builder::new().stack_size(64 << 10).spawn(flush_what_is_owed).is_ok())
}

/// Runs `fork` with nothing buffered and the flusher outside its lock. The child has no flusher,
/// and nobody would read what it captured.
pub(crate) fn across_fork(fork: fn() -> io::Result<i32>) -> io::Result<i32> {
    let mut buffer = buffer();
    drop(buffer.flush());
    let pid = fork()?;
    if pid == 0 {
        OUTPUT.captured.take();
    }
    Ok(pid)
}

/// Flushes, and says whether all that was ever written got out.
pub(crate) fn finish() -> bool {
    let mut buffer = buffer();
    drop(buffer.flush());
    !buffer.has_lost_output
}

/// Keeps what is written to either stream from now on.
pub fn begin_capture() {
    OUTPUT.captured.replace(Some(Vec::new()));
}

pub fn end_capture() -> Vec<u8> {
    OUTPUT.captured.take().unwrap_or_default()
}
