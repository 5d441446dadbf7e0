//! Ruby's encodings, as far as joining and comparing strings needs them.

/// An index into Ruby's list of encodings.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Encoding(u8);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    AsciiCompatible,
    /// UTF-16 and UTF-32 of a known byte order.
    Wide,
    /// Ruby knows the name but cannot step through the characters.
    Dummy,
}

impl Encoding {
    pub const BINARY: Self = Self(0);
    pub const UTF_8: Self = Self(1);
    pub const US_ASCII: Self = Self(2);
    pub const UTF_16BE: Self = Self(3);
    pub const UTF_16LE: Self = Self(4);
    pub const UTF_32BE: Self = Self(5);
    pub const UTF_32LE: Self = Self(6);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..TABLE.len() as u8).map(Self)
    }

    /// By any of its names, in any case.
    pub fn find(name: &str) -> Option<Self> {
        Self::all().find(|encoding| encoding.names().any(|known| known.eq_ignore_ascii_case(name)))
    }

    /// The position in `Encoding.list`.
    pub fn index(self) -> usize {
        self.0.into()
    }

    pub fn name(self) -> &'static str {
        self.names().next().unwrap_or_default()
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> {
        TABLE[self.index()].0.split(' ')
    }

    #[inline]
    pub fn is_ascii_compatible(self) -> bool {
        self.0 <= Self::US_ASCII.0 || TABLE[self.index()].1 == Kind::AsciiCompatible
    }

    pub fn is_dummy(self) -> bool {
        TABLE[self.index()].1 == Kind::Dummy
    }
}

use Kind::{AsciiCompatible, Dummy, Wide};

static TABLE: [(&str, Kind); 103] = [
    ("ASCII-8BIT BINARY", AsciiCompatible),
    ("UTF-8 CP65001", AsciiCompatible),
    ("US-ASCII ASCII ANSI_X3.4-1968 646", AsciiCompatible),
    ("UTF-16BE UCS-2BE", Wide),
    ("UTF-16LE", Wide),
    ("UTF-32BE UCS-4BE", Wide),
    ("UTF-32LE UCS-4LE", Wide),
    ("UTF-16", Dummy),
    ("UTF-32", Dummy),
    ("UTF8-MAC UTF-8-MAC UTF-8-HFS", AsciiCompatible),
    ("EUC-JP eucJP", AsciiCompatible),
    ("Windows-31J CP932 csWindows31J SJIS PCK", AsciiCompatible),
    ("Big5", AsciiCompatible),
    ("Big5-HKSCS Big5-HKSCS:2008", AsciiCompatible),
    ("Big5-UAO", AsciiCompatible),
    ("CESU-8", AsciiCompatible),
    ("CP949", AsciiCompatible),
    ("Emacs-Mule", AsciiCompatible),
    ("EUC-KR eucKR", AsciiCompatible),
    ("EUC-TW eucTW", AsciiCompatible),
    ("GB18030", AsciiCompatible),
    ("GBK CP936", AsciiCompatible),
    ("ISO-8859-1 ISO8859-1", AsciiCompatible),
    ("ISO-8859-2 ISO8859-2", AsciiCompatible),
    ("ISO-8859-3 ISO8859-3", AsciiCompatible),
    ("ISO-8859-4 ISO8859-4", AsciiCompatible),
    ("ISO-8859-5 ISO8859-5", AsciiCompatible),
    ("ISO-8859-6 ISO8859-6", AsciiCompatible),
    ("ISO-8859-7 ISO8859-7", AsciiCompatible),
    ("ISO-8859-8 ISO8859-8", AsciiCompatible),
    ("ISO-8859-9 ISO8859-9", AsciiCompatible),
    ("ISO-8859-10 ISO8859-10", AsciiCompatible),
    ("ISO-8859-11 ISO8859-11", AsciiCompatible),
    ("ISO-8859-13 ISO8859-13", AsciiCompatible),
    ("ISO-8859-14 ISO8859-14", AsciiCompatible),
    ("ISO-8859-15 ISO8859-15", AsciiCompatible),
    ("ISO-8859-16 ISO8859-16", AsciiCompatible),
    ("KOI8-R CP878", AsciiCompatible),
    ("KOI8-U", AsciiCompatible),
    ("Shift_JIS", AsciiCompatible),
    ("Windows-1250 CP1250", AsciiCompatible),
    ("Windows-1251 CP1251", AsciiCompatible),
    ("Windows-1252 CP1252", AsciiCompatible),
    ("Windows-1253 CP1253", AsciiCompatible),
    ("Windows-1254 CP1254", AsciiCompatible),
    ("Windows-1257 CP1257", AsciiCompatible),
    ("IBM437 CP437", AsciiCompatible),
    ("IBM720 CP720", AsciiCompatible),
    ("IBM737 CP737", AsciiCompatible),
    ("IBM775 CP775", AsciiCompatible),
    ("CP850 IBM850", AsciiCompatible),
    ("IBM852", AsciiCompatible),
    ("CP852", AsciiCompatible),
    ("IBM855", AsciiCompatible),
    ("CP855", AsciiCompatible),
    ("IBM857 CP857", AsciiCompatible),
    ("IBM860 CP860", AsciiCompatible),
    ("IBM861 CP861", AsciiCompatible),
    ("IBM862 CP862", AsciiCompatible),
    ("IBM863 CP863", AsciiCompatible),
    ("IBM864 CP864", AsciiCompatible),
    ("IBM865 CP865", AsciiCompatible),
    ("IBM866 CP866", AsciiCompatible),
    ("IBM869 CP869", AsciiCompatible),
    ("Windows-1258 CP1258", AsciiCompatible),
    ("GB1988", AsciiCompatible),
    ("macCentEuro", AsciiCompatible),
    ("macCroatian", AsciiCompatible),
    ("macCyrillic", AsciiCompatible),
    ("macGreek", AsciiCompatible),
    ("macIceland", AsciiCompatible),
    ("macRoman", AsciiCompatible),
    ("macRomania", AsciiCompatible),
    ("macThai", AsciiCompatible),
    ("macTurkish", AsciiCompatible),
    ("macUkraine", AsciiCompatible),
    ("CP950", AsciiCompatible),
    ("CP951", AsciiCompatible),
    ("IBM037 ebcdic-cp-us", Dummy),
    ("stateless-ISO-2022-JP", AsciiCompatible),
    ("eucJP-ms euc-jp-ms", AsciiCompatible),
    ("CP51932", AsciiCompatible),
    ("EUC-JIS-2004 EUC-JISX0213", AsciiCompatible),
    ("GB2312 EUC-CN eucCN", AsciiCompatible),
    ("GB12345", AsciiCompatible),
    ("ISO-2022-JP ISO2022-JP", Dummy),
    ("ISO-2022-JP-2 ISO2022-JP2", Dummy),
    ("CP50220", Dummy),
    ("CP50221", Dummy),
    ("Windows-1256 CP1256", AsciiCompatible),
    ("Windows-1255 CP1255", AsciiCompatible),
    ("TIS-620", AsciiCompatible),
    ("Windows-874 CP874", AsciiCompatible),
    ("MacJapanese MacJapan", AsciiCompatible),
    ("UTF-7 CP65000", Dummy),
    ("UTF8-DoCoMo", AsciiCompatible),
    ("SJIS-DoCoMo", AsciiCompatible),
    ("UTF8-KDDI", AsciiCompatible),
    ("SJIS-KDDI", AsciiCompatible),
    ("ISO-2022-JP-KDDI", Dummy),
    ("stateless-ISO-2022-JP-KDDI", AsciiCompatible),
    ("UTF8-SoftBank", AsciiCompatible),
    ("SJIS-SoftBank", AsciiCompatible),
];
