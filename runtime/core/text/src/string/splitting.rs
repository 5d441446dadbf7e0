//! `split`.

use super::Characters;
use crate::algorithms::lines::{split_at, split_at_spaces};
use crate::regexp::{Pattern, Regexp};
use std::ops::Range;
use tu2rs_object::{
    Class, NIL, RString, Result, Symbol, Value, alias_global, block, classes, constant_path, define_global, global,
    hook_global, ok, range_error, sym, type_error, warn,
};

pub(super) fn define(class: Class) {
    class.defn("split", 0..=2, split);
    define_global("$;", NIL);
    hook_global("$;", None, Some(check_field_separator));
    alias_global("$-F", "$;");
}

fn warn_deprecated(message: &str) -> Result<()> {
    if constant_path("Warning")?.send("[]", sym("deprecated"))?.is_truthy() { warn(message) } else { Ok(()) }
}

fn check_field_separator(name: Symbol, value: Value) -> Result {
    if value.is_nil() {
        return Ok(value);
    }
    let separator = if value.is_a(classes::regexp()) { Some(value) } else { value.try_to_str()?.map(Value::from) };
    let separator = separator.ok_or_else(|| type_error(format!("value of {name} must be String or Regexp")))?;
    warn_deprecated("`$;' is deprecated").and(Ok(separator))
}

fn split_at_matches(string: RString, regexp: &Regexp, limit: usize) -> Result<Vec<Range<usize>>> {
    let matcher = regexp.matcher(string)?;
    let (bytes, mut fields) = (string.bytes(), Vec::new());
    let (mut start, mut from, mut count) = (0, 0, 1);
    while count < limit
        && let Some(groups) = matcher.search(&bytes, from, false)?
    {
        let whole = groups[0].clone().unwrap_or(from..from);
        // An empty match cannot end an empty field.
        if whole.is_empty() && whole.start == start {
            from = matcher.text(&bytes).next_offset(from);
            continue;
        }
        fields.push(start..whole.start.max(start));
        fields.extend(groups[1..].iter().flatten().cloned());
        (start, from, count) = (whole.end, whole.end, count + 1);
    }
    fields.push(start..bytes.len());
    Ok(fields)
}

fn fields(string: RString, pattern: Option<Pattern>, limit: usize) -> Result<Vec<Range<usize>>> {
    string.check_valid()?;
    match pattern {
        Some(Pattern::Regexp(regexp)) => split_at_matches(string, &*Regexp::of(regexp)?, limit),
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
        _ if string.is_empty() => Vec::new(),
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
