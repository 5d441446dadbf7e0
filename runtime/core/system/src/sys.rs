//! The system calls that no safe wrapper offers. All of this crate's `unsafe` is here.
#![allow(unsafe_code)]

pub mod system_log;

use rustix::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::ffi::CStr;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;

fn checked(status: i32) -> io::Result<i32> {
    if status < 0 { Err(io::Error::last_os_error()) } else { Ok(status) }
}

pub fn fork() -> io::Result<i32> {
    // SAFETY: the runtime's other threads only sleep, flush and set flags. The child takes none of
    // their locks: see `children::fork` and its hooks.
    checked(unsafe { libc::fork() })
}

/// A descriptor that the process was started with. The runtime's own are all close-on-exec.
pub fn adopt_inherited(number: i32) -> Option<OwnedFd> {
    // SAFETY: the caller has found no owner of it, and it is open.
    unsafe { (libc::fcntl(number, libc::F_GETFD) == 0).then(|| OwnedFd::from_raw_fd(number)) }
}

/// What a child does between `fork` and `exec`.
#[derive(Default)]
pub struct ChildSetup {
    pub limits: Vec<(i32, Limit)>,
    pub umask: Option<u32>,
    /// Each gets the number beside it. None of them has a number that another is to get.
    pub descriptors: Vec<(OwnedFd, i32)>,
    pub closed: Vec<i32>,
    /// It leads a new session, whose terminal is its standard input.
    pub takes_terminal: bool,
}

impl ChildSetup {
    pub fn apply_to(self, command: &mut Command) {
        let keeps_descriptors = self.descriptors.is_empty() && self.closed.is_empty();
        if self.limits.is_empty() && self.umask.is_none() && keeps_descriptors && !self.takes_terminal {
            return;
        }
        // SAFETY: it makes system calls only, and allocates nothing.
        unsafe {
            command.pre_exec(move || {
                self.limits.iter().try_for_each(|&(resource, limit)| set_limit(resource, limit))?;
                if self.takes_terminal {
                    checked(libc::setsid())?;
                    libc::ioctl(0, libc::TIOCSCTTY as _, 0);
                }
                self.umask.map(|mask| libc::umask(mask as _));
                for (source, number) in &self.descriptors {
                    checked(libc::dup2(source.as_raw_fd(), *number))?;
                }
                self.closed.iter().for_each(|&number| _ = libc::fcntl(number, libc::F_SETFD, libc::FD_CLOEXEC));
                Ok(())
            });
        }
    }
}

/// The soft and the hard limit.
pub type Limit = [u64; 2];

pub fn limit(resource: i32) -> io::Result<Limit> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: it writes to the struct that it is given.
    checked(unsafe { libc::getrlimit(resource as _, &raw mut limit) }).map(|_| [limit.rlim_cur, limit.rlim_max])
}

pub fn set_limit(resource: i32, [rlim_cur, rlim_max]: Limit) -> io::Result<()> {
    // SAFETY: it reads the struct that it is given.
    checked(unsafe { libc::setrlimit(resource as _, &libc::rlimit { rlim_cur, rlim_max }) }).map(drop)
}

/// A clock's time in nanoseconds, or with `resolution` its step.
pub fn read_clock(clock: i32, resolution: bool) -> io::Result<i128> {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    let read = if resolution { libc::clock_getres } else { libc::clock_gettime };
    // SAFETY: both write to the struct that they are given.
    checked(unsafe { read(clock as _, &raw mut time) })?;
    Ok(i128::from(time.tv_sec) * 1_000_000_000 + i128::from(time.tv_nsec))
}

/// The seconds spent in user and in system code, by this process or by the children that it reaped.
pub fn cpu_times(of_children: bool) -> [f64; 2] {
    // SAFETY: zeroes are a valid `rusage`, which the call then fills.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(if of_children { libc::RUSAGE_CHILDREN } else { libc::RUSAGE_SELF }, &raw mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6)
}

pub fn kill(target: i32, signal: i32) -> io::Result<()> {
    // SAFETY: it takes only numbers.
    checked(unsafe { libc::kill(target, signal) }).map(drop)
}

/// Lets the system ignore a signal, as the programs that this one starts then do too.
pub fn ignore_signal(number: i32) {
    // SAFETY: no handler is installed.
    unsafe { libc::signal(number, libc::SIG_IGN) };
}

/// Leaves an id as it is.
pub const UNCHANGED: u32 = u32::MAX;

/// Sets the real, effective and saved ids of the user or the group.
#[cfg(target_os = "linux")]
pub fn set_ids(of_group: bool, [real, effective, saved]: [u32; 3]) -> io::Result<()> {
    let set = if of_group { libc::setresgid } else { libc::setresuid };
    // SAFETY: both take only numbers.
    checked(unsafe { set(real, effective, saved) }).map(drop)
}

/// Other systems choose the saved id themselves.
#[cfg(not(target_os = "linux"))]
pub fn set_ids(of_group: bool, [real, effective, _]: [u32; 3]) -> io::Result<()> {
    set_real_and_effective_ids(of_group, real, effective)
}

pub fn set_real_and_effective_ids(of_group: bool, real: u32, effective: u32) -> io::Result<()> {
    let set = if of_group { libc::setregid } else { libc::setreuid };
    // SAFETY: both take only numbers.
    checked(unsafe { set(real, effective) }).map(drop)
}

/// `setuid` or `setgid`.
pub fn set_id(of_group: bool, id: u32) -> io::Result<()> {
    let set = if of_group { libc::setgid } else { libc::setuid };
    // SAFETY: both take only a number.
    checked(unsafe { set(id) }).map(drop)
}

pub fn set_groups(groups: &[u32]) -> io::Result<()> {
    // SAFETY: the length is the slice's.
    checked(unsafe { libc::setgroups(groups.len() as _, groups.as_ptr()) }).map(drop)
}

pub fn init_groups(user: &CStr, group: u32) -> io::Result<()> {
    // SAFETY: the name ends in a NUL.
    checked(unsafe { libc::initgroups(user.as_ptr(), group as _) }).map(drop)
}

/// `None` for a setting without a limit or a value, which these calls tell from an error by `errno`.
fn setting(ask: impl FnOnce() -> libc::c_long) -> io::Result<Option<i64>> {
    // SAFETY: closing no descriptor does nothing but set `errno` to what `ask` never gives.
    unsafe { libc::close(-1) };
    match (ask(), io::Error::last_os_error()) {
        (-1, error) if error.raw_os_error() == Some(libc::EBADF) => Ok(None),
        (-1, error) => Err(error),
        (value, _) => Ok(Some(value as _)),
    }
}

pub fn system_setting(name: i32) -> io::Result<Option<i64>> {
    // SAFETY: it takes only a number.
    setting(|| unsafe { libc::sysconf(name) })
}

pub fn file_setting(fd: BorrowedFd, name: i32) -> io::Result<Option<i64>> {
    // SAFETY: it takes only numbers.
    setting(|| unsafe { libc::fpathconf(fd.as_raw_fd(), name) })
}

pub fn text_setting(name: i32) -> io::Result<Option<Vec<u8>>> {
    let mut text = vec![0; 4096];
    // SAFETY: the length is the buffer's.
    let length = setting(|| unsafe { libc::confstr(name, text.as_mut_ptr().cast(), text.len()) } as libc::c_long - 1)?;
    Ok(length.map(|length| text[..text.len().min(length as usize)].to_vec()))
}

/// `fcntl` with one of the commands whose argument is a number.
pub fn control_with_number(fd: BorrowedFd, command: i32, number: i32) -> io::Result<i32> {
    // SAFETY: were it taken for an address, the system would refuse one so small.
    checked(unsafe { libc::fcntl(fd.as_raw_fd(), command, number) })
}

/// `fcntl` or `ioctl` with a struct, which the system may change.
pub fn control_with_bytes(fd: BorrowedFd, is_ioctl: bool, command: i64, bytes: &mut Vec<u8>) -> io::Result<i32> {
    /// No request can name a larger struct.
    const ROOM: usize = 1 << 14;
    let length = bytes.len();
    bytes.resize(length.max(ROOM), 0);
    let (fd, start) = (fd.as_raw_fd(), bytes.as_mut_ptr());
    // SAFETY: the buffer is large enough for any struct.
    let status =
        unsafe { if is_ioctl { libc::ioctl(fd, command as _, start) } else { libc::fcntl(fd, command as _, start) } };
    bytes.truncate(length);
    checked(status)
}
