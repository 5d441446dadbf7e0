//! Thread.

use crate::replace::*;
use std::sync::atomic::Ordering::Relaxed;
use tu2rs_object::*;
use tu2rs_threads::TURN_IS_HELD;

pub fn define() {
    let class = class_at("Thread");
    class
        .def0("inspect", |this| {
            let status = this.send("status", ())?.as_string().map_or("dead".to_owned(), RString::text);
            ok(format!("#<{}:{} {status}>", this.class(), this.address_text()))
        })
        .metaclass()
        .def0("critical", |_| ok(TURN_IS_HELD.load(Relaxed)))
        .def1("critical=", |_, held| {
            TURN_IS_HELD.store(held.is_truthy(), Relaxed);
            Ok(held)
        })
        .wrap("stop", 0, |this, args, later| {
            TURN_IS_HELD.store(false, Relaxed);
            later.run(this, args)
        });
    class.value().send("report_on_exception=", false).expect("it only sets a flag");
}
