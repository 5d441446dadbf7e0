//! Defining and removing methods, and changing who may call them.

use crate::method::MethodObject;
use crate::names::attribute_name;
use Visibility::{Private, Protected, Public};
use tu2rs_object::*;

pub(super) fn define() {
    classes::module()
        .defn("attr_reader", .., |this, names| attributes(this, names, &[Method::reader]))
        .defn("attr_writer", .., |this, names| attributes(this, names, &[Method::writer]))
        .defn("attr_accessor", .., |this, names| attributes(this, names, &[Method::reader, Method::writer]))
        .defn("attr", .., attr)
        .defn("define_method", 1..=2, |this, args| {
            define_method(this.to_class()?, args, caller::visibility_in(this.to_class()?))
        })
        .def2("alias_method", alias_method)
        .defn("remove_method", .., |this, names| each_name(this, names, &Class::remove_method).map(|()| this))
        .defn("undef_method", .., |this, names| each_name(this, names, &Class::undef_method).map(|()| this))
        .defn("public", .., |this, names| scope_visibility(this, names, Public))
        .defn("protected", .., |this, names| scope_visibility(this, names, Protected))
        .defn("private", .., |this, names| scope_visibility(this, names, Private))
        .defn("module_function", .., module_function)
        .defn("ruby2_keywords", .., |this, names| each_name(this, names, &ruby2_keywords).map(|()| NIL))
        .private("public protected private module_function ruby2_keywords")
        .defn("public_class_method", .., |this, names| {
            set_visibility(this.singleton_class()?.value(), names, Public).map(|()| this)
        })
        .defn("private_class_method", .., |this, names| {
            set_visibility(this.singleton_class()?.value(), names, Private).map(|()| this)
        });
    let main = main_object().singleton_class().expect("main is an ordinary object");
    main.def0("to_s inspect", |_| ok("main"))
        .defn("public", .., |_, names| scope_visibility(classes::object().value(), names, Public))
        .defn("private", .., |_, names| scope_visibility(classes::object().value(), names, Private))
        .defn("include", 1.., |this, modules| {
            // A file that is loaded into a module runs in a copy of main.
            let target = if this == main_object() { classes::object() } else { caller::site().innermost() };
            super::mix_each(target.value(), modules, "append_features", "included")
        })
        .defn("define_method", 1..=2, |_, args| define_method(classes::object(), args, None))
        .defn("ruby2_keywords", .., |_, names| {
            each_name(classes::object().value(), names, &ruby2_keywords).map(|()| NIL)
        })
        .private("public private include define_method ruby2_keywords");
}

fn each_name(this: Value, names: &[Value], change: &dyn Fn(Class, Symbol) -> Result<()>) -> Result<()> {
    names.iter().try_for_each(|name| change(this.to_class()?, name.to_name()?))
}

fn attributes(this: Value, names: &[Value], makers: &[fn(Class, Symbol, Visibility) -> Method]) -> Result {
    let class = this.to_class()?;
    let visibility = match caller::visibility_in(class) {
        Some(DefaultVisibility::Plain(visibility)) => visibility,
        Some(DefaultVisibility::ModuleFunction) => Private,
        None => Public,
    };
    let defined = RArray::empty();
    for &name in names {
        let name = attribute_name(this, name)?;
        for make in makers {
            let method = Method { site: Some(Site::of_attribute()), ..make(class, name, visibility) };
            class.add_method(method)?;
            defined.push(method.name);
        }
    }
    ok(defined)
}

fn attr(this: Value, args: &[Value]) -> Result {
    if let [_, TRUE | FALSE] = *args {
        warn_deprecated("optional boolean argument is obsoleted")?;
    }
    match *args {
        [name, TRUE] => attributes(this, &[name], &[Method::reader, Method::writer]),
        [name, FALSE] => attributes(this, &[name], &[Method::reader]),
        _ => attributes(this, args, &[Method::reader]),
    }
}

pub(crate) fn define_method(class: Class, args: &[Value], visibility: Option<DefaultVisibility>) -> Result {
    let name = args[0].to_name()?;
    let body = args
        .get(1)
        .copied()
        .or(block().map(Proc::value))
        .ok_or_else(|| argument_error("tried to create Proc object without a block"))?;
    let method = match (body.as_proc(), body.data::<MethodObject>()) {
        (Some(proc), _) => Method::new(class, name, Public, Implementation::Proc(proc)),
        (_, Some(object)) => {
            object.check_fits(class, "a subclass of")?;
            Method { name, owner: class, defined_in: class, repeats: 0, ..*object.method }
        }
        _ => {
            return Err(type_error(format!(
                "wrong argument type {} (expected Proc/Method/UnboundMethod)",
                body.class()
            )));
        }
    };
    class.add_method_as(method, visibility.unwrap_or(DefaultVisibility::Plain(Public)))?;
    ok(name)
}

fn alias_method(this: Value, name: Value, original: Value) -> Result {
    let name = name.to_name()?;
    this.to_class()?.alias_method(name, original.to_name()?).map(|()| name.value())
}

fn set_visibility(this: Value, names: &[Value], visibility: Visibility) -> Result<()> {
    let listed = if let [only] = names { only.as_array().map(RArray::to_vec) } else { None };
    each_name(this, listed.as_deref().unwrap_or(names), &|class, name| class.set_visibility(name, visibility))
}

fn scope_visibility(this: Value, names: &[Value], visibility: Visibility) -> Result {
    if names.is_empty() {
        caller::set_visibility(DefaultVisibility::Plain(visibility));
    }
    set_visibility(this, names, visibility).map(|()| Value::packed(names))
}

fn module_function(this: Value, names: &[Value]) -> Result {
    if !this.to_class()?.is_module() {
        return Err(type_error("module_function must be called for modules"));
    }
    if names.is_empty() {
        caller::set_visibility(DefaultVisibility::ModuleFunction);
    }
    each_name(this, names, &|module, name| {
        let (method, owner) = (module.find_method_to_change(name)?, module.metaclass());
        module.set_visibility(name, Private)?;
        owner.add_method(Method { owner, defined_in: owner, visibility: Public, ..*method })
    })?;
    Ok(Value::packed(names))
}

fn ruby2_keywords(class: Class, name: Symbol) -> Result<()> {
    let fits = |signature: &Signature| signature.has_rest && !signature.has_keywords;
    match class.find_method_to_change(name)?.implementation {
        Implementation::Ruby(definition) if fits(definition.signature) => definition.flags_keywords.set(true),
        Implementation::Proc(proc) if proc.signature().is_some_and(fits) => proc.flag_keywords(),
        _ => warn(&format!(
            "Skipping set of ruby2_keywords flag for {name} (method accepts keywords or method does not accept argument splat)"
        ))?,
    }
    Ok(())
}
