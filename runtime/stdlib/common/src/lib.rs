//! The standard libraries that need no cargo feature. Each is the module named as `require` names it.
#![forbid(unsafe_code)]

mod base64;
mod benchmark;
mod borrowed;
mod cgi;
mod coverage;
mod delegate;
mod e2mmap;
mod english;
mod etc;
mod fcntl;
mod fileutils;
mod find;
mod forwardable;
mod io_console;
mod io_wait;
mod nkf;
mod objspace;
mod open3;
mod ostruct;
mod pathname;
mod pp;
mod prettyprint;
mod pty;
mod rbconfig;
mod readline;
mod securerandom;
mod set;
mod singleton;
mod stringio;
mod sync;
mod syslog;
mod tempfile;
mod thwait;
mod tmpdir;

pub use borrowed::revise_borrowed_libraries;
use tu2rs_object::program::require;
use tu2rs_object::{Library, Result, Value, classes, constant_path, with_origin};

pub const LIBRARIES: &[Library] = &[
    Library::new("base64", base64::load),
    Library::new("benchmark", || with_origin("/tu2rs/benchmark.rb", benchmark::load)),
    Library::new("cgi", cgi::load),
    Library::new("cgi/cookie", cgi::cookie::load),
    Library::new("cgi/core", cgi::load_core),
    Library::new("cgi/html", cgi::html::load),
    Library::new("cgi/escape", cgi::load_escape),
    Library::new("cgi/util", cgi::load_util),
    Library::new("coverage", coverage::load),
    Library::new("delegate", || with_origin("/tu2rs/delegate.rb", delegate::load)),
    Library::new("English", english::load),
    Library::new("etc", etc::load),
    Library::new("fcntl", fcntl::load),
    Library::new("fileutils", fileutils::load),
    Library::new("find", find::load),
    Library::new("forwardable", forwardable::load),
    Library::new("io/console", io_console::load),
    Library::new("io/console/size", io_console::load_size),
    Library::new("io/wait", io_wait::load),
    Library::new("io/nonblock", io_wait::load_nonblock),
    Library::new("nkf", nkf::load),
    Library::new("objspace", objspace::load),
    Library::new("objspace/trace", objspace::load_trace),
    Library::new("open3", open3::load),
    Library::new("ostruct", || with_origin("/tu2rs/ostruct.rb", ostruct::load)),
    Library::new("pathname", pathname::load),
    Library::new("pp", pp::load),
    Library::new("prettyprint", prettyprint::load),
    Library::new("pty", pty::load),
    Library::new("rbconfig", rbconfig::load),
    Library::new("rbconfig/sizeof", rbconfig::load_sizes),
    Library::new("readline", readline::load),
    Library::new("securerandom", securerandom::load),
    Library::new("set", set::load),
    Library::new("set/sorted_set", set::load_sorted_set),
    Library::new("singleton", || with_origin("/tu2rs/singleton.rb", singleton::load)),
    Library::new("stringio", stringio::load),
    Library::new("syslog", syslog::load),
    Library::new("tempfile", tempfile::load),
    Library::new("tmpdir", tmpdir::load),
];

/// These left Ruby in 2.7, so a later one has no source to lend.
pub const FORMER_LIBRARIES: &[Library] =
    &[Library::new("e2mmap", e2mmap::load), Library::new("sync", sync::load), Library::new("thwait", thwait::load)];

/// Libraries reach the disk through File and Dir, as Ruby's do, so that a suite's stubs apply.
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
    require(library)?;
    constant_path(name)
}
