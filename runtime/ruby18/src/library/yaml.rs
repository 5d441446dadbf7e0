//! `yaml` as Syck has it: the runtime's reader, and a writer with Syck's layout.

mod nodes;
mod writer;

use crate::replace::*;
use tu2rs_object::program::require;
use tu2rs_object::*;

pub fn revise(_: ()) -> Result<()> {
    require("stringio")?;
    // The conversion leaves `date` out of a build that has no other use for it.
    program::library("date").map(|_| require("date")).transpose()?;
    let yaml = class_at("YAML").rename("YAML");
    classes::object().retire_constant(Symbol::literal("Psych"));
    let defaults = [("Indent", 2.into()), ("UseHeader", FALSE), ("SortKeys", FALSE), ("BestWidth", 80.into())];
    yaml.define_constant("DEFAULTS", RHash::from_pairs(defaults.map(|(name, value)| (sym(name), value)))?);
    yaml.define_class("Error", classes::standard_error());
    yaml.define_class("ParseError", class_at("YAML::Error"));
    yaml.define_class("BaseNode", classes::object())
        .def0("transform", |this| read(constant_path("YAML")?, "unsafe_load", this.ivar("source")))
        .def0("value", |this| match this.send("transform", ())? {
            text if text.as_string().is_some() => Ok(text),
            _ => Err(unsupported("`value' on a node of Syck's that is not a String")),
        })
        .defn("method_missing", 1.., |_, args| Err(unsupported(format!("`{}' on Syck's nodes", args[0].to_name()?))));
    yaml.define_class("DomainType", classes::object()).attr_accessor("domain type_id value");
    yaml.define_class("PrivateType", classes::object()).attr_accessor("type_id value");
    yaml.define_class("Object", classes::object()).attr_accessor("class ivars");
    nodes::define(yaml);
    yaml.metaclass()
        .diverge("load", 1, |this, args, _| read(this, "unsafe_load", args[0]))
        .diverge("load_file", 1, |this, args, _| {
            classes::file().value().iterate("open", args[0], &mut |file| read(this, "unsafe_load", file[0]))
        })
        .def1("load_documents each_document", |this, source| {
            let block = required_block()?;
            read(this, "load_stream", source)?.to_ary()?.iter().try_fold(NIL, |_, it| block.call(it).and(Ok(NIL)))
        })
        .diverge("load_stream", 1, |this, args, _| {
            let stream = this.constant("Stream")?.send("new", ())?;
            stream.set_ivar("@documents", read(this, "load_stream", args[0])?).and(Ok(stream))
        })
        .diverge("dump", 1..=2, |_, args, _| {
            let text = args[0].send("to_yaml", ())?;
            argument(args, 1).non_nil().map_or(Ok(text), |out| out.send("write", text).and(Ok(out)))
        })
        .diverge("dump_stream", .., |_, documents, _| dump_all(documents))
        .diverge("parse", 1, |_, args, _| {
            if args[0].as_string().is_some_and(|text| text.is_empty()) {
                return Ok(FALSE);
            }
            let node = Value::new_object(class_at("YAML::BaseNode"));
            node.set_ivar("source", args[0]).and(Ok(node))
        })
        .defn("parse_file parse_documents each_node", .., |_, _| Err(unsupported("Syck's nodes")))
        .retire_methods(&|method| !["safe_", "unsafe_"].iter().any(|later| method.name.name().starts_with(later)));
    yaml.remove_constant(Symbol::literal("Stream"));
    yaml.define_class("Stream", classes::object())
        .defn("initialize", 0..=1, |this, _| this.set_ivar("@documents", RArray::empty()))
        .attr_accessor("documents")
        .def1("[]", |this, index| this.ivar("@documents").get(index))
        .def1("add", |this, document| this.ivar("@documents").append(document))
        .def0("emit", |this| dump_all(&this.ivar("@documents").to_ary()?.to_vec()));
    classes::kernel().defn("y", 1.., |this, documents| this.send("puts", dump_all(documents)?)).private("y");
    Ok(())
}

fn dump_all(documents: &[Value]) -> Result {
    documents.iter().map(|document| document.send("to_yaml", ())).collect::<Result<RArray>>()?.value().send("join", "")
}

fn read(yaml: Value, how: &'static str, source: Value) -> Result {
    let text = match source.try_to_str()? {
        Some(text) => text.value(),
        None => source.try_send("read", ())?.ok_or_else(|| type_error("instance of IO needed"))?,
    };
    let is_syntax_error = |error: Error| error.is_a(class_at("Psych::SyntaxError"));
    match yaml.send(how, text) {
        Err(error) if is_syntax_error(error) => {
            let place = |part| Ok(error.exception().unwrap_or(NIL).send(part, ())?.to_i64()? - 1);
            Err(argument_error(format!("syntax error on line {}, col {}: `'", place("line")?, place("column")?)))
        }
        outcome => outcome,
    }
}
