//! `objspace`. Ruby documents `memsize_of` as only a hint, and here it is one about our own heap.

use tu2rs_object::{Implementation, Method, Result, Symbol, Value, Visibility, classes, ok};

/// What every object takes before its contents.
const HEADER: usize = 40;

const GAPS: &str = "allocation_class_path allocation_generation allocation_method_id allocation_sourcefile \
    allocation_sourceline count_imemo_objects count_nodes count_objects_size count_symbols count_tdata_objects dump \
    dump_all internal_class_of internal_super_of memsize_of_all reachable_objects_from reachable_objects_from_root \
    trace_object_allocations trace_object_allocations_clear trace_object_allocations_start trace_object_allocations_stop";

pub fn load() -> Result<()> {
    let functions = classes::object().define_module("ObjectSpace").metaclass().def1("memsize_of", memsize_of);
    for name in GAPS.split(' ') {
        functions.store_method(Method::new(functions, Symbol::literal(name), Visibility::Public, Implementation::Gap));
    }
    Ok(())
}

fn memsize_of(_: Value, object: Value) -> Result {
    if object.is_immediate() {
        return ok(0);
    }
    let items = object.as_array().map_or(0, |array| array.len()) + object.as_hash().map_or(0, |hash| 3 * hash.len());
    let bytes = object.as_string().map_or(0, |string| string.len());
    ok(HEADER + bytes + size_of::<Value>() * (items + object.ivars().len()))
}
