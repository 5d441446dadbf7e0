//! The mode, encodings and other options that a stream is opened with.

use super::Mode;
use crate::encodings::{default_external, default_internal, find_encoding, to_encoding};
use crate::support::{option, to_c_string, to_i32};
use tu2rs_object::*;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Newline {
    #[default]
    Unchanged,
    /// CRLF and CR are read as LF.
    Universal,
    Crlf,
    Cr,
}

/// How text changes between the stream and Ruby's strings.
#[derive(Clone, Copy, Default)]
pub struct Conversion {
    /// `None` follows `Encoding.default_external` when reading, and converts nothing when writing.
    pub external: Option<Encoding>,
    /// Set only where it differs from `external`.
    pub internal: Option<Encoding>,
    /// The options for `String#encode`.
    pub options: Option<RHash>,
    pub newline: Newline,
    /// A byte-order mark, if there is one, overrides `external`.
    pub reads_mark: bool,
}

/// What the caller said about the internal encoding.
#[derive(Clone, Copy)]
pub enum Internal {
    Default,
    Chosen(Option<Encoding>),
}

impl Conversion {
    pub fn between(external: Option<Encoding>, internal: Internal) -> Result<Conversion> {
        let internal = match internal {
            Internal::Default => default_internal()?,
            Internal::Chosen(internal) => internal,
        };
        let Some(internal) = internal else { return Ok(Conversion { external, ..Conversion::default() }) };
        let external = external.map_or_else(default_external, Ok)?;
        let internal = (external != internal && external != Encoding::BINARY).then_some(internal);
        Ok(Conversion { external: Some(external), internal, ..Conversion::default() })
    }

    /// From `"external"`, `"external:internal"` or `"BOM|external"`.
    fn parse(text: &str) -> Result<Conversion> {
        let (external, internal) = text.rsplit_once(':').map_or((text, None), |(left, right)| (left, Some(right)));
        let marked = external.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("bom|"));
        let external = &external[if marked { 4 } else { 0 }..];
        let reads_mark = marked && external.to_ascii_lowercase().starts_with("utf");
        if marked && !reads_mark {
            warn(&format!("BOM with non-UTF encoding {external} is nonsense"))?;
        }
        let find = |name: &str| match find_encoding(name)? {
            None => warn(&format!("Unsupported encoding {name} ignored")).map(|()| None),
            found => Ok(found),
        };
        let external = find(external)?;
        let internal = match internal {
            None => Internal::Default,
            Some("-") => Internal::Chosen(None),
            Some(name) => find(name)?.map_or(Internal::Default, |internal| Internal::Chosen(Some(internal))),
        };
        Ok(Conversion { reads_mark, ..Conversion::between(external, internal)? })
    }

    /// From the arguments of `IO#set_encoding`.
    pub fn of(external: Value, internal: Value) -> Result<Conversion> {
        if !internal.is_nil() {
            return Conversion::between(Some(to_encoding(external)?), Internal::of(internal)?);
        }
        match external.non_nil().map(Value::try_to_str).transpose()? {
            None => Conversion::between(None, Internal::Default),
            Some(Some(names)) => Conversion::parse(&names.text()),
            Some(None) => Conversion::between(Some(to_encoding(external)?), Internal::Default),
        }
    }

    /// Takes the options of `String#encode` and the line endings from `options`.
    pub fn with_options(mut self, options: Option<RHash>, mode: Mode) -> Result<Conversion> {
        for name in ["invalid", "undef", "replace", "fallback", "xml"] {
            if let Some(value) = option(options, name) {
                self.options.get_or_insert_default().set(sym(name), value)?;
            }
        }
        if self.options.is_some() {
            // Converting nothing makes `encode` check the options now, as Ruby does.
            crate::transcode(RString::new(""), Encoding::UTF_16LE, self.options)?;
        }
        let chosen = |name| option(options, name).is_some_and(Value::is_truthy);
        self.newline = match option(options, "newline").map(|name| name.as_symbol().map(Symbol::name)) {
            Some(Some("universal")) => Newline::Universal,
            Some(Some("crlf")) => Newline::Crlf,
            Some(Some("cr")) => Newline::Cr,
            Some(Some("lf")) => Newline::Unchanged,
            Some(Some(name)) => return Err(argument_error(format!("unexpected value for newline option: {name}"))),
            Some(None) => return Err(argument_error("unexpected value for newline option")),
            None if chosen("crlf_newline") => Newline::Crlf,
            None if chosen("cr_newline") => Newline::Cr,
            None if chosen("universal_newline") || mode.text && mode.read => Newline::Universal,
            None => Newline::Unchanged,
        };
        if mode.binary && self.newline != Newline::Unchanged {
            return Err(argument_error("newline decorator with binary mode"));
        }
        Ok(self)
    }

    pub fn check_readable_as_text(self, mode: Mode) -> Result<Conversion> {
        let wide = self.external.is_some_and(|external| !external.is_ascii_compatible());
        if mode.read && !mode.binary && self.internal.is_none() && wide {
            return Err(argument_error("ASCII incompatible encoding needs binmode"));
        }
        Ok(self)
    }
}

impl Internal {
    fn of(value: Value) -> Result<Internal> {
        let name =
            if value.is_a(classes::encoding()) { None } else { value.non_nil().map(Value::to_str).transpose()? };
        if value.is_nil() || name.is_some_and(|name| *name.bytes() == *b"-") {
            return Ok(Internal::Chosen(None));
        }
        Ok(Internal::Chosen(Some(to_encoding(name.map_or(value, RString::value))?)))
    }
}

pub struct OpenOptions {
    pub mode: Mode,
    /// False when `mode` is only the default.
    pub has_mode: bool,
    pub(crate) flags: i32,
    pub(crate) permissions: u32,
    pub(crate) conversion: Conversion,
}

impl OpenOptions {
    /// From the arguments of `File.new` after the path. `default` applies when they give no mode.
    pub fn parse(mode: Value, permissions: Value, options: Option<RHash>, default: Mode) -> Result<OpenOptions> {
        let either = |given: Value, name| match (given.non_nil(), option(options, name)) {
            (Some(_), Some(_)) => Err(argument_error(format!("{name} specified twice"))),
            (given, keyword) => Ok(given.or(keyword)),
        };
        let given = either(mode, "mode")?;
        let permissions = either(permissions, "perm")?.map_or(Ok(0o666), Value::to_i64)? as u32;
        let (mut mode, mut flags, mut conversion) = (default, default.flags(), None);
        if let Some(given) = given {
            let is_number = given.as_string().is_none() && (given.is_integer() || given.responds_to("to_int")?);
            if is_number {
                flags = to_i32(given)?;
                mode = Mode { binary: default.binary, ..Mode::from_flags(flags) };
            } else {
                let text = String::from_utf8_lossy(&to_c_string(given)?).into_owned();
                let invalid = if crate::differences().modes_are_illegal { "illegal" } else { "invalid" };
                let names;
                (mode, names) =
                    Mode::parse(&text).ok_or_else(|| argument_error(format!("{invalid} access mode {text}")))?;
                flags = mode.flags();
                conversion = names.filter(|_| dialect().has_encodings).map(Conversion::parse).transpose()?;
            }
        }
        if let Some(more) = option(options, "flags") {
            flags |= to_i32(more)?;
            mode = Mode { binary: mode.binary, text: mode.text, ..Mode::from_flags(flags) };
        }
        choose_binary_or_text(&mut mode, options)?;
        let conversion = match (conversion, encoding_options(options)?) {
            (Some(_), Some(_)) => return Err(argument_error("encoding specified twice")),
            (Some(conversion), _) | (_, Some(conversion)) => conversion,
            _ => Conversion::between(mode.binary.then_some(Encoding::BINARY), Internal::Default)?,
        };
        let conversion = conversion.with_options(options, mode)?;
        Ok(OpenOptions { mode, has_mode: given.is_some(), flags, permissions, conversion })
    }

    pub fn external_encoding(&self) -> Option<Encoding> {
        self.conversion.external
    }

    pub fn reads_byte_order_mark(&self) -> bool {
        self.conversion.reads_mark
    }
}

fn choose_binary_or_text(mode: &mut Mode, options: Option<RHash>) -> Result<()> {
    for (name, is_binary) in [("textmode", false), ("binmode", true)] {
        let Some(value) = option(options, name) else { continue };
        let (own, other) = if is_binary { (&mut mode.binary, mode.text) } else { (&mut mode.text, mode.binary) };
        if *own {
            return Err(argument_error(format!("{name} specified twice")));
        }
        if other && (value.is_truthy() || option(options, "textmode").is_none() || !is_binary) {
            return Err(argument_error("both textmode and binmode specified"));
        }
        *own = value.is_truthy();
    }
    Ok(())
}

fn encoding_options(options: Option<RHash>) -> Result<Option<Conversion>> {
    let (both, external) = (option(options, "encoding"), option(options, "external_encoding"));
    let internal = options.and_then(|options| options.option("internal_encoding"));
    if external.is_none() && internal.is_none() {
        return both.map(|both| Conversion::of(both, NIL)).transpose();
    }
    if let Some(both) = both {
        let used = if external.is_some() { "external" } else { "internal" };
        warn(&format!("Ignoring encoding parameter '{}': {used}_encoding is used", both.to_s()?.text()))?;
    }
    let internal = internal.map_or(Ok(Internal::Default), Internal::of)?;
    Conversion::between(external.map(to_encoding).transpose()?, internal).map(Some)
}
