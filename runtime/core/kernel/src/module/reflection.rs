//! Listing a module's methods and class variables.

use crate::names::{class_variable_name, flag, reflected};
use Visibility::{Private, Protected, Public};
use std::collections::HashSet;
use tu2rs_object::*;

pub(super) fn define() {
    classes::module()
        .defn("instance_methods", 0..=1, |this, args| list(this, args, is_visible))
        .defn("public_instance_methods", 0..=1, |this, args| list(this, args, |it| it == Public))
        .defn("protected_instance_methods", 0..=1, |this, args| list(this, args, |it| it == Protected))
        .defn("private_instance_methods", 0..=1, |this, args| list(this, args, |it| it == Private))
        .defn("method_defined?", 1..=2, |this, args| is_defined(this, args, is_visible))
        .defn("public_method_defined?", 1..=2, |this, args| is_defined(this, args, |it| it == Public))
        .defn("protected_method_defined?", 1..=2, |this, args| is_defined(this, args, |it| it == Protected))
        .defn("private_method_defined?", 1..=2, |this, args| is_defined(this, args, |it| it == Private))
        .defn("class_variables", 0..=1, class_variables)
        .def1("class_variable_get", |this, name| this.to_class()?.get_class_variable(class_variable_name(this, name)?))
        .def2("class_variable_set", |this, name, value| {
            this.to_class()?.set_class_variable(class_variable_name(this, name)?, value).map(|()| value)
        })
        .def1("class_variable_defined?", |this, name| {
            ok(this.to_class()?.find_class_variable(class_variable_name(this, name)?)?.is_some())
        })
        .def1("remove_class_variable", remove_class_variable);
}

pub(crate) fn is_visible(visibility: Visibility) -> bool {
    visibility != Private
}

/// The runtime's own hooks, such as `__eval_in__`, are no part of Ruby.
fn is_internal(method: &Method) -> bool {
    method.is_builtin()
        && method.visibility == Private
        && method.name == method.original_name
        && method.name.name().starts_with("__")
        && !["__method__", "__callee__", "__dir__"].contains(&method.name.name())
}

/// The names whose first entry among `classes` has a wanted visibility.
pub(crate) fn method_names(classes: &[Class], wanted: fn(Visibility) -> bool) -> Result {
    let mut seen = HashSet::new();
    let first_entries = classes
        .iter()
        .flat_map(|class| class.listed_methods())
        .filter(|method| classes.len() == 1 || seen.insert(method.name));
    reflected(
        first_entries
            .filter(|method| wanted(method.visibility) && !method.is_undefined() && !is_internal(method))
            .map(|method| method.name),
    )
}

fn list(this: Value, args: &[Value], wanted: fn(Visibility) -> bool) -> Result {
    let class = this.to_class()?;
    method_names(&if flag(args.first()) { class.ancestors() } else { vec![class] }, wanted)
}

fn is_defined(this: Value, args: &[Value], wanted: fn(Visibility) -> bool) -> Result {
    let (class, name) = (this.to_class()?, args[0].to_name()?);
    let method = if flag(args.get(1)) { class.find_method(name) } else { class.own_method(name) };
    ok(method.is_some_and(|method| !method.is_undefined() && wanted(method.visibility)))
}

fn class_variables(this: Value, args: &[Value]) -> Result {
    let class = this.to_class()?;
    let holders = if flag(args.first()) { class.class_variable_holders() } else { vec![class] };
    let mut seen = HashSet::new();
    reflected(holders.into_iter().flat_map(Class::own_class_variables).filter(|&name| seen.insert(name)))
}

fn remove_class_variable(this: Value, name: Value) -> Result {
    let (class, name) = (this.to_class()?, class_variable_name(this, name)?);
    this.check_frozen()?;
    match class.remove_class_variable(name) {
        Some(value) => Ok(value),
        None if class.find_class_variable(name)?.is_some() => {
            Err(Error::name(format!("cannot remove {name} for {class}"), this, name))
        }
        None => Err(Error::name(format!("class variable {name} not defined for {class}"), this, name)),
    }
}
