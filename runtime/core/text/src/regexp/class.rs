//! The methods of Regexp.

use super::compiled::{FIXED_ENCODING, NO_ENCODING, Regexp, between_slashes};
use super::matching::{Match, Pattern};
use super::program::{EXTENDED, GroupName, IGNORECASE, MULTILINE};
use super::source::{self, Foreign};
use super::union::union;
use crate::encoding::object_of;
use crate::string::Characters;
use crate::text::Text;
use tu2rs_object::{
    Encoding, FALSE, NIL, RHash, RString, Result, Value, block, classes, hash_bytes, last_line, last_match, mix_hashes,
    ok, set_last_match, type_error, warn,
};

pub(super) fn define() {
    let class = classes::regexp();
    class
        .define_constant("IGNORECASE", IGNORECASE)
        .define_constant("EXTENDED", EXTENDED)
        .define_constant("MULTILINE", MULTILINE)
        .define_constant("FIXEDENCODING", FIXED_ENCODING)
        .define_constant("NOENCODING", NO_ENCODING);
    class
        .metaclass()
        .def2("__literal__", literal)
        .private("__literal__")
        .defn("compile", .., compile)
        .def1("escape quote", |_, text| ok(quote(text)?))
        .defn("union", .., union)
        .def1("try_convert", |_, value| ok(try_convert(value)?))
        .defn("last_match", 0..=1, last_group);
    class
        .defn("initialize", 1..=3, initialize)
        .def1("initialize_copy", initialize_copy)
        .def0("source", |this| ok(Regexp::of(this)?.source))
        .def0("options", |this| ok(Regexp::of(this)?.options & 0xFF))
        .def0("casefold?", |this| ok(Regexp::of(this)?.letter_options() & IGNORECASE != 0))
        .def0("fixed_encoding?", |this| ok(this.data::<Regexp>().is_some_and(|regexp| regexp.is_fixed())))
        .def0("encoding", encoding)
        .def0("names", |this| ok(names(&Regexp::of(this)?.names, Regexp::of(this)?.source.encoding())))
        .def0("named_captures", named_captures)
        .def0("hash", hash)
        .def1("== eql?", |this, other| ok(is_same(this, other)?))
        .def0("inspect", inspect)
        .def0("to_s", |this| ok(to_s(&*Regexp::of(this)?)))
        .def1("=~", |this, text| ok(search(this, text, None)?.map(|found| found.index())))
        .def0("~", |this| this.send("=~", last_line().as_string()))
        .def1("===", case_equal)
        .defn("match", 1..=2, match_data)
        .defn("match?", 1..=2, is_match);
}

/// A regexp literal, from its source and the letters after it.
fn literal(_: Value, source: Value, letters: Value) -> Result {
    let (mut source, mut options) = (source.to_str()?, 0);
    for letter in letters.to_str()?.to_vec() {
        let encoding = match letter {
            b'u' => Some(Encoding::UTF_8),
            b'e' => Encoding::find("EUC-JP"),
            b's' => Encoding::find("Windows-31J"),
            _ => None,
        };
        options = match (letter, encoding) {
            (_, Some(encoding)) => {
                source = RString::from_bytes(source.to_vec(), encoding);
                options & !NO_ENCODING | FIXED_ENCODING
            }
            (b'n', _) => options & !FIXED_ENCODING | NO_ENCODING,
            (b'i', _) => options | u16::from(IGNORECASE),
            (b'x', _) => options | u16::from(EXTENDED),
            (b'm', _) => options | u16::from(MULTILINE),
            _ => options,
        };
    }
    let regexp = match Regexp::object(source, options) {
        // The bytes that an interpolated /n regexp names make the whole binary.
        Err(error) if error.is_a(classes::regexp_error()) && embeds_regexp(source) => {
            Regexp::object(RString::binary(source.to_vec()), options).map_err(|_| error)
        }
        regexp => regexp,
    };
    const LITERALS_ARE_FROZEN: tu2rs_object::Era = tu2rs_object::version::since(tu2rs_object::Version::V3_0);
    regexp.map(|regexp| if tu2rs_object::dialect().has(LITERALS_ARE_FROZEN) { regexp.freeze() } else { regexp })
}

/// Whether ASCII text holds a group as `Regexp#to_s` writes it, which names all three options.
fn embeds_regexp(source: RString) -> bool {
    let is_options = |text: &[u8]| b"mix".iter().all(|letter| text.contains(letter));
    source.is_ascii() && source.bytes().windows(6).any(|text| text.starts_with(b"(?") && is_options(&text[2..]))
}

fn compile(class: Value, args: &[Value]) -> Result {
    let regexp = class.to_class()?.allocate()?;
    regexp.send("initialize", tu2rs_object::forward(args)).and(Ok(regexp))
}

fn check_blank(this: Value) -> Result<()> {
    this.check_frozen()?;
    this.data::<Regexp>().map_or(Ok(()), |_| Err(type_error("already initialized regexp")))
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let given = args.get(1).copied().unwrap_or(NIL);
    let regexp = if args[0].is_a(classes::regexp()) {
        if !given.is_nil() {
            warn("flags ignored")?;
        }
        Regexp::of(args[0])?
    } else {
        let mut options = given.as_small().map_or(u16::from(given.is_truthy()), |bits| bits as u16 & 0x37);
        let mut source = args[0].to_str()?;
        if let Some(code) = args.get(2).and_then(|code| code.non_nil()) {
            match code.to_str()?.text() {
                code if code.starts_with(['n', 'N']) => {
                    options |= NO_ENCODING;
                    source = if source.is_ascii() { source } else { RString::binary(source.to_vec()) };
                }
                code => warn(&format!("encoding option is ignored - {code}"))?,
            }
        }
        Regexp::compile(source, options)?
    };
    check_blank(this)?;
    this.set_shared_data(regexp);
    Ok(this)
}

fn initialize_copy(this: Value, original: Value) -> Result {
    if this != original {
        this.check_frozen()?;
        this.set_shared_data(Regexp::of(original)?);
    }
    Ok(this)
}

pub(super) fn try_convert(value: Value) -> Result<Option<Value>> {
    let is_regexp = |value: Value| value.is_a(classes::regexp());
    if is_regexp(value) { Ok(Some(value)) } else { value.try_convert("Regexp", "to_regexp", is_regexp) }
}

/// A String, or a Symbol as one.
fn to_subject(value: Value) -> Result<RString> {
    value.as_symbol().map_or_else(|| value.to_str(), |symbol| Ok(symbol.to_rstring()))
}

pub(super) fn quote(text: Value) -> Result<RString> {
    let text = to_subject(text)?;
    let quoted = source::quote(text.view().text());
    Ok(RString::from_bytes(quoted, if text.is_ascii() { Encoding::US_ASCII } else { text.encoding() }))
}

fn last_group(_: Value, args: &[Value]) -> Result {
    match (last_match().data::<Match>(), args) {
        (Some(found), [group]) => ok(found.locate(*group)?.map(|range| found.subject.part(range))),
        _ => Ok(last_match()),
    }
}

fn encoding(this: Value) -> Result {
    Ok(object_of(this.data::<Regexp>().map_or(Encoding::BINARY, |regexp| regexp.source.encoding())))
}

pub(super) fn names(names: &[GroupName], encoding: Encoding) -> Vec<Value> {
    names.iter().map(|(name, _)| RString::from_bytes(&name[..], encoding).value()).collect()
}

fn named_captures(this: Value) -> Result {
    let regexp = Regexp::of(this)?;
    let numbers =
        |(_, numbers): &GroupName| Value::from(numbers.iter().map(|&number| number.into()).collect::<Vec<Value>>());
    let names = names(&regexp.names, regexp.source.encoding());
    ok(RHash::from_pairs(names.into_iter().zip(regexp.names.iter().map(numbers)))?)
}

fn hash(this: Value) -> Result {
    let regexp = Regexp::of(this)?;
    ok(mix_hashes(hash_bytes(&regexp.source.bytes()), regexp.letter_options().into()))
}

pub(super) fn is_same(this: Value, other: Value) -> Result<bool> {
    if this == other || !other.is_a(classes::regexp()) {
        return Ok(this == other);
    }
    let (left, right) = (Regexp::of(this)?, Regexp::of(other)?);
    Ok((left.options ^ right.options) & !NO_ENCODING == 0
        && left.source.encoding() == right.source.encoding()
        && left.source.same_text(right.source))
}

fn inspect(this: Value) -> Result {
    let Some(regexp) = this.data::<Regexp>() else { return ok(this.default_to_s()) };
    let shown = between_slashes(regexp.source, regexp.options);
    if regexp.options & NO_ENCODING != 0 {
        shown.push("n");
    }
    ok(shown)
}

/// Kept, because a regexp is often interpolated into others again and again.
pub(super) fn to_s(regexp: &Regexp) -> RString {
    RString::from_bytes(&regexp.as_group.get_or_init(|| as_group(regexp))[..], regexp.source.encoding())
}

fn as_group(regexp: &Regexp) -> Vec<u8> {
    let (encoding, bytes) = (regexp.source.encoding(), regexp.source.to_vec());
    let compiles =
        |inner: &[u8], options: u8| Regexp::compile(RString::from_bytes(inner, encoding), options.into()).is_ok();
    let (inner, options) = source::unwrap_options(&bytes, regexp.letter_options(), compiles);
    let mut head = b"(?".to_vec();
    head.extend(source::option_letters(options));
    if options != IGNORECASE | EXTENDED | MULTILINE {
        head.push(b'-');
        head.extend(source::option_letters(!options));
    }
    head.push(b':');
    let charset = regexp.source.charset();
    let mut out = charset.widen(&head).into_owned();
    match charset.unit() {
        1 => source::push_shown(Text::new(inner, charset), Foreign::Kept, &mut out),
        _ => out.extend_from_slice(inner),
    }
    out.extend_from_slice(&charset.widen(b")"));
    out
}

/// The subject and the offset of a position in it. `None` for nil and a position before the start.
fn subject_at(text: Value, position: Option<&Value>) -> Result<Option<(RString, Option<usize>)>> {
    let Some(subject) = text.non_nil().map(to_subject).transpose()? else { return Ok(None) };
    let Some(position) = position.map(|position| position.to_i64()).transpose()? else {
        return Ok(Some((subject, Some(0))));
    };
    let offset = subject.view().text().span(position, 0).map(|span| span.start);
    Ok((offset.is_some() || position >= 0).then_some((subject, offset)))
}

fn search(this: Value, text: Value, position: Option<&Value>) -> Result<Option<std::rc::Rc<Match>>> {
    match subject_at(text, position)? {
        Some((subject, offset)) => Pattern::Regexp(this).search(subject, offset.unwrap_or(subject.len())),
        None => Ok(Match::remember(None)),
    }
}

fn case_equal(this: Value, other: Value) -> Result {
    let subject = other.as_symbol().map_or_else(|| other.try_to_str(), |symbol| Ok(Some(symbol.to_rstring())))?;
    match subject {
        Some(subject) => ok(Pattern::Regexp(this).search(subject, 0)?.is_some()),
        None => {
            set_last_match(NIL);
            Ok(FALSE)
        }
    }
}

fn match_data(this: Value, args: &[Value]) -> Result {
    Regexp::of(this)?;
    match (search(this, args[0], args.get(1))?, block()) {
        (None, _) => Ok(NIL),
        (_, Some(block)) => block.call(last_match()),
        _ => Ok(last_match()),
    }
}

fn is_match(this: Value, args: &[Value]) -> Result {
    let Some((subject, Some(offset))) = subject_at(args[0], args.get(1))? else { return Ok(FALSE) };
    let matcher = Regexp::of(this)?.matcher(subject)?;
    ok(matcher.is_match(&subject.bytes(), offset)?)
}
