//! `tr`, `count`, `delete` and `squeeze`.

use super::{Characters, deliver, receiver};
use crate::algorithms::tr::{self, CharList, TrError};
use crate::encoding::charset_of;
use tu2rs_object::{Class, NIL, RString, Result, Value, Version, argument_error, dialect, ok, version};

pub(super) fn define(class: Class) {
    class
        .def2("tr", |this, from, to| translate(this, from, to, false, false))
        .def2("tr!", |this, from, to| translate(this, from, to, false, true))
        .def2("tr_s", |this, from, to| translate(this, from, to, true, false))
        .def2("tr_s!", |this, from, to| translate(this, from, to, true, true))
        .defn("count", 1.., count)
        .defn("delete", 1.., |this, args| delete(this, args, false))
        .defn("delete!", 1.., |this, args| delete(this, args, true))
        .defn("squeeze", .., |this, args| squeeze(this, args, false))
        .defn("squeeze!", .., |this, args| squeeze(this, args, true));
}

fn explained<T>(outcome: Result<T, TrError>, string: RString) -> Result<T> {
    outcome.map_err(|error| match error {
        TrError::BrokenText => string.broken(),
        TrError::BadRange(first, last) => argument_error(TrError::range_message(first, last)),
    })
}

fn parse(string: RString, list: RString, may_negate: bool) -> Result<CharList> {
    string.common_encoding(list)?;
    let is_lenient = dialect().has(version::before(Version::V1_9));
    explained(CharList::parse(list.view().text(), may_negate, is_lenient), list)
}

fn parse_all(string: RString, args: &[Value]) -> Result<Vec<CharList>> {
    args.iter().map(|list| parse(string, list.to_str()?, true)).collect()
}

fn translate(this: Value, from: Value, to: Value, squeeze: bool, in_place: bool) -> Result {
    let (from, to) = (from.to_str()?, to.to_str()?);
    let string = receiver(this, in_place)?;
    if to.is_empty() || string.is_empty() {
        return delete(this, &[from.value()], in_place);
    }
    let encoding = match (string.common_encoding(from)?, string.common_encoding(to)?) {
        (first, second) if first == second => first,
        _ => from.common_encoding(to)?,
    };
    let (from, to) = (parse(string, from, true)?, parse(string, to, false)?);
    let translated = tr::translate(string.view().text(), &from, &to, squeeze, charset_of(encoding));
    match explained(translated, string)? {
        (_, false) if in_place => Ok(NIL),
        (bytes, touched) if !in_place => {
            ok(RString::from_bytes(bytes, if touched { encoding } else { string.encoding() }))
        }
        (bytes, _) => {
            *string.bytes_mut() = bytes;
            string.set_encoding(encoding);
            Ok(this)
        }
    }
}

fn count(this: Value, args: &[Value]) -> Result {
    let string = this.to_str()?;
    if let [only] = args
        && let Some(list) = only.as_string().filter(|list| list.len() == 1 && list.is_ascii())
        && string.charset().keeps_ascii_apart()
        && string.is_valid()
    {
        return ok(memchr::memchr_iter(list.bytes()[0], &string.bytes()).count());
    }
    let lists = parse_all(string, args)?;
    ok(explained(tr::count(string.view().text(), &lists), string)?)
}

fn delete(this: Value, args: &[Value], in_place: bool) -> Result {
    let string = receiver(this, in_place)?;
    let lists = parse_all(string, args)?;
    let kept = explained(tr::delete(string.view().text(), &lists), string)?;
    deliver(string, kept, in_place)
}

fn squeeze(this: Value, args: &[Value], in_place: bool) -> Result {
    let string = receiver(this, in_place)?;
    let lists = parse_all(string, args)?;
    let kept = explained(tr::squeeze(string.view().text(), &lists), string)?;
    deliver(string, kept, in_place)
}
