//! Signal handlers that trip the stack check, so that Ruby's thread deals with the signal at its
//! next call. A thread that waited for signals would take a fifth of a short run to start and stop.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

/// One bit for each signal that has arrived and has not been taken.
static PENDING: AtomicU64 = AtomicU64::new(0);

extern "C" fn note_arrival(number: libc::c_int) {
    let bit = 1 << number;
    // A second Ctrl-C ends a program that is too stuck to notice the first.
    if PENDING.fetch_or(bit, SeqCst) & bit != 0 && number == libc::SIGINT {
        // SAFETY: both may be called from a signal handler.
        unsafe {
            libc::signal(number, libc::SIG_DFL);
            libc::raise(number);
        }
    }
    crate::interrupts::request();
}

/// Makes a signal from 1 to 63 request an interrupt, in place of its usual effect.
pub fn watch_signal(number: i32) -> io::Result<()> {
    if !(1..u64::BITS as i32).contains(&number) {
        return Err(io::Error::from_raw_os_error(libc::EINVAL));
    }
    // SAFETY: zeroes are an action with no flags and an empty mask, and the handler touches only atomics.
    let status = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = note_arrival as *const () as usize;
        action.sa_flags = libc::SA_RESTART;
        libc::sigaction(number, &raw const action, std::ptr::null_mut())
    };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// A watched signal that has arrived since it was last taken.
pub fn take_signal() -> Option<i32> {
    let number = Some(PENDING.load(SeqCst).trailing_zeros()).filter(|&number| number < u64::BITS)?;
    PENDING.fetch_and(!(1 << number), SeqCst);
    Some(number as i32)
}
