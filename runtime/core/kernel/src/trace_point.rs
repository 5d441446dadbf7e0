//! TracePoint: making one, and switching it on and off.

mod internal;
mod occurrence;
mod target;

use self::occurrence::{Occurrence, current};
use self::target::Target;
use std::cell::{Cell, RefCell};
use tu2rs_object::*;

const CALLS: [&str; 3] = ["call", "b_call", "c_call"];
const RETURNS: [&str; 3] = ["return", "b_return", "c_return"];
const OTHERS: [&str; 8] =
    ["line", "class", "end", "raise", "thread_begin", "thread_end", "fiber_switch", "script_compiled"];
const TRACES_RESCUES: Era = version::since(Version::V3_3);
const BLOCK_TRACES_ITS_THREAD: Era = version::since(Version::V3_2);

struct TracePoint {
    events: Vec<&'static str>,
    handler: Proc,
    target: Cell<Option<Target>>,
    thread: Cell<Option<Value>>,
}

impl TracePoint {
    fn wants_any(&self, events: &[&str]) -> bool {
        self.events.iter().any(|event| events.contains(event))
    }
}

/// The newest first. Those with a target hear of an event last.
static ENABLED: Global<RefCell<Vec<Value>>> = Global::new(RefCell::default);

pub(crate) fn define() {
    let class = classes::object().define_class("TracePoint", classes::object()).set_allocator(None);
    class
        .metaclass()
        .defn("new", .., new)
        .defn("trace", .., |class, events| new(class, events).and_then(|point| switch(point, true).and(Ok(point))))
        .def0("allow_reentry", occurrence::allow_reentry)
        .frameless("allow_reentry");
    class.defn("enable", 0..=1, enable).def0("disable", disable).def0("enabled?", |this| ok(is_enabled(this))).def0(
        "inspect",
        |this| match current() {
            Ok(occurrence) => occurrence.inspect(),
            Err(_) => ok(if is_enabled(this) { "#<TracePoint:enabled>" } else { "#<TracePoint:disabled>" }),
        },
    );
    occurrence::define_readers(class);
}

fn new(class: Value, given: &[Value]) -> Result {
    let known = || [&CALLS[..], &RETURNS, &OTHERS].concat();
    let mut events = if given.is_empty() { known() } else { Vec::new() };
    for event in given {
        match event.convert("Symbol", "to_sym", |it| it.as_symbol().is_some())?.to_name()?.name() {
            "a_call" => events.extend(CALLS),
            "a_return" => events.extend(RETURNS),
            "rescue" if dialect().has(TRACES_RESCUES) => events.push("rescue"),
            name if known().contains(&name) => events.push(name),
            name => return Err(argument_error(format!("unknown event: {name}"))),
        }
    }
    let handler = block().ok_or_else(|| argument_error("must be called with a block"))?;
    let point = TracePoint { events, handler, target: Cell::default(), thread: Cell::default() };
    Ok(Value::with_data(class.to_class()?, point))
}

fn is_enabled(point: Value) -> bool {
    ENABLED.borrow().contains(&point)
}

/// Gives whether it was on.
fn switch(this: Value, is_on: bool) -> Result<bool> {
    let (point, was_on) = (this.expect_data::<TracePoint>()?, is_enabled(this));
    if is_on && point.wants_any(&["rescue"]) {
        return Err(unsupported("a TracePoint for the event :rescue"));
    }
    if is_on && point.wants_any(&["line"]) && !events::lines_are_marked() {
        return Err(unsupported("a TracePoint for the event :line, unless the file that makes it names that event"));
    }
    ENABLED.borrow_mut().retain(|&other| other != this);
    if is_on {
        ENABLED.borrow_mut().insert(0, this);
        occurrence::listen(point.wants_any(&["c_call", "c_return"]));
    } else {
        point.target.take();
        point.thread.take();
    }
    let wanted = |events: &[&str]| {
        ENABLED.borrow().iter().filter_map(|it| it.data::<TracePoint>()).any(|point| point.wants_any(events))
    };
    events::watch(wanted(&CALLS) || wanted(&RETURNS) || wanted(&["script_compiled"]), wanted(&["line"]));
    Ok(was_on)
}

fn while_switched(this: Value, is_on: bool) -> Result {
    let was_on = switch(this, is_on)?;
    let Some(block) = block() else { return ok(was_on) };
    let outcome = block.call(());
    switch(this, was_on).and(outcome)
}

fn enable(this: Value, args: &[Value]) -> Result {
    let [code, line, thread] = named_keywords(split_keywords(args).1, ["target", "target_line", "target_thread"])?;
    let (code, line) = (code.and_then(Value::non_nil), line.and_then(Value::non_nil));
    let point = this.expect_data::<TracePoint>()?;
    if code.is_none() && line.is_some() {
        return Err(argument_error("only target_line is specified"));
    }
    if is_enabled(this) && (code.is_some() || point.target.get().is_some()) {
        return Err(argument_error("can't nest-enable a targeting TracePoint"));
    }
    point.target.set(code.map(|code| Target::new(code, line, &point)).transpose()?);
    point.thread.set(match thread {
        None if block().is_some() && code.is_none() && dialect().has(BLOCK_TRACES_ITS_THREAD) => {
            Some(constant_path("Thread")?.send("current", ())?)
        }
        thread => thread.and_then(Value::non_nil),
    });
    while_switched(this, true)
}

fn disable(this: Value) -> Result {
    if block().is_some() && this.expect_data::<TracePoint>()?.target.get().is_some() {
        return Err(argument_error("can't disable a targeting TracePoint in a block"));
    }
    while_switched(this, false)
}

fn tell(occurrence: &Occurrence) -> Result<()> {
    let mut enabled = ENABLED.borrow().clone();
    enabled.sort_by_key(|object| object.data::<TracePoint>().is_some_and(|point| point.target.get().is_some()));
    for object in enabled {
        let point = object.expect_data::<TracePoint>()?;
        if !point.wants_any(&[occurrence.event]) || !is_enabled(object) {
            continue;
        }
        if point.target.get().map_or(Ok(true), |target| target.covers(occurrence))? {
            occurrence.show(|| {
                let running = point.thread.get().map(|thread| thread.class().value().send("current", ()));
                if running.transpose()? == point.thread.get() { point.handler.call(object) } else { Ok(NIL) }
            })?;
        }
    }
    Ok(())
}
