//! FileTest, and File's other questions about a file.

use super::stat::{self, ACCESS, MEASURES, PREDICATES, Query};
use super::to_path_bytes;
use crate::dir::listing::{self, Kind};
use crate::encodings::external_string;
use crate::errno::OrRaise;
use crate::io::Io;
use crate::support::{os, path_bytes};
use rustix::fs::{Access, AtFlags, CWD};
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use tu2rs_object::*;

pub fn define(file: Class) {
    define_tests(file.metaclass());
    let module = classes::object().define_module("FileTest");
    define_tests(module);
    for method in module.own_methods() {
        module.module_function(method.name.name());
    }
    for &(name, query) in MEASURES {
        file.metaclass().def_closure(Symbol::literal(name), 1, Box::new(move |_, args| measure(args[0], name, query)));
        let of_open_file = move |this, _: &[Value]| Io::of(this)?.flush().and_then(|()| query(&stat::of_stream(this)?));
        file.def_closure(Symbol::literal(name), 0, Box::new(of_open_file));
    }
    classes::io().def0("stat", |this| stat::to_object(&stat::of_stream(this)?));
    file.def0("lstat", |this| of_link(Io::open(this)?.path.get(), "rb_file_lstat", stat::to_object));
    file.metaclass()
        .def1("stat", |_, path| measure(to_path_bytes(path).map(RString::binary)?.value(), "stat", stat::to_object))
        .def1("lstat", |_, path| of_link(path, "rb_file_s_lstat", stat::to_object))
        .def1("ftype", |_, path| of_link(path, "rb_file_s_ftype", stat::file_type))
        .def1("readlink", |_, path| {
            let path = to_path_bytes(path)?;
            ok(external_string(path_bytes(std::fs::read_link(os(&path)).at("rb_readlink", &path)?))?)
        });
}

fn define_tests(class: Class) {
    for &(name, query) in PREDICATES {
        let missing = if name == "size?" || name.starts_with("world") { NIL } else { FALSE };
        let test = move |_, args: &[Value]| status(args[0])?.0.map_or(Ok(missing), |stat| query(&stat));
        class.def_closure(Symbol::literal(name), 1, Box::new(test));
    }
    for (name, bit, real) in ACCESS {
        class.def_closure(Symbol::literal(name), 1, Box::new(move |_, args| is_accessible(args[0], bit, real)));
    }
    class
        .def1("exist? exists?", |_, file| has_kind(file, |_| true))
        .def1("file?", |_, file| has_kind(file, |kind| kind == Some(Kind::File)))
        .def1("directory?", |_, file| has_kind(file, |kind| kind == Some(Kind::Directory)))
        .def1("symlink?", |_, path| ok(os(&to_path_bytes(path)?).is_symlink()))
        .def1("empty?", |_, file| ok(status(file)?.0.is_ok_and(|stat| stat.len() == 0)))
        .def1("size", |_, file| measure(file, "size", |stat| ok(stat.len())))
        .def2("identical?", |_, left, right| {
            let identity = |file| Ok(status(file)?.0.ok().map(|stat| (stat.dev(), stat.ino())));
            let (left, right) = (identity(left)?, identity(right)?);
            ok(left.is_some() && left == right)
        });
}

/// The status of a path or of an open stream, and the path.
fn status(file: Value) -> Result<(std::io::Result<Metadata>, Vec<u8>)> {
    if file.as_string().is_none()
        && let Some(stream) = Io::try_convert(file)?
    {
        return Ok((Ok(stat::of_stream(stream)?), Vec::new()));
    }
    let path = to_path_bytes(file)?;
    Ok((std::fs::metadata(os(&path)), path))
}

/// `accept` gets `None` for what is neither a plain file nor a directory.
fn has_kind(file: Value, accept: fn(Option<Kind>) -> bool) -> Result {
    ok(match status(file)? {
        (Ok(stat), _) => accept(stat.is_file().then_some(Kind::File).or(stat.is_dir().then_some(Kind::Directory))),
        (Err(_), path) => listing::converted(&path).is_some_and(|kind| accept(Some(kind))),
    })
}

fn is_accessible(path: Value, bit: u32, real: bool) -> Result {
    let path = to_path_bytes(path)?;
    let flags = if real { AtFlags::empty() } else { AtFlags::EACCESS };
    ok(match rustix::fs::accessat(CWD, &path, Access::from_bits_retain(bit as _), flags) {
        Err(rustix::io::Errno::NOENT) => bit == 4 && listing::converted(&path).is_some(),
        outcome => outcome.is_ok(),
    })
}

fn measure(file: Value, name: &str, query: Query) -> Result {
    let (stat, path) = status(file)?;
    query(&stat.or_else(|error| Err(error).at(&format!("rb_file_s_{name}"), &path))?)
}

fn of_link(path: Value, function: &str, query: Query) -> Result {
    let path = to_path_bytes(path)?;
    query(&std::fs::symlink_metadata(os(&path)).at(function, &path)?)
}
