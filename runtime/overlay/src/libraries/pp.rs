//! PP.

use crate::kit::*;
use crate::newer::label;

pub const CHANGES: &[Change] = &[
    // `inspect` falls back on `to_s`, and so does this.
    during(before(V2_0), || {
        class_at("PP::ObjectMixin").adapt("pretty_print", |this, args, later| {
            let has_own_text = this.find_method("to_s").is_some_and(|method| !method.is_core());
            if has_own_text { args[0].send("text", this.send("inspect", ())?) } else { later.run(this, args) }
        })
    }),
    during(since(V3_2), || {
        class_at("Data")
            .def1("pretty_print", data)
            .def1("pretty_print_cycle", |this, printer| printer.call("text", format!("#<data {}:...>", this.class())))
    }),
    during(since(V3_4), || class_at("PP::PPMethods").def1("pp_hash", hash).def2("pp_hash_pair", pair)),
];

/// A value that moves to the next line if it does not fit.
fn after_label(printer: Value, gap: &str, value: Value) -> Result {
    printer.iterate("group", 1, &mut |_| printer.call("breakable", gap).and_then(|_| printer.call("pp", value)))
}

fn data(this: Value, printer: Value) -> Result {
    let opening = this.class().name().map_or("#<data".to_owned(), |name| format!("#<data {name}"));
    printer.iterate("group", (1, opening, ">"), &mut |_| {
        for (index, member) in this.class().value().send("members", ())?.to_ary()?.iter().enumerate() {
            if index > 0 {
                printer.call("text", ",")?;
            }
            printer.call("breakable", ())?;
            printer.call("text", member.to_s()?)?;
            printer.call("text", "=")?;
            after_label(printer, "", this.send(member.to_name()?, ())?)?;
        }
        Ok(NIL)
    })
}

fn hash(printer: Value, hash: Value) -> Result {
    printer.iterate("group", (1, "{", "}"), &mut |_| {
        printer.iterate("seplist", (hash, NIL, sym("each_pair")), &mut |values| {
            let pair = Value::packed(values).to_ary()?;
            printer.iterate("group", (), &mut |_| printer.call("pp_hash_pair", (pair.at(0), pair.at(1))))
        })
    })
}

fn pair(printer: Value, key: Value, value: Value) -> Result {
    match label(key)? {
        Some(name) => printer.call("text", name.value().plus(":")?)?,
        None => printer.call("pp", key).and_then(|_| printer.call("text", " =>"))?,
    };
    after_label(printer, " ", value)
}
