//! Exception.

pub(crate) mod report;
mod subclasses;

use tu2rs_object::*;

pub(crate) fn define() {
    classes::exception()
        .defn("initialize", .., |this, args| Ok(set_message(this, args.first().copied().into())))
        .defn("exception", 0..=1, exception)
        .def0("to_s", to_s)
        .def0("message", |this| ok(this.send("to_s", ())?.to_s()?))
        .def0("inspect", inspect)
        .defn("full_message", 0..=1, report::full_message)
        .def0("backtrace", |this| Ok(backtrace_of(this)))
        .def0("backtrace_locations", backtrace_locations)
        .def1("set_backtrace", set_backtrace)
        .def0("cause", |this| Ok(this.ivar("cause")))
        .def1("==", equals);
    classes::exception()
        .metaclass()
        .defn("exception", .., instantiate)
        .def0("to_tty?", |_| ok(std::io::IsTerminal::is_terminal(&std::io::stderr())));
    subclasses::define();
}

fn instantiate(class: Value, args: &[Value]) -> Result {
    let exception = class.to_class()?.allocate()?;
    exception.send_with("initialize", forward(args), block()).map(|_| exception)
}

fn set_message(exception: Value, message: Value) -> Value {
    exception.put_ivar("message", message);
    exception
}

fn exception(this: Value, args: &[Value]) -> Result {
    match args.first().filter(|&&message| message != this) {
        Some(&message) => Ok(set_message(this.send("clone", ())?, message)),
        None => Ok(this),
    }
}

fn to_s(this: Value) -> Result {
    match message_of(this)?.non_nil() {
        Some(message) => ok(message.try_to_str()?.map_or_else(|| message.to_s(), Ok)?),
        None => ok(this.class_name()),
    }
}

fn inspect(this: Value) -> Result {
    let message = this.to_s()?;
    if message.is_empty() {
        ok(this.class_name())
    } else {
        language::interpolate(&[format!("#<{}: ", this.class()).into(), message.value(), ">".into()])
    }
}

fn backtrace_locations(this: Value) -> Result {
    if let Some(backtrace) =
        this.ivar("locations").data::<Backtrace>().filter(|_| this.ivar("location_objects").is_nil())
    {
        this.put_ivar("location_objects", backtrace.to_objects()?);
    }
    Ok(this.ivar("location_objects"))
}

pub(crate) fn set_backtrace(this: Value, lines: Value) -> Result {
    let lines = if lines.as_string().is_some() { language::array(lines) } else { lines };
    if !lines.is_nil() && !lines.as_array().is_some_and(|lines| lines.iter().all(|line| line.as_string().is_some())) {
        return Err(type_error("backtrace must be Array of String"));
    }
    this.set_ivar("backtrace", lines)
}

fn equals(this: Value, other: Value) -> Result {
    if this.class() != other.class() {
        // It may stand for an exception, as a delegator does.
        let stands_for = if other.as_class().is_none() { other.try_send("exception", ())? } else { None };
        return ok(stands_for.is_some_and(|it| it.class() == this.class())
            && message_of(this)?.is_equal(other.send("message", ())?)?
            && backtrace_of(this).is_equal(other.send("backtrace", ())?)?);
    }
    ok(this == other
        || (message_of(this)?.is_equal(message_of(other)?)? && backtrace_of(this).is_equal(backtrace_of(other))?))
}
