//! `Kernel#warn` and the Warning module.

use crate::support::{keywords, takes_one_argument, with_options};
use std::cell::Cell;
use tu2rs_object::*;

static DEPRECATED: Global<Cell<bool>> = Global::new(Cell::default);
static EXPERIMENTAL: Global<Cell<bool>> = Global::new(|| Cell::new(true));
static PERFORMANCE: Global<Cell<bool>> = Global::new(Cell::default);
static UNUSED_BLOCKS: Global<Cell<bool>> = Global::new(Cell::default);
static WARNING: Global<Class> = Global::new(|| classes::object().define_module("Warning"));

const GOES_THROUGH_THE_MODULE: Era = version::since(Version::V2_5);

pub fn define() {
    classes::kernel().defn("warn", .., warn).module_function("warn");
    WARNING
        .defn("warn", 1..=2, emit)
        .metaclass()
        .include(*WARNING)
        .def1("[]", |_, category| ok(switch(category)?.get()))
        .def2("[]=", |_, category, shown| {
            switch(category)?.set(shown.is_truthy());
            Ok(shown)
        });
}

pub fn shows_deprecations() -> bool {
    DEPRECATED.get()
}

fn switch(category: Value) -> Result<&'static Cell<bool>> {
    match category.as_symbol().map(Symbol::name) {
        Some("deprecated") => Ok(&DEPRECATED),
        Some("experimental") => Ok(&EXPERIMENTAL),
        Some("performance") if dialect().has(version::since(Version::V3_3)) => Ok(&PERFORMANCE),
        Some("strict_unused_block") if dialect().has(version::since(Version::V3_4)) => Ok(&UNUSED_BLOCKS),
        Some(name) => Err(argument_error(format!("unknown category: {name}"))),
        None => Err(type_error(format!("wrong argument type {} (expected Symbol)", category.description()))),
    }
}

fn emit(_: Value, args: &[Value]) -> Result {
    let (args, options) = with_options(args, 1)?;
    let [category] = named_keywords(options, ["category"])?;
    let Some(text) = args[0].as_string() else {
        return Err(type_error(format!("wrong argument type {} (expected String)", args[0].description())));
    };
    if !text.encoding().is_ascii_compatible() {
        let message = format!("ASCII incompatible encoding: {}", text.encoding().name());
        return Err(Error::of("Encoding::CompatibilityError", message));
    }
    if category.and_then(Value::non_nil).map(switch).transpose()?.is_none_or(Cell::get) {
        global("$stderr")?.send("write", text)?;
    }
    Ok(NIL)
}

fn warn(this: Value, args: &[Value]) -> Result {
    let (messages, options) = split_keywords(args);
    let [uplevel, category] = named_keywords(options, ["uplevel", "category"])?.map(|value| value?.non_nil());
    let mut lines = messages.to_vec();
    if lines.iter().any(|line| line.as_string().is_none()) && crate::differences().warns_like_puts {
        lines = Value::from(lines).send("flatten", ())?.to_ary()?.to_vec();
    }
    if global("$VERBOSE")?.is_nil() || lines.is_empty() {
        return Ok(NIL);
    }
    // Before there was `Warning`, the message and its line end were two writes.
    if let ([message], false) = (&lines[..], crate::differences().warns_like_puts) {
        let stream = global("$stderr")?;
        return stream.send("write", message.to_s()?).and_then(|_| stream.send("write", "\n")).and(Ok(NIL));
    }
    let text = RString::new(uplevel.map_or(Ok(String::new()), prefix)?);
    for line in lines {
        let line = line.to_s()?;
        text.append(line)?;
        if !line.bytes().ends_with(b"\n") {
            text.push("\n");
        }
    }
    let category =
        category.map(|name| name.convert("Symbol", "to_sym", |name| name.as_symbol().is_some())).transpose()?;
    category.map(switch).transpose()?;
    // An override of `Warning.warn` that calls `warn` must not be called again.
    if this == WARNING.value() || !dialect().has(GOES_THROUGH_THE_MODULE) {
        global("$stderr")?.send("write", text)?;
    } else if takes_one_argument(WARNING.value(), "warn")? {
        WARNING.value().send("warn", text)?;
    } else {
        WARNING.value().send("warn", keywords(text, Some(RHash::from_pairs([(sym("category"), category.into())])?)))?;
    }
    Ok(NIL)
}

fn prefix(uplevel: Value) -> Result<String> {
    let level = usize::try_from(uplevel.to_i64()?).map_err(|_| argument_error("negative level for uplevel option"))?;
    // The innermost location is `warn` itself.
    let location = Backtrace::here().0.get(level + 1).copied();
    Ok(location.map_or("warning: ".into(), |at| format!("{}:{}: warning: ", at.file, at.line)))
}
