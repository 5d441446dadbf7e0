//! `String#encode`: its options, and the route from one encoding to another.

use super::codec::{Codec, Missing};
use super::transcoder::{Fault, Transcoder, flags};
use super::{faults, look_up};
use crate::string::Characters;
use tu2rs_object::{Encoding, Error, RHash, RString, Result, Value, argument_error, unsupported};

/// An encoding, or a name that none has.
pub type Endpoint = Result<Encoding, String>;

pub fn endpoint(value: Value) -> Result<Endpoint> {
    Ok(look_up(value)?.and_then(|found| found.ok_or_else(|| "internal".to_owned())))
}

#[derive(Default)]
pub struct Options {
    pub flags: u32,
    pub replacement: Option<RString>,
    fallback: Option<Value>,
}

/// The flags for an option whose value is one of some symbols.
fn choice(value: Option<Value>, choices: &[(&str, u32)], complaint: &str) -> Result<u32> {
    let Some(value) = value.and_then(Value::non_nil) else { return Ok(0) };
    let name = value.as_symbol().map(|symbol| symbol.name());
    let chosen = choices.iter().find(|(known, _)| Some(*known) == name).map(|(_, flags)| *flags);
    chosen.ok_or_else(|| match name {
        Some(name) if complaint.ends_with("option") => argument_error(format!("{complaint}: {name}")),
        _ => argument_error(complaint),
    })
}

impl Options {
    pub fn with_flags(flags: u32) -> Options {
        Options { flags, ..Options::default() }
    }

    pub fn read(keywords: Option<RHash>) -> Result<Options> {
        let Some(keywords) = keywords else { return Ok(Options::default()) };
        let option = |name| keywords.option(name).and_then(Value::non_nil);
        let text = flags::XML_TEXT | flags::UNDEF_HEX_CHARREF;
        let attribute = flags::XML_ATTR_CONTENT | flags::XML_ATTR_QUOTE | flags::UNDEF_HEX_CHARREF;
        let newlines = [
            ("universal", flags::UNIVERSAL_NEWLINE),
            ("crlf", flags::CRLF_NEWLINE),
            ("cr", flags::CR_NEWLINE),
            ("lf", 0),
        ];
        let mut bits =
            choice(
                option("invalid"),
                &[("replace", flags::INVALID_REPLACE)],
                "unknown value for invalid byte sequence",
            )? | choice(
                option("undef"),
                &[("replace", flags::UNDEF_REPLACE)],
                "unknown value for undefined character",
            )? | choice(option("xml"), &[("text", text), ("attr", attribute)], "unexpected value for xml option")?
                | choice(option("newline"), &newlines, "unexpected value for newline option")?;
        for (flag, name) in &flags::DECORATORS[3..] {
            if option("newline").is_none() && option(name).is_some_and(Value::is_truthy) {
                bits |= flag;
            }
        }
        let replacement = option("replace").map(Value::to_str).transpose()?;
        if let Some(broken) = replacement.filter(|replacement| !replacement.is_valid()) {
            let dumped = broken.value().send("dump", ())?.to_str()?.text();
            return Err(argument_error(format!(
                "replacement string is broken: {dumped} as {}",
                broken.encoding().name()
            )));
        }
        if replacement.is_some() && bits & flags::INVALID_MASK == 0 {
            bits |= flags::UNDEF_REPLACE;
        }
        let mut fallback = option("fallback");
        if let Some(given) = fallback {
            fallback = given.try_to_hash()?.map(Value::from).or(given.responds_to("[]")?.then_some(given));
        }
        Ok(Options { flags: bits, replacement, fallback })
    }

    /// What `encode` with no encoding does.
    pub fn replace_by_default(&mut self) {
        self.flags |= flags::INVALID_REPLACE | flags::UNDEF_REPLACE;
    }

    pub fn replaces_invalid(&self) -> bool {
        self.flags & flags::INVALID_MASK != 0
    }

    pub fn decorates(&self) -> bool {
        decorators(self.flags).next().is_some()
    }
}

pub(super) fn decorators(bits: u32) -> impl Iterator<Item = &'static str> {
    flags::DECORATORS.into_iter().filter(move |(flag, _)| bits & flag != 0).map(|(_, name)| name)
}

/// A conversion between two encodings, by way of UTF-8.
#[derive(Clone, Copy, PartialEq)]
pub struct Route {
    pub from: Encoding,
    pub to: Encoding,
}

pub(super) fn not_found(from: &Endpoint, to: &Endpoint, bits: u32) -> Error {
    let name = |endpoint: &Endpoint| endpoint.clone().map_or_else(|name| name, |encoding| encoding.name().to_owned());
    let decorators = decorators(bits).collect::<Vec<_>>().join(",");
    let with = if decorators.is_empty() { "" } else { " with " };
    let message = format!("code converter not found ({} to {}{with}{decorators})", name(from), name(to));
    Error::of("Encoding::ConverterNotFoundError", message)
}

impl Route {
    pub fn between(from: &Endpoint, to: &Endpoint, bits: u32) -> Result<Route> {
        match (from, to) {
            (&Ok(from), &Ok(to)) => Ok(Route { from, to }),
            _ => Err(not_found(from, to, bits)),
        }
    }

    /// The encodings that the text passes through.
    pub fn stops(self) -> Vec<Encoding> {
        let gateway = |end: Encoding| Encoding::find("ISO-8859-1").filter(|_| end.name() == "IBM037");
        let mut stops = Vec::from_iter(
            [Some(self.from), gateway(self.from), Some(Encoding::UTF_8), gateway(self.to), Some(self.to)]
                .into_iter()
                .flatten(),
        );
        stops.dedup();
        stops
    }

    pub fn open(self, options: &Options) -> Result<Transcoder> {
        let not_found = || not_found(&Ok(self.from), &Ok(self.to), options.flags);
        let codec = |encoding: Encoding| match Codec::of_encoding(encoding.name()) {
            // Only decorators are at work, and they leave all but ASCII alone.
            _ if self.from == self.to && encoding.is_ascii_compatible() => Ok(Codec::TRANSPARENT),
            Ok(codec) => Ok(codec),
            Err(Missing::InRuby) => Err(not_found()),
            Err(Missing::Here) => Err(unsupported(format!("converting to or from {}", encoding.name()))),
        };
        if (options.flags & (flags::UNIVERSAL_NEWLINE | flags::CRLF_NEWLINE | flags::CR_NEWLINE)).count_ones() > 1 {
            return Err(not_found());
        }
        let mut transcoder = Transcoder::new(codec(self.from)?, codec(self.to)?, options.flags);
        if let Some(replacement) = options.replacement {
            transcoder.replacement =
                to_unicode(replacement).ok().filter(|text| transcoder.can_write(text)).ok_or_else(not_found)?;
        }
        Ok(transcoder)
    }
}

/// A string's characters, or Ruby's error for those that Unicode lacks.
pub(super) fn to_unicode(string: RString) -> Result<String> {
    Ok(encode(string, Ok(string.encoding()), Ok(Encoding::UTF_8), &Options::default())?.text())
}

/// A new String with the bytes of `string`, read in `from`, converted to `to`.
pub fn encode(string: RString, from: Endpoint, to: Endpoint, options: &Options) -> Result<RString> {
    let reads_as_ascii = |endpoint: &Endpoint| match endpoint {
        // These are ASCII until a control character shifts them.
        Ok(shifting) if ["CP50220", "CP50221", "ISO-2022-JP-KDDI"].contains(&shifting.name()) => {
            string.bytes().iter().all(|byte| byte.is_ascii() && !b"\x0E\x0F\x1B".contains(byte))
        }
        other => other.as_ref().is_ok_and(|it| it.is_ascii_compatible()) && string.bytes().is_ascii(),
    };
    if !options.decorates() && (from == to || (reads_as_ascii(&from) && reads_as_ascii(&to))) {
        return Ok(string.copy_as(to.unwrap_or(string.encoding())));
    }
    let route = Route::between(&from, &to, options.flags)?;
    let mut transcoder = route.open(options)?;
    let bytes = string.to_vec();
    let (mut input, mut out) = (&bytes[..], Vec::with_capacity(bytes.len()));
    while let Err(fault) = transcoder.convert(&mut input, true, &mut out) {
        let character = match &fault {
            Fault::Undefined(character) => Some(RString::from_bytes(character.to_string(), Encoding::UTF_8)),
            Fault::Unmapped(bytes) => Some(RString::from_bytes(&bytes[..], route.from)),
            _ => None,
        };
        let substitute = options.fallback.zip(character).map(|(fallback, character)| fallback.send("[]", character));
        let Some(substitute) = substitute.transpose()?.and_then(Value::non_nil) else {
            return Err(faults::error(route, &fault));
        };
        if !transcoder.insert(&to_unicode(substitute.to_str()?)?, &mut out) {
            return Err(argument_error("too big fallback string"));
        }
    }
    transcoder.finish(&mut out);
    Ok(RString::from_bytes(out, route.to))
}
