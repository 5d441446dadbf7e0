//! A notification: a remark that leaves the test's outcome as it is.

use super::{Outcome, add_handler, current_result};
use crate::ruby::{argument, option, unit};
use crate::util;
use tu2rs_object::{Class, Result, Value, classes, ok};

pub fn define(test_case: Class) {
    Outcome::Notification.define("TestResultNotificationSupport");
    unit().define_class("NotifiedError", classes::standard_error());
    let support = unit()
        .define_module("TestCaseNotificationSupport")
        .defn("notify", 1..=2, notify)
        .def1("add_notification", |this, notification| current_result(this)?.send("add_notification", notification))
        .private("add_notification");
    test_case.include(support);
    add_handler(test_case, unit().define_module("NotificationHandler"), "handle_notified_error", |this, exception| {
        let notification = Outcome::Notification.fault_for(this, exception, "NotifiedError")?;
        notification.map_or(ok(false), |notification| this.send("add_notification", notification).and(ok(true)))
    });
}

fn notify(this: Value, args: &[Value]) -> Result {
    let backtrace = option(argument(args, 1), "backtrace")?.non_nil().unwrap_or_else(util::callers);
    this.send("add_notification", Outcome::Notification.fault(this, backtrace, args[0])?)
}
