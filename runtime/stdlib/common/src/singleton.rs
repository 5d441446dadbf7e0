//! The `singleton` library.

use tu2rs_object::version::*;
use tu2rs_object::*;

/// Suites reset a singleton through the variables in which Ruby keeps its instance and its lock.
const HAS_LOCK: Era = since(V1_9);
/// Each class has an `instance` of its own, which suites remove before `__init__` defines it again.
const INSTANCE_IS_PER_CLASS: Era = before(V2_7);
const LOCK: &str = "@singleton__mutex__";

fn holder() -> &'static str {
    if dialect().has(HAS_LOCK) { "@singleton__instance__" } else { "@__instance__" }
}

pub(crate) fn load() -> Result<()> {
    let module = classes::object().define_module("Singleton");
    module
        .def0("clone", |this| Err(type_error(format!("can't clone instance of singleton {}", this.class()))))
        .def0("dup", |this| Err(type_error(format!("can't dup instance of singleton {}", this.class()))))
        .defn("_dump", 0..=1, |_, _| ok(""));
    module
        .define_module("SingletonClassMethods")
        .def0("instance", instance)
        .def0("clone", |_| call_super(()).and_then(forget_instance))
        .def1("_load", |this, _| this.send("instance", ()))
        .def1("inherited", |_, subclass| call_super(subclass).and_then(|_| forget_instance(subclass)))
        .private("inherited");
    if !dialect().has(HAS_LOCK) {
        let methods = module.define_module("SingletonClassMethods");
        methods.def0("_instantiate?", |this| Ok(this.ivar(holder()))).private("_instantiate?");
    }
    module
        .metaclass()
        .def1("__init__", |_, class| forget_instance(class))
        .def1("append_features", append_features)
        .def1("included", included)
        .private("append_features included")
        .undef("extend_object");
    Ok(())
}

fn forget_instance(class: Value) -> Result {
    class.put_ivar(holder(), NIL);
    if dialect().has(HAS_LOCK) {
        class.put_ivar(LOCK, constant_path("Mutex")?.send("new", ())?);
    }
    if dialect().has(INSTANCE_IS_PER_CLASS) {
        class.singleton_class()?.def0("instance", instance);
    }
    Ok(class)
}

fn instance(class: Value) -> Result {
    let make = || class.ivar(holder()).non_nil().map_or_else(|| class.set_ivar(holder(), class.send("new", ())?), Ok);
    match class.ivar(LOCK).non_nil().filter(|_| class.ivar(holder()).is_nil()) {
        Some(lock) => lock.iterate("synchronize", (), &mut |_| make()),
        None => make(),
    }
}

fn append_features(_: Value, target: Value) -> Result {
    if !target.is_a(classes::class()) {
        return Err(type_error(format!("Inclusion of the OO-Singleton module in module {}", target.to_s()?.text())));
    }
    call_super(target)
}

fn included(module: Value, class: Value) -> Result {
    class.send("private_class_method", (sym("new"), sym("allocate")))?;
    class.send("extend", module.constant("SingletonClassMethods")?).and_then(forget_instance)
}
