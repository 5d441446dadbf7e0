//! `objspace`. Ruby documents its sizes and references as only hints, and here they are hints about our own heap.

mod dump;
mod tracing;

use std::collections::HashSet;
pub use tracing::load_trace;
use tu2rs_object::*;

/// What every object takes before its contents.
const HEADER: usize = 40;

/// These describe parts of Ruby's interpreter that have no counterpart.
const GAPS: &str = "count_imemo_objects count_nodes";

/// The classes whose instances have a type of their own in Ruby, though they are plain objects here.
const TYPES: [(&str, &str); 7] = [
    ("Regexp", "REGEXP"),
    ("MatchData", "MATCH"),
    ("IO", "FILE"),
    ("Struct", "STRUCT"),
    ("Range", "STRUCT"),
    ("Rational", "RATIONAL"),
    ("Complex", "COMPLEX"),
];

pub fn load() -> Result<()> {
    let module = classes::object().define_module("ObjectSpace");
    module
        .def1("memsize_of", |_, object| ok(memsize(object)))
        .defn("memsize_of_all", 0..=1, memsize_of_all)
        .defn("count_objects_size", 0..=1, count_objects_size)
        .defn("count_tdata_objects", 0..=1, count_tdata_objects)
        .def1("reachable_objects_from", reachable_objects_from)
        .def1("internal_class_of", |_, object| {
            ok(object.data::<Place>().map_or(object.dispatch_class(), |place| place.ancestor()).value())
        })
        .module_function("memsize_of memsize_of_all count_objects_size count_tdata_objects")
        .module_function("reachable_objects_from internal_class_of")
        .defn("count_symbols", 0..=1, count_symbols)
        .def0("reachable_objects_from_root", reachable_objects_from_root)
        .def1("internal_super_of", internal_super_of)
        .module_function("count_symbols reachable_objects_from_root internal_super_of");
    module
        .define_class("InternalObjectWrapper", classes::object())
        .def0("type", |_| Ok(sym("T_ICLASS")))
        .def0("internal_object_id", |this| this.send("object_id", ()))
        .def0("inspect", |this| ok(format!("#<InternalObject:{} T_ICLASS>", this.address_text())))
        .set_allocator(None);
    tracing::define(module);
    dump::define(module);
    let functions = module.metaclass();
    for name in GAPS.split(' ') {
        functions.store_method(Method::new(functions, Symbol::literal(name), Visibility::Public, Implementation::Gap));
    }
    Ok(())
}

fn memsize(object: Value) -> usize {
    if object.is_immediate() {
        return 0;
    }
    let items = object.as_array().map_or(0, |array| array.len()) + object.as_hash().map_or(0, |hash| 3 * hash.len());
    let bytes = object.as_string().map_or(0, |string| string.len());
    let data = object.shared_data().map_or(0, |data| size_of_val(&*data));
    let is_match = data > 0 && object.class().name() == Some("MatchData");
    let groups = if is_match { object.send("size", ()).and_then(Value::to_i64).unwrap_or(0) as usize } else { 0 };
    HEADER + bytes + data + groups * size_of::<[usize; 2]>() + size_of::<Value>() * (items + object.ivars().len())
}

fn memsize_of_all(_: Value, args: &[Value]) -> Result {
    let class = args.first().filter(|class| class.is_truthy());
    let class =
        class.map(|class| class.as_class().ok_or_else(|| type_error("class or module required"))).transpose()?;
    let objects = live_objects().into_iter().filter(|object| class.is_none_or(|class| object.is_a(class)));
    ok(objects.map(memsize).sum::<usize>())
}

/// Ruby's name for the layout of an object that is not immediate.
fn type_name(object: Value) -> &'static str {
    if let Some(class) = object.as_class() {
        return if class.is_module() { "MODULE" } else { "CLASS" };
    }
    let named = |class: Class| match class.name()? {
        "String" => Some("STRING"),
        "Array" => Some("ARRAY"),
        "Hash" => Some("HASH"),
        "Float" => Some("FLOAT"),
        "Integer" => Some("BIGNUM"),
        "Exception" => Some("OBJECT"),
        name => TYPES.iter().find(|known| known.0 == name).map(|known| known.1),
    };
    let is_data = object.as_proc().is_some() || object.shared_data().is_some();
    object.class().lineage().find_map(named).unwrap_or(if is_data { "DATA" } else { "OBJECT" })
}

/// The Hash that a census fills: the caller's with its counts at zero, or a new one.
fn census(args: &[Value]) -> Result<RHash> {
    let Some(given) = args.first() else { return Ok(RHash::new()) };
    let counts = given.as_hash().ok_or_else(|| type_error("non-hash given"))?;
    given.check_frozen()?;
    counts.keys().into_iter().try_for_each(|key| counts.set(key, 0))?;
    Ok(counts)
}

fn add(counts: RHash, key: Value, amount: usize) -> Result<()> {
    counts.set(key, counts.get(key)?.unwrap_or(0.into()).send("+", amount)?)
}

fn count_objects_size(_: Value, args: &[Value]) -> Result {
    let (counts, mut total) = (census(args)?, 0);
    for object in live_objects() {
        add(counts, Symbol::new(&format!("T_{}", type_name(object))).value(), memsize(object))?;
        total += memsize(object);
    }
    counts.set(sym("TOTAL"), total)?;
    ok(counts)
}

/// No Symbol is ever collected here, however it was made.
fn count_symbols(_: Value, args: &[Value]) -> Result {
    let (counts, all) = (census(args)?, Symbol::all().len());
    for (kind, count) in [
        ("mortal_dynamic_symbol", 0),
        ("immortal_dynamic_symbol", 0),
        ("immortal_static_symbol", all),
        ("immortal_symbol", all),
    ] {
        counts.set(sym(kind), count)?;
    }
    ok(counts)
}

/// Classes and the values of globals, which are never collected. What only a stack holds is left out.
fn reachable_objects_from_root(_: Value) -> Result {
    let classes: RArray = Class::all().into_iter().map(Class::value).chain([main_object()]).collect();
    let globals: RArray = stored_globals().into_iter().filter(|value| !value.is_immediate()).collect();
    let roots = RHash::from_pairs([("vm".into(), classes.value()), ("global_tbl".into(), globals.value())])?;
    roots.value().send("compare_by_identity", ())
}

/// A module's place among the ancestors of a class, which Ruby shows as an internal object.
struct Place {
    class: Class,
    index: usize,
}

impl Place {
    fn ancestor(&self) -> Class {
        self.class.ancestors().get(self.index).copied().unwrap_or(self.class)
    }
}

/// What comes next in the search for a method.
fn internal_super_of(_: Value, object: Value) -> Result {
    let (class, index) = match (object.as_class(), object.data::<Place>()) {
        // Prepended modules come before the class's own methods, and still after the class.
        (Some(class), _) => (class, usize::from(class.ancestors()[0] == class)),
        (_, Some(place)) => (place.class, place.index + 1),
        _ => return Err(argument_error("class or module is expected")),
    };
    let (ancestors, parent) = (class.ancestors(), class.superclass());
    let own = ancestors.len() - parent.map_or(0, |parent| parent.ancestors().len());
    if index >= own {
        return ok(parent);
    }
    Ok(Value::with_data(constant_path("ObjectSpace::InternalObjectWrapper")?.to_class()?, Place { class, index }))
}

fn count_tdata_objects(_: Value, args: &[Value]) -> Result {
    let counts = census(args)?;
    for object in live_objects().into_iter().filter(|&object| type_name(object) == "DATA") {
        add(counts, object.class().value(), 1)?;
    }
    ok(counts)
}

/// The objects that `object` holds directly, each once, without its class.
fn references(object: Value) -> Vec<Value> {
    // An exception may make its message only when it is asked for.
    if object.is_a(classes::exception()) {
        _ = message_of(object);
    }
    let mut held: Vec<Value> = object.all_ivars().into_iter().map(|(_, value)| value).collect();
    held.extend(object.as_array().into_iter().flat_map(|array| array.iter()));
    if let Some(hash) = object.as_hash() {
        held.extend(hash.to_vec().into_iter().flat_map(<[Value; 2]>::from));
        held.extend([hash.default_value(), hash.default_proc()]);
    }
    if let Some(class) = object.as_class() {
        held.extend(class.superclass().map(Class::value));
        held.extend(class.own_constants().into_iter().filter_map(|(_, constant)| constant.loaded()));
    }
    held.extend(hidden_references(object));
    let mut seen = HashSet::new();
    held.retain(|value| !value.is_immediate() && seen.insert(value.bits()));
    held
}

fn reachable_objects_from(_: Value, object: Value) -> Result {
    if object.is_immediate() {
        return Ok(NIL);
    }
    let class = object.dispatch_class().value();
    ok(std::iter::once(class).chain(references(object).into_iter().filter(|&it| it != class)).collect::<RArray>())
}
