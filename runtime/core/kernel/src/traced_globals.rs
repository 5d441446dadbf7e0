//! `trace_var`, for the global variables that a program makes itself.

use std::cell::RefCell;
use tu2rs_object::*;

/// Each traced variable with one of its commands, oldest first.
static TRACES: Global<RefCell<Vec<(Symbol, Value)>>> = Global::new(RefCell::default);
/// The runtime's own variables, whose checks a trace would replace.
static BUILT_IN: Global<Vec<Symbol>> = Global::new(global_names);

pub(crate) fn define() {
    let _: &[Symbol] = &BUILT_IN;
    classes::kernel()
        .defn("trace_var", 1..=2, trace)
        .defn("untrace_var", 1..=2, untrace)
        .module_function("trace_var untrace_var");
}

fn trace(this: Value, args: &[Value]) -> Result {
    let name = args[0].to_name()?;
    let command = args.get(1).copied().or(block().map(Proc::reify));
    match command.ok_or_else(|| argument_error("tried to create Proc object without a block"))? {
        NIL => return untrace(this, &args[..1]),
        _ if BUILT_IN.contains(&name) => return Err(unsupported(format!("tracing {name}"))),
        command => TRACES.borrow_mut().push((name, command)),
    }
    hook_global(name.name(), None, Some(run_commands));
    Ok(NIL)
}

/// The commands see the new value, and what they assign is not traced.
fn run_commands(name: Symbol, value: Value) -> Result {
    hook_global(name.name(), None, None);
    define_global(name.name(), value);
    let traces = TRACES.borrow().clone();
    let outcome = traces.iter().rev().filter(|trace| trace.0 == name).try_fold(NIL, |_, &(_, command)| {
        if command.as_string().is_some() { main_object().send("eval", command) } else { command.send("call", value) }
    });
    hook_global(name.name(), None, Some(run_commands));
    outcome.and_then(|_| global(name))
}

fn untrace(_: Value, args: &[Value]) -> Result {
    let (name, wanted) = (args[0].to_name()?, args.get(1).and_then(|command| command.non_nil()));
    if !global_names().contains(&name) {
        return Err(Error::name(format!("undefined global variable {name}"), NIL, name));
    }
    let is_chosen = |trace: &mut (Symbol, Value)| trace.0 == name && wanted.is_none_or(|command| command == trace.1);
    let removed: Vec<Value> = TRACES.borrow_mut().extract_if(.., is_chosen).map(|trace| trace.1).collect();
    ok((wanted.is_none() || !removed.is_empty()).then(|| removed.into_iter().rev().collect::<RArray>()))
}
