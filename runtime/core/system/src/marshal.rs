//! Marshal, in format 4.8.

mod dump;
mod load;
mod wire;

use tu2rs_object::*;

pub fn define() {
    classes::object()
        .define_module("Marshal")
        .define_constant("MAJOR_VERSION", wire::MAJOR)
        .define_constant("MINOR_VERSION", wire::MINOR)
        .defn("dump", 1..=3, dump::dump)
        .module_function("dump")
        .metaclass()
        .defn("load restore", 1..=3, load::load);
}

/// Runs `class`'s own method on an instance, whatever a subclass has put in its place.
fn call_original(class: Class, name: &'static str, this: Value, args: &[Value]) -> Result {
    class.find_method_to_change(Symbol::literal(name))?.invoke(this, args, false, NIL)
}

fn members(structure: Value) -> Result<Vec<Symbol>> {
    call_original(classes::structure(), "members", structure, &[])?.to_ary()?.iter().map(Value::to_name).collect()
}

/// The members of a class made by `Data.define`, which is written as a Struct is.
fn data_members(class: Class) -> Result<Option<Vec<Symbol>>> {
    let root = class.lineage().find(|it| it.is_builtin() && it.name() == Some("Data"));
    let names = class.lineage().find_map(|it| it.value().ivar("members").as_array()).filter(|_| root.is_some());
    names.map(|names| names.iter().map(Value::to_name).collect()).transpose()
}
