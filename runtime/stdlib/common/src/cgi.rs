//! CGI. This file has its escaping: `CGI::Escape`, which Ruby writes in C, and `CGI::Util`.

mod controls;
pub(crate) mod cookie;
mod escaping;
pub(crate) mod html;
mod multipart;
mod request;
mod response;

use escaping::{Repertoire, Space};
use tu2rs_object::program::require;
use tu2rs_object::*;

pub(crate) fn load() -> Result<()> {
    cgi().autoload("HtmlExtension", "cgi/html");
    require("cgi/core").and_then(|()| require("cgi/cookie"))
}

pub(crate) fn load_core() -> Result<()> {
    require("cgi/util").and_then(|()| request::define()).and_then(|()| response::define())
}

/// Whether header lines and cookies are checked for what could forge others.
fn is_strict() -> bool {
    const CHECKS_HEADERS: Era = version::since(Version::V3_0);
    dialect().has(CHECKS_HEADERS)
}

fn pattern(source: &str) -> Result {
    classes::regexp().value().send("new", source)
}

/// From the request's own table, which a subclass may replace.
fn variable(request: Value, name: &str) -> Result {
    request.send("env_table", ())?.send("[]", name)
}

fn server_variable(name: &str) -> Result {
    global("$CGI_ENV")?.send("[]", name)
}

fn cgi() -> Class {
    classes::object().define_class("CGI", classes::object())
}

pub(crate) fn load_escape() -> Result<()> {
    let escape = cgi()
        .define_module("Escape")
        .def1("escapeHTML", escape_html)
        .def1("unescapeHTML", unescape_html)
        .def1("escape", |_, text| escape_url(text, Space::Plus))
        .def1("escapeURIComponent", |_, text| escape_url(text, Space::Percent))
        .defn("unescape", 1..=2, |_, args| unescape_url(args, Space::Plus))
        .defn("unescapeURIComponent", 1..=2, |_, args| unescape_url(args, Space::Percent));
    cgi().define_module("Util").try_mix_in(escape, true)?;
    cgi().metaclass().include(escape);
    Ok(())
}

pub(crate) fn load_util() -> Result<()> {
    require("cgi/escape")?;
    let table = RHash::new();
    for special in ["'", "&", "\"", "<", ">"] {
        table.set(special, RString::new(escaping::escape_html(special.as_bytes())))?;
    }
    let util = cgi()
        .define_module("Util")
        .define_constant("TABLE_FOR_ESCAPE_HTML__", table)
        .def1("h escape_html", escape_html)
        .def1("unescape_html", unescape_html)
        .defn("escapeElement escape_element", 1.., |_, args| convert_tags(args, ("<", ">"), escape_html))
        .defn("unescapeElement unescape_element", 1.., |_, args| convert_tags(args, ("&lt;", "&gt;"), unescape_html))
        .defn("pretty", 1..=2, html::pretty)
        .def1("rfc1123_date", |_, time| time.call("getgm", ())?.call("strftime", "%a, %d %b %Y %T GMT"));
    util.set_class_variable(Symbol::literal("@@accept_charset"), constant_path("Encoding::UTF_8")?)?;
    cgi().include(util).metaclass().include(util);
    Ok(())
}

/// Converts the bytes of a string, by way of UTF-8 if its encoding is a wide one.
fn convert(text: Value, change: &dyn Fn(&[u8], Encoding) -> Vec<u8>) -> Result {
    let text = text.to_str()?;
    let encoding = text.encoding();
    if !encoding.is_ascii_compatible() {
        return convert(text.value().send("encode", "UTF-8")?, change)?.send("encode", encoding.name());
    }
    let bytes = change(&text.bytes(), encoding);
    ok(RString::from_bytes(bytes, encoding))
}

fn escape_html(_: Value, text: Value) -> Result {
    convert(text, &|bytes, _| escaping::escape_html(bytes))
}

fn unescape_html(_: Value, text: Value) -> Result {
    convert(text, &|bytes, encoding| {
        let repertoire = match encoding.name() {
            "UTF-8" => Repertoire::Unicode,
            "ISO-8859-1" => Repertoire::Latin1,
            _ => Repertoire::Ascii,
        };
        escaping::unescape_html(bytes, repertoire)
    })
}

fn escape_url(text: Value, space: Space) -> Result {
    let text = text.to_str()?;
    let bytes = escaping::escape_url(&text.bytes(), space);
    ok(RString::from_bytes(bytes, text.encoding()))
}

fn unescape_url(args: &[Value], space: Space) -> Result {
    let text = args[0].to_str()?;
    let plain = RString::new(escaping::unescape_url(&text.bytes(), space));
    let encoding = match args.get(1) {
        Some(&encoding) => encoding,
        None => cgi().get_class_variable(Symbol::literal("@@accept_charset"))?,
    };
    if plain.value().send("force_encoding", encoding)?.send("valid_encoding?", ())?.is_falsy() {
        plain.set_encoding(text.encoding());
    }
    ok(plain)
}

/// Converts the opening and closing tags of the elements that `args` names after the text.
fn convert_tags(args: &[Value], (open, close): (&str, &str), change: fn(Value, Value) -> Result) -> Result {
    let names = args.get(1).and_then(|first| first.as_array()).map_or_else(|| args[1..].to_vec(), |list| list.to_vec());
    if names.is_empty() {
        return Ok(args[0]);
    }
    let names = Value::from(names).send("join", "|")?.to_str()?.text();
    let pattern = pattern(&format!(r"(?mi){open}/?(?:{names})(?!\w).*?{close}"))?;
    args[0].iterate("gsub", pattern, &mut |found| change(args[0], found[0]))
}
