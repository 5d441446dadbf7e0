//! Thread, and `Kernel#sleep`.

use crate::masks::{handle_interrupt, has_pending};
use crate::scheduler::{self, GREEN_THREADS, Thread, Wait};
use std::rc::Rc;
use std::time::Instant;
use tu2rs_object::{backtrace_of as backtrace_of_error, *};

pub(crate) fn define() -> Class {
    let class = classes::object().define_class("Thread", classes::object()).set_allocator(None);
    class
        .metaclass()
        .defn("new", .., new)
        .defn("start fork", .., |this, args| {
            if block().is_none() && !dialect().has(GREEN_THREADS) {
                return Err(argument_error("tried to create Proc object without a block"));
            }
            start(Value::new_object(this.to_class()?), args)
        })
        .def0("current", |_| Ok(scheduler::current().object))
        .def0("main", |_| Ok(scheduler::main().object))
        .def0("list", |_| ok(scheduler::living().iter().map(|thread| thread.object).collect::<RArray>()))
        .def0("pass", |_| scheduler::pass().map(|()| NIL))
        .def0("stop", stop)
        .def0("exit", |_| kill(scheduler::current().object))
        .def1("kill", |_, thread| kill(thread))
        .def1("handle_interrupt", handle_interrupt)
        .defn("pending_interrupt?", 0..=1, |_, args| has_pending(&scheduler::current(), args))
        .def0("ignore_deadlock", |this| ok(this.ivar("ignore_deadlock").is_truthy()))
        .def1("ignore_deadlock=", |this, flag| this.set_ivar("ignore_deadlock", flag));
    for holder in [class, class.metaclass()] {
        holder
            .def0("abort_on_exception", |this| ok(this.ivar("abort_on_exception").is_truthy()))
            .def1("abort_on_exception=", |this, flag| this.set_ivar("abort_on_exception", flag))
            .def0("report_on_exception", |this| ok(reports(this)))
            .def1("report_on_exception=", |this, flag| this.set_ivar("report_on_exception", flag));
    }
    class
        .defn("initialize", .., start)
        .defn("join", 0..=1, |this, args| ok(join(this, args.first())?.map(|_| this)))
        .def0("value", |this| ok(join(this, None)?))
        .def0("alive?", |this| ok(thread(this)?.is_alive()))
        .def0("stop?", |this| ok(thread(this).map(|it| !it.is_alive() || it.wait.get() != Wait::No)?))
        .def0("status", status)
        .def0("kill terminate exit", kill)
        .defn("raise", .., raise)
        .def0("wakeup", wakeup)
        .def0("run", |this| wakeup(this).and_then(|_| scheduler::pass()).map(|()| this))
        .def0("to_s inspect", inspect)
        .def0("name", |this| Ok(this.ivar("name")))
        .def1("name=", set_name)
        .def0("priority", |this| ok(this.ivar("priority").as_small().unwrap_or(0)))
        .def1("priority=", |this, priority| this.set_ivar("priority", priority.to_i64()?.clamp(-3, 3)))
        .def0("native_thread_id", |this| ok(thread(this)?.is_alive().then(std::process::id)))
        .defn("pending_interrupt?", 0..=1, |this, args| has_pending(&*thread(this)?, args))
        .defn("backtrace", 0..=2, |this, args| backtrace(this, "caller", args))
        .defn("backtrace_locations", 0..=2, |this, args| backtrace(this, "caller_locations", args))
        .def1("[]", |this, key| ok(fiber_locals(this).get(key.to_name()?)?))
        .def2("[]=", |this, key, value| store(this, fiber_locals(this), key, value))
        .def1("key?", |this, key| ok(fiber_locals(this).contains(key.to_name()?.value())?))
        .def0("keys", |this| ok(fiber_locals(this).keys()))
        .defn("fetch", 1..=2, |this, args| {
            let found = fiber_locals(this).value().send_with(
                "fetch",
                ArgList::new(args[0].to_name()?).then(&args[1..]),
                block(),
            );
            found.map_err(|error| if block().is_none() { error.with("receiver", this) } else { error })
        })
        .def1("thread_variable_get", |this, key| ok(table(this, "variables").get(key.to_name()?)?))
        .def2("thread_variable_set", |this, key, value| store(this, table(this, "variables"), key, value))
        .def1("thread_variable?", |this, key| ok(table(this, "variables").contains(key.to_name()?.value())?))
        .def0("thread_variables", |this| ok(table(this, "variables").keys()));
    classes::kernel().defn("sleep", 0..=1, sleep).module_function("sleep");
    class
}

pub(crate) fn thread(this: Value) -> Result<Rc<Thread>> {
    this.data().ok_or_else(|| thread_error(format!("uninitialized thread - check `{}#initialize'", this.class())))
}

pub(crate) fn thread_error(message: impl Into<String>) -> Error {
    Error::new(classes::thread_error(), message)
}

fn set_name(this: Value, name: Value) -> Result {
    let text = name.non_nil().map(Value::to_str).transpose()?;
    match text {
        Some(text) if !text.encoding().is_ascii_compatible() => {
            Err(argument_error(format!("ASCII incompatible encoding ({})", text.encoding().name())))
        }
        Some(text) if text.bytes().contains(&0) => Err(argument_error("string contains null byte")),
        _ => this.set_ivar("name", text.map(|text| text.copy().value().freeze())),
    }
}

fn reports(holder: Value) -> bool {
    holder.find_ivar("report_on_exception").is_none_or(Value::is_truthy)
}

fn new(class: Value, args: &[Value]) -> Result {
    let object = Value::new_object(class.to_class()?);
    object.send_with("initialize", forward(args), block())?;
    thread(object).and(Ok(object))
}

fn start(object: Value, args: &[Value]) -> Result {
    let block = block().ok_or_else(|| thread_error("must be called with a block"))?;
    if object.data::<Thread>().is_some() {
        return Err(thread_error("already initialized thread"));
    }
    let (thread, args, parent) = (Thread::attach(object), ArgList::new(forward(args)), scheduler::current().object);
    object.put_ivar("report_on_exception", reports(scheduler::main().object.class().value()));
    object.put_ivar("location", block.source_location().map(|(file, line)| format!(" {file}:{line}")));
    ["group", "priority"].into_iter().for_each(|inherited| object.put_ivar(inherited, parent.ivar(inherited)));
    block.reify();
    overlay::safe_level::hand_down(object);
    thread.masks.replace(scheduler::current().masks.borrow().clone());
    let body = move |_| {
        scheduler::raise_pending(&scheduler::current())
            .and_then(|()| events::announce(events::Event::ThreadBegins(object)))
            .and_then(|()| block.call_as_root(args))
            .and_then(|value| events::announce(events::Event::ThreadEnds(object)).and(Ok(value)))
            .or_else(|error| end_by(object, error))
    };
    thread.coroutine.set(Some(Coroutine::new(Box::new(body))?));
    scheduler::add(thread).and(Ok(object))
}

/// What an error that reaches the bottom of a thread does.
fn end_by(object: Value, error: Error) -> Result {
    let is_green = dialect().has(GREEN_THREADS);
    let is_lost = is_green && error.exception().is_some() && thread(object)?.is_dying.get();
    if error.land(object).is_ok() || is_lost {
        return Ok(if is_green { FALSE } else { NIL });
    }
    if error.is_a(classes::system_exit()) {
        scheduler::main().interrupt(error);
        return if is_green { Ok(NIL) } else { Err(error) };
    }
    if let Some(exception) = error.exception().filter(|_| reports(object)) {
        let heading = format!("{} terminated with exception (report_on_exception is true):\n", object.inspect()?);
        global("$stderr")?.send("write", (heading, exception.send("full_message", ())?))?;
    }
    let aborts = [object, scheduler::main().object.class().value()]
        .iter()
        .any(|holder| holder.ivar("abort_on_exception").is_truthy());
    if let Some(exception) = error.exception().filter(|_| aborts && is_green) {
        global("$stderr")?.send("write", exception.send("full_message", ())?)?;
        let exit = Error::with_message(classes::system_exit(), exception.send("message", ())?);
        scheduler::main().interrupt(exit.with("status", 1));
    } else if aborts || error.gap().is_some() {
        scheduler::main().interrupt(error);
    }
    Err(error)
}

/// The thread's value, or `None` if the time ran out.
fn join(this: Value, limit: Option<&Value>) -> Result<Option<Value>> {
    let thread = thread(this)?;
    if this == scheduler::current().object {
        return Err(thread_error("Target thread must not be current thread"));
    }
    if this == scheduler::main().object {
        return Err(thread_error("Target thread must not be main thread"));
    }
    let seconds = limit.and_then(|limit| limit.non_nil());
    if seconds.is_some_and(|it| it.as_string().is_some() || it.as_symbol().is_some()) {
        return Err(type_error("timeout must be non-negative Float or Integer"));
    }
    let seconds = seconds.map(|it| it.convert("Float", "to_f", Value::is_float)?.to_f64()).transpose()?;
    scheduler::wait_until(scheduler::limited(seconds.map(|it| Value::from(it.max(0.0))).as_ref())?, &mut || {
        !thread.is_alive()
    })?;
    thread.outcome.get().transpose()
}

fn status(this: Value) -> Result {
    let thread = thread(this)?;
    match thread.outcome.get() {
        Some(Ok(_)) => Ok(FALSE),
        Some(Err(_)) => Ok(NIL),
        None if thread.wait.get() == Wait::No => ok(if thread.is_dying.get() { "aborting" } else { "run" }),
        None => ok("sleep"),
    }
}

fn inspect(this: Value) -> Result {
    let text = |field: Value| field.as_string().map(RString::text);
    let name = text(this.ivar("name")).map_or(String::new(), |name| format!("@{name}"));
    let state = match thread(this)?.wait.get() {
        Wait::ForOthers | Wait::Forever => "sleep_forever".to_owned(),
        _ => text(status(this)?).unwrap_or_else(|| "dead".to_owned()),
    };
    let location = text(this.ivar("location")).unwrap_or_default();
    let text = format!("#<{}:{}{name}{location} {state}>", this.class(), this.address_text());
    ok(if text.is_ascii() { RString::binary(text) } else { RString::new(text) })
}

fn interrupt(this: Value, error: Error) -> Result<()> {
    let thread = thread(this)?;
    if !thread.is_alive() {
        return Ok(());
    }
    thread.interrupt(error);
    if this == scheduler::current().object { scheduler::raise_pending(&thread) } else { scheduler::pass() }
}

fn kill(this: Value) -> Result {
    if thread(this)?.is_dying.get() {
        if dialect().has(GREEN_THREADS) {
            thread(this)?.wake();
        }
        return Ok(this);
    }
    let is_main = this == scheduler::main().object;
    let error =
        if is_main { Error::new(classes::system_exit(), "exit").with("status", 0) } else { Error::tagged(this, NIL) };
    interrupt(this, error).map(|()| this)
}

/// The error that `raise(*args)` raises, to be raised elsewhere.
pub(crate) fn error_for(args: &[Value]) -> Error {
    let arguments = if args.is_empty() { ArgList::new("") } else { ArgList::new(forward(args)) };
    let is_placed =
        args.first().is_some_and(|&given| given.is_a(classes::exception()) && !backtrace_of_error(given).is_nil());
    let error = classes::kernel().value().send("raise", arguments).err().unwrap_or_else(|| runtime_error(""));
    if args.len() < 3 && !is_placed { error.with("locations", NIL) } else { error }
}

fn raise(this: Value, args: &[Value]) -> Result {
    // With no arguments, a green thread raises its own `$!` again.
    let is_bare = args.is_empty() && dialect().has(GREEN_THREADS);
    interrupt(this, if is_bare { error_for(args).with("is_bare", true) } else { error_for(args) }).map(|()| NIL)
}

fn wakeup(this: Value) -> Result {
    let thread = thread(this)?;
    thread.wake();
    if thread.is_alive() { Ok(this) } else { Err(thread_error("killed thread")) }
}

fn stop(_: Value) -> Result {
    if scheduler::living().len() == 1 {
        return Err(thread_error("stopping only thread\n\tnote: use sleep to stop forever"));
    }
    scheduler::sleep(Wait::ForOthers).map(|_| NIL)
}

fn backtrace(this: Value, source: &'static str, args: &[Value]) -> Result {
    let thread = thread(this)?;
    if thread.is_alive() { backtrace_of(thread.coroutine.get(), source, args) } else { Ok(NIL) }
}

/// What `caller` or `caller_locations` gives from level 0 in a coroutine, or else on the main stack.
pub(crate) fn backtrace_of(coroutine: Option<Coroutine>, source: &'static str, args: &[Value]) -> Result {
    let ask =
        || classes::kernel().value().send(source, if args.is_empty() { ArgList::new(0) } else { ArgList::new(args) });
    match coroutine {
        _ if coroutine == Coroutine::current() => ask(),
        _ => {
            let all = coroutine.map_or_else(Coroutine::main_backtrace, Coroutine::backtrace);
            let lines = if source == "caller" { all.to_array() } else { all.to_objects()? }.value();
            match args {
                [] => Ok(lines),
                [range] if range.as_range().is_some() => lines.get(*range),
                [start] => lines.get(language::range(*start, NIL)?),
                _ => lines.send("[]", args),
            }
        }
    }
}

fn table(holder: Value, name: &'static str) -> RHash {
    holder.ivar(name).as_hash().unwrap_or_else(|| {
        let table = RHash::new();
        holder.put_ivar(name, table);
        table
    })
}

/// `Thread#[]` belongs to the fiber that the thread is in.
fn fiber_locals(thread: Value) -> RHash {
    let enumerating = crate::fiber::enumerating().filter(|_| thread == scheduler::current().object);
    table(enumerating.map(Coroutine::as_value).or(thread.ivar("fiber").non_nil()).unwrap_or(thread), "locals")
}

fn store(thread: Value, table: RHash, key: Value, value: Value) -> Result {
    if thread.is_frozen() {
        return Err(Error::new(classes::frozen_error(), "can't modify frozen thread locals").with("receiver", thread));
    }
    let key = key.to_name()?.value();
    if value.is_nil() { table.delete(key).map(|_| NIL) } else { table.set(key, value).map(|()| value) }
}

fn sleep(_: Value, args: &[Value]) -> Result {
    let began = Instant::now();
    scheduler::sleep(
        args.first().map_or(Ok(Wait::Forever), |&seconds| scheduler::deadline(seconds).map(Wait::Until))?,
    )?;
    ok(began.elapsed().as_secs_f64().round() as i64)
}
