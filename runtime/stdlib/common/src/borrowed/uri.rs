//! URI.

use super::around;
use tu2rs_object::version::{V2_6, V3_0, since};
use tu2rs_object::*;

/// The schemes that got classes of their own later.
const LATER_SCHEMES: [(&str, Era); 3] = [("FILE", since(V2_6)), ("WS", since(V3_0)), ("WSS", since(V3_0))];

fn uri() -> Result<Class> {
    constant_path("URI")?.to_class()
}

fn parser() -> Result {
    constant_path("URI::RFC2396_PARSER").or_else(|_| constant_path("URI::DEFAULT_PARSER"))
}

pub fn restore_escaping(_: Class) -> Result<()> {
    if uri()?.metaclass().find_method("escape").is_none() {
        let escaping = uri()?.define_module("Escape");
        escaping.defn("escape encode", 1..=2, |_, args| parser()?.send("escape", args)).defn(
            "unescape decode",
            1..=2,
            |_, args| parser()?.send("unescape", args),
        );
        uri()?.metaclass().include(escaping);
    }
    Ok(())
}

fn schemes() -> Result {
    uri()?.get_class_variable(Symbol::literal("@@schemes"))
}

fn register(_: Value, name: Value, class: Value) -> Result {
    let name = name.to_s()?.text().to_uppercase();
    let is_later = LATER_SCHEMES.iter().any(|(later, era)| name == *later && !dialect().has(*era));
    if is_later { Ok(class) } else { schemes()?.set(name, class) }
}

/// A library adds its own scheme by writing to `@@schemes`, or to the Hash that `scheme_list` gives.
pub fn keep_schemes_in_a_variable(_: Class) -> Result<()> {
    let known = uri()?.value().send("scheme_list", ())?.to_hash()?.to_vec();
    uri()?.set_class_variable(Symbol::literal("@@schemes"), RHash::new().value())?;
    uri()?.metaclass().def0("scheme_list", |_| schemes()).def2("register_scheme", register).defn(
        "for",
        1..,
        |_, args| {
            let (parts, options) = split_keywords(args);
            let usual = options.and_then(|options| options.option("default"));
            let class = schemes()?.get(parts[0].to_s()?.value().send("upcase", ())?)?.non_nil().or(usual);
            class.map_or_else(|| constant_path("URI::Generic"), Ok)?.send("new", parts)
        },
    );
    known.into_iter().try_for_each(|(name, class)| register(NIL, name, class).map(drop))
}

/// The message shows the text as it is, without quotes.
pub fn name_bad_text_plainly(_: Class) -> Result<()> {
    around(constant_path("URI::RFC3986_Parser")?.to_class()?, "split", |this, args, later| {
        later.invoke(this, args, false, NIL).or_else(|error| match error.exception() {
            Some(raised) if raised.send("message", ())?.to_s()?.text().starts_with("bad URI") => {
                let message = Value::from("bad URI(is not URI?): ").plus(args[0].to_s()?)?;
                Err(Error::raise(raised.send("exception", message)?))
            }
            _ => Err(error),
        })
    });
    Ok(())
}

/// Slashes in a row count as one, and no scheme writes `//` before an absent host.
pub fn drop_spare_slashes(generic: Class) -> Result<()> {
    generic.def1("split_path", |_, path| path.send("split", (language::regexp("/+", "")?, -1))).private("split_path");
    around(generic, "to_s", |this, args, later| {
        let text = later.invoke(this, args, false, NIL)?;
        let has_host = this.ivar("@host").as_string().is_some_and(|host| !host.is_empty());
        if has_host { Ok(text) } else { text.send("sub", (language::regexp(r"\A(file|postgres)://", "")?, r"\1:")) }
    });
    Ok(())
}

/// RFC 2396 refuses more, and escapes nothing of its own accord.
pub fn follow_the_older_standard(generic: Class) -> Result<()> {
    uri()?
        .metaclass()
        .def1("split", |_, text| parser()?.send("split", text))
        .def1("parse", |_, text| parse(text))
        .defn("join", 1.., |_, parts| parser()?.send("join", parts));
    generic
        .def1("query=", |this, text| set_checked(this, "query", "QUERY", text))
        .def1("fragment=", |this, text| set_checked(this, "fragment", "FRAGMENT", text))
        .def0("inspect", |this| ok(format!("#<{}:{} URL:{}>", this.class(), this.address_text(), this.to_s()?.text())));
    Ok(())
}

/// An unknown scheme may name a registry in place of a host, which the later classes cannot hold.
fn parse(text: Value) -> Result {
    let parts = parser()?.send("split", text)?;
    let is_unknown = || Ok(schemes()?.get(parts.get(0)?.to_s()?.value().send("upcase", ())?)?.is_nil());
    let needs_later = parts.get(4)?.is_truthy() && Result::<bool>::Ok(true) == is_unknown();
    if needs_later { constant_path("URI::RFC3986_PARSER")? } else { parser()? }.send("parse", text)
}

fn set_checked(this: Value, part: &str, pattern: &'static str, text: Value) -> Result {
    if text.is_truthy() && this.ivar("@opaque").is_truthy() && part == "query" {
        return Err(Error::of("URI::InvalidURIError", "query conflicts with opaque"));
    } else if text.is_truthy() && !parser()?.send("regexp", ())?.get(sym(pattern))?.matches(text)? {
        let message = format!("bad component(expected {part} component): {}", text.to_s()?.text());
        return Err(Error::of("URI::InvalidComponentError", message));
    }
    this.set_ivar(Symbol::new(&format!("@{part}")), text)
}

/// A semicolon separates pairs too, and each pair needs its `=`.
pub fn decode_forms_strictly(_: Class) -> Result<()> {
    around(uri()?.metaclass(), "decode_www_form", |this, args, later| {
        let text = args.first().copied().unwrap_or(NIL).to_str()?.value();
        let form = r"\A(?:(?<word>(?:[^%#=;&]|%\h\h)*)=\g<word>(?:[;&]\g<word>=\g<word>)*)?\z";
        if !language::regexp(form, "")?.matches(text)? {
            let text = text.to_s()?.text();
            return Err(argument_error(format!("invalid data of application/x-www-form-urlencoded ({text})")));
        }
        later.invoke(this, &[&[text.send("tr", (";", "&"))?], &args[1..]].concat(), false, NIL)
    });
    Ok(())
}
