//! Literals that are more than a Rust literal.

use tu2rs_object::{self as object, Args, IntoValue, RArray, RHash, caller, language};

use super::origins::here;
use super::value::{Raw, lift};
use super::{Result, Value};
use crate::prelude::{self, Data, Expression};

/// `[a, 1, "b"]`
#[macro_export]
#[doc(hidden)]
macro_rules! ruby_array {
    ($($element:expr),* $(,)?) => {
        $crate::ruby::array_of(&[$($crate::ruby::IntoValue::into_value($element)),*])
    };
}

/// `{ a => 1, b: 2 }` is `hash![(a, 1), (sym("b"), 2)]?`.
#[macro_export]
#[doc(hidden)]
macro_rules! ruby_hash {
    ($(($key:expr, $value:expr $(,)?)),* $(,)?) => {
        $crate::ruby::hash_of(&[$($crate::ruby::IntoValue::into_value($key), $crate::ruby::IntoValue::into_value($value)),*])
    };
}

#[doc(hidden)]
#[inline(never)]
pub fn array_of(elements: &[Raw]) -> Value {
    Value(RArray::from_slice(elements).value())
}

#[doc(hidden)]
#[track_caller]
#[inline(never)]
pub fn hash_of(keys_and_values: &[Raw]) -> Result {
    here();
    language::add_pairs(RHash::new().value(), keys_and_values).map(Value)
}

/// Functions that call no Ruby code, and so note no place.
macro_rules! constructors {
    ($($(#[$doc:meta])* $name:ident($($parameter:ident: $type:ty),*) = $value:expr;)*) => {$(
        $(#[$doc])*
        #[inline(never)]
        pub fn $name($($parameter: $type),*) -> Value {
            Value($value)
        }
    )*};
}

constructors! {
    /// An Integer
    int(number: i64) = Raw::integer(number);
    /// An Integer beyond `i64`, in decimal
    big_integer(digits: &str) = language::big_integer(digits);
    /// A Float
    float(number: f64) = Raw::float(number);
    /// `true` or `false`
    boolean(truth: bool) = truth.into();
    /// A new String
    string(text: &str) = text.into();
    /// A String in another encoding, or one that is not valid in its own
    encoded(bytes: &[u8], encoding: &str) = language::encoded(bytes, encoding);
    /// A string literal under `# frozen_string_literal: true`
    frozen(text: &'static str) = language::frozen(text);
    /// The same, in a file that is not UTF-8
    frozen_as(text: &'static str, encoding: &'static str) = prelude::frozen_as(text, encoding);
    /// `:name`
    sym(name: &'static str) = object::sym(name);
    /// `__FILE__`
    current_file() = language::current_file();
    /// The value of something that is evaluated only once, such as `/#{a}/o`, by its number in the file. It is nil
    /// until [`remember`] has kept it.
    remembered(number: u32) = prelude::remembered(number);
    /// Keeps a value for [`remembered`], and gives it.
    remember(number: u32, value: Value) = prelude::remember(number, value.0);
}

/// `# encoding: utf-8`, in a Ruby whose source is otherwise US-ASCII.
#[inline(never)]
pub fn utf8_source() {
    language::utf8_source();
}

/// Opens each file of a suite that uses `$SAFE` or asks what is tainted. No other has taint tracked from the start.
#[inline(never)]
pub fn track_taint() -> Result<()> {
    object::overlay::taint::track(true)
}

/// `__LINE__`
#[track_caller]
#[inline(never)]
pub fn current_line() -> Value {
    int(object::Line::of_rust(std::panic::Location::caller()).number().into())
}

/// Functions that may raise.
macro_rules! fallible {
    ($($(#[$doc:meta])* $name:ident($($parameter:ident: $type:ty),*) = $result:expr;)*) => {$(
        $(#[$doc])*
        #[track_caller]
        #[inline(never)]
        pub fn $name($($parameter: $type),*) -> Result {
            here();
            lift($result)
        }
    )*};
}

fallible! {
    /// `"a#{b}"`: each `{}` in `text` stands for the next value. Other braces are plain text.
    interpolate(text: &str, values: impl Args) = prelude::interpolate(text, values);
    /// An interpolated string in a file that is not UTF-8
    concatenate(encoding: &str, parts: impl Args) = prelude::concatenate(encoding, parts);
    /// `"text".freeze`
    freeze(text: &'static str) = object::interned::freeze_literal(text);
    /// `/source/flags`
    regexp(source: &'static str, flags: &'static str) = language::regexp(source, flags);
    /// A regexp literal whose source is built at run time
    dynamic_regexp(source: Value, flags: &str) = language::dynamic_regexp(source.0, flags);
    /// `from..to`
    range(from: impl IntoValue, to: impl IntoValue) = language::range(from.into_value(), to.into_value());
    /// `from...to`
    exclusive_range(from: impl IntoValue, to: impl IntoValue) =
        language::exclusive_range(from.into_value(), to.into_value());
    /// `3r`
    rational(numerator: impl IntoValue, denominator: impl IntoValue) =
        language::rational(numerator.into_value(), denominator.into_value());
    /// `2i`
    imaginary(number: impl IntoValue) = language::imaginary(number.into_value());
    /// `__ENCODING__`
    find_encoding(name: &str) = prelude::find_encoding(name);
    /// A literal of a hundred values or more, from constant data, which rustc compiles far faster than calls
    table(data: Data) = prelude::table(data);
}

/// What follows `__END__`, which the main program reads as `DATA`.
#[track_caller]
pub fn data_section(encoding: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
    here();
    let size = std::fs::metadata(caller::site().file).map_or(0, |file| file.len() as usize);
    prelude::data_section(size.saturating_sub(bytes.as_ref().len()), encoding, bytes)
}

impl Value {
    /// The String that `#{}` shows for it, taken before later parts of the literal can change it.
    #[track_caller]
    #[inline(never)]
    pub fn shown(self) -> Result {
        here();
        lift(self.0.shown())
    }

    /// The Symbol of a String literal.
    #[track_caller]
    #[inline(never)]
    pub fn intern(self) -> Result {
        here();
        lift(self.0.intern())
    }

    /// Adds `**other` to a hash literal.
    #[track_caller]
    #[inline(never)]
    pub fn with_all_of(self, other: Self) -> Result {
        here();
        lift(self.0.with_all_of(other.0))
    }

    /// Freezes a String literal, without calling a method.
    #[inline(never)]
    pub fn into_frozen(self) -> Self {
        Self(self.0.freeze())
    }
}
