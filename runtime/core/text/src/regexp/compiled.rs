//! What a Regexp object holds, and the choice of an encoding to match in.

use super::escapes::{self, Tie};
use super::program::{Alphabet, EXTENDED, GroupName, Groups, IGNORECASE, MULTILINE, Program};
use super::source::{self, Foreign};
use crate::charset::Charset;
use crate::encoding::{charset_of, display_encoding, incompatible};
use crate::string::Characters;
use crate::text::Text;
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use tu2rs_object::{Encoding, Error, Global, RString, Result, Value, classes, type_error, unsupported, warn};

pub const FIXED_ENCODING: u16 = 16;
pub const NO_ENCODING: u16 = 32;

/// Never changes, so Regexp objects of the same source and options share one.
pub struct Regexp {
    /// Frozen, and in the regexp's encoding.
    pub source: RString,
    /// Ruby's option bits. Those from 256 up are free for [`choose_encodings_with`].
    pub options: u16,
    pub names: Vec<GroupName>,
    /// What `to_s` gives.
    pub(super) as_group: OnceCell<Vec<u8>>,
    pattern: Vec<u8>,
    own: Matcher,
    /// Whether `own` serves for ASCII text in any encoding.
    treats_ascii_alike: bool,
    others: RefCell<Vec<(Encoding, Matcher)>>,
}

/// A regexp made ready for text of one encoding.
#[derive(Clone)]
pub struct Matcher {
    program: Rc<Program>,
    charset: Charset,
    broken: Option<BrokenText>,
}

/// How to read text that is not valid, in a Ruby that tells a character's length from its first byte.
#[derive(Clone, Copy)]
struct BrokenText {
    options: u16,
    /// Where its last character starts, and how many bytes that lacks.
    last: usize,
    missing: usize,
}

fn width(options: u16, first: u8) -> usize {
    CHOOSER.get().map_or(1, |chooser| (chooser.width)(options, first))
}

/// How a Ruby whose strings have no encoding reads regexps.
#[derive(Clone, Copy)]
pub struct Chooser {
    /// The encoding that a regexp with these options reads text in.
    pub encoding: fn(u16) -> Encoding,
    /// Its source in the engine's syntax, given its options and that encoding.
    pub respell: fn(&[u8], u16, Encoding) -> Respelled,
    /// The length of the character that starts with this byte, given its options.
    pub width: fn(u16, u8) -> usize,
}

/// A pattern, or the reason for refusing it.
type Respelled = Result<Vec<u8>, &'static str>;

static CHOOSER: Global<Cell<Option<Chooser>>> = Global::new(Cell::default);

/// Lets a regexp's options alone choose the encoding that it reads text in, for a Ruby whose
/// strings have none. A pattern that is not valid in that encoding is read as bytes.
pub fn choose_encodings_with(chooser: Chooser) {
    CHOOSER.set(Some(chooser));
}

/// From this many bytes on, a copy of a string shares its bytes.
pub(super) const LONG_TEXT: usize = 256;

/// Patterns built in a loop are compiled once. The table starts afresh at this size.
const MOST_CACHED: usize = 2048;

type Key = (Vec<u8>, Encoding, u16);

static CACHE: Global<RefCell<FxHashMap<Key, Rc<Regexp>>>> = Global::new(RefCell::default);

/// `/source/options`
pub(super) fn between_slashes(source: RString, options: u16) -> RString {
    let is_readable = source.encoding() == display_encoding();
    let mut out = vec![b'/'];
    let foreign = if is_readable { Foreign::Readable } else { Foreign::Escaped };
    source::push_shown(source.view().text(), foreign, &mut out);
    out.push(b'/');
    out.extend(source::option_letters(options as u8));
    let encoding = source.encoding();
    RString::from_bytes(out, if encoding.is_ascii_compatible() { encoding } else { Encoding::US_ASCII })
}

#[cold]
fn invalid(reason: &str, source: RString, options: u16) -> Error {
    let property = reason.strip_prefix("invalid character property name {").map(str::to_ascii_lowercase);
    if property.is_some_and(|name| name.starts_with("age=") || name.starts_with("grapheme_cluster_break=")) {
        return unsupported(format!("the character property in {}", between_slashes(source, options).text()));
    }
    Error::new(classes::regexp_error(), format!("{reason}: {}", between_slashes(source, options).text()))
}

fn respelled(source: RString, options: u16, encoding: Encoding) -> Respelled {
    CHOOSER.get().map_or_else(|| Ok(source.to_vec()), |chooser| (chooser.respell)(&source.bytes(), options, encoding))
}

/// Whether a string that has no encoding is valid in a regexp's. A lexer asks this of one text, or
/// of its tails, at every token, and a copy that still shares its bytes proves them unchanged.
fn is_valid_in(charset: Charset, subject: RString) -> bool {
    static LAST_VALID: Global<Cell<Option<(Charset, RString)>>> = Global::new(Cell::default);
    if subject.len() < LONG_TEXT {
        return charset.is_valid(&subject.bytes());
    }
    let is_known = LAST_VALID.get().is_some_and(|(known_charset, known)| {
        let (known, bytes) = (known.bytes(), subject.bytes());
        known_charset == charset
            && known.len().checked_sub(bytes.len()).is_some_and(|offset| {
                std::ptr::eq(&known[offset..], &*bytes) && Text::new(&known, charset).is_boundary(offset)
            })
    });
    if !is_known {
        if !charset.is_valid(&subject.bytes()) {
            return false;
        }
        LAST_VALID.set(Some((charset, subject.copy())));
    }
    true
}

fn engine_failure(reason: String) -> Error {
    Error::new(classes::regexp_error(), reason)
}

impl Matcher {
    fn compile(pattern: &[u8], source: RString, options: u16, encoding: Encoding) -> Result<Matcher> {
        let alphabet = Alphabet::of_encoding(encoding.name())
            .ok_or_else(|| unsupported(format!("regexps in the encoding {}", encoding.name())))?;
        let program = Program::compile(pattern, options as u8, alphabet);
        let program = Rc::new(program.map_err(|reason| invalid(&reason, source, options))?);
        if !program.is_faithful() {
            return Err(unsupported(format!("the absence operator in {}", between_slashes(source, options).text())));
        }
        Ok(Matcher { program, charset: charset_of(encoding), broken: None })
    }

    /// The subject as the regexp reads it.
    pub fn text<'a>(&self, subject: &'a [u8]) -> Text<'a> {
        Text::new(subject, self.charset)
    }

    /// The offset after the character at `offset`.
    pub fn next_offset(&self, subject: &[u8], offset: usize) -> usize {
        match self.broken.zip(subject.get(offset)) {
            Some((broken, &first)) => subject.len().min(offset + width(broken.options, first)),
            None => self.text(subject).next_offset(offset),
        }
    }

    /// Searches a copy whose last character is whole, so that the engine never reads past the end.
    #[cold]
    fn search_completed(
        &self,
        subject: &[u8],
        broken: BrokenText,
        from: usize,
        anchored: bool,
    ) -> Result<Option<Groups>> {
        let BrokenText { last, missing, .. } = broken;
        let (end, whole) = (subject.len(), [subject, &vec![0xA1; missing]].concat());
        let from = if from >= end { from + missing } else { from };
        let mut found = self.program.search_loosely(&whole, from, anchored).map_err(engine_failure)?;
        // Nothing matches a part of a character.
        if found.as_ref().and_then(|groups| groups[0].clone()).is_some_and(|all| all.start <= last && all.end > last) {
            found = self.program.search_loosely(&subject[..last], from, anchored).map_err(engine_failure)?;
        }
        for group in found.iter_mut().flat_map(|groups| groups.iter_mut()).flatten() {
            *group = group.start.min(end)..group.end.min(end);
        }
        Ok(found)
    }

    /// The first match from offset `from` on, or with `anchored` one that starts there.
    #[inline]
    pub fn search(&self, subject: &[u8], from: usize, anchored: bool) -> Result<Option<Groups>> {
        match self.broken {
            Some(broken) if broken.missing > 0 => self.search_completed(subject, broken, from, anchored),
            Some(_) => self.program.search_loosely(subject, from, anchored).map_err(engine_failure),
            None => self.program.search(subject, from, anchored).map_err(engine_failure),
        }
    }

    pub fn is_match(&self, subject: &[u8], from: usize) -> Result<bool> {
        Ok(self.search(subject, from, false)?.is_some())
    }
}

impl Regexp {
    /// The data of a Regexp object.
    #[inline]
    pub fn of(value: Value) -> Result<Rc<Regexp>> {
        value.data().ok_or_else(|| type_error("uninitialized Regexp"))
    }

    /// A new Regexp object.
    pub fn object(source: RString, options: u16) -> Result {
        Ok(Value::with_shared_data(classes::regexp(), Regexp::compile(source, options)?))
    }

    pub fn compile(source: RString, options: u16) -> Result<Rc<Regexp>> {
        let key = (source.to_vec(), source.encoding(), options);
        if let Some(known) = CACHE.borrow().get(&key) {
            return Ok(known.clone());
        }
        let regexp = Rc::new(Regexp::build(source, options)?);
        let mut cache = CACHE.borrow_mut();
        if cache.len() >= MOST_CACHED {
            cache.clear();
        }
        cache.insert(key, regexp.clone());
        Ok(regexp)
    }

    fn build(source: RString, mut options: u16) -> Result<Regexp> {
        let given = options;
        let refuse = |reason| invalid(reason, source, given);
        let mut encoding = source.encoding();
        if encoding.is_dummy() {
            return Err(refuse("can't make regexp with dummy encoding"));
        }
        if options & NO_ENCODING != 0 && encoding != Encoding::BINARY {
            if !source.is_ascii() {
                return Err(refuse("/.../n has a non escaped non ASCII character in non ASCII-8BIT script"));
            }
            encoding = Encoding::BINARY;
        }
        let respelled = respelled(source, options, Encoding::BINARY).map_err(refuse)?;
        let (pattern, tie) = escapes::resolve(&respelled, charset_of(encoding)).map_err(refuse)?;
        let is_pinned = options & (FIXED_ENCODING | NO_ENCODING) != 0;
        encoding = match tie {
            Tie::Utf8 if is_pinned && encoding != Encoding::UTF_8 => {
                return Err(refuse("incompatible character encoding"));
            }
            Tie::Utf8 => Encoding::UTF_8,
            Tie::Source if encoding == Encoding::US_ASCII && !pattern.is_ascii() => Encoding::BINARY,
            Tie::None if options & FIXED_ENCODING == 0 => Encoding::US_ASCII,
            _ => encoding,
        };
        if tie != Tie::None {
            options |= FIXED_ENCODING;
        }
        let own = Matcher::compile(&pattern, source, given, encoding)?;
        let source = RString::from_bytes(source.to_vec(), encoding);
        source.value().freeze();
        Ok(Regexp {
            source,
            options,
            names: own.program.names(),
            as_group: OnceCell::new(),
            treats_ascii_alike: options & (FIXED_ENCODING | NO_ENCODING) != 0
                || super::dialect::treats_ascii_alike(&pattern),
            pattern,
            own,
            others: RefCell::default(),
        })
    }

    /// The options that change what the pattern means: `i`, `m` and `x`.
    pub fn letter_options(&self) -> u8 {
        self.options as u8 & (IGNORECASE | EXTENDED | MULTILINE)
    }

    /// Whether the pattern has `\G`.
    pub(super) fn has_start_anchor(&self) -> bool {
        let mut bytes = self.pattern.iter();
        while let Some(byte) = bytes.next() {
            if *byte == b'\\' && bytes.next() == Some(&b'G') {
                return true;
            }
        }
        false
    }

    pub fn is_fixed(&self) -> bool {
        self.options & FIXED_ENCODING != 0
    }

    fn matcher_in(&self, encoding: Encoding) -> Result<Matcher> {
        if let Some((_, known)) = self.others.borrow().iter().find(|(known, _)| *known == encoding) {
            return Ok(known.clone());
        }
        let resolve = |_| {
            escapes::resolve(&respelled(self.source, self.options, encoding).ok()?, charset_of(Encoding::BINARY)).ok()
        };
        let respelled = CHOOSER.get().and_then(resolve).map(|resolved| resolved.0);
        let matcher =
            Matcher::compile(respelled.as_ref().unwrap_or(&self.pattern), self.source, self.options, encoding)?;
        self.others.borrow_mut().push((encoding, matcher.clone()));
        Ok(matcher)
    }

    /// The matcher for this subject, or the error that Ruby raises for the pair.
    #[inline]
    pub fn matcher(&self, subject: RString) -> Result<Matcher> {
        if subject.is_ascii() && self.treats_ascii_alike && self.source.encoding() == Encoding::US_ASCII {
            return Ok(self.own.clone());
        }
        self.matcher_beyond_ascii(subject)
    }

    fn matcher_beyond_ascii(&self, subject: RString) -> Result<Matcher> {
        if let Some(chooser) = CHOOSER.get() {
            let encoding = (chooser.encoding)(self.options);
            let charset = charset_of(encoding);
            if encoding == Encoding::BINARY || !charset.is_valid(&self.pattern) {
                return Ok(self.own.clone());
            }
            let broken = (!is_valid_in(charset, subject)).then(|| {
                let (bytes, mut last, mut end) = (subject.bytes(), 0, 0);
                while let Some(&first) = bytes.get(end) {
                    (last, end) = (end, end + width(self.options, first));
                }
                BrokenText { options: self.options, last, missing: end - bytes.len() }
            });
            return Ok(Matcher { broken, ..self.matcher_in(encoding)? });
        }
        subject.check_valid()?;
        let (own, other) = (self.source.encoding(), subject.encoding());
        if own == other || (subject.is_ascii() && self.treats_ascii_alike && own.is_ascii_compatible()) {
            return Ok(self.own.clone());
        }
        if self.is_fixed() || !other.is_ascii_compatible() {
            let (own, other) = (own.name(), other.name());
            return Err(incompatible(format!("incompatible encoding regexp match ({own} regexp with {other} string)")));
        }
        if self.options & NO_ENCODING != 0 && other != Encoding::BINARY {
            warn(&format!("historical binary regexp match /.../n against {} string", other.name()))?;
        }
        self.matcher_in(other)
    }
}
