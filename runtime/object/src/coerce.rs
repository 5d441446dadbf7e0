//! Ruby's implicit conversions, with its messages. `try_` forms give `None` where the value has
//! no conversion method, and the others raise.

use crate::{
    Class, Error, FALSE, RArray, RHash, RString, Result, Symbol, TRUE, Value, classes, range_error, type_error,
};
use num_traits::ToPrimitive;

impl Value {
    /// How conversion errors name a value: `nil`, `true`, `false`, or its class.
    pub fn description(self) -> String {
        match self {
            TRUE => "true".to_owned(),
            FALSE => "false".to_owned(),
            _ if self.is_nil() => "nil".to_owned(),
            _ => self.class_name(),
        }
    }

    #[cold]
    fn wrong_conversion(self, target: &str, method: &str, result: Self) -> Error {
        let class = self.class();
        type_error(format!("can't convert {class} to {target} ({class}#{method} gives {})", result.class()))
    }

    /// `no implicit conversion of X into target`
    #[cold]
    pub fn no_conversion(self, target: &str) -> Error {
        type_error(format!("{} {} into {target}", crate::dialect().no_conversion(), self.description()))
    }

    /// Calls `method` if there is one; its result must be nil or be accepted by `accept`.
    pub fn try_convert(self, target: &str, method: &'static str, accept: fn(Self) -> bool) -> Result<Option<Self>> {
        match self.try_send(method, ())?.and_then(Self::non_nil) {
            Some(result) if !accept(result) => Err(self.wrong_conversion(target, method, result)),
            result => Ok(result),
        }
    }

    /// Calls `method`, whose result must be accepted by `accept`.
    pub fn convert(self, target: &str, method: &'static str, accept: fn(Self) -> bool) -> Result {
        match self.try_send(method, ())? {
            Some(result) if accept(result) => Ok(result),
            Some(result) => Err(self.wrong_conversion(target, method, result)),
            None if ["to_int", "to_ary", "to_str", "to_sym", "to_hash", "to_proc", "to_io"].contains(&method) => {
                Err(self.no_conversion(target))
            }
            None => Err(type_error(format!("can't convert {} into {target}", self.description()))),
        }
    }

    /// An Integer of any size, through `to_int`.
    #[inline]
    pub fn to_integer(self) -> Result {
        if self.is_integer() { Ok(self) } else { self.convert("Integer", "to_int", Self::is_integer) }
    }

    /// A machine integer, as an index or count is taken: floats are cut, and `to_int` is tried.
    #[inline]
    pub fn to_i64(self) -> Result<i64> {
        self.as_small().map_or_else(|| self.convert_to_i64(), Ok)
    }

    fn convert_to_i64(self) -> Result<i64> {
        if self.is_nil() {
            return Err(type_error("no implicit conversion from nil to integer"));
        }
        if let Some(number) = self.as_float() {
            return number.to_i64().ok_or_else(|| {
                let text = if number.is_infinite() {
                    format!("{number}").replace('i', "I")
                } else {
                    format!("{number:e}").replace('e', "e+")
                };
                range_error(format!("float {text} out of range of integer"))
            });
        }
        let integer = self.to_integer()?;
        integer
            .as_small()
            .or_else(|| integer.as_big()?.to_i64())
            .ok_or_else(|| range_error("bignum too big to convert into `long'"))
    }

    /// A float from any Numeric, as `Math.sqrt` takes it.
    #[inline]
    pub fn to_f64(self) -> Result<f64> {
        self.as_float().or_else(|| self.as_small().map(|small| small as f64)).map_or_else(|| self.convert_to_f64(), Ok)
    }

    fn convert_to_f64(self) -> Result<f64> {
        if !self.is_a(classes::numeric()) {
            return Err(type_error(format!("can't convert {} into Float", self.description())));
        }
        Ok(self.convert("Float", "to_f", Self::is_float)?.as_float().unwrap_or_default())
    }

    /// A Symbol, or a String as one, as the name of a method or variable is taken.
    #[inline]
    pub fn to_name(self) -> Result<Symbol> {
        if let Some(symbol) = self.as_symbol() {
            return Ok(symbol);
        }
        match self.try_to_str()? {
            Some(text) => Ok(text.to_symbol()),
            None => Err(type_error(format!("{} is not a symbol nor a string", self.inspect()?))),
        }
    }

    /// The class or module that it is, or `TypeError`.
    pub fn to_class(self) -> Result<Class> {
        self.as_class().ok_or_else(|| type_error("class or module required"))
    }

    /// `to_s`, as interpolation calls it.
    #[inline]
    pub fn to_s(self) -> Result<RString> {
        let text = match self.as_string() {
            Some(text) => text,
            None => self.send("to_s", ())?.as_string().unwrap_or_else(|| RString::new(self.default_to_s())),
        };
        if crate::overlay::taint::is_tracked() {
            crate::overlay::taint::note_text(self, text.value());
        }
        Ok(text)
    }

    /// `inspect`, as Rust text for a message.
    pub fn inspect(self) -> Result<String> {
        Ok(self.inspected()?.text())
    }

    /// `inspect`, as a Ruby String.
    pub fn inspected(self) -> Result<RString> {
        self.send("inspect", ())?.to_s()
    }
}

macro_rules! implicit_conversion {
    ($($type:ident, $target:literal, $method:literal, $cast:ident, $to:ident, $try_to:ident;)*) => {$(
        impl Value {
            #[inline]
            pub fn $to(self) -> Result<$type> {
                match self.$cast() {
                    Some(it) => Ok(it),
                    None => self.convert($target, $method, |it| it.$cast().is_some())?.$to(),
                }
            }

            #[inline]
            pub fn $try_to(self) -> Result<Option<$type>> {
                match self.$cast() {
                    Some(it) => Ok(Some(it)),
                    None => Ok(self.try_convert($target, $method, |it| it.$cast().is_some())?.and_then(Self::$cast)),
                }
            }
        }
    )*};
}

implicit_conversion! {
    RString, "String", "to_str", as_string, to_str, try_to_str;
    RArray, "Array", "to_ary", as_array, to_ary, try_to_ary;
    RHash, "Hash", "to_hash", as_hash, to_hash, try_to_hash;
}
