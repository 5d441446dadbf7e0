//! `Base64`, over `pack` and `unpack1`.

use tu2rs_object::language::array;
use tu2rs_object::{Arity, Result, Value, classes, named_keywords, split_keywords};

pub(crate) fn load() -> Result<()> {
    classes::object()
        .define_module("Base64")
        .def1("encode64", |_, bytes| array(bytes).send("pack", "m"))
        .def1("decode64", |_, text| text.call("unpack1", "m"))
        .def1("strict_encode64", |_, bytes| array(bytes).send("pack", "m0"))
        .def1("strict_decode64", |_, text| text.call("unpack1", "m0"))
        .defn("urlsafe_encode64", 1.., urlsafe_encode)
        .def1("urlsafe_decode64", urlsafe_decode)
        .module_function("encode64 decode64 strict_encode64 strict_decode64 urlsafe_encode64 urlsafe_decode64");
    Ok(())
}

fn urlsafe_encode(this: Value, args: &[Value]) -> Result {
    let (args, keywords) = split_keywords(args);
    Arity::from(1).check(args.len())?;
    let [padding] = named_keywords(keywords, ["padding"])?;
    let text = this.send("strict_encode64", args[0])?.send("tr", ("+/", "-_"))?;
    if padding.is_none_or(Value::is_truthy) { Ok(text) } else { text.send("delete", "=") }
}

fn urlsafe_decode(this: Value, text: Value) -> Result {
    let is_padded = text.call("end_with?", "=")?.is_truthy();
    let text = text.call("tr", ("-_", "+/"))?.to_str()?;
    while !is_padded && !text.len().is_multiple_of(4) {
        text.push("=");
    }
    this.send("strict_decode64", text)
}
