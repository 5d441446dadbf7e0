//! Kernel's functions that steer the program or ask about the running code.

use std::cell::RefCell;
use tu2rs_object::*;

/// The tag of a running `catch`, with the coroutine that it runs on.
type Catch = (Value, Option<Coroutine>);

static CATCHING: Global<RefCell<Vec<Catch>>> = Global::new(RefCell::default);

pub(crate) fn define() {
    classes::kernel()
        .defn("raise fail", .., |_, args| Err(to_error(args).unwrap_or_else(|error| error)))
        .frameless("raise fail")
        .defn("catch", 0..=1, catch)
        .defn("throw", 1..=2, throw)
        .def0("block_given? iterator?", |_| ok(caller::block().is_some()))
        .def0("__method__", |_| ok(caller::method().map(|method| method.original_name)))
        .def0("__callee__", |_| ok(caller::method().map(|method| method.name)))
        .def0("global_variables", |_| crate::names::reflected(global_names()))
        .module_function("raise fail catch throw block_given? iterator? __method__ __callee__ global_variables");
}

/// The error that `raise` raises for these arguments.
fn to_error(args: &[Value]) -> Result<Error> {
    let (positional, keywords) = if keywords_given() { split_keywords(args) } else { (args, None) };
    let cause = keywords.map(|keywords| keywords.delete(sym("cause"))).transpose()?.flatten();
    let args = if keywords.is_some_and(RHash::is_empty) { positional } else { args };
    if args.is_empty() && cause.is_some() {
        return Err(argument_error("only cause is given with no arguments"));
    }
    let exception = make_exception(args)?;
    match cause {
        Some(cause) if !cause.is_nil() && !cause.is_a(classes::exception()) => {
            return Err(type_error("exception object expected"));
        }
        Some(cause) if cause != exception => {
            if std::iter::successors(cause.non_nil(), |link| link.ivar("cause").non_nil()).any(|link| link == exception)
            {
                return Err(argument_error("circular causes"));
            }
            exception.put_ivar("cause", cause);
        }
        _ => {}
    }
    Ok(Error::raise(exception))
}

fn make_exception(args: &[Value]) -> Result {
    Arity::from(0..=3).check(args.len())?;
    let runtime_error = |message: Value| classes::runtime_error().value().send("new", message);
    let Some(&source) = args.first() else {
        return current_exception().non_nil().map_or_else(|| runtime_error("".into()), Ok);
    };
    if let Some(message) = source.try_to_str()?.filter(|_| args.len() == 1) {
        return runtime_error(message.value());
    }
    if source.find_method("exception").is_none() && !source.responds_to("exception")? {
        return Err(type_error("exception class/object expected"));
    }
    // A hash here becomes keywords, which is how `raise Failure, code: 1` reaches `initialize`.
    let exception = match args.get(1) {
        Some(message) => match message.as_hash().filter(|hash| !hash.is_empty() && keywords_given()) {
            Some(hash) => source.send("exception", ArgList::default().keywords(hash.value()))?,
            None => source.send("exception", *message)?,
        },
        None => source.send("exception", ())?,
    };
    if !exception.is_a(classes::exception()) {
        return Err(type_error("exception object expected"));
    }
    if let Some(&backtrace) = args.get(2) {
        exception.send("set_backtrace", backtrace)?;
    }
    Ok(exception)
}

/// Takes a tag off the list however its `catch` ends.
struct Catching(Catch);

impl Drop for Catching {
    fn drop(&mut self) {
        let mut catching = CATCHING.borrow_mut();
        if let Some(index) = catching.iter().rposition(|entry| *entry == self.0) {
            catching.remove(index);
        }
    }
}

fn catch(_: Value, args: &[Value]) -> Result {
    let tag = args.first().copied().unwrap_or_else(|| Value::new_object(classes::object()));
    let catching = Catching((tag, Coroutine::current()));
    CATCHING.borrow_mut().push(catching.0);
    yield_(tag).or_else(|error| error.land(tag))
}

fn throw(_: Value, args: &[Value]) -> Result {
    let (tag, value) = (args[0], args.get(1).copied().unwrap_or(NIL));
    if CATCHING.borrow().contains(&(tag, Coroutine::current())) {
        return Err(Error::tagged(tag, value));
    }
    Err(Error::new(classes::uncaught_throw_error(), format!("uncaught throw {}", tag.inspect()?))
        .with("tag", tag)
        .with("value", value))
}
