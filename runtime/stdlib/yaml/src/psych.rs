//! The `Psych` module: its constants, errors and tag registries.

pub(crate) mod coder;
mod dumping;
mod handlers;
mod loading;
mod nodes;
mod ruby_events;
mod visitors;

use tu2rs_object::language::array;
use tu2rs_object::version::*;
use tu2rs_object::{
    Class, Encoding, NIL, RHash, Result, Value, argument_error, block, call_super, classes, dialect, ok,
    program::require, type_error,
};

pub(crate) fn module() -> Class {
    classes::object().define_module("Psych")
}

/// `@load_tags`, `@dump_tags` or `@domain_types`.
pub(crate) fn registry(name: &'static str) -> Result<RHash> {
    module().value().ivar(name).non_nil().map_or_else(|| Ok(RHash::new()), Value::to_hash)
}

/// A String's text in UTF-8.
pub(crate) fn text_of(value: Value) -> Result<String> {
    let wrong_type = || type_error(format!("wrong argument type {} (expected String)", value.description()));
    let mut string = value.as_string().ok_or_else(wrong_type)?;
    if ![Encoding::UTF_8, Encoding::US_ASCII, Encoding::BINARY].contains(&string.encoding()) {
        string = value.send("encode", "UTF-8")?.to_str()?;
    }
    String::from_utf8(string.to_vec())
        .map_err(|_| argument_error(format!("invalid byte sequence in {}", string.encoding().name())))
}

pub(crate) fn load() -> Result<()> {
    const LOADS_DATE: Era = since(V1_9).before(V2_5);
    require("stringio")?;
    dialect().has(LOADS_DATE).then(|| require("date")).transpose()?;
    module().define_constant("LIBYAML_VERSION", "0.2.5");
    module().define_class("Omap", classes::hash());
    module().define_class("Set", classes::hash());
    define_errors();
    define_registries();
    coder::define();
    nodes::define();
    handlers::define()?;
    loading::define();
    dumping::define();
    visitors::define();
    Ok(())
}

pub(crate) fn load_y() -> Result<()> {
    require("psych")?;
    classes::kernel()
        .defn("y", .., |this, values| this.send("puts", module().value().send("dump_stream", values)?))
        .private("y");
    Ok(())
}

fn define_errors() {
    let base = module().define_class("Exception", classes::runtime_error());
    module().define_class("BadAlias", base);
    module().define_class("DisallowedClass", base).def2("initialize", |_, action, name| {
        call_super(format!("Tried to {} unspecified class: {}", action.to_s()?.text(), name.to_s()?.text()))
    });
    module().define_class("SyntaxError", base).attr_reader("file line column offset problem context").defn(
        "initialize",
        6,
        |this, args| {
            for (name, &value) in ["@file", "@line", "@column", "@offset", "@problem", "@context"].into_iter().zip(args)
            {
                this.set_ivar(name, value)?;
            }
            let file = if args[0].is_truthy() { args[0] } else { "<unknown>".into() };
            let cause = array(&args[4..]).send("compact", ())?.send("join", " ")?;
            call_super(this.send("format", ("(%s): %s at line %d column %d", file, cause, args[1], args[2]))?)
        },
    );
}

fn define_registries() {
    for name in ["@load_tags", "@dump_tags", "@domain_types"] {
        module().value().put_ivar(name, RHash::new());
    }
    module()
        .metaclass()
        .attr_accessor("load_tags dump_tags domain_types")
        .def0("libyaml_version", |_| Ok(array((0, 2, 5))))
        .def2("add_domain_type", |_, domain, name| {
            let name = name.to_s()?.text();
            let key = format!("tag:{}:{name}", domain.to_s()?.text());
            add_type(&key, &key)?;
            add_type(&format!("tag:{name}"), &key)
        })
        .def1("add_builtin_type", |_, name| {
            let key = format!("tag:yaml.org,2002:{}", name.to_s()?.text());
            add_type(&key, &key)
        })
        .def1("remove_type", |_, key| Ok(registry("@domain_types")?.delete(key)?.unwrap_or(NIL)))
        .def2("add_tag", add_tag);
    classes::object().metaclass().def1("yaml_tag", |class, tag| add_tag(NIL, tag, class));
}

fn add_type(key: &str, full_name: &str) -> Result {
    let entry = array((full_name, block().map(|block| block.reify())));
    registry("@domain_types")?.set(key, entry)?;
    Ok(entry)
}

fn add_tag(_: Value, tag: Value, class: Value) -> Result {
    registry("@load_tags")?.set(tag, class.call("name", ())?)?;
    registry("@dump_tags")?.set(class, tag)?;
    ok(tag)
}
