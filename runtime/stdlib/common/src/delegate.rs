//! The `delegate` library: Delegator, SimpleDelegator and DelegateClass.

use tu2rs_object::*;

/// Kernel's methods that the target answers in place of the delegator.
const LEFT_TO_TARGET: [&str; 7] = ["to_s", "inspect", "=~", "!~", "===", "<=>", "hash"];

/// Before that, a delegator has its own `loop`, `puts` and `raise`, which never reach `method_missing`.
const HIDES_KERNEL_FUNCTIONS: Era = version::since(Version::V2_1);
/// Before that, a delegator that has no target yet gives nil for it.
const DEMANDS_A_TARGET: Era = version::since(Version::V2_1);

pub(crate) fn load() -> Result<()> {
    let delegator = classes::object().define_class("Delegator", classes::basic_object());
    delegator
        .include(public_part_of_kernel()?)
        .def1("initialize", |this, target| this.send("__setobj__", target))
        .defn("method_missing", 1.., method_missing)
        .def2("respond_to_missing?", |this, name, _| ok(target_responds(this, name.to_name()?)?.is_some()))
        .defn("methods", 0..=1, |this, args| merged_list(this, "methods", args))
        .defn("public_methods", 0..=1, |this, args| merged_list(this, "public_methods", args))
        .defn("protected_methods", 0..=1, |this, args| merged_list(this, "protected_methods", args))
        .def1("==", |this, other| if this == other { Ok(TRUE) } else { target(this)?.call("==", other) })
        .def1("!=", |this, other| if this == other { Ok(FALSE) } else { target(this)?.call("!=", other) })
        .def1("eql?", |this, other| if this == other { Ok(TRUE) } else { other.call("eql?", target(this)?) })
        .def0("!", |this| target(this)?.negated())
        .def0("__getobj__", |_| Err(Error::new(classes::not_implemented_error(), "need to define `__getobj__'")))
        .def1("__setobj__", |_, _| Err(Error::new(classes::not_implemented_error(), "need to define `__setobj__'")))
        .def0("marshal_dump", marshal_dump)
        .def1("marshal_load", marshal_load)
        .def1("initialize_dup", |this, original| this.send("__setobj__", target(original)?.call("dup", ())?))
        .defn("initialize_clone", 1..=2, |this, args| {
            this.send("__setobj__", target(args[0])?.call("clone", forward(&args[1..]))?)
        })
        .def0("freeze", |this| target(this)?.call("freeze", ()).map(|_| this.freeze()))
        .private("method_missing");
    delegator.value().put_ivar("@delegator_api", delegator.value().send("public_instance_methods", ())?);
    delegator
        .metaclass()
        .def1("const_missing", |_, name| classes::object().get_constant(name.to_name()?))
        .def0("public_api", |this| Ok(this.ivar("@delegator_api")))
        .def1("delegating_block", |_, name| ok(delegating(name.to_name()?)));
    classes::object()
        .define_class("SimpleDelegator", delegator)
        .def0("__getobj__", |this| stored_target(this, "@delegate_sd_obj"))
        .def1("__setobj__", |this, target| store_target(this, "@delegate_sd_obj", target));
    classes::object().def1("DelegateClass", delegate_class).private("DelegateClass");
    Ok(())
}

/// A delegator is a BasicObject, but has its own `class`, `is_a?`, `dup` and so on.
fn public_part_of_kernel() -> Result<Class> {
    let module = Class::new_module(classes::module());
    module.copy_contents_of(classes::kernel());
    if dialect().has(HIDES_KERNEL_FUNCTIONS) {
        module.alias_method(Symbol::literal("__raise__"), Symbol::literal("raise"))?;
    }
    for method in module.own_methods() {
        let name = method.name.name();
        let is_hook = name.starts_with("initialize") || name.starts_with("__");
        let is_function = method.visibility == Visibility::Private && !is_hook;
        if LEFT_TO_TARGET.contains(&name) || (is_function && dialect().has(HIDES_KERNEL_FUNCTIONS)) {
            module.forget_method(method.name);
        }
    }
    Ok(module)
}

fn target(this: Value) -> Result {
    this.send("__getobj__", ())
}

fn stored_target(this: Value, ivar: &'static str) -> Result {
    if !dialect().has(DEMANDS_A_TARGET) {
        return Ok(this.ivar(ivar));
    }
    this.find_ivar(ivar).map_or_else(|| block().ok_or_else(|| argument_error("not delegated"))?.call(()), Ok)
}

fn store_target(this: Value, ivar: &'static str, target: Value) -> Result {
    if this == target { Err(argument_error("cannot delegate to self")) } else { this.set_ivar(ivar, target) }
}

/// The target, if there is one and it has this public method.
fn target_responds(this: Value, name: Symbol) -> Result<Option<Value>> {
    let mut is_set = true;
    let target = this.iterate("__getobj__", (), &mut |_| {
        is_set = false;
        Ok(NIL)
    })?;
    Ok((is_set && target.responds_to(name)?).then_some(target))
}

fn method_missing(this: Value, args: &[Value]) -> Result {
    let (name, rest) = (args[0].to_name()?, forward(&args[1..]));
    match (target_responds(this, name)?, classes::kernel().find_method(name)) {
        (Some(target), _) => target.send_with(name, rest, block()),
        (None, Some(function)) => function.invoke(this, rest.values, rest.keywords, block().into()),
        (None, None) => Err(no_method_error(this, name, rest.values)),
    }
}

fn merged_list(this: Value, list: &'static str, args: &[Value]) -> Result {
    target(this)?.send(list, args)?.send("|", call_super(args)?)
}

fn marshal_dump(this: Value) -> Result {
    let (names, values): (Vec<_>, Vec<_>) = this
        .ivars()
        .into_iter()
        .filter(|ivar| !ivar.0.name().starts_with("@delegate_"))
        .map(|(name, value)| (name.value(), value))
        .unzip();
    Ok(language::array((sym("__v2__"), names, values, target(this)?)))
}

fn marshal_load(this: Value, dumped: Value) -> Result {
    let [version, names, values, target] = language::destructure(dumped)?;
    if version != sym("__v2__") {
        return this.send("__setobj__", dumped);
    }
    names
        .to_ary()?
        .iter()
        .zip(values.to_ary()?.iter())
        .try_for_each(|(name, value)| this.set_ivar(name.to_name()?, value).map(drop))?;
    this.send("__setobj__", target)
}

fn delegating(name: Symbol) -> Proc {
    Proc::native(-1, true, move |this, args| target(this)?.send_with(name, forward(args), block()))
}

fn delegate_class(_: Value, model: Value) -> Result {
    let delegator = constant_path("Delegator")?.to_class()?;
    let class = Class::new(delegator);
    class
        .def0("__getobj__", |this| stored_target(this, "@delegate_dc_obj"))
        .def1("__setobj__", |this, target| store_target(this, "@delegate_dc_obj", target));
    for (list, visibility) in
        [("public_instance_methods", Visibility::Public), ("protected_instance_methods", Visibility::Protected)]
    {
        for name in model.send(list, ())?.to_ary()?.iter() {
            let name = name.to_name()?;
            let is_own = delegator.find_method(name).is_some_and(|method| method.visibility == Visibility::Public);
            if !is_own && !["to_s", "inspect", "=~", "!~", "==="].contains(&name.name()) {
                class.store_method(Method::new(class, name, visibility, Implementation::Proc(delegating(name))));
            }
        }
    }
    for list in ["public_instance_methods", "protected_instance_methods", "instance_methods"] {
        let merged = move |_, args: &[Value]| call_super(args)?.send("|", model.send(list, ())?);
        class.metaclass().def_closure(Symbol::literal(list), 0..=1, Box::new(merged));
    }
    for finder in ["instance_method", "public_instance_method"] {
        let find = move |this: Value, args: &[Value]| match call_super(args) {
            Err(error) if error.is_a(classes::name_error()) => {
                let is_listed = this.send(Symbol::new(&format!("{finder}s")), ())?.send("include?", args)?;
                if is_listed.is_truthy() { model.send(finder, args) } else { Err(error) }
            }
            found => found,
        };
        class.metaclass().def_closure(Symbol::literal(finder), 1, Box::new(find));
    }
    block().map(|block| block.class_exec(class, class)).transpose()?;
    ok(class)
}
