//! Queue and SizedQueue.

use crate::scheduler::{self, Wait};
use crate::thread::thread_error;
use tu2rs_object::*;

pub(crate) fn define(thread: Class) {
    classes::object().define_class("ClosedQueueError", classes::stop_iteration());
    let queue = thread
        .define_class("Queue", classes::object())
        .defn("initialize", 0..=1, initialize)
        .def1("push << enq", push)
        .defn("pop shift deq", 0..=1, pop)
        .def0("length size", |this| ok(items(this)?.len()))
        .def0("empty?", |this| ok(items(this)?.is_empty()))
        .def0("clear", |this| change(this, "items", language::array(())))
        .def0("close", |this| change(this, "closed", TRUE))
        .def0("closed?", |this| ok(is_closed(this)))
        .def0("num_waiting", |this| ok(waiting(this)))
        .def0("marshal_dump", crate::mutex::refuse_dump)
        .undef("initialize_copy");
    let sized = thread
        .define_class("SizedQueue", queue)
        .def1("initialize", |this, max| set_max(this, max).and_then(|_| initialize(this, &[])))
        .defn("push << enq", 1..=2, push_within_max)
        .def0("max", |this| Ok(this.ivar("max")))
        .def1("max=", set_max);
    classes::object().define_constant("Queue", queue).define_constant("SizedQueue", sized);
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let initial =
        args.first().map(|list| list.convert("Array", "to_a", |it| it.as_array().is_some())?.to_ary()).transpose()?;
    change(this, "items", initial.map_or(Vec::new(), RArray::to_vec).into())
}

fn change(this: Value, field: &'static str, value: Value) -> Result {
    this.put_ivar(field, value);
    scheduler::note_progress();
    Ok(this)
}

fn items(this: Value) -> Result<RArray> {
    this.ivar("items").as_array().ok_or_else(|| type_error(format!("{this:?} not initialized")))
}

fn is_closed(this: Value) -> bool {
    this.ivar("closed").is_truthy()
}

fn waiting(this: Value) -> i64 {
    this.ivar("waiting").as_small().unwrap_or(0)
}

/// Waits until the number of items is right or the queue is closed.
fn wait_for(this: Value, is_ready: &dyn Fn(usize) -> bool) -> Result<()> {
    if is_ready(items(this)?.len()) {
        scheduler::note_progress();
        return Ok(());
    }
    this.put_ivar("waiting", waiting(this) + 1);
    let outcome = scheduler::wait_until(Wait::ForOthers, &mut || {
        is_closed(this) || items(this).is_ok_and(|items| is_ready(items.len()))
    });
    this.put_ivar("waiting", waiting(this) - 1);
    outcome.map(drop)
}

fn push(this: Value, item: Value) -> Result {
    if is_closed(this) {
        return Err(Error::of("ClosedQueueError", "queue closed"));
    }
    items(this)?.push(item);
    scheduler::note_progress();
    Ok(this)
}

fn pop(this: Value, args: &[Value]) -> Result {
    if items(this)?.is_empty() && args.first().is_some_and(|at_once| at_once.is_truthy()) {
        return Err(thread_error("queue empty"));
    }
    wait_for(this, &|count| count > 0)?;
    ok(items(this)?.shift())
}

fn set_max(this: Value, max: Value) -> Result {
    let size = max.to_i64()?;
    if size <= 0 {
        Err(argument_error("queue size must be positive"))
    } else {
        change(this, "max", size.into()).map(|_| max)
    }
}

fn push_within_max(this: Value, args: &[Value]) -> Result {
    let has_room = |count: usize| this.ivar("max").as_small().is_some_and(|max| (count as i64) < max);
    if !has_room(items(this)?.len()) && !is_closed(this) && args.get(1).is_some_and(|at_once| at_once.is_truthy()) {
        return Err(thread_error("queue full"));
    }
    wait_for(this, &has_room)?;
    push(this, args[0])
}
