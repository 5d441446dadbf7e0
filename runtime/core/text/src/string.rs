//! The String class.
//!
//! A method and its `!` form are one function with the parameter `IN_PLACE`.

mod building;
mod casing;
mod comparison;
mod crypt;
mod iteration;
mod quoting;
mod recoding;
mod searching;
mod slicing;
mod splitting;
mod substitution;
mod transliteration;
mod trimming;
mod view;

pub(crate) use building::append_text;
pub use quoting::inspect;
pub use view::{Characters, View};

use tu2rs_object::{Error, NIL, RString, Result, Value, argument_error, classes, ok};

pub(crate) fn define() {
    let class = classes::string();
    building::define(class);
    casing::define(class);
    comparison::define(class);
    crypt::define(class);
    iteration::define(class);
    quoting::define(class);
    recoding::define(class);
    searching::define(class);
    slicing::define(class);
    splitting::define(class);
    substitution::define(class);
    transliteration::define(class);
    trimming::define(class);
}

/// The receiver of a method, checked for freezing if the method changes it.
#[inline]
fn receiver(this: Value, in_place: bool) -> Result<RString> {
    if in_place {
        this.check_frozen()?;
    }
    this.to_str()
}

/// Ends a method that computed new bytes: a new String, or in place the receiver, or nil if
/// nothing changed.
fn deliver(string: RString, bytes: Vec<u8>, in_place: bool) -> Result {
    if !in_place {
        return ok(RString::from_bytes(bytes, string.encoding()));
    }
    if *string.bytes() == *bytes {
        return Ok(NIL);
    }
    string.set_bytes(bytes)?;
    ok(string)
}

/// Gives a string the bytes and encoding of a fresh one.
fn overwrite(string: RString, fresh: RString) -> Result {
    string.replace(fresh)?;
    ok(string)
}

/// An empty buffer for a result whose size Ruby code chose. `None` stands for an overflow.
pub(crate) fn buffer_of(len: Option<usize>) -> Result<Vec<u8>> {
    let mut buffer = Vec::new();
    reserve(&mut buffer, len.ok_or_else(too_big)?)?;
    Ok(buffer)
}

fn too_big() -> Error {
    argument_error("argument too big")
}

/// Makes room for `more` bytes, or raises where Rust would abort.
pub(crate) fn reserve(buffer: &mut Vec<u8>, more: usize) -> Result<()> {
    isize::try_from(more).map_err(|_| too_big())?;
    buffer.try_reserve(more).map_err(|_| Error::new(classes::no_memory_error(), "failed to allocate memory"))
}
