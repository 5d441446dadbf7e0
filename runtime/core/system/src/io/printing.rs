//! `puts`, `print` and their relatives, for any object that has `write`.

use crate::support::takes_one_argument;
use tu2rs_object::*;

pub fn define_printing(class: Class) {
    class
        .defn("puts", .., puts)
        .defn("print", .., print)
        .defn("printf", .., printf)
        .def1("putc", putc)
        .def1("<<", |this, text| this.send("write", text).map(|_| this));
}

/// Passes `parts` to `write`, one at a time if that is all it takes.
pub fn write_all(out: Value, parts: &[Value]) -> Result {
    const WRITE_TAKES_SEVERAL: Era = version::since(Version::V2_5);
    if !dialect().has(WRITE_TAKES_SEVERAL) || takes_one_argument(out, "write")? {
        parts.iter().try_for_each(|&part| out.send("write", part).map(drop))?;
    } else {
        out.send("write", parts)?;
    }
    Ok(NIL)
}

/// Ruby 1.8 prints nil by name.
fn shown(item: Value) -> Value {
    if item.is_nil() && crate::differences().prints_nil_by_name { "nil".into() } else { item }
}

pub fn puts(out: Value, args: &[Value]) -> Result {
    if args.is_empty() {
        out.send("write", RString::ascii("\n"))?;
    }
    for &item in args {
        match if item.as_string().is_some() { None } else { item.try_to_ary()? } {
            None => put_line(out, shown(item).to_s()?)?,
            Some(items) => guard_recursion("puts", items.value(), items.value(), &mut |again| {
                if again {
                    return put_line(out, RString::new("[...]"));
                }
                items.iter().try_fold(NIL, |_, item| puts(out, &[item]))
            })?,
        };
    }
    Ok(NIL)
}

fn put_line(out: Value, line: RString) -> Result {
    let newline: &[u8] = match line.encoding() {
        Encoding::UTF_16LE => b"\n\0",
        Encoding::UTF_32LE => b"\n\0\0\0",
        _ => b"\n",
    };
    if line.bytes().ends_with(newline) {
        return out.send("write", line);
    }
    write_all(out, &[line.value(), RString::ascii("\n").value()])
}

pub fn print(out: Value, args: &[Value]) -> Result {
    let last = [if args.is_empty() { last_line() } else { NIL }];
    for (index, &item) in if args.is_empty() { &last } else { args }.iter().enumerate() {
        if index > 0
            && let Some(separator) = global("$,")?.non_nil()
        {
            out.send("write", separator)?;
        }
        out.send("write", shown(item))?;
    }
    if let Some(terminator) = global("$\\")?.non_nil() {
        out.send("write", terminator)?;
    }
    Ok(NIL)
}

pub fn printf(out: Value, args: &[Value]) -> Result {
    if !args.is_empty() {
        out.send("write", classes::kernel().value().send("sprintf", args)?)?;
    }
    Ok(NIL)
}

fn putc(out: Value, character: Value) -> Result {
    let text = match character.as_string() {
        Some(_) => character.send("[]", (0, 1))?,
        None => RString::binary([character.to_i64()? as u8]).value(),
    };
    out.send("write", text).map(|_| character)
}
