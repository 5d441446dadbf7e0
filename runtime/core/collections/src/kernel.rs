//! Kernel's methods that make or consume collections.

use crate::enumerator::{self, Enumerator};
use tu2rs_object::{RArray, RHash, Result, Value, block, classes, ok, program, type_error};

pub fn define() {
    classes::kernel()
        .defn("to_enum enum_for", .., |this, args| Ok(Enumerator::for_call(this, args)?.value(classes::enumerator())))
        .def0("loop", repeat)
        .def1("Array", to_array)
        .def1("Hash", to_hash)
        .defn("pp", .., pretty_print)
        .module_function("loop Array Hash pp");
}

/// Loads the library, whose `pp` replaces this one.
fn pretty_print(_: Value, objects: &[Value]) -> Result {
    program::require("pp")?;
    classes::kernel().value().send("pp", objects)
}

fn repeat(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized_by(this, &[], |_, _| ok(f64::INFINITY)) };
    loop {
        match block.call(()) {
            Ok(_) => {}
            Err(error) if error.is_a(classes::stop_iteration()) => {
                return ok(error.exception().map(|stop| stop.ivar("result")));
            }
            Err(error) => return Err(error),
        }
    }
}

fn to_array(_: Value, value: Value) -> Result {
    if let Some(array) = value.try_to_ary()? {
        return ok(array);
    }
    let converted = value.try_convert("Array", "to_a", |result| result.as_array().is_some())?;
    Ok(converted.unwrap_or_else(|| RArray::new(vec![value]).value()))
}

fn to_hash(_: Value, value: Value) -> Result {
    match value.try_to_hash()? {
        Some(hash) => ok(hash),
        None if value.is_nil() || value.as_array().is_some_and(RArray::is_empty) => ok(RHash::new()),
        None => Err(type_error(format!("can't convert {} into Hash", value.class()))),
    }
}
