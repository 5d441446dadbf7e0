//! Walking through a Range.

use super::{is_numeric, range};
use crate::enumerator::{self, Sequence};
use tu2rs_object::{
    Class, Error, Global, Method, NIL, Range, Result, Value, argument_error, block, call_super, classes, ok,
    range_error, type_error, with_block,
};

pub fn define(class: Class) {
    class
        .def0("each", each)
        .defn("step", 0..=1, step)
        .def1("%", |this, unit| step(this, &[unit]))
        .def0("to_a entries", to_a);
}

/// The small integers that the range consists of, if it does.
#[inline]
fn small_integers(range: Range) -> Option<std::ops::Range<i64>> {
    Some(range.begin.as_small()?..range.end.as_small()? + i64::from(!range.exclusive))
}

fn each(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized_by(this, &[], |this, _| super::bounds::size(this)) };
    let range = range(this);
    let Some(integers) = small_integers(range) else {
        return walk(range, &mut |element| block.call(element)).map(|()| this);
    };
    for integer in integers {
        block.call(integer)?;
    }
    Ok(this)
}

fn to_a(this: Value) -> Result {
    let range = range(this);
    if range.end.is_nil() {
        return Err(range_error("cannot convert endless range to an array"));
    }
    let Some(integers) = small_integers(range).filter(|_| this.has_builtin("each")) else { return call_super(()) };
    let mut elements = Vec::new();
    crate::array::reserve(&mut elements, integers.size_hint().0)?;
    elements.extend(integers.map(Value::integer));
    ok(elements)
}

fn cannot_iterate(begin: Value) -> Error {
    type_error(format!("can't iterate from {}", begin.class()))
}

/// A copy of `String#upto` that backtraces leave out, since Ruby's Range never calls it.
static STRING_UPTO: Global<Option<Method>> =
    Global::new(|| classes::string().find_method("upto").map(|upto| Method { frameless: true, ..*upto }));

pub fn each_string(range: Range, visit: &mut dyn FnMut(Value) -> Result) -> Result {
    let upto = STRING_UPTO.as_ref().ok_or_else(|| cannot_iterate(range.begin))?;
    with_block(&mut |values| visit(values[0]), |block| {
        upto.invoke(range.begin, &[range.end, range.exclusive.into()], false, block.value())
    })
}

/// Visits the elements, from one to the next by `succ`.
fn walk(range: Range, visit: &mut dyn FnMut(Value) -> Result) -> Result<()> {
    let Range { begin, end, exclusive } = range;
    if begin.is_integer() && (end.is_nil() || end.is_integer()) {
        return Sequence { begin, end, step: 1.into(), exclusive }.walk(visit);
    }
    if let Some(first) = begin.as_symbol().filter(|_| end.is_nil() || end.as_symbol().is_some()) {
        let names = Range {
            begin: first.to_rstring().value(),
            end: end.as_symbol().map(|last| last.to_rstring()).into(),
            exclusive,
        };
        return walk(names, &mut |name| visit(name.to_name()?.value()));
    }
    let text = begin.try_to_str()?;
    if let Some(text) = text.filter(|_| !end.is_nil()) {
        return each_string(Range { begin: text.value(), ..range }, visit).map(drop);
    }
    if text.is_none() && !begin.responds_to("succ")? {
        return Err(cannot_iterate(begin));
    }
    let mut element = text.map_or(begin, |text| text.copy().value());
    loop {
        match if end.is_nil() { Some(std::cmp::Ordering::Less) } else { element.try_compare(end)? } {
            Some(order) if order.is_lt() => visit(element)?,
            Some(order) if order.is_eq() && !exclusive => return visit(element).map(drop),
            _ => return Ok(()),
        };
        element = element.send("succ", ())?;
    }
}

fn to_unit(args: &[Value]) -> Result {
    let unit = args.first().copied().unwrap_or(1.into());
    let unit = if is_numeric(unit) { unit } else { unit.to_integer()? };
    if unit.is_equal(0.into())? { Err(argument_error("step can't be 0")) } else { Ok(unit) }
}

fn to_positive_unit(args: &[Value]) -> Result {
    let unit = to_unit(args)?;
    if unit.compare(0.into())?.is_lt() { Err(argument_error("step can't be negative")) } else { Ok(unit) }
}

fn step(this: Value, args: &[Value]) -> Result {
    let range @ Range { begin, end, exclusive } = range(this);
    let is_arithmetic = (is_numeric(begin) && (end.is_nil() || is_numeric(end))) || (begin.is_nil() && is_numeric(end));
    let Some(block) = block() else {
        let step = to_unit(args)?;
        if is_arithmetic {
            return Ok(Sequence { begin, end, step, exclusive }.enumerator(this, args));
        }
        return enumerator::sized_by(this, args, |_, args| to_positive_unit(args).map(|_| NIL));
    };
    let step = to_positive_unit(args)?;
    if is_arithmetic || (step.is_float() && !begin.is_a(classes::time())) {
        Sequence { begin, end, step, exclusive }.walk(&mut |number| block.call(number))?;
        return Ok(this);
    }
    if !is_numeric(begin) && begin.responds_to("to_int")? && end.responds_to("to_int")? && !begin.responds_to("succ")? {
        let mut element = begin;
        while element.send(if exclusive { "<" } else { "<=" }, end)?.is_truthy() {
            block.call(element)?;
            element = element.plus(step)?;
        }
        return Ok(this);
    }
    let mut until_next = Value::from(1);
    walk(range, &mut |element| {
        until_next = until_next.minus(1)?;
        if until_next.as_small() != Some(0) {
            return Ok(NIL);
        }
        until_next = step;
        block.call(element)
    })?;
    Ok(this)
}
