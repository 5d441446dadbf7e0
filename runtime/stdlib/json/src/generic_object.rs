//! `JSON::GenericObject`: an OpenStruct that reads and writes itself.

use crate::json;
use tu2rs_object::language::hash;
use tu2rs_object::{FALSE, NIL, Result, Value, check_stack, constant_path, forward, ok, program::require, sym};

pub(crate) fn define() -> Result<()> {
    require("ostruct")?;
    let class = json()
        .define_class("GenericObject", constant_path("OpenStruct")?.to_class()?)
        .def0("to_hash", |this| this.send("to_h", ()))
        .def1("|", |this, other| {
            this.class().value().send("new", other.call("to_hash", ())?.call("merge", this.send("to_hash", ())?)?)
        })
        .defn("as_json", .., |this, _| {
            hash((create_id()?, this.class_name()))?.send("merge", this.send("to_hash", ())?)
        })
        .defn("to_json", .., |this, args| this.send("as_json", ())?.call("to_json", args));
    class.value().put_ivar("@json_creatable", FALSE);
    class
        .metaclass()
        .defn("[]", .., |this, args| this.send("new", forward(args)))
        .def0("json_creatable?", |this| Ok(this.ivar("@json_creatable")))
        .def1("json_creatable=", |this, flag| this.set_ivar("@json_creatable", flag))
        .def1("json_create", |this, data| this.send("new", data.call("except", create_id()?)?))
        .def1("from_hash", from_hash)
        .defn("load", 1..=3, |this, args| {
            let options = args.get(2).copied().map_or_else(|| hash(()), Ok)?;
            let options = options.call("merge", hash((sym("object_class"), this))?)?;
            let loaded = json().value().send("load", (args[0], args.get(1).copied().unwrap_or(NIL), options))?;
            if loaded.is_nil() { this.send("new", ()) } else { Ok(loaded) }
        })
        .defn("dump", 1.., |_, args| json().value().send("dump", args));
    Ok(())
}

fn create_id() -> Result {
    json().value().send("create_id", ())
}

fn from_hash(class: Value, value: Value) -> Result {
    check_stack()?;
    if let Some(hash) = value.try_to_hash()? {
        let object = class.send("new", ())?;
        for (key, inner) in hash.to_vec() {
            object.set(key, from_hash(class, inner)?)?;
        }
        Ok(object)
    } else if let Some(array) = value.try_to_ary()? {
        ok(array.iter().map(|item| from_hash(class, item)).collect::<Result<Vec<_>>>()?)
    } else {
        Ok(value)
    }
}
