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
