//! Text to events, with Psych's syntax errors.

use crate::emitter::is_break;
use crate::{Collection, DocumentStart, Event, Scalar, Style};
use libyaml_safer::{ErrorKind, EventData, MappingStyle, Parser, SequenceStyle};
use std::io::Cursor;
use tu2rs_object::{Encoding, Error, Result, Value, constant_path};

/// The parser panics when its input ends inside a block scalar or an escape. This line break goes
/// after such input: it is one that a block scalar keeps as it is, so it can be taken off again.
const PADDING: &str = "\u{2029}";

pub struct Events {
    /// Of the input without padding.
    length: u64,
    /// Where a block scalar on the last line ends.
    last_column: u64,
    parser: Parser<Cursor<Vec<u8>>>,
    file: Value,
    /// The start line, start column, end line and end column of the last event, from zero.
    pub(crate) location: [u64; 4],
}

impl Events {
    /// `source` is a String or has `read`; `file` is the name for errors, or nil.
    pub fn new(source: Value, file: Value) -> Result<Self> {
        let source = if source.responds_to("read")? { source.send("read", ())? } else { source };
        let mut text = source.to_str()?;
        if ![Encoding::UTF_8, Encoding::US_ASCII, Encoding::BINARY].contains(&text.encoding()) {
            text = text.value().send("encode", "UTF-8")?.to_str()?;
        }
        let mut bytes =
            if crate::syck::is_in_use() { crate::syck::respell(&text.bytes()).into() } else { text.to_vec() };
        if text.encoding() == Encoding::BINARY && bytes.starts_with("\u{feff}".as_bytes()) {
            bytes.drain(..3);
        }
        if let Some((offset, problem)) = unreadable(&bytes) {
            return Err(syntax_error(file, (0, 0), offset, problem, None));
        }
        let (length, text) = (bytes.len() as u64, String::from_utf8_lossy(&bytes));
        let last_line = text.rsplit(is_break).next().unwrap_or_default();
        let last_column = if last_line.trim_matches(' ').is_empty() { 0 } else { last_line.chars().count() as u64 };
        if !last_line.is_empty() && (text.contains(['|', '>']) || text.ends_with('\\')) {
            bytes.extend(PADDING.bytes());
        }
        let mut parser = Parser::new();
        parser.set_encoding(libyaml_safer::Encoding::Utf8);
        parser.set_input(Cursor::new(bytes));
        Ok(Self { parser, file, length, last_column, location: [0; 4] })
    }

    /// The next event. Nothing follows `StreamEnd`.
    pub fn read(&mut self) -> Result<Event> {
        let event = self.parser.parse().map_err(|error| {
            let mark = if error.kind() == ErrorKind::Scanner { error.problem_mark() } else { None };
            let mark = error.context_mark().or(mark).unwrap_or_default();
            syntax_error(self.file, (mark.line, mark.column), 0, error.problem(), error.context())
        })?;
        self.location = [event.start_mark.line, event.start_mark.column, event.end_mark.line, event.end_mark.column];
        let is_padded = event.end_mark.index > self.length;
        let mut event = convert(event.data);
        if is_padded && let Event::Scalar(Scalar { value, style: Style::Literal | Style::Folded, .. }) = &mut event {
            value.truncate(value.strip_suffix(PADDING).unwrap_or(value).len());
            (self.location[2], self.location[3]) = (self.location[2] - 1, self.last_column);
        }
        if let Event::Scalar(Scalar { tag: Some(tag), .. })
        | Event::SequenceStart(Collection { tag: Some(tag), .. })
        | Event::MappingStart(Collection { tag: Some(tag), .. }) = &mut event
            && !tag.is_ascii()
        {
            // The parser makes a character of each escaped byte.
            *tag = String::from_utf8_lossy(&tag.chars().map(|byte| byte as u8).collect::<Vec<_>>()).into_owned();
        }
        Ok(event)
    }

    /// The events of the next document's root, if there is another document.
    pub fn document(&mut self) -> Result<Option<Vec<Event>>> {
        let mut events = Vec::new();
        loop {
            match self.read()? {
                Event::StreamStart | Event::DocumentStart(_) => {}
                Event::StreamEnd => return Ok(None),
                Event::DocumentEnd { .. } => return Ok(Some(events)),
                event => events.push(event),
            }
        }
    }
}

/// The first byte that libyaml's reader refuses, and its words for why.
fn unreadable(bytes: &[u8]) -> Option<(usize, &'static str)> {
    let valid = bytes.utf8_chunks().next()?.valid();
    let is_control = |character| match character {
        '\t' | '\n' | '\r' | '\u{85}' => false,
        _ => character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}'),
    };
    if let Some(offset) = valid.find(|character: char| is_control(character)) {
        return Some((offset, "control characters are not allowed"));
    }
    let (offset, rest) = (valid.len(), &bytes[valid.len()..]);
    let width = rest.first()?.leading_ones() as usize;
    Some(match rest.get(1..width).map(|trailing| trailing.iter().position(|byte| byte & 0xc0 != 0x80)) {
        _ if !(2..=4).contains(&width) => (offset, "invalid leading UTF-8 octet"),
        None => (offset, "incomplete UTF-8 octet sequence"),
        Some(Some(position)) => (offset + 1 + position, "invalid trailing UTF-8 octet"),
        Some(None) if matches!(rest[0], 0xed | 0xf4..) => (offset, "invalid Unicode character"),
        Some(None) => (offset, "invalid length of a UTF-8 sequence"),
    })
}

fn syntax_error(file: Value, (line, column): (u64, u64), offset: usize, problem: &str, context: Option<&str>) -> Error {
    constant_path("Psych::SyntaxError")
        .and_then(|class| class.send("new", (file, line + 1, column + 1, offset, problem, context)))
        .map_or_else(|error| error, Error::raise)
}

fn convert(event: EventData) -> Event {
    match event {
        EventData::StreamStart { .. } => Event::StreamStart,
        EventData::StreamEnd => Event::StreamEnd,
        EventData::DocumentStart { version_directive, tag_directives, implicit } => {
            Event::DocumentStart(DocumentStart {
                version: version_directive.map(|version| (version.major.into(), version.minor.into())),
                tags: tag_directives.into_iter().map(|directive| (directive.handle, directive.prefix)).collect(),
                implicit,
            })
        }
        EventData::DocumentEnd { implicit } => Event::DocumentEnd { implicit },
        EventData::Alias { anchor } => Event::Alias(anchor),
        EventData::Scalar { anchor, tag, value, plain_implicit: plain, quoted_implicit: quoted, style } => {
            Event::Scalar(Scalar { value, anchor, tag, plain, quoted, style: Style::numbered(style as i64) })
        }
        EventData::SequenceStart { anchor, tag, implicit, style } => {
            Event::SequenceStart(Collection { anchor, tag, implicit, flow: style == SequenceStyle::Flow })
        }
        EventData::SequenceEnd => Event::SequenceEnd,
        EventData::MappingStart { anchor, tag, implicit, style } => {
            Event::MappingStart(Collection { anchor, tag, implicit, flow: style == MappingStyle::Flow })
        }
        EventData::MappingEnd => Event::MappingEnd,
    }
}
