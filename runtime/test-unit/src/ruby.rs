//! Short forms for what the whole framework does with Ruby's objects.

use tu2rs_object::{
    Class, Encoding, Error, Global, NIL, Proc, RArray, RHash, RString, Result, Value, classes, dialect, ok, sym,
};

static UNIT: Global<Class> = Global::new(|| classes::object().define_module("Test").define_module("Unit"));

/// `Test::Unit`
pub fn unit() -> Class {
    *UNIT
}

/// The constant `Test::Unit::A::B` for `"A::B"`.
pub fn framework(path: &'static str) -> Result {
    path.split("::").try_fold(unit().value(), |scope, name| scope.constant(name))
}

/// An optional argument, or nil.
pub fn argument(args: &[Value], index: usize) -> Value {
    args.get(index).copied().unwrap_or(NIL)
}

/// `options[:name]`, where `options` may be nil.
pub fn option(options: Value, name: &'static str) -> Result {
    if options.is_nil() { Ok(NIL) } else { options.get(sym(name)) }
}

/// A Hash with Symbol keys.
pub fn options(pairs: &[(&'static str, Value)]) -> Result {
    RHash::from_pairs(pairs.iter().map(|&(key, value)| (sym(key), value))).map(RHash::value)
}

/// The Array that an instance variable holds.
pub fn list(object: Value, ivar: &'static str) -> Result<RArray> {
    object.ivar(ivar).to_ary()
}

pub fn increase(object: Value, ivar: &'static str, amount: impl Into<Value>) -> Result {
    let (count, amount) = (object.ivar(ivar), amount.into());
    object.set_ivar(ivar, count.small_operands(amount).map_or_else(|| count.plus(amount), |(a, b)| ok(a + b))?)
}

/// A block that Ruby code may keep.
pub fn callback(closure: impl Fn(&[Value]) -> Result + 'static) -> Proc {
    Proc::native(-1, false, move |_, args| closure(args))
}

/// `ENV[name]`
pub fn environment(name: &str) -> Option<String> {
    let variables = classes::object().get_constant("ENV").ok()?;
    Some(variables.send("[]", name).ok()?.as_string()?.text())
}

/// The exception, if `error` is one that `rescue class` catches; otherwise the error again.
pub fn rescue(error: Error, class: Class) -> Result {
    error.exception().filter(|exception| exception.is_a(class)).ok_or(error)
}

/// Bytes of mixed origin as a String: text if they can be, or else binary.
pub fn string(bytes: Vec<u8>) -> Value {
    let encoding = if std::str::from_utf8(&bytes).is_ok() { dialect().literal_encoding() } else { Encoding::BINARY };
    RString::from_bytes(bytes, encoding).value()
}

pub fn bytes(value: Value) -> Result<Vec<u8>> {
    Ok(value.to_s()?.to_vec())
}

/// What `"#{value}"` would insert.
pub trait Piece {
    fn append_to(&self, text: &mut Vec<u8>) -> Result<()>;
}

impl Piece for Value {
    fn append_to(&self, text: &mut Vec<u8>) -> Result<()> {
        text.extend_from_slice(&self.to_s()?.bytes());
        Ok(())
    }
}

macro_rules! byte_pieces {
    ($($type:ty),*) => {$(
        impl Piece for $type {
            fn append_to(&self, text: &mut Vec<u8>) -> Result<()> {
                text.extend_from_slice(self.as_ref());
                Ok(())
            }
        }
    )*};
}

byte_pieces!(&str, String, &[u8], Vec<u8>);

pub fn concatenate(pieces: &[&dyn Piece]) -> Result {
    let mut text = Vec::with_capacity(64);
    pieces.iter().try_for_each(|piece| piece.append_to(&mut text))?;
    Ok(string(text))
}

/// Interpolates Rust text and Ruby values into a new String.
macro_rules! text {
    ($($piece:expr),+ $(,)?) => { $crate::ruby::concatenate(&[$(&$piece),+]) };
}
pub(crate) use text;

/// `array.join(separator)`
pub fn join(array: Value, separator: &str) -> Result {
    array.send("join", separator)
}

pub fn extend(object: Class, module: Class) {
    object.metaclass().include(module);
}
