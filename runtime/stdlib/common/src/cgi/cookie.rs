//! CGI::Cookie: an Array of values, with a name and attributes.

use super::{cgi, is_strict};
use tu2rs_object::*;

fn class() -> Class {
    cgi().define_class("Cookie", classes::array())
}

pub(super) fn is_cookie(value: Value) -> bool {
    value.is_a(class())
}

pub(crate) fn load() -> Result<()> {
    program::require("cgi/util")?;
    class()
        .defn("initialize", .., initialize)
        .attr_reader("name path domain secure httponly")
        .attr_accessor("expires")
        .def1("name=", |this, name| set_checked(this, "@name", name, is_token))
        .def1("path=", |this, path| {
            set_checked(this, "@path", path, |path| {
                path.iter().all(|byte| (b' '..=b'~').contains(byte) && *byte != b';')
            })
        })
        .def1("domain=", |this, domain| set_checked(this, "@domain", domain, is_domain))
        .def1("secure=", |this, flag| {
            this.set_ivar("@secure", if flag == TRUE || flag == FALSE { flag } else { this.ivar("@secure") })
        })
        .def1("httponly=", |this, flag| this.set_ivar("@httponly", flag.is_truthy()))
        .def0("value", Ok)
        .def1("value=", |this, values| this.send("replace", classes::kernel().value().send("Array", values)?))
        .def0("to_s", to_text)
        .def0("inspect", |this| ok(format!("#<CGI::Cookie: {}>", this.to_s()?.value().inspect()?)))
        .metaclass()
        .def1("parse", parse);
    Ok(())
}

fn is_token(name: &[u8]) -> bool {
    !name.is_empty() && name.iter().all(|byte| byte.is_ascii_graphic() && !b"()<>@,;:\\\"/?=[]{}".contains(byte))
}

fn is_domain(name: &[u8]) -> bool {
    let is_label = |label: &[u8]| {
        let ends = [label.first(), label.last()].map(|end| end.is_some_and(u8::is_ascii_alphanumeric));
        ends == [true; 2] && label.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'-')
    };
    name.len() <= 255 && name.split(|&byte| byte == b'.').all(is_label)
}

fn set_checked(this: Value, variable: &'static str, text: Value, is_valid: fn(&[u8]) -> bool) -> Result {
    if is_strict() && text.is_truthy() && !is_valid(&text.to_str()?.to_vec()) {
        return Err(argument_error(format!("invalid {}: {}", &variable[1..], text.send("dump", ())?.to_str()?.text())));
    }
    this.set_ivar(variable, text)
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let options = match args.first().copied().unwrap_or_else(|| "".into()) {
        name if name.as_string().is_some() => RHash::from_pairs([
            ("name".into(), name),
            ("value".into(), args.iter().skip(1).copied().collect::<RArray>().value()),
        ])?
        .value(),
        options => options,
    };
    if options.send("has_key?", "name")?.is_falsy() {
        return Err(argument_error("`name' required"));
    }
    let option = |name: &str| options.send("[]", name);
    let script = constant_path("ENV")?.send("[]", "SCRIPT_NAME")?.to_s()?.text();
    let folder = &script[..script.rfind('/').map_or(0, |slash| slash + 1)];
    this.send("domain=", option("domain")?)?;
    this.put_ivar("@expires", option("expires")?);
    this.send("name=", option("name")?)?;
    this.send("path=", option("path")?.non_nil().unwrap_or_else(|| folder.into()))?;
    this.put_ivar("@secure", option("secure")? == TRUE);
    this.put_ivar("@httponly", option("httponly")? == TRUE);
    this.send("value=", option("value")?)
}

fn to_text(this: Value) -> Result {
    let values = this.to_ary()?.iter().map(|value| cgi().value().send("escape", value)).collect::<Result<RArray>>()?;
    let mut text =
        format!("{}={}", this.ivar("@name").to_s()?.text(), values.value().send("join", "&")?.to_str()?.text());
    for variable in ["@domain", "@path", "@expires"] {
        let Some(value) = this.ivar(variable).non_nil() else { continue };
        let value = if variable == "@expires" { cgi().value().send("rfc1123_date", value)? } else { value };
        text += &format!("; {}={}", &variable[1..], value.to_s()?.text());
    }
    for (variable, word) in [("@secure", "; secure"), ("@httponly", "; HttpOnly")] {
        text += if this.ivar(variable).is_truthy() { word } else { "" };
    }
    ok(text)
}

fn parse(_: Value, header: Value) -> Result {
    let cookies = RHash::new();
    cookies.set_default_value(RArray::empty().value());
    let Some(header) = header.non_nil() else { return ok(cookies) };
    let separator = super::pattern(if is_strict() { r";\s?" } else { r"[;,]\s?" })?;
    for pair in header.send("split", separator)?.to_ary()?.iter() {
        let [name, values] = pair.send("split", ("=", 2))?.to_ary()?.to_vec()[..] else { continue };
        let name = if is_strict() { name } else { cgi().value().send("unescape", name)? };
        let mut arguments = vec![name];
        arguments.extend(cookies.get(name)?.and_then(Value::as_array).map(RArray::to_vec).unwrap_or_default());
        for value in values.send("split", "&")?.to_ary()?.iter() {
            arguments.push(cgi().value().send("unescape", value)?);
        }
        cookies.set(name, class().value().send("new", &arguments[..])?)?;
    }
    ok(cookies)
}
