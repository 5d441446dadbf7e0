//! The `singleton` library.

use tu2rs_object::*;

pub(crate) fn load() -> Result<()> {
    let module = classes::object().define_module("Singleton");
    module
        .define_constant("VERSION", "0.1.1")
        .def0("clone", |this| Err(type_error(format!("can't clone instance of singleton {}", this.class()))))
        .def0("dup", |this| Err(type_error(format!("can't dup instance of singleton {}", this.class()))))
        .defn("_dump", 0..=1, |_, _| ok(""));
    module
        .define_module("SingletonClassMethods")
        .def0("instance", instance)
        .def0("clone", |_| call_super(()).map(forget_instance))
        .def1("_load", |this, _| this.send("instance", ()))
        .def1("inherited", |_, subclass| call_super(subclass).map(|_| forget_instance(subclass)))
        .private("inherited");
    module
        .metaclass()
        .def1("__init__", |_, class| Ok(forget_instance(class)))
        .def1("append_features", append_features)
        .def1("included", included)
        .private("append_features included")
        .undef("extend_object");
    Ok(())
}

fn forget_instance(class: Value) -> Value {
    class.put_ivar("@singleton__instance__", NIL);
    class
}

fn instance(class: Value) -> Result {
    class
        .ivar("@singleton__instance__")
        .non_nil()
        .map_or_else(|| class.set_ivar("@singleton__instance__", class.send("new", ())?), Ok)
}

fn append_features(_: Value, target: Value) -> Result {
    if !target.is_a(classes::class()) {
        return Err(type_error(format!("Inclusion of the OO-Singleton module in module {}", target.to_s()?.text())));
    }
    call_super(target)
}

fn included(module: Value, class: Value) -> Result {
    class.send("private_class_method", (sym("new"), sym("allocate")))?;
    class.send("extend", module.constant("SingletonClassMethods")?).map(forget_instance)
}
