//! One encoding's characters to Unicode and back, a character at a time.

use super::code_pages::{EBCDIC, UNDEFINED, upper_half};
use crate::charset::{Charset, Step};
use encoding_rs::EncoderResult;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug)]
enum Mapping {
    Unicode,
    Latin1,
    Ebcdic,
    /// US-ASCII and binary, which have no characters beyond ASCII.
    Empty,
    Page(&'static str),
    /// `has_c1` is false where the web's table fills holes with C1 controls.
    Web {
        table: &'static encoding_rs::Encoding,
        has_c1: bool,
    },
    /// A Japanese encoding in its standard form, where the web's table is Microsoft's.
    Jis(&'static encoding_rs::Encoding),
}

/// What the bytes of a stateful encoding currently mean.
#[derive(Clone, Copy, PartialEq, Debug)]
enum State {
    Stateless,
    /// UTF-16 or UTF-32 before its byte-order mark.
    Unmarked,
    /// ISO-2022-JP.
    Shifted {
        kanji: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Codec {
    charset: Charset,
    mapping: Mapping,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Decoded {
    Char(char, usize),
    /// Bytes that only change the state.
    Skipped(usize),
    /// A character that Unicode lacks.
    Undefined(usize),
    /// Bad bytes, and how many more were read to find that out.
    Invalid(usize, usize),
    Incomplete,
}

/// Why an encoding has no codec.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Missing {
    InRuby,
    Here,
}

/// Characters that JIS and Microsoft map differently, in that order.
const JIS_AND_MICROSOFT: [(char, char); 7] = [
    ('\u{2014}', '\u{2015}'),
    ('\u{301C}', '\u{FF5E}'),
    ('\u{2016}', '\u{2225}'),
    ('\u{2212}', '\u{FF0D}'),
    ('\u{A2}', '\u{FFE0}'),
    ('\u{A3}', '\u{FFE1}'),
    ('\u{AC}', '\u{FFE2}'),
];

/// Whether these bytes lie in the rows that vendors added to JIS X 0208.
fn is_vendor_extension(bytes: &[u8], charset: Charset) -> bool {
    match charset {
        Charset::ShiftJis => matches!(bytes, [0x87 | 0xED.., _]),
        _ => matches!(bytes, [0xAD | 0xF5.., _]),
    }
}

fn web_decode(table: &'static encoding_rs::Encoding, bytes: &[u8]) -> Option<char> {
    table.decode_without_bom_handling_and_without_replacement(bytes)?.chars().next()
}

fn web_encode(table: &'static encoding_rs::Encoding, character: char) -> Option<Vec<u8>> {
    let (mut utf8, mut bytes) = ([0; 4], [0; 8]);
    let text = character.encode_utf8(&mut utf8);
    let (result, _, len) = table.new_encoder().encode_from_utf8_without_replacement(text, &mut bytes, true);
    (result == EncoderResult::InputEmpty).then(|| bytes[..len].to_vec())
}

/// The EUC-JP bytes of a character of the supplementary set, which the web reads but never writes.
fn jis_x_0212(character: char) -> Option<Vec<u8>> {
    static TABLE: LazyLock<FxHashMap<char, [u8; 3]>> = LazyLock::new(|| {
        let codes = (0xA1..=0xFE).flat_map(|row| (0xA1..=0xFE).map(move |cell| [0x8F, row, cell]));
        codes.filter_map(|bytes| Some((web_decode(encoding_rs::EUC_JP, &bytes)?, bytes))).collect()
    });
    TABLE.get(&character).map(|bytes| bytes.to_vec())
}

impl Codec {
    /// Reads and writes every byte as itself.
    pub const TRANSPARENT: Codec = Codec { charset: Charset::Byte, mapping: Mapping::Latin1, state: State::Stateless };

    /// The codec of the Ruby encoding with this canonical name.
    pub fn of_encoding(name: &str) -> Result<Codec, Missing> {
        let web = |table| Mapping::Web { table, has_c1: !name.starts_with("Windows-") };
        let (mut charset, mut state) = (Charset::of_encoding(name), State::Stateless);
        let mapping = match name {
            "UTF-8" | "CESU-8" | "UTF-16BE" | "UTF-16LE" | "UTF-32BE" | "UTF-32LE" => Mapping::Unicode,
            "UTF-16" | "UTF-32" => {
                charset = if name == "UTF-16" { Charset::Utf16Be } else { Charset::Utf32Be };
                state = State::Unmarked;
                Mapping::Unicode
            }
            "ISO-2022-JP" => {
                (charset, state) = (Charset::EucJp, State::Shifted { kanji: false });
                Mapping::Jis(encoding_rs::EUC_JP)
            }
            "US-ASCII" | "ASCII-8BIT" => Mapping::Empty,
            "ISO-8859-1" => Mapping::Latin1,
            "IBM037" => Mapping::Ebcdic,
            "Shift_JIS" => Mapping::Jis(encoding_rs::SHIFT_JIS),
            "EUC-JP" => Mapping::Jis(encoding_rs::EUC_JP),
            "Windows-31J" => web(encoding_rs::SHIFT_JIS),
            "CP51932" => web(encoding_rs::EUC_JP),
            "CP949" => web(encoding_rs::EUC_KR),
            "CP950" => web(encoding_rs::BIG5),
            "Big5-HKSCS" => return Err(Missing::Here),
            "Emacs-Mule" | "EUC-TW" | "IBM864" | "Windows-1258" | "GB1988" | "macCentEuro" | "macThai"
            | "ISO-2022-JP-2" | "MacJapanese" | "UTF-7" => return Err(Missing::InRuby),
            _ => match upper_half(name) {
                Some(page) => Mapping::Page(page),
                None => web(encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).ok_or(Missing::Here)?),
            },
        };
        Ok(Codec { charset, mapping, state })
    }

    pub fn is_unicode(&self) -> bool {
        matches!(self.mapping, Mapping::Unicode)
    }

    /// Reads one character from `bytes`, which must not be empty.
    pub fn decode(&mut self, bytes: &[u8]) -> Decoded {
        match self.state {
            State::Stateless => self.decode_stateless(bytes),
            State::Unmarked => self.decode_mark(bytes),
            State::Shifted { kanji } => self.decode_shifted(bytes, kanji),
        }
    }

    fn decode_stateless(&self, bytes: &[u8]) -> Decoded {
        let unit = self.charset.unit();
        match self.charset.step(bytes) {
            Step::Char(len) => match self.character_of(&bytes[..len]) {
                Some(character) => Decoded::Char(character, len),
                None => Decoded::Undefined(len),
            },
            Step::Invalid(0) => Decoded::Invalid(unit, 0),
            Step::Invalid(len) if self.charset == Charset::Utf16Le => Decoded::Invalid(len, 2),
            Step::Invalid(len) => Decoded::Invalid(len, 1),
            Step::Incomplete => Decoded::Incomplete,
        }
    }

    fn decode_mark(&mut self, bytes: &[u8]) -> Decoded {
        let unit = self.charset.unit();
        self.charset = match bytes.get(..unit) {
            None => return Decoded::Incomplete,
            Some([0xFE, 0xFF] | [0, 0, 0xFE, 0xFF]) => self.charset,
            Some([0xFF, 0xFE]) => Charset::Utf16Le,
            Some([0xFF, 0xFE, 0, 0]) => Charset::Utf32Le,
            _ => return Decoded::Invalid(unit, 0),
        };
        self.state = State::Stateless;
        Decoded::Skipped(unit)
    }

    fn decode_shifted(&mut self, bytes: &[u8], kanji: bool) -> Decoded {
        match *bytes {
            [0x1B, set @ b'(', b'B' | b'J', ..] | [0x1B, set @ b'$', b'@' | b'B', ..] => {
                self.state = State::Shifted { kanji: set == b'$' };
                Decoded::Skipped(3)
            }
            [0x1B] | [0x1B, b'(' | b'$'] => Decoded::Incomplete,
            [0x1B, b'(' | b'$', ..] => Decoded::Invalid(2, 1),
            [0x1B, ..] => Decoded::Invalid(1, 1),
            [byte @ (..0x0E | 0x10..0x80), ..] if !kanji => Decoded::Char(byte.into(), 1),
            [row @ 0x21..=0x7E, cell @ 0x21..=0x7E, ..] => self.decode_stateless(&[row | 0x80, cell | 0x80]),
            [0x21..=0x7E] => Decoded::Incomplete,
            [0x21..=0x7E, ..] => Decoded::Invalid(1, 1),
            _ => Decoded::Invalid(1, 0),
        }
    }

    /// The Unicode character for the bytes of one valid character.
    pub fn character_of(&self, bytes: &[u8]) -> Option<char> {
        match (self.mapping, bytes) {
            (Mapping::Unicode, _) => char::from_u32(self.charset.decode(bytes)?.0),
            (Mapping::Ebcdic, &[byte]) => Some(EBCDIC[usize::from(byte)].into()),
            (_, [byte @ ..0x80]) | (Mapping::Latin1, [byte]) => Some(char::from(*byte)),
            (Mapping::Page(page), [byte]) => page.chars().nth(usize::from(byte - 0x80)).filter(|&c| c != UNDEFINED),
            (Mapping::Web { table, has_c1 }, _) => {
                // The web reads GBK and GB2312 as GB18030, which fills their holes with private characters.
                let is_filler = |c: &char| table == encoding_rs::GBK && ('\u{E000}'..='\u{F8FF}').contains(c);
                web_decode(table, bytes).filter(|c| (has_c1 || !c.is_control()) && !is_filler(c))
            }
            (Mapping::Jis(table), _) if !is_vendor_extension(bytes, self.charset) => {
                let character = web_decode(table, bytes)?;
                let pair = JIS_AND_MICROSOFT.iter().find(|pair| pair.1 == character);
                Some(pair.map_or(character, |pair| pair.0))
            }
            _ => None,
        }
    }

    /// The bytes of a character that is not written as in ASCII.
    fn bytes_of(&self, character: char) -> Option<Vec<u8>> {
        let bytes = match self.mapping {
            Mapping::Unicode | Mapping::Empty => return None,
            Mapping::Latin1 => vec![u8::try_from(character).ok()?],
            Mapping::Ebcdic => vec![EBCDIC.iter().position(|&known| char::from(known) == character)? as u8],
            Mapping::Page(page) => vec![0x80 + page.chars().position(|known| known == character)? as u8],
            Mapping::Web { table, .. } => web_encode(table, character)?,
            Mapping::Jis(table) => {
                let pair = JIS_AND_MICROSOFT.iter().find(|pair| pair.0 == character);
                web_encode(table, pair.map_or(character, |pair| pair.1))
                    .filter(|bytes| !is_vendor_extension(bytes, self.charset))
                    .or_else(|| jis_x_0212(character))?
            }
        };
        // The web's encoders write look-alikes for some characters, and cover larger sets.
        let is_exact = self.decode_stateless(&bytes) == Decoded::Char(character, bytes.len());
        (is_exact || character == '\u{2015}').then_some(bytes)
    }

    /// Appends a character. False, with nothing appended, if the encoding lacks it.
    pub fn encode(&mut self, character: char, out: &mut Vec<u8>) -> bool {
        if self.state == State::Unmarked {
            self.state = State::Stateless;
            self.charset.encode(0xFEFF, out);
        }
        if character.is_ascii() && !matches!(self.mapping, Mapping::Ebcdic) || self.is_unicode() {
            self.finish(out);
            return self.charset.encode(character.into(), out);
        }
        let Some(bytes) = self.bytes_of(character) else { return false };
        match (self.state, &bytes[..]) {
            (State::Shifted { kanji }, [row @ 0xA1..=0xFE, cell]) => {
                out.extend(if kanji { &b""[..] } else { b"\x1B$B" });
                out.extend([row & 0x7F, cell & 0x7F]);
                self.state = State::Shifted { kanji: true };
            }
            (State::Shifted { .. }, _) => return false,
            _ => out.extend(bytes),
        }
        true
    }

    /// Returns the output to its first state.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        if self.state == (State::Shifted { kanji: true }) {
            out.extend(b"\x1B(B");
            self.state = State::Shifted { kanji: false };
        }
    }
}
