//! `Zlib::GzipFile`: what reading and writing gzip files share.

mod header;
mod reader;
mod writer;

use crate::zlib;
use header::Header;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tu2rs_object::version::*;
use tu2rs_object::{Class, Error, NIL, RString, Result, Value, block, classes, constant_path, dialect, forward, ok};

const CLOSES_TWICE: Era = since(V2_3);

struct GzipFile {
    io: Value,
    header: RefCell<Header>,
    /// Of the plain bytes.
    crc: Cell<u32>,
    is_sync: Cell<bool>,
    is_closed: Cell<bool>,
    role: Role,
}

enum Role {
    Reader(reader::Reader),
    Writer(writer::Writer),
}

impl GzipFile {
    fn new(io: Value, header: Header, role: Role) -> Self {
        Self { io, header: header.into(), crc: 0.into(), is_sync: false.into(), is_closed: false.into(), role }
    }

    fn finish(&self) -> Result {
        self.is_closed.set(true);
        match &self.role {
            Role::Reader(reader) => reader.check_footer_at_end(self)?,
            Role::Writer(writer) => writer.finish(self)?,
        }
        Ok(self.io)
    }
}

fn gzip_error(message: &str) -> Error {
    Error::of("Zlib::GzipFile::Error", message)
}

fn file(this: Value) -> Result<Rc<GzipFile>> {
    this.data::<GzipFile>().filter(|file| !file.is_closed.get()).ok_or_else(|| gzip_error("closed gzip stream"))
}

pub(crate) fn define(zlib_error: Class) {
    let class = zlib()
        .define_class("GzipFile", classes::object())
        .def0("to_io", |this| Ok(file(this)?.io))
        .def0("crc", |this| ok(file(this)?.crc.get()))
        .def0("level", |this| ok(file(this)?.header.borrow().level))
        .def0("os_code", |this| ok(file(this)?.header.borrow().os_code))
        .def0("orig_name", |this| ok(file(this)?.header.borrow().name.clone().map(RString::binary)))
        .def0("comment", |this| ok(file(this)?.header.borrow().comment.clone().map(RString::binary)))
        .def0("mtime", |this| {
            let seconds = file(this)?.header.borrow().mtime.unwrap_or(0);
            constant_path("Time")?.send("at", seconds)
        })
        .def0("sync", |this| ok(file(this)?.is_sync.get()))
        .def1("sync=", |this, flag| ok(file(this)?.is_sync.replace(flag.is_truthy())))
        .def0("closed?", |this| ok(is_closed(this)))
        .def0("finish", |this| file(this)?.finish())
        .def0("close", close);
    class.metaclass().defn("wrap", .., |class, args| lend(class.send("new", forward(args))?));
    let error = class.define_class("Error", zlib_error).attr_reader("input");
    for name in ["NoFooter", "CRCError", "LengthError"] {
        class.define_class(name, error);
    }
    reader::define(class);
    writer::define(class);
}

fn is_closed(this: Value) -> bool {
    this.data::<GzipFile>().is_none_or(|file| file.is_closed.get())
}

fn close(this: Value) -> Result {
    if is_closed(this) && this.data::<GzipFile>().is_some() && dialect().has(CLOSES_TWICE) {
        return Ok(NIL);
    }
    let io = file(this)?.finish()?;
    io.try_send("close", ())?;
    Ok(io)
}

/// Gives the file to the block and closes it afterwards, or returns it if there is no block.
fn lend(this: Value) -> Result {
    let Some(block) = block() else { return Ok(this) };
    let outcome = block.call(this);
    if !is_closed(this) {
        close(this)?;
    }
    outcome
}

fn open(class: Value, args: &[Value], mode: &str) -> Result {
    let mut arguments = args.to_vec();
    arguments[0] = classes::file().value().send("open", (args[0], mode))?;
    lend(class.send("new", forward(&arguments))?)
}

fn string_io(text: Value) -> Result {
    tu2rs_object::program::require("stringio")?;
    constant_path("StringIO")?.send("new", text)
}

/// A file has `path` if its stream has.
fn offer_path(this: Value, io: Value) -> Result {
    if let Some(path) = io.try_send("path", ())? {
        this.put_ivar("path", path);
        this.singleton_class()?.def0("path", |this| Ok(this.ivar("path")));
    }
    Ok(this)
}
