//! The parts of Ruby's syntax that read best as methods of a value.

use tu2rs_object::language::{add_double_splat, add_pairs, constant, frozen, splat};
use tu2rs_object::{ArgList, Args, CallStyle, NIL, RString, Result, Value, check_stack, line};

pub trait Expression: Sized {
    /// Moves to another line in the middle of an expression.
    fn at(self, line: u32) -> Value;

    /// `!self`, as a condition.
    fn not(self) -> Result<bool>;

    /// An optional argument, or its default.
    fn given_or(self, default: impl Into<Value>) -> Value;

    /// `when pattern`, of the subject of a `case`.
    fn when(self, pattern: impl Into<Value>) -> Result<bool>;

    /// `when *patterns`.
    fn when_any(self, patterns: impl Into<Value>) -> Result<bool>;

    /// `receiver.name = value`, which gives `value`.
    fn assign(self, writer: &'static str, value: impl Into<Value>) -> Result;

    /// `self.name = value`, where the writer may be private.
    fn assign_own(self, writer: &'static str, value: impl Into<Value>) -> Result;

    /// `receiver[a, b] = value`, which gives `value`.
    fn set_at(self, indexes: impl Args, value: impl Into<Value>) -> Result {
        self.set_with(indexes, NIL, value)
    }

    /// `receiver[a, &block] = value`.
    fn set_with(self, indexes: impl Args, block: Value, value: impl Into<Value>) -> Result;

    /// The String that `#{}` shows for it.
    fn shown(self) -> Result;

    /// The Symbol of a String.
    fn intern(self) -> Result;

    /// Adds keys and values to a hash literal.
    fn with_pairs(self, pairs: &[[Value; 2]]) -> Result;

    /// Adds `**other` to a hash literal.
    fn with_all_of(self, other: Value) -> Result;

    /// `defined?(@name)`.
    fn has_ivar(self, name: &'static str) -> bool;

    /// `defined?(receiver.name)`.
    fn can_call(self, name: &'static str) -> Result<bool>;

    /// `defined?(name)`.
    fn can_send(self, name: &'static str) -> Result<bool>;
}

impl Expression for Value {
    fn at(self, number: u32) -> Value {
        line(number);
        self
    }

    fn not(self) -> Result<bool> {
        Ok(self.negated()?.is_truthy())
    }

    fn given_or(self, default: impl Into<Value>) -> Value {
        if self.is_given() { self } else { default.into() }
    }

    fn when(self, pattern: impl Into<Value>) -> Result<bool> {
        pattern.into().matches(self)
    }

    fn when_any(self, patterns: impl Into<Value>) -> Result<bool> {
        any_of(patterns.into(), &mut |pattern| pattern.matches(self))
    }

    fn assign(self, writer: &'static str, value: impl Into<Value>) -> Result {
        write_attribute(self, writer, value.into(), false)
    }

    fn assign_own(self, writer: &'static str, value: impl Into<Value>) -> Result {
        write_attribute(self, writer, value.into(), true)
    }

    fn set_with(self, indexes: impl Args, block: Value, value: impl Into<Value>) -> Result {
        write_element(self, indexes.into_list().0.as_ref(), block, value.into())
    }

    fn shown(self) -> Result {
        self.to_s().map(RString::value)
    }

    fn intern(self) -> Result {
        self.send("to_sym", ())
    }

    fn with_pairs(self, pairs: &[[Value; 2]]) -> Result {
        add_pairs(self, pairs.as_flattened())
    }

    fn with_all_of(self, other: Value) -> Result {
        add_double_splat(self, other)
    }

    fn has_ivar(self, name: &'static str) -> bool {
        self.find_ivar(name).is_some()
    }

    fn can_call(self, name: &'static str) -> Result<bool> {
        self.is_method_defined(name, CallStyle::Explicit)
    }

    fn can_send(self, name: &'static str) -> Result<bool> {
        self.is_method_defined(name, CallStyle::Implicit)
    }
}

fn write_attribute(receiver: Value, writer: &'static str, value: Value, own: bool) -> Result {
    if own { receiver.send(writer, value) } else { receiver.call(writer, value) }.map(|_| value)
}

fn write_element(receiver: Value, indexes: &[Value], block: Value, value: Value) -> Result {
    let own = receiver == tu2rs_object::caller::this();
    let style = if own { CallStyle::Implicit } else { CallStyle::Explicit };
    receiver.dispatch(style, "[]=", ArgList::new(indexes).then(value), block).map(|_| value)
}

/// Whether `test` accepts one of the values that `*list` spreads.
pub(super) fn any_of(list: Value, test: &mut dyn FnMut(Value) -> Result<bool>) -> Result<bool> {
    for value in splat(list)?.iter() {
        if test(value)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `when *list`, in a `case` without a subject.
pub fn any_truthy(list: Value) -> Result<bool> {
    any_of(list, &mut |value| Ok(value.is_truthy()))
}

/// A constant that is on a line of its own.
pub fn constant_at(number: u32, name: &'static str) -> Result {
    line(number);
    constant(name)
}

/// The value of `defined?`.
pub fn defined_as(description: &'static str, is_defined: bool) -> Value {
    if is_defined { frozen(description) } else { NIL }
}

/// `alias $new $old`.
pub fn alias_global(new: &'static str, old: &'static str) -> Value {
    tu2rs_object::alias_global(new, old);
    NIL
}

/// Lets a timeout, a signal or another thread into a loop.
pub fn allow_interrupts() -> Result<()> {
    check_stack()
}
