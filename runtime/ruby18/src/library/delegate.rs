//! `delegate`, whose delegators are ordinary Objects with a forwarding method for each name.

use tu2rs_object::*;

/// Kernel's methods that the target answers all the same.
const ALWAYS_FORWARDED: [&str; 6] = ["to_s", "to_a", "inspect", "==", "=~", "==="];

pub fn load() -> Result<()> {
    let object = classes::object();
    let delegator = object.define_class("Delegator", object);
    define_fallbacks(delegator)
        .def1("initialize", forward_methods_of)
        .def1("initialize_methods", forward_methods_of)
        .def0("__getobj__", |_| Err(Error::new(classes::not_implemented_error(), "need to define `__getobj__'")))
        .def0("marshal_dump", target)
        .def1("marshal_load", |this, target| {
            forward_methods_of(this, target).and_then(|_| this.send("__setobj__", target))
        });
    let simple = object.define_class("SimpleDelegator", delegator);
    define_copying(simple)
        .def1("initialize", |this, target| call_super(target).and_then(|_| this.set_ivar("@_sd_obj", target)))
        .def0("__getobj__", |this| Ok(this.ivar("@_sd_obj")))
        .def1("__setobj__", |this, target| store(this, "@_sd_obj", target));
    object
        .define_constant("Delegater", delegator)
        .define_constant("SimpleDelegater", simple)
        .def1("DelegateClass", delegate_class)
        .private("DelegateClass");
    Ok(())
}

fn target(this: Value) -> Result {
    this.send("__getobj__", ())
}

fn store(this: Value, variable: &'static str, target: Value) -> Result {
    if this == target { Err(argument_error("cannot delegate to self")) } else { this.set_ivar(variable, target) }
}

fn define_fallbacks(class: Class) -> Class {
    class
        .defn("method_missing", 1.., |this, args| {
            let (target, name) = (target(this)?, args[0].to_name()?);
            if target.responds_to(name)? { target.send_with(name, &args[1..], block()) } else { call_super(args) }
        })
        .defn("respond_to?", 1..=2, |this, args| match call_super(args)?.is_truthy() {
            true => Ok(TRUE),
            false => target(this)?.send("respond_to?", (args[0], crate::replace::argument(args, 1).is_truthy())),
        })
        .frameless("method_missing")
}

fn define_copying(class: Class) -> Class {
    class.def0("clone dup", |this| {
        let copy = call_super(())?;
        copy.send("__setobj__", target(this)?.send("clone", ())?).and(Ok(copy))
    })
}

fn is_kernels(name: Symbol) -> bool {
    let is_public = classes::kernel().own_method(name).is_some_and(|method| method.visibility == Visibility::Public);
    is_public && !ALWAYS_FORWARDED.contains(&name.name())
}

fn add_forwarder(class: Class, name: Symbol, target: fn(Value) -> Result) {
    let forward = Box::new(move |this, args: &[Value]| target(this)?.send_with(name, args, block()));
    with_origin("/tu2rs/delegate.rb", || class.def_closure(name, .., forward));
}

fn forward_methods_of(this: Value, model: Value) -> Result {
    let own: Vec<Class> =
        this.class().ancestors().into_iter().take_while(|&class| class != classes::object()).collect();
    for name in model.send("methods", ())?.to_ary()?.iter() {
        let name = name.to_name()?;
        if !is_kernels(name) && own.iter().all(|class| class.own_method(name).is_none()) {
            add_forwarder(this.singleton_class()?, name, target);
        }
    }
    Ok(NIL)
}

fn delegate_class(_: Value, model: Value) -> Result {
    let class = Class::new(classes::object());
    define_copying(define_fallbacks(class))
        .def1("initialize", |this, target| this.set_ivar("@_dc_obj", target))
        .def0("__getobj__", |this| Ok(this.ivar("@_dc_obj")))
        .def1("__setobj__", |this, target| store(this, "@_dc_obj", target));
    for name in model.send("public_instance_methods", true)?.to_ary()?.iter() {
        let name = name.to_name()?;
        if !is_kernels(name) {
            add_forwarder(class, name, |this| Ok(this.ivar("@_dc_obj")));
        }
    }
    ok(class)
}
