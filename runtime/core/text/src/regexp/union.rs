//! `Regexp.union`.

use super::class::{quote, to_s, try_convert};
use super::compiled::Regexp;
use crate::encoding::charset_of;
use tu2rs_object::{Encoding, RString, Result, Value, argument_error};

/// One pattern's source, and the encoding that it insists on.
fn alternative(pattern: Value) -> Result<(RString, Option<Encoding>)> {
    let (source, is_fixed) = match try_convert(pattern)? {
        Some(regexp) => Regexp::of(regexp).map(|regexp| (to_s(&regexp), regexp.is_fixed()))?,
        None => quote(pattern).map(|quoted| (quoted, !quoted.is_ascii()))?,
    };
    Ok((source, is_fixed.then(|| source.encoding())))
}

pub(super) fn union(_: Value, args: &[Value]) -> Result {
    let list = if let [only] = args { only.try_to_ary()? } else { None };
    let patterns = list.map_or_else(|| args.to_vec(), |list| list.to_vec());
    match patterns[..] {
        [] => return Regexp::object(RString::ascii("(?!)"), 0),
        [only] => return try_convert(only)?.map_or_else(|| Regexp::object(quote(only)?, 0), Ok),
        _ => {}
    }
    let (mut fixed, mut has_plain_ascii, mut sources) = (None::<Encoding>, false, Vec::new());
    for pattern in patterns {
        let (source, encoding) = alternative(pattern)?;
        if let Some((first, second)) = fixed.zip(encoding).filter(|(first, second)| first != second) {
            let (first, second) = if second.is_ascii_compatible() || !first.is_ascii_compatible() {
                (first, second)
            } else {
                (second, first)
            };
            return Err(argument_error(format!("incompatible encodings: {} and {}", first.name(), second.name())));
        }
        fixed = fixed.or(encoding);
        has_plain_ascii |= encoding.is_none();
        if let Some(wide) = fixed.filter(|fixed| has_plain_ascii && !fixed.is_ascii_compatible()) {
            return Err(argument_error(format!("ASCII incompatible encoding: {}", wide.name())));
        }
        sources.push(source.to_vec());
    }
    let encoding = fixed.unwrap_or(Encoding::BINARY);
    let source = RString::from_bytes(sources.join(&*charset_of(encoding).widen(b"|")), encoding);
    Regexp::object(source, 0)
}
