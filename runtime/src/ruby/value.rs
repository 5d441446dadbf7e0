//! A Ruby object, as converted code sees it.
//!
//! It wraps the runtime's own value, so that each of its methods can note where it was called from
//! while the runtime's calls note nothing.

use tu2rs_object::{self as object, Error, IntoValue};

pub(super) type Raw = object::Value;

/// Any Ruby object. It is one word, and a copy is the same object.
///
/// Where a method takes `impl IntoValue`, a Rust integer, float, `bool`, `&str`, `String` or `Option` will do.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct Value(pub(super) Raw);

/// A value, or else an exception or a jump such as `break` on its way out.
pub type Result<T = Value, E = Error> = std::result::Result<T, E>;

/// `nil`
pub const NIL: Value = Value(object::NIL);
/// `true`
pub const TRUE: Value = Value(object::TRUE);
/// `false`
pub const FALSE: Value = Value(object::FALSE);

#[inline(never)]
pub(super) fn lift(result: Result<Raw>) -> Result {
    result.map(Value)
}

#[inline]
pub(super) fn lower(result: Result) -> Result<Raw> {
    result.map(|value| value.0)
}

impl Value {
    /// Whether it is neither nil nor false.
    #[inline(always)]
    pub fn is_truthy(self) -> bool {
        self.0.is_truthy()
    }

    /// Whether it is nil or false.
    #[inline(always)]
    pub fn is_falsy(self) -> bool {
        self.0.is_falsy()
    }

    /// Whether it is nil itself, as `&.` asks. The method `nil?` is not called.
    #[inline(always)]
    pub fn is_nil(self) -> bool {
        self.0.is_nil()
    }

    /// False for an optional parameter that the caller left out.
    #[inline(always)]
    pub fn is_given(self) -> bool {
        self.0.is_given()
    }

    /// An optional parameter, or its default.
    pub fn given_or(self, default: impl IntoValue) -> Self {
        if self.is_given() { self } else { Self(default.into_value()) }
    }

    /// Its text, if it is a String.
    pub fn as_string(self) -> Option<String> {
        self.0.as_string().map(|string| string.text())
    }

    /// Its number, if it is an Integer that fits.
    pub fn as_i64(self) -> Option<i64> {
        self.0.as_integer().and_then(|integer| integer.try_into().ok())
    }
}

/// What `inspect` gives.
impl std::fmt::Debug for Value {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

impl IntoValue for Value {
    #[inline(always)]
    fn into_value(self) -> Raw {
        self.0
    }
}

#[doc(hidden)]
impl From<Value> for Raw {
    #[inline(always)]
    fn from(value: Value) -> Self {
        value.0
    }
}

#[doc(hidden)]
impl From<Raw> for Value {
    fn from(value: Raw) -> Self {
        Self(value)
    }
}
