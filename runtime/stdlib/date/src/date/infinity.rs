//! Date::Infinity, an open end for ranges of dates from before Float::INFINITY served as one.

use tu2rs_object::{Class, FALSE, NIL, Result, Value, classes, ok};

pub fn define(date: Class) {
    date.define_class("Infinity", classes::numeric())
        .defn("initialize", 0..=1, |this, args| {
            this.set_ivar("@d", args.first().map_or(ok(1), |sign| sign.send("<=>", 0))?)
        })
        .def0("d", |this| ok(sign(this)))
        .protected("d")
        .def0("zero? finite?", |_| Ok(FALSE))
        .def0("infinite?", |this| ok(Some(sign(this)).filter(|&sign| sign != 0)))
        .def0("nan?", |this| ok(sign(this) == 0))
        .def0("abs", |this| this.class().value().send("new", ()))
        .def0("-@", |this| this.class().value().send("new", -sign(this)))
        .def0("+@", |this| this.class().value().send("new", sign(this)))
        .def0("to_f", |this| if sign(this) == 0 { ok(0) } else { ok(sign(this) as f64 * f64::INFINITY) })
        .def1("<=>", compare)
        .def1("coerce", |this, other| match other.is_a(classes::numeric()) {
            true => ok(vec![(-sign(this)).into(), sign(this).into()]),
            false => tu2rs_object::call_super(other),
        });
}

fn sign(this: Value) -> i64 {
    this.ivar("@d").as_small().unwrap_or(0)
}

fn compare(this: Value, other: Value) -> Result {
    match other.as_float().filter(|number| number.is_infinite()) {
        Some(end) => ok(sign(this).cmp(&(end.signum() as i64))),
        None if other.is_a(this.class()) => ok(sign(this).cmp(&sign(other))),
        None if other.is_a(classes::numeric()) => ok(sign(this)),
        None => other
            .try_send("coerce", this)?
            .and_then(Value::as_array)
            .map_or(Ok(NIL), |pair| pair.at(0).send("<=>", pair.at(1))),
    }
}
