//! The methods and constants of Encoding.

use super::{DEFAULT_EXTERNAL, DEFAULT_INTERNAL, LOCALE, default_internal, find, object_of, roles, to_encoding};
use crate::regexp::Regexp;
use tu2rs_object::{
    Encoding, NIL, RHash, RString, Result, Value, argument_error, classes, ok, type_error, warn_verbose,
};

pub(super) fn define() {
    let class = classes::encoding();
    class
        .set_allocator(None)
        .metaclass()
        .undef("new")
        .def0("list", |_| ok(Encoding::all().map(object_of).collect::<Vec<_>>()))
        .def0("name_list", name_list)
        .def0("aliases", aliases)
        .def1("find", |_, name| ok(find(name)?.map(object_of)))
        .def2("compatible?", |_, left, right| ok(compatible(left, right).map(object_of)))
        .def0("default_external", |_| Ok(object_of(DEFAULT_EXTERNAL.get())))
        .def1("default_external=", set_default_external)
        .def0("default_internal", |_| ok(default_internal().map(object_of)))
        .def1("default_internal=", set_default_internal)
        .def0("locale_charmap", |_| {
            ok(RString::ascii(if *LOCALE == Encoding::US_ASCII { "ANSI_X3.4-1968" } else { LOCALE.name() }))
        })
        .def1("_load", |_, name| Ok(name));
    class
        .undef("clone")
        .def0("name to_s", |this| Ok(frozen(data(this)?.name())))
        .defn("_dump", 0..=1, |this, _| Ok(frozen(data(this)?.name())))
        .def0("names", |this| ok(names(data(this)?).map(frozen).collect::<Vec<_>>()))
        .def0("inspect", inspect)
        .def0("dummy?", |this| ok(data(this)?.is_dummy()))
        .def0("ascii_compatible?", |this| ok(data(this)?.is_ascii_compatible()))
        .def0("dup", |this| Err(type_error(format!("can't copy singleton {}", data(this)?.name()))));
    for encoding in Encoding::all() {
        for name in encoding.names().filter(|name| name.starts_with(char::is_alphabetic)) {
            let mut constant = name.replace(['-', '.', ':'], "_");
            constant[..1].make_ascii_uppercase();
            if constant.contains(char::is_lowercase) {
                class.define_constant(constant.to_ascii_uppercase().leak(), object_of(encoding));
            }
            class.define_constant(constant.leak(), object_of(encoding));
        }
    }
}

fn data(this: Value) -> Result<Encoding> {
    Ok(*this.expect_data()?)
}

fn frozen(name: &str) -> Value {
    RString::ascii(name).value().freeze()
}

fn names(encoding: Encoding) -> impl Iterator<Item = &'static str> {
    let roles = roles().into_iter().filter(move |(_, holder)| *holder == Some(encoding));
    encoding.names().chain(roles.map(|(role, _)| role))
}

fn name_list(_: Value) -> Result {
    let roles = roles().map(|(role, _)| role);
    ok(Encoding::all().flat_map(Encoding::names).chain(roles).map(frozen).collect::<Vec<_>>())
}

fn aliases(_: Value) -> Result {
    let of = |encoding: Encoding| names(encoding).skip(1).map(move |alias| (frozen(alias), frozen(encoding.name())));
    ok(RHash::from_pairs(Encoding::all().flat_map(of))?)
}

fn inspect(this: Value) -> Result {
    let encoding = data(this)?;
    ok(RString::ascii(format!("#<Encoding:{}{}>", encoding.name(), if encoding.is_dummy() { " (dummy)" } else { "" })))
}

fn set_default_external(_: Value, encoding: Value) -> Result {
    warn_verbose("setting Encoding.default_external")?;
    DEFAULT_EXTERNAL
        .set(to_encoding(encoding.non_nil().ok_or_else(|| argument_error("default external can not be nil"))?)?);
    Ok(encoding)
}

fn set_default_internal(_: Value, encoding: Value) -> Result {
    warn_verbose("setting Encoding.default_internal")?;
    DEFAULT_INTERNAL.set(if encoding == NIL { None } else { find(encoding)? });
    Ok(encoding)
}

fn encoding_of(value: Value) -> Option<Encoding> {
    let of_data = || value.data::<Encoding>().map(|encoding| *encoding);
    let of_regexp = || Some(value.data::<Regexp>()?.source.encoding());
    let of_text = value.as_string().map(RString::encoding).or_else(|| Some(value.as_symbol()?.encoding()));
    of_text.or_else(of_data).or_else(of_regexp)
}

fn compatible(left: Value, right: Value) -> Option<Encoding> {
    let (first, second) = (encoding_of(left)?, encoding_of(right)?);
    match (left.as_string(), right.as_string()) {
        (Some(left), Some(right)) => left.compatible_encoding(right),
        (_, right) if first == second || right.is_some_and(RString::is_empty) => Some(first),
        _ if !first.is_ascii_compatible() || !second.is_ascii_compatible() => None,
        (_, None) if second == Encoding::US_ASCII => Some(first),
        (None, _) if first == Encoding::US_ASCII => Some(second),
        (Some(text), _) | (_, Some(text)) if text.is_ascii() => Some(second),
        _ => None,
    }
}
