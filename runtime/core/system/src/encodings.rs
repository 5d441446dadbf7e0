//! Encodings, reached through the `Encoding` class and `String#encode`.

use crate::support::keywords;
use tu2rs_object::*;

pub fn encoding_object(encoding: Encoding) -> Result {
    RString::from_bytes("", encoding).value().send("encoding", ())
}

/// An Encoding object or a name.
pub fn to_encoding(value: Value) -> Result<Encoding> {
    match value.data::<Encoding>() {
        Some(encoding) => Ok(*encoding),
        None => Ok(*classes::encoding().value().send("find", value.to_str()?)?.expect_data()?),
    }
}

/// Also knows `locale`, `external` and `filesystem`.
pub fn find_encoding(name: &str) -> Result<Option<Encoding>> {
    match name.to_ascii_lowercase().as_str() {
        "locale" | "external" | "filesystem" => to_encoding(name.into()).map(Some),
        _ => Ok(Encoding::find(name)),
    }
}

fn default(method: &'static str) -> Result<Option<Encoding>> {
    if !dialect().has_encodings {
        return Ok(None);
    }
    classes::encoding().value().send(method, ())?.non_nil().map(to_encoding).transpose()
}

pub fn default_external() -> Result<Encoding> {
    Ok(default("default_external")?.unwrap_or(dialect().literal_encoding()))
}

pub fn locale() -> Result<Encoding> {
    if !dialect().has_encodings { Ok(Encoding::BINARY) } else { to_encoding("locale".into()) }
}

pub fn default_internal() -> Result<Option<Encoding>> {
    default("default_internal")
}

/// Bytes from the system, such as a file's name.
pub fn external_string(bytes: impl Into<Vec<u8>>) -> Result<RString> {
    let string = RString::from_bytes(bytes, default_external()?);
    if string.encoding() == Encoding::US_ASCII && !string.is_ascii() {
        string.set_encoding(Encoding::BINARY);
    }
    Ok(string)
}

/// The string in the default internal encoding, where there is one and the string fits it.
pub fn internalize(string: RString) -> Result<RString> {
    match default_internal()?.map(|internal| transcode(string, internal, None)) {
        Some(Err(error)) if error.is_a(classes::encoding_error()) => Ok(string),
        converted => converted.unwrap_or(Ok(string)),
    }
}

pub fn transcode(string: RString, target: Encoding, options: Option<RHash>) -> Result<RString> {
    if options.is_none() && (string.encoding() == target || string.is_ascii() && target.is_ascii_compatible()) {
        return Ok(RString::from_bytes(string.to_vec(), target));
    }
    string.value().send("encode", keywords(target.name(), options))?.to_str()
}

/// The size of the encoding's code units.
pub fn unit_size(encoding: Encoding) -> usize {
    match encoding {
        Encoding::UTF_16BE | Encoding::UTF_16LE => 2,
        Encoding::UTF_32BE | Encoding::UTF_32LE => 4,
        _ => 1,
    }
}

/// The length of the character that starts `bytes`: one unit if it is invalid, and `None` if more
/// bytes might complete it.
pub fn character_length(bytes: &[u8], encoding: Encoding) -> Result<Option<usize>> {
    let bytes = &bytes[..bytes.len().min(4)];
    let unit = unit_size(encoding);
    match (bytes, encoding) {
        ([], _) => return Ok(None),
        ([..0x80, ..], _) if unit == 1 => return Ok(Some(1)),
        (_, Encoding::BINARY | Encoding::US_ASCII) => return Ok(Some(1)),
        (_, Encoding::UTF_8) => {
            return Ok(match std::str::from_utf8(bytes) {
                Err(error) if error.valid_up_to() == 0 => error.error_len().map(|_| 1),
                _ => Some(bytes[0].leading_ones() as usize),
            });
        }
        _ => {}
    }
    for length in (unit..=bytes.len()).step_by(unit) {
        if RString::from_bytes(&bytes[..length], encoding).value().send("valid_encoding?", ())?.is_truthy() {
            return Ok(Some(length));
        }
    }
    Ok((bytes.len() == 4).then_some(unit))
}
