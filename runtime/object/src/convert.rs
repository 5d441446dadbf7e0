//! Rust values as Ruby values.

use crate::{Class, Error, FALSE, NIL, Proc, RArray, RHash, RString, Range, Result, Symbol, TRUE, Value};
use num_bigint::BigInt;

macro_rules! into_value {
    ($($type:ty => |$it:ident| $value:expr,)*) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from($it: $type) -> Self {
                $value
            }
        }
    )*};
}

into_value! {
    bool => |it| if it { TRUE } else { FALSE },
    u8 => |it| Value::integer(it.into()),
    u16 => |it| Value::integer(it.into()),
    i32 => |it| Value::integer(it.into()),
    u32 => |it| Value::integer(it.into()),
    i64 => |it| Value::integer(it),
    isize => |it| Value::integer(it as i64),
    usize => |it| Value::from(it as u64),
    u64 => |it| i64::try_from(it).map_or_else(|_| Value::wide_integer(it.into()), Value::integer),
    i128 => |it| i64::try_from(it).map_or_else(|_| Value::wide_integer(it), Value::integer),
    BigInt => |it| Value::big_integer(it),
    f64 => |it| Value::float(it),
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

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        RString::new(text).value()
    }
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
