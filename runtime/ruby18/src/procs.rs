//! Proc, Method and UnboundMethod.

use crate::kernel::show_in_backtraces;
use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::proc().def0("to_s", |this| {
        let written = this.as_proc().and_then(Proc::source_location).map(|(file, line)| format!("@{file}:{line}"));
        let place = this.ivar("made_at").as_string().map(RString::text).or(written);
        ok(format!("#<{}:{:#018x}{}>", this.class(), this.bits(), place.unwrap_or_default()))
    });
    overlay::equal_procs::define("==");
    show_in_backtraces(classes::proc(), "call");
    show_in_backtraces(classes::proc(), "[]");
    classes::proc().metaclass().wrap("new", .., |this, args, later| match (block(), caller::block()) {
        (None, Some(outer)) => this.send_with("new", args, outer),
        _ => later.run(this, args),
    });
    functions(classes::kernel(), |class| class.diverge("proc lambda", 0, lambda));

    for class in [classes::method(), classes::unbound_method()] {
        class.wrap("inspect to_s", 0, describe);
    }
    classes::method().wrap("to_proc", 0, |this, args, later| method_to_proc(this, args, later).map(made_here));
    classes::unbound_method().diverge("bind", 1, |this, args, later| {
        let owner = this.send("owner", ())?.to_class()?;
        if owner.is_module() && !args[0].is_a(owner) {
            return Err(type_error(format!("bind argument must be an instance of {owner}")));
        }
        later.run(this, args)
    });
}

/// A Proc that has no text shows the place that made it.
fn made_here(proc: Value) -> Value {
    proc.put_ivar("made_at", ruby_location().map(|(file, line)| format!("@{file}:{line}")));
    proc
}

/// Without a block of its own, it takes that of the calling method.
fn lambda(_: Value, _: &[Value], _: Builtin) -> Result {
    let block = block().or_else(caller::block);
    let block = block.ok_or_else(|| argument_error("tried to create Proc object without a block"))?;
    ok(if block.is_literal() { block.copy(classes::proc(), true) } else { block })
}

/// Ruby 3.1's text, without the original name, the parameters and the location that end it.
fn describe(this: Value, args: &[Value], later: Builtin) -> Result {
    let (text, name) = (later.run(this, args)?.to_str()?.text(), this.send("name", ())?.to_s()?.text());
    // A singleton class that only inherits the method is not named.
    let text = match text.split_once("#<Class:").and_then(|(start, rest)| Some((start, rest.split_once(">(")?.1))) {
        Some((start, rest)) if start.ends_with(": ") => format!("{start}{}", rest.replacen(')', "", 1)),
        _ => text,
    };
    let end = ['#', '.'].iter().filter_map(|mark| text.find(&format!("{mark}{name}("))).min();
    ok(end.map_or(text.clone(), |end| format!("{}{name}>", &text[..=end])))
}

/// One yielded Array spreads over a method that needs more than one argument.
fn method_to_proc(this: Value, args: &[Value], later: Builtin) -> Result {
    let proc = later.run(this, args)?;
    let Some(strict) = proc.as_proc().filter(|proc| !(-2..=1).contains(&proc.arity())) else { return Ok(proc) };
    ok(Proc::native(strict.arity(), true, move |_, values| {
        match (values, values.first().and_then(|only| only.as_array())) {
            ([_], Some(list)) => strict.call_with(&list.to_vec()[..], block()),
            _ => strict.call_with(values, block()),
        }
    }))
}
