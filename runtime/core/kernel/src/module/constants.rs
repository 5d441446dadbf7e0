//! Reflection on constants, and autoload.

use crate::names::{constant_name, flag, is_constant_name, reflected};
use std::collections::HashSet;
use tu2rs_object::*;

pub(super) fn define() {
    classes::module()
        .defn("constants", 0..=1, |this, args| constants(this.to_class()?, flag(args.first())))
        .defn("const_get", 1..=2, const_get)
        .defn("const_defined?", 1..=2, const_defined)
        .defn("const_source_location", 1..=2, const_source_location)
        .def2("const_set", |this, name, value| {
            this.to_class()?.assign_constant(constant_name(this, name)?, value).map(|()| value)
        })
        .def1("const_missing", |this, name| Err(this.to_class()?.uninitialized_constant(name.to_name()?)))
        .frameless("const_missing")
        .def1("remove_const", remove_const)
        .private("remove_const")
        .defn("private_constant", .., |this, names| revise(this, names, |constant| constant.private = true))
        .defn("public_constant", .., |this, names| revise(this, names, |constant| constant.private = false))
        .defn("deprecate_constant", .., |this, names| revise(this, names, |constant| constant.deprecated = true))
        .def2("autoload", |this, name, path| autoload(this.to_class()?, name, path))
        .defn("autoload?", 1..=2, |this, args| autoload_path(this.to_class()?, args));
    classes::module().metaclass().defn("constants", 0..=1, module_constants);
    classes::kernel()
        .def2("autoload", |_, name, path| autoload(caller::site().innermost().real(), name, path))
        .defn("autoload?", 1..=2, |_, args| autoload_path(caller::site().innermost().real(), args))
        .module_function("autoload autoload?");
}

fn public_names(holders: Vec<Class>) -> Result {
    let mut seen = HashSet::new();
    let entries = holders.into_iter().flat_map(Class::own_constants);
    reflected(entries.filter(|(name, constant)| seen.insert(*name) && !constant.private).map(|entry| entry.0))
}

fn constants(class: Class, inherit: bool) -> Result {
    let above_object = |ancestor: &Class| class == classes::object() || *ancestor != classes::object();
    public_names(if inherit { class.ancestors().into_iter().take_while(above_object).collect() } else { vec![class] })
}

/// `Module.constants` lists what is in reach of the caller.
fn module_constants(this: Value, args: &[Value]) -> Result {
    if this != classes::module().value() || !args.is_empty() {
        return constants(this.to_class()?, flag(args.first()));
    }
    let site = caller::site();
    public_names(site.classes().chain(site.innermost().constant_holders(true)).collect())
}

/// The class that a path such as `"A::B"` starts from, and its names. A Symbol is a single name.
fn parse_path(this: Value, path: Value) -> Result<(Class, Vec<Symbol>)> {
    let whole = path.to_name()?;
    if path.as_symbol().is_some() || !whole.name().contains("::") {
        return Ok((this.to_class()?, vec![constant_name(this, whole.value())?]));
    }
    let (start, rest) =
        whole.name().strip_prefix("::").map_or((this.to_class()?, whole.name()), |rest| (classes::object(), rest));
    if let Some(wrong) = rest.split("::").find(|name| !is_constant_name(name)) {
        return Err(Error::name(
            format!("wrong constant name {}", if wrong.is_empty() { whole.name() } else { wrong }),
            this,
            whole,
        ));
    }
    Ok((start, rest.split("::").map(Symbol::new).collect()))
}

fn to_scope(value: Value) -> Result<Class> {
    value.as_class().map_or_else(|| Err(type_error(format!("{} does not refer to class/module", value.inspect()?))), Ok)
}

fn const_get(this: Value, args: &[Value]) -> Result {
    let (start, names) = parse_path(this, args[0])?;
    names.iter().enumerate().try_fold(start.value(), |scope, (index, &name)| {
        let class = to_scope(scope)?;
        match index {
            _ if !flag(args.get(1)) && class.available_constant(name).is_none() => scope.send("const_missing", name),
            0 => class.get_constant(name),
            _ => scope.constant(name.name()),
        }
    })
}

/// The class that the last name of the path is looked for in, the name, and whether it is alone.
fn walk_path(this: Value, args: &[Value]) -> Result<Option<(Class, Symbol, bool)>> {
    let (mut scope, names) = parse_path(this, args[0])?;
    for (index, &name) in names.iter().enumerate() {
        let is_there = if flag(args.get(1)) {
            scope.has_constant(name, index == 0)
        } else {
            scope.available_constant(name).is_some()
        };
        if !is_there {
            return Ok(None);
        }
        if index + 1 < names.len() {
            scope = to_scope(scope.get_constant(name)?)?;
        }
    }
    Ok(names.last().map(|&name| (scope, name, names.len() == 1)))
}

fn const_defined(this: Value, args: &[Value]) -> Result {
    ok(walk_path(this, args)?.is_some())
}

fn const_source_location(this: Value, args: &[Value]) -> Result {
    let Some((scope, name, is_alone)) = walk_path(this, args)? else { return Ok(NIL) };
    let constant = scope.constant_holders(is_alone).into_iter().find_map(|holder| holder.own_constant(name));
    Ok(constant.and_then(|constant| constant.location).map_or_else(|| language::array(()), language::array))
}

fn not_defined(class: Class, name: Symbol) -> Error {
    Error::name(format!("constant {class}::{name} not defined"), class.value(), name)
}

fn remove_const(this: Value, name: Value) -> Result {
    let (class, name) = (this.to_class()?, name.to_name()?);
    if !is_constant_name(name.name()) {
        return Err(Error::name(format!("`{name}' is not allowed as a constant name"), this, name));
    }
    this.check_frozen()?;
    class.remove_constant(name).map(|constant| constant.loaded().into()).ok_or_else(|| not_defined(class, name))
}

fn revise(this: Value, names: &[Value], change: fn(&mut Constant)) -> Result {
    let class = this.to_class()?;
    class.check_modifiable()?;
    for name in names {
        let name = name.to_name()?;
        let mut constant = class.own_constant(name).ok_or_else(|| not_defined(class, name))?;
        change(&mut constant);
        class.put_constant(name, constant);
    }
    Ok(this)
}

fn autoload(class: Class, name: Value, path: Value) -> Result {
    let (name, path) = (name.to_name()?, crate::loading::to_path(path)?);
    if !is_constant_name(name.name()) {
        return Err(Error::name(format!("autoload must be constant name: {name}"), class.value(), name));
    }
    if path.is_empty() {
        return Err(argument_error("empty file name"));
    }
    class.value().check_frozen()?;
    class.autoload(name, path.copy());
    Ok(NIL)
}

fn autoload_path(class: Class, args: &[Value]) -> Result {
    let name = args[0].to_name()?;
    let holders = if flag(args.get(1)) { class.ancestors() } else { vec![class] };
    match holders.into_iter().find_map(|holder| holder.available_constant(name)).map(|constant| constant.value) {
        Some(ConstantValue::Autoload(path)) => Ok(path),
        _ => Ok(NIL),
    }
}
