//! Fiber.

use crate::scheduler;
use std::cell::Cell;
use std::rc::Rc;
use tu2rs_object::*;

const KEEPS_RESUME_AND_TRANSFER_APART: Era = version::since(Version::V3_0);

struct Fiber {
    /// `None` for the fiber that a thread starts in.
    coroutine: Option<Coroutine>,
    thread: Value,
    started: Cell<bool>,
    /// What `Fiber.yield` raises in place of returning.
    error: Cell<Option<Error>>,
}

pub(crate) fn define() {
    let class = classes::object().define_class("Fiber", classes::object());
    class
        .defn("initialize", 0..=1, initialize)
        .defn("resume", .., |this, args| {
            if !fiber(this)?.started.get() {
                this.put_ivar("gets_keywords", forward(args).keywords);
            }
            if this.ivar("left_by") == sym("transfer") && dialect().has(KEEPS_RESUME_AND_TRANSFER_APART) {
                return Err(fiber_error("attempt to resume a transferring fiber"));
            }
            resume(this, args.to_vec().into())
        })
        .defn("transfer", .., transfer)
        .defn("backtrace", 0..=2, |this, args| backtrace(this, "caller", args))
        .defn("backtrace_locations", 0..=2, |this, args| backtrace(this, "caller_locations", args))
        .defn("raise", .., raise)
        .def0("alive?", |this| ok(!fiber(this)?.coroutine.is_some_and(Coroutine::is_finished)))
        .def0("blocking?", |this| ok(fiber(this)?.coroutine.is_none() || this.ivar("blocking").is_truthy()))
        .def0("to_s inspect", inspect);
    if dialect().knows("Fiber#kill") {
        class.def0("kill", kill);
    }
    class
        .metaclass()
        .defn("yield", .., suspend)
        .def0("current", |this| Ok(current(this.to_class()?)))
        .def0("blocking?", |this| {
            Ok(if current(this.to_class()?).send("blocking?", ())?.is_truthy() { 1.into() } else { FALSE })
        })
        .def0("scheduler current_scheduler", |_| Ok(NIL))
        .defn("schedule", .., |_, _| Err(runtime_error("No scheduler is available!")));
}

fn fiber(this: Value) -> Result<Rc<Fiber>> {
    this.data().ok_or_else(|| fiber_error("uninitialized Fiber"))
}

fn fiber_error(message: &str) -> Error {
    Error::new(classes::fiber_error(), message)
}

fn attach(this: Value, coroutine: Option<Coroutine>) -> Value {
    this.set_data(Fiber {
        coroutine,
        thread: scheduler::current().object,
        started: Cell::new(coroutine.is_none_or(Coroutine::is_running)),
        error: Cell::new(None),
    });
    this
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let block = block().ok_or_else(|| argument_error("tried to create Proc object without a block"))?;
    block.reify();
    this.put_ivar("blocking", split_keywords(args).1.and_then(|keywords| keywords.option("blocking")));
    this.put_ivar("location", block.source_location().map(|(file, line)| format!(" {file}:{line}")));
    let body = move |arguments: Value| {
        let keywords = this.ivar("gets_keywords").is_truthy();
        block.call_as_root(Arguments { values: &arguments.to_ary()?.to_vec(), keywords })
    };
    Ok(attach(this, Some(Coroutine::new(Box::new(body))?)))
}

/// The running coroutine, if it is that of an external enumerator, which is a fiber from Ruby 1.9 on.
pub(crate) fn enumerating() -> Option<Coroutine> {
    let thread = scheduler::current();
    let known = thread.object.ivar("fiber").data::<Fiber>().map_or(thread.coroutine.get(), |fiber| fiber.coroutine);
    Coroutine::current().filter(|&running| Some(running) != known && dialect().has(version::since(Version::V1_9)))
}

fn current(class: Class) -> Value {
    if let Some(coroutine) = enumerating() {
        return coroutine.as_value().ivar("fiber").non_nil().unwrap_or_else(|| {
            let fiber = attach(Value::new_object(class), Some(coroutine));
            coroutine.as_value().put_ivar("fiber", fiber);
            fiber
        });
    }
    let thread = scheduler::current().object;
    thread.ivar("fiber").non_nil().or(thread.ivar("root_fiber").non_nil()).unwrap_or_else(|| {
        thread.put_ivar("root_fiber", attach(Value::new_object(class), None));
        thread.ivar("root_fiber")
    })
}

fn switch_to(this: Value, arguments: Value) -> Result<Resumed> {
    let (fiber, thread) = (fiber(this)?, scheduler::current().object);
    let outer = thread.ivar("fiber");
    let coroutine = match fiber.coroutine {
        _ if fiber.thread != thread => return Err(fiber_error("fiber called across threads")),
        Some(coroutine) if coroutine.is_finished() => return Err(fiber_error("attempt to resume a terminated fiber")),
        Some(coroutine) if !coroutine.is_running() => coroutine,
        _ if this == current(this.class()) => return Err(fiber_error("attempt to resume the current fiber")),
        _ => return Err(fiber_error("attempt to resume a resuming fiber")),
    };
    fiber.started.set(true);
    this.put_ivar("left_by", NIL);
    thread.put_ivar("fiber", this);
    let resumed = events::announce(events::Event::FiberSwitches).map(|()| coroutine.resume(arguments));
    thread.put_ivar("fiber", outer);
    events::announce(events::Event::FiberSwitches).and(resumed)
}

fn resume(this: Value, arguments: Value) -> Result {
    hand_over(this, arguments, dialect().has(KEEPS_RESUME_AND_TRANSFER_APART).then_some(this))
}

/// `arguments` is an Array. A fiber that transfers control hands it back here to be passed on.
/// When one that was transferred to ends, the `resumed` one goes on.
fn hand_over(mut target: Value, mut arguments: Value, resumed: Option<Value>) -> Result {
    let (thread, here) = (scheduler::current().object, current(target.class()));
    loop {
        target.put_ivar("may_yield", resumed == Some(target) || !dialect().has(KEEPS_RESUME_AND_TRANSFER_APART));
        let value = match (switch_to(target, arguments)?, resumed.filter(|&resumed| resumed != target)) {
            (Resumed::Finished(outcome), None) => return outcome.or_else(|error| error.land(target)),
            (Resumed::Finished(outcome), Some(resumed)) => {
                let outcome = outcome.or_else(|error| error.land(target));
                fiber(resumed)?.error.set(outcome.err());
                (target, arguments) = (resumed, language::array(outcome.unwrap_or(NIL)));
                continue;
            }
            (Resumed::Suspended(value), _) => value,
        };
        let Some(next) = thread.remove_ivar(Symbol::literal("transfer_to")) else { return Ok(value) };
        if next == here {
            return unpack(value);
        }
        (target, arguments) = (next, value);
    }
}

fn unpack(arguments: Value) -> Result {
    Ok(Value::packed(&arguments.to_ary()?.to_vec()))
}

fn transfer(this: Value, args: &[Value]) -> Result {
    let (thread, arguments) = (scheduler::current().object, Value::from(args.to_vec()));
    match fiber(this)?.coroutine {
        Some(coroutine) if coroutine.is_finished() => Err(fiber_error("dead fiber called")),
        _ if this == current(this.class()) => unpack(arguments),
        _ if this.ivar("left_by") == sym("yield") && dialect().has(KEEPS_RESUME_AND_TRANSFER_APART) => {
            Err(fiber_error("attempt to transfer to a yielding fiber"))
        }
        _ if thread.ivar("fiber").is_nil() => hand_over(this, arguments, None),
        _ => {
            thread.ivar("fiber").put_ivar("left_by", sym("transfer"));
            thread.put_ivar("transfer_to", this);
            leave(arguments)
        }
    }
}

fn backtrace(this: Value, source: &'static str, args: &[Value]) -> Result {
    crate::thread::backtrace_of(fiber(this)?.coroutine, source, args)
}

fn suspend(_: Value, args: &[Value]) -> Result {
    if let Some(running) = scheduler::current().object.ivar("fiber").non_nil() {
        if running.ivar("may_yield").is_falsy() {
            return Err(fiber_error("attempt to yield on a not resumed fiber"));
        }
        running.put_ivar("left_by", sym("yield"));
    }
    leave(Value::packed(args))
}

/// Suspends the running fiber, and gives what it is continued with.
fn leave(value: Value) -> Result {
    let fiber = scheduler::current()
        .object
        .ivar("fiber")
        .data::<Fiber>()
        .ok_or_else(|| fiber_error("attempt to yield on a not resumed fiber"))?;
    if fiber.coroutine != Coroutine::current() {
        return Err(unsupported("Fiber.yield inside an external enumerator"));
    }
    let arguments = Coroutine::suspend(value);
    fiber.error.take().map_or_else(|| unpack(arguments), |error| Err(error.exception().map_or(error, Error::raise)))
}

/// Unwinds it with a jump that `resume` lands.
fn kill(this: Value) -> Result {
    let (fiber, jump) = (fiber(this)?, Error::tagged(this, NIL));
    match fiber.coroutine {
        Some(coroutine) if coroutine.is_finished() => Ok(this),
        Some(_) if this == current(this.class()) => Err(jump),
        Some(coroutine) if fiber.started.get() && !coroutine.is_running() => {
            fiber.error.set(Some(jump));
            resume(this, RArray::empty().value()).and(Ok(this))
        }
        _ => Err(unsupported("killing a fiber that has not started, or that waits for another")),
    }
}

fn raise(this: Value, args: &[Value]) -> Result {
    let (fiber, error) = (fiber(this)?, crate::thread::error_for(args));
    match fiber.coroutine {
        _ if this == current(this.class()) => Err(error.exception().map_or(error, Error::raise)),
        _ if !fiber.started.get() => Err(fiber_error("cannot raise exception on unborn fiber")),
        Some(coroutine) if coroutine.is_finished() => Err(fiber_error("dead fiber called")),
        _ => {
            fiber.error.set(Some(error));
            resume(this, language::array(()))
        }
    }
}

fn inspect(this: Value) -> Result {
    let fiber = fiber(this)?;
    let state = match fiber.coroutine {
        Some(coroutine) if coroutine.is_finished() => "terminated",
        _ if !fiber.started.get() => "created",
        _ if this == current(this.class()) => "resumed",
        _ => "suspended",
    };
    let location = this.ivar("location").as_string().map(RString::text).unwrap_or_default();
    ok(format!("#<{}:{}{location} ({state})>", this.class(), this.address_text()))
}
