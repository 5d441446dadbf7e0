//! Enumerable's variations on `each`.

use super::{each, each_given, to_vec, yield_element};
use crate::enumerator::{self, size_of};
use tu2rs_object::{Class, NIL, Proc, RArray, Result, Value, argument_error, block, forward, ok};

pub fn define(module: Class) {
    module
        .defn("each_with_index", .., each_with_index)
        .def1("each_with_object", each_with_object)
        .defn("each_entry", .., each_entry)
        .defn("reverse_each", .., reverse_each)
        .def1("each_slice", each_slice)
        .def1("each_cons", each_cons)
        .defn("cycle", 0..=1, cycle);
}

fn each_with_index(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, args) };
    let mut index = -1_i64;
    this.iterate("each", forward(args), &mut |values| {
        index += 1;
        block.call((Value::packed(values), index))
    })?;
    Ok(this)
}

fn each_with_object(this: Value, memo: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[memo]) };
    this.iterate("each", (), &mut |values| block.call((Value::packed(values), memo)))?;
    Ok(memo)
}

fn each_entry(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, args) };
    each_given(this, forward(args), &mut |values| yield_element(block, values).map(drop))?;
    Ok(this)
}

fn reverse_each(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, args) };
    for element in to_vec(this, forward(args))?.into_iter().rev() {
        block.call(element)?;
    }
    Ok(this)
}

fn positive(length: Value, complaint: &str) -> Result<usize> {
    usize::try_from(length.to_i64()?).ok().filter(|&length| length > 0).ok_or_else(|| argument_error(complaint))
}

fn each_slice(this: Value, width: Value) -> Result {
    let length = positive(width, "invalid slice size")?;
    let Some(block) = block() else { return enumerator::sized_by(this, &[width], slice_count) };
    let mut slice = Vec::new();
    this.iterate("each", (), &mut |values| {
        slice.push(Value::packed(values));
        if slice.len() == length { block.call(std::mem::take(&mut slice)) } else { Ok(NIL) }
    })?;
    if !slice.is_empty() {
        block.call(slice)?;
    }
    Ok(this)
}

fn slice_count(this: Value, args: &[Value]) -> Result {
    let (size, length) = (size_of(this, args)?, args[0].to_i64()?);
    if size.is_nil() || size.as_float().is_some_and(f64::is_infinite) {
        Ok(size)
    } else {
        size.plus(length - 1)?.send("div", length)
    }
}

fn each_cons(this: Value, width: Value) -> Result {
    let length = positive(width, "invalid size")?;
    let Some(block) = block() else { return enumerator::sized_by(this, &[width], window_count) };
    let mut window = Vec::new();
    this.iterate("each", (), &mut |values| {
        if window.len() == length {
            window.remove(0);
        }
        window.push(Value::packed(values));
        if window.len() == length { block.call(window.clone()) } else { Ok(NIL) }
    })?;
    Ok(this)
}

fn window_count(this: Value, args: &[Value]) -> Result {
    let Some(size) = size_of(this, args)?.non_nil() else { return Ok(NIL) };
    let count = size.plus(1 - args[0].to_i64()?)?;
    if count.compare(0.into())?.is_lt() { ok(0) } else { Ok(count) }
}

fn cycle(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator::sized_by(this, args, cycle_size) };
    let times = args.first().and_then(|times| times.non_nil()).map(Value::to_i64).transpose()?;
    if times.is_some_and(|times| times <= 0) {
        return Ok(NIL);
    }
    let seen = RArray::empty();
    each(this, &mut |values| {
        seen.push(Value::packed(values));
        yield_element(block, values).map(drop)
    })?;
    repeat_elements(seen, times.map(|times| times - 1), block)
}

/// Yields all the elements so many times, or for ever.
pub fn repeat_elements(elements: RArray, times: Option<i64>, block: Proc) -> Result {
    for _ in (0..).take_while(|&round| !elements.is_empty() && times.is_none_or(|times| round < times)) {
        elements.iter().try_for_each(|element| super::yield_packed(block, element).map(drop))?;
    }
    Ok(NIL)
}

pub fn cycle_size(this: Value, args: &[Value]) -> Result {
    let size = size_of(this, args)?;
    match args.first().and_then(|times| times.non_nil()) {
        _ if size.is_nil() || size.as_small() == Some(0) => Ok(size),
        None => ok(f64::INFINITY),
        Some(times) => match times.to_i64()? {
            ..=0 => ok(0),
            times => size.times(times),
        },
    }
}
