//! A Ruby String read as characters.

use crate::charset::Charset;
use crate::encoding::{charset_of, incompatible};
use crate::text::Text;
use std::cell::Ref;
use std::ops::Range;
use tu2rs_object::{Encoding, Error, RString, Result, Scan, argument_error};

/// A borrow of a String's bytes. Drop it before Ruby code runs.
pub struct View {
    bytes: Ref<'static, [u8]>,
    charset: Charset,
    known_valid: bool,
}

impl View {
    #[inline]
    pub fn text(&self) -> Text<'_> {
        Text { bytes: &self.bytes, charset: self.charset, known_valid: self.known_valid }
    }
}

/// What a String's encoding makes of its bytes.
pub trait Characters: Copy {
    /// The charset of the encoding, or for UTF-16 and UTF-32 that of the byte-order mark.
    fn charset(self) -> Charset;

    /// For stepping and searching: ASCII-only text reads as single bytes, whatever its encoding.
    fn view(self) -> View;

    /// `valid_encoding?`, remembered until the string changes.
    fn is_valid(self) -> bool;

    /// Ruby's `ArgumentError` if the bytes are not valid.
    fn check_valid(self) -> Result<()>;

    fn broken(self) -> Error;

    /// Ruby's `Encoding::CompatibilityError` if the encoding is a dummy.
    fn check_not_dummy(self) -> Result<()>;

    fn char_count(self) -> usize;

    /// A new String of these bytes.
    fn part(self, range: Range<usize>) -> RString;
}

impl Characters for RString {
    #[inline]
    fn charset(self) -> Charset {
        match self.encoding() {
            Encoding::UTF_8 => Charset::Utf8,
            encoding if encoding.is_dummy() => match (encoding.name(), &*self.bytes()) {
                ("UTF-16", [0xFE, 0xFF, ..]) => Charset::Utf16Be,
                ("UTF-16", [0xFF, 0xFE, ..]) => Charset::Utf16Le,
                ("UTF-32", [0, 0, 0xFE, 0xFF, ..]) => Charset::Utf32Be,
                ("UTF-32", [0xFF, 0xFE, 0, 0, ..]) => Charset::Utf32Le,
                _ => Charset::Byte,
            },
            encoding => charset_of(encoding),
        }
    }

    #[inline]
    fn view(self) -> View {
        if self.is_ascii() {
            View { bytes: self.bytes(), charset: Charset::Byte, known_valid: true }
        } else {
            View { charset: self.charset(), known_valid: self.is_valid(), bytes: self.bytes() }
        }
    }

    #[inline]
    fn is_valid(self) -> bool {
        if !self.is_ascii() && self.scan() == Scan::NotAscii {
            let charset = self.charset();
            let lacks_mark =
                charset == Charset::Byte && matches!(self.encoding().name(), "UTF-16" | "UTF-32") && !self.is_empty();
            let valid = !lacks_mark && charset.is_valid(&self.bytes());
            self.set_scan(if valid { Scan::Valid } else { Scan::Broken });
        }
        self.scan() != Scan::Broken
    }

    #[inline]
    fn check_valid(self) -> Result<()> {
        if self.is_valid() { Ok(()) } else { Err(self.broken()) }
    }

    #[cold]
    fn broken(self) -> Error {
        argument_error(format!("invalid byte sequence in {}", self.encoding().name()))
    }

    #[inline]
    fn check_not_dummy(self) -> Result<()> {
        match self.encoding() {
            encoding if encoding.is_dummy() => {
                Err(incompatible(format!("incompatible encoding with this operation: {}", encoding.name())))
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn char_count(self) -> usize {
        self.view().text().count()
    }

    #[inline]
    fn part(self, range: Range<usize>) -> RString {
        self.byte_slice(range)
    }
}
