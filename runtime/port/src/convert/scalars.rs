//! Numbers, booleans, strings and symbols.

use super::{FromRuby, ToRuby};
use crate::BuiltIn;
use crate::data::{Data, Shape};
use crate::kind::Kind;
use crate::origins::Origins;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use tu2rs_object::{
    Encoding, Error, FALSE, NIL, Result, TRUE, Value, argument_error, classes, range_error, type_error,
};

/// A Ruby symbol, by its name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(String);

impl Symbol {
    pub fn new(name: impl Into<String>) -> Self {
        Self(name.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// The bytes of a String in any encoding. To Ruby it is a binary String.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes(pub Vec<u8>);

macro_rules! from_ruby {
    ($($type:ty => |$value:pat_param| $conversion:expr,)*) => {$(
        impl FromRuby<BuiltIn> for $type {
            fn read_kind() -> Kind {
                Kind::plain(stringify!($type))
            }

            fn from_ruby($value: Value, _: &Origins) -> Result<Self> {
                $conversion
            }
        }
    )*};
}

macro_rules! to_ruby {
    ($($type:ty => |$it:pat_param| $shape:expr,)*) => {$(
        impl ToRuby<BuiltIn> for $type {
            fn kind() -> Kind {
                Kind::plain(stringify!($type))
            }

            fn describe(&self) -> Data {
                let $it = self;
                Data($shape)
            }
        }
    )*};
}

macro_rules! integers {
    ($($signed:ident $unsigned:ident)*) => {$(
        from_ruby! {
            $signed => |value| integer(value, stringify!($signed)),
            $unsigned => |value| integer(value, stringify!($unsigned)),
        }
        to_ruby! {
            $signed => |it| Shape::Integer { is_negative: *it < 0, size: it.unsigned_abs() as u128 },
            $unsigned => |it| Shape::Integer { is_negative: false, size: *it as u128 },
        }
    )*};
}

integers!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);

from_ruby! {
    () => |_| Ok(()),
    f32 => |value| Ok(value.to_f64()? as f32),
    f64 => |value| value.to_f64(),
    String => |value| string(value),
    Bytes => |value| Ok(Bytes(value.to_str()?.to_vec())),
    Symbol => |value| Ok(Symbol::new(symbol_name(value)?)),
}

to_ruby! {
    () => |_| Shape::Unit,
    bool => |it| Shape::Value((*it).into()),
    f32 => |it| Shape::Float(f64::from(*it).to_bits()),
    f64 => |it| Shape::Float(it.to_bits()),
    char => |it| Shape::Text(it.to_string()),
    str => |it| Shape::Text(it.to_owned()),
    String => |it| Shape::Text(it.clone()),
    Cow<'_, str> => |it| Shape::Text(it.to_string()),
    Bytes => |it| Shape::Bytes(it.0.clone()),
    Symbol => |it| Data::symbol(&it.0).0,
    Ordering => |it| Shape::Value((*it).into()),
}

impl FromRuby<BuiltIn> for bool {
    fn read_kind() -> Kind {
        Kind::plain("bool")
    }

    fn from_ruby(value: Value, _: &Origins) -> Result<Self> {
        match value {
            TRUE | FALSE | NIL => Ok(value.is_truthy()),
            _ => Err(wrong_type(value, "true or false")),
        }
    }

    fn from_block_result(value: Value, _: &Origins) -> Result<Self> {
        Ok(value.is_truthy())
    }
}

fn wrong_type(value: Value, expected: &str) -> Error {
    type_error(format!("wrong argument type {} (expected {expected})", value.description()))
}

/// Ruby's core methods cut 2.5 to 2, but the Ruby method being replaced would have used all of it.
fn integer<T: TryFrom<i128> + TryFrom<u128>>(value: Value, name: &str) -> Result<T> {
    if value.is_nil() {
        return Err(type_error("no implicit conversion from nil to integer"));
    } else if !value.is_integer() && value.is_a(classes::numeric()) {
        return Err(value.no_conversion("Integer"));
    }
    let value = value.to_integer()?;
    let fitted = match (value.as_small(), value.as_big()) {
        (Some(small), _) => T::try_from(i128::from(small)).ok(),
        (_, big) => big.and_then(|big| match i128::try_from(&*big) {
            Ok(signed) => T::try_from(signed).ok(),
            Err(_) => T::try_from(u128::try_from(&*big).ok()?).ok(),
        }),
    };
    fitted.ok_or_else(|| {
        let digits = value.as_integer().unwrap_or_default().to_string();
        let problem = if digits.starts_with('-') { "small" } else { "big" };
        range_error(format!("integer {digits} too {problem} to convert to `{name}'"))
    })
}

fn string(value: Value) -> Result<String> {
    let mut string = value.to_str()?;
    if !string.is_ascii() && ![Encoding::UTF_8, Encoding::BINARY].contains(&string.encoding()) {
        string = string.value().send("encode", "UTF-8")?.to_str()?;
    }
    String::from_utf8(string.to_vec()).map_err(|_| argument_error("invalid byte sequence in UTF-8"))
}

fn symbol_name(value: Value) -> Result<&'static str> {
    value.as_symbol().map(|symbol| symbol.name()).ok_or_else(|| wrong_type(value, "Symbol"))
}

/// The variant of an enum that a symbol stands for.
pub fn variant<T>(value: Value, mut variants: Vec<(&'static str, T)>) -> Result<T> {
    let name = symbol_name(value)?;
    if let Some(place) = variants.iter().position(|variant| variant.0 == name) {
        return Ok(variants.swap_remove(place).1);
    }
    let names: Vec<_> = variants.iter().map(|variant| format!(":{}", variant.0)).collect();
    Err(argument_error(format!("invalid value {} (expected {})", value.inspect()?, names.join(", "))))
}
