//! What a suite misses in the plain-Ruby libraries that it borrows from a later Ruby.

use crate::kit::*;
use crate::roster::find_class;

pub const CHANGES: &[Change] = &[during(before(V3_0), || {
    functions(classes::kernel(), |class| {
        class.wrap("require", 1, |this, args, later| {
            let is_new = later.run(this, args)?;
            if let Some(uri) = find_class("URI").filter(|&uri| is_new.is_truthy() && is_later(uri)) {
                restore_escaping(uri);
            }
            Ok(is_new)
        })
    })
})];

fn is_later(uri: Class) -> bool {
    uri.own_constant(Symbol::literal("DEFAULT_PARSER")).is_some()
        && uri.metaclass().find_method("parse").is_some()
        && uri.metaclass().find_method("escape").is_none()
}

fn restore_escaping(uri: Class) {
    let escaping = uri.define_module("Escape");
    escaping.defn("escape encode", 1..=2, |_, args| constant_path("URI::DEFAULT_PARSER")?.send("escape", args)).defn(
        "unescape decode",
        1..=2,
        |_, args| constant_path("URI::DEFAULT_PARSER")?.send("unescape", args),
    );
    uri.metaclass().include(escaping);
}
