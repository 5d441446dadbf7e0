//! ThreadGroup.

use crate::scheduler;
use crate::thread::{thread, thread_error};
use tu2rs_object::*;

pub(crate) fn define() {
    let class = classes::object().define_class("ThreadGroup", classes::object());
    class
        .define_constant("Default", Value::new_object(class))
        .def0("list", list)
        .def1("add", add)
        .def0("enclose", |this| this.set_ivar("enclosed", true).map(|_| this))
        .def0("enclosed?", |this| ok(this.ivar("enclosed").is_truthy()));
    classes::object().define_class("Thread", classes::object()).def0("group", group_of);
}

fn group_of(object: Value) -> Result {
    if thread(object)?.is_alive() {
        object.ivar("group").non_nil().map_or_else(|| constant_path("ThreadGroup::Default"), Ok)
    } else {
        Ok(NIL)
    }
}

fn list(this: Value) -> Result {
    ok(scheduler::living()
        .iter()
        .map(|thread| thread.object)
        .filter(|&object| group_of(object) == Ok(this))
        .collect::<RArray>())
}

fn add(this: Value, object: Value) -> Result {
    for (group, direction) in [(this, "to"), (group_of(object)?, "from")] {
        if !group.is_nil() && group.is_frozen() {
            return Err(thread_error(format!("can't move {direction} the frozen thread group")));
        }
        if group.ivar("enclosed").is_truthy() {
            return Err(thread_error(format!("can't move {direction} the enclosed thread group")));
        }
    }
    object.set_ivar("group", this).map(|_| this)
}
