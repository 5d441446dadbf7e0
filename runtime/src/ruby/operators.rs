//! Ruby's operators. Those that Rust lets a type define are written as in Ruby, and give a `Result`.
#![allow(clippy::should_implement_trait, reason = "the traits' methods cannot raise")]

use std::ops;
use std::panic::Location;

use tu2rs_object::{Args, IntoValue, check_stack, note_place};

use super::origins::here;
use super::value::{Raw, lift};
use super::{Result, Value};
use crate::prelude::{self, Expression};

macro_rules! arithmetic {
    ($($trait:ident $method:ident $raw:ident $(as $small:tt)?;)*) => {$(
        impl<T: IntoValue> ops::$trait<T> for Value {
            type Output = Result;

            #[track_caller]
            #[inline(always)]
            fn $method(self, other: T) -> Result {
                $method(self.0, other.into_value())
            }
        }

        #[track_caller]
        #[inline(never)]
        fn $method(left: Raw, right: Raw) -> Result {
            note_place(Location::caller());
            $(if let Some((a, b)) = left.small_operands(right) {
                return Ok(Value(Raw::integer(a $small b)));
            })?
            left.$raw(right).map(Value)
        }
    )*};
}

arithmetic! {
    Add add plus as +;
    Sub sub minus as -;
    Mul mul times;
    Div div divided_by;
    Rem rem modulo;
    Shl shl append;
    Shr shr shift_right;
    BitAnd bitand bit_and;
    BitOr bitor bit_or;
    BitXor bitxor bit_xor;
}

macro_rules! comparisons {
    ($($method:ident $operator:tt $raw:ident;)*) => {
        impl Value {$(
            #[doc = concat!("`self ", stringify!($operator), " other`")]
            #[track_caller]
            #[inline(always)]
            pub fn $method(self, other: impl IntoValue) -> Result {
                $method(self.0, other.into_value())
            }
        )*}
        $(
            /// Interrupts get in here, so that a loop which compares needs no `allow_interrupts`.
            #[track_caller]
            #[inline(never)]
            fn $method(left: Raw, right: Raw) -> Result {
                note_place(Location::caller());
                check_stack()?;
                if let Some((a, b)) = left.small_operands(right) {
                    return Ok(Value(Raw::from(a $operator b)));
                }
                left.$raw(right).map(Value)
            }
        )*
    };
}

comparisons! {
    lt < less_than;
    le <= at_most;
    gt > greater_than;
    ge >= at_least;
    eq == equals;
    ne != differs_from;
}

impl Value {
    /// `self[index]`
    #[track_caller]
    #[inline(always)]
    pub fn get(self, index: impl IntoValue) -> Result {
        get(self.0, index.into_value())
    }

    /// `self[index] = value`, which gives `value`.
    #[track_caller]
    #[inline(always)]
    pub fn set(self, index: impl IntoValue, value: impl IntoValue) -> Result {
        set(self.0, index.into_value(), value.into_value())
    }

    /// `self[a, b] = value`, which gives `value`.
    #[track_caller]
    pub fn set_at(self, indexes: impl Args, value: impl IntoValue) -> Result {
        self.set_with(indexes, super::NIL, value)
    }

    /// `self[a, &block] = value`, which gives `value`.
    #[track_caller]
    pub fn set_with(self, indexes: impl Args, block: Self, value: impl IntoValue) -> Result {
        here();
        lift(self.0.set_with(indexes, block.0, value.into_value()))
    }

    /// `!self`
    #[track_caller]
    #[inline(never)]
    pub fn negated(self) -> Result {
        note_place(Location::caller());
        self.0.negated().map(Self)
    }

    /// `!self`, as a condition.
    #[track_caller]
    #[inline(never)]
    pub fn not(self) -> Result<bool> {
        note_place(Location::caller());
        Ok(self.0.negated()?.is_truthy())
    }

    /// `when pattern`, of the subject of a `case`.
    #[track_caller]
    pub fn when(self, pattern: impl IntoValue) -> Result<bool> {
        here();
        pattern.into_value().matches(self.0)
    }

    /// `when *patterns`
    #[track_caller]
    #[inline(never)]
    pub fn when_any(self, patterns: impl IntoValue) -> Result<bool> {
        here();
        self.0.when_any(patterns.into_value())
    }
}

#[track_caller]
#[inline(never)]
fn get(receiver: Raw, index: Raw) -> Result {
    note_place(Location::caller());
    receiver.plain_element(index).map_or_else(|| receiver.get(index), Ok).map(Value)
}

#[track_caller]
#[inline(never)]
fn set(receiver: Raw, index: Raw, value: Raw) -> Result {
    note_place(Location::caller());
    receiver.set(index, value).map(Value)
}

/// `when *list`, in a `case` without a subject.
#[track_caller]
#[inline(never)]
pub fn any_truthy(list: Value) -> Result<bool> {
    here();
    prelude::any_truthy(list.0)
}
