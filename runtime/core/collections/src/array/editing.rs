//! Adding, replacing and removing elements of an Array by position.

use super::access::{open_span, part, position, span};
use super::{MAX_LENGTH, mutable, reserve};
use crate::elements::to_count;
use tu2rs_object::{Arity, Class, Error, NIL, RArray, Result, Value, argument_error, block, index_error, ok};

pub fn define(class: Class) {
    class
        .def1("<<", |this, element| {
            mutable(this)?.push(element);
            Ok(this)
        })
        .defn("push append", .., push)
        .defn("unshift prepend", .., unshift)
        .defn("pop", 0..=1, pop)
        .defn("shift", 0..=1, shift)
        .defn("insert", 1.., insert)
        .defn("concat", .., concat)
        .defn("[]=", 2..=3, assign)
        .def1("replace initialize_copy", replace)
        .def0("clear", |this| {
            mutable(this)?.keep(0..0);
            Ok(this)
        })
        .defn("fill", 0..=3, fill)
        .def1("delete_at", delete_at)
        .defn("slice!", 1..=2, cut);
}

fn push(this: Value, elements: &[Value]) -> Result {
    let array = mutable(this)?;
    elements.iter().for_each(|&element| array.push(element));
    Ok(this)
}

fn unshift(this: Value, elements: &[Value]) -> Result {
    let array = mutable(this)?;
    elements.iter().rev().for_each(|&element| array.unshift(element));
    Ok(this)
}

fn pop(this: Value, args: &[Value]) -> Result {
    let array = mutable(this)?;
    let Some(&count) = args.first() else { return ok(array.pop()) };
    let count = to_count(count, "negative array size")?;
    let start = array.len().saturating_sub(count);
    let removed = RArray::from_slice(&array.items()[start..]);
    array.keep(0..start);
    ok(removed)
}

fn shift(this: Value, args: &[Value]) -> Result {
    let array = mutable(this)?;
    let Some(&count) = args.first() else { return ok(array.shift()) };
    ok((0..to_count(count, "negative array size")?).map_while(|_| array.shift()).collect::<RArray>())
}

fn too_small(index: i64, minimum: usize) -> Error {
    index_error(format!("index {index} too small for array; minimum: {}", -(minimum as i64)))
}

/// Pads with nil up to `length`.
fn grow(array: RArray, length: usize) -> Result<()> {
    if length > array.len() {
        let mut items = array.items_mut();
        reserve(&mut items, length)?;
        items.resize(length, NIL);
    }
    Ok(())
}

fn splice(array: RArray, start: usize, length: usize, replacement: &[Value]) -> Result<()> {
    if start >= MAX_LENGTH {
        return Err(index_error(format!("index {} too big", start + replacement.len())));
    }
    grow(array, start)?;
    let end = start.saturating_add(length).min(array.len());
    array.value().check_frozen()?;
    array.splice(start..end, replacement);
    Ok(())
}

fn insert(this: Value, args: &[Value]) -> Result {
    let (array, index) = (mutable(this)?, args[0].to_i64()?);
    if args.len() > 1 {
        let start = position(index, array.len() + 1).ok_or_else(|| too_small(index, array.len() + 1))?;
        splice(array, start, 0, &args[1..])?;
    }
    Ok(this)
}

fn concat(this: Value, others: &[Value]) -> Result {
    let mut added = Vec::new();
    this.check_frozen()?;
    for other in others {
        added.extend_from_slice(&other.to_ary()?.items());
    }
    // Pushing, unlike `items_mut`, leaves the room that `shift` freed, so a queue stays cheap.
    push(this, &added)
}

fn assign(this: Value, args: &[Value]) -> Result {
    let (array, value) = (mutable(this)?, args[args.len() - 1]);
    let start_at = |index| position(index, array.len()).ok_or_else(|| too_small(index, array.len()));
    let (start, length) = match (args, if args.len() == 2 { args[0].as_index_range()? } else { None }) {
        (&[start, length, _], _) => {
            let (start, length) = (start.to_i64()?, length.to_i64()?);
            let length = usize::try_from(length).map_err(|_| index_error(format!("negative length ({length})")))?;
            (start_at(start)?, length)
        }
        (_, Some(range)) => open_span(range, array.len())?,
        (_, None) => {
            let index = start_at(args[0].to_i64()?)?;
            if index >= MAX_LENGTH {
                return Err(index_error(format!("index {index} too big")));
            }
            grow(array, index)?;
            array.set(index, value);
            return Ok(value);
        }
    };
    splice(array, start, length, &value.try_to_ary()?.map_or_else(|| vec![value], RArray::to_vec))?;
    Ok(value)
}

pub fn replace(this: Value, other: Value) -> Result {
    mutable(this)?.replace(other.to_ary()?);
    Ok(this)
}

fn fill(this: Value, args: &[Value]) -> Result {
    let block = block();
    Arity::from(if block.is_some() { 0..=2 } else { 1..=3 }).check(args.len())?;
    let (array, bounds) = (mutable(this)?, &args[usize::from(block.is_none())..]);
    let bound = |index: usize| bounds.get(index).and_then(|bound| bound.non_nil()).map(Value::to_i64).transpose();
    let (start, length) = match bounds.first().and_then(|first| first.as_range()) {
        Some(range) if bounds.len() == 1 => open_span(range, array.len())?,
        _ => {
            let start = position(bound(0)?.unwrap_or(0), array.len()).unwrap_or(0);
            (start, bound(1)?.map_or(array.len().saturating_sub(start), |length| length.max(0) as usize))
        }
    };
    if length == 0 {
        return Ok(this);
    }
    if start.saturating_add(length) > MAX_LENGTH {
        return Err(argument_error("argument too big"));
    }
    grow(array, start + length)?;
    let Some(block) = block else {
        (start..start + length).for_each(|index| array.set(index, args[0]));
        return Ok(this);
    };
    for index in start..start + length {
        let element = block.call(index)?;
        if index >= array.len() {
            break;
        }
        mutable(this)?.set(index, element);
    }
    Ok(this)
}

fn delete_at(this: Value, index: Value) -> Result {
    let (array, index) = (super::array(this), index.to_i64()?);
    match position(index, array.len()).filter(|&position| position < array.len()) {
        Some(position) => {
            let removed = array.get(position);
            mutable(this)?.splice(position..position + 1, &[]);
            ok(removed)
        }
        None => Ok(NIL),
    }
}

fn cut(this: Value, args: &[Value]) -> Result {
    let array = mutable(this)?;
    let span = match (args, args[0].as_range()) {
        (&[start, length], _) => span(array, start, length)?,
        (_, Some(range)) => range.slice_of(array.len())?,
        (_, None) => return delete_at(this, args[0]),
    };
    let Some((start, length)) = span else { return Ok(NIL) };
    let removed = part(array, start, length);
    splice(array, start, length, &[])?;
    Ok(removed)
}
