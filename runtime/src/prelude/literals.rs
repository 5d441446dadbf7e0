//! Literals, and argument lists with splats and keywords.

use std::cell::RefCell;
use std::collections::BTreeMap;

use tu2rs_object::interned::interned_literal;
use tu2rs_object::language::{add_pairs, cached_literal, current_file, encoded, top_level};
use tu2rs_object::{
    ArgList, Args, Global, NIL, RHash, RString, Result, TRUE, Value, caller, classes, constant_path, global, program,
    sym,
};

pub fn int(number: i64) -> Value {
    Value::integer(number)
}

pub fn float(number: f64) -> Value {
    Value::float(number)
}

pub fn string(text: &str) -> Value {
    text.into()
}

pub fn boolean(truth: bool) -> Value {
    truth.into()
}

/// A frozen string literal in a file that is not UTF-8.
pub fn frozen_as(text: &'static str, encoding: &'static str) -> Value {
    cached_literal(encoding, text, &|| Ok(interned_literal(encoded(text.as_bytes(), encoding)))).unwrap_or_default()
}

/// `key => value`, for [`hash`].
pub fn pair(key: impl Into<Value>, value: impl Into<Value>) -> [Value; 2] {
    [key.into(), value.into()]
}

/// `name: value`, for [`hash`].
pub fn key(name: &'static str, value: impl Into<Value>) -> [Value; 2] {
    [sym(name), value.into()]
}

pub fn hash(pairs: &[[Value; 2]]) -> Result {
    add_pairs(RHash::new().value(), pairs.as_flattened())
}

/// Arguments that start with `*list`.
pub fn splat(list: Value) -> Result<ArgList> {
    ArgList::default().splat(list)
}

/// Arguments that end with keywords.
pub fn with_keywords(positional: impl Args, keywords: &[[Value; 2]]) -> Result<ArgList> {
    keyword_list(positional.into_list().0.as_ref(), keywords)
}

fn keyword_list(positional: &[Value], keywords: &[[Value; 2]]) -> Result<ArgList> {
    Ok(ArgList::new(positional).keywords(hash(keywords)?))
}

/// `"a#{b}"`: each `{}` in `text` stands for the next value. Other braces are plain text.
pub fn interpolate(text: &str, values: impl Args) -> Result {
    fill(text, values.into_list().0.as_ref())
}

fn fill(text: &str, values: &[Value]) -> Result {
    let joined = RString::new(Vec::with_capacity(text.len() + 16 * values.len()));
    let add_text = |piece: &[u8]| {
        if !piece.is_ascii() {
            return joined.append(RString::new(piece));
        }
        if !piece.is_empty() {
            joined.push(piece);
        }
        Ok(())
    };
    let mut rest = text.as_bytes();
    for value in values {
        let hole = rest.windows(2).position(|pair| pair == b"{}").unwrap_or(rest.len());
        add_text(&rest[..hole])?;
        match value.as_small().filter(|_| value.keeps_builtins(classes::integer(), "to_s")) {
            Some(number) => joined.push_integer(number),
            None => joined.append(value.to_s()?)?,
        }
        rest = rest.get(hole + 2..).unwrap_or_default();
    }
    add_text(rest).map(|()| joined.value())
}

/// An interpolated string in a file that is not UTF-8.
pub fn concatenate(encoding: &str, parts: impl Args) -> Result {
    tu2rs_object::language::interpolate(&[&[encoded(b"", encoding)], parts.into_list().0.as_ref()].concat())
}

/// `__ENCODING__`.
pub fn find_encoding(name: &str) -> Result {
    constant_path("Encoding")?.send("find", name)
}

/// By file, and by the number that the file gives each.
static REMEMBERED: Global<RefCell<BTreeMap<(&'static str, u32), Value>>> = Global::new(RefCell::default);

/// The value of something that is evaluated only once, such as `/#{a}/o`; nil until then.
pub fn remembered(number: u32) -> Value {
    REMEMBERED.borrow().get(&(caller::site().file, number)).copied().unwrap_or(NIL)
}

/// Keeps the value for [`remembered`], which gives true in place of nil.
pub fn remember(number: u32, value: Value) -> Value {
    REMEMBERED.borrow_mut().insert((caller::site().file, number), value.non_nil().unwrap_or(TRUE));
    value
}

/// What follows `__END__`, from `offset` in the file. The main program reads it as `DATA`: its own
/// source while that still ends with these bytes, and otherwise a `StringIO`.
pub fn data_section(offset: usize, encoding: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
    define_data(offset, encoding, bytes.as_ref())
}

fn define_data(offset: usize, encoding: &str, bytes: &[u8]) -> Result<()> {
    if !global("$0")?.is_equal(current_file())? {
        return Ok(());
    }
    let data = if std::fs::read(caller::site().file).is_ok_and(|source| source.get(offset..) == Some(bytes)) {
        let file = constant_path("File")?.send("open", (current_file(), format!("r:{encoding}")))?;
        file.send("seek", offset).map(|_| file)?
    } else {
        program::require("stringio")?;
        constant_path("StringIO")?.send("new", encoded(bytes, encoding))?
    };
    top_level().set_constant("DATA", data).map(drop)
}
