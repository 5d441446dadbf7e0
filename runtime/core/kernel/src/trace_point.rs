//! TracePoint, for the events that compiled code has: calls of Ruby methods, class bodies, raises and threads.

use crate::method::{MethodObject, parameters};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tu2rs_object::events::Event;
use tu2rs_object::*;

const SUPPORTED: [&str; 7] = ["call", "return", "class", "end", "raise", "thread_begin", "thread_end"];
const UNSUPPORTED: [&str; 9] =
    ["line", "c_call", "c_return", "b_call", "b_return", "a_call", "a_return", "fiber_switch", "script_compiled"];

struct TracePoint {
    events: Vec<&'static str>,
    handler: Proc,
    /// The identity of the only method to trace, and the only thread.
    target: Cell<(Option<usize>, Option<Value>)>,
}

#[derive(Clone, Copy)]
struct Occurrence {
    event: &'static str,
    this: Value,
    method: Option<&'static Method>,
    place: Option<(&'static str, u32)>,
    /// What was returned or raised.
    value: Value,
}

#[derive(Default)]
struct State {
    enabled: RefCell<Vec<Value>>,
    /// What a handler is being told. Nothing is traced meanwhile.
    current: Cell<Option<Occurrence>>,
    /// Once calls are traced, whoever traced them before.
    earlier_tracer: Cell<Option<Option<Tracer>>>,
}

type Tracer = fn(TracedCall) -> Result;

static STATE: Global<State> = Global::new(State::default);

pub(crate) fn define() {
    let class = classes::object().define_class("TracePoint", classes::object()).set_allocator(None);
    class
        .metaclass()
        .defn("new", .., new)
        .defn("trace", .., |class, events| new(class, events).and_then(|point| switch(point, true).and(Ok(point))))
        .def0("allow_reentry", allow_reentry);
    class
        .defn("enable", 0..=1, enable)
        .def0("disable", |this| while_switched(this, false))
        .def0("enabled?", |this| ok(is_enabled(this)))
        .def0("inspect", inspect)
        .def0("event", |_| Ok(sym(current()?.event)))
        .def0("self", |_| Ok(current()?.this))
        .def0("path", |_| ok(current()?.place.map(|place| place.0)))
        .def0("lineno", |_| ok(line_of(current()?)?))
        .def0("method_id", |_| ok(current()?.method.map(|method| method.original_name)))
        .def0("callee_id", |_| ok(current()?.method.map(|method| method.name)))
        .def0("defined_class", |_| ok(current()?.method.map(|method| method.defined_in)))
        .def0("parameters", |_| ok(current_among(&["call", "return"])?.method.map(parameters)))
        .def0("return_value", |_| Ok(current_among(&["return"])?.value))
        .def0("raised_exception", |_| Ok(current_among(&["raise"])?.value));
}

fn new(class: Value, events: &[Value]) -> Result {
    let mut names = Vec::new();
    for event in events {
        let symbol = event.convert("Symbol", "to_sym", |it| it.as_symbol().is_some())?.to_name()?;
        if !SUPPORTED.contains(&symbol.name()) && !UNSUPPORTED.contains(&symbol.name()) {
            return Err(argument_error(format!("unknown event: {symbol}")));
        }
        names.push(symbol.name());
    }
    let handler = block().ok_or_else(|| argument_error("must be called with a block"))?;
    let events = if names.is_empty() { vec!["line"] } else { names };
    Ok(Value::with_data(class.to_class()?, TracePoint { events, handler, target: Cell::default() }))
}

fn is_enabled(point: Value) -> bool {
    STATE.enabled.borrow().contains(&point)
}

/// Gives whether it was on.
fn switch(this: Value, is_on: bool) -> Result<bool> {
    let (point, was_on) = (this.expect_data::<TracePoint>()?, is_enabled(this));
    if let Some(event) = point.events.iter().find(|event| is_on && UNSUPPORTED.contains(event)) {
        return Err(unsupported(format!("a TracePoint for the event :{event}")));
    }
    STATE.enabled.borrow_mut().retain(|&other| other != this);
    if is_on {
        STATE.enabled.borrow_mut().insert(0, this);
        events::listen(hear);
        if point.events.iter().any(|event| ["call", "return"].contains(event)) && STATE.earlier_tracer.get().is_none() {
            STATE.earlier_tracer.set(Some(trace_calls(trace)));
        }
    }
    Ok(was_on)
}

fn while_switched(this: Value, is_on: bool) -> Result {
    let was_on = switch(this, is_on)?;
    let Some(block) = block() else { return ok(was_on) };
    let outcome = block.call(());
    switch(this, was_on).and(outcome)
}

fn enable(this: Value, args: &[Value]) -> Result {
    let [target, line, thread] = named_keywords(split_keywords(args).1, ["target", "target_line", "target_thread"])?;
    let (point, target) = (this.expect_data::<TracePoint>()?, target.and_then(Value::non_nil));
    if target.is_none() && line.is_some() {
        return Err(argument_error("only target_line is specified"));
    }
    if is_enabled(this) && (target.is_some() || point.target.get().0.is_some()) {
        return Err(argument_error("can't nest"));
    }
    let method = target.map(|target| match target.data::<MethodObject>() {
        Some(object) if line.is_none() => Ok(object.method.identity()),
        None if target.as_proc().is_none() => Err(argument_error("specified target is not supported")),
        _ => Err(unsupported("a TracePoint for a Proc or a line")),
    });
    point.target.set((method.transpose()?, thread.and_then(Value::non_nil)));
    while_switched(this, true)
}

fn allow_reentry(_: Value) -> Result {
    let block = block().ok_or_else(|| argument_error("no block given"))?;
    let complaint = "no need to allow reentrance. It is already allowed without `TracePoint.allow_reentry`.";
    let outer = STATE.current.take().ok_or_else(|| runtime_error(complaint))?;
    let outcome = block.call(());
    STATE.current.set(Some(outer));
    outcome
}

fn current() -> Result<Occurrence> {
    STATE.current.get().ok_or_else(|| runtime_error("access from outside"))
}

fn current_among(events: &[&str]) -> Result<Occurrence> {
    Some(current()?).filter(|it| events.contains(&it.event)).ok_or_else(|| runtime_error("not supported by this event"))
}

fn line_of(occurrence: Occurrence) -> Result<u32> {
    match occurrence.event {
        event @ ("return" | "end") => Err(unsupported(format!("the line of a TracePoint's :{event} event"))),
        _ => Ok(occurrence.place.map_or(0, |place| place.1)),
    }
}

fn inspect(this: Value) -> Result {
    let Some(occurrence @ Occurrence { event, method, place, .. }) = STATE.current.get() else {
        return ok(if is_enabled(this) { "#<TracePoint:enabled>" } else { "#<TracePoint:disabled>" });
    };
    let name =
        method.filter(|_| event != "raise").map_or(String::new(), |method| format!(" `{}'", method.original_name));
    ok(match place {
        Some((file, _)) => format!("#<TracePoint:{event}{name} {file}:{}>", line_of(occurrence)?),
        None => format!("#<TracePoint:{event} {}>", occurrence.this.inspect()?),
    })
}

fn tell(occurrence: Occurrence) -> Result<()> {
    if STATE.current.get().is_some() {
        return Ok(());
    }
    let enabled = STATE.enabled.borrow().clone();
    for object in enabled {
        let point: Rc<TracePoint> = object.expect_data()?;
        let (method, thread) = point.target.get();
        if !point.events.contains(&occurrence.event)
            || method.is_some_and(|it| Some(it) != occurrence.method.map(Method::identity))
        {
            continue;
        }
        STATE.current.set(Some(occurrence));
        let running = thread.map(|thread| thread.class().value().send("current", ()));
        let outcome = if running.is_none_or(|it| it.ok() == thread) { point.handler.call(object) } else { Ok(NIL) };
        STATE.current.set(None);
        outcome?;
    }
    Ok(())
}

fn hear(event: Event) -> Result<()> {
    let here = |event, this| Occurrence { event, this, method: None, place: ruby_location(), value: NIL };
    tell(match event {
        Event::BodyOpens(class) => here("class", class),
        Event::BodyEnds(class) => here("end", class),
        Event::Raised(value) => Occurrence { value, method: caller::method(), ..here("raise", caller::this()) },
        Event::ThreadBegins(thread) => here("thread_begin", thread),
        Event::ThreadEnds(thread) => here("thread_end", thread),
    })
}

fn trace(call: TracedCall) -> Result {
    let proceed = || STATE.earlier_tracer.get().flatten().map_or_else(|| call.proceed(), |tracer| tracer(call));
    if call.method.written_signature().is_none() || STATE.enabled.borrow().is_empty() {
        return proceed();
    }
    let (method, place) = (Some(call.method), call.method.source_location());
    let occurrence = Occurrence { event: "call", this: call.this, method, place, value: NIL };
    tell(occurrence)?;
    let outcome = proceed();
    tell(Occurrence { event: "return", value: outcome.unwrap_or(NIL), ..occurrence }).and(outcome)
}
