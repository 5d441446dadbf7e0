//! The Encoding class, and converting text between encodings.

mod class;
mod code_pages;
pub mod codec;
pub mod conversion;
mod converter;
mod faults;
pub mod transcoder;

use crate::charset::Charset;
use std::cell::Cell;
use tu2rs_object::{Encoding, Error, Global, Result, Value, argument_error, classes};

static OBJECTS: Global<Vec<Value>> =
    Global::new(|| Encoding::all().map(|encoding| Value::with_data(classes::encoding(), encoding).freeze()).collect());
static DEFAULT_EXTERNAL: Global<Cell<Encoding>> = Global::new(|| Cell::new(*LOCALE));
static DEFAULT_INTERNAL: Global<Cell<Option<Encoding>>> = Global::new(Cell::default);

/// Only asking for the C locale by name changes it, so that a suite gives the same result on a machine that sets no
/// locale or lacks the one that it names.
static LOCALE: Global<Encoding> = Global::new(|| {
    let name = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(std::env::var_os).find(|name| !name.is_empty());
    if name.is_some_and(|name| name == "C" || name == "POSIX") { Encoding::US_ASCII } else { Encoding::UTF_8 }
});

pub(crate) fn define() {
    class::define();
    faults::define();
    converter::define();
}

#[inline]
pub fn charset_of(encoding: Encoding) -> Charset {
    match encoding {
        Encoding::UTF_8 => Charset::Utf8,
        Encoding::BINARY => Charset::Byte,
        Encoding::US_ASCII => Charset::Ascii,
        _ => {
            static CHARSETS: Global<Vec<Charset>> =
                Global::new(|| Encoding::all().map(|encoding| Charset::of_encoding(encoding.name())).collect());
            CHARSETS[encoding.index()]
        }
    }
}

/// The Encoding object.
pub fn object_of(encoding: Encoding) -> Value {
    OBJECTS[encoding.index()]
}

pub fn default_internal() -> Option<Encoding> {
    DEFAULT_INTERNAL.get()
}

/// The encoding of what `inspect` returns.
pub fn display_encoding() -> Encoding {
    Some(default_internal().unwrap_or(DEFAULT_EXTERNAL.get()))
        .filter(|encoding| encoding.is_ascii_compatible())
        .unwrap_or(Encoding::US_ASCII)
}

/// The names that stand for whichever encoding is the default.
fn roles() -> [(&'static str, Option<Encoding>); 4] {
    let external = Some(DEFAULT_EXTERNAL.get());
    [("locale", Some(*LOCALE)), ("external", external), ("filesystem", external), ("internal", default_internal())]
}

/// Reads an Encoding object or a name. The inner error is a name that no encoding has; `None` is
/// "internal" while there is no default internal encoding.
fn look_up(value: Value) -> Result<Result<Option<Encoding>, String>> {
    if let Some(encoding) = value.data::<Encoding>() {
        return Ok(Ok(Some(*encoding)));
    }
    let name = value.to_str()?;
    if !name.encoding().is_ascii_compatible() {
        return Err(argument_error("invalid encoding name (non ASCII)"));
    }
    let name = name.text();
    let role = || roles().into_iter().find(|(role, _)| role.eq_ignore_ascii_case(&name)).map(|(_, encoding)| encoding);
    Ok(Encoding::find(&name).map(Some).or_else(role).ok_or(name))
}

fn find(value: Value) -> Result<Option<Encoding>> {
    look_up(value)?.map_err(|name| argument_error(format!("unknown encoding name - {name}")))
}

/// An Encoding object or the name of one.
pub fn to_encoding(value: Value) -> Result<Encoding> {
    Ok(find(value)?.unwrap_or(Encoding::BINARY))
}

/// An `Encoding::CompatibilityError`.
#[cold]
pub fn incompatible(message: String) -> Error {
    Error::of("Encoding::CompatibilityError", message)
}
