//! The `monitor` library: a lock that its owner may take again.

use crate::mutex;
use crate::thread::thread_error;
use tu2rs_object::*;

pub(crate) fn load() -> Result<()> {
    classes::object()
        .define_class("Monitor", classes::object())
        .def0("enter mon_enter", enter)
        .def0("exit mon_exit", exit)
        .def0("try_enter try_mon_enter mon_try_enter", try_enter)
        .def0("synchronize mon_synchronize", synchronize)
        .def0("mon_locked?", |this| ok(mutex::owner(this).is_some()))
        .def0("mon_owned?", |this| ok(mutex::is_owned(this)))
        .def0("mon_check_owner", check_owner)
        .def0("new_cond", new_condition)
        .def2("wait_for_cond", wait);
    let mixin = classes::object().define_module("MonitorMixin");
    mixin
        .def0("mon_enter", |this| enter(monitor_of(this)?))
        .def0("mon_exit", |this| exit(monitor_of(this)?))
        .def0("mon_try_enter try_mon_enter", |this| try_enter(monitor_of(this)?))
        .def0("mon_synchronize synchronize", |this| synchronize(monitor_of(this)?))
        .def0("mon_locked?", |this| monitor_of(this)?.send("mon_locked?", ()))
        .def0("mon_owned?", |this| monitor_of(this)?.send("mon_owned?", ()))
        .def0("mon_check_owner", |this| check_owner(monitor_of(this)?))
        .def0("new_cond", |this| new_condition(monitor_of(this)?))
        .def0("mon_initialize", monitor_of)
        .defn("initialize", .., |this, args| call_super(forward(args)).and_then(|_| monitor_of(this)))
        .private("mon_initialize mon_check_owner");
    mixin.metaclass().def1("extend_object", |_, object| call_super(object).and_then(monitor_of).map(|_| object));
    mixin
        .define_class("ConditionVariable", classes::object())
        .defn("wait", 0..=1, |this, args| wait(this.ivar("@monitor"), this, args.first().copied().into()))
        .def0("wait_while", |this| wait_as_long_as(this, true))
        .def0("wait_until", |this| wait_as_long_as(this, false))
        .def0("signal", |this| check_owner(this.ivar("@monitor")).map(|_| mutex::wake(this, 1)))
        .def0("broadcast", |this| check_owner(this.ivar("@monitor")).map(|_| mutex::wake(this, usize::MAX)));
    Ok(())
}

fn monitor_of(object: Value) -> Result {
    object
        .ivar("@mon_data")
        .non_nil()
        .map_or_else(|| object.set_ivar("@mon_data", constant_path("Monitor")?.send("new", ())?), Ok)
}

fn depth(monitor: Value) -> i64 {
    monitor.ivar("depth").as_small().unwrap_or(0)
}

fn enter(this: Value) -> Result {
    let outer = if mutex::is_owned(this) { depth(this) } else { mutex::lock(this).map(|_| 0)? };
    this.put_ivar("depth", outer + 1);
    Ok(NIL)
}

fn try_enter(this: Value) -> Result {
    if mutex::is_owned(this) || mutex::owner(this).is_none() { enter(this).map(|_| TRUE) } else { Ok(FALSE) }
}

fn check_owner(this: Value) -> Result {
    if mutex::is_owned(this) { Ok(NIL) } else { Err(thread_error("current thread not owner")) }
}

fn exit(this: Value) -> Result {
    check_owner(this)?;
    this.put_ivar("depth", depth(this) - 1);
    if depth(this) == 0 { mutex::unlock(this).map(|_| NIL) } else { Ok(NIL) }
}

fn synchronize(this: Value) -> Result {
    enter(this)?;
    let result = yield_(());
    exit(this).and(result)
}

fn new_condition(monitor: Value) -> Result {
    let condition = constant_path("MonitorMixin::ConditionVariable")?.to_class()?.allocate()?;
    condition.set_ivar("@monitor", monitor).map(|_| condition)
}

fn wait(monitor: Value, condition: Value, limit: Value) -> Result {
    check_owner(monitor)?;
    let held = depth(monitor);
    let woken = mutex::while_waiting(condition, || ok(mutex::sleep_unlocked(monitor, Some(&limit))?));
    monitor.put_ivar("depth", held);
    woken
}

fn wait_as_long_as(condition: Value, answer: bool) -> Result {
    while yield_(())?.is_truthy() == answer {
        wait(condition.ivar("@monitor"), condition, NIL)?;
    }
    Ok(NIL)
}
