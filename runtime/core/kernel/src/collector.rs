//! GC. Its figures are those of this runtime's heap, in which every collection is a major one.

use std::time::Duration;
use tu2rs_object::*;

pub(crate) fn define() {
    let module = classes::object().define_module("GC");
    module
        .defn("garbage_collect", 0..=1, collect)
        .metaclass()
        .defn("start", 0..=1, collect)
        .def0("count", |_| ok(collection_count()))
        .def0("enable", |_| ok(!set_collection_enabled(true)))
        .def0("disable", |_| ok(!set_collection_enabled(false)))
        .defn("stat", 0..=1, stat)
        .def0("total_time", |_| ok(heap_counts().time.as_nanos() as i64))
        .def0("stress", |this| Ok(this.find_ivar("stress").unwrap_or(FALSE)))
        .def1("stress=", |this, value| this.set_ivar("stress", value))
        .def0("auto_compact", |this| ok(this.ivar("auto_compact").is_truthy()))
        .def1("auto_compact=", |this, value| this.set_ivar("auto_compact", value))
        .def0("measure_total_time", |this| ok(this.find_ivar("measures").is_none_or(Value::is_truthy)))
        .def1("measure_total_time=", |this, value| this.set_ivar("measures", value));
    module
        .define_module("Profiler")
        .metaclass()
        .def0("enabled?", |this| ok(!this.ivar("since").is_nil()))
        .def0("enable", |this| restart(this, profiled(this), true))
        .def0("disable", |this| restart(this, profiled(this), false))
        .def0("clear", |this| restart(this, 0.0, !this.ivar("since").is_nil()))
        .def0("total_time", |this| ok(profiled(this)))
        .def0("result", |this| if profiled(this) == 0.0 { ok("") } else { Err(unsupported("a GC profile's report")) });
}

pub(crate) fn collect(_: Value, _: &[Value]) -> Result {
    collect_garbage();
    crate::finalizers::run_those_due().and(Ok(NIL))
}

/// The seconds spent collecting while the profiler was on.
fn profiled(profiler: Value) -> f64 {
    let lately = profiler.ivar("since").data::<Duration>().map(|since| heap_counts().time - *since);
    profiler.ivar("earlier").as_float().unwrap_or(0.0) + lately.unwrap_or_default().as_secs_f64()
}

fn restart(profiler: Value, earlier: f64, is_on: bool) -> Result {
    profiler.put_ivar("earlier", earlier);
    profiler.put_ivar("since", is_on.then(|| Value::with_data(classes::hidden(), heap_counts().time)));
    Ok(NIL)
}

fn figures() -> [(&'static str, usize); 13] {
    let HeapCounts { time, allocated, freed, pages, slots } = heap_counts();
    [
        ("count", collection_count()),
        ("time", time.as_millis() as usize),
        ("heap_allocated_pages", pages),
        ("heap_available_slots", slots),
        ("heap_live_slots", allocated - freed),
        ("heap_free_slots", slots - (allocated - freed)),
        ("total_allocated_pages", pages),
        ("total_freed_pages", 0),
        ("total_allocated_objects", allocated),
        ("total_freed_objects", freed),
        ("minor_gc_count", 0),
        ("major_gc_count", collection_count()),
        ("compact_count", 0),
    ]
}

/// Ruby's other keys start with these, and describe parts that only its own collector has.
const OTHER_KEYS: [&str; 7] = ["heap_", "malloc_", "old", "read_barrier_", "remembered_", "total_moved_", "total_"];

fn stat(_: Value, args: &[Value]) -> Result {
    let wanted = args.first().and_then(|wanted| wanted.non_nil()).unwrap_or_else(|| RHash::new().value());
    if let Some(key) = wanted.as_symbol().map(Symbol::name) {
        return match figures().into_iter().find(|figure| figure.0 == key) {
            Some((_, figure)) => ok(figure),
            None if OTHER_KEYS.iter().any(|start| key.starts_with(start)) => {
                Err(unsupported(format!("GC.stat(:{key})")))
            }
            None => Err(argument_error(format!("unknown key: {key}"))),
        };
    }
    let table = wanted.as_hash().ok_or_else(|| type_error("non-hash or symbol given"))?;
    figures().into_iter().try_for_each(|(key, figure)| table.set(sym(key), figure)).and(Ok(wanted))
}
