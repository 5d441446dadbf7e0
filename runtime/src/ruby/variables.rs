//! Constants, and variables of every kind.

use std::panic::Location;

use tu2rs_object::{self as object, IntoValue, caller, language, note_place};

use super::origins::here;
use super::value::{Raw, lift};
use super::{NIL, Result, RubySelf, Value};
use crate::prelude;

/// A local that a block assigns, or that changes after a block has captured it.
#[derive(Clone, Copy)]
pub struct Var(language::Var);

impl Var {
    #[inline(never)]
    pub fn new(value: Value) -> Self {
        Self(language::Var::new(value.0))
    }

    #[inline(never)]
    pub fn get(self) -> Value {
        Value(self.0.get())
    }

    /// Gives the value, as an assignment does.
    #[inline(never)]
    pub fn set(self, value: Value) -> Value {
        Value(self.0.set(value.0))
    }
}

/// Shows locals, innermost first, to `eval` and `binding`.
pub fn expose(locals: &[(&'static str, Var)]) {
    prelude::expose(&locals.iter().map(|&(name, local)| (name, local.0)).collect::<Vec<_>>());
}

impl RubySelf {
    /// `@name`, given with its `@`.
    #[inline(never)]
    pub fn ivar(self, name: &'static str) -> Value {
        Value(caller::this().ivar(name))
    }

    /// `@name`, in a suite that looks at the warnings of a Ruby before 3.0.
    #[track_caller]
    #[inline(never)]
    pub fn ivar_or_warn(self, name: &'static str) -> Result {
        here();
        lift(language::instance_variable(caller::this(), name))
    }

    /// `@name = value`
    #[track_caller]
    #[inline(always)]
    pub fn set_ivar(self, name: &'static str, value: impl IntoValue) -> Result {
        set_ivar(name, value.into_value())
    }

    /// `defined?(@name)`
    #[inline(never)]
    pub fn has_ivar(self, name: &'static str) -> bool {
        caller::this().find_ivar(name).is_some()
    }
}

#[track_caller]
#[inline(never)]
fn set_ivar(name: &'static str, value: Raw) -> Result {
    note_place(Location::caller());
    caller::this().set_ivar(name, value).map(Value)
}

/// `Name`, `Outer::Name` or `::Name`, looked up as Ruby would where the call stands.
#[track_caller]
#[inline(never)]
pub fn constant(path: &'static str) -> Result {
    note_place(Location::caller());
    language::constant_at(path).map(Value)
}

/// `defined?(Outer::Name)`
#[track_caller]
#[inline(never)]
pub fn has_constant(path: &'static str) -> Result<bool> {
    here();
    is_defined(path)
}

fn is_defined(path: &'static str) -> Result<bool> {
    Ok(match language::split_path(path) {
        None => language::is_constant_defined(path),
        Some(("", name)) => language::top_level().is_constant_defined(name),
        Some((scope, name)) => is_defined(scope)? && language::constant_at(scope)?.is_constant_defined(name),
    })
}

/// `NAME = value`
#[track_caller]
pub fn set_constant(name: &'static str, value: impl IntoValue) -> Result {
    here();
    lift(language::set_constant(name, value.into_value()))
}

/// `Object`, as the scope of `::Name`.
#[inline(never)]
pub fn top_level() -> Value {
    Value(language::top_level())
}

impl Value {
    /// `self::NAME`
    #[track_caller]
    #[inline(never)]
    pub fn constant(self, name: &'static str) -> Result {
        here();
        self.0.constant(name).map(Self)
    }

    /// `self::NAME = value`
    #[track_caller]
    pub fn set_constant(self, name: &'static str, value: impl IntoValue) -> Result {
        here();
        lift(self.0.set_constant(name, value.into_value()))
    }

    /// `defined?(self::NAME)`
    #[inline(never)]
    pub fn has_constant(self, name: &'static str) -> bool {
        self.0.is_constant_defined(name)
    }
}

/// `@@name`
#[track_caller]
#[inline(never)]
pub fn class_variable(name: &'static str) -> Result {
    here();
    language::class_variable(name).map(Value)
}

/// `@@name = value`
#[track_caller]
pub fn set_class_variable(name: &'static str, value: impl IntoValue) -> Result {
    here();
    lift(language::set_class_variable(name, value.into_value()))
}

/// `defined?(@@name)`
#[inline(never)]
pub fn has_class_variable(name: &'static str) -> bool {
    language::is_class_variable_defined(name)
}

/// `$name`
#[track_caller]
#[inline(never)]
pub fn global(name: &'static str) -> Result {
    here();
    object::read_global(name).map(Value)
}

/// `$name = value`
#[track_caller]
pub fn set_global(name: &'static str, value: impl IntoValue) -> Result {
    here();
    lift(object::set_global(name, value.into_value()))
}

/// `defined?($name)`
#[inline(never)]
pub fn has_global(name: &'static str) -> bool {
    object::is_global_defined(name)
}

/// `alias $new $old`
#[inline(never)]
pub fn alias_global(new: &'static str, old: &'static str) -> Value {
    object::alias_global(new, old);
    NIL
}

/// The value of `defined?`.
#[inline(never)]
pub fn defined_as(description: &'static str, is_defined: bool) -> Value {
    Value(prelude::defined_as(description, is_defined))
}

/// `$1` and up
#[track_caller]
#[inline(never)]
pub fn match_group(number: u32) -> Result {
    here();
    language::match_group(number).map(Value)
}

/// `$&`, `` $` ``, `$'` or `$+`, by the character after the `$`.
#[track_caller]
#[inline(never)]
pub fn match_part(part: char) -> Result {
    here();
    language::match_part(part).map(Value)
}

/// The local that `/(?<name>.)/ =~ text` assigns.
#[track_caller]
#[inline(never)]
pub fn named_group(name: &'static str) -> Result {
    here();
    language::named_group(name).map(Value)
}

/// `a, b = value`
#[track_caller]
pub fn destructure<const N: usize>(value: Value) -> Result<[Value; N]> {
    let mut targets = [NIL; N];
    spread(value, &mut targets, None)?;
    Ok(targets)
}

/// `a, *rest, b = value`, where `rest` is the target at index `rest_at`.
#[track_caller]
pub fn destructure_with_rest<const N: usize>(value: Value, rest_at: usize) -> Result<[Value; N]> {
    let mut targets = [NIL; N];
    spread(value, &mut targets, Some(rest_at))?;
    Ok(targets)
}

#[track_caller]
#[inline(never)]
fn spread(value: Value, targets: &mut [Value], rest_at: Option<usize>) -> Result<()> {
    here();
    let (mut few, mut many) = ([object::NIL; 8], Vec::new());
    let parts = few.get_mut(..targets.len()).unwrap_or_else(|| {
        many.resize(targets.len(), object::NIL);
        &mut many
    });
    language::destructure_into(value.0, parts, rest_at)?;
    targets.iter_mut().zip(parts).for_each(|(target, part)| *target = Value(*part));
    Ok(())
}
