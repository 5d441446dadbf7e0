//! The traits that carry values between Ruby and Rust.

mod collections;
mod scalars;

pub use collections::Pairs;
pub use scalars::{Bytes, Symbol, variant};

use crate::BuiltIn;
use crate::data::{Data, Raised, Shape};
use crate::error::Error;
use crate::kind::Kind;
use crate::origins::Origins;
use std::ops::ControlFlow;
use tu2rs_object::{NIL, Result, Value};

#[diagnostic::on_unimplemented(
    message = "a Ruby value cannot become a `{Self}`",
    note = "bind a type of your own with `fields!`, `opaque!` or `symbols!`; an opaque one must be `Clone`"
)]
pub trait FromRuby<M>: Sized {
    /// Whether it can stand for an optional parameter that the caller left out.
    const IS_OPTIONAL: bool = false;

    fn read_kind() -> Kind;

    fn from_ruby(value: Value, origins: &Origins) -> Result<Self>;

    /// What a closure returns if its block jumps out. Without one, the Rust function is unwound.
    fn on_jump() -> Option<Self> {
        None
    }

    fn from_block_result(value: Value, origins: &Origins) -> Result<Self> {
        Self::from_ruby(value, origins)
    }
}

#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot become a Ruby value",
    note = "bind a type of your own with `fields!`, `opaque!` or `symbols!`, and an error with `raises!`"
)]
pub trait ToRuby<M> {
    const IS_STUB: bool = false;

    fn kind() -> Kind;

    fn describe(&self) -> Data;

    /// Differs from `describe` where an opaque value has to move.
    fn into_data(self) -> Data
    where
        Self: Sized,
    {
        self.describe()
    }
}

#[diagnostic::on_unimplemented(message = "`{Self}` has no Ruby exception class", note = "choose one with `raises!`")]
pub trait Raises<M> {
    fn error_kind() -> Kind;

    fn error(&self) -> Error;
}

impl Raises<BuiltIn> for Error {
    fn error_kind() -> Kind {
        Kind::plain("Error")
    }

    fn error(&self) -> Error {
        self.clone()
    }
}

impl<T: ToRuby<M>, E: Raises<N>, M, N> ToRuby<(M, N)> for Result<T, E> {
    fn kind() -> Kind {
        Kind::new("Result", vec![T::kind(), E::error_kind()])
    }

    fn describe(&self) -> Data {
        self.as_ref().map_or_else(|error| Data(Shape::Raise(Raised(error.error()))), T::describe)
    }

    fn into_data(self) -> Data {
        self.map_or_else(|error| Data(Shape::Raise(Raised(error.error()))), T::into_data)
    }
}

impl<T: FromRuby<M>, M> FromRuby<M> for Option<T> {
    const IS_OPTIONAL: bool = true;

    fn read_kind() -> Kind {
        Kind::new("Option", vec![T::read_kind()])
    }

    fn from_ruby(value: Value, origins: &Origins) -> Result<Self> {
        value.non_nil().map(|value| T::from_ruby(value, origins)).transpose()
    }
}

impl<T: ToRuby<M>, M> ToRuby<M> for Option<T> {
    fn kind() -> Kind {
        Kind::new("Option", vec![T::kind()])
    }

    fn describe(&self) -> Data {
        self.as_ref().map_or(Data(Shape::Value(NIL)), T::describe)
    }

    fn into_data(self) -> Data {
        self.map_or(Data(Shape::Value(NIL)), T::into_data)
    }
}

impl FromRuby<BuiltIn> for ControlFlow<()> {
    fn read_kind() -> Kind {
        Kind::plain("ControlFlow")
    }

    fn from_ruby(_: Value, _: &Origins) -> Result<Self> {
        Ok(Self::Continue(()))
    }

    fn on_jump() -> Option<Self> {
        Some(Self::Break(()))
    }
}

impl<T: FromRuby<M>, M> FromRuby<M> for Box<T> {
    fn read_kind() -> Kind {
        Kind::new("Box", vec![T::read_kind()])
    }

    fn from_ruby(value: Value, origins: &Origins) -> Result<Self> {
        T::from_ruby(value, origins).map(Box::new)
    }
}

impl<T: ToRuby<M>, M> ToRuby<M> for Box<T> {
    fn kind() -> Kind {
        Kind::new("Box", vec![T::kind()])
    }

    fn describe(&self) -> Data {
        T::describe(self)
    }

    fn into_data(self) -> Data {
        T::into_data(*self)
    }
}

impl<T: ToRuby<M> + ?Sized, M> ToRuby<M> for &T {
    fn kind() -> Kind {
        Kind::new("&", vec![T::kind()])
    }

    fn describe(&self) -> Data {
        Data(Shape::Borrowed(std::ptr::from_ref(*self).addr(), Box::new(T::describe(self))))
    }
}

impl<T: ToRuby<M> + ?Sized, M> ToRuby<M> for &mut T {
    fn kind() -> Kind {
        Kind::new("&mut", vec![T::kind()])
    }

    fn describe(&self) -> Data {
        <&T as ToRuby<M>>::describe(&&**self)
    }
}

/// A keyword among the arguments of a call to Ruby: `Keyword("express", true)` is `express: true`.
#[derive(Clone, Debug)]
pub struct Keyword<T>(pub &'static str, pub T);

impl<T: ToRuby<M>, M> ToRuby<M> for Keyword<T> {
    fn kind() -> Kind {
        Kind::plain("Keyword")
    }

    fn describe(&self) -> Data {
        Data(Shape::Keyword(self.0, Box::new(self.1.describe())))
    }

    fn into_data(self) -> Data {
        Data(Shape::Keyword(self.0, Box::new(self.1.into_data())))
    }
}
