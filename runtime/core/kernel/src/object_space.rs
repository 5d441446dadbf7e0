//! ObjectSpace and GC.

use std::cell::{Cell, RefCell};
use tu2rs_object::*;

/// Ruby promises only that a finalizer has run by the end of the program, and then is when ours do.
static FINALIZERS: Global<RefCell<Vec<(Value, Value)>>> = Global::new(RefCell::default);
static STRESS: Global<Cell<Value>> = Global::new(|| Cell::new(FALSE));

pub(crate) fn define() {
    classes::object()
        .define_module("ObjectSpace")
        .defn("each_object", 0..=1, each_object)
        .defn("garbage_collect", 0..=1, collect)
        .defn("define_finalizer", 1..=2, define_finalizer)
        .def1("undefine_finalizer", undefine_finalizer)
        .def1("_id2ref", object_with_id)
        .module_function("each_object garbage_collect define_finalizer undefine_finalizer _id2ref");
    classes::object()
        .define_module("GC")
        .defn("garbage_collect", 0..=1, collect)
        .metaclass()
        .defn("start", 0..=1, collect)
        .def0("count", |_| ok(collection_count()))
        .def0("enable", |_| ok(!set_collection_enabled(true)))
        .def0("disable", |_| ok(!set_collection_enabled(false)))
        .def0("stress", |_| Ok(STRESS.get()))
        .def1("stress=", |_, value| {
            STRESS.set(value);
            Ok(value)
        });
}

fn collect(_: Value, _: &[Value]) -> Result {
    collect_garbage();
    Ok(NIL)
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

fn define_finalizer(_: Value, args: &[Value]) -> Result {
    args[0].check_frozen()?;
    let finalizer = args
        .get(1)
        .copied()
        .or(block().map(Proc::reify))
        .ok_or_else(|| argument_error("tried to create Proc object without a block"))?;
    if !finalizer.responds_to("call")? {
        return Err(argument_error(format!("wrong type argument {} (should be callable)", finalizer.class())));
    }
    if FINALIZERS.borrow().is_empty() {
        program::on_exit(Box::new(|| {
            FINALIZERS.take().into_iter().for_each(|(id, finalizer)| _ = finalizer.send("call", id))
        }));
    }
    FINALIZERS.borrow_mut().push((args[0].object_id(), finalizer));
    Ok(language::array((0, finalizer)))
}

fn undefine_finalizer(_: Value, object: Value) -> Result {
    let id = object.object_id();
    FINALIZERS.borrow_mut().retain(|entry| entry.0 != id);
    Ok(object)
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
