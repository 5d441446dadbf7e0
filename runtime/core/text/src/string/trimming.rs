//! Taking things off the ends of a string.

use super::{Characters, receiver};
use crate::algorithms::trim;
use std::ops::Range;
use tu2rs_object::{Class, NIL, RString, Result, Value, global, ok};

pub(super) fn define(class: Class) {
    class
        .def0("strip", strip::<false, true, true>)
        .def0("strip!", strip::<true, true, true>)
        .def0("lstrip", strip::<false, true, false>)
        .def0("lstrip!", strip::<true, true, false>)
        .def0("rstrip", strip::<false, false, true>)
        .def0("rstrip!", strip::<true, false, true>)
        .defn("chomp", 0..=1, chomp::<false>)
        .defn("chomp!", 0..=1, chomp::<true>)
        .def0("chop", chop::<false>)
        .def0("chop!", chop::<true>)
        .def1("delete_prefix", delete_prefix::<false>)
        .def1("delete_prefix!", delete_prefix::<true>)
        .def1("delete_suffix", delete_suffix::<false>)
        .def1("delete_suffix!", delete_suffix::<true>);
}

fn keep(string: RString, kept: Range<usize>, in_place: bool) -> Result {
    if !in_place {
        return ok(string.part(kept));
    }
    if kept.len() == string.len() {
        return Ok(NIL);
    }
    string.keep(kept).and(ok(string))
}

fn stripped(string: RString, left: bool, right: bool) -> Result<Range<usize>> {
    let view = string.view();
    let text = view.text();
    let start = if left { trim::stripped_start(text) } else { 0 };
    let rest = text.after(start);
    if right {
        string.check_not_dummy()?;
    }
    let end = start + if right { trim::stripped_end(rest) } else { rest.bytes.len() };
    // Only the characters that stripping stops at have to be valid.
    let is_broken_at = |offset| text.charset.decode(&text.bytes[text.char_start(offset)..]).is_none();
    let stops_at_broken = || (left && is_broken_at(start)) || (right && is_broken_at(end - 1));
    if !text.known_valid && !text.charset.is_single_byte() && start < end && stops_at_broken() {
        return Err(string.broken());
    }
    Ok(start..end)
}

fn strip<const IN_PLACE: bool, const LEFT: bool, const RIGHT: bool>(this: Value) -> Result {
    let string = receiver(this, IN_PLACE)?;
    keep(string, stripped(string, LEFT, RIGHT)?, IN_PLACE)
}

fn chomped_len(string: RString, separator: Option<RString>) -> Result<usize> {
    let Some(separator) = separator else { return Ok(string.len()) };
    if separator.is_empty() {
        Ok(trim::without_blank_lines(string.view().text()))
    } else if *separator.bytes() == *separator.charset().widen(b"\n") {
        Ok(trim::without_line_end(string.view().text()))
    } else {
        len_without_suffix(string, separator)
    }
}

fn chomp<const IN_PLACE: bool>(this: Value, args: &[Value]) -> Result {
    let string = receiver(this, IN_PLACE)?;
    let separator = args.first().map_or_else(|| global("$/"), |&separator| Ok(separator))?;
    keep(string, 0..chomped_len(string, separator.non_nil().map(Value::to_str).transpose()?)?, IN_PLACE)
}

fn chop<const IN_PLACE: bool>(this: Value) -> Result {
    let string = receiver(this, IN_PLACE)?;
    let len = trim::chopped(string.view().text());
    keep(string, 0..len, IN_PLACE)
}

fn delete_prefix<const IN_PLACE: bool>(this: Value, prefix: Value) -> Result {
    let (string, prefix) = (receiver(this, IN_PLACE)?, prefix.to_str()?);
    let found =
        prefix.is_valid() && string.common_encoding(prefix).map(|_| string.bytes().starts_with(&prefix.bytes()))?;
    keep(string, if found { prefix.len() } else { 0 }..string.len(), IN_PLACE)
}

fn len_without_suffix(string: RString, suffix: RString) -> Result<usize> {
    string.common_encoding(suffix)?;
    let found = suffix.is_valid() && string.view().text().ends_with(&suffix.bytes());
    Ok(string.len() - if found { suffix.len() } else { 0 })
}

fn delete_suffix<const IN_PLACE: bool>(this: Value, suffix: Value) -> Result {
    let string = receiver(this, IN_PLACE)?;
    keep(string, 0..len_without_suffix(string, suffix.to_str()?)?, IN_PLACE)
}
