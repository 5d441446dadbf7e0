//! The C library's connection to the system log.

use std::ffi::CString;

/// The bytes up to the first NUL.
fn text(bytes: &[u8]) -> CString {
    CString::new(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).unwrap_or_default()
}

pub fn open(name: &[u8], options: i32, facility: i32) {
    // SAFETY: the library keeps the name, which is never freed.
    unsafe { libc::openlog(text(name).into_raw(), options, facility) }
}

pub fn close() {
    // SAFETY: it takes nothing.
    unsafe { libc::closelog() }
}

/// Gives the mask from before. Zero changes nothing.
pub fn set_mask(mask: i32) -> i32 {
    // SAFETY: it takes only a number.
    unsafe { libc::setlogmask(mask) }
}

pub fn write(level: i32, message: &[u8]) {
    // SAFETY: the format takes one string, and gets one.
    unsafe { libc::syslog(level, c"%s".as_ptr(), text(message).as_ptr()) }
}
