//! `split`.

use super::Characters;
use crate::algorithms::lines::{split_at, split_at_spaces};
use crate::regexp::{Pattern, Regexp};
use std::ops::Range;
use tu2rs_object::*;

pub(super) fn define(class: Class) {
    class.defn("split", 0..=2, split);
    define_global("$;", NIL);
    hook_global("$;", None, Some(check_field_separator));
    alias_global("$-F", "$;");
}

/// `//` and `/ /` are not searched for, and so leave `$~` alone.
const SKIPS_PLAIN_REGEXPS: Era = version::since(Version::V2_7);

fn check_field_separator(name: Symbol, value: Value) -> Result {
    if value.is_nil() {
        return Ok(value);
    }
    let separator = if value.is_a(classes::regexp()) { Some(value) } else { value.try_to_str()?.map(Value::from) };
    let separator = separator.ok_or_else(|| type_error(format!("value of {name} must be String or Regexp")))?;
    warn_deprecated("`$;' is deprecated").and(Ok(separator))
}

fn split_at_matches(string: RString, pattern: Value, limit: usize) -> Result<Vec<Range<usize>>> {
    let regexp = Regexp::of(pattern)?;
    let matcher = regexp.matcher(string)?;
    let mut last_search = 0;
    let (bytes, mut fields) = (string.bytes(), Vec::new());
    let (mut start, mut from, mut count) = (0, 0, 1);
    while count < limit
        && let Some(groups) = matcher.search(&bytes, from, false)?
    {
        let whole = groups[0].clone().unwrap_or(from..from);
        // An empty match cannot end an empty field.
        if whole.is_empty() && whole.start == start {
            from = matcher.next_offset(&bytes, from);
            continue;
        }
        fields.push(start..whole.start.max(start));
        fields.extend(groups[1..].iter().flatten().cloned());
        (last_search, start, from, count) = (from, whole.end, whole.end, count + 1);
    }
    fields.push(start..bytes.len());
    drop(bytes);
    match regexp.source.bytes()[..] {
        [] | [b' '] if dialect().has(SKIPS_PLAIN_REGEXPS) => {}
        _ if count == limit => drop(Pattern::Regexp(pattern).search(string, last_search)?),
        _ => set_last_match(NIL),
    }
    Ok(fields)
}

fn fields(string: RString, pattern: Option<Pattern>, limit: usize) -> Result<Vec<Range<usize>>> {
    string.check_valid()?;
    match pattern {
        Some(Pattern::Regexp(regexp)) => split_at_matches(string, regexp, limit),
        Some(Pattern::Literal(separator)) if *separator.bytes() != *separator.charset().widen(b" ") => {
            separator.check_valid()?;
            string.common_encoding(separator)?;
            Ok(split_at(string.view().text(), &separator.bytes(), limit))
        }
        _ => Ok(split_at_spaces(string.view().text(), limit)),
    }
}

fn split(this: Value, args: &[Value]) -> Result {
    let string = this.to_str()?;
    let limit = args.get(1).map_or(Ok(0), |limit| limit.to_i64())?;
    if i32::try_from(limit).is_err() {
        let size = if limit < 0 { "small" } else { "big" };
        return Err(range_error(format!("integer {limit} too {size} to convert to `int'")));
    }
    let mut separator = args.first().and_then(|separator| separator.non_nil());
    if separator.is_none() {
        separator = global("$;")?.non_nil();
        if separator.is_some() {
            warn_deprecated("$; is set to non-nil value")?;
        }
    }
    let pattern = separator.map(Pattern::of).transpose()?;
    let mut fields = match limit {
        _ if string.is_empty() => {
            if matches!(pattern, Some(Pattern::Regexp(_))) {
                set_last_match(NIL);
            }
            Vec::new()
        }
        1 => std::iter::once(0..string.len()).collect(),
        _ => fields(string, pattern, if limit > 0 { limit as usize } else { usize::MAX })?,
    };
    while limit == 0 && fields.last().is_some_and(Range::is_empty) {
        fields.pop();
    }
    let fields: Vec<Value> = fields.into_iter().map(|field| string.part(field).value()).collect();
    match block() {
        Some(block) => fields.into_iter().try_for_each(|field| block.call(field).map(drop)).and(Ok(this)),
        None => ok(fields),
    }
}
