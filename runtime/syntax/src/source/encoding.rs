//! Source encodings: their names, the comment that selects one, and UTF-16 files.

use std::ops::Range;

use crate::{Name, intern};

#[derive(Clone, Copy)]
pub(super) struct SourceEncoding {
    pub name: Name,
    layout: Layout,
}

/// How bytes group into characters. It matters because a second byte can look like `\` or `|`.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Utf8,
    SingleByte,
    ShiftJis,
    DoubleByte,
}

/// Ruby's name for each encoding, then its aliases.
const NAMES: &[(Layout, &str)] = &[
    (Layout::Utf8, "UTF-8 CP65001,UTF8-MAC UTF-8-MAC UTF-8-HFS"),
    (
        Layout::SingleByte,
        "US-ASCII ASCII ANSI_X3.4-1968 646,ASCII-8BIT BINARY,KOI8-R CP878,KOI8-U,TIS-620,Windows-874 CP874",
    ),
    (Layout::SingleByte, "IBM437 CP437,IBM737 CP737,IBM775 CP775,CP850 IBM850,IBM852,CP852,IBM855,CP855,IBM857 CP857"),
    (Layout::SingleByte, "IBM860 CP860,IBM861 CP861,IBM862 CP862,IBM863 CP863,IBM864 CP864,IBM865 CP865,IBM866 CP866"),
    (Layout::SingleByte, "IBM869 CP869,macRoman,macCyrillic,macGreek,macIceland,macTurkish,macCentEuro"),
    (Layout::ShiftJis, "Shift_JIS,Windows-31J CP932 SJIS csWindows31J PCK,MacJapanese MacJapan"),
    (Layout::DoubleByte, "EUC-JP eucJP,eucJP-ms euc-jp-ms,CP51932,EUC-KR eucKR,EUC-TW eucTW,GB2312 EUC-CN eucCN"),
    (Layout::DoubleByte, "Big5,Big5-HKSCS,Big5-UAO,CP950,CP951,GBK CP936,GB18030,CP949"),
];

impl SourceEncoding {
    pub const UTF_8: Self = SourceEncoding { name: "UTF-8", layout: Layout::Utf8 };

    pub fn named(name: &str) -> Option<Self> {
        if name.eq_ignore_ascii_case("UTF-8") {
            return Some(Self::UTF_8);
        }
        let name = name.to_ascii_uppercase();
        // Emacs adds the kind of line ending to the name.
        let plain = ["-UNIX", "-DOS", "-MAC"].iter().find_map(|suffix| name.strip_suffix(suffix));
        Self::listed(&name).or_else(|| Self::listed(plain?))
    }

    fn listed(name: &str) -> Option<Self> {
        let number =
            |prefixes: [&str; 2]| prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)?.parse::<u32>().ok());
        let single = |name: String| Some(SourceEncoding { name: intern(&name), layout: Layout::SingleByte });
        if let Some(part @ (1..=11 | 13..=16)) = number(["ISO-8859-", "ISO8859-"]) {
            return single(format!("ISO-8859-{part}"));
        }
        if let Some(page @ 1250..=1258) = number(["WINDOWS-", "CP"]) {
            return single(format!("Windows-{page}"));
        }
        NAMES.iter().find_map(|&(layout, list)| {
            let names = list.split(',').find(|names| names.split(' ').any(|known| known.eq_ignore_ascii_case(name)))?;
            Some(SourceEncoding { name: names.split(' ').next()?, layout })
        })
    }

    pub fn is_utf8(self) -> bool {
        self.layout == Layout::Utf8
    }

    /// The length of the character that `bytes` start with, in an encoding other than UTF-8.
    pub fn character_length(self, bytes: &[u8]) -> usize {
        match (self.layout, bytes) {
            (Layout::ShiftJis, [0x81..=0x9F | 0xE0..=0xFC, 0x40..=0xFC, ..])
            | (Layout::DoubleByte, [0x81..=0xFE, 0x40..=0xFE, ..]) => 2,
            _ => 1,
        }
    }

    /// For people to read. Bytes of no known encoding are taken as UTF-8, or else Windows-1252.
    pub fn decode(self, bytes: &[u8]) -> String {
        let known = encoding_rs::Encoding::for_label(self.name.as_bytes())
            .filter(|_| !self.is_utf8() && self.name != "US-ASCII");
        match (known, str::from_utf8(bytes)) {
            (None, Ok(text)) => text.to_owned(),
            _ => known.unwrap_or(encoding_rs::WINDOWS_1252).decode_without_bom_handling(bytes).0.into_owned(),
        }
    }
}

/// Where the encoding comment has its name. It is on the first line, or the second after `#!`.
pub(super) fn find_comment(bytes: &[u8]) -> Option<Range<usize>> {
    let line_end =
        |from: usize| bytes[from..].iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |at| from + at);
    let start = if bytes.starts_with(b"#!") { (line_end(0) + 1).min(bytes.len()) } else { 0 };
    let line = &bytes[start..line_end(start)];
    if !line.trim_ascii_start().starts_with(b"#") {
        return None;
    }
    (0..line.len()).find_map(|at| {
        let (word, rest) = line[at..].split_at_checked("coding".len())?;
        let [b':' | b'=', value @ ..] = rest.trim_ascii_start() else {
            return None;
        };
        let value = value.trim_ascii_start();
        let length = value.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte)).count();
        let from = start + line.len() - value.len();
        (word.eq_ignore_ascii_case(b"coding") && length > 0).then_some(from..from + length)
    })
}

/// The text of a UTF-16 file, known by its byte-order mark or by the zeros around its first letters.
pub(super) fn decode_wide(bytes: &[u8]) -> Result<Option<String>, &'static str> {
    let (encoding, body) = match bytes {
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [1..=0x7F, 0, 0, 0, 1..=0x7F, 0, 0, 0, ..]
        | [0, 0, 0, 1..=0x7F, ..] => {
            return Err("the file is in UTF-32, which Ruby cannot read");
        }
        [0xFF, 0xFE, body @ ..] => (encoding_rs::UTF_16LE, body),
        [0xFE, 0xFF, body @ ..] => (encoding_rs::UTF_16BE, body),
        [1..=0x7F, 0, 1..=0x7F, 0, ..] => (encoding_rs::UTF_16LE, bytes),
        [0, 1..=0x7F, 0, 1..=0x7F, ..] => (encoding_rs::UTF_16BE, bytes),
        _ => return Ok(None),
    };
    match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => Ok(Some(text.into_owned())),
        None => Err("the file starts as UTF-16 but is not valid UTF-16"),
    }
}
