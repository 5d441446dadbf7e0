//! ObjectSpace.

use crate::collector::collect;
use tu2rs_object::*;

pub(crate) fn define() {
    crate::finalizers::define(classes::object().define_module("ObjectSpace"));
    classes::object()
        .define_module("ObjectSpace")
        .defn("each_object", 0..=1, each_object)
        .defn("garbage_collect", 0..=1, collect)
        .def1("_id2ref", object_with_id)
        .module_function("each_object garbage_collect _id2ref");
}

fn each_object(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return this.send("enum_for", ArgList::new(sym("each_object")).then(args)) };
    let wanted = args.first().map_or(Ok(classes::basic_object()), |class| class.to_class())?;
    let mut objects = if wanted.inherits(classes::module()) {
        Class::all().into_iter().rev().map(Class::value).collect()
    } else {
        live_objects()
    };
    // Every class has a singleton class from the start, which Ruby does not list until it is used.
    let is_internal =
        |class: Class| class == classes::hidden() || class.attached().is_some_and(|object| object.as_class().is_some());
    objects.retain(|&object| {
        object.is_a(wanted) && object.class() != classes::hidden() && !object.as_class().is_some_and(is_internal)
    });
    objects.iter().try_for_each(|&object| block.call(object).map(drop))?;
    ok(objects.len())
}

fn object_with_id(_: Value, id: Value) -> Result {
    let number = id.to_i64()?;
    if number & 1 == 1 {
        return ok(number >> 1);
    }
    let mut candidates =
        [NIL, TRUE, FALSE].into_iter().chain(Symbol::all().into_iter().map(Symbol::value)).chain(live_objects());
    candidates
        .find(|object| object.object_id() == id)
        .ok_or_else(|| range_error(format!("{number:#018x} is not id value")))
}
