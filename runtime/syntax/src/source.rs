//! Turns bytes into text that the parser accepts, and positions in it back into lines.
//!
//! The parser reads only UTF-8, but a literal has to keep the bytes of its file. So each
//! character that is not UTF-8 is given a private-use stand-in, and is restored in literals.

mod encoding;

use std::borrow::Cow;
use std::ops::Range;

use crate::{Diagnostic, EvalContext, Grammar, MAX_SOURCE_BYTES, Name, Version};
use encoding::SourceEncoding;

const TWO_BYTE_STAND_INS: u32 = 0xF_0000;
const ONE_BYTE_STAND_INS: u32 = 0x10_0000;
const LONGEST_QUOTED_LINE: usize = 400;

pub(crate) struct Source<'a> {
    file: &'a str,
    first_line: u32,
    /// The bytes as Ruby would read them, for `DATA`.
    original: Cow<'a, [u8]>,
    encoding: SourceEncoding,
    has_stand_ins: bool,
    line_starts: Vec<usize>,
    pub grammar: Grammar,
    /// What the parser reads. It has the lines of the original.
    pub text: String,
}

impl<'a> Source<'a> {
    pub fn from_file(file: &'a str, bytes: &'a [u8], ruby: Version) -> Result<Self, Box<Diagnostic>> {
        let mut source = Source::empty(file, 1, ruby);
        if source.grammar.source_is_ascii && without_byte_order_mark(bytes).len() == bytes.len() {
            source.encoding = SourceEncoding::named("US-ASCII").unwrap_or(SourceEncoding::UTF_8);
        }
        source.check_size(bytes)?;
        let decoded = encoding::decode_wide(bytes)
            .map_err(|cause| Box::new(source.fault(0..0, cause).with_cure("save the file as UTF-8")))?;
        match decoded {
            Some(text) => (source.original, source.encoding) = (Cow::Owned(text.into_bytes()), SourceEncoding::UTF_8),
            None => {
                source.original = Cow::Borrowed(bytes);
                source.obey_encoding_comment()?;
            }
        }
        source.decode();
        Ok(source)
    }

    pub fn from_string(bytes: &'a [u8], context: EvalContext<'a>) -> Result<Self, Box<Diagnostic>> {
        let mut source = Source::empty(context.file, context.first_line as u32, context.ruby);
        source.check_size(bytes)?;
        source.original = Cow::Borrowed(bytes);
        if source.grammar.has_encodings {
            source.encoding = SourceEncoding::named(context.encoding).unwrap_or(SourceEncoding::UTF_8);
        }
        source.obey_encoding_comment()?;
        source.decode();
        Ok(source)
    }

    fn empty(file: &'a str, first_line: u32, ruby: Version) -> Self {
        Source {
            file,
            first_line,
            original: Cow::Borrowed(&[]),
            encoding: SourceEncoding::UTF_8,
            has_stand_ins: false,
            line_starts: vec![0],
            grammar: Grammar::of(ruby),
            text: String::new(),
        }
    }

    fn check_size(&self, bytes: &[u8]) -> Result<(), Box<Diagnostic>> {
        if bytes.len() <= MAX_SOURCE_BYTES {
            return Ok(());
        }
        let message = format!("the source is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
        Err(Box::new(self.fault(0..0, message).our_limit("split it, or move its data to a file that it reads")))
    }

    fn obey_encoding_comment(&mut self) -> Result<(), Box<Diagnostic>> {
        let bytes = without_byte_order_mark(&self.original);
        let Some(range) = encoding::find_comment(bytes) else {
            return Ok(());
        };
        let name = String::from_utf8_lossy(&bytes[range.clone()]).into_owned();
        match SourceEncoding::named(&name) {
            Some(encoding) => self.encoding = encoding,
            // To Ruby 1.8 it is a comment like any other.
            None if !self.grammar.has_encodings => {}
            None => {
                let head = bytes[..range.end].iter().map(|&byte| if byte.is_ascii() { byte as char } else { '?' });
                self.replace_text(head.collect());
                let fault = self.fault(range, format!("unknown or unusable encoding name: {name}"));
                return Err(Box::new(
                    fault.with_cure("name an ASCII-compatible encoding, or save the file as UTF-8 without the comment"),
                ));
            }
        }
        Ok(())
    }

    fn decode(&mut self) {
        let bytes = without_byte_order_mark(&self.original);
        let plain = str::from_utf8(bytes).ok().filter(|text| self.encoding.is_utf8() || text.is_ascii());
        // `\u` is no escape in Ruby 1.8, and a stand-in for the `u` makes the parser agree.
        let hides_unicode_escapes = !self.grammar.has_encodings && bytes.windows(2).any(|pair| pair == b"\\u");
        let mut text = match plain {
            Some(text) if !hides_unicode_escapes => text.to_owned(),
            _ => {
                self.has_stand_ins = true;
                with_stand_ins(bytes, self.encoding)
            }
        };
        if hides_unicode_escapes {
            text = text.replace("\\u", &format!("\\{}", stand_in(b"u")));
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n");
        }
        self.replace_text(text);
    }

    pub fn replace_text(&mut self, text: String) {
        self.line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        self.text = text;
    }

    pub fn bytes(&self) -> &[u8] {
        self.text.as_bytes()
    }

    pub fn encoding(&self) -> Name {
        self.encoding.name
    }

    /// The bytes that `parsed` had in the file.
    pub fn restore<'t>(&self, parsed: &'t [u8]) -> Cow<'t, [u8]> {
        if !self.has_stand_ins || parsed.is_ascii() {
            return Cow::Borrowed(parsed);
        }
        let mut bytes = Vec::with_capacity(parsed.len());
        for chunk in parsed.utf8_chunks() {
            for character in chunk.valid().chars() {
                match u32::from(character) {
                    code @ ONE_BYTE_STAND_INS.. => bytes.push(code as u8),
                    code @ TWO_BYTE_STAND_INS.. => bytes.extend((code as u16).to_be_bytes()),
                    _ => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                }
            }
            bytes.extend(chunk.invalid());
        }
        Cow::Owned(bytes)
    }

    /// `parsed` as a person would read it: for names, comments and messages.
    pub fn readable<'t>(&self, parsed: &'t [u8]) -> Cow<'t, str> {
        match self.restore(parsed) {
            Cow::Borrowed(bytes) => String::from_utf8_lossy(bytes),
            Cow::Owned(bytes) => Cow::Owned(self.encoding.decode(&bytes)),
        }
    }

    /// Refuses bytes in `range` that the source encoding does not allow.
    pub fn check_characters(&self, range: Range<usize>) -> Option<Diagnostic> {
        let strict = self.encoding.is_utf8() || self.encoding.name == "US-ASCII";
        if !self.has_stand_ins || !strict || !self.grammar.has_encodings {
            return None;
        }
        let text = self.text.get(range.clone())?;
        let restored = self.restore(text.as_bytes());
        if restored.is_ascii() || (self.encoding.is_utf8() && str::from_utf8(&restored).is_ok()) {
            return None;
        }
        let at = range.start + text.find(|character| u32::from(character) >= TWO_BYTE_STAND_INS)?;
        let fault = self.fault(at..at, format!("invalid multibyte char ({})", self.encoding.name));
        Some(fault.with_cure("name the file's encoding on its first line, as in `# encoding: ISO-8859-1`, or save it as UTF-8, or pass `--ruby 1.8`"))
    }

    fn line_index(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    pub fn line_of(&self, offset: usize) -> u32 {
        self.first_line.wrapping_add(self.line_index(offset) as u32)
    }

    pub fn line_starts(&self) -> &[usize] {
        &self.line_starts
    }

    /// The line that holds `offset`, without its line feed.
    pub fn line_around(&self, offset: usize) -> Range<usize> {
        let index = self.line_index(offset);
        self.line_starts[index]..self.line_starts.get(index + 1).map_or(self.text.len(), |next| next - 1)
    }

    /// The original's bytes after the line that holds `offset`, and where they start.
    pub fn original_after_line(&self, offset: usize) -> (usize, &[u8]) {
        let lines = self.original.split_inclusive(|&byte| byte == b'\n');
        let start = lines.take(self.line_index(offset) + 1).map(<[u8]>::len).sum();
        (start, &self.original[start..])
    }

    pub fn fault(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        // The end of the input belongs to the last line that has text.
        let start = range.start.min(self.text.strip_suffix('\n').unwrap_or(&self.text).len());
        let line = self.line_around(start);
        let width = |part: Range<usize>| self.readable(&self.bytes()[part]).chars().count() as u32;
        Diagnostic {
            file: self.file.to_owned(),
            line: self.line_of(start),
            column: width(line.start..start) + 1,
            width: width(start..range.end.clamp(start, line.end)).max(1),
            source_line: self.readable(&self.bytes()[line]).chars().take(LONGEST_QUOTED_LINE).collect(),
            message: message.into(),
            cure: None,
            is_our_limit: false,
        }
    }
}

fn without_byte_order_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)
}

fn stand_in(character: &[u8]) -> char {
    let code = match *character {
        [lead, trail] => TWO_BYTE_STAND_INS + u32::from(u16::from_be_bytes([lead, trail])),
        _ => ONE_BYTE_STAND_INS + u32::from(character[0]),
    };
    char::from_u32(code).expect("planes 15 and 16 hold only characters")
}

fn with_stand_ins(mut bytes: &[u8], encoding: SourceEncoding) -> String {
    let mut text = String::with_capacity(bytes.len());
    if encoding.is_utf8() {
        for chunk in bytes.utf8_chunks() {
            for character in chunk.valid().chars() {
                if u32::from(character) < TWO_BYTE_STAND_INS {
                    text.push(character);
                } else {
                    text.extend(character.encode_utf8(&mut [0; 4]).as_bytes().chunks(1).map(stand_in));
                }
            }
            text.extend(chunk.invalid().chunks(1).map(stand_in));
        }
        return text;
    }
    while let [first, ..] = *bytes {
        let (character, rest) = bytes.split_at(encoding.character_length(bytes));
        text.push(if first.is_ascii() { first as char } else { stand_in(character) });
        bytes = rest;
    }
    text
}
