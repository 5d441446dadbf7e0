//! `require "set"`: Set. Its elements are the keys of `@hash`, where Marshal and YAML expect them,
//! and it goes through `add`, `delete`, `each` and `include?`, which subclasses override.

mod algebra;
mod dividing;
mod editing;

use crate::pp::{group, separated};
use tu2rs_object::{
    ArgList, Class, FALSE, NIL, Proc, RHash, RString, Result, Value, argument_error, block, classes, forward,
    guard_recursion, ok, program, running_method, runtime_error,
};

pub fn load() -> Result<()> {
    let class = class().include(classes::enumerable());
    class.metaclass().defn("[]", .., |this, elements| this.send("new", elements.to_vec()));
    class
        .defn("initialize", 0..=1, initialize)
        .def1("initialize_dup", |this, original| adopt_copy(this, original, original.ivar("@hash").call("dup", ())?))
        .defn("initialize_clone", 1..=2, |this, args| {
            adopt_copy(this, args[0], args[0].ivar("@hash").call("clone", forward(&args[1..]))?)
        })
        .def0("freeze", |this| {
            this.ivar("@hash").freeze();
            tu2rs_object::call_super(())
        })
        .def0("compare_by_identity", |this| on_table(this, "compare_by_identity"))
        .def0("compare_by_identity?", |this| ok(table(this)?.compares_by_identity()))
        .def0("reset", |this| on_table(this, "rehash"))
        .def0("clear", |this| on_table(this, "clear"))
        .def0("size length", |this| ok(table(this)?.len()))
        .def0("empty?", |this| ok(table(this)?.is_empty()))
        .def1("include? member? ===", |this, element| ok(table(this)?.contains(element)?))
        .def0("each", |this| {
            block().map_or_else(
                || enumerator(this),
                |block| this.ivar("@hash").call_with("each_key", (), block).map(|_| this),
            )
        })
        .def0("to_a", |this| ok(table(this)?.keys()))
        .defn("to_set", .., |this, args| if is_unchanged_by_to_set(this, args) { Ok(this) } else { to_set(this, args) })
        .defn("join", 0..=1, |this, args| this.send("to_a", ())?.call("join", args))
        .def0("hash", |this| this.ivar("@hash").call("hash", ()))
        .def1("eql?", |this, other| ok(is_set(other)? && this.ivar("@hash").is_eql(other.ivar("@hash"))?))
        .def0("inspect to_s", inspect)
        .def1("pretty_print", pretty_print)
        .def1("pretty_print_cycle", |this, printer| {
            printer.call("text", summary(this, if table(this)?.is_empty() { "" } else { "..." }))
        });
    algebra::define(class);
    dividing::define(class);
    editing::define(class);
    classes::enumerable().defn("to_set", .., to_set);
    classes::object().autoload("SortedSet", "set/sorted_set");
    Ok(())
}

/// SortedSet is a gem now.
pub fn load_sorted_set() -> Result<()> {
    const ADVICE: &str = "The `SortedSet` class has been extracted from the `set` library. \
        You must use the `sorted_set` gem or other alternatives.";
    program::require("sorted_set")
        .map_err(|error| if error.is_a(classes::load_error()) { runtime_error(ADVICE) } else { error })
}

fn class() -> Class {
    classes::object().define_class("Set", classes::object())
}

/// An object may claim to be one by overriding `is_a?`.
fn is_set(value: Value) -> Result<bool> {
    Ok(value.call("is_a?", class())?.is_truthy())
}

fn table(this: Value) -> Result<RHash> {
    this.ivar("@hash").to_hash()
}

fn on_table(this: Value, method: &'static str) -> Result {
    this.ivar("@hash").call(method, ()).map(|_| this)
}

fn includes(set: Value, element: Value) -> Result<bool> {
    Ok(set.send("include?", element)?.is_truthy())
}

fn empty_like(this: Value) -> Result {
    this.class().value().call("new", ())
}

/// What the running method returns when it has no block.
fn enumerator(this: Value) -> Result {
    let name = running_method().map(|method| method.original_name);
    this.send_with("enum_for", name, Proc::native(0, false, move |_, _| this.send("size", ())))
}

/// The method that yields each element of a collection as one value.
fn iterator_of(collection: Value) -> Result<&'static str> {
    for name in ["each_entry", "each"] {
        if collection.responds_to(name)? {
            return Ok(name);
        }
    }
    Err(argument_error("value must be enumerable"))
}

fn each_of(collection: Value, visit: &mut dyn FnMut(Value) -> Result) -> Result {
    if let Some(array) = collection.as_array().filter(|_| collection.has_builtin("each")) {
        return array.iter().try_fold(NIL, |_, element| visit(element));
    }
    collection.iterate(iterator_of(collection)?, (), &mut |values| visit(values.first().copied().unwrap_or(NIL)))
}

fn elements(collection: Value) -> Result<Vec<Value>> {
    let mut all = Vec::new();
    each_of(collection, &mut |element| {
        all.push(element);
        Ok(NIL)
    })?;
    Ok(all)
}

fn initialize(this: Value, args: &[Value]) -> Result {
    if this.ivar("@hash").is_nil() {
        let table = RHash::new();
        table.set_default_value(FALSE);
        this.set_ivar("@hash", table)?;
    }
    match (args.first().and_then(|source| source.non_nil()), block()) {
        (Some(source), Some(block)) => each_of(source, &mut |element| this.send("add", block.call(element)?)),
        (Some(source), None) => this.send("merge", source),
        (None, _) => Ok(NIL),
    }
}

fn adopt_copy(this: Value, original: Value, table: Value) -> Result {
    this.send("initialize_copy", original)?;
    this.set_ivar("@hash", table)
}

fn is_unchanged_by_to_set(this: Value, args: &[Value]) -> bool {
    this.class() == class() && block().is_none() && (args.is_empty() || args == [class().value()])
}

fn to_set(this: Value, args: &[Value]) -> Result {
    let target = args.first().copied().unwrap_or_else(|| class().value());
    target.call_with("new", ArgList::new(this).then(args.get(1..).unwrap_or_default()), block())
}

fn summary(this: Value, contents: impl AsRef<[u8]>) -> RString {
    RString::new([format!("#<{}: {{", this.class()).as_bytes(), contents.as_ref(), b"}>"].concat())
}

fn inspect(this: Value) -> Result {
    guard_recursion("inspect", this, this, &mut |again| {
        let listed = if again { b"[...]".to_vec() } else { this.send("to_a", ())?.inspected()?.to_vec() };
        ok(summary(this, listed.get(1..listed.len().saturating_sub(1)).unwrap_or_default()))
    })
}

fn pretty_print(this: Value, printer: Value) -> Result {
    group(printer, 1, &format!("#<{}:", this.class().name().unwrap_or_default()), ">", &|| {
        printer.call("breakable", ())?;
        group(printer, 1, "{", "}", &|| separated(printer, this))
    })
}
