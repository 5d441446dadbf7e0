//! A pattern compiled for one encoding, by the quick engine or by Oniguruma.

use super::dialect;
pub use super::groups::Groups;
use super::quick::{Quick, TooSlow};
use crate::charset::Charset;
use crate::text::Text;
use onig::{EncodedBytes, MatchParam, Regex, RegexOptions, Region, SearchOptions, Syntax};
use onig_sys as sys;
use std::cell::{Cell, OnceCell, RefCell};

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

/// A group name with the numbers of the groups that bear it.
pub type GroupName = (Vec<u8>, Vec<usize>);

pub struct Program {
    quick: Option<Quick>,
    /// A search was too much for `quick`, so later ones are not offered to it.
    is_hard: Cell<bool>,
    /// Compiled on first need, where `quick` has vouched for the pattern.
    engine: OnceCell<Engine>,
    pattern: Vec<u8>,
    options: u8,
    alphabet: Alphabet,
}

struct Engine {
    regex: Regex,
    alphabet: Alphabet,
    is_faithful: bool,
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
        let is_utf8 = alphabet.charset == Charset::Utf8;
        let quick = (is_utf8 || alphabet == Alphabet::BYTES).then(|| Quick::compile(pattern, options, is_utf8));
        Program::with(quick.flatten(), pattern, options, alphabet)
    }

    #[cfg(test)]
    pub fn without_quick(pattern: &[u8], options: u8, alphabet: Alphabet) -> Result<Program, String> {
        Program::with(None, pattern, options, alphabet)
    }

    fn with(quick: Option<Quick>, pattern: &[u8], options: u8, alphabet: Alphabet) -> Result<Program, String> {
        let (is_hard, engine) = (Cell::new(false), OnceCell::new());
        let program = Program { quick, is_hard, engine, pattern: pattern.to_vec(), options, alphabet };
        if program.quick.is_none() {
            program.engine()?;
        }
        Ok(program)
    }

    fn engine(&self) -> Result<&Engine, String> {
        match self.engine.get() {
            Some(engine) => Ok(engine),
            None => {
                Engine::compile(&self.pattern, self.options, self.alphabet).map(|it| self.engine.get_or_init(|| it))
            }
        }
    }

    /// Whether it matches what Ruby's engine would.
    pub fn is_faithful(&self) -> bool {
        self.engine.get().is_none_or(|engine| engine.is_faithful)
    }

    /// The named groups, in the order in which their names first appear.
    pub fn names(&self) -> Vec<GroupName> {
        match &self.quick {
            Some(quick) => quick.names.clone(),
            None => self.engine.get().map(Engine::names).unwrap_or_default(),
        }
    }

    /// The groups of the first match from `from` on, or with `anchored` of one that starts there.
    /// `subject` must be valid in the program's alphabet.
    #[inline]
    pub fn search(&self, subject: &[u8], from: usize, anchored: bool) -> Result<Option<Groups>, String> {
        if let Some(quick) = self.quick.as_ref().filter(|_| !self.is_hard.get() && from <= subject.len()) {
            match quick.search(subject, from, anchored) {
                Ok(found) => return Ok(found),
                Err(TooSlow) => self.is_hard.set(true),
            }
        }
        self.search_loosely(subject, from, anchored)
    }

    /// Like `search`, in text where each first byte decides its character's length whatever follows it.
    pub fn search_loosely(&self, subject: &[u8], from: usize, anchored: bool) -> Result<Option<Groups>, String> {
        self.engine()?.search(subject, from, anchored)
    }
}

impl Engine {
    fn compile(pattern: &[u8], options: u8, alphabet: Alphabet) -> Result<Engine, String> {
        Engine::attempt(pattern, options, alphabet, false)
            .or_else(|error| match error.code() {
                sys::ONIGERR_TARGET_OF_REPEAT_OPERATOR_INVALID => Engine::attempt(pattern, options, alphabet, true),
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
    ) -> Result<Option<Engine>, onig::Error> {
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
        Ok((!rewritten.has_open_look_behind).then_some(Engine { regex, alphabet, is_faithful: rewritten.is_faithful }))
    }

    fn names(&self) -> Vec<GroupName> {
        let mut names: Vec<GroupName> = Vec::new();
        self.regex.foreach_name(|name, groups| {
            names.push((name.as_bytes().to_vec(), groups.iter().map(|&group| group as usize).collect()));
            true
        });
        names.sort_by_key(|(_, groups)| groups.first().copied());
        names
    }

    fn search(&self, subject: &[u8], from: usize, anchored: bool) -> Result<Option<Groups>, String> {
        if from > subject.len() {
            return Ok(None);
        }
        let (text, options) = (EncodedBytes::from_parts(subject, self.alphabet.engine), SearchOptions::empty());
        REGION.with_borrow_mut(|region| {
            let found = match anchored {
                true => self.regex.match_with_param(text, from, options, Some(region), unlimited()),
                false => self.regex.search_with_param(text, from, subject.len(), options, Some(region), unlimited()),
            };
            let groups = (0..region.len()).map(|group| region.pos(group).map(|(start, end)| start..end));
            found.map(|found| found.map(|_| Groups::of(groups))).map_err(|error| error.description().to_owned())
        })
    }
}

/// Oniguruma's `ONIG_OPTION_IGNORECASE_IS_ASCII`, which the `onig` crate does not name.
const IGNORECASE_IS_ASCII: u32 = 1 << 15;
