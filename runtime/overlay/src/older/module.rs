//! Module and Class.

use super::kernel::unfrozen;
use crate::kit::*;

pub const CHANGES: &[Change] =
    &[
        during(before(V3_1), || classes::module().give_self("public private protected module_function", ..)),
        during(before(V3_1), || {
            let main = main_object().singleton_class().expect("main is an ordinary object");
            main.adapt("public private", |this, args, later| later.run(this, args).and(ok(classes::object())))
        }),
        during(before(V3_0), || {
            classes::module()
                .diverge("attr attr_reader attr_writer attr_accessor", .., |this, args, later| {
                    later.run(this, args).and(Ok(NIL))
                })
                .give_self("alias_method", 2)
                .adapt("public private protected public_class_method private_class_method", names_one_by_one)
        }),
        // A module that was assigned to a constant of a nameless one has no name yet.
        during(before(V3_0), || {
            classes::module().adapt("name", |this, args, later| match this.to_class()?.name() {
                Some(name) if name.starts_with("#<") && this.ivar("was assigned").is_truthy() => Ok(NIL),
                _ => later.run(this, args),
            })
        }),
        during(before(V2_7), || classes::module().adapt("name", unfrozen).narrow("autoload?", 1)),
        during(before(V2_6), || {
            classes::module()
                .narrow("method_defined? public_method_defined? private_method_defined? protected_method_defined?", 1)
        }),
        during(before(V2_4), || {
            classes::module().wrap("include prepend", .., |this, args, later| {
                if args.is_empty() { Ok(this) } else { later.run(this, args) }
            })
        }),
        during(before(V2_1), || {
            classes::module().adapt("define_method", give_body).adapt("const_defined?", without_path).wrap(
                "ancestors",
                0,
                |this, _, _| {
                    ok(this.to_class()?.ancestors().into_iter().filter(|it| !it.is_singleton()).collect::<RArray>())
                },
            );
            classes::kernel().adapt("define_singleton_method", give_body)
        }),
        during(before(V2_3), || classes::module().adapt("define_method", with_callers_body)),
        // A bare `private` does not reach it.
        during(before(V2_1), || {
            classes::module().adapt("define_method", |this, args, later| {
                let (body, class) = (later.run(this, args)?, this.to_class()?);
                let name = args[0].to_name()?;
                if caller::visibility_in(class).is_some() && !ALWAYS_PRIVATE.contains(&name.name()) {
                    class.set_visibility(name, Visibility::Public)?;
                }
                Ok(body)
            })
        }),
        during(before(V2_0), || classes::module().adapt("const_get", without_path)),
    ];

/// An Array does not yet stand for the names in it.
fn names_one_by_one(this: Value, args: &[Value], later: Builtin) -> Result {
    if let Some(list) = args.first().filter(|first| first.as_array().is_some() && !overlay::is_called_by_later_file()) {
        list.to_name()?;
    }
    later.run(this, args)
}

const ALWAYS_PRIVATE: [&str; 2] = ["initialize", "initialize_copy"];

/// Without a body, it takes the block of the calling method.
fn with_callers_body(this: Value, args: &[Value], later: Builtin) -> Result {
    match (args, block(), caller::block()) {
        ([_], None, Some(outer)) => run_with(later, this, args, outer.reify().as_proc()),
        _ => later.run(this, args),
    }
}

fn give_body(this: Value, args: &[Value], later: Builtin) -> Result {
    later.run(this, args)?;
    let body = args.get(1).copied().or(block().map(Proc::value)).unwrap_or(NIL);
    Ok(body.as_proc().map_or(body, |proc| proc.copy(classes::proc(), true).value()))
}

fn without_path(this: Value, args: &[Value], later: Builtin) -> Result {
    let name = args[0].to_name()?;
    if name.name().contains("::") && !overlay::is_called_by_later_file() {
        return Err(Error::name(format!("wrong constant name {name}"), this, name));
    }
    later.run(this, &[&[name.value()], &args[1..]].concat())
}
