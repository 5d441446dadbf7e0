//! `inspect`, `dump`, `undump` and `to_sym`.

use super::Characters;
use crate::algorithms::{dump, inspect};
use crate::encoding::{display_encoding, incompatible};
use crate::text::Text;
use tu2rs_object::{Class, Encoding, Error, RString, Result, Value, classes, ok, runtime_error};

pub(super) fn define(class: Class) {
    class
        .def0("inspect", |this| ok(inspect(this.to_str()?)))
        .def0("dump", dump)
        .def0("undump", undump)
        .def0("to_sym intern", to_sym);
}

/// `String#inspect`.
pub fn inspect(string: RString) -> RString {
    let encoding = display_encoding();
    let quoted = inspect::inspect(Text::new(&string.bytes(), string.charset()), encoding == string.encoding());
    RString::from_bytes(quoted, encoding)
}

fn dump(this: Value) -> Result {
    let string = this.to_str()?;
    let encoding = string.encoding();
    let mut dumped = dump::dump(&string.bytes(), encoding == Encoding::UTF_8);
    if encoding.is_ascii_compatible() {
        return ok(RString::from_bytes(dumped, encoding));
    }
    dumped.extend(format!(".dup.force_encoding(\"{}\")", encoding.name()).bytes());
    ok(RString::binary(dumped))
}

fn undump(this: Value) -> Result {
    let string = this.to_str()?;
    if !string.encoding().is_ascii_compatible() {
        return Err(incompatible(format!("ASCII incompatible encoding: {}", string.encoding().name())));
    }
    let bytes = string.to_vec();
    let undumped = dump::undump(&bytes).map_err(runtime_error)?;
    let encoding = match undumped.encoding {
        Some(name) => Encoding::find(&String::from_utf8_lossy(name))
            .ok_or_else(|| runtime_error("dumped string has unknown encoding name"))?,
        None if undumped.has_unicode_escape => Encoding::UTF_8,
        None => string.encoding(),
    };
    ok(RString::from_bytes(undumped.bytes, encoding))
}

fn to_sym(this: Value) -> Result {
    let string = this.to_str()?;
    if string.is_valid() || string.encoding() == Encoding::US_ASCII {
        return ok(string.to_symbol());
    }
    let message = format!("invalid symbol in encoding {} :{}", string.encoding().name(), inspect(string).text());
    Err(Error::new(classes::encoding_error(), message))
}
