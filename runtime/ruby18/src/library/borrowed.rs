//! What Ruby 1.8 suites miss in the plain-Ruby libraries that they borrow from a later Ruby.

use crate::replace::*;
use crate::roster::find_class;
use tu2rs_object::*;

pub fn define() {
    functions(classes::kernel(), |class| {
        class.wrap("require", 1, |this, args, later| {
            let is_new = later.run(this, args)?;
            if let Some(uri) = find_class("URI").filter(|&uri| is_new.is_truthy() && is_later(uri)) {
                restore_escaping(uri);
            }
            Ok(is_new)
        })
    });
}

fn is_later(uri: Class) -> bool {
    uri.own_constant(Symbol::literal("DEFAULT_PARSER")).is_some() && uri.metaclass().find_method("escape").is_none()
}

fn restore_escaping(uri: Class) {
    let escaping = uri.define_module("Escape");
    escaping
        .defn("escape encode", 1..=2, |_, args| constant_path("URI::DEFAULT_PARSER")?.send("escape", args))
        .def1("unescape decode", |_, text| constant_path("URI::DEFAULT_PARSER")?.send("unescape", text));
    uri.metaclass().include(escaping);
}
