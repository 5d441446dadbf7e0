//! One event, as a TracePoint's handler sees it.

use super::{CALLS, RETURNS, tell};
use crate::method::parameters;
use std::cell::{Cell, RefCell};
use tu2rs_object::events::{Event, Run};
use tu2rs_object::*;

#[derive(Clone)]
pub(super) struct Occurrence {
    pub event: &'static str,
    this: Value,
    method: Option<&'static Method>,
    pub block: Option<Proc>,
    pub place: Option<(&'static str, u32)>,
    /// It is in a core method that Ruby writes in Ruby.
    pub is_internal: bool,
    scope: Scope,
    /// What was returned, raised or compiled.
    value: Value,
}

type Tracer = fn(TracedCall) -> Result;

/// What each thread's handler is being told. Nothing on that thread is traced meanwhile.
static SHOWN: Global<RefCell<Vec<(Value, Occurrence)>>> = Global::new(RefCell::default);
/// Once calls are traced, whoever traced them before.
static EARLIER_TRACER: Global<Cell<Option<Option<Tracer>>>> = Global::new(Cell::default);

pub(super) fn define_readers(class: Class) {
    class
        .def0("event", |_| Ok(sym(current()?.event)))
        .def0("self", |_| Ok(current()?.this))
        .def0("path", |_| ok(current()?.place.map(|place| place.0)))
        .def0("lineno", |_| ok(current()?.line()?))
        .def0("method_id", |_| ok(current()?.method.map(|method| method.original_name)))
        .def0("callee_id", |_| ok(current()?.method.map(|method| method.name)))
        .def0("defined_class", |_| ok(current()?.method.map(|method| method.defined_in)))
        .def0("return_value", |_| Ok(current_among(&RETURNS)?.value))
        .def0("raised_exception", |_| Ok(current_among(&["raise"])?.value))
        .def0("eval_script", |_| Ok(current_among(&["script_compiled"])?.value))
        .def0("parameters", |_| match current_among(&[CALLS, RETURNS].concat())? {
            Occurrence { event: "b_call" | "b_return", block: Some(block), .. } => block.value().send("parameters", ()),
            occurrence => ok(occurrence.method.map(parameters)),
        })
        .def0("binding", |_| {
            let scope = Value::with_data(classes::hidden(), current()?.scope);
            let make = classes::kernel().find_method("__binding_at__");
            make.ok_or_else(|| unsupported("TracePoint#binding here"))?.invoke(NIL, &[scope], false, NIL)
        });
}

fn position() -> Option<usize> {
    SHOWN.borrow().iter().position(|shown| shown.0 == interrupts::running_thread())
}

fn hide() -> Option<Occurrence> {
    position().map(|index| SHOWN.borrow_mut().remove(index).1)
}

pub(super) fn current() -> Result<Occurrence> {
    position().map(|index| SHOWN.borrow()[index].1.clone()).ok_or_else(|| runtime_error("access from outside"))
}

fn current_among(events: &[&str]) -> Result<Occurrence> {
    Some(current()?).filter(|it| events.contains(&it.event)).ok_or_else(|| runtime_error("not supported by this event"))
}

pub(super) fn allow_reentry(_: Value) -> Result {
    let block = block().ok_or_else(|| argument_error("no block given"))?;
    let complaint = "no need to allow reentrance. It is already allowed without `TracePoint.allow_reentry`.";
    let outer = hide().ok_or_else(|| runtime_error(complaint))?;
    let outcome = block.call(());
    SHOWN.borrow_mut().push((interrupts::running_thread(), outer));
    outcome
}

impl Occurrence {
    fn here(event: &'static str) -> Self {
        let (block, scope) = (events::running_blocks().next().flatten(), Scope::of_caller());
        Self {
            event,
            this: scope.this,
            method: caller::method(),
            block,
            place: ruby_location(),
            is_internal: false,
            scope,
            value: NIL,
        }
    }

    fn of_run(run: Run, [method, block, builtin]: [&'static str; 3]) -> Self {
        match run {
            Run::Method => Self::here(method),
            Run::Block => Self::here(block),
            Run::Builtin(called, this) => match super::internal::file_of(called) {
                Some(file) => {
                    Self { this, method: Some(called), place: Some((file, 0)), is_internal: true, ..Self::here(method) }
                }
                None => Self { this, method: Some(called), ..Self::here(builtin) },
            },
        }
    }

    pub(super) fn show(&self, handler: impl FnOnce() -> Result) -> Result {
        SHOWN.borrow_mut().push((interrupts::running_thread(), self.clone()));
        let outcome = handler();
        hide();
        outcome
    }

    fn line(&self) -> Result<u32> {
        match self.event {
            event @ ("return" | "b_return" | "end") => {
                Err(unsupported(format!("the line of a TracePoint's :{event} event")))
            }
            _ if self.is_internal => Err(unsupported("the line of a TracePoint's event in Ruby's own code")),
            _ => Ok(self.place.map_or(0, |place| place.1)),
        }
    }

    pub(super) fn inspect(&self) -> Result {
        let event = self.event;
        let Some((file, _)) = self.place else { return ok(format!("#<TracePoint:{event} {}>", self.this.inspect()?)) };
        let (line, name) = (self.line()?, self.method.map(|method| method.original_name));
        ok(match (event, name) {
            ("call" | "c_call" | "return" | "c_return", Some(name)) => {
                format!("#<TracePoint:{event} `{name}' {file}:{line}>")
            }
            ("line", Some(name)) => format!("#<TracePoint:{event} {file}:{line} in `{name}'>"),
            _ => format!("#<TracePoint:{event} {file}:{line}>"),
        })
    }
}

/// Operators and attributes run without a frame, unless a tracer has every call.
pub(super) fn listen(wants_builtins: bool) {
    events::listen(hear);
    if wants_builtins && EARLIER_TRACER.get().is_none() {
        EARLIER_TRACER.set(Some(trace_calls(trace_attributes)));
    }
}

fn trace_attributes(call: TracedCall) -> Result {
    let proceed = || EARLIER_TRACER.get().flatten().map_or_else(|| call.proceed(), |tracer| tracer(call));
    let is_attribute = matches!(call.method.implementation, Implementation::Reader(_) | Implementation::Writer(_));
    if !is_attribute || !dialect().has(version::since(Version::V3_1)) {
        return proceed();
    }
    let run = Run::Builtin(call.method, call.this);
    hear(Event::Enters(run))?;
    let outcome = proceed();
    hear(Event::Leaves(run, outcome.unwrap_or(NIL))).and(outcome)
}

fn hear(event: Event) -> Result<()> {
    if position().is_some() || super::ENABLED.borrow().is_empty() {
        return Ok(());
    }
    let about = |event, this| Occurrence { this, method: None, ..Occurrence::here(event) };
    tell(&match event {
        Event::BodyOpens(class) => about("class", class),
        Event::BodyEnds(class) => about("end", class),
        Event::ThreadBegins(thread) => about("thread_begin", thread),
        Event::ThreadEnds(thread) => about("thread_end", thread),
        Event::FiberSwitches => Occurrence::here("fiber_switch"),
        Event::Raised(value) => Occurrence { value, ..Occurrence::here("raise") },
        Event::Compiled(value) => Occurrence { value, ..Occurrence::here("script_compiled") },
        Event::Line => Occurrence::here("line"),
        Event::Enters(run) => Occurrence::of_run(run, CALLS),
        Event::Leaves(run, value) => Occurrence { value, ..Occurrence::of_run(run, RETURNS) },
    })
}
