//! Symbols, interned for the life of the process.

use crate::cache::LiteralCache;
use crate::heap::{self, Local};
use crate::{Encoding, RString, Value, dialect};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::cell::RefCell;
use std::hash::BuildHasher;

pub(crate) struct SymbolData {
    bytes: &'static [u8],
    name: &'static str,
    encoding: Encoding,
}

#[derive(Clone, Copy)]
pub struct Symbol(&'static SymbolData);

static TABLE: Local<RefCell<HashTable<Symbol>>> = Local::new(RefCell::new(HashTable::new()));
static LITERALS: LiteralCache<Symbol, 1024> = LiteralCache::new();

/// The symbol of a literal, found without hashing its text.
#[inline]
pub fn sym(name: &'static str) -> Value {
    Symbol::literal(name).value()
}

pub(crate) fn reserve_symbols() {
    TABLE.borrow_mut().reserve(3500, |symbol| FxBuildHasher.hash_one(symbol.bytes()));
}

impl Symbol {
    pub fn new(name: &str) -> Self {
        Self::from_bytes(name.as_bytes(), dialect().literal_encoding())
    }

    #[inline]
    pub fn literal(name: &'static str) -> Self {
        LITERALS.get(0, name, 0).unwrap_or_else(|| Self::remember(name))
    }

    #[inline(never)]
    fn remember(name: &'static str) -> Self {
        let symbol = Self::from_static(name);
        LITERALS.put(0, name, 0, symbol);
        symbol
    }

    pub(crate) fn from_static(name: &'static str) -> Self {
        Self::intern(name.as_bytes(), dialect().literal_encoding(), || (name.as_bytes(), name))
    }

    pub fn from_bytes(bytes: &[u8], encoding: Encoding) -> Self {
        Self::intern(bytes, encoding, || {
            let bytes: &'static [u8] = Box::leak(bytes.into());
            (bytes, str::from_utf8(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned().leak()))
        })
    }

    fn intern(bytes: &[u8], encoding: Encoding, keep: impl FnOnce() -> (&'static [u8], &'static str)) -> Self {
        let encoding = if encoding.is_ascii_compatible() && bytes.is_ascii() { Encoding::US_ASCII } else { encoding };
        let mut table = TABLE.borrow_mut();
        let is_same = |symbol: &Self| symbol.bytes() == bytes && symbol.encoding() == encoding;
        let entry =
            table.entry(FxBuildHasher.hash_one(bytes), is_same, |symbol| FxBuildHasher.hash_one(symbol.bytes()));
        *entry
            .or_insert_with(|| {
                let (bytes, name) = keep();
                Self(heap::keep_unscanned(SymbolData { bytes, name, encoding }))
            })
            .get()
    }

    pub fn all() -> Vec<Self> {
        TABLE.borrow().iter().copied().collect()
    }

    /// The name as text; bytes that are not UTF-8 are replaced.
    #[inline]
    pub fn name(self) -> &'static str {
        self.0.name
    }

    #[inline]
    pub fn bytes(self) -> &'static [u8] {
        self.0.bytes
    }

    pub fn encoding(self) -> Encoding {
        self.0.encoding
    }

    /// A new String with the symbol's bytes and encoding.
    pub fn to_rstring(self) -> RString {
        RString::from_bytes(self.bytes(), self.encoding())
    }

    /// The name as reflection returns it: a Symbol, or in Ruby 1.8 a String.
    pub fn reflected(self) -> Value {
        if dialect().reflects_with_strings && !crate::overlay::is_called_by_later_file() {
            self.to_rstring().value()
        } else {
            self.value()
        }
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        Value::from_bits(std::ptr::from_ref(self.0).expose_provenance() | 4)
    }
}

impl PartialEq for Symbol {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl std::hash::Hash for Symbol {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl std::fmt::Display for Symbol {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}

impl Value {
    #[inline(always)]
    pub fn as_symbol(self) -> Option<Symbol> {
        (self.bits() & 7 == 4).then(|| Symbol(heap::symbol_at(self.bits() & !7)))
    }
}

/// The name of a method, variable or constant: a string literal or a [`Symbol`].
#[derive(Clone, Copy)]
pub enum Name {
    Literal(&'static str),
    Symbol(Symbol),
}

impl Name {
    #[inline]
    pub fn symbol(self) -> Symbol {
        match self {
            Self::Literal(name) => Symbol::literal(name),
            Self::Symbol(symbol) => symbol,
        }
    }

    /// Text whose address identifies the name, for the caches.
    #[inline(always)]
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Literal(name) => name,
            Self::Symbol(symbol) => symbol.name(),
        }
    }
}

/// `Into<Name>` that costs no call in unoptimised code.
pub trait IntoName {
    fn into_name(self) -> Name;
}

impl IntoName for &'static str {
    #[inline(always)]
    fn into_name(self) -> Name {
        Name::Literal(self)
    }
}

impl IntoName for Symbol {
    #[inline(always)]
    fn into_name(self) -> Name {
        Name::Symbol(self)
    }
}

impl IntoName for Name {
    #[inline(always)]
    fn into_name(self) -> Self {
        self
    }
}

impl From<&'static str> for Name {
    #[inline(always)]
    fn from(name: &'static str) -> Self {
        Self::Literal(name)
    }
}

impl From<Symbol> for Name {
    #[inline(always)]
    fn from(symbol: Symbol) -> Self {
        Self::Symbol(symbol)
    }
}
