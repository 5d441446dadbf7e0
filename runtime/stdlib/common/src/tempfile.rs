//! Tempfile, which delegates to a File that is removed once the Tempfile is collected, or when the program ends.

use crate::{file, is_errno, tmpdir};
use std::cell::RefCell;
use std::collections::HashSet;
use tu2rs_object::*;
use tu2rs_system::{argument, ensure, keywords};

/// The paths of the Tempfiles that have not been unlinked.
static LEFT_OVER: Global<RefCell<HashSet<Vec<u8>>>> = Global::new(RefCell::default);

pub fn load() -> Result<()> {
    program::require("delegate")?;
    program::require("tmpdir")?;
    let class = classes::object().define_class("Tempfile", main_object().send("DelegateClass", file())?.to_class()?);
    class
        .defn("initialize", 0..=3, initialize)
        .def0("open", reopen)
        .def0("_close", |this| close_unless_closed(this.ivar("@tmpfile")))
        .protected("_close")
        .defn("close", 0..=1, |this, args| close(this, argument(args, 0).is_truthy()))
        .def0("close!", |this| close(this, true))
        .def0("unlink delete", unlink)
        .def0(
            "path",
            |this| if this.ivar("@unlinked").is_truthy() { Ok(NIL) } else { this.ivar("@tmpfile").send("path", ()) },
        )
        .def0("size length", |this| match this.ivar("@tmpfile") {
            closed if closed.send("closed?", ())?.is_truthy() => file().send("size", closed.send("path", ())?),
            open => open.send("size", ()),
        })
        .def0("inspect", |this| {
            let note = if this.ivar("@tmpfile").send("closed?", ())?.is_truthy() { " (closed)" } else { "" };
            ok(format!("#<{}:{}{note}>", this.class(), this.send("path", ())?.to_s()?.text()))
        });
    class.metaclass().defn("open", .., open).defn("create", 0..=3, create);
    // They are the parent's to remove.
    children::on_fork(|| drop(LEFT_OVER.take()));
    program::on_exit(Box::new(|| LEFT_OVER.take().iter().for_each(|path| discard(path))));
    Ok(())
}

/// The suite may have moved or removed it.
fn discard(path: &[u8]) {
    drop(std::fs::remove_file(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path)));
}

/// A new File, with the flags and the options that it was opened with.
fn create_file(args: &[Value]) -> Result<(Value, i64, RHash)> {
    let (args, options) = split_keywords(args);
    Arity::from(0..=2).check(args.len())?;
    let options = options.map(RHash::copy).unwrap_or_default();
    let flags = options.delete(sym("mode"))?.map_or(Ok(0), Value::to_i64)? | i64::from(libc::O_RDWR);
    options.delete(sym("max_try"))?;
    options.delete(sym("perm"))?;
    let mut created = NIL;
    tmpdir::create(args.first().copied().unwrap_or_else(|| "".into()), argument(args, 1), &mut |path, _| {
        created = file()
            .send("open", keywords((path, flags | i64::from(libc::O_CREAT | libc::O_EXCL), 0o600), Some(options)))?;
        Ok(NIL)
    })?;
    Ok((created, flags, options))
}

fn initialize(this: Value, args: &[Value]) -> Result {
    if block().is_some() {
        warn("Tempfile.new doesn't call the given block.")?;
    }
    let (created, flags, options) = create_file(args)?;
    let path = created.send("path", ())?.to_str()?.to_vec();
    LEFT_OVER.borrow_mut().insert(path.clone());
    let finalizer = Proc::native(-1, false, move |_, _| {
        LEFT_OVER.borrow_mut().take(&path).inspect(|path| discard(path));
        Ok(NIL)
    });
    constant_path("ObjectSpace")?.send("define_finalizer", (this, finalizer))?;
    this.put_ivar("@unlinked", false);
    this.put_ivar("@mode", flags);
    this.put_ivar("@opts", options);
    this.put_ivar("@tmpfile", created);
    this.send("__setobj__", created)
}

fn reopen(this: Value) -> Result {
    this.send("_close", ())?;
    let path = this.ivar("@tmpfile").send("path", ())?;
    let reopened = file().send("open", keywords((path, this.ivar("@mode")), this.ivar("@opts").as_hash()))?;
    this.set_ivar("@tmpfile", reopened)?;
    this.send("__setobj__", reopened)
}

/// In Ruby 1.8 closing a File twice is an error, and closing a Tempfile twice is not.
fn close_unless_closed(file: Value) -> Result {
    if file.send("closed?", ())?.is_truthy() { Ok(NIL) } else { file.send("close", ()) }
}

fn close(this: Value, unlinks: bool) -> Result {
    this.send("_close", ())?;
    if unlinks { this.send("unlink", ()) } else { Ok(NIL) }
}

fn remove(path: Value) -> Result {
    match file().send("unlink", path) {
        Err(error) if is_errno(error, "Errno::ENOENT") => Ok(NIL),
        outcome => outcome,
    }
}

fn unlink(this: Value) -> Result {
    if this.ivar("@unlinked").is_truthy() {
        return Ok(NIL);
    }
    let path = this.ivar("@tmpfile").send("path", ())?;
    remove(path)?;
    let path = path.to_str()?.to_vec();
    LEFT_OVER.borrow_mut().remove(&path);
    this.set_ivar("@unlinked", true)
}

fn open(this: Value, args: &[Value]) -> Result {
    let tempfile = this.send("new", forward(args))?;
    block().map_or(Ok(tempfile), |block| ensure(block.call(tempfile), || tempfile.send("close", ())))
}

fn create(_: Value, args: &[Value]) -> Result {
    let (created, ..) = create_file(args)?;
    let Some(block) = block() else { return Ok(created) };
    ensure(block.call(created), || {
        if created.send("closed?", ())?.is_falsy() {
            created.send("close", ())?;
        }
        remove(created.send("path", ())?)
    })
}
