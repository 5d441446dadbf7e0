//! `Psych::Coder`, which `encode_with` fills and `init_with` reads.

use super::module;
use tu2rs_object::{NIL, RArray, RHash, Result, Value, block, classes, sym};

pub(super) fn define() {
    module()
        .define_class("Coder", classes::object())
        .attr_accessor("tag style implicit object")
        .attr_reader("type seq")
        .def1("initialize", |this, tag| {
            this.put_ivar("@map", RHash::new());
            this.put_ivar("@seq", RArray::empty());
            this.put_ivar("@implicit", false);
            this.put_ivar("@type", sym("map"));
            this.put_ivar("@tag", tag);
            this.put_ivar("@style", 1);
            this.put_ivar("@scalar", NIL);
            this.set_ivar("@object", NIL)
        })
        .defn("scalar", .., |this, args| match args {
            [] => Ok(this.ivar("@scalar")),
            [tag, rest @ ..] => represent(this, *tag, "scalar", rest.first().copied().into()),
        })
        .defn("map", 0..=2, |this, args| {
            ["@tag", "@style"].into_iter().zip(args).for_each(|(name, &value)| this.put_ivar(name, value));
            block().map(|block| block.call(this)).transpose()?;
            Ok(this.ivar("@map"))
        })
        .def1("scalar=", |this, text| represent(this, this.ivar("@tag"), "scalar", text))
        .def1("seq=", |this, list| represent(this, this.ivar("@tag"), "seq", list))
        .def1("map=", |this, map| represent(this, this.ivar("@tag"), "map", map))
        .def2("represent_scalar", |this, tag, text| represent(this, tag, "scalar", text))
        .def2("represent_seq", |this, tag, list| represent(this, tag, "seq", list))
        .def2("represent_map", |this, tag, map| represent(this, tag, "map", map))
        .def2("represent_object", |this, tag, object| represent(this, tag, "object", object))
        .def1("[]", |this, key| as_map(this)?.call("[]", key))
        .def2("[]= add", |this, key, value| as_map(this)?.set(key, value));
}

fn represent(this: Value, tag: Value, kind: &'static str, content: Value) -> Result {
    this.set_ivar("@tag", tag)?;
    this.set_ivar("@type", sym(kind))?;
    this.set_ivar(tu2rs_object::Symbol::new(&format!("@{kind}")), content)
}

fn as_map(this: Value) -> Result {
    this.set_ivar("@type", sym("map"))?;
    Ok(this.ivar("@map"))
}

/// A coder for `init_with`, given its content through `writer`.
pub(crate) fn holding(tag: &str, writer: &'static str, content: Value) -> Result {
    let coder = module().get_constant("Coder")?.send("new", tag)?;
    coder.send(writer, content)?;
    Ok(coder)
}
