//! What the built-in exception classes carry beside a message.

use tu2rs_object::*;

pub(super) fn define() {
    classes::name_error()
        .defn("initialize", .., |this, args| initialize_name_error(this, args, 0))
        .def0("name", |this| Ok(this.ivar("name")))
        .def0("receiver", receiver)
        .def0("local_variables", |_| ok(RArray::empty()));
    classes::no_method_error()
        .defn("initialize", .., |this, args| initialize_name_error(this, args, 2))
        .def0("args", |this| Ok(this.ivar("args")))
        .def0("private_call?", |this| ok(this.ivar("private_call").is_truthy()));
    classes::key_error()
        .defn("initialize", .., |this, args| initialize_with_keywords(this, args, ["receiver", "key"]))
        .def0("receiver", receiver)
        .def0("key", |this| field(this, "key"));
    classes::no_matching_pattern_key_error()
        .defn("initialize", .., |this, args| initialize_with_keywords(this, args, ["key", "matchee"]))
        .def0("key", |this| field(this, "key"))
        .def0("matchee", |this| field(this, "matchee"));
    classes::frozen_error()
        .defn("initialize", .., |this, args| initialize_with_keywords(this, args, ["receiver"]))
        .def0("receiver", receiver);
    classes::stop_iteration().def0("result", |this| Ok(this.ivar("result")));
    classes::local_jump_error()
        .def0("reason", |this| Ok(this.ivar("reason")))
        .def0("exit_value", |this| Ok(this.ivar("exit_value")));
    classes::uncaught_throw_error()
        .def0("tag", |this| Ok(this.ivar("tag")))
        .def0("value", |this| Ok(this.ivar("value")));
    classes::load_error().def0("path", |this| Ok(this.find_ivar("@path").unwrap_or_else(|| this.ivar("path"))));
    classes::syntax_error().defn("initialize", 0..=1, |_, args| {
        call_super(args.first().copied().unwrap_or_else(|| "compile error".into()))
    });
    classes::system_exit()
        .defn("initialize", .., initialize_system_exit)
        .def0("status", |this| Ok(this.ivar("status")))
        .def0("success?", |this| ok(this.ivar("status").as_small().unwrap_or(0) == 0));
}

fn field(this: Value, name: &'static str) -> Result {
    this.find_ivar(name).ok_or_else(|| argument_error(format!("no {name} is available")))
}

fn receiver(this: Value) -> Result {
    field(this, "receiver")
}

/// Stores the named keywords, and returns the other arguments.
fn store_keywords<'a, const N: usize>(this: Value, args: &'a [Value], names: [&'static str; N]) -> Result<&'a [Value]> {
    let (positional, keywords) = split_keywords(args);
    for (name, value) in names.into_iter().zip(named_keywords(keywords, names)?) {
        value.inspect(|&value| this.put_ivar(name, value));
    }
    Ok(positional)
}

fn initialize_with_keywords<const N: usize>(this: Value, args: &[Value], names: [&'static str; N]) -> Result {
    call_super(store_keywords(this, args, names)?)
}

fn initialize_name_error(this: Value, args: &[Value], extra_fields: usize) -> Result {
    let positional = store_keywords(this, args, ["receiver"])?;
    for (name, &value) in ["message", "name", "args", "private_call"].into_iter().take(2 + extra_fields).zip(positional)
    {
        this.put_ivar(name, value);
    }
    Ok(this)
}

fn initialize_system_exit(this: Value, args: &[Value]) -> Result {
    let (status, rest) = match args {
        [TRUE, rest @ ..] => (0.into(), rest),
        [FALSE, rest @ ..] => (1.into(), rest),
        [status, rest @ ..] if status.is_integer() => (*status, rest),
        _ => (0.into(), args),
    };
    this.put_ivar("status", status);
    call_super(rest)
}
