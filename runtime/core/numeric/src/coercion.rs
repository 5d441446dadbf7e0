//! The `coerce` protocol, by which a number meets an operand of a class it does not know.

use tu2rs_object::version::{Era, V2_5, before};
use tu2rs_object::{Error, NIL, Result, Value, classes, dialect, type_error};

/// A `coerce` that raises a StandardError counts as none.
const HIDES_ERRORS: Era = before(V2_5);

fn ask(left: Value, right: Value) -> Result<Option<Value>> {
    match right.try_send("coerce", left) {
        Err(error) if error.is_a(classes::standard_error()) && dialect().has(HIDES_ERRORS) => Ok(None),
        answer => answer,
    }
}

pub fn cannot_coerce(left: Value, right: Value) -> Error {
    let name = if right.is_immediate() || right.is_float() { right.inspect() } else { Ok(right.class_name()) };
    name.map_or_else(|error| error, |name| type_error(format!("{name} can't be coerced into {}", left.class())))
}

fn as_pair(answer: Value) -> Result<(Value, Value)> {
    let pair = answer.as_array().filter(|pair| pair.len() == 2);
    pair.map(|pair| (pair.at(0), pair.at(1))).ok_or_else(|| type_error("coerce must return [x, y]"))
}

pub fn pair(left: Value, right: Value) -> Result<(Value, Value)> {
    as_pair(ask(left, right)?.ok_or_else(|| cannot_coerce(left, right))?)
}

pub fn binary(left: Value, operator: &'static str, right: Value) -> Result {
    let (left, right) = pair(left, right)?;
    left.send(operator, right)
}

/// Like `binary`, but nil where the operand does not coerce.
pub fn comparison(left: Value, operator: &'static str, right: Value) -> Result {
    let Some(answer) = ask(left, right)?.and_then(Value::non_nil) else { return Ok(NIL) };
    let (left, right) = as_pair(answer)?;
    left.send(operator, right)
}

/// For `<` and its like, which raise where `<=>` gives nil.
pub fn relation(left: Value, operator: &'static str, right: Value) -> Result {
    comparison(left, operator, right)?.non_nil().ok_or_else(|| Error::incomparable(left, right))
}

/// Compares with zero through the number's own operator.
pub fn against_zero(number: Value, operator: &'static str) -> Result<bool> {
    let answer = number.try_send(operator, 0)?.ok_or_else(|| Error::incomparable(number, 0.into()))?;
    Ok(answer.is_truthy())
}

pub fn is_numeric(value: Value) -> bool {
    value.is_a(classes::numeric())
}

/// `None` in place of any exception, for conversions that are only tried.
pub fn rescued<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.exception().is_some() => Ok(None),
        other => other.map(Some),
    }
}
