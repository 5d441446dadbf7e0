//! File::Stat.

use super::to_path_bytes;
use crate::errno::OrRaise;
use crate::io::Io;
use crate::support::os;
use rustix::process::{getegid, geteuid, getgid, getuid};
use std::fs::Metadata;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::time::UNIX_EPOCH;
use tu2rs_object::*;

static STAT: Global<Class> = Global::new(|| classes::file().define_class("Stat", classes::object()));

pub type Query = fn(&Metadata) -> Result;

/// What both File::Stat and FileTest answer.
pub const PREDICATES: &[(&str, Query)] = &[
    ("file?", |stat| ok(stat.is_file())),
    ("directory?", |stat| ok(stat.is_dir())),
    ("symlink?", |stat| ok(stat.is_symlink())),
    ("pipe?", |stat| ok(stat.file_type().is_fifo())),
    ("socket?", |stat| ok(stat.file_type().is_socket())),
    ("blockdev?", |stat| ok(stat.file_type().is_block_device())),
    ("chardev?", |stat| ok(stat.file_type().is_char_device())),
    ("zero?", |stat| ok(stat.len() == 0)),
    ("size?", |stat| ok((stat.len() > 0).then_some(stat.len()))),
    ("setuid?", |stat| ok(stat.mode() & 0o4000 != 0)),
    ("setgid?", |stat| ok(stat.mode() & 0o2000 != 0)),
    ("sticky?", |stat| ok(stat.mode() & 0o1000 != 0)),
    ("owned?", |stat| ok(stat.uid() == geteuid().as_raw())),
    ("grpowned?", |stat| ok(is_in_group(stat, getegid()))),
    ("world_readable?", |stat| ok((stat.mode() & 4 != 0).then_some(stat.mode() & 0o777))),
    ("world_writable?", |stat| ok((stat.mode() & 2 != 0).then_some(stat.mode() & 0o777))),
];

/// The access tests: the permission bit, and whether the real rather than the effective user asks.
pub const ACCESS: [(&str, u32, bool); 6] = [
    ("readable?", 4, false),
    ("writable?", 2, false),
    ("executable?", 1, false),
    ("readable_real?", 4, true),
    ("writable_real?", 2, true),
    ("executable_real?", 1, true),
];

/// What File::Stat, File and an open file all answer.
pub const MEASURES: &[(&str, Query)] = &[
    ("size", |stat| ok(stat.len())),
    ("atime", |stat| time(stat.atime(), stat.atime_nsec())),
    ("mtime", |stat| time(stat.mtime(), stat.mtime_nsec())),
    ("ctime", |stat| time(stat.ctime(), stat.ctime_nsec())),
    ("birthtime", birthtime),
];

const FIELDS: &[(&str, Query)] = &[
    ("dev", |stat| ok(stat.dev())),
    ("dev_major", |stat| device_part(rustix::fs::major(stat.dev() as _))),
    ("dev_minor", |stat| device_part(rustix::fs::minor(stat.dev() as _))),
    ("rdev", |stat| ok(stat.rdev())),
    ("rdev_major", |stat| device_part(rustix::fs::major(stat.rdev() as _))),
    ("rdev_minor", |stat| device_part(rustix::fs::minor(stat.rdev() as _))),
    ("ino", |stat| ok(stat.ino())),
    ("mode", |stat| ok(stat.mode())),
    ("nlink", |stat| ok(stat.nlink())),
    ("uid", |stat| ok(stat.uid())),
    ("gid", |stat| ok(stat.gid())),
    ("blksize", |stat| ok(stat.blksize())),
    ("blocks", |stat| ok(stat.blocks())),
    ("ftype", file_type),
];

pub fn define() {
    for &(name, query) in PREDICATES.iter().chain(MEASURES).chain(FIELDS) {
        STAT.def_closure(Symbol::literal(name), 0, Box::new(move |this, _| query(&*this.expect_data()?)));
    }
    for (name, bit, real) in ACCESS {
        STAT.def_closure(
            Symbol::literal(name),
            0,
            Box::new(move |this, _| ok(permits(&*this.expect_data()?, bit, real))),
        );
    }
    STAT.include(classes::comparable())
        .def1("initialize", |this, path| {
            let path = to_path_bytes(path)?;
            this.set_data(std::fs::metadata(os(&path)).at("rb_stat_init", &path)?);
            Ok(this)
        })
        .def1("<=>", |this, other| {
            let modified = |stat: &Metadata| (stat.mtime(), stat.mtime_nsec());
            let own = modified(&*this.expect_data()?);
            ok(other.data::<Metadata>().map(|other| own.cmp(&modified(&other))))
        })
        .def0("inspect", inspect);
}

pub fn to_object(stat: &Metadata) -> Result {
    Ok(Value::with_data(*STAT, stat.clone()))
}

pub fn of_stream(stream: Value) -> Result<Metadata> {
    std::fs::File::from(Io::of(stream)?.descriptor()?.duplicate().or_raise()?).metadata().or_raise()
}

fn time(seconds: i64, nanoseconds: i64) -> Result {
    if !crate::differences().file_times_have_nanoseconds {
        return classes::time().value().send("at", seconds);
    }
    classes::time().value().send("at", (seconds, nanoseconds, sym("nsec")))
}

fn birthtime(stat: &Metadata) -> Result {
    let unknown = || Error::new(classes::not_implemented_error(), "birthtime() is unimplemented on this filesystem");
    let born = stat.created().ok().and_then(|born| born.duration_since(UNIX_EPOCH).ok()).ok_or_else(unknown)?;
    time(born.as_secs() as i64, born.subsec_nanos().into())
}

pub fn file_type(stat: &Metadata) -> Result {
    let kind = stat.file_type();
    let names = [
        (kind.is_file(), "file"),
        (kind.is_dir(), "directory"),
        (kind.is_symlink(), "link"),
        (kind.is_char_device(), "characterSpecial"),
        (kind.is_block_device(), "blockSpecial"),
        (kind.is_fifo(), "fifo"),
        (kind.is_socket(), "socket"),
    ];
    ok(RString::ascii(names.iter().find(|name| name.0).map_or("unknown", |name| name.1)))
}

fn is_in_group(stat: &Metadata, primary: rustix::process::Gid) -> bool {
    rustix::process::getgroups().unwrap_or_default().iter().chain([&primary]).any(|group| group.as_raw() == stat.gid())
}

fn permits(stat: &Metadata, bit: u32, real: bool) -> bool {
    let (user, group) = if real { (getuid(), getgid()) } else { (geteuid(), getegid()) };
    match user.as_raw() {
        0 => bit != 1 || stat.is_dir() || stat.mode() & 0o111 != 0,
        user if user == stat.uid() => stat.mode() & bit << 6 != 0,
        _ if is_in_group(stat, group) => stat.mode() & bit << 3 != 0,
        _ => stat.mode() & bit != 0,
    }
}

fn inspect(this: Value) -> Result {
    let Some(stat) = this.data::<Metadata>() else { return ok(format!("#<{}: uninitialized>", this.class())) };
    let mut fields = Vec::new();
    for name in "dev ino mode nlink uid gid rdev size blksize blocks atime mtime ctime".split(' ') {
        fields.push(match name {
            "dev" => format!("dev={:#x}", stat.dev()),
            "rdev" => format!("rdev={:#x}", stat.rdev()),
            "mode" => format!("mode=0{:o}", stat.mode()),
            _ => format!("{name}={}", this.send(name, ())?.inspect()?),
        });
    }
    ok(format!("#<{} {}>", this.class(), fields.join(", ")))
}

fn device_part(number: u32) -> Result {
    /// Built against a GNU C library of 2018 or later, these Rubies give nil.
    const DEPENDS_ON_THE_BUILD: Era = version::before(Version::V2_0);
    match dialect().has(DEPENDS_ON_THE_BUILD) {
        true => Err(unsupported("a device's major or minor number before Ruby 2.0, which is nil in some builds")),
        false => ok(number),
    }
}
