//! Copying, moving, linking and comparing files.

use super::entries::remove_tree;
use super::{Call, is, is_real_directory, path_list, permissions, unless_forced};
use crate::{dir, file, find, is_errno};
use tu2rs_object::*;
use tu2rs_system::{argument, ensure, errno_error, to_path};

pub fn define(module: Class) {
    module
        .defn("copy_file", 2..=4, |_, args| copy_file(args[0], args[1], argument(args, 2).is_truthy()))
        .defn("copy_entry", 2..=5, |_, args| {
            let [preserves, follows_root, replaces] = [2, 3, 4].map(|index| argument(args, index).is_truthy());
            TreeCopy { preserves, replaces, links: false }.start(args[0], args[1], follows_root)
        })
        .defn("link_entry", 2..=4, |_, args| {
            let [follows_root, replaces] = [2, 3].map(|index| argument(args, index).is_truthy());
            TreeCopy { preserves: false, replaces, links: true }.start(args[0], args[1], follows_root)
        })
        .def2("copy_stream", |_, from, to| copy_stream(from, to))
        .def2("compare_file identical? cmp", |_, left, right| ok(have_same_content(left, right)?))
        .def2("compare_stream", |_, left, right| ok(read_all(left)? == read_all(right)?));
}

pub fn copy_stream(from: Value, to: Value) -> Result {
    const IO_COPIES_STREAMS: Era = version::since(Version::V1_9);
    if dialect().has(IO_COPIES_STREAMS) {
        return classes::io().value().send("copy_stream", (from, to));
    }
    while let Some(bytes) = from.send("read", 1 << 16)?.non_nil() {
        to.send("write", bytes)?;
    }
    Ok(NIL)
}

fn read_all(stream: Value) -> Result<Vec<u8>> {
    Ok(stream.send("read", ())?.to_str()?.to_vec())
}

fn using(path: Value, mode: impl Args, body: &dyn Fn(Value) -> Result) -> Result {
    let stream = file().send("open", ArgList::new(path).then(mode))?;
    ensure(body(stream), || stream.send("close", ()))
}

fn have_same_content(left: Value, right: Value) -> Result<bool> {
    let content = |path| using(path, "rb", &|stream| stream.send("read", ()));
    Ok(file().send("size", left)? == file().send("size", right)? && content(left)?.is_equal(content(right)?)?)
}

/// Pairs each source with its destination, which is inside the second argument if that is a directory.
fn each_pair(call: &Call, refuses_same: bool, action: &dyn Fn(Value, Value) -> Result) -> Result {
    let (list, target) = (call.args[0].try_to_ary()?, to_path(call.args[1])?.value());
    let mut result = NIL;
    for from in path_list(call.args[0])? {
        let goes_inside = list.is_some() || is("directory?", target)?;
        let to = if goes_inside { file().send("join", (target, file().send("basename", from)?))? } else { target };
        if refuses_same && file().send("identical?", (from, to))?.is_truthy() {
            return Err(argument_error(format!("same file: {} and {}", from.to_s()?.text(), to.to_s()?.text())));
        }
        result = action(from, to)?;
    }
    Ok(list.map_or(result, RArray::value))
}

pub fn link(call: &Call, method: &'static str, force: bool) -> Result {
    each_pair(call, false, &|from, to| {
        if force {
            unless_forced(true, file().send("unlink", to))?;
        }
        file().send(method, (from, to))
    })
}

pub fn cp(call: &Call) -> Result {
    each_pair(call, true, &|from, to| call.this.send("copy_file", (from, to, call.option("preserve"))))
}

fn copy_file(from: Value, to: Value, preserves: bool) -> Result {
    using(from, "rb", &|source| {
        let mode = source.send("stat", ())?.send("mode", ())?;
        using(to, ("wb", mode), &|target| copy_stream(source, target))
    })?;
    if preserves { copy_metadata(from, to) } else { Ok(NIL) }
}

fn copy_times(stat: Value, to: Value) -> Result {
    file().send("utime", (stat.send("atime", ())?, stat.send("mtime", ())?, to))
}

fn copy_metadata(from: Value, to: Value) -> Result {
    let stat = file().send("stat", from)?;
    copy_times(stat, to)?;
    let mut mode = stat.send("mode", ())?.to_i64()?;
    match file().send("chown", (stat.send("uid", ())?, stat.send("gid", ())?, to)) {
        // The set-id bits must not pass to another owner.
        Err(error) if error.is_a(classes::system_call_error()) => mode &= 0o1777,
        outcome => drop(outcome?),
    }
    file().send("chmod", (mode, to)).map(|_| NIL)
}

struct TreeCopy {
    preserves: bool,
    /// Existing files are removed first.
    replaces: bool,
    /// Files become hard links.
    links: bool,
}

impl TreeCopy {
    fn start(&self, from: Value, to: Value, follows_root: bool) -> Result {
        let (mut from, to) = (to_path(from)?.value(), to_path(to)?.value());
        if follows_root && (is("symlink?", from)? || !is("exist?", from)?) {
            from = file().send("realpath", from)?;
        }
        let inside = |path| Ok([file().send("expand_path", path)?.to_str()?.to_vec(), b"/".to_vec()].concat());
        let paths: Result<_> = inside(from).and_then(|from| Ok((from, inside(to)?)));
        if is_real_directory(from)? && paths.map(|(from, to)| to.starts_with(&from) && to != from)? {
            let (verb, from, to) = (if self.links { "link" } else { "copy" }, from.to_s()?.text(), to.to_s()?.text());
            return Err(argument_error(format!("cannot {verb} directory {from} to itself {to}")));
        }
        self.copy(from, to).map(|_| NIL)
    }

    fn copy(&self, from: Value, to: Value) -> Result {
        check_stack()?;
        if self.replaces && (is("file?", to)? || is("symlink?", to)?) {
            file().send("unlink", to)?;
        }
        match file().send("ftype", from)?.to_str()?.text().as_str() {
            "directory" => {
                if !is("directory?", to)? {
                    dir()?.send("mkdir", to)?;
                }
                for child in find::children(from)? {
                    self.copy(child, file().send("join", (to, file().send("basename", child)?))?)?;
                }
                if self.preserves { copy_metadata(from, to) } else { Ok(NIL) }
            }
            _ if self.links => file().send("link", (from, to)),
            "file" => copy_file(from, to, self.preserves),
            "link" => file().send("symlink", (file().send("readlink", from)?, to)),
            "fifo" => file().send("mkfifo", (to, file().send("stat", from)?.send("mode", ())?)),
            "socket" => crate::required("socket", "UNIXServer")?.send("new", to)?.send("close", ()),
            _ => Err(runtime_error("cannot handle device file")),
        }
    }
}

pub fn cp_r(call: &Call, links: bool) -> Result {
    let replaces = call.option("remove_destination");
    let follows_root = call.options.option("dereference_root").is_none_or(Value::is_truthy);
    each_pair(call, true, &|from, to| match links {
        true => call.this.send("link_entry", (from, to, follows_root, replaces)),
        false => call.this.send("copy_entry", (from, to, call.option("preserve"), follows_root, replaces)),
    })
}

pub fn mv(call: &Call) -> Result {
    let relocate = |from, to: Value| {
        if is_real_directory(to)? {
            return Err(errno_error(libc::EEXIST, "", &to.to_str()?.to_vec()));
        }
        match file().send("rename", (from, to)) {
            Err(error) if is_errno(error, "Errno::EXDEV") || is_errno(error, "Errno::EPERM") => {
                TreeCopy { preserves: true, replaces: false, links: false }.start(from, to, false)?;
                remove_tree(from, call.has("force"))
            }
            outcome => outcome,
        }
    };
    each_pair(call, true, &|from, to| unless_forced(call.has("force"), relocate(from, to)))
}

pub fn install(call: &Call) -> Result {
    each_pair(call, true, &|from, to| {
        let stat = file().send("stat", from)?;
        if is("exist?", to)? && call.this.send("compare_file", (from, to))?.is_truthy() {
            return Ok(NIL);
        }
        call.this.send("remove_file", (to, true))?;
        call.this.send("copy_file", (from, to))?;
        call.option("preserve").map(|_| copy_times(stat, to)).transpose()?;
        call.option("mode").map(|mode| permissions::set_mode(mode, stat, to)).transpose()?;
        if call.has("owner") || call.has("group") {
            permissions::set_owner(call.option("owner").into(), call.option("group").into(), to)?;
        }
        Ok(NIL)
    })
}
