//! Converts a stream of bytes between two encodings, with Ruby's newline and XML decorators.

use super::codec::{Codec, Decoded};

/// The option bits, with the values of `Encoding::Converter`'s constants.
pub mod flags {
    pub const INVALID_MASK: u32 = 0xF;
    pub const INVALID_REPLACE: u32 = 0x2;
    pub const UNDEF_MASK: u32 = 0xF0;
    pub const UNDEF_REPLACE: u32 = 0x20;
    pub const UNDEF_HEX_CHARREF: u32 = 0x30;
    pub const UNIVERSAL_NEWLINE: u32 = 0x100;
    pub const CRLF_NEWLINE: u32 = 0x1000;
    pub const CR_NEWLINE: u32 = 0x2000;
    pub const XML_TEXT: u32 = 0x4000;
    pub const XML_ATTR_CONTENT: u32 = 0x8000;
    pub const PARTIAL_INPUT: u32 = 0x1_0000;
    pub const AFTER_OUTPUT: u32 = 0x2_0000;
    pub const XML_ATTR_QUOTE: u32 = 0x10_0000;

    /// Each decorator with its name in a conversion path.
    pub const DECORATORS: [(u32, &str); 6] = [
        (XML_TEXT, "xml_text_escape"),
        (XML_ATTR_CONTENT, "xml_attr_content_escape"),
        (XML_ATTR_QUOTE, "xml_attr_quote"),
        (CRLF_NEWLINE, "crlf_newline"),
        (CR_NEWLINE, "cr_newline"),
        (UNIVERSAL_NEWLINE, "universal_newline"),
    ];
}

/// Why a conversion stopped.
#[derive(Clone, PartialEq, Debug)]
pub enum Fault {
    Invalid {
        bytes: Vec<u8>,
        read_again: Vec<u8>,
    },
    Incomplete(Vec<u8>),
    /// A character of the source that Unicode lacks.
    Unmapped(Vec<u8>),
    /// A character that the destination lacks.
    Undefined(char),
}

pub struct Transcoder {
    from: Codec,
    to: Codec,
    pub flags: u32,
    pub replacement: String,
    after_carriage_return: bool,
    quote_is_open: bool,
}

impl Transcoder {
    pub fn new(from: Codec, to: Codec, flags: u32) -> Transcoder {
        let replacement = if to.is_unicode() { "\u{FFFD}" } else { "?" }.to_owned();
        Transcoder { from, to, flags, replacement, after_carriage_return: false, quote_is_open: false }
    }

    fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    /// Appends text to the output undecorated. False if the destination lacks some of it.
    pub fn insert(&mut self, text: &str, out: &mut Vec<u8>) -> bool {
        text.chars().all(|character| self.to.encode(character, out))
    }

    pub fn can_write(&self, text: &str) -> bool {
        let mut to = self.to;
        text.chars().all(|character| to.encode(character, &mut Vec::new()))
    }

    fn write(&mut self, character: char, out: &mut Vec<u8>) -> bool {
        let after_carriage_return = std::mem::replace(&mut self.after_carriage_return, character == '\r');
        let escapes_xml = self.has(flags::XML_TEXT | flags::XML_ATTR_CONTENT);
        let decorated = match character {
            '\r' if self.has(flags::UNIVERSAL_NEWLINE) => "\n",
            '\n' if self.has(flags::UNIVERSAL_NEWLINE) && after_carriage_return => "",
            '\n' if self.has(flags::CRLF_NEWLINE) => "\r\n",
            '\n' if self.has(flags::CR_NEWLINE) => "\r",
            '&' if escapes_xml => "&amp;",
            '<' if escapes_xml => "&lt;",
            '>' if escapes_xml => "&gt;",
            '"' if self.has(flags::XML_ATTR_CONTENT) => "&quot;",
            '\'' if self.has(flags::XML_ATTR_CONTENT) => "&apos;",
            _ => return self.to.encode(character, out),
        };
        self.insert(decorated, out)
    }

    /// Converts `input` until it ends or a fault that the flags do not mend is met, and leaves in
    /// it what is unread. Unless `last`, a character cut short at the end stays unread.
    pub fn convert(&mut self, input: &mut &[u8], last: bool, out: &mut Vec<u8>) -> Result<(), Fault> {
        if self.has(flags::XML_ATTR_QUOTE) && !std::mem::replace(&mut self.quote_is_open, true) {
            self.insert("\"", out);
        }
        while !input.is_empty() {
            let bytes = *input;
            let (len, fault) = match self.from.decode(bytes) {
                Decoded::Char(character, len) => {
                    (len, (!self.write(character, out)).then_some(Fault::Undefined(character)))
                }
                Decoded::Skipped(len) => (len, None),
                Decoded::Undefined(len) => (len, Some(Fault::Unmapped(bytes[..len].to_vec()))),
                Decoded::Invalid(len, more) => {
                    let read_again = bytes[len..len + more].to_vec();
                    (len, Some(Fault::Invalid { bytes: bytes[..len].to_vec(), read_again }))
                }
                Decoded::Incomplete if !last => return Ok(()),
                Decoded::Incomplete => (bytes.len(), Some(Fault::Incomplete(bytes.to_vec()))),
            };
            *input = &bytes[len..];
            if let Some(fault) = fault {
                self.mend(fault, out)?;
            }
        }
        Ok(())
    }

    fn mend(&mut self, fault: Fault, out: &mut Vec<u8>) -> Result<(), Fault> {
        let text = match (&fault, self.flags & flags::UNDEF_MASK) {
            (Fault::Invalid { .. } | Fault::Incomplete(_), _) if self.has(flags::INVALID_MASK) => {
                self.replacement.clone()
            }
            (Fault::Unmapped(_) | Fault::Undefined(_), flags::UNDEF_REPLACE) => self.replacement.clone(),
            (Fault::Undefined(character), flags::UNDEF_HEX_CHARREF) => format!("&#x{:X};", u32::from(*character)),
            _ => return Err(fault),
        };
        if self.insert(&text, out) { Ok(()) } else { Err(fault) }
    }

    /// Appends what ends the output.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        if self.quote_is_open && self.has(flags::XML_ATTR_QUOTE) {
            self.insert("\"", out);
            self.flags &= !flags::XML_ATTR_QUOTE;
        }
        self.to.finish(out);
    }
}
