//! The text of a port whose functions are all stubs.

use anyhow::Result;
use askama::Template;
use tu2rs_emit::Renamer;

use super::{Field, Method, Outline};

/// The most that a ported function can take.
const MOST_PARAMETERS: usize = 12;
/// The types that a skeleton may mention, which its struct must not hide.
const TAKEN: &str =
    "Block Box Bytes Error Keyword Object Option Pairs Port Result Self String Stub Symbol This To Unported Vec";

#[derive(Template)]
#[template(path = "port.rs")]
struct Skeleton<'a> {
    class: &'a str,
    name: String,
    fields: Vec<StructField<'a>>,
    stubs: Vec<Stub<'a>>,
}

struct StructField<'a> {
    name: String,
    rust_type: &'a str,
    /// Its entry in `fields!`.
    binding: String,
    note: String,
}

struct Stub<'a> {
    /// The call on `Port` that binds it.
    binding: String,
    /// Its Ruby name, parameters and place.
    heading: String,
    notes: &'a [String],
    function: String,
    parameters: String,
    result: String,
    body: &'static str,
}

pub fn module_name(class: &str) -> String {
    Renamer::default().module(class)
}

pub fn struct_name(class: &str) -> String {
    let words = class.rsplit("::").next().unwrap_or(class).split('_');
    let capital = |word: &str| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect();
    let name: String = words.map::<String, _>(capital).collect();
    if TAKEN.split(' ').any(|taken| taken == name) { format!("{name}State") } else { name }
}

pub fn render(outline: &Outline) -> Result<String> {
    let (mut functions, mut names) = (Renamer::default(), Renamer::default());
    ["port", "constant", "rescue"].into_iter().for_each(|name| functions.reserve(name));
    let stubs = outline.methods.iter().map(|method| stub(&outline.class, method, &mut functions)).collect();
    let fields = outline.fields.iter().map(|field| struct_field(field, &mut names)).collect();
    Ok(Skeleton { class: &outline.class, name: struct_name(&outline.class), fields, stubs }.render()?)
}

fn struct_field<'a>(Field { ivar, rust_type, held }: &'a Field, names: &mut Renamer) -> StructField<'a> {
    let name = names.local(ivar.trim_start_matches('@'), true);
    let binding = if *ivar == format!("@{name}") { name.clone() } else { format!("{name}: \"{ivar}\"") };
    let is_vague = rust_type.contains("Object") || rust_type.contains("Symbol");
    StructField { name, rust_type, binding, note: if is_vague { format!("It held: {held}") } else { String::new() } }
}

fn stub<'a>(class: &str, method: &'a Method, functions: &mut Renamer) -> Stub<'a> {
    let Method { role, name, place, types, notes, .. } = method;
    let seen = |place: usize| types.get(place).map(String::as_str).filter(|it| !it.is_empty());
    let (function, mut locals) = (functions.function(name), Renamer::default());
    let mut in_rust = Vec::new();
    let mut take = |name: &str, rust_type: &str| in_rust.push(format!("{}: {rust_type}", locals.local(name, false)));
    let receiver = seen(0).or((role == "method").then_some("This"));
    receiver.inspect(|&it| take(if it == "This" { "this" } else { it.rsplit([' ', '&']).next().unwrap_or(it) }, it));

    let (mut in_ruby, mut declared, mut block) = (Vec::new(), Vec::new(), seen(2).map(|it| ("block", it)));
    for (place, (kind, name)) in method.parameters.iter().enumerate() {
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
        if kind == "Block" {
            block = Some((if name.is_empty() { "block" } else { name }, seen(2).unwrap_or(rust_type)));
        } else {
            declared.push(format!("{before}{name}{}", after.replace('…', "?")));
            take(if name.is_empty() { "value" } else { name }, seen(3 + place).unwrap_or(rust_type));
        }
    }
    block.inspect(|(name, rust_type)| take(name, rust_type));
    if receiver != Some("This") && seen(1).is_some_and(|result| result == "This" || result.starts_with("Result<This,"))
    {
        take("this", "This");
    }
    in_rust.truncate(MOST_PARAMETERS);

    let separator = if role.ends_with("_method") || role == "module_function" { '.' } else { '#' };
    let list = if in_ruby.is_empty() { String::new() } else { format!("({})", in_ruby.join(", ")) };
    let place = if place.is_empty() { String::new() } else { format!(", at {place}") };
    let mut binding =
        if role == "constructor" { format!("{role}({function})") } else { format!("{role}(\"{name}\", {function})") };
    // Rust's parameters do not show these, so the port could not stand alone without being told.
    if declared.iter().any(|parameter| parameter.contains(['*', ':'])) {
        binding += &format!(".takes(\"{}\")", declared.join(", "));
    }
    Stub {
        binding,
        heading: format!("`{class}{separator}{name}{list}`{place}"),
        notes,
        function,
        parameters: in_rust.join(", "),
        result: seen(1).map_or("Unported".to_owned(), |result| format!("Stub<{result}>")),
        body: if seen(1).is_some() { "Stub::UNPORTED" } else { "Unported" },
    }
}
