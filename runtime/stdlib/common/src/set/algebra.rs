//! Comparing and combining Sets.

use super::{class, each_of, elements, empty_like, includes, is_set};
use std::cmp::Ordering;
use tu2rs_object::{Class, NIL, Result, Value, argument_error, classes, ok};

pub fn define(class: Class) {
    class
        .def1("==", equals)
        .def1("<=>", compare)
        .def1("subset? <=", |this, other| ok(is_within(this, require_set(other)?, Ordering::is_le)?))
        .def1("proper_subset? <", |this, other| ok(is_within(this, require_set(other)?, Ordering::is_lt)?))
        .def1("superset? >=", |this, other| ok(is_within(require_set(other)?, this, Ordering::is_le)?))
        .def1("proper_superset? >", |this, other| ok(is_within(require_set(other)?, this, Ordering::is_lt)?))
        .def1("intersect?", intersects)
        .def1("disjoint?", |this, other| this.send("intersect?", other)?.negated())
        .def1("| + union", |this, other| this.send("dup", ())?.call("merge", other))
        .def1("- difference", |this, other| this.send("dup", ())?.call("subtract", other))
        .def1("& intersection", intersection)
        .def1("^", symmetric_difference);
}

fn require_set(value: Value) -> Result {
    if is_set(value)? { Ok(value) } else { Err(argument_error("value must be a set")) }
}

fn compare_sizes(left: Value, right: Value) -> Result<Ordering> {
    left.call("size", ())?.compare(right.call("size", ())?)
}

fn is_within(part: Value, whole: Value, sizes_fit: fn(Ordering) -> bool) -> Result<bool> {
    Ok(sizes_fit(compare_sizes(part, whole)?)
        && part.iterate("all?", (), &mut |values| ok(includes(whole, Value::packed(values))?))?.is_truthy())
}

fn equals(this: Value, other: Value) -> Result {
    if other.class() == this.class() {
        return ok(this.ivar("@hash").is_equal(other.ivar("@hash"))?);
    }
    ok(is_set(other)? && is_within(other, this, Ordering::is_eq)?)
}

fn compare(this: Value, other: Value) -> Result {
    if !is_set(other)? {
        return Ok(NIL);
    }
    let order = compare_sizes(this, other)?;
    let (part, whole) = if order.is_gt() { (other, this) } else { (this, other) };
    ok(is_within(part, whole, Ordering::is_le)?.then_some(order))
}

/// The collection to walk and the Set to look its elements up in. Of two Sets, the smaller is walked.
fn walk_and_probe(this: Value, other: Value) -> Result<(Value, Value)> {
    Ok(if is_set(other)? && compare_sizes(this, other)?.is_lt() { (this, other) } else { (other, this) })
}

fn intersects(this: Value, other: Value) -> Result {
    if !other.is_a(classes::enumerable()) {
        return Err(argument_error("value must be enumerable"));
    }
    let (walked, probed) = walk_and_probe(this, other)?;
    walked.iterate("any?", (), &mut |values| ok(includes(probed, Value::packed(values))?))
}

fn intersection(this: Value, other: Value) -> Result {
    let ((walked, probed), common) = (walk_and_probe(this, other)?, empty_like(this)?);
    each_of(walked, &mut |element| if includes(probed, element)? { common.call("add", element) } else { Ok(NIL) })?;
    Ok(common)
}

fn symmetric_difference(this: Value, other: Value) -> Result {
    let result = class().value().call("new", other)?;
    for element in elements(this)? {
        result.call(if includes(result, element)? { "delete" } else { "add" }, element)?;
    }
    Ok(result)
}
