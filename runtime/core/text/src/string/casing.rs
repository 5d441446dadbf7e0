//! `upcase`, `downcase`, `capitalize` and `swapcase`.

use super::{Characters, deliver, receiver};
use crate::algorithms::case::{Case, map_ascii, map_char};
use crate::charset::Charset;
use crate::encoding::codec::Codec;
use crate::text::Text;
use tu2rs_object::{Class, Encoding, RString, Result, Value, argument_error, type_error};

pub(super) fn define(class: Class) {
    class
        .defn("upcase", .., |this, args| change_case(this, args, Case::Upper, false))
        .defn("upcase!", .., |this, args| change_case(this, args, Case::Upper, true))
        .defn("downcase", .., |this, args| change_case(this, args, Case::Lower, false))
        .defn("downcase!", .., |this, args| change_case(this, args, Case::Lower, true))
        .defn("capitalize", .., |this, args| change_case(this, args, Case::Capital, false))
        .defn("capitalize!", .., |this, args| change_case(this, args, Case::Capital, true))
        .defn("swapcase", .., |this, args| change_case(this, args, Case::Swap, false))
        .defn("swapcase!", .., |this, args| change_case(this, args, Case::Swap, true));
}

/// Which letters change.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Ascii,
    Unicode,
    Turkic,
}

fn read_options(args: &[Value], case: Case) -> Result<(Case, Scope)> {
    let Some(first) = args.first() else { return Ok((case, Scope::Unicode)) };
    let name = |option: &Value| option.as_symbol().map(|symbol| symbol.name());
    let not_symbol = || type_error(format!("wrong argument type {} (expected Symbol)", first.description()));
    let complaint = match (name(first).ok_or_else(not_symbol)?, args.get(1).map(name)) {
        _ if args.len() > 2 => "too many options".to_owned(),
        ("turkic", None | Some(Some("lithuanian"))) | ("lithuanian", Some(Some("turkic"))) => {
            return Ok((case, Scope::Turkic));
        }
        ("lithuanian", None) => return Ok((case, Scope::Unicode)),
        ("turkic" | "lithuanian", _) => format!("invalid second option: {}", args[1].inspect()?),
        (_, Some(_)) => "no option after :ascii expected".to_owned(),
        ("ascii", _) => return Ok((case, Scope::Ascii)),
        ("fold", _) if case == Case::Lower => return Ok((Case::Fold, Scope::Unicode)),
        ("fold", _) => "option :fold only allowed for downcasing".to_owned(),
        _ => format!("invalid option: {}", first.inspect()?),
    };
    Err(argument_error(complaint))
}

fn change_case(this: Value, args: &[Value], case: Case, in_place: bool) -> Result {
    let (case, scope) = read_options(args, case)?;
    let string = receiver(this, in_place)?;
    string.check_not_dummy()?;
    deliver(string, map_case(string, case, scope)?, in_place)
}

pub(super) fn map_case(string: RString, mut case: Case, scope: Scope) -> Result<Vec<u8>> {
    let (encoding, charset) = (string.encoding(), string.charset());
    let has_only_ascii_letters = match scope {
        Scope::Ascii => charset.keeps_ascii_apart(),
        _ => {
            (string.is_ascii() && scope == Scope::Unicode) || encoding == Encoding::BINARY || charset == Charset::Ascii
        }
    };
    if has_only_ascii_letters {
        let mut bytes = string.to_vec();
        map_ascii(&mut bytes, case);
        return Ok(bytes);
    }
    if scope != Scope::Ascii && !string.is_valid() {
        return Err(argument_error("input string invalid"));
    }
    // Of the other encodings, Ruby knows the letters of the European ones.
    let name = if charset.is_unicode() { "UTF-8" } else { encoding.name() };
    let is_european = name.starts_with("ISO-8859") || name.starts_with("Windows-125");
    let mut codec = Codec::of_encoding(name).ok().filter(|_| is_european);
    let (mut out, mut mapped) = (Vec::with_capacity(string.len()), String::new());
    for bytes in Text::new(&string.bytes(), charset).chars() {
        let character = match charset.decode(bytes) {
            Some((code, _)) if code < 0x80 || charset.is_unicode() => char::from_u32(code),
            _ => codec.and_then(|codec| codec.character_of(bytes)),
        };
        mapped.clear();
        if let Some(character) = character.filter(|character| character.is_ascii() || scope != Scope::Ascii) {
            map_char(character, case, scope == Scope::Turkic, &mut mapped);
        }
        let start = out.len();
        let written = mapped.chars().all(|character| match &mut codec {
            Some(codec) => codec.encode(character, &mut out),
            None => (character.is_ascii() || charset.is_unicode()) && charset.encode(character.into(), &mut out),
        });
        if mapped.is_empty() || !written {
            out.truncate(start);
            out.extend_from_slice(bytes);
        }
        case = case.for_the_rest();
    }
    Ok(out)
}
