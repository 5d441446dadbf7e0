//! Module and Class.

use crate::kernel::with_name;
use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::module()
        .diverge("name", 0, |this, _, _| {
            ok(this.to_class()?.name().filter(|name| !name.starts_with('#')).unwrap_or(""))
        })
        .wrap("ancestors", 0, |this, _, _| {
            ok(this.to_class()?.ancestors().into_iter().filter(|class| !class.is_singleton()).collect::<RArray>())
        })
        .diverge("const_defined?", 1, const_defined)
        .diverge("const_get", 1, |this, args, later| later.run(this, &[args[0].to_name()?.value()]))
        .narrow("constants class_variables", 0)
        .narrow("autoload?", 1)
        .diverge("method_defined? public_method_defined?", 1, with_name)
        .diverge("private_method_defined? protected_method_defined?", 1, with_name)
        .diverge("attr_reader attr_writer attr_accessor", .., |this, args, later| later.run(this, args).and(Ok(NIL)))
        .diverge("attr", 1..=2, |this, args, later| {
            later.run(this, &[args[0], argument(args, 1).is_truthy().into()]).and(Ok(NIL))
        })
        .diverge("define_method", 1..=2, define_method)
        .give_self("alias_method", 2)
        .give_self("public private protected module_function", ..)
        .diverge("include", .., |this, args, later| if args.is_empty() { Ok(this) } else { later.run(this, args) });
    classes::class().metaclass().wrap("new", 0..=1, new_class);
    if let Some(main) = main_object().existing_singleton() {
        main.diverge("public private", .., |this, args, later| later.run(this, args).and(ok(classes::object())));
        main.retire_methods(&|method| ["to_s", "public", "private", "include"].contains(&method.name.name()));
        for method in main.own_methods() {
            main.store_method(Method { visibility: Visibility::Public, ..*method });
        }
    }
}

/// Only Object looks beyond its own table.
fn const_defined(this: Value, args: &[Value], later: Builtin) -> Result {
    later.run(this, &[args[0].to_name()?.value(), (this == classes::object().value()).into()])
}

/// The result is the body.
fn define_method(this: Value, args: &[Value], later: Builtin) -> Result {
    // Like `Proc.new`, it falls back on the block of the calling method.
    let body = args.get(1).copied().or(block().or_else(caller::block).map(Proc::value));
    later.run(this, &args[..1].iter().copied().chain(body).collect::<Vec<_>>())?;
    let body = body.unwrap_or(NIL);
    Ok(body.as_proc().map_or(body, |proc| proc.copy(classes::proc(), true).value()))
}

/// The superclass hears of the class only after the block has run.
fn new_class(_: Value, args: &[Value], _: Builtin) -> Result {
    let superclass = args.first().map_or(Ok(classes::object()), |&superclass| Class::valid_superclass(superclass))?;
    let class = Class::new(superclass);
    block().map(|block| block.class_exec(class, class)).transpose()?;
    superclass.value().send("inherited", class)?;
    ok(class)
}
