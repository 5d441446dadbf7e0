//! `ObjectSpace.dump` and `dump_all`: a line of JSON for each object.

use super::{memsize, references, type_name};
use crate::required;
use tu2rs_object::*;

pub(super) fn define(module: Class) {
    module.defn("dump", 1..=2, dump).defn("dump_all", 0..=1, dump_all).module_function("dump dump_all");
}

fn dump(_: Value, args: &[Value]) -> Result {
    let (objects, keywords) = split_keywords(args);
    Arity::from(1..=1).check(objects.len())?;
    let [output] = named_keywords(keywords, ["output"])?;
    write_to(output.unwrap_or(sym("string")), "rubyobj", || describe(objects[0]))
}

fn dump_all(_: Value, args: &[Value]) -> Result {
    let (others, keywords) = split_keywords(args);
    Arity::from(0..=0).check(others.len())?;
    let [output, full, since] = named_keywords(keywords, ["output", "full", "since"])?;
    let mut objects = Vec::new();
    for object in live_objects() {
        let is_wanted = match (since.and_then(Value::non_nil), allocations::of(object)) {
            (None, _) => true,
            (Some(since), Some(allocation)) => since.send("<=", allocation.generation)?.is_truthy(),
            (Some(_), None) => false,
        };
        objects.extend(is_wanted.then_some(object));
    }
    let is_full = full.is_some_and(Value::is_truthy) && since.and_then(Value::non_nil).is_none();
    let empty = if is_full { free_slots() } else { Vec::new() };
    let empty = empty.into_iter().map(|slot| Ok(format!("{{\"address\":\"{slot:#x}\", \"type\":\"NONE\"}}\n")));
    write_to(output.unwrap_or(NIL), "rubyheap", || objects.into_iter().map(describe).chain(empty).collect())
}

fn write_to(output: Value, file_prefix: &str, text: impl FnOnce() -> Result<String>) -> Result {
    let io = match output.as_symbol().map(Symbol::name) {
        Some("string") => return ok(text()?),
        Some("stdout") => constant_path("STDOUT")?,
        name if name == Some("file") || output.is_nil() => required("tempfile", "Tempfile")?
            .send("create", RArray::from_slice(&[file_prefix.into(), ".json".into()]))?,
        _ if output.is_a(constant_path("IO")?.to_class()?) => output,
        _ => {
            let shown = output.send("inspect", ())?.to_s()?.text();
            return Err(argument_error(format!("wrong output option: {shown}")));
        }
    };
    io.send("write", text()?)?;
    io.send("flush", ())?;
    Ok(if output == sym("stdout") { NIL } else { io })
}

fn quoted(text: &str) -> String {
    let escaped = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        '\u{8}' => "\\b".to_owned(),
        '\t' => "\\t".to_owned(),
        '\n' => "\\n".to_owned(),
        '\u{c}' => "\\f".to_owned(),
        '\r' => "\\r".to_owned(),
        _ if character.is_ascii_control() => format!("\\u{:04x}", u32::from(character)),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

fn address(object: Value) -> String {
    format!("\"{:#x}\"", object.bits())
}

fn float_text(float: Value) -> Result<String> {
    Ok(classes::kernel().value().send("format", ("%#g", float))?.to_s()?.text())
}

fn describe(object: Value) -> Result<String> {
    if object.is_immediate() {
        return Ok(match object.as_symbol() {
            Some(symbol) => format!("{{\"type\":\"SYMBOL\", \"value\":{}}}", quoted(symbol.name())),
            None if object.is_nil() => "null".to_owned(),
            None if object.class().name() == Some("Float") => float_text(object)?,
            None => object.to_s()?.text(),
        });
    }
    let mut fields = vec![
        ("address", address(object)),
        ("type", quoted(type_name(object))),
        ("class", address(object.dispatch_class().value())),
    ];
    fields.extend(object.is_frozen().then(|| ("frozen", "true".to_owned())));
    fields.extend(contents(object)?);
    let held: Vec<String> = references(object).into_iter().map(address).collect();
    fields.extend((!held.is_empty()).then(|| ("references", format!("[{}]", held.join(", ")))));
    if let Some(allocation) = allocations::of(object) {
        if let Some((file, line)) = allocation.place {
            fields.push(("file", quoted(file)));
            fields.extend(allocation.is_line_known.then(|| ("line", line.to_string())));
        }
        fields.extend(allocation.method.map(|method| ("method", quoted(method.original_name.name()))));
        fields.push(("generation", allocation.generation.to_string()));
    }
    fields.push(("memsize", memsize(object).to_string()));
    let fields: Vec<String> = fields.iter().map(|(name, value)| format!("\"{name}\":{value}")).collect();
    Ok(format!("{{{}}}\n", fields.join(", ")))
}

/// The fields that depend on the object's type.
fn contents(object: Value) -> Result<Vec<(&'static str, String)>> {
    let mut fields = Vec::new();
    if let Some(string) = object.as_string() {
        fields.push(("bytesize", string.len().to_string()));
        fields.extend(string.is_ascii().then(|| ("value", quoted(&string.text()))));
        let encoding = string.encoding();
        fields.extend((encoding != Encoding::BINARY).then(|| ("encoding", quoted(encoding.name()))));
    } else if let Some(array) = object.as_array() {
        fields.push(("length", array.len().to_string()));
    } else if let Some(hash) = object.as_hash() {
        fields.push(("size", hash.len().to_string()));
    } else if let Some(class) = object.as_class() {
        fields.extend(class.superclass().map(|superclass| ("superclass", address(superclass.value()))));
        fields.extend(class.name().map(|name| ("name", quoted(name))));
        if class.is_singleton() {
            fields.extend(class.real().name().map(|name| ("real_class_name", quoted(name))));
            fields.push(("singleton", "true".to_owned()));
        }
    } else if type_name(object) == "FLOAT" {
        fields.push(("value", quoted(&float_text(object)?)));
    } else if type_name(object) == "OBJECT" {
        fields.push(("ivars", object.ivars().len().to_string()));
    }
    Ok(fields)
}
