//! The `thwait` library: waiting for whichever thread ends next.

use tu2rs_object::*;
use tu2rs_system::argument;

pub(crate) fn load() -> Result<()> {
    program::require("thread")?;
    let class = classes::object().define_class("ThreadsWait", classes::object());
    class.define_class("ErrNoWaitingThread", classes::standard_error());
    class.define_class("ErrNoFinishedThread", classes::standard_error());
    class
        .defn("initialize", .., |this, threads| {
            this.put_ivar("@threads", RArray::empty());
            this.put_ivar("@wait_queue", constant_path("Queue")?.send("new", ())?);
            watch(this, threads)
        })
        .attr_reader("threads")
        .def0("empty?", |this| this.ivar("@threads").send("empty?", ()))
        .def0("finished?", |this| this.ivar("@wait_queue").send("empty?", ())?.negated())
        .defn("join", .., |this, threads| watch(this, threads).and_then(|_| next_ended(this, &[])))
        .defn("join_nowait", .., watch)
        .defn("next_wait", 0..=1, next_ended)
        .def0("all_waits", wait_for_all)
        .metaclass()
        .defn("all_waits", .., |this, threads| wait_for_all(this.send("new", threads)?));
    classes::object().define_constant("ThWait", class);
    Ok(())
}

fn watch(this: Value, threads: &[Value]) -> Result {
    let threads = RArray::from_slice(threads).value().send("flatten", ())?;
    for thread in threads.to_ary()?.iter() {
        this.ivar("@threads").to_ary()?.push(thread);
        let report = Proc::native(2, false, |_, args| {
            let outcome = args[0].send("join", ());
            args[1].send("push", args[0]).and(outcome)
        });
        constant_path("Thread")?.send_with("start", (thread, this.ivar("@wait_queue")), report)?;
    }
    Ok(threads)
}

fn next_ended(this: Value, args: &[Value]) -> Result {
    let (threads, ended) = (this.ivar("@threads"), this.ivar("@wait_queue"));
    if threads.to_ary()?.is_empty() {
        return Err(Error::new(
            constant_path("ThreadsWait::ErrNoWaitingThread")?.to_class()?,
            "No threads for waiting.",
        ));
    }
    if argument(args, 0).is_truthy() && ended.send("empty?", ())?.is_truthy() {
        return Err(Error::new(constant_path("ThreadsWait::ErrNoFinishedThread")?.to_class()?, "No finished threads."));
    }
    threads.send("delete", ended.send("pop", ())?)
}

fn wait_for_all(this: Value) -> Result {
    while !this.ivar("@threads").to_ary()?.is_empty() {
        let thread = next_ended(this, &[])?;
        block().map_or(Ok(NIL), |block| block.call(thread))?;
    }
    Ok(NIL)
}
