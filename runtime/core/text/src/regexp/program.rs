//! A pattern compiled by Oniguruma for one encoding.

use super::dialect;
use crate::charset::Charset;
use crate::text::Text;
use onig::{EncodedBytes, MatchParam, Regex, RegexOptions, Region, SearchOptions, Syntax};
use onig_sys as sys;
use std::cell::RefCell;
use std::ops::Range;

pub const IGNORECASE: u8 = 1;
pub const EXTENDED: u8 = 2;
pub const MULTILINE: u8 = 4;

/// An encoding as the engine knows it.
#[derive(Clone, Copy, PartialEq)]
pub struct Alphabet {
    charset: Charset,
    engine: sys::OnigEncoding,
}

impl Alphabet {
    /// Bytes, of which only the ASCII ones are letters, digits or spaces.
    pub const BYTES: Alphabet = Alphabet { charset: Charset::Ascii, engine: &raw mut sys::OnigEncodingASCII };

    /// The alphabet of the Ruby encoding with this canonical name, if the engine can read it.
    pub fn of_encoding(name: &str) -> Option<Alphabet> {
        let charset = Charset::of_encoding(name);
        let engine = match (charset, name) {
            (Charset::Utf8, _) => &raw mut sys::OnigEncodingUTF8,
            (Charset::Utf16Be, _) => &raw mut sys::OnigEncodingUTF16_BE,
            (Charset::Utf16Le, _) => &raw mut sys::OnigEncodingUTF16_LE,
            (Charset::Utf32Be, _) => &raw mut sys::OnigEncodingUTF32_BE,
            (Charset::Utf32Le, _) => &raw mut sys::OnigEncodingUTF32_LE,
            (Charset::EucJp, _) => &raw mut sys::OnigEncodingEUC_JP,
            (Charset::EucKr, _) => &raw mut sys::OnigEncodingEUC_KR,
            (Charset::EucTw, _) => &raw mut sys::OnigEncodingEUC_TW,
            (Charset::ShiftJis, _) => &raw mut sys::OnigEncodingSJIS,
            (Charset::Big5, _) => &raw mut sys::OnigEncodingBIG5,
            (Charset::Gbk | Charset::Gb18030 | Charset::Cp949, _) => &raw mut sys::OnigEncodingGB18030,
            (Charset::Cesu8 | Charset::EmacsMule, _) => return None,
            (_, "ISO-8859-1" | "Windows-1252") => &raw mut sys::OnigEncodingISO_8859_1,
            (_, "ISO-8859-2" | "Windows-1250") => &raw mut sys::OnigEncodingISO_8859_2,
            (_, "ISO-8859-3") => &raw mut sys::OnigEncodingISO_8859_3,
            (_, "ISO-8859-4") => &raw mut sys::OnigEncodingISO_8859_4,
            (_, "ISO-8859-5") => &raw mut sys::OnigEncodingISO_8859_5,
            (_, "ISO-8859-6" | "Windows-1256") => &raw mut sys::OnigEncodingISO_8859_6,
            (_, "ISO-8859-7" | "Windows-1253") => &raw mut sys::OnigEncodingISO_8859_7,
            (_, "ISO-8859-8" | "Windows-1255") => &raw mut sys::OnigEncodingISO_8859_8,
            (_, "ISO-8859-9" | "Windows-1254") => &raw mut sys::OnigEncodingISO_8859_9,
            (_, "ISO-8859-10") => &raw mut sys::OnigEncodingISO_8859_10,
            (_, "ISO-8859-11" | "TIS-620" | "Windows-874") => &raw mut sys::OnigEncodingISO_8859_11,
            (_, "ISO-8859-13" | "Windows-1257") => &raw mut sys::OnigEncodingISO_8859_13,
            (_, "ISO-8859-14") => &raw mut sys::OnigEncodingISO_8859_14,
            (_, "ISO-8859-15") => &raw mut sys::OnigEncodingISO_8859_15,
            (_, "ISO-8859-16") => &raw mut sys::OnigEncodingISO_8859_16,
            (_, "KOI8-R" | "KOI8-U") => &raw mut sys::OnigEncodingKOI8_R,
            (_, "Windows-1251") => &raw mut sys::OnigEncodingCP1251,
            _ => return Some(Alphabet::BYTES),
        };
        Some(Alphabet { charset, engine })
    }
}

/// Where each group of a match lies, in bytes. Group 0 is the whole match.
pub type Groups = Box<[Option<Range<usize>>]>;

/// A group name with the numbers of the groups that bear it.
pub type GroupName = (Vec<u8>, Vec<usize>);

pub struct Program {
    regex: Regex,
    alphabet: Alphabet,
    /// Whether it matches what Ruby's engine would.
    pub is_faithful: bool,
}

thread_local! {
    /// Filled by each search, so that the engine allocates none of its own.
    static REGION: RefCell<Region> = RefCell::new(Region::new());
}

fn recode(bytes: &[u8], from: Charset, to: Charset) -> Vec<u8> {
    let mut out = Vec::new();
    for (code, _) in Text::new(bytes, from).chars().filter_map(|character| from.decode(character)) {
        to.encode(code, &mut out);
    }
    out
}

/// Ruby never gives up on a slow pattern, where the engine by default would.
fn unlimited() -> MatchParam {
    let mut limits = MatchParam::default();
    limits.set_retry_limit_in_match(0);
    limits
}

impl Program {
    /// Compiles a pattern whose escapes are resolved. An error is the engine's reason.
    pub fn compile(pattern: &[u8], options: u8, alphabet: Alphabet) -> Result<Program, String> {
        Program::attempt(pattern, options, alphabet, false)
            .or_else(|error| match error.code() {
                sys::ONIGERR_TARGET_OF_REPEAT_OPERATOR_INVALID => Program::attempt(pattern, options, alphabet, true),
                _ => Err(error),
            })
            .map_err(|error| error.description().to_owned())
            .and_then(|program| program.ok_or_else(|| "invalid pattern in look-behind".to_owned()))
    }

    /// `None` for a look-behind of no fixed length, which only Ruby's engine refuses.
    fn attempt(
        pattern: &[u8],
        options: u8,
        alphabet: Alphabet,
        wraps_anchors: bool,
    ) -> Result<Option<Program>, onig::Error> {
        let charset = alphabet.charset;
        let mut rewritten;
        if charset.unit() == 1 {
            rewritten = dialect::rewrite(pattern, charset, options, wraps_anchors);
        } else {
            rewritten =
                dialect::rewrite(&recode(pattern, charset, Charset::Utf8), Charset::Utf8, options, wraps_anchors);
            rewritten.pattern = recode(&rewritten.pattern, Charset::Utf8, charset);
        }
        let mut bits = u32::from(options & (IGNORECASE | EXTENDED | MULTILINE));
        if rewritten.folds_only_ascii {
            bits |= IGNORECASE_IS_ASCII;
        }
        let pattern = EncodedBytes::from_parts(&rewritten.pattern, alphabet.engine);
        let regex = Regex::with_options_and_encoding(pattern, RegexOptions::from_bits_retain(bits), Syntax::ruby())?;
        Ok((!rewritten.has_open_look_behind).then_some(Program { regex, alphabet, is_faithful: rewritten.is_faithful }))
    }

    /// The named groups, in the order in which their names first appear.
    pub fn names(&self) -> Vec<GroupName> {
        let mut names: Vec<GroupName> = Vec::new();
        self.regex.foreach_name(|name, groups| {
            names.push((name.as_bytes().to_vec(), groups.iter().map(|&group| group as usize).collect()));
            true
        });
        names.sort_by_key(|(_, groups)| groups.first().copied());
        names
    }

    /// Looks for a match from `from` on, or with `anchored` only there, and shows it to `read`.
    /// `subject` must be valid in the program's alphabet.
    #[inline]
    fn run<T>(&self, subject: &[u8], from: usize, anchored: bool, read: fn(&Region) -> T) -> Result<Option<T>, String> {
        if from > subject.len() {
            return Ok(None);
        }
        let (text, options) = (EncodedBytes::from_parts(subject, self.alphabet.engine), SearchOptions::empty());
        REGION.with_borrow_mut(|region| {
            let found = match anchored {
                true => self.regex.match_with_param(text, from, options, Some(region), unlimited()),
                false => self.regex.search_with_param(text, from, subject.len(), options, Some(region), unlimited()),
            };
            found.map(|found| found.map(|_| read(region))).map_err(|error| error.description().to_owned())
        })
    }

    /// The groups of the first match from `from` on, or with `anchored` of one that starts there.
    pub fn search(&self, subject: &[u8], from: usize, anchored: bool) -> Result<Option<Groups>, String> {
        self.run(subject, from, anchored, |region| {
            (0..region.len()).map(|group| region.pos(group).map(|(start, end)| start..end)).collect()
        })
    }

    pub fn is_match(&self, subject: &[u8], from: usize) -> Result<bool, String> {
        Ok(self.run(subject, from, false, |_| ())?.is_some())
    }
}

/// Oniguruma's `ONIG_OPTION_IGNORECASE_IS_ASCII`, which the `onig` crate does not name.
const IGNORECASE_IS_ASCII: u32 = 1 << 15;
