//! Ruby's file libraries for tu2rs: stringio, tempfile, fileutils and the like.
#![forbid(unsafe_code)]

mod console;
mod constants;
mod etc;
mod fileutils;
mod find;
mod open3;
mod pathname;
mod rbconfig;
mod stringio;
mod tempfile;
mod tmpdir;

use tu2rs_object::{Library, Result, Value, classes, constant_path};

pub const LIBRARIES: &[Library] = &[
    Library::new("etc", etc::load),
    Library::new("fcntl", constants::load_fcntl),
    Library::new("fileutils", fileutils::load),
    Library::new("find", find::load),
    Library::new("io/console", console::load),
    Library::new("io/console/size", console::load_size),
    Library::new("io/wait", console::load_wait),
    Library::new("open3", open3::load),
    Library::new("pathname", pathname::load),
    Library::new("rbconfig", rbconfig::load),
    Library::new("rbconfig/sizeof", rbconfig::load_sizes),
    Library::new("socket", constants::load_socket),
    Library::new("stringio", stringio::load),
    Library::new("tempfile", tempfile::load),
    Library::new("tmpdir", tmpdir::load),
];

/// These libraries reach the disk through File and Dir, as Ruby's do, so that a suite's stubs apply.
fn file() -> Value {
    classes::file().value()
}

fn dir() -> Result {
    constant_path("Dir")
}

/// Whether `error` is the Errno exception with this path, such as `"Errno::ENOENT"`.
fn is_errno(error: tu2rs_object::Error, path: &'static str) -> bool {
    constant_path(path).and_then(Value::to_class).is_ok_and(|class| error.is_a(class))
}

/// The module with this name, from the library that defines it.
fn required(library: &str, name: &'static str) -> Result {
    tu2rs_object::program::require(library)?;
    constant_path(name)
}
