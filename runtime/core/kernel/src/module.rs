//! Module: identity, order and mixins.

mod constants;
mod definitions;
pub(crate) mod refinements;
pub(crate) mod reflection;

pub(crate) use definitions::define_method;
use tu2rs_object::*;

pub(crate) fn define() {
    classes::module()
        .def0("initialize", |this| run_block_as_body(this.to_class()?))
        .def0("name", name)
        .def0("to_s inspect", to_s)
        .def1("===", |this, object| ok(object.is_a(this.to_class()?)))
        .def1("==", |this, other| ok(this == other))
        .def1("<=>", |this, other| ok(other.as_class().map(|_| relation(this, other)).transpose()?.flatten()))
        .def1("<", |this, other| ok(relation(this, other)?.map(|order| order.is_lt())))
        .def1("<=", |this, other| ok(relation(this, other)?.map(|order| order.is_le())))
        .def1(">", |this, other| ok(relation(this, other)?.map(|order| order.is_gt())))
        .def1(">=", |this, other| ok(relation(this, other)?.map(|order| order.is_ge())))
        .def0("freeze", |this| Ok(this.freeze()))
        .def0("singleton_class?", |this| ok(this.to_class()?.is_singleton()))
        .def0("ancestors", |this| ok(RArray::from_iter(this.to_class()?.ancestors())))
        .def0("included_modules", included_modules)
        .def1("include?", |this, module| ok(this.to_class()?.inherits(to_module(module)?) && this != module))
        .defn("include", 1.., |this, modules| mix_each(this, modules, "append_features", "included"))
        .defn("prepend", 1.., |this, modules| mix_each(this, modules, "prepend_features", "prepended"))
        .def1("append_features", |this, target| to_target(target)?.try_mix_in(to_module(this)?, false).map(|()| this))
        .def1("prepend_features", |this, target| to_target(target)?.try_mix_in(to_module(this)?, true).map(|()| this))
        .def1("extend_object", extend_object)
        .def1("included extended prepended method_added method_removed method_undefined", |_, _| Ok(NIL))
        .private("append_features prepend_features extend_object included extended prepended")
        .private("method_added method_removed method_undefined")
        .defn("class_eval module_eval", .., class_eval)
        .defn("class_exec module_exec", .., |this, args| required_block()?.class_exec(this.to_class()?, forward(args)));
    classes::module().metaclass().def0("nesting", |_| ok(caller::site().classes().collect::<RArray>()));
    refinements::define();
    definitions::define();
    constants::define();
    reflection::define();
}

/// The block of `Module.new` or `Class.new`.
pub(crate) fn run_block_as_body(class: Class) -> Result {
    block().map_or(Ok(NIL), |block| block.class_exec(class, class))
}

fn name(this: Value) -> Result {
    let Some(name) = this.to_class()?.name() else { return Ok(NIL) };
    language::cached_literal("name", name, &|| Ok(name_string(name).freeze()))
}

fn name_string(name: &str) -> Value {
    if name.is_ascii() { RString::ascii(name).value() } else { name.into() }
}

fn to_s(this: Value) -> Result {
    let class = this.to_class()?;
    if let Some(name) = refinements::name_of(class) {
        return ok(name);
    }
    match class.attached() {
        Some(attached) if attached.as_class().is_some() => ok(format!("#<Class:{}>", attached.inspect()?)),
        _ => Ok(name_string(&class.display_name())),
    }
}

fn relation(this: Value, other: Value) -> Result<Option<std::cmp::Ordering>> {
    let (this, other) =
        (this.to_class()?, other.as_class().ok_or_else(|| type_error("compared with non class/module"))?);
    let (below, above) = (this.inherits(other), other.inherits(this));
    Ok((below || above).then(|| above.cmp(&below)))
}

fn included_modules(this: Value) -> Result {
    let class = this.to_class()?;
    ok(class.ancestors().into_iter().filter(|&ancestor| ancestor.is_module() && ancestor != class).collect::<RArray>())
}

fn to_target(value: Value) -> Result<Class> {
    value.as_class().ok_or_else(|| type_error(format!("wrong argument type {} (expected Class)", value.description())))
}

fn to_module(value: Value) -> Result<Class> {
    let module = value.as_class().filter(|class| class.is_module());
    module.ok_or_else(|| type_error(format!("wrong argument type {} (expected Module)", value.description())))
}

/// `include`, `prepend` and `extend` ask each module, last first, to mix itself in, then tell it so.
pub(crate) fn mix_each(target: Value, modules: &[Value], action: &'static str, hook: &'static str) -> Result {
    modules.iter().try_for_each(|&module| to_module(module).map(drop))?;
    if modules.iter().any(|module| !module.ivar("refined").is_nil()) {
        return Err(argument_error("refinement module is not allowed"));
    }
    for module in modules.iter().rev() {
        module.send(action, target)?;
        module.send(hook, target)?;
    }
    Ok(target)
}

fn extend_object(this: Value, object: Value) -> Result {
    let singleton = object.singleton_class()?;
    if !object.is_immediate() {
        object.check_frozen()?;
    }
    singleton.try_mix_in(to_module(this)?, false).map(|()| object)
}

fn class_eval(this: Value, args: &[Value]) -> Result {
    match block() {
        Some(block) => Arity::from(0).check(args.len()).and_then(|()| block.class_exec(this.to_class()?, this)),
        None => crate::object::evaluate_string(this, "class", args),
    }
}
