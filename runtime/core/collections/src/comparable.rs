//! Comparable.

use tu2rs_object::{FALSE, Result, TRUE, Value, argument_error, classes, guard_recursion, ok, type_error};

pub fn define() {
    classes::comparable()
        .def1("==", equals)
        .def1("<", |this, other| ok(this.compare(other)?.is_lt()))
        .def1("<=", |this, other| ok(this.compare(other)?.is_le()))
        .def1(">", |this, other| ok(this.compare(other)?.is_gt()))
        .def1(">=", |this, other| ok(this.compare(other)?.is_ge()))
        .def2("between?", |this, least, most| ok(this.compare(least)?.is_ge() && this.compare(most)?.is_le()))
        .defn("clamp", 1..=2, clamp);
}

fn equals(this: Value, other: Value) -> Result {
    if this == other {
        return Ok(TRUE);
    }
    // `Object#<=>` calls `==`, which would come back here.
    guard_recursion("Comparable#==", this, other, &mut |again| {
        if again { Ok(FALSE) } else { ok(this.try_compare(other)?.is_some_and(|order| order.is_eq())) }
    })
}

fn clamp(this: Value, args: &[Value]) -> Result {
    let (least, most) = match (args, args[0].as_range()) {
        (&[least, most], _) => (least, most),
        (_, None) => return Err(type_error(format!("wrong argument type {} (expected Range)", args[0].description()))),
        (_, Some(range)) if range.exclusive && !range.end.is_nil() => {
            return Err(argument_error("cannot clamp with an exclusive range"));
        }
        (_, Some(range)) => (range.begin, range.end),
    };
    if !least.is_nil() && !most.is_nil() && least.compare(most)?.is_gt() {
        return Err(argument_error("min argument must be smaller than max argument"));
    }
    if !least.is_nil() {
        let order = this.compare(least)?;
        if order.is_le() {
            return Ok(if order.is_eq() { this } else { least });
        }
    }
    Ok(if !most.is_nil() && this.compare(most)?.is_gt() { most } else { this })
}
