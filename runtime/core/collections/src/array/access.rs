//! Reading elements and slices of an Array.

use super::{array, reserve};
use crate::elements::{Test, dig, to_count};
use crate::enumerator::{self, Sequence};
use tu2rs_object::{Class, Error, NIL, RArray, Range, Result, Value, block, index_error, ok, range_error, warn};

pub fn define(class: Class) {
    class
        .defn("[] slice", 1..=2, slice)
        .def1("at", |this, index| Ok(array(this).at(index.to_i64()?)))
        .defn("fetch", 1..=2, fetch)
        .defn("dig", 1.., |this, args| dig(array(this).at(args[0].to_i64()?), &args[1..]))
        .defn("first", 0..=1, first)
        .defn("last", 0..=1, last)
        .def1("take", |this, count| Ok(part(array(this), 0, to_count(count, "attempt to take negative size")?)))
        .def1("drop", |this, count| {
            Ok(part(array(this), to_count(count, "attempt to drop negative size")?, usize::MAX))
        })
        .defn("values_at", .., |this, selectors| {
            values_at(array(this), selectors, &|index| Ok(array(this).at(index.to_i64()?)))
        })
        .def1("assoc", |this, key| find_row(this, 0, key))
        .def1("rassoc", |this, value| find_row(this, 1, value))
        .def1("include?", |this, wanted| ok(includes(array(this), wanted)?))
        .defn("index find_index", 0..=1, index)
        .defn("rindex", 0..=1, rindex);
}

/// A new Array of at most `length` elements from `start`.
pub fn part(array: RArray, start: usize, length: usize) -> Value {
    let start = start.min(array.len());
    array.slice(start..start + length.min(array.len() - start)).value()
}

/// An index that may count from the end, as a position; `None` if it is before the start.
#[inline]
pub fn position(index: i64, length: usize) -> Option<usize> {
    usize::try_from(if index < 0 { index + length as i64 } else { index }).ok()
}

/// The start and length that `array[start, length]` takes, or `None` where that gives nil.
pub fn span(array: RArray, start: Value, length: Value) -> Result<Option<(usize, usize)>> {
    let (start, length) = (start.to_i64()?, length.to_i64()?);
    let start = position(start, array.len()).filter(|&start| start <= array.len() && length >= 0);
    Ok(start.map(|start| (start, (length as usize).min(array.len() - start))))
}

/// The start and length of a range that may reach past the end, but not before the start.
pub fn open_span(range: Range, length: usize) -> Result<(usize, usize)> {
    let (start, end) = range.positions(length)?;
    if start < 0 {
        return Err(out_of_range(range.value()));
    }
    Ok((start as usize, end.saturating_sub(start).max(0) as usize))
}

fn out_of_range(selector: Value) -> Error {
    selector.inspect().map_or_else(|error| error, |text| range_error(format!("{text} out of range")))
}

fn slice(this: Value, args: &[Value]) -> Result {
    let array = array(this);
    let span = match *args {
        [start, length] => span(array, start, length)?,
        _ => match Sequence::of(args[0]) {
            Some(sequence) => return stride(array, sequence, args[0]),
            None => match args[0].as_index_range()? {
                Some(range) => range.slice_of(array.len())?,
                None => return Ok(array.at(args[0].to_i64()?)),
            },
        },
    };
    Ok(span.map_or(NIL, |(start, length)| part(array, start, length)))
}

/// `array[(1..).step(2)]`
fn stride(array: RArray, sequence: Sequence, selector: Value) -> Result {
    let step = sequence.step.to_i64()?;
    let mut range = Range { begin: sequence.begin, end: sequence.end, exclusive: sequence.exclusive };
    if step < 0 {
        let begin = if range.exclusive && !range.end.is_nil() { range.end.plus(1)? } else { range.end };
        range = Range { begin, end: range.begin, exclusive: false };
    }
    if step.unsigned_abs() > 1 {
        let ((start, end), length) = (range.positions(array.len())?, array.len() as i64);
        if start < 0 || start > length || end.saturating_sub(start) > length {
            return Err(out_of_range(selector));
        }
    }
    let Some((start, length)) = range.slice_of(array.len())? else { return Ok(NIL) };
    let mut items: Vec<_> = array.iter().skip(start).take(length).collect();
    if step < 0 {
        items.reverse();
    }
    match step.unsigned_abs() as usize {
        0 => Err(tu2rs_object::argument_error("slice step cannot be zero")),
        step => ok(items.into_iter().step_by(step).collect::<RArray>()),
    }
}

fn fetch(this: Value, args: &[Value]) -> Result {
    if args.len() == 2 && block().is_some() {
        warn("block supersedes default value argument")?;
    }
    let (array, index) = (array(this), args[0].to_i64()?);
    match (position(index, array.len()).and_then(|position| array.get(position)), block(), args.get(1)) {
        (Some(element), ..) => Ok(element),
        (_, Some(block), _) => block.call(args[0]),
        (.., Some(&default)) => Ok(default),
        _ => Err(index_error(format!(
            "index {index} outside of array bounds: {}...{}",
            -(array.len() as i64),
            array.len()
        ))),
    }
}

fn first(this: Value, args: &[Value]) -> Result {
    let Some(&count) = args.first() else { return Ok(array(this).at(0)) };
    Ok(part(array(this), 0, to_count(count, "negative array size")?))
}

fn last(this: Value, args: &[Value]) -> Result {
    let Some(&count) = args.first() else { return Ok(array(this).at(-1)) };
    let count = to_count(count, "negative array size")?;
    Ok(part(array(this), array(this).len().saturating_sub(count), count))
}

/// The elements at ranges, padded with nil, and whatever `single` gives for any other selector.
pub fn values_at(array: RArray, selectors: &[Value], single: &dyn Fn(Value) -> Result) -> Result {
    let mut values = Vec::with_capacity(selectors.len());
    for &selector in selectors {
        let Some(range) = selector.as_range() else {
            values.push(single(selector)?);
            continue;
        };
        let (start, length) = open_span(range, array.len())?;
        let total = values.len().saturating_add(length);
        reserve(&mut values, total)?;
        values.extend((start..start + length).map(|index| array.get(index).unwrap_or(NIL)));
    }
    ok(values)
}

fn find_row(this: Value, column: usize, wanted: Value) -> Result {
    for element in array(this).iter() {
        // Only `assoc` converts its rows.
        let row = if column == 0 { element.try_to_ary()? } else { element.as_array() };
        if let Some(cell) = row.and_then(|row| row.get(column))
            && cell.is_equal(wanted)?
        {
            return ok(row);
        }
    }
    Ok(NIL)
}

fn includes(array: RArray, wanted: Value) -> Result<bool> {
    for element in array.iter() {
        if element.is_equal(wanted)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn index(this: Value, args: &[Value]) -> Result {
    let test = Test::by_equality(args)?;
    if matches!(test, Test::Truthy) {
        return enumerator::plain(this, args);
    }
    for (index, element) in array(this).iter().enumerate() {
        if test.accepts(&[element])? {
            return ok(index);
        }
    }
    Ok(NIL)
}

fn rindex(this: Value, args: &[Value]) -> Result {
    let test = Test::by_equality(args)?;
    if matches!(test, Test::Truthy) {
        return enumerator::plain(this, args);
    }
    for (index, element) in backwards(array(this)) {
        if test.accepts(&[element])? {
            return ok(index);
        }
    }
    Ok(NIL)
}

/// The elements and their indices from last to first, allowing for the Array to shrink meanwhile.
pub fn backwards(array: RArray) -> impl Iterator<Item = (usize, Value)> {
    let mut index = array.len();
    std::iter::from_fn(move || {
        index = index.min(array.len()).checked_sub(1)?;
        Some((index, array.get(index)?))
    })
}
