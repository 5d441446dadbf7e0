//! File's methods that change the file system.

use super::to_path_bytes;
use crate::errno::OrRaise;
use crate::io::Io;
use crate::support::to_i32;
use rustix::fs::{self, AtFlags, CWD, Gid, Mode, Timespec, Timestamps, Uid};
use rustix::io::Errno;
use tu2rs_object::*;

const FOLLOW: AtFlags = AtFlags::empty();
const NO_FOLLOW: AtFlags = AtFlags::SYMLINK_NOFOLLOW;

pub fn define(file: Class) {
    file.metaclass()
        .defn("delete unlink", .., |_, paths| apply(paths, &|path| fs::unlink(path)))
        .def2("rename", |_, from, to| between(from, to, "rb_file_s_rename", |from, to| fs::rename(from, to)))
        .def2("link", |_, from, to| between(from, to, "rb_file_s_link", |from, to| fs::link(from, to)))
        .def2("symlink", |_, from, to| between(from, to, "rb_file_s_symlink", |from, to| fs::symlink(from, to)))
        .defn("chmod", 1.., |_, args| chmod(args, true))
        .defn("lchmod", 1.., |_, args| chmod(args, false))
        .defn("chown", 2.., |_, args| chown(args, FOLLOW))
        .defn("lchown", 2.., |_, args| chown(args, NO_FOLLOW))
        .defn("utime", 2.., |_, args| utime(args, FOLLOW))
        .defn("lutime", 2.., |_, args| utime(args, NO_FOLLOW))
        .def2("truncate", truncate)
        .defn("umask", 0..=1, umask);
    #[cfg(target_os = "linux")]
    file.metaclass().defn("mkfifo", 1..=2, |_, args| {
        let (path, mode) = (to_path_bytes(args[0])?, to_mode(args.get(1).copied().unwrap_or(0o666.into()))?);
        fs::mkfifoat(CWD, &path, mode).at("rb_file_s_mkfifo", &path).map(|()| 0.into())
    });
    file.def1("chmod", |this, mode| {
        let mode = to_mode(mode)?;
        Io::of(this)?.descriptor()?.call(|fd| fs::fchmod(fd, mode)).or_raise().map(|()| 0.into())
    })
    .def2("chown", |this, user, group| {
        let (user, group) = to_owner(user, group)?;
        Io::of(this)?.descriptor()?.call(|fd| fs::fchown(fd, user, group)).or_raise().map(|()| 0.into())
    })
    .def1("truncate", |this, length| {
        let (length, io) = (length.to_i64()? as u64, Io::writable(this)?);
        io.flushed()?.call(|fd| fs::ftruncate(fd, length)).at("rb_file_truncate", &io.name()).map(|()| 0.into())
    });
}

fn apply(paths: &[Value], change: &dyn Fn(&[u8]) -> rustix::io::Result<()>) -> Result {
    let paths = paths.iter().map(|&path| to_path_bytes(path)).collect::<Result<Vec<_>>>()?;
    paths.iter().try_for_each(|path| change(path).at("apply2files", path))?;
    ok(paths.len())
}

fn between(from: Value, to: Value, function: &str, change: fn(&[u8], &[u8]) -> rustix::io::Result<()>) -> Result {
    let (from, to) = (to_path_bytes(from)?, to_path_bytes(to)?);
    let subject = if crate::differences().joins_paths_with_or {
        [&from, &b" or "[..], &to].concat()
    } else {
        [b"(", &from[..], b", ", &to, b")"].concat()
    };
    change(&from, &to).at(function, &subject).map(|()| 0.into())
}

fn to_mode(value: Value) -> Result<Mode> {
    Ok(Mode::from_raw_mode(to_i32(value)? as _))
}

fn chmod(args: &[Value], follows: bool) -> Result {
    let mode = to_mode(args[0])?;
    apply(&args[1..], &|path| match fs::readlink(path, Vec::new()) {
        Ok(_) if !follows => Err(Errno::OPNOTSUPP),
        _ => fs::chmod(path, mode),
    })
}

/// Nil and -1 leave the owner or the group as it is.
fn to_owner(user: Value, group: Value) -> Result<(Option<Uid>, Option<Gid>)> {
    let id = |value: Value| {
        Ok(value.non_nil().map(Value::to_i64).transpose()?.map(|id| id as u32).filter(|&id| id != u32::MAX))
    };
    Ok((id(user)?.map(Uid::from_raw), id(group)?.map(Gid::from_raw)))
}

fn chown(args: &[Value], flags: AtFlags) -> Result {
    let (user, group) = to_owner(args[0], args[1])?;
    apply(&args[2..], &|path| fs::chownat(CWD, path, user, group, flags))
}

fn to_timespec(value: Value) -> Result<Timespec> {
    if value.is_nil() {
        return Ok(Timespec { tv_sec: 0, tv_nsec: fs::UTIME_NOW });
    }
    if !value.is_a(classes::time()) && !value.is_a(classes::numeric()) {
        return Err(type_error(format!("can't convert {} into time", value.class())));
    }
    let time = classes::time().value().send("at", value)?;
    let nanoseconds = if !crate::differences().file_times_have_nanoseconds {
        time.send("usec", ())?.to_i64()? * 1000
    } else {
        time.send("nsec", ())?.to_i64()?
    };
    Ok(Timespec { tv_sec: time.send("to_i", ())?.to_i64()?, tv_nsec: nanoseconds as _ })
}

fn utime(args: &[Value], flags: AtFlags) -> Result {
    let times = Timestamps { last_access: to_timespec(args[0])?, last_modification: to_timespec(args[1])? };
    apply(&args[2..], &|path| fs::utimensat(CWD, path, &times, flags))
}

fn truncate(_: Value, path: Value, length: Value) -> Result {
    let (length, path) = (length.to_i64()? as u64, to_path_bytes(path)?);
    let file = fs::open(&path, fs::OFlags::WRONLY | fs::OFlags::CLOEXEC, Mode::empty());
    file.and_then(|file| fs::ftruncate(file, length)).at("rb_file_s_truncate", &path).map(|()| 0.into())
}

fn umask(_: Value, args: &[Value]) -> Result {
    let wanted = args.first().map(|&mask| to_mode(mask)).transpose()?;
    let old = rustix::process::umask(wanted.unwrap_or(Mode::empty()));
    rustix::process::umask(wanted.unwrap_or(old));
    ok(old.bits())
}
