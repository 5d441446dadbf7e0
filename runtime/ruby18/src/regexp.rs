//! Regexp, which has a kcode of its own or follows `$KCODE`, and MatchData.

mod syntax;

use crate::kcode::Kcode;
use crate::replace::*;
use crate::string::quoting::push_octal;
use tu2rs_object::*;
use tu2rs_text::regexp::source::{option_letters, unwrap_options};
use tu2rs_text::regexp::{Chooser, Regexp, choose_encodings_with};

/// Where the kcode is kept among the runtime's option bits, and where Ruby 1.8 shows it.
const KCODE_SHIFT: u16 = 8;
const SHOWN_KCODE_SHIFT: u16 = 4;
const LETTER_BITS: u16 = 7;
const EXTENDED: u16 = 2;
/// Set on a regexp from a later Ruby's library, which is in the engine's syntax already.
const LATER_SYNTAX: u16 = 1 << 12;

pub fn define() {
    choose_encodings_with(Chooser {
        encoding: |options| kcode_in(options).unwrap_or_else(Kcode::current).encoding(),
        respell: |source, options, encoding| match options & LATER_SYNTAX {
            0 => syntax::respell(source, encoding != Encoding::BINARY, options & EXTENDED != 0),
            _ => Ok(source.to_vec()),
        },
        width: |options, first| kcode_in(options).unwrap_or_else(Kcode::current).width(first),
    });
    classes::regexp()
        .wrap("initialize", 1..=3, initialize)
        .def0("options", |this| ok(shown_options(Regexp::of(this)?.options)))
        .def0("kcode", |this| ok(kcode_in(Regexp::of(this)?.options).map(Kcode::name)))
        .def1("== eql?", equals)
        .def0("inspect", inspect)
        .def0("to_s", to_s)
        .diverge("=~ match", 1, |this, args, later| match args[0].as_symbol() {
            Some(_) => Err(args[0].no_conversion("String")),
            None => without_block(this, args, later),
        })
        .diverge("===", 1, |this, args, later| {
            later.run(this, &[if args[0].as_symbol().is_some() { NIL } else { args[0] }])
        })
        .metaclass()
        .wrap("__literal__", 2, literal)
        .wrap("union", .., union)
        .diverge("escape quote", 1..=2, |this, args, later| {
            let quoted = later.run(this, &[args[0].to_str()?.value()])?;
            // A vertical tab stays as it is.
            if args[0].to_str()?.bytes().contains(&0x0B) { quoted.send("gsub", ("\\v", "\x0B")) } else { Ok(quoted) }
        });
    classes::match_data().defn("select", .., |this, args| {
        Arity::from(0).check(args.len())?;
        let texts = this.send("to_a", ())?.to_ary()?.iter().map(|group| group.non_nil().unwrap_or_else(|| "".into()));
        texts.collect::<RArray>().value().send_with("select", (), required_block()?)
    });
}

fn kcode_in(options: u16) -> Option<Kcode> {
    Kcode::ALL.into_iter().find(|&code| code as u16 == options >> KCODE_SHIFT & 7)
}

fn with_kcode(options: u16, code: Option<Kcode>) -> u16 {
    code.map_or(options, |code| options & (LETTER_BITS | LATER_SYNTAX) | (code as u16) << KCODE_SHIFT)
}

fn shown_options(options: u16) -> u16 {
    options & LETTER_BITS | kcode_in(options).map_or(0, |code| (code as u16) << SHOWN_KCODE_SHIFT)
}

fn syntax_here() -> u16 {
    if overlay::is_later_file(caller::site().file) { LATER_SYNTAX } else { 0 }
}

fn literal(_: Value, args: &[Value], _: Builtin) -> Result {
    let add = |options, letter: &u8| match b"ixm".iter().position(|known| known == letter) {
        Some(bit) => options | 1 << bit,
        None => with_kcode(options, Kcode::of_letter(*letter)),
    };
    let options = args[1].to_str()?.bytes().iter().fold(syntax_here(), add);
    Regexp::object(RString::binary(args[0].to_str()?.to_vec()), options)
}

fn initialize(this: Value, args: &[Value], _: Builtin) -> Result {
    this.check_frozen()?;
    if args[0].is_a(classes::regexp()) {
        this.set_shared_data(Regexp::of(args[0])?);
        return Ok(this);
    }
    let bits = argument(args, 1).as_small().map_or(argument(args, 1).is_truthy().into(), |bits| bits as u16);
    let mut options = bits & LETTER_BITS | (bits >> SHOWN_KCODE_SHIFT & 7) << KCODE_SHIFT | syntax_here();
    if let Some(name) = argument(args, 2).non_nil() {
        options = with_kcode(options, name.to_str()?.bytes().first().copied().and_then(Kcode::of_letter));
    }
    this.set_shared_data(Regexp::compile(RString::binary(args[0].to_str()?.to_vec()), options)?);
    Ok(this)
}

fn equals(this: Value, other: Value) -> Result {
    let (left, Some(right)) = (Regexp::of(this)?, other.data::<Regexp>()) else { return Ok(FALSE) };
    let essence = |regexp: &Regexp| (regexp.letter_options(), kcode_in(regexp.options).unwrap_or_else(Kcode::current));
    ok(essence(&left) == essence(&right) && *left.source.bytes() == *right.source.bytes())
}

/// The source with its slashes and unprintable bytes escaped.
fn push_shown(source: &[u8], options: u16, out: &mut Vec<u8>) {
    let mut is_escaped = false;
    for character in kcode_in(options).unwrap_or_else(Kcode::current).characters(source) {
        match *character {
            [b'/'] if !is_escaped => out.extend(b"\\/"),
            [byte] if !is_escaped && !matches!(byte, 9..=13 | b' '..=b'~') => push_octal(byte, out),
            _ => out.extend_from_slice(character),
        }
        is_escaped = !is_escaped && character == b"\\";
    }
}

fn inspect(this: Value) -> Result {
    let (regexp, mut out) = (Regexp::of(this)?, vec![b'/']);
    push_shown(&regexp.source.bytes(), regexp.options, &mut out);
    out.push(b'/');
    out.extend(option_letters(regexp.letter_options()).chain(kcode_in(regexp.options).map(Kcode::letter)));
    ok(RString::new(out))
}

fn to_s(this: Value) -> Result {
    let regexp = Regexp::of(this)?;
    let source = regexp.source.to_vec();
    let compiles = |inner: &[u8], letters: u8| {
        Regexp::compile(RString::new(inner), regexp.options & !LETTER_BITS | u16::from(letters)).is_ok()
    };
    let (inner, letters) = unwrap_options(&source, regexp.letter_options(), compiles);
    let mut out = b"(?".to_vec();
    out.extend(option_letters(letters));
    if u16::from(letters) != LETTER_BITS {
        out.push(b'-');
        out.extend(option_letters(!letters));
    }
    out.push(b':');
    push_shown(inner, regexp.options, &mut out);
    out.push(b')');
    ok(RString::new(out))
}

/// The result has the one kcode that its parts name.
fn union(this: Value, args: &[Value], later: Builtin) -> Result {
    let parts = match args {
        [only] => only.as_array().map_or_else(|| args.to_vec(), RArray::to_vec),
        _ => args.to_vec(),
    };
    let code_of = |part: &Value| Some((*part, kcode_in(part.data::<Regexp>()?.options)?));
    let mut coded = parts.iter().filter_map(code_of);
    let first = coded.next();
    if let Some(((first, _), (other, _))) = first.and_then(|first| Some((first, coded.find(|it| it.1 != first.1)?))) {
        return Err(argument_error(format!("mixed kcode: {} and {}", first.inspect()?, other.inspect()?)));
    }
    let joined = later.run(this, args)?;
    if parts.len() < 2 {
        return Ok(joined);
    }
    Regexp::object(Regexp::of(joined)?.source, with_kcode(syntax_here(), first.map(|first| first.1)))
}
