//! File: its constants, and the methods of an open file.

mod changes;
mod names;
pub mod path;
mod queries;
mod stat;

pub use names::{current_directory, home_directory};

use crate::dir::pattern;
use crate::errno::OrRaise;
use crate::io::{Io, wait_for};
use rustix::fs::FlockOperation;
use rustix::io::Errno;
use tu2rs_object::*;

macro_rules! open_flags {
    ($($name:literal $flag:ident)*) => { [$(($name, libc::$flag)),*] };
}

pub fn define() {
    let file = classes::file();
    define_constants(file);
    names::define(file.metaclass());
    changes::define(file);
    queries::define(file);
    stat::define();
    file.def0("path to_path", open_path).def1("flock", flock);
}

fn define_constants(file: Class) {
    let constants = file.define_module("Constants");
    let flags = open_flags! {
        "RDONLY" O_RDONLY "WRONLY" O_WRONLY "RDWR" O_RDWR "APPEND" O_APPEND "CREAT" O_CREAT "EXCL" O_EXCL
        "NONBLOCK" O_NONBLOCK "TRUNC" O_TRUNC "NOCTTY" O_NOCTTY "SYNC" O_SYNC "DSYNC" O_DSYNC "NOFOLLOW" O_NOFOLLOW
        "LOCK_SH" LOCK_SH "LOCK_EX" LOCK_EX "LOCK_UN" LOCK_UN "LOCK_NB" LOCK_NB
    };
    let flags =
        flags.into_iter().chain(["BINARY", "SHARE_DELETE", "FNM_SYSCASE", "FNM_SHORTNAME"].map(|name| (name, 0)));
    #[cfg(target_os = "linux")]
    let flags = flags.chain(open_flags!("RSYNC" O_RSYNC "NOATIME" O_NOATIME "DIRECT" O_DIRECT "TMPFILE" O_TMPFILE));
    for (name, flag) in flags {
        constants.define_constant(name, flag);
    }
    let frozen = |text| RString::ascii(text).value().freeze();
    constants
        .define_constant("FNM_NOESCAPE", pattern::NOESCAPE)
        .define_constant("FNM_PATHNAME", pattern::PATHNAME)
        .define_constant("FNM_DOTMATCH", pattern::DOTMATCH)
        .define_constant("FNM_CASEFOLD", pattern::CASEFOLD)
        .define_constant("FNM_EXTGLOB", pattern::EXTGLOB)
        .define_constant("NULL", frozen("/dev/null"));
    classes::io().include(constants);
    let separator = frozen("/");
    file.define_constant("SEPARATOR", separator)
        .define_constant("Separator", separator)
        .define_constant("ALT_SEPARATOR", NIL)
        .define_constant("PATH_SEPARATOR", frozen(":"));
}

/// A String, or what `to_path` or `to_str` gives, checked for use as a path.
pub fn to_path(value: Value) -> Result<RString> {
    let path = match value.as_string() {
        Some(path) => path,
        None => value.try_send("to_path", ())?.unwrap_or(value).to_str()?,
    };
    if !path.encoding().is_ascii_compatible() {
        let message = format!("incompatible character encoding: {}", path.encoding().name());
        return Err(Error::of("Encoding::CompatibilityError", message));
    }
    if path.bytes().contains(&0) { Err(argument_error("path name contains null byte")) } else { Ok(path) }
}

pub fn to_path_bytes(value: Value) -> Result<Vec<u8>> {
    to_path(value).map(RString::to_vec)
}

fn open_path(this: Value) -> Result {
    ok(Io::of(this)?.path.get().as_string().map(RString::copy))
}

fn flock(this: Value, operation: Value) -> Result {
    let operation = operation.to_i64()? as i32;
    let attempt = match operation & !libc::LOCK_NB {
        libc::LOCK_SH => FlockOperation::NonBlockingLockShared,
        libc::LOCK_EX => FlockOperation::NonBlockingLockExclusive,
        libc::LOCK_UN => FlockOperation::NonBlockingUnlock,
        _ => return Err(Errno::INVAL).or_raise(),
    };
    wait_for(|patience| {
        std::thread::sleep(patience);
        match Io::of(this)?.flushed()?.call(|fd| rustix::fs::flock(fd, attempt)) {
            Err(Errno::WOULDBLOCK) => Ok((operation & libc::LOCK_NB != 0).then_some(FALSE)),
            outcome => outcome.or_raise().map(|()| Some(0.into())),
        }
    })
}
