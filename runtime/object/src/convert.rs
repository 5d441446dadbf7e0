//! Rust values as Ruby values.

use crate::{Class, Error, FALSE, NIL, Proc, RArray, RHash, RString, Range, Result, Symbol, TRUE, Value};
use num_bigint::BigInt;

/// `Into<Value>` for the hottest calls. Converted code is built unoptimised, where every `into` is a
/// real call and this is none.
pub trait IntoValue {
    fn into_value(self) -> Value;
}

impl IntoValue for Value {
    #[inline(always)]
    fn into_value(self) -> Self {
        self
    }
}

impl<T: Into<Value>> IntoValue for Option<T> {
    #[inline]
    fn into_value(self) -> Value {
        self.into()
    }
}

macro_rules! into_value {
    ($($type:ty => |$it:ident| $value:expr,)*) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from(it: $type) -> Self {
                it.into_value()
            }
        }

        impl IntoValue for $type {
            #[inline(always)]
            fn into_value(self) -> Value {
                let $it = self;
                $value
            }
        }
    )*};
}

into_value! {
    bool => |it| if it { TRUE } else { FALSE },
    u8 => |it| Value::integer(it.into()),
    u16 => |it| Value::integer(it.into()),
    i32 => |it| Value::from_bits((it as usize) << 1 | 1),
    u32 => |it| Value::integer(it.into()),
    isize => |it| Value::integer(it as i64),
    usize => |it| Value::from(it as u64),
    u64 => |it| i64::try_from(it).map_or_else(|_| Value::wide_integer(it.into()), Value::integer),
    i128 => |it| i64::try_from(it).map_or_else(|_| Value::wide_integer(it), Value::integer),
    BigInt => |it| Value::big_integer(it),
    &str => |it| string(it),
    String => |it| RString::new(it).value(),
    &String => |it| Value::from(it.as_str()),
    Vec<Value> => |it| RArray::new(it).value(),
    Symbol => |it| it.value(),
    RString => |it| it.value(),
    RArray => |it| it.value(),
    RHash => |it| it.value(),
    Range => |it| it.value(),
    Class => |it| it.value(),
    Proc => |it| it.value(),
    std::cmp::Ordering => |it| Value::integer(it as i64),
}

/// `From` is for the runtime, which inlines it. Converted code would get an unoptimised copy, so it makes a call.
macro_rules! numbers {
    ($($type:ty => $make:ident,)*) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from(number: $type) -> Self {
                Value::$make(number)
            }
        }

        impl IntoValue for $type {
            #[inline(never)]
            fn into_value(self) -> Value {
                Value::$make(self)
            }
        }
    )*};
}

numbers! {
    i64 => integer,
    f64 => float,
}

fn string(text: &str) -> Value {
    RString::new(text).value()
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(option: Option<T>) -> Self {
        option.map_or(NIL, Into::into)
    }
}

/// `Ok(value.into())`, the usual end of a built-in method.
#[inline(always)]
pub fn ok(value: impl Into<Value>) -> Result<Value, Error> {
    Ok(value.into())
}
