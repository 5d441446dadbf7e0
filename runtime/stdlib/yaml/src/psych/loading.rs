//! `Psych.load` and its relatives.

use super::{handlers, module};
use crate::{Event, Events, Loader};
use tu2rs_object::{
    ArgList, Arity, FALSE, NIL, RArray, RHash, Result, Value, block, classes, named_keywords, ok, split_keywords, sym,
};

pub(super) fn define() {
    module()
        .metaclass()
        .defn("load", 1.., |_, args| load_safely(args, &["Symbol"]))
        .defn("safe_load", 1.., |_, args| load_safely(args, &[]))
        .defn("unsafe_load", 1.., load_anything)
        .defn("load_stream", 1.., load_stream)
        .defn("load_file", 1.., |this, args| with_file(this, "load", args))
        .defn("safe_load_file", 1.., |this, args| with_file(this, "safe_load", args))
        .defn("unsafe_load_file", 1.., |this, args| with_file(this, "unsafe_load", args))
        .defn("parse", 1.., |_, args| {
            let (source, [file]) = arguments(args, ["filename"])?;
            Ok(handlers::next_document(&mut Events::new(source, file.into())?)?.unwrap_or(FALSE))
        })
        .defn("parse_file", 1.., |_, args| {
            let (path, [fallback]) = arguments(args, ["fallback"])?;
            Ok(handlers::next_document(&mut Events::new(read(path)?, path)?)?.or(fallback).unwrap_or(FALSE))
        })
        .defn("parse_stream", 1.., parse_stream)
        .def0("parser", |_| module().get_constant("Parser")?.send("new", handlers::tree_builder()?));
}

/// The one positional argument and the named keywords.
fn arguments<const N: usize>(args: &[Value], names: [&'static str; N]) -> Result<(Value, [Option<Value>; N])> {
    let (args, keywords) = split_keywords(args);
    Arity::from(1).check(args.len())?;
    Ok((args[0], named_keywords(keywords, names)?))
}

fn is_on(option: Option<Value>) -> bool {
    option.is_some_and(Value::is_truthy)
}

pub(super) fn loader(events: &[Event], symbolize_names: Option<Value>, freeze: Option<Value>) -> Result<Loader<'_>> {
    let mut loader = Loader::new(events)?;
    (loader.symbolize_names, loader.freeze) = (is_on(symbolize_names), is_on(freeze));
    Ok(loader)
}

fn load_safely(args: &[Value], permitted_by_default: &[&str]) -> Result {
    let names =
        ["permitted_classes", "permitted_symbols", "aliases", "filename", "fallback", "symbolize_names", "freeze"];
    let (source, [classes, symbols, aliases, file, fallback, symbolize_names, freeze]) = arguments(args, names)?;
    let Some(events) = Events::new(source, file.into())?.document()? else { return ok(fallback) };
    let texts = |list: Option<Value>, default: &[&str]| match list {
        Some(list) => list.call("to_a", ())?.to_ary()?.iter().map(|item| Ok(item.to_s()?.text())).collect(),
        None => Result::<Vec<String>>::Ok(default.iter().map(ToString::to_string).collect()),
    };
    let mut loader = loader(&events, symbolize_names, freeze)?;
    loader.aliases = is_on(aliases);
    loader.resolver.permitted_classes = Some(texts(classes, permitted_by_default)?);
    loader.resolver.permitted_symbols = texts(symbols, &[])?;
    loader.value()
}

const UNSAFE_OPTIONS: [&str; 4] = ["filename", "fallback", "symbolize_names", "freeze"];

fn load_anything(_: Value, args: &[Value]) -> Result {
    let (source, [file, fallback, symbolize_names, freeze]) = arguments(args, UNSAFE_OPTIONS)?;
    let Some(events) = Events::new(source, file.into())?.document()? else { return Ok(fallback.unwrap_or(FALSE)) };
    loader(&events, symbolize_names, freeze)?.value()
}

fn load_stream(this: Value, args: &[Value]) -> Result {
    let (source, [file, fallback, symbolize_names, freeze]) = arguments(args, UNSAFE_OPTIONS)?;
    let (mut stream, values) = (Events::new(source, file.into())?, RArray::empty());
    while let Some(events) = stream.document()? {
        let value = loader(&events, symbolize_names, freeze)?.value()?;
        match block() {
            Some(block) => _ = block.call(value)?,
            None => values.push(value),
        }
    }
    if block().is_some() {
        this.send("parser", ())
    } else {
        Ok(fallback.filter(|_| values.is_empty()).unwrap_or(values.value()))
    }
}

fn parse_stream(this: Value, args: &[Value]) -> Result {
    let (source, [file]) = arguments(args, ["filename"])?;
    let parser = this.send("parser", ())?;
    let Some(block) = block() else {
        return parser.send("parse", (source, file.unwrap_or(NIL)))?.send("handler", ())?.send("root", ());
    };
    let mut stream = Events::new(source, file.into())?;
    while let Some(document) = handlers::next_document(&mut stream)? {
        block.call(document)?;
    }
    Ok(parser)
}

fn read(path: Value) -> Result {
    let text =
        classes::file().value().iterate("open", (path, "r:utf-8"), &mut |file| file[0].call("read", ()))?.to_str()?;
    if text.bytes().starts_with("\u{feff}".as_bytes()) {
        text.modify()?.drain(..3);
    }
    ok(text)
}

fn with_file(this: Value, function: &'static str, args: &[Value]) -> Result {
    let (args, keywords) = split_keywords(args);
    Arity::from(1).check(args.len())?;
    let options =
        RHash::from_pairs([(sym("filename"), args[0])].into_iter().chain(keywords.unwrap_or_default().to_vec()))?;
    this.send(function, ArgList::new(read(args[0])?).keywords(options.value()))
}
