//! PrettyPrint::SingleLine, which never breaks a line.

use tu2rs_object::{Class, NIL, Result, Value, classes, constant_path, yield_};

pub fn define(pretty_print: Class) {
    pretty_print.metaclass().defn("singleline_format", 0..=4, format);
    pretty_print
        .define_class("SingleLine", classes::object())
        .defn("initialize", 1..=3, |this, args| this.set_ivar("@output", args[0]))
        .defn("text", 1..=2, |this, args| write(this, args.first(), ""))
        .defn("breakable", 0..=2, |this, args| write(this, args.first(), " "))
        .def1("nest", |_, _| yield_(()))
        .defn("group", 0..=5, group)
        .def0("flush", |_| Ok(NIL))
        .def0("first?", |this| Ok(set_asked(this, true.into()).is_falsy().into()));
}

fn format(_: Value, args: &[Value]) -> Result {
    let output = args.first().copied().unwrap_or_else(|| "".into());
    yield_(constant_path("PrettyPrint::SingleLine")?.call("new", output)?)?;
    Ok(output)
}

fn write(this: Value, text: Option<&Value>, default: &str) -> Result {
    this.ivar("@output").append(text.copied().unwrap_or_else(|| default.into()))
}

/// Records whether `first?` was asked in the current group, and returns the earlier record.
fn set_asked(this: Value, asked: Value) -> Value {
    let earlier = this.ivar("asked");
    this.put_ivar("asked", asked);
    earlier
}

fn group(this: Value, args: &[Value]) -> Result {
    let outer = set_asked(this, NIL);
    write(this, args.get(1), "")?;
    yield_(())?;
    write(this, args.get(2), "")?;
    Ok(set_asked(this, outer).is_falsy().into())
}
