//! The user's own Rust on Ruby's stacks. It makes no stack checks and lets no interrupt in, so a
//! guard page and a thread watch it, and end the run with a report where it would crash or hang.

use super::Coroutine;
use super::coroutine::main_stack;
use super::frame::{CURRENT, FLOOR, Frame};
use super::registers::stack_pointer;
use std::ffi::{c_int, c_void};
use std::ptr::{null_mut, with_exposed_provenance_mut};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

pub use super::coroutine::unwind_abandoned;
pub use crate::heap::note_freed_memory;

/// Three times what Rust's main thread has. Ruby's own stack is so large that filling it would hurt.
const MOST_STACK: usize = 24 << 20;
const GUARD_STEP: usize = 16 << 20;
/// A whole number of pages everywhere.
const GUARD_SIZE: usize = 64 << 10;
const TICK: Duration = Duration::from_millis(100);
const TICKS_OF_A_DEADLOCK: u32 = 50;
const SIGNALS: [c_int; 3] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGABRT];

const OVERFLOW: usize = 1;
const ABORT: usize = 2;
const DEADLOCK: usize = 3;
const MESSAGES: [&str; 4] = [
    "",
    "overflowed the stack in a ported function, probably by endless recursion",
    "aborted the process in a ported function",
    "is deadlocked in a ported function (a port may not hold a lock while it calls Ruby code that needs the same lock)",
];

/// The stack pointer at which the running Rust was entered, or zero while Ruby code runs.
static ENTERED_AT: AtomicUsize = AtomicUsize::new(0);
/// Calls that have begun and not ended, on any stack.
static CALLS: AtomicUsize = AtomicUsize::new(0);
static GUARD: AtomicUsize = AtomicUsize::new(0);
/// A place in `MESSAGES`.
static ACCIDENT: AtomicUsize = AtomicUsize::new(0);
static RUBY_HAS_ENDED: AtomicBool = AtomicBool::new(false);
static EARLIER_ACTIONS: OnceLock<[libc::sigaction; 3]> = OnceLock::new();
static LAST_WORDS: OnceLock<Box<dyn Fn(&str) + Send + Sync>> = OnceLock::new();

/// Marks the user's Rust as running until it is dropped.
pub struct InRust {
    outer: usize,
    coroutine: Option<Coroutine>,
}

impl InRust {
    pub fn enter() -> Self {
        let coroutine = Coroutine::current();
        coroutine.inspect(|coroutine| coroutine.count_foreign_calls(1));
        CALLS.fetch_add(1, Relaxed);
        Self { outer: ENTERED_AT.swap(stack_pointer(), Relaxed), coroutine }
    }
}

impl Drop for InRust {
    fn drop(&mut self) {
        ENTERED_AT.store(self.outer, Relaxed);
        CALLS.fetch_sub(1, Relaxed);
        self.coroutine.inspect(|coroutine| coroutine.count_foreign_calls(-1));
    }
}

/// Marks a call from the user's Rust back to Ruby until it is dropped.
pub struct InRuby {
    outer: usize,
    frame: *const Frame,
}

impl InRuby {
    pub fn enter() -> Self {
        Self { outer: ENTERED_AT.swap(0, Relaxed), frame: CURRENT.get() }
    }
}

impl Drop for InRuby {
    fn drop(&mut self) {
        // Unwinding leaves Ruby's frames linked, and a destructor further up may call Ruby.
        CURRENT.set(self.frame);
        ENTERED_AT.store(self.outer, Relaxed);
    }
}

pub(super) fn note_end_of_ruby() {
    RUBY_HAS_ENDED.store(true, Relaxed);
}

/// Ends the process if the program is over, as it is when thread-locals are dropped.
pub fn require_live_ruby(complaint: &dyn Fn() -> String) {
    if RUBY_HAS_ENDED.load(Relaxed) {
        exit_with(&[&complaint()]);
    }
}

/// `report` is called on another thread, with words that follow the name of the running test. It
/// should end the process.
pub fn set_last_words(report: Box<dyn Fn(&str) + Send + Sync>) {
    LAST_WORDS.get_or_init(|| report);
}

/// Starts watching. Call it once, on the main stack.
pub fn watch() {
    // SAFETY: the signal stack is never freed, and zeroes are an action with no flags and an empty mask.
    EARLIER_ACTIONS.get_or_init(|| unsafe {
        let memory = vec![0u8; 128 << 10].leak();
        let stack = libc::stack_t { ss_sp: memory.as_mut_ptr().cast(), ss_flags: 0, ss_size: memory.len() };
        libc::sigaltstack(&raw const stack, null_mut());
        SIGNALS.map(|signal| {
            let [mut action, mut earlier]: [libc::sigaction; 2] = std::mem::zeroed();
            action.sa_sigaction = on_signal as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            libc::sigaction(signal, &raw const action, &raw mut earlier);
            earlier
        })
    });
    place_guard(stack_pointer().saturating_sub(MOST_STACK + GUARD_STEP));
    limit_system_pools();
    std::thread::spawn(keep_watch);
}

/// glibc gives each thread a pool that keeps what is freed into it, so blocks that pass between threads pile up in all.
fn limit_system_pools() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if std::env::var_os("MALLOC_ARENA_MAX").is_none() {
        // SAFETY: it only sets a limit of the system's allocator.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 2) };
    }
}

fn protect(address: usize, access: c_int) {
    // SAFETY: the range is an unused part of the main stack, and a fault in it gives the access back.
    unsafe { libc::mprotect(with_exposed_provenance_mut(address), GUARD_SIZE, access) };
}

fn place_guard(near: usize) {
    let address = Some(near & !(GUARD_SIZE - 1)).filter(|&address| address > main_stack().start + GUARD_STEP);
    address.inspect(|&address| protect(address, libc::PROT_NONE));
    GUARD.store(address.unwrap_or(0), Relaxed);
}

extern "C" fn on_signal(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the system passes a valid description.
    let address = unsafe { (*info).si_addr() }.addr();
    let (guard, entered_at) = (GUARD.load(Relaxed), ENTERED_AT.load(Relaxed));
    if signal == libc::SIGABRT {
        if CALLS.load(Relaxed) > 0 {
            await_report(ABORT);
        }
    } else if guard != 0 && (guard..guard + GUARD_SIZE).contains(&address) {
        if entered_at.saturating_sub(address) > MOST_STACK {
            await_report(OVERFLOW);
        }
        protect(guard, libc::PROT_READ | libc::PROT_WRITE);
        return place_guard(guard - GUARD_STEP);
    } else if entered_at != 0 && crate::heap::is_rubys_thread() && FLOOR.get().wrapping_sub(address) < 1 << 20 {
        await_report(OVERFLOW);
    }
    let place = SIGNALS.iter().position(|&known| known == signal);
    let Some(earlier) = EARLIER_ACTIONS.get().zip(place).map(|(actions, place)| &actions[place]) else { return };
    // SAFETY: the earlier handler is called as its flags ask. Rust's own reports the overflow of another thread.
    unsafe {
        if earlier.sa_flags & libc::SA_SIGINFO != 0 {
            let handler: extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void) =
                std::mem::transmute(earlier.sa_sigaction);
            handler(signal, info, context);
        } else {
            libc::sigaction(signal, earlier, null_mut());
            libc::raise(signal);
        }
    }
}

/// A signal handler cannot write the report, as the allocator may be half way through a call.
fn await_report(accident: usize) -> ! {
    ACCIDENT.store(accident, SeqCst);
    // A forked child has no watching thread.
    std::thread::sleep(100 * TICK);
    exit_with(&["a test ", MESSAGES[accident]])
}

fn exit_with(words: &[&str]) -> ! {
    // SAFETY: both calls are allowed in a signal handler, and while the process exits.
    unsafe {
        for word in ["\nerror: "].iter().chain(words).chain(&["\n"]) {
            libc::write(2, word.as_ptr().cast(), word.len());
        }
        libc::_exit(1)
    }
}

/// The processor time of every thread but this one.
fn work_done() -> Duration {
    let [own, all] = [libc::CLOCK_THREAD_CPUTIME_ID, libc::CLOCK_PROCESS_CPUTIME_ID].map(|clock| {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: it only writes to `time`.
        unsafe { libc::clock_gettime(clock, &raw mut time) };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    });
    all.saturating_sub(own)
}

fn keep_watch() {
    let (mut idle_ticks, mut work) = (0, Duration::ZERO);
    while ACCIDENT.load(SeqCst) == 0 {
        std::thread::sleep(TICK);
        // With one call there is no other that could hold what it waits for.
        if ENTERED_AT.load(Relaxed) == 0 || CALLS.load(Relaxed) < 2 {
            idle_ticks = 0;
        } else if work_done().abs_diff(work) > Duration::from_millis(25) {
            (idle_ticks, work) = (0, work_done());
        } else if idle_ticks == TICKS_OF_A_DEADLOCK {
            ACCIDENT.store(DEADLOCK, SeqCst);
        } else {
            idle_ticks += 1;
        }
    }
    let message = MESSAGES[ACCIDENT.load(SeqCst)];
    LAST_WORDS.get().inspect(|report| report(message));
    exit_with(&["a test ", message])
}
