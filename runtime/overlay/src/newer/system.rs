//! IO and Dir.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V3_2), || {
        let io = classes::io();
        io.define_class("TimeoutError", classes::io_error());
        // The limit is kept, and a read is never cut short by it.
        io.def0("timeout", |this| Ok(this.ivar("timeout")))
            .def1("timeout=", |this, limit| this.set_ivar("timeout", limit));
        program::library("io/wait").map(|library| (library.load)()).transpose().expect("it only defines methods");
        // File's own methods move up, and any other IO has a path only if it is a standard stream.
        for name in ["path", "to_path"].map(Symbol::literal) {
            classes::file().own_method(name).into_iter().for_each(|it| io.store_method(Method { owner: io, ..*it }));
        }
        io.adapt(
            "path to_path",
            |this, args, later| {
                if this.is_a(classes::file()) { later.run(this, args) } else { stream_name(this) }
            },
        )
    }),
    during(since(V3_3), || {
        let dir = class_at("Dir");
        dir.metaclass()
            .def1("for_fd", dir_for_descriptor)
            .def1("fchdir", |_, number| enter(path_of(number, "fchdir")?));
        dir.def0("chdir", |this| {
            enter(if is_borrowed(this) { path_of(this.ivar("descriptor"), "fchdir")? } else { this.send("path", ())? })
        })
        .adapt("path to_path", |this, args, later| if is_borrowed(this) { Ok(NIL) } else { later.run(this, args) })
        .adapt("fileno", |this, args, later| {
            later.run(this, args).map(|own| if is_borrowed(this) { this.ivar("descriptor") } else { own })
        })
    }),
];

/// A path that leads to the open folder of this descriptor.
fn path_of(number: Value, operation: &str) -> Result {
    let folder = std::path::Path::new("/proc/self/fd");
    if !folder.is_dir() {
        return Err(unsupported("reaching a folder by its descriptor on a system without /proc"));
    }
    let path = folder.join(number.to_i64()?.to_string());
    match path.metadata() {
        Ok(found) if found.is_dir() => ok(&*path.to_string_lossy()),
        Ok(_) => Err(errno("Errno::ENOTDIR", operation)),
        Err(_) => Err(errno("Errno::EBADF", operation)),
    }
}

/// `Dir.chdir`, with a block that gets nothing.
fn enter(path: Value) -> Result {
    let dir = class_at("Dir").value();
    let Some(block) = block() else { return dir.send("chdir", path) };
    dir.iterate("chdir", path, &mut |_| block.call(()))
}

fn dir_for_descriptor(class: Value, number: Value) -> Result {
    let dir = class.send("new", path_of(number, "fdopendir")?)?;
    dir.put_ivar("descriptor", number.to_i64()?);
    Ok(dir)
}

fn is_borrowed(dir: Value) -> bool {
    !dir.ivar("descriptor").is_nil()
}

fn stream_name(this: Value) -> Result {
    let name = ["STDIN", "STDOUT", "STDERR"].into_iter().find(|name| constant_path(name).ok() == Some(this));
    ok(name.map(|name| format!("<{name}>")))
}
