//! Adding, removing and replacing the elements of a Set.

use super::{each_of, empty_like, enumerator, includes, is_set, iterator_of, table};
use tu2rs_object::{Class, NIL, Result, TRUE, Value, argument_error, block, guard_recursion, ok};

pub fn define(class: Class) {
    class
        .def1("add <<", |this, element| this.ivar("@hash").set(element, TRUE).map(|_| this))
        .def1("add?", |this, element| if includes(this, element)? { Ok(NIL) } else { this.send("add", element) })
        .def1("delete", |this, element| this.ivar("@hash").call("delete", element).map(|_| this))
        .def1("delete?", |this, element| if includes(this, element)? { this.send("delete", element) } else { Ok(NIL) })
        .def1("merge", merge)
        .def1("subtract", |this, others| each_of(others, &mut |element| this.send("delete", element)).map(|_| this))
        .def1("replace", replace)
        .def0("delete_if", |this| remove_where(this, true, this))
        .def0("keep_if", |this| remove_where(this, false, this))
        .def0("reject!", |this| remove_where(this, true, NIL))
        .def0("select! filter!", |this| remove_where(this, false, NIL))
        .def0("collect! map!", map_in_place)
        .def0("flatten", |this| add_flattened(empty_like(this)?, this))
        .def1("flatten_merge", add_flattened)
        .protected("flatten_merge")
        .def0("flatten!", |this| {
            if this.iterate("any?", (), &mut |values| ok(is_set(Value::packed(values))?))?.is_truthy() {
                this.send("replace", this.send("flatten", ())?)
            } else {
                Ok(NIL)
            }
        });
}

fn merge(this: Value, others: Value) -> Result {
    if others.class() == this.class() {
        this.ivar("@hash").call("update", others.ivar("@hash"))?;
    } else {
        each_of(others, &mut |element| this.send("add", element))?;
    }
    Ok(this)
}

fn replace(this: Value, others: Value) -> Result {
    if others.class() == this.class() {
        return this.ivar("@hash").call("replace", others.ivar("@hash")).map(|_| this);
    }
    iterator_of(others)?;
    this.send("clear", ())?;
    this.send("merge", others)
}

fn remove_where(this: Value, verdict: bool, if_unchanged: Value) -> Result {
    let Some(block) = block() else { return enumerator(this) };
    let (before, mut doomed) = (table(this)?.len(), Vec::new());
    each_of(this, &mut |element| {
        doomed.extend((block.call(element)?.is_truthy() == verdict).then_some(element));
        Ok(NIL)
    })?;
    doomed.into_iter().try_for_each(|element| this.ivar("@hash").call("delete", element).map(drop))?;
    ok(if table(this)?.len() == before { if_unchanged } else { this })
}

fn map_in_place(this: Value) -> Result {
    let Some(block) = block() else { return enumerator(this) };
    let mapped = empty_like(this)?;
    each_of(this, &mut |element| mapped.append(block.call(element)?))?;
    this.send("replace", mapped)
}

fn add_flattened(target: Value, source: Value) -> Result {
    guard_recursion("Set#flatten", target, source, &mut |again| {
        if again {
            return Err(argument_error("tried to flatten recursive Set"));
        }
        each_of(source, &mut |element| {
            if is_set(element)? { add_flattened(target, element) } else { target.send("add", element) }
        })?;
        Ok(target)
    })
}
