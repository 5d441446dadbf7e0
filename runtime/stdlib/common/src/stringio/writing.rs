//! Writing to a StringIO.

use super::{StringIo, state};
use std::rc::Rc;
use tu2rs_object::version::*;
use tu2rs_object::*;
use tu2rs_system::{Source, errno_error, transcode};

/// Before that, text that did not convert to the stream's encoding was written as it was.
const REFUSES_OTHER_ENCODINGS: Era = since(V3_0);
/// Before that, bytes were added to the string and its encoding stayed.
const APPENDS_AS_TEXT: Era = since(V2_0);

pub fn define(class: Class) {
    class
        .defn("write", .., write)
        .def1("syswrite", |this, text| this.send("write", text))
        .defn("write_nonblock", 1..=2, |this, args| this.send("write", args[0]))
        .def1("truncate", truncate);
}

fn writable(this: Value) -> Result<Rc<StringIo>> {
    this.check_frozen()?;
    Some(state(this)?).filter(|io| io.writes.get()).ok_or_else(|| io_error("not opened for writing"))
}

/// Fills with NULs up to `length`, which a seek may have made any size.
pub fn pad(bytes: &mut Vec<u8>, length: usize) -> Result<()> {
    let missing = length.saturating_sub(bytes.len());
    let is_possible = length < 1 << 46 && bytes.try_reserve(missing).is_ok();
    is_possible.then_some(()).ok_or_else(|| Error::new(classes::no_memory_error(), "failed to allocate memory"))?;
    bytes.resize(bytes.len() + missing, 0);
    Ok(())
}

/// The text in the stream's encoding.
fn convert(text: RString, encoding: Encoding) -> Result<RString> {
    let is_raw = |encoding| encoding == Encoding::BINARY || encoding == Encoding::US_ASCII;
    if text.encoding() == encoding || is_raw(encoding) || text.is_ascii() && encoding.is_ascii_compatible() {
        return Ok(text);
    }
    match transcode(text, encoding, None) {
        Err(error) if error.is_a(classes::encoding_error()) => {
            if !is_raw(text.encoding()) && dialect().has(REFUSES_OTHER_ENCODINGS) {
                let (own, other) = (encoding.name(), text.encoding().name());
                return Err(Error::of(
                    "Encoding::CompatibilityError",
                    format!("incompatible character encodings: {own} and {other}"),
                ));
            }
            Ok(text)
        }
        converted => converted,
    }
}

fn write(this: Value, args: &[Value]) -> Result {
    let io = writable(this)?;
    let mut total = 0;
    for item in args {
        let text = convert(item.to_s()?, io.encoding()?)?;
        if text.is_empty() {
            continue;
        }
        let string = io.buffer.modifiable()?;
        let text = if text.value() == string.value() { text.copy() } else { text };
        let start = if io.buffer.mode.get().append { string.len() } else { io.buffer.position.get() };
        // Text added at the end may change the string's encoding, as with `<<`.
        let appends = start == string.len() && dialect().has(APPENDS_AS_TEXT);
        if appends && ![io.encoding()?, text.encoding()].contains(&Encoding::BINARY) {
            string.set_encoding(string.common_encoding(text)?);
        } else if appends && string.is_ascii() && !text.is_ascii() {
            string.set_encoding(io.encoding()?);
        }
        if start.checked_add(text.len()).is_none_or(|end| end > i64::MAX as usize) {
            return Err(argument_error("string size too big"));
        }
        let (mut bytes, text) = (string.bytes_mut(), text.bytes());
        pad(&mut bytes, start)?;
        let overlap = text.len().min(bytes.len() - start);
        bytes[start..start + overlap].copy_from_slice(&text[..overlap]);
        bytes.extend_from_slice(&text[overlap..]);
        io.buffer.position.set(start + text.len());
        total += text.len();
    }
    ok(total)
}

fn truncate(this: Value, length: Value) -> Result {
    let io = writable(this)?;
    let wanted = usize::try_from(length.to_i64()?).map_err(|_| errno_error(libc::EINVAL, "", b"negative length"))?;
    let mut bytes = io.buffer.string.get().modify()?;
    bytes.truncate(wanted);
    pad(&mut bytes, wanted).map(|()| length)
}
