//! The storage of a String: bytes with an encoding.

pub mod interned;

use crate::heap::{self, Body, Storage};
use crate::overlay::taint;
use crate::{Class, Encoding, Error, Result, Symbol, Value, classes, dialect};
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::ops::Range;

/// What is known about a string's bytes. Any change resets it to `Unknown`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Scan {
    Unknown,
    Ascii,
    /// Not all ASCII; whether it is valid has not been looked at.
    NotAscii,
    /// Not all ASCII, and valid in its encoding.
    Valid,
    Broken,
}

/// A value known to be a String. Hold no borrow of its bytes while Ruby code runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct RString(Value);

impl Value {
    #[inline(always)]
    pub fn as_string(self) -> Option<RString> {
        matches!(self.body(), Some(Body::String { .. })).then_some(RString(self))
    }
}

impl RString {
    /// In the encoding of literals.
    #[inline]
    pub fn new(text: impl Into<Vec<u8>>) -> Self {
        Self::from_text(text.into())
    }

    fn from_text(text: Vec<u8>) -> Self {
        let is_ascii = dialect().source_is_ascii && text.is_ascii() && crate::overlay::runs_ascii_source();
        Self::with_class(classes::string(), text, if is_ascii { Encoding::US_ASCII } else { Encoding::UTF_8 })
    }

    #[inline]
    pub fn from_bytes(bytes: impl Into<Vec<u8>>, encoding: Encoding) -> Self {
        Self::with_class(classes::string(), bytes.into(), encoding)
    }

    pub fn binary(bytes: impl Into<Vec<u8>>) -> Self {
        Self::from_bytes(bytes, Encoding::BINARY)
    }

    /// In US-ASCII, as Ruby prints numbers.
    pub fn ascii(text: impl Into<Vec<u8>>) -> Self {
        Self::from_bytes(text, Encoding::US_ASCII)
    }

    pub fn with_class(class: Class, bytes: Vec<u8>, encoding: Encoding) -> Self {
        Self::with_storage(class, Storage::Own(bytes), encoding, Scan::Unknown)
    }

    #[inline]
    fn with_storage(class: Class, bytes: Storage<u8>, encoding: Encoding, scan: Scan) -> Self {
        let (encoding, scan, bytes) = (Cell::new(in_dialect(encoding)), Cell::new(scan), RefCell::new(bytes));
        Self(heap::allocate(class, Body::String { encoding, scan, bytes }))
    }

    /// A new, unfrozen String with the same bytes and encoding.
    pub fn copy(self) -> Self {
        Self::with_storage(classes::string(), self.share(0..self.len()), self.encoding(), self.scan()).made_from(self)
    }

    #[inline(always)]
    fn made_from(self, source: Self) -> Self {
        taint::pass(source.0, self.0);
        self
    }

    /// A copy that reads the same bytes in another encoding.
    pub fn copy_as(self, encoding: Encoding) -> Self {
        let copy = self.copy();
        copy.set_encoding(encoding);
        copy
    }

    /// A new String of these bytes. A long one shares them until either string changes.
    #[inline]
    pub fn byte_slice(self, range: Range<usize>) -> Self {
        let scan = self.scan_of(range.clone());
        Self::with_storage(classes::string(), self.share(range), self.encoding(), scan).made_from(self)
    }

    #[inline]
    fn share(self, range: Range<usize>) -> Storage<u8> {
        Storage::part(self.parts().2, range, self.0.is_frozen())
    }

    /// What is known of a part, so that a string that is eaten is not checked again at each bite.
    #[inline]
    fn scan_of(self, range: Range<usize>) -> Scan {
        match self.scan() {
            Scan::Ascii => Scan::Ascii,
            Scan::Valid if self.encoding() == Encoding::UTF_8 => scan_within_utf8(&self.bytes(), range),
            _ => Scan::Unknown,
        }
    }

    /// Drops the bytes outside `range` without moving the rest, or is a `FrozenError`.
    pub fn keep(self, range: Range<usize>) -> Result<()> {
        self.0.check_frozen()?;
        self.set_scan(self.scan_of(range.clone()));
        self.parts().2.borrow_mut().keep(range);
        Ok(())
    }

    /// Takes the bytes and encoding of another, or is a `FrozenError`.
    pub fn replace(self, other: Self) -> Result<()> {
        self.0.check_frozen()?;
        let (encoding, scan, bytes) = self.parts();
        bytes.replace(other.share(0..other.len()));
        encoding.set(other.encoding());
        scan.set(other.scan());
        Ok(())
    }

    /// Like `*self.modify()? = bytes`, but does not first copy bytes that are shared.
    pub fn set_bytes(self, bytes: Vec<u8>) -> Result<()> {
        self.0.check_frozen()?;
        self.parts().2.replace(Storage::Own(bytes));
        self.set_scan(Scan::Unknown);
        Ok(())
    }

    #[inline(always)]
    fn parts(self) -> (&'static Cell<Encoding>, &'static Cell<Scan>, &'static RefCell<Storage<u8>>) {
        match &heap::object_at(self.0.bits()).body {
            Body::String { encoding, scan, bytes } => (encoding, scan, bytes),
            _ => unreachable!("an RString is a String"),
        }
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.0
    }

    #[inline]
    pub fn bytes(self) -> Ref<'static, [u8]> {
        Ref::map(self.parts().2.borrow(), |bytes| &**bytes)
    }

    /// The bytes to change, or `FrozenError`.
    #[inline]
    pub fn modify(self) -> Result<RefMut<'static, Vec<u8>>> {
        self.0.check_frozen()?;
        Ok(self.bytes_mut())
    }

    /// The bytes of a string that is known not to be frozen.
    #[inline]
    pub fn bytes_mut(self) -> RefMut<'static, Vec<u8>> {
        let (_, scan, bytes) = self.parts();
        scan.set(Scan::Unknown);
        RefMut::map(bytes.borrow_mut(), Storage::to_mut)
    }

    pub fn to_vec(self) -> Vec<u8> {
        self.bytes().to_vec()
    }

    /// The bytes read as UTF-8, with invalid ones replaced.
    pub fn text(self) -> String {
        String::from_utf8_lossy(&self.bytes()).into_owned()
    }

    /// In bytes.
    #[inline]
    pub fn len(self) -> usize {
        self.bytes().len()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn encoding(self) -> Encoding {
        self.parts().0.get()
    }

    pub fn set_encoding(self, encoding: Encoding) {
        let encoding = in_dialect(encoding);
        let stays_ascii = self.scan() == Scan::Ascii && encoding.is_ascii_compatible();
        if self.parts().0.replace(encoding) != encoding && !stays_ascii {
            self.set_scan(Scan::Unknown);
        }
    }

    #[inline]
    pub fn scan(self) -> Scan {
        self.parts().1.get()
    }

    #[inline]
    pub fn set_scan(self, scan: Scan) {
        self.parts().1.set(scan);
    }

    /// `String#ascii_only?`, remembered until the string changes.
    #[inline]
    pub fn is_ascii(self) -> bool {
        if self.scan() == Scan::Unknown {
            let ascii = self.encoding().is_ascii_compatible() && self.bytes().is_ascii();
            self.set_scan(if ascii { Scan::Ascii } else { Scan::NotAscii });
        }
        self.scan() == Scan::Ascii
    }

    pub fn to_symbol(self) -> Symbol {
        Symbol::from_bytes(&self.bytes(), self.encoding())
    }

    /// The encoding that the two would have if joined, as `Encoding.compatible?` gives it.
    #[inline]
    pub fn compatible_encoding(self, other: Self) -> Option<Encoding> {
        let (left, right) = (self.encoding(), other.encoding());
        if left == right || other.is_empty() {
            Some(left)
        } else if self.is_empty() {
            Some(if left.is_ascii_compatible() && other.is_ascii() { left } else { right })
        } else if !left.is_ascii_compatible() || !right.is_ascii_compatible() {
            None
        } else if other.is_ascii() {
            Some(left)
        } else {
            self.is_ascii().then_some(right)
        }
    }

    /// The compatible encoding, or `Encoding::CompatibilityError`.
    #[inline]
    pub fn common_encoding(self, other: Self) -> Result<Encoding> {
        self.compatible_encoding(other).ok_or_else(|| incompatible(self.encoding(), other.encoding()))
    }

    /// `self << other`, with the frozen and encoding checks.
    pub fn append(self, other: Self) -> Result<()> {
        self.0.check_frozen()?;
        let encoding = self.common_encoding(other)?;
        taint::pass(other.0, self.0);
        let scan = match self.scan() {
            Scan::Ascii | Scan::NotAscii | Scan::Valid if other.is_ascii() => self.scan(),
            Scan::Ascii | Scan::Valid if other.scan() == Scan::Valid => Scan::Valid,
            _ => Scan::Unknown,
        };
        if self == other {
            self.bytes_mut().extend_from_within(..);
        } else {
            self.parts().2.borrow_mut().extend(&other.bytes());
        }
        self.parts().0.set(encoding);
        self.set_scan(scan);
        Ok(())
    }

    /// Appends bytes to a string that is known not to be frozen, whatever their encoding.
    pub fn push(self, bytes: impl AsRef<[u8]>) {
        self.set_scan(Scan::Unknown);
        self.parts().2.borrow_mut().extend(bytes.as_ref());
    }

    /// Appends the digits of a number to a string that is known not to be frozen.
    pub fn push_integer(self, number: i64) {
        let (mut digits, mut start, mut rest) = ([b'-'; 21], 21, number.unsigned_abs());
        while rest > 0 || start == digits.len() {
            start -= 1;
            (digits[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
        }
        self.push(&digits[start - usize::from(number < 0)..]);
    }

    /// `String#==`: the same bytes in comparable encodings.
    #[inline]
    pub fn same_text(self, other: Self) -> bool {
        let (left, right) = (self.bytes(), other.bytes());
        (std::ptr::eq(&*left, &*right) || *left == *right)
            && (self.encoding() == other.encoding() || self.is_empty() || (self.is_ascii() && other.is_ascii()))
    }
}

/// What is known of a part of valid UTF-8.
fn scan_within_utf8(bytes: &[u8], range: Range<usize>) -> Scan {
    let splits_character = |offset: usize| bytes.get(offset).is_some_and(|byte| byte & 0xC0 == 0x80);
    if splits_character(range.start) || splits_character(range.end) {
        return Scan::Unknown;
    }
    if bytes[range].is_ascii() { Scan::Ascii } else { Scan::Valid }
}

#[inline]
fn in_dialect(encoding: Encoding) -> Encoding {
    if encoding == Encoding::UTF_8 { dialect().literal_encoding() } else { encoding }
}

#[cold]
fn incompatible(left: Encoding, right: Encoding) -> Error {
    Error::of(
        "Encoding::CompatibilityError",
        format!("incompatible character encodings: {} and {}", left.name(), right.name()),
    )
}
