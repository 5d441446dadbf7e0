//! Reading lines, characters and bytes, for IO and StringIO alike.

use super::line_split::{Cut, LineRule, chomped_length};
use crate::encodings::{character_length, transcode, unit_size};
use crate::support::{argument, enumerator, option, with_options};
use std::cell::Ref;
use std::rc::Rc;
use tu2rs_object::*;

/// The state of an object that bytes can be read from.
pub trait Source {
    /// The receiver's state, or the IOError for a stream that cannot be read.
    fn readable(this: Value) -> Result<Rc<Self>>
    where
        Self: Sized;
    /// The bytes at hand.
    fn unread(&self) -> Ref<'_, [u8]>;
    fn consume(&self, length: usize);
    /// Adds to the bytes at hand. False at the end of the stream.
    fn fill(&self) -> Result<bool>;
    fn put_back(&self, bytes: &[u8]) -> Result<()>;
    /// The encoding of the bytes.
    fn encoding(&self) -> Result<Encoding>;
    /// The encoding that text is converted to as it is read, and the options for that.
    fn transcoding(&self) -> Option<(Encoding, Option<RHash>)>;
    /// `complete` is false for a line that a limit cut short.
    fn count_line(&self, complete: bool);
    /// StringIO differs from IO in how a paragraph ends and in what `read` does to a buffer.
    fn is_string(&self) -> bool {
        false
    }
    /// Reads all that is left without copying it, where the stream is a string.
    fn share_rest(&self) -> Option<RString> {
        None
    }
    /// For a `read` of `length` bytes, which then takes no more from the system than it returns.
    fn prefetch(&self, _length: usize) -> Result<()> {
        Ok(())
    }
}

pub fn define_reading<S: Source + 'static>(class: Class) {
    fn source<S: Source + 'static>(this: Value) -> Result<Rc<dyn Source>> {
        Ok(S::readable(this)?)
    }
    class
        .defn("gets", 0..=3, |this, args| gets(this, args, source::<S>))
        .defn("readline", 0..=3, |this, args| required(gets(this, args, source::<S>)?))
        .defn("readlines", 0..=3, |this, args| readlines(this, args, source::<S>))
        .defn("each_line each", 0..=3, |this, args| each_line(this, args, source::<S>))
        .defn("read", 0..=2, |this, args| read(this, args, source::<S>))
        .def0("getc", |this| next_character(&*source::<S>(this)?))
        .def0("readchar", |this| required(next_character(&*source::<S>(this)?)?))
        .def0("getbyte", |this| next_byte(&*source::<S>(this)?))
        .def0("readbyte", |this| required(next_byte(&*source::<S>(this)?)?))
        .def0("each_char", |this| each(this, "each_char", source::<S>, next_character))
        .def0("each_byte", |this| each(this, "each_byte", source::<S>, next_byte))
        .def0("each_codepoint", |this| each(this, "each_codepoint", source::<S>, next_codepoint))
        .def0("eof? eof", |this| ok(!source::<S>(this)?.want(1)?))
        .def1("ungetc", |this, character| ungetc(&*source::<S>(this)?, character))
        .def1("ungetbyte", |this, byte| ungetbyte(&*source::<S>(this)?, byte));
}

pub type Open = fn(Value) -> Result<Rc<dyn Source>>;

pub fn end_of_file() -> Error {
    Error::new(classes::eof_error(), "end of file reached")
}

fn required(value: Value) -> Result {
    value.non_nil().ok_or_else(end_of_file)
}

impl dyn Source + '_ {
    /// Whether `length` bytes are at hand, after reading more if need be.
    pub(super) fn want(&self, length: usize) -> Result<bool> {
        while self.unread().len() < length {
            if !self.fill()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Up to `length` of the bytes at hand.
    pub(super) fn take(&self, length: usize) -> Vec<u8> {
        let length = length.min(self.unread().len());
        let bytes = self.unread()[..length].to_vec();
        self.consume(length);
        bytes
    }

    fn decode(&self, bytes: Vec<u8>) -> Result<RString> {
        let string = RString::from_bytes(bytes, self.encoding()?);
        self.transcoding().map_or(Ok(string), |(internal, options)| transcode(string, internal, options))
    }

    /// Where the character at `start` of the unread bytes ends.
    fn character_end(&self, start: usize, encoding: Encoding) -> Result<usize> {
        loop {
            let ahead: Vec<u8> = self.unread().iter().skip(start).take(4).copied().collect();
            match character_length(&ahead, encoding)? {
                Some(length) => return Ok(start + length),
                None if self.fill()? => {}
                None => return Ok(start + ahead.len().min(unit_size(encoding))),
            }
        }
    }

    /// The first boundary between characters at or after `limit`.
    fn boundary(&self, limit: usize, encoding: Encoding) -> Result<usize> {
        let mut end = match encoding {
            Encoding::BINARY | Encoding::US_ASCII => limit,
            Encoding::UTF_8 => limit.saturating_sub(3),
            _ => 0,
        };
        while end < limit {
            end = self.character_end(end, encoding)?;
        }
        Ok(end)
    }

    fn skip_repeats(&self, bytes: &[u8]) -> Result<()> {
        while self.want(bytes.len())? && self.unread().starts_with(bytes) {
            self.consume(bytes.len());
        }
        Ok(())
    }
}

/// The arguments of `gets` and its relatives.
pub struct LineRequest {
    separator: Option<RString>,
    /// `$/` is converted to the stream's encoding; another separator is taken as it is.
    is_default: bool,
    limit: Option<usize>,
    chomp: bool,
}

impl LineRequest {
    pub fn new(args: &[Value], options: Option<RHash>) -> Result<LineRequest> {
        let default = global("$/")?;
        let (separator, limit) = match *args {
            [] => (default, NIL),
            [only] if only.is_nil() => (NIL, NIL),
            [only] => only.try_to_str()?.map_or((default, only), |separator| (separator.value(), NIL)),
            [separator, limit, ..] => (separator, limit),
        };
        Ok(LineRequest {
            separator: separator.non_nil().map(Value::to_str).transpose()?,
            is_default: separator == default,
            limit: limit.non_nil().map(Value::to_i64).transpose()?.and_then(|limit| usize::try_from(limit).ok()),
            chomp: option(options, "chomp").is_some_and(Value::is_truthy),
        })
    }

    fn of_call(args: &[Value]) -> Result<LineRequest> {
        let (args, options) = with_options(args, 0..=2)?;
        LineRequest::new(args, options)
    }

    /// Passes every remaining line to `each`. `method` is for the message about a limit of 0.
    pub fn each(&self, this: Value, open: Open, method: &str, each: &mut dyn FnMut(Value) -> Result) -> Result<()> {
        if self.limit == Some(0) {
            return Err(argument_error(format!("invalid limit: 0 for {method}")));
        }
        while let Some(line) = self.next(&*open(this)?)? {
            each(line.value())?;
        }
        Ok(())
    }

    fn separator_bytes(&self, source: &dyn Source, encoding: Encoding) -> Result<Option<Vec<u8>>> {
        let Some(separator) = self.separator else { return Ok(None) };
        let as_it_is = separator.is_ascii() && encoding.is_ascii_compatible() || separator.encoding() == encoding;
        Ok(Some(match separator.is_empty() {
            true => transcode(RString::ascii("\n\n"), encoding, None)?.to_vec(),
            false if as_it_is || encoding.is_dummy() => separator.to_vec(),
            false if self.is_default || source.transcoding().is_some() => {
                transcode(separator, encoding, None)?.to_vec()
            }
            false => separator.to_vec(),
        }))
    }

    fn next(&self, source: &dyn Source) -> Result<Option<RString>> {
        if self.limit == Some(0) {
            return source.decode(Vec::new()).map(Some);
        }
        let encoding = source.encoding()?;
        let separator = self.separator_bytes(source, encoding)?;
        let rule = LineRule { separator: separator.as_deref(), limit: self.limit, unit: unit_size(encoding) };
        let by_paragraph = self.separator.is_some_and(RString::is_empty);
        let newline = rule.separator.filter(|_| by_paragraph).map(|pair| &pair[..pair.len() / 2]);
        newline.map(|newline| source.skip_repeats(newline)).transpose()?;
        let mut searched = 0;
        let Cut { mut end, separated } = loop {
            if let Some(cut) = rule.cut(&source.unread(), searched) {
                break cut;
            }
            searched = source.unread().len();
            if !source.fill()? {
                break Cut { end: searched, separated: false };
            }
        };
        if end == 0 {
            return Ok(None);
        }
        let at_limit = !separated && self.limit == Some(end);
        if at_limit {
            end = source.boundary(end, encoding)?;
        }
        source.count_line(!at_limit);
        let mut line = source.take(end);
        newline.filter(|_| !source.is_string()).map(|newline| source.skip_repeats(newline)).transpose()?;
        match newline.filter(|_| source.is_string()).or(rule.separator) {
            Some(newline) if self.chomp && by_paragraph && source.is_string() && line.ends_with(newline) => {
                line.truncate(chomped_length(&line, newline))
            }
            Some(separator) if self.chomp && separated => line.truncate(chomped_length(&line, separator)),
            None if self.chomp && self.limit.is_none() && line.ends_with(b"\n") => {
                line.truncate(chomped_length(&line, b"\n"))
            }
            _ => {}
        }
        source.decode(line).map(Some)
    }
}

fn gets(this: Value, args: &[Value], open: Open) -> Result {
    let line = LineRequest::of_call(args)?.next(&*open(this)?)?.into();
    set_last_line(line);
    Ok(line)
}

fn readlines(this: Value, args: &[Value], open: Open) -> Result {
    let lines = RArray::empty();
    LineRequest::of_call(args)?.each(this, open, "readlines", &mut |line| {
        lines.push(line);
        Ok(NIL)
    })?;
    ok(lines)
}

fn each_line(this: Value, args: &[Value], open: Open) -> Result {
    let Some(block) = block() else { return enumerator(this, "each_line", args) };
    LineRequest::of_call(args)?.each(this, open, "each_line", &mut |line| block.call(line))?;
    Ok(this)
}

fn each(this: Value, method: &'static str, open: Open, next: fn(&dyn Source) -> Result) -> Result {
    let Some(block) = block() else { return enumerator(this, method, &[]) };
    while let Some(item) = next(&*open(this)?)?.non_nil() {
        block.call(item)?;
    }
    Ok(this)
}

pub fn to_length(value: Value) -> Result<usize> {
    let length = value.to_i64()?;
    usize::try_from(length).map_err(|_| argument_error(format!("negative length {length} given")))
}

/// The optional output buffer of `read` and its relatives.
pub fn to_buffer(value: Value) -> Result<Option<RString>> {
    let buffer = value.non_nil().map(Value::to_str).transpose()?;
    buffer.map(|buffer| buffer.value().check_frozen()).transpose()?;
    Ok(buffer)
}

/// The bytes in the caller's buffer, which keeps its encoding, or in a new binary string.
pub fn deliver(bytes: Vec<u8>, buffer: Option<RString>) -> Result<RString> {
    let Some(buffer) = buffer else { return Ok(RString::binary(bytes)) };
    *buffer.modify()? = bytes;
    Ok(buffer)
}

fn read(this: Value, args: &[Value], open: Open) -> Result {
    let length = argument(args, 0).non_nil().map(to_length).transpose()?;
    let buffer = to_buffer(argument(args, 1))?;
    let source = open(this)?;
    if length.is_none()
        && buffer.is_none()
        && let Some(rest) = source.share_rest()
    {
        rest.set_encoding(source.encoding()?);
        return ok(rest);
    }
    match length {
        Some(length) => source.prefetch(length)?,
        None => _ = source.want(usize::MAX)?,
    }
    let bytes = source.take(length.unwrap_or(usize::MAX));
    if let Some(length) = length {
        let string = deliver(bytes, buffer)?;
        if source.is_string() {
            string.set_encoding(Encoding::BINARY);
        }
        return ok((length == 0 || !string.is_empty()).then_some(string));
    }
    let text = source.decode(bytes)?;
    let Some(buffer) = buffer else { return ok(text) };
    deliver(text.to_vec(), Some(buffer))?.set_encoding(text.encoding());
    ok(buffer)
}

fn next_byte(source: &dyn Source) -> Result {
    source.want(1)?;
    let byte = source.unread().first().copied();
    source.consume(usize::from(byte.is_some()));
    ok(byte)
}

fn next_character(source: &dyn Source) -> Result {
    match source.character_end(0, source.encoding()?)? {
        0 => Ok(NIL),
        length => ok(source.decode(source.take(length))?),
    }
}

fn next_codepoint(source: &dyn Source) -> Result {
    next_character(source)?.non_nil().map_or(Ok(NIL), |character| character.send("ord", ()))
}

fn ungetc(source: &dyn Source, character: Value) -> Result {
    const REFUSES_NIL: Era = version::since(Version::V3_0);
    if character.is_nil() && !dialect().has(REFUSES_NIL) {
        return Ok(NIL);
    }
    let encoding = source.encoding()?;
    let string = if character.is_integer() && encoding == Encoding::BINARY {
        return ungetbyte(source, character);
    } else if character.is_integer() {
        character.send("chr", source.transcoding().map_or(encoding, |(internal, _)| internal).name())?.to_str()?
    } else {
        character.to_str()?
    };
    let string = if source.transcoding().is_some() { transcode(string, encoding, None)? } else { string };
    source.put_back(&string.to_vec()).map(|()| NIL)
}

fn ungetbyte(source: &dyn Source, byte: Value) -> Result {
    if byte.is_integer() {
        source.put_back(&[byte.send("&", 0xFF)?.to_i64()? as u8])?;
    } else if !byte.is_nil() {
        source.put_back(&byte.to_str()?.to_vec())?;
    }
    Ok(NIL)
}
