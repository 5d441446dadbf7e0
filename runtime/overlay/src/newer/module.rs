//! Module and Class.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V3_2), || {
        classes::class().def0("attached_object", |this| {
            this.to_class()?.attached().ok_or_else(|| type_error(format!("`{this:?}' is not a singleton class")))
        });
        classes::module().def1("const_added", |_, _| Ok(NIL)).private("const_added").def0(
            "undefined_instance_methods",
            |this| {
                let undefined = this.to_class()?.own_methods().into_iter().filter(|method| method.is_undefined());
                ok(undefined.map(|method| method.name.value()).collect::<RArray>())
            },
        )
    }),
    during(since(V3_3), || {
        classes::module().def1("set_temporary_name", set_temporary_name).adapt(
            "name to_s inspect",
            |this, args, later| match this
                .find_ivar("temporary_name")
                .filter(|_| !this.as_class().is_some_and(has_lasting_name))
            {
                Some(NIL) if running_method().is_some_and(|it| it.original_name.name() != "name") => {
                    ok(this.default_to_s())
                }
                Some(name) => Ok(name),
                None => later.run(this, args),
            },
        )
    }),
];

fn has_lasting_name(module: Class) -> bool {
    module.name().is_some_and(|name| !name.starts_with('#'))
}

fn set_temporary_name(this: Value, name: Value) -> Result {
    let module = this.to_class()?;
    if has_lasting_name(module) {
        return Err(runtime_error("can't change permanent name"));
    }
    let name = name.non_nil().map(Value::to_str).transpose()?.map(RString::text);
    let is_constant = |part: &str| {
        part.starts_with(char::is_uppercase) && part.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
    };
    match name.as_deref() {
        Some("") => return Err(argument_error("empty class/module name")),
        Some(name) if name.strip_prefix("::").unwrap_or(name).split("::").all(is_constant) => {
            return Err(argument_error("the temporary name must not be a constant path to avoid confusion"));
        }
        name => this.put_ivar("temporary_name", name.map(|name| Value::from(name).freeze())),
    }
    Ok(this)
}
