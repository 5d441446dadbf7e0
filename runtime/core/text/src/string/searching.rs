//! Finding substrings and patterns.

use super::Characters;
use crate::regexp::{Pattern, to_regexp};
use std::ops::Range;
use tu2rs_object::{Class, FALSE, NIL, RString, Result, TRUE, Value, block, ok, set_last_match, type_error};

pub(super) fn define(class: Class) {
    class
        .def1("include?", |this, other| ok(find(this.to_str()?, other.to_str()?, 0)?.is_some()))
        .defn("index", 1..=2, index)
        .defn("rindex", 1..=2, rindex)
        .defn("start_with?", .., starts_with)
        .defn("end_with?", .., ends_with)
        .def1("partition", partition)
        .def1("rpartition", rpartition)
        .def1("=~", match_index)
        .defn("match", 1.., match_data)
        .defn("match?", 1..=2, |this, args| to_regexp(args[0])?.send("match?", &swap_first(args, this)[..]));
}

/// The offset of `needle` from offset `from` on.
pub(super) fn find(string: RString, needle: RString, from: usize) -> Result<Option<usize>> {
    string.common_encoding(needle)?;
    Ok(if needle.is_valid() { string.view().text().find(&needle.bytes(), from) } else { None })
}

fn to_pattern(value: Value) -> Result<Pattern> {
    Pattern::of_regexp(value).map_or_else(|| value.to_str().map(Pattern::Literal), Ok)
}

/// The first match from `from` on. Only a regexp sets `$~`.
fn first_match(string: RString, pattern: &Pattern, from: usize) -> Result<Option<Range<usize>>> {
    match pattern {
        Pattern::Literal(needle) => Ok(find(string, *needle, from)?.map(|start| start..start + needle.len())),
        _ => Ok(pattern.search(string, from)?.map(|found| found.whole())),
    }
}

/// The last match that starts at or before `from`.
fn last_match(string: RString, pattern: &Pattern, from: usize) -> Result<Option<Range<usize>>> {
    let Pattern::Literal(needle) = pattern else {
        return Ok(pattern.search_backward(string, from)?.map(|found| found.whole()));
    };
    string.common_encoding(*needle)?;
    let start = string.view().text().rfind(&needle.bytes(), from).filter(|_| needle.is_valid());
    Ok(start.map(|start| start..start + needle.len()))
}

/// Reads a position argument as an offset. `beyond` is the result for one past the end.
fn start_offset(string: RString, position: Value, beyond: Option<usize>) -> Result<Option<usize>> {
    let position = position.to_i64()?;
    let offset = string.view().text().span(position, 0).map(|span| span.start);
    Ok(offset.or(beyond.filter(|_| position >= 0)))
}

type Search = fn(RString, &Pattern, usize) -> Result<Option<Range<usize>>>;

fn index_from(string: RString, pattern: Value, from: Option<usize>, search: Search) -> Result {
    let Some(from) = from else {
        if Pattern::of_regexp(pattern).is_some() {
            set_last_match(NIL);
        }
        return Ok(NIL);
    };
    let found = search(string, &to_pattern(pattern)?, from)?;
    ok(found.map(|found| string.view().text().index_of(found.start)))
}

fn index(this: Value, args: &[Value]) -> Result {
    let string = this.to_str()?;
    let from = args.get(1).map_or(Ok(Some(0)), |&position| start_offset(string, position, None))?;
    index_from(string, args[0], from, first_match)
}

fn rindex(this: Value, args: &[Value]) -> Result {
    let string = this.to_str()?;
    let end = Some(string.len());
    let from = args.get(1).map_or(Ok(end), |&position| start_offset(string, position, end))?;
    index_from(string, args[0], from, last_match)
}

fn starts_with(this: Value, prefixes: &[Value]) -> Result {
    let string = this.to_str()?;
    for &prefix in prefixes {
        let found = match to_pattern(prefix)? {
            Pattern::Literal(prefix) => {
                string.common_encoding(prefix)?;
                string.bytes().starts_with(&prefix.bytes())
            }
            pattern => pattern.match_at(string, 0)?.is_some(),
        };
        if found {
            return Ok(TRUE);
        }
    }
    Ok(FALSE)
}

fn ends_with(this: Value, suffixes: &[Value]) -> Result {
    let string = this.to_str()?;
    for suffix in suffixes {
        let suffix = suffix.to_str()?;
        string.common_encoding(suffix)?;
        if string.view().text().ends_with(&suffix.bytes()) {
            return Ok(TRUE);
        }
    }
    Ok(FALSE)
}

fn to_separator(value: Value) -> Result<Pattern> {
    match Pattern::of_regexp(value) {
        Some(pattern) => Ok(pattern),
        None => value
            .try_to_str()?
            .map(Pattern::Literal)
            .ok_or_else(|| type_error(format!("type mismatch: {} given", value.class_name()))),
    }
}

fn three_parts(string: RString, pattern: &Pattern, found: Option<Range<usize>>, otherwise: usize) -> Result {
    let middle = match (pattern, &found) {
        (Pattern::Literal(separator), Some(_)) => {
            tu2rs_object::overlay::replace::in_class_of(separator.value(), separator.copy().value())
        }
        _ => string.part(found.clone().unwrap_or(0..0)).value(),
    };
    let Range { start, end } = found.unwrap_or(otherwise..otherwise);
    ok(vec![string.part(0..start).value(), middle, string.part(end..string.len()).value()])
}

fn partition(this: Value, separator: Value) -> Result {
    let (string, pattern) = (this.to_str()?, to_separator(separator)?);
    three_parts(string, &pattern, first_match(string, &pattern, 0)?, string.len())
}

fn rpartition(this: Value, separator: Value) -> Result {
    let (string, pattern) = (this.to_str()?, to_separator(separator)?);
    three_parts(string, &pattern, last_match(string, &pattern, string.len())?, 0)
}

fn match_index(this: Value, other: Value) -> Result {
    match Pattern::of_regexp(other) {
        Some(pattern) => ok(pattern.search(this.to_str()?, 0)?.map(|found| found.index())),
        None if other.as_string().is_some() => Err(type_error("wrong argument type String (expected Regexp)")),
        None => other.send("=~", this),
    }
}

fn swap_first(args: &[Value], first: Value) -> Vec<Value> {
    [&[first], &args[1..]].concat()
}

fn match_data(this: Value, args: &[Value]) -> Result {
    let found = to_regexp(args[0])?.send("match", &swap_first(args, this)[..])?;
    block().filter(|_| !found.is_nil()).map_or(Ok(found), |block| block.call(found))
}
