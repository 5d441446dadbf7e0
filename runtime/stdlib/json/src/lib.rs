//! Ruby's json library (2.6.1) for tu2rs.
#![forbid(unsafe_code)]

mod functions;
mod generator;
mod generic_object;
mod parser;
mod state;
mod tokens;

use tu2rs_object::{Class, Error, Library, Result, classes, ok, program::require};

pub const LIBRARIES: &[Library] = &[
    Library::new("json", load),
    Library::new("json/common", || require("json")),
    Library::new("json/ext", || require("json")),
    Library::new("json/ext/generator", || require("json")),
    Library::new("json/ext/parser", || require("json")),
    Library::new("json/generic_object", || require("json")),
    Library::new("json/version", || require("json")),
];

fn json() -> Class {
    classes::object().define_module("JSON")
}

fn ext() -> Class {
    json().define_module("Ext")
}

fn load() -> Result<()> {
    json()
        .define_constant("JSON_LOADED", true)
        .define_constant("NaN", f64::NAN)
        .define_constant("Infinity", f64::INFINITY)
        .define_constant("MinusInfinity", f64::NEG_INFINITY);
    define_errors();
    parser::define();
    state::define();
    generator::define();
    functions::define()?;
    generic_object::define()
}

fn define_errors() {
    let error = json().define_class("JSONError", classes::standard_error());
    error.metaclass().def1("wrap", |this, cause| {
        let message = format!("Wrapped({}): {}", cause.class(), cause.call("message", ())?.inspect()?);
        let wrapped = this.send("new", message)?;
        wrapped.call("set_backtrace", cause.call("backtrace", ())?)?;
        ok(wrapped)
    });
    let nesting = json().define_class("NestingError", json().define_class("ParserError", error));
    json().define_class("CircularDatastructure", nesting);
    json().define_class("MissingUnicodeSupport", error);
    json().define_constant("UnparserError", json().define_class("GeneratorError", error));
}

fn too_deep(depth: i64) -> Error {
    Error::of("JSON::NestingError", format!("nesting of {depth} is too deep"))
}
