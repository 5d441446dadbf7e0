//! A string's encoding: asking for it, changing it, and mending or normalising the text.

use super::{Characters, overwrite, receiver};
use crate::charset::Step;
use crate::encoding::conversion::{self, Options};
use crate::encoding::{default_internal, incompatible, object_of, to_encoding};
use tu2rs_object::{Arity, Class, Encoding, Proc, RString, Result, Value, argument_error, block, ok, split_keywords};
use unicode_normalization::UnicodeNormalization;

pub(super) fn define(class: Class) {
    class
        .def0("encoding", |this| Ok(object_of(this.to_str()?.encoding())))
        .def1("force_encoding", force_encoding)
        .def0("b", |this| ok(this.to_str()?.copy_as(Encoding::BINARY)))
        .def0("ascii_only?", |this| ok(this.to_str()?.is_ascii()))
        .def0("valid_encoding?", |this| ok(this.to_str()?.is_valid()))
        .defn("encode", .., |this, args| ok(encode(this, args)?))
        .defn("encode!", .., |this, args| overwrite(receiver(this, true)?, encode(this, args)?))
        .defn("scrub", 0..=1, |this, args| ok(scrub(this.to_str()?, args.first().copied(), block())?))
        .defn("scrub!", 0..=1, scrub_in_place)
        .defn("unicode_normalize", 0..=1, |this, args| ok(normalize(this, args)?))
        .defn("unicode_normalize!", 0..=1, |this, args| overwrite(this.to_str()?, normalize(this, args)?))
        .defn("unicode_normalized?", 0..=1, |this, args| ok(normalize(this, args)?.same_text(this.to_str()?)));
}

fn force_encoding(this: Value, encoding: Value) -> Result {
    receiver(this, true)?.set_encoding(to_encoding(encoding)?);
    Ok(this)
}

fn encode(this: Value, args: &[Value]) -> Result<RString> {
    let (args, keywords) = split_keywords(args);
    Arity::from(0..=2).check(args.len())?;
    let (string, mut options) = (this.to_str()?, Options::read(keywords)?);
    let own = Ok(string.encoding());
    let to = match (args.first(), default_internal()) {
        (Some(&to), _) => conversion::endpoint(to)?,
        (None, Some(internal)) => {
            options.replace_by_default();
            Ok(internal)
        }
        (None, None) => own.clone(),
    };
    let from = args.get(1).map_or(Ok(own), |&from| conversion::endpoint(from))?;
    match (&from, &to) {
        (Ok(from), Ok(to)) if from == to && options.replaces_invalid() && !options.decorates() => {
            scrub(string.copy_as(*to), options.replacement.map(Value::from), None)
        }
        _ => conversion::encode(string, from, to, &options),
    }
}

fn checked_replacement(replacement: Value, string: RString) -> Result<RString> {
    let replacement = replacement.to_str()?;
    let (own, other) = (string.encoding(), replacement.encoding());
    if !replacement.is_valid() {
        return Err(argument_error(format!("replacement must be valid byte sequence '{}'", replacement.text())));
    }
    if own != other && !(replacement.is_ascii() && own.is_ascii_compatible()) {
        return Err(incompatible(format!("incompatible character encodings: {} and {}", own.name(), other.name())));
    }
    Ok(replacement)
}

fn scrub(string: RString, replacement: Option<Value>, block: Option<Proc>) -> Result<RString> {
    let replacement = replacement.and_then(Value::non_nil);
    if replacement.is_some() && block.is_some() {
        return Err(argument_error("both of block and replacement given"));
    }
    if string.is_valid() || string.encoding().is_dummy() {
        return Ok(string.copy());
    }
    let replacement = replacement.map(|replacement| checked_replacement(replacement, string)).transpose()?;
    let (bytes, charset) = (string.to_vec(), string.charset());
    let (mut rest, mut out) = (&bytes[..], Vec::with_capacity(bytes.len()));
    while !rest.is_empty() {
        let step = charset.step(rest);
        let piece;
        (piece, rest) = rest.split_at(match step {
            Step::Char(len) => len,
            Step::Invalid(len) => len.max(charset.unit()),
            Step::Incomplete => rest.len(),
        });
        match (step, replacement, block) {
            (Step::Char(_), _, _) => out.extend_from_slice(piece),
            (_, Some(replacement), _) => out.extend_from_slice(&replacement.bytes()),
            (_, _, Some(block)) => {
                let replacement = block.call(RString::from_bytes(piece, string.encoding()))?;
                out.extend_from_slice(&checked_replacement(replacement, string)?.bytes());
            }
            _ => drop(charset.encode(if charset.is_unicode() { 0xFFFD } else { b'?'.into() }, &mut out)),
        }
    }
    Ok(RString::from_bytes(out, string.encoding()))
}

fn scrub_in_place(this: Value, args: &[Value]) -> Result {
    let string = this.to_str()?;
    let scrubbed = scrub(string, args.first().copied(), block())?;
    if string.is_valid() { Ok(this) } else { overwrite(string, scrubbed) }
}

fn normalize(this: Value, args: &[Value]) -> Result<RString> {
    let string = this.to_str()?;
    let (encoding, charset) = (string.encoding(), string.charset());
    if encoding == Encoding::US_ASCII {
        return Ok(string.copy());
    }
    if !charset.is_unicode() {
        return Err(incompatible(format!("Unicode Normalization not appropriate for {}", encoding.name())));
    }
    string.check_valid()?;
    let text: String = {
        let view = string.view();
        view.text().chars().filter_map(|bytes| char::from_u32(charset.decode(bytes)?.0)).collect()
    };
    let normalized: String = match args.first().map_or(Some("nfc"), |form| Some(form.as_symbol()?.name())) {
        Some("nfc") => text.nfc().collect(),
        Some("nfd") => text.nfd().collect(),
        Some("nfkc") => text.nfkc().collect(),
        Some("nfkd") => text.nfkd().collect(),
        _ => return Err(argument_error(format!("Invalid normalization form {}.", args[0].to_s()?.text()))),
    };
    let mut out = Vec::with_capacity(normalized.len());
    for character in normalized.chars() {
        charset.encode(character.into(), &mut out);
    }
    Ok(RString::from_bytes(out, encoding))
}
