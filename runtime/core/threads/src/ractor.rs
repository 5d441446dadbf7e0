//! The part of Ractor that libraries use on the main one. Starting another is a gap.

use std::collections::HashSet;
use tu2rs_object::*;

static MAIN: Global<Value> = Global::new(|| {
    let main = Value::new_object(classes::object().define_class("Ractor", classes::object()));
    main.put_ivar("locals", RHash::new());
    main
});

pub(crate) fn define() {
    let class = MAIN.class();
    class
        .def1("[]", |this, key| this.ivar("locals").send("[]", key.to_name()?))
        .def2("[]=", |this, key, value| this.ivar("locals").send("[]=", (key.to_name()?, value)))
        .def0("name", |_| Ok(NIL))
        .metaclass()
        .def0("current main", |_| Ok(*MAIN))
        .def0("count", |_| ok(1))
        .def1("shareable?", |_, root| ok(reachable(root)?.into_iter().all(Value::is_frozen)))
        .defn("make_shareable", 1..=2, make_shareable);
    for name in ["new", "receive", "recv", "receive_if", "select", "yield"] {
        let gap = move |_, _: &[Value]| Err(unsupported(format!("the method Ractor.{name}")));
        class.metaclass().def_closure(Symbol::literal(name), .., Box::new(gap));
    }
    let error = class.define_class("Error", classes::runtime_error());
    for name in ["IsolationError", "RemoteError", "MovedError", "UnsafeError"] {
        class.define_class(name, error);
    }
    class.define_class("ClosedError", classes::stop_iteration());
}

/// `root` and all that it holds, apart from classes and modules, which are always shareable.
fn reachable(root: Value) -> Result<Vec<Value>> {
    let (mut waiting, mut seen, mut found) = (vec![root], HashSet::new(), Vec::new());
    while let Some(value) = waiting.pop() {
        if value.is_immediate() || value.as_class().is_some() || !seen.insert(value.bits()) {
            continue;
        }
        found.push(value);
        waiting.extend(value.ivars().into_iter().map(|(_, held)| held));
        if let Some(array) = value.as_array() {
            waiting.extend(array.to_vec());
        } else if let Some(hash) = value.as_hash() {
            waiting.extend(hash.keys().into_iter().chain(hash.values()).chain([hash.default_value()]));
        } else if let Some(range) = value.as_range() {
            waiting.extend([range.begin, range.end]);
        } else if value.is_a(classes::structure()) {
            waiting.extend(value.send("to_a", ())?.to_ary()?.to_vec());
        }
    }
    Ok(found)
}

fn make_shareable(_: Value, args: &[Value]) -> Result {
    let [copy] = named_keywords(split_keywords(&args[1..]).1, ["copy"])?;
    let mut root = args[0];
    if copy.is_some_and(Value::is_truthy) {
        let marshal = constant_path("Marshal")?;
        root = marshal.send("load", marshal.send("dump", root)?)?;
    }
    reachable(root)?
        .into_iter()
        .filter(|value| !value.is_frozen())
        .try_for_each(|value| value.send("freeze", ()).map(drop))?;
    Ok(root)
}
