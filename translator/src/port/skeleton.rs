//! The text of a port whose functions are all stubs.

use std::collections::BTreeMap;

use anyhow::Result;
use askama::Template;
use tu2rs_emit::Renamer;

use super::{Method, Outline};
use crate::package::rustfmt;

/// The most that a ported function can take.
const MOST_PARAMETERS: usize = 12;

#[derive(Template)]
#[template(path = "port.rs")]
struct Skeleton<'a> {
    class: &'a str,
    stubs: Vec<Stub>,
}

struct Stub {
    /// The call on `Port` that binds it.
    binding: String,
    /// Its Ruby name, parameters and place.
    heading: String,
    function: String,
    parameters: String,
}

pub fn module_name(class: &str) -> String {
    Renamer::default().module(class)
}

pub fn render(outline: &Outline) -> Result<String> {
    let mut functions = Renamer::default();
    ["port", "constant", "rescue"].into_iter().for_each(|name| functions.reserve(name));
    let stubs = outline.methods.iter().map(|method| stub(&outline.class, method, &mut functions)).collect();
    let text = Skeleton { class: &outline.class, stubs }.render()?;
    let mut files = BTreeMap::from([(String::new(), text.clone())]);
    // The template's own layout will do where there is no rustfmt.
    Ok(rustfmt::format(&mut files).ok().and_then(|()| files.into_values().next()).unwrap_or(text))
}

fn stub(class: &str, method: &Method, functions: &mut Renamer) -> Stub {
    let Method { role, name, place, .. } = method;
    let function = functions.function(name);
    let mut locals = Renamer::default();
    let mut in_rust = Vec::from_iter((role == "method").then(|| format!("{}: This", locals.local("this", false))));
    let mut in_ruby = Vec::new();
    for (kind, name) in &method.parameters {
        let (before, after, rust_type) = match &**kind {
            "Optional" => ("", " = …", "Option<Object>"),
            "Rest" => ("*", "", "Vec<Object>"),
            "RequiredKeyword" => ("", ":", "Object"),
            "OptionalKeyword" => ("", ": …", "Option<Object>"),
            "KeywordRest" => ("**", "", "Pairs<Symbol, Object>"),
            "Block" => ("&", "", "Option<Block>"),
            _ => (if name.is_empty() { "_" } else { "" }, "", "Object"),
        };
        in_ruby.push(format!("{before}{name}{after}"));
        in_rust.push(format!("{}: {rust_type}", locals.local(if name.is_empty() { "value" } else { name }, false)));
    }
    in_rust.truncate(MOST_PARAMETERS);

    let separator = if role.ends_with("_method") || role == "module_function" { '.' } else { '#' };
    let list = if in_ruby.is_empty() { String::new() } else { format!("({})", in_ruby.join(", ")) };
    let place = if place.is_empty() { String::new() } else { format!(", at {place}") };
    Stub {
        binding: if role == "constructor" {
            format!("{role}({function})")
        } else {
            format!("{role}(\"{name}\", {function})")
        },
        heading: format!("`{class}{separator}{name}{list}`{place}"),
        function,
        parameters: in_rust.join(", "),
    }
}
