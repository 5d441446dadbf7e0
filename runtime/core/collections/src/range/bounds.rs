//! What a Range can tell from its ends: membership, extremes and size.

use super::{is_numeric, range};
use crate::elements::{pair, to_count};
use crate::enumerable::take;
use crate::enumerator::Sequence;
use tu2rs_object::{
    Class, FALSE, NIL, Range, Result, TRUE, Value, block, block_break, call_super, classes, ok, range_error, type_error,
};

pub fn define(class: Class) {
    class
        .def1("===", |this, value| ok(covers(range(this), value)?))
        .def1("cover?", |this, value| {
            ok(if value.as_range().is_some() { covers_range(range(this), value)? } else { covers(range(this), value)? })
        })
        .def1("include? member?", includes)
        .defn("first", 0..=1, first)
        .defn("last", 0..=1, last)
        .defn("min", 0..=1, min)
        .defn("max", 0..=1, max)
        .def0("minmax", |this| {
            if block().is_some() { call_super(()) } else { Ok(pair(this.send("min", ())?, this.send("max", ())?)) }
        })
        .def0("size", size)
        .defn("count", .., count);
}

fn covers(range: Range, value: Value) -> Result<bool> {
    let is_inside = |order: std::cmp::Ordering| order.is_lt() || (order.is_eq() && !range.exclusive);
    Ok((range.begin.is_nil() || range.begin.try_compare(value)?.is_some_and(|order| order.is_le()))
        && (range.end.is_nil() || value.try_compare(range.end)?.is_some_and(is_inside)))
}

fn covers_range(outer: Range, value: Value) -> Result<bool> {
    let inner = range(value);
    if (!outer.end.is_nil() && inner.end.is_nil()) || (!outer.begin.is_nil() && inner.begin.is_nil()) {
        return Ok(false);
    }
    let starts_inside =
        inner.begin.is_nil() || (covers(Range { begin: NIL, ..inner }, inner.begin)? && covers(outer, inner.begin)?);
    if !starts_inside {
        return Ok(false);
    }
    if outer.end.is_nil() {
        return Ok(!inner.end.is_nil() || inner.exclusive || !outer.exclusive);
    }
    let Some(order) = outer.end.try_compare(inner.end)? else { return Ok(false) };
    if order.is_gt() || (order.is_eq() && (inner.exclusive || !outer.exclusive)) {
        return Ok(true);
    }
    if outer.exclusive || !inner.exclusive {
        return Ok(false);
    }
    // `1..3` covers `1...4`.
    match value.send("max", ()) {
        Err(error) if error.is_a(classes::type_error()) => Ok(false),
        greatest => Ok(greatest?
            .non_nil()
            .map_or(Ok(None), |greatest| outer.end.try_compare(greatest))?
            .is_some_and(|order| order.is_ge())),
    }
}

fn is_continuous(end: Value) -> Result<bool> {
    Ok(is_numeric(end) || end.is_a(classes::time()) || end.try_send("to_int", ())?.is_some_and(Value::is_integer))
}

fn includes(this: Value, value: Value) -> Result {
    let range = range(this);
    if is_continuous(range.begin)? || is_continuous(range.end)? {
        return ok(covers(range, value)?);
    }
    match (range.begin.as_string(), range.end.as_string()) {
        (Some(begin), Some(end)) => {
            let Some(wanted) = value.try_to_str()? else { return Ok(FALSE) };
            if [begin, end, wanted].iter().all(|text| text.len() == 1 && text.is_ascii()) {
                return ok(covers(range, wanted.value())?);
            }
            let mut look = |text: Value| if text.is_equal(wanted.value())? { Err(block_break(TRUE)) } else { Ok(NIL) };
            ok(super::iterating::each_string(range, &mut look)? == TRUE)
        }
        (Some(_), None) if range.end.is_nil() => ok(covers(range, value)?),
        (None, Some(_)) if range.begin.is_nil() => ok(covers(range, value)?),
        _ => call_super(value),
    }
}

fn first(this: Value, args: &[Value]) -> Result {
    let begin =
        range(this).begin.non_nil().ok_or_else(|| range_error("cannot get the first element of beginless range"))?;
    let Some(&count) = args.first() else { return Ok(begin) };
    ok(take(this, to_count(count, "negative array size (or size too big)")?)?)
}

fn last(this: Value, args: &[Value]) -> Result {
    let range = range(this);
    let end = range.end.non_nil().ok_or_else(|| range_error("cannot get the last element of endless range"))?;
    let Some(&count) = args.first() else { return Ok(end) };
    if !(range.begin.is_integer() && end.is_integer() && this.has_builtin("each")) {
        return this.send("to_a", ())?.send("last", count);
    }
    let begin = end.plus(i64::from(!range.exclusive))?.minus(to_count(count, "negative array size")?)?;
    let begin = if begin.compare(range.begin)?.is_lt() { range.begin } else { begin };
    ok(take(Range { begin, ..range }.value(), usize::MAX)?)
}

fn min(this: Value, args: &[Value]) -> Result {
    let range = range(this);
    if range.begin.is_nil() {
        return Err(range_error("cannot get the minimum of beginless range"));
    }
    match (block(), range.end.non_nil()) {
        (Some(_), None) => Err(range_error("cannot get the minimum of endless range with custom comparison method")),
        (Some(_), _) => call_super(args),
        _ if !args.is_empty() => first(this, args),
        (_, None) => Ok(range.begin),
        (_, Some(end)) => {
            let order = range.begin.compare(end)?;
            Ok(if order.is_gt() || (order.is_eq() && range.exclusive) { NIL } else { range.begin })
        }
    }
}

fn max(this: Value, args: &[Value]) -> Result {
    let Range { begin, end, exclusive } = range(this);
    if end.is_nil() {
        return Err(range_error("cannot get the maximum of endless range"));
    }
    if block().is_some() || (exclusive && !is_numeric(end)) || !args.is_empty() {
        if begin.is_nil() {
            return Err(range_error("cannot get the maximum of beginless range with custom comparison method"));
        }
        return call_super(args);
    }
    match if begin.is_nil() { std::cmp::Ordering::Less } else { begin.compare(end)? } {
        order if order.is_gt() => Ok(NIL),
        _ if !exclusive => Ok(end),
        _ if !end.is_integer() => Err(type_error("cannot exclude non Integer end value")),
        order if order.is_eq() => Ok(NIL),
        _ if !begin.is_integer() => Err(type_error("cannot exclude end value with non Integer begin value")),
        _ => end.minus(1),
    }
}

pub fn size(this: Value) -> Result {
    let Range { begin, end, exclusive } = range(this);
    if begin.is_nil() {
        return ok(f64::INFINITY);
    }
    if is_numeric(begin) && (end.is_nil() || is_numeric(end)) {
        Sequence { begin, end, step: 1.into(), exclusive }.size()
    } else {
        Ok(NIL)
    }
}

fn count(this: Value, args: &[Value]) -> Result {
    let range = range(this);
    let is_unbounded = range.begin.is_nil() || range.end.is_nil();
    if is_unbounded && args.is_empty() && block().is_none() { ok(f64::INFINITY) } else { call_super(args) }
}
