//! `trace_object_allocations`, the questions that it answers, and `objspace/trace`.

use tu2rs_object::allocations::{self, Allocation};
use tu2rs_object::*;

pub(super) fn define(module: Class) {
    module
        .def0("trace_object_allocations", trace)
        .def0("trace_object_allocations_start trace_object_allocations_debug_start", |_| run(allocations::start))
        .def0("trace_object_allocations_stop", |_| run(allocations::stop))
        .def0("trace_object_allocations_clear", |_| run(allocations::clear))
        .def1("allocation_sourcefile", |_, object| ask(object, |it| Some(it.place?.0.into())))
        .def1("allocation_sourceline", |_, object| allocations::of(object).map_or(Ok(NIL), source_line))
        .def1("allocation_class_path", |_, object| ask(object, |it| Some(it.method?.defined_in.name()?.into())))
        .def1("allocation_method_id", |_, object| ask(object, |it| Some(it.method?.original_name.value())))
        .def1("allocation_generation", |_, object| ask(object, |it| Some(it.generation.into())))
        .module_function("trace_object_allocations trace_object_allocations_start trace_object_allocations_stop")
        .module_function("trace_object_allocations_debug_start trace_object_allocations_clear allocation_generation")
        .module_function("allocation_sourcefile allocation_sourceline allocation_class_path allocation_method_id");
}

fn run(step: fn()) -> Result {
    step();
    Ok(NIL)
}

fn ask(object: Value, question: fn(Allocation) -> Option<Value>) -> Result {
    Ok(allocations::of(object).and_then(question).unwrap_or(NIL))
}

fn source_line(allocation: Allocation) -> Result {
    if !allocation.is_line_known {
        return Err(unsupported("the line at which a literal was allocated"));
    }
    Ok(allocation.place.map_or(NIL, |(_, line)| i64::from(line).into()))
}

fn trace(_: Value) -> Result {
    let block = required_block()?;
    allocations::start();
    let result = block.call(NIL);
    allocations::stop();
    result
}

pub fn load_trace() -> Result<()> {
    program::require("objspace")?;
    classes::kernel().defn("p", 0.., |this, objects| {
        for &object in objects {
            let mut text = object.send("inspect", ())?.to_s()?.text();
            if let Some(allocation @ Allocation { place: Some((file, _)), .. }) = allocations::of(object) {
                text += &format!(" @ {file}:{}", source_line(allocation)?.to_s()?.text());
            }
            this.send("puts", text)?;
        }
        ok(RArray::from_slice(objects))
    });
    allocations::start();
    main_object().send("warn", "objspace/trace is enabled").map(drop)
}
