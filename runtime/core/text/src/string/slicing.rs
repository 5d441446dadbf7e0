//! Reading and replacing parts of a string by position, pattern or substring.

use super::{Characters, receiver, searching};
use crate::regexp::Pattern;
use std::ops::Range;
use tu2rs_object::{Class, NIL, RString, Result, Scan, Value, index_error, ok, range_error};

pub(super) fn define(class: Class) {
    class
        .defn("[] slice", 1..=2, slice)
        .defn("slice!", 1..=2, cut)
        .defn("[]=", 2..=3, assign)
        .def2("insert", insert)
        .def0("chr", |this| slice(this, &[0.into(), 1.into()]))
        .defn("byteslice", 1..=2, byteslice)
        .def1("getbyte", getbyte)
        .def2("setbyte", setbyte);
}

/// Replaces these bytes of a string.
pub(super) fn splice(string: RString, range: Range<usize>, replacement: RString) -> Result<()> {
    let encoding = string.common_encoding(replacement)?;
    let replacement = if replacement == string { string.copy() } else { replacement };
    let stays_ascii = string.scan() == Scan::Ascii && replacement.is_ascii();
    // Converting the replacement may have run code that shortened the string.
    let len = string.len();
    let range = range.start.min(len)..range.end.min(len);
    if replacement.is_empty() {
        return remove(string, range);
    }
    string.modify()?.splice(range, replacement.bytes().iter().copied());
    string.set_encoding(encoding);
    if stays_ascii {
        string.set_scan(Scan::Ascii);
    }
    Ok(())
}

/// Removes these bytes, from either end without moving the others.
pub(super) fn remove(string: RString, range: Range<usize>) -> Result<()> {
    if range.start == 0 {
        return string.keep(range.end..string.len());
    }
    if range.end == string.len() {
        return string.keep(0..range.start);
    }
    let was_ascii = string.scan() == Scan::Ascii;
    string.modify()?.drain(range);
    if was_ascii {
        string.set_scan(Scan::Ascii);
    }
    Ok(())
}

fn span(string: RString, start: i64, count: i64) -> Option<Range<usize>> {
    string.view().text().span(start, usize::try_from(count).ok()?)
}

fn span_of_range(string: RString, range: tu2rs_object::Range) -> Result<Option<Range<usize>>> {
    // Counting UTF-8 reads all of it, and only an index from the end needs the count.
    if let Some(start @ 0..) = range.begin.as_small() {
        match range.end.as_small() {
            Some(end @ 0..) => return Ok(span(string, start, (end - start + i64::from(!range.exclusive)).max(0))),
            Some(-1) if !range.exclusive => return Ok(span(string, start, i64::MAX)),
            None if range.end.is_nil() => return Ok(span(string, start, i64::MAX)),
            _ => {}
        }
    }
    let slice = range.slice_of(string.char_count())?;
    Ok(slice.and_then(|(start, count)| span(string, start as i64, count as i64)))
}

/// The bytes that `string[*args]` names.
fn locate(string: RString, args: &[Value]) -> Result<Option<Range<usize>>> {
    let first = args[0];
    if !first.is_immediate() {
        if let Some(pattern) = Pattern::of_regexp(first) {
            let Some(found) = pattern.search(string, 0)? else { return Ok(None) };
            let range = args.get(1).map_or(Ok(found.group(0)), |&group| found.locate(group))?;
            // Converting the group's number may have run code that shortened the string.
            return Ok(range.filter(|range| range.end <= string.len()));
        }
        if let (Some(needle), [_]) = (first.as_string(), args) {
            return Ok(searching::find(string, needle, 0)?.map(|start| start..start + needle.len()));
        }
        if let [_] = args
            && let Some(range) = first.as_index_range()?
        {
            return span_of_range(string, range);
        }
    }
    let start = first.to_i64()?;
    match args.get(1) {
        Some(count) => Ok(span(string, start, count.to_i64()?)),
        None => Ok(span(string, start, 1).filter(|range| !range.is_empty())),
    }
}

fn slice(this: Value, args: &[Value]) -> Result {
    let string = this.to_str()?;
    let range = locate(string, args)?;
    match args[0].as_string() {
        Some(needle) => ok(range.map(|_| needle.copy())),
        None => ok(range.map(|range| string.part(range))),
    }
}

fn cut(this: Value, args: &[Value]) -> Result {
    let string = receiver(this, true)?;
    let Some(range) = locate(string, args)? else { return Ok(NIL) };
    let part = string.part(range.clone());
    remove(string, range).and(ok(part))
}

fn span_to_assign(string: RString, start: i64, count: i64) -> Result<Range<usize>> {
    if count < 0 {
        return Err(index_error(format!("negative length {count}")));
    }
    span(string, start, count).ok_or_else(|| index_error(format!("index {start} out of string")))
}

fn group_to_assign(string: RString, pattern: &Pattern, group: Option<&Value>) -> Result<Range<usize>> {
    let found = pattern.search(string, 0)?.ok_or_else(|| index_error("regexp not matched"))?;
    let number = group.map_or(Ok(0), |&group| found.number_of(group))?;
    let count = found.groups.len() as i64;
    if number >= count || number <= -count {
        return Err(index_error(format!("index {number} out of regexp")));
    }
    let number = number.rem_euclid(count) as usize;
    found.group(number).ok_or_else(|| index_error(format!("regexp group {number} not matched")))
}

fn assign(this: Value, args: &[Value]) -> Result {
    let (string, first, replacement) = (this.to_str()?, args[0], args[args.len() - 1]);
    let second = args[..args.len() - 1].get(1);
    let range = if let Some(pattern) = Pattern::of_regexp(first) {
        group_to_assign(string, &pattern, second)?
    } else if let Some(count) = second {
        span_to_assign(string, first.to_i64()?, count.to_i64()?)?
    } else if first.as_string().is_some() {
        locate(string, &[first])?.ok_or_else(|| index_error("string not matched"))?
    } else if let Some(range) = first.as_index_range()? {
        let Some(span) = span_of_range(string, range)? else {
            return Err(range_error(format!("{} out of range", first.inspect()?)));
        };
        span
    } else {
        span_to_assign(string, first.to_i64()?, 1)?
    };
    splice(string, range, replacement.to_str()?).and(Ok(replacement))
}

fn insert(this: Value, index: Value, other: Value) -> Result {
    let (string, index, other) = (this.to_str()?, index.to_i64()?, other.to_str()?);
    match index {
        -1 => string.append(other)?,
        _ => splice(string, span_to_assign(string, index + i64::from(index < 0), 0)?, other)?,
    }
    Ok(this)
}

/// The position that an index names among `len` bytes; it may be past the end.
fn from_either_end(index: i64, len: usize) -> Option<usize> {
    usize::try_from(if index < 0 { index + len as i64 } else { index }).ok()
}

fn byteslice(this: Value, args: &[Value]) -> Result {
    let string = this.to_str()?;
    let (start, count) = match (args[0].as_range(), args.get(1)) {
        (Some(range), None) => match range.slice_of(string.len())? {
            Some((start, count)) => (start as i64, Some(count as i64)),
            None => return Ok(NIL),
        },
        (_, count) => (args[0].to_i64()?, count.map(|count| count.to_i64()).transpose()?),
    };
    let len = string.len();
    let start = from_either_end(start, len).filter(|&start| start < len + usize::from(count.is_some()));
    let range = start.zip(usize::try_from(count.unwrap_or(1)).ok());
    ok(range.map(|(start, count)| string.part(start..len.min(start.saturating_add(count)))))
}

fn getbyte(this: Value, index: Value) -> Result {
    let (index, bytes) = (index.to_i64()?, this.to_str()?.bytes());
    ok(from_either_end(index, bytes.len()).and_then(|position| bytes.get(position).copied()))
}

fn setbyte(this: Value, index: Value, value: Value) -> Result {
    let (string, index, number) = (this.to_str()?, index.to_i64()?, value.to_integer()?);
    let byte = match number.as_big() {
        Some(big) => big.to_signed_bytes_le()[0],
        None => number.to_i64()? as u8,
    };
    let position = from_either_end(index, string.len()).filter(|&position| position < string.len());
    let position = position.ok_or_else(|| index_error(format!("index {index} out of string")))?;
    let stays_ascii = string.scan() == Scan::Ascii && byte.is_ascii();
    string.modify()?[position] = byte;
    if stays_ascii {
        string.set_scan(Scan::Ascii);
    }
    Ok(value)
}
