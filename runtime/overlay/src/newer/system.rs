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
        class_at("Dir")
            .def0("chdir", |this| class_at("Dir").value().send_with("chdir", this.send("path", ())?, block()))
    }),
];

fn stream_name(this: Value) -> Result {
    let name = ["STDIN", "STDOUT", "STDERR"].into_iter().find(|name| constant_path(name).ok() == Some(this));
    ok(name.map(|name| format!("<{name}>")))
}
