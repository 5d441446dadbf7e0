//! Set and SortedSet.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(before(V3_0), define_sorted_set),
    during(since(V2_1).before(V3_1), || {
        class_at("Set").adapt("intersect? disjoint?", |this, args, later| match args[0].is_a(class_at("Set")) {
            true => later.run(this, args),
            false => Err(argument_error("value must be a set")),
        })
    }),
    during(since(V3_3), || {
        class_at("Set")
            .wrap("merge", .., |this, lists, later| lists.iter().try_fold(this, |_, &list| later.run(this, &[list])))
    }),
    during(since(V4_0), || {
        class_at("Set").adapt("inspect to_s", |this, args, later| {
            let text = later.run(this, args)?.to_str()?.text();
            let elements = text.split_once(": {").and_then(|(_, rest)| rest.strip_suffix("}>"));
            ok(elements
                .filter(|_| this.class() == class_at("Set"))
                .map_or(text.clone(), |inner| format!("Set[{inner}]")))
        })
    }),
];

fn define_sorted_set() -> Class {
    classes::object().remove_constant(Symbol::literal("SortedSet"));
    classes::object()
        .define_class("SortedSet", class_at("Set"))
        .def0("to_a", |_| call_super(())?.send("sort", ()))
        .def0("each", |this| match block() {
            Some(block) => this.send("to_a", ())?.send_with("each", (), block).and(Ok(this)),
            None => this.send("to_a", ())?.send("each", ()),
        })
        .def1("add <<", |this, element| {
            if !element.responds_to("<=>")? {
                return Err(argument_error("value must respond to <=>"));
            }
            class_at("Set").find_method("add").map_or(Ok(this), |add| add.invoke(this, &[element], false, NIL))
        })
}
