//! Pathname: the methods that pass the path to File, Dir, FileUtils or Find.

use super::{bytes, like, plus, text};
use crate::{dir, file, is_errno, required};
use tu2rs_object::*;
use tu2rs_system::{argument, enumerator, keywords};

/// File's methods that take the path first.
const FORWARDED: &str = "read binread readlines write binwrite sysopen open atime birthtime ctime mtime ftype stat \
    lstat rename truncate extname";
/// Those that Ruby asks of FileTest.
const TESTS: &str = "size size? zero? exist? file? directory? symlink? pipe? socket? blockdev? chardev? setuid? setgid? \
    sticky? owned? grpowned? readable? readable_real? world_readable? writable? writable_real? world_writable? \
    executable? executable_real?";
/// File's methods that take the path first and give a path.
const GIVING_PATHS: &str = "basename dirname expand_path realpath realdirpath readlink";
/// File's methods that take the path last, with their names in Pathname.
const PATH_LAST: [(&str, &str); 7] = [
    ("chmod", "chmod"),
    ("lchmod", "lchmod"),
    ("chown", "chown"),
    ("lchown", "lchown"),
    ("utime", "utime"),
    ("link", "make_link"),
    ("symlink", "make_symlink"),
];

pub fn define(class: Class) {
    for name in FORWARDED.split(' ') {
        class.def_closure(Symbol::literal(name), .., Box::new(move |this, args| pass(file(), name, this, args)));
    }
    for name in TESTS.split(' ') {
        class.def_closure(
            Symbol::literal(name),
            0,
            Box::new(move |this, _| constant_path("FileTest")?.send(name, text(this)?)),
        );
    }
    for name in GIVING_PATHS.split(' ') {
        class.def_closure(
            Symbol::literal(name),
            0..=1,
            Box::new(move |this, args| like(this, pass(file(), name, this, args)?)),
        );
    }
    for (method, name) in PATH_LAST {
        let call = move |this, args: &[Value]| file().send(method, ArgList::new(args).then(text(this)?));
        class.def_closure(Symbol::literal(name), 1..=2, Box::new(call));
    }
    class
        .defn("each_line", .., |this, args| pass(file(), "foreach", this, args))
        .defn("fnmatch fnmatch?", 1..=2, |this, args| {
            file().send("fnmatch", ArgList::new((args[0], text(this)?)).then(&args[1..]))
        })
        .def0("split", |this| all_like(this, file().send("split", text(this)?)?))
        .def0("empty?", |this| if file_says("directory?", this)? { dir()? } else { file() }.send("empty?", text(this)?))
        .def0("mountpoint?", is_mount_point)
        .defn("mkdir", 0..=1, |this, args| pass(dir()?, "mkdir", this, args))
        .def0("rmdir", |this| pass(dir()?, "rmdir", this, &[]))
        .def0("opendir", |this| pass(dir()?, "open", this, &[]))
        .def0("entries", entries)
        .def0("each_entry", |this| match block() {
            Some(_) => entries(this)?.send_with("each", (), block()).map(|_| NIL),
            None => enumerator(this, "each_entry", &[]),
        })
        .defn("children", 0..=1, children)
        .defn("each_child", 0..=1, |this, args| children(this, args)?.send_with("each", (), block()))
        .defn("glob", 1..=2, glob)
        .defn("find", 0..=1, find)
        .defn("mkpath", 0..=1, |this, args| {
            pass(required("fileutils", "FileUtils")?, "mkpath", this, args).map(|_| NIL)
        })
        .def0("rmtree", |this| pass(required("fileutils", "FileUtils")?, "rm_r", this, &[]).map(|_| NIL))
        .def0("unlink delete", |this| match dir()?.send("unlink", text(this)?) {
            Err(error) if is_errno(error, "Errno::ENOTDIR") => file().send("unlink", text(this)?),
            outcome => outcome,
        });
    class.metaclass().def0("pwd getwd", |this| this.send("new", dir()?.send("getwd", ())?)).defn(
        "glob",
        1..=3,
        |this, args| {
            let paths = dir()?.send("glob", forward(args))?.to_ary()?;
            yield_or_return(paths.iter().map(|path| this.send("new", path)).collect::<Result<_>>()?)
        },
    );
}

fn pass(receiver: Value, method: &'static str, this: Value, args: &[Value]) -> Result {
    receiver.send_with(method, ArgList::new(text(this)?).then(forward(args)), block())
}

fn all_like(this: Value, paths: Value) -> Result {
    ok(paths.to_ary()?.iter().map(|path| like(this, path)).collect::<Result<RArray>>()?)
}

fn yield_or_return(pathnames: RArray) -> Result {
    let Some(block) = block() else { return ok(pathnames) };
    pathnames.iter().try_for_each(|pathname| block.call(pathname).map(drop)).map(|()| NIL)
}

fn entries(this: Value) -> Result {
    all_like(this, dir()?.send("entries", text(this)?)?)
}

fn children(this: Value, args: &[Value]) -> Result {
    let with_directory = args.first().is_none_or(|wanted| wanted.is_truthy()) && bytes(this)? != b".";
    let children = RArray::empty();
    for name in dir()?.send("entries", text(this)?)?.to_ary()?.iter() {
        if !matches!(&name.to_str()?.to_vec()[..], b"." | b"..") {
            children.push(like(this, if with_directory { file().send("join", (text(this)?, name))? } else { name })?);
        }
    }
    ok(children)
}

fn glob(this: Value, args: &[Value]) -> Result {
    let base = RHash::from_pairs([(sym("base"), text(this)?.value())])?;
    let found =
        dir()?.send("glob", keywords((args[0], argument(args, 1).non_nil().unwrap_or(0.into())), Some(base)))?;
    yield_or_return(found.to_ary()?.iter().map(|path| plus(this, path)).collect::<Result<_>>()?)
}

fn find(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator(this, "find", args) };
    let is_here = bytes(this)? == b".";
    required("find", "Find")?.iterate("find", ArgList::new(text(this)?).then(forward(args)), &mut |found| {
        block.call(like(this, if is_here { found[0].send("sub", ("./", ""))? } else { found[0] })?)
    })
}

fn is_mount_point(this: Value) -> Result {
    if !file_says("exist?", this)? {
        return Ok(FALSE);
    }
    let (own, above) = (this.send("lstat", ())?, this.send("parent", ())?.send("lstat", ())?);
    let same = |field| own.send(field, ())?.is_equal(above.send(field, ())?);
    ok(!same("dev")? || same("ino")?)
}

fn file_says(test: &'static str, this: Value) -> Result<bool> {
    Ok(file().send(test, text(this)?)?.is_truthy())
}
