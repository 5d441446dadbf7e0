//! Taking a value apart for pattern matching.

use crate::{Error, RArray, RHash, Result, Value, classes, type_error};

/// The elements that an array or find pattern matches against, if the value has any.
pub fn deconstruct(value: Value) -> Result<Option<RArray>> {
    if !value.responds_to("deconstruct")? {
        return Ok(None);
    }
    value.call("deconstruct", ())?.as_array().map(Some).ok_or_else(|| type_error("deconstruct must return Array"))
}

/// The pairs that a hash pattern matches against. `keys` is an Array of those it names, or nil.
pub fn deconstruct_keys(value: Value, keys: Value) -> Result<Option<RHash>> {
    if !value.responds_to("deconstruct_keys")? {
        return Ok(None);
    }
    value
        .call("deconstruct_keys", keys)?
        .as_hash()
        .map(Some)
        .ok_or_else(|| type_error("deconstruct_keys must return Hash"))
}

/// What `case ... in` without `else` raises when nothing matches.
pub fn no_matching_pattern(value: Value) -> Error {
    value.inspect().map_or_else(|error| error, |text| Error::new(classes::no_matching_pattern_error(), text))
}

/// Why a value did not match. Ruby says so when there was only one pattern.
#[derive(Clone, Copy)]
pub enum Mismatch {
    NotEqual { pattern: Value, value: Value },
    NoMethod(Value, &'static str),
    Length { array: RArray, expected: usize, or_more: bool },
    NotFound(RArray),
    MissingKey { hash: Value, key: Value },
    NotEmpty(Value),
    ExtraKeys(Value),
    Guard,
}

impl Mismatch {
    pub fn error(self, subject: Value) -> Result<Error> {
        let reason = match self {
            Mismatch::NotEqual { pattern, value } => {
                format!("{} === {} does not return true", pattern.inspect()?, value.inspect()?)
            }
            Mismatch::NoMethod(value, name) => format!("{} does not respond to #{name}", value.inspect()?),
            Mismatch::Length { array, expected, or_more } => {
                let more = if or_more { "+" } else { "" };
                format!(
                    "{} length mismatch (given {}, expected {expected}{more})",
                    array.value().inspect()?,
                    array.len()
                )
            }
            Mismatch::NotFound(array) => format!("{} does not match to find pattern", array.value().inspect()?),
            Mismatch::MissingKey { hash, key } => {
                let message = format!("{}: key not found: {}", subject.inspect()?, key.inspect()?);
                return Ok(Error::of("NoMatchingPatternKeyError", message).with("key", key).with("matchee", hash));
            }
            Mismatch::NotEmpty(hash) => format!("{} is not empty", hash.inspect()?),
            Mismatch::ExtraKeys(rest) => format!("rest of {} is not empty", rest.inspect()?),
            Mismatch::Guard => "guard clause does not return true".to_owned(),
        };
        Ok(Error::new(classes::no_matching_pattern_error(), format!("{}: {reason}", subject.inspect()?)))
    }
}
