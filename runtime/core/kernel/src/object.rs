//! What every object can do: BasicObject, and the instance methods of Kernel.

mod copying;
mod reflection;

use crate::names::ivar_name;
use tu2rs_object::*;

pub(crate) fn define() {
    classes::basic_object()
        .def0("initialize", |_| Ok(NIL))
        .def1("== equal?", |this, other| ok(this == other))
        .def0("!", |this| ok(this.is_falsy()))
        .def1("!=", |this, other| ok(this.send("==", other)?.is_falsy()))
        .def0("__id__", |this| Ok(this.object_id()))
        .defn("__send__", .., |this, args| send(this, args, CallStyle::Implicit))
        .defn("instance_eval", .., instance_eval)
        .defn("instance_exec", .., |this, args| required_block()?.instance_exec(this, forward(args)))
        .defn("method_missing", .., method_missing)
        .def1("singleton_method_added singleton_method_removed singleton_method_undefined", |_, _| Ok(NIL))
        .private("method_missing singleton_method_added singleton_method_removed singleton_method_undefined")
        .frameless("__send__ method_missing");
    classes::kernel()
        .def0("class", |this| ok(this.class()))
        .def0("singleton_class", |this| ok(this.singleton_class()?))
        .def0("itself", Ok)
        .def0("nil?", |_| Ok(FALSE))
        .def0("taint untaint trust untrust", deprecated)
        .def0("tainted? untrusted?", |_| deprecated(FALSE))
        .def0("object_id", |this| Ok(this.object_id()))
        .def0("hash", |this| ok(this.builtin_hash()))
        .def1("eql?", |this, other| ok(this == other))
        .def1("===", |this, other| ok(this.is_equal(other)?))
        .def1("<=>", |this, other| ok(this.is_equal(other)?.then_some(0)))
        .def1("=~", |this, _| {
            let message = format!("deprecated Object#=~ is called on {}; it always returns nil", this.class());
            warn_deprecated(&message).and(Ok(NIL))
        })
        .def1("!~", |this, other| ok(this.send("=~", other)?.is_falsy()))
        .def0("freeze", |this| Ok(this.freeze()))
        .def0("frozen?", |this| ok(this.is_frozen()))
        .def0("to_s", |this| ok(this.default_to_s()))
        .def0("inspect", inspect)
        .def1("is_a? kind_of?", |this, class| ok(this.is_a(class.to_class()?)))
        .def1("instance_of?", |this, class| ok(this.class() == class.to_class()?))
        .defn("send", .., |this, args| send(this, args, CallStyle::Implicit))
        .defn("public_send", .., |this, args| send(this, args, CallStyle::Public))
        .frameless("send")
        .defn("respond_to?", 1..=2, |this, args| {
            let (name, all) = (args[0].to_name()?, args.get(1).is_some_and(|all| all.is_truthy()));
            ok(this.basic_responds_to(name.into(), all)? || crate::module::refinements::find(this, name).is_some())
        })
        .def2("respond_to_missing?", |_, _, _| Ok(FALSE))
        .defn("extend", 1.., |this, modules| crate::module::mix_each(this, modules, "extend_object", "extended"))
        .def0("instance_variables", |this| {
            crate::names::reflected(this.variable_holder().ivars().into_iter().map(|ivar| ivar.0))
        })
        .def1("instance_variable_get", |this, name| Ok(this.ivar(ivar_name(this, name)?)))
        .def2("instance_variable_set", |this, name, value| this.set_ivar(ivar_name(this, name)?, value))
        .def1("instance_variable_defined?", |this, name| ok(this.find_ivar(ivar_name(this, name)?).is_some()))
        .def1("remove_instance_variable", remove_instance_variable);
    with_origin("<internal:kernel>", || {
        classes::kernel().def0("tap", |this| yield_(this).map(|_| this)).def0("then yield_self", then);
    });
    copying::define();
    reflection::define();
}

fn deprecated(result: Value) -> Result {
    let name = running_method().map_or("", |method| method.original_name.name());
    warn_deprecated(&format!("Object#{name} is deprecated and will be removed in Ruby 3.2")).and(Ok(result))
}

fn send(this: Value, args: &[Value], style: CallStyle) -> Result {
    let (name, rest) = args.split_first().ok_or_else(|| argument_error("no method name given"))?;
    this.dispatch(style, name.to_name()?, forward(rest), block())
}

fn method_missing(this: Value, args: &[Value]) -> Result {
    let name = args.first().and_then(|name| name.as_symbol()).ok_or_else(|| argument_error("no method name given"))?;
    Err(no_method_error(this, name, &args[1..]))
}

fn instance_eval(this: Value, args: &[Value]) -> Result {
    match block() {
        Some(block) => Arity::from(0).check(args.len()).and_then(|()| block.instance_exec(this, this)),
        None => evaluate_string(this, "instance", args),
    }
}

/// Hands a string to the evaluator, which is linked only into suites that need it.
pub(crate) fn evaluate_string(this: Value, kind: &'static str, args: &[Value]) -> Result {
    Arity::from(1..=3).check(args.len())?;
    let evaluate = classes::kernel()
        .find_method("__eval_in__")
        .ok_or_else(|| unsupported(format!("{kind}_eval of a string here")))?;
    evaluate.invoke(this, &[&[sym(kind)], args].concat(), false, NIL)
}

fn then(this: Value) -> Result {
    match block() {
        Some(block) => block.call(this),
        None => this.send_with(
            "enum_for",
            sym(if dialect().knows("Kernel#then") { "then" } else { "yield_self" }),
            Proc::native(0, false, |_, _| ok(1)),
        ),
    }
}

fn inspect(this: Value) -> Result {
    let ivars = this.ivars();
    let plain = this.default_to_s();
    if ivars.is_empty() {
        return ok(plain);
    }
    guard_recursion("inspect", this, this, &mut |again| {
        let text = RString::new(&plain[..plain.len() - 1]);
        if again {
            text.push(" ...");
        }
        for (index, (name, value)) in ivars.iter().enumerate().filter(|_| !again) {
            text.push(format!("{} {name}=", if index == 0 { "" } else { "," }));
            text.push(value.inspected()?.to_vec());
        }
        text.push(">");
        ok(text)
    })
}

fn remove_instance_variable(this: Value, name: Value) -> Result {
    let name = ivar_name(this, name)?;
    this.variable_holder().check_frozen()?;
    this.remove_ivar(name).ok_or_else(|| {
        Error::name(format!("instance variable {name} not defined for {}", this.default_to_s()), this, name)
    })
}
