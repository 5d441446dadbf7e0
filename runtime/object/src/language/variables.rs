//! Shared locals, class variables, match variables and multiple assignment.

use crate::heap::{self, Body};
use crate::{Class, IntoValue, NIL, RArray, Result, Symbol, Value, classes, last_match, runtime_error, stack};
use std::cell::Cell;

/// A local variable that a block assigns or outlives.
#[derive(Clone, Copy)]
pub struct Var(&'static Cell<Value>);

impl Var {
    #[inline]
    pub fn new(value: impl Into<Value>) -> Self {
        Self::holding(value.into())
    }

    fn holding(value: Value) -> Self {
        match heap::allocate(classes::hidden(), Body::Variable(Cell::new(value))).body() {
            // A pointer into an object keeps it alive.
            Some(Body::Variable(cell)) => Self(cell),
            _ => unreachable!("it was just made"),
        }
    }

    #[inline(always)]
    pub fn get(self) -> Value {
        self.0.get()
    }

    /// Returns the value, as an assignment does.
    #[inline]
    pub fn set(self, value: impl IntoValue) -> Value {
        let value = value.into_value();
        self.0.set(value);
        value
    }
}

pub(super) fn class_variable_scope() -> Result<Class> {
    let mut bodies = std::iter::successors(stack::current().site().nesting, |body| body.outer);
    match bodies.find(|body| !body.class.is_singleton() && !body.only_for_constants) {
        Some(body) => Ok(body.class),
        None if crate::dialect().class_variables_are_strict => {
            Err(runtime_error("class variable access from toplevel"))
        }
        None => Ok(classes::object()),
    }
}

/// `@@name`
pub fn class_variable(name: &'static str) -> Result {
    class_variable_scope()?.get_class_variable(Symbol::literal(name))
}

/// `@@name = value`
pub fn set_class_variable(name: &'static str, value: impl Into<Value>) -> Result {
    let value = value.into();
    class_variable_scope()?.set_class_variable(Symbol::literal(name), value).map(|()| value)
}

/// `$1` and up; 0 is `$&`.
pub fn match_group(number: u32) -> Result {
    last_match().non_nil().map_or(Ok(NIL), |found| found.send("[]", number))
}

/// The local that `/(?<name>.)/ =~ text` assigns.
pub fn named_group(name: &'static str) -> Result {
    last_match().non_nil().map_or(Ok(NIL), |found| found.send("[]", crate::sym(name)))
}

/// `$&`, `` $` ``, `$'` or `$+`, by the character after the `$`.
pub fn match_part(part: char) -> Result {
    let Some(found) = last_match().non_nil() else { return Ok(NIL) };
    match part {
        '`' => found.send("pre_match", ()),
        '\'' => found.send("post_match", ()),
        '+' => Ok(found.send("captures", ())?.to_ary()?.iter().filter(|group| !group.is_nil()).last().into()),
        _ => found.send("[]", 0),
    }
}

/// The elements that `*value` spreads. It may be the value itself, so copy it before changing it.
pub fn splat(value: Value) -> Result<RArray> {
    if let Some(array) = value.as_array() {
        return Ok(array);
    }
    if crate::dialect().splats_through_to_ary && !crate::overlay::runs_later_file() {
        let alone = || value.is_nil().then(|| RArray::from_slice(&[value]));
        if let Some(array) = value.try_to_ary()?.or_else(alone) {
            return Ok(array);
        }
    }
    let converted = value.try_convert("Array", "to_a", |result| result.as_array().is_some())?;
    Ok(converted.and_then(Value::as_array).unwrap_or_else(|| RArray::from_slice(&[value])))
}

/// `a, b = value`
#[inline]
pub fn destructure<const N: usize>(value: Value) -> Result<[Value; N]> {
    let mut targets = [NIL; N];
    destructure_into(value, &mut targets, None).map(|()| targets)
}

/// `a, *rest, b = value`, where `rest` is the target at index `rest_at`.
#[inline]
pub fn destructure_with_rest<const N: usize>(value: Value, rest_at: usize) -> Result<[Value; N]> {
    let mut targets = [NIL; N];
    destructure_into(value, &mut targets, Some(rest_at)).map(|()| targets)
}

/// The general form of the two above.
pub fn destructure_into(value: Value, targets: &mut [Value], rest_at: Option<usize>) -> Result<()> {
    let (borrowed, alone) = (value.try_to_ary()?.map(RArray::items), [value]);
    let mut items: &[Value] = borrowed.as_deref().unwrap_or(&alone);
    let spare = (items.len() + 1).saturating_sub(targets.len());
    for (index, target) in targets.iter_mut().enumerate() {
        *target = match rest_at {
            Some(rest) if rest == index => RArray::from_slice(items.split_off(..spare).unwrap_or_default()).value(),
            _ => items.split_off_first().copied().unwrap_or(NIL),
        };
    }
    Ok(())
}

/// `@name`, which older Rubies warn about if it was never set.
#[inline]
pub fn instance_variable(this: Value, name: &'static str) -> Result {
    let value = this.ivar(name);
    if value.is_nil() && crate::dialect().warns_of_unset_variables { warn_if_unset(this, name) } else { Ok(value) }
}

fn warn_if_unset(this: Value, name: &'static str) -> Result {
    if this.find_ivar(name).is_none() && !crate::overlay::runs_later_file() {
        crate::warn_verbose(&format!("instance variable {name} not initialized"))?;
    }
    Ok(NIL)
}
