//! ObjectSpace::WeakMap: an entry lasts while its key and its value both do.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use tu2rs_object::*;

#[derive(Default)]
struct Table {
    /// Each key's value, and its place in the order of insertion.
    entries: HashMap<Weak, (usize, Weak)>,
    insertions: usize,
    /// The collection after which dead entries were last removed.
    pruned_at: usize,
}

pub(crate) fn define() {
    let class = classes::object()
        .define_module("ObjectSpace")
        .define_class("WeakMap", classes::object())
        .include(classes::enumerable())
        .set_allocator(Some(|class| Ok(Value::with_data(class, RefCell::<Table>::default()))))
        .def1("[]", |this, key| ok(find(this, key)?))
        .def2("[]=", store)
        .def1("key? include? member?", |this, key| ok(find(this, key)?.is_some()))
        .def0("size length", |this| ok(pairs(this)?.len()))
        .def0("keys", |this| ok(pairs(this)?.iter().map(|pair| pair[0]).collect::<RArray>()))
        .def0("values", |this| ok(pairs(this)?.iter().map(|pair| pair[1]).collect::<RArray>()))
        .def0("each each_pair", |this| each(this, 0..2))
        .def0("each_key", |this| each(this, 0..1))
        .def0("each_value", |this| each(this, 1..2))
        .def0("inspect", inspect);
    if dialect().knows("ObjectSpace::WeakMap#delete") {
        class.def1("delete", |this, key| {
            let value = find(this, key)?;
            table(this)?.borrow_mut().entries.remove(&Weak::new(key));
            value.map_or_else(|| block().map_or(Ok(NIL), |block| block.call(key)), Ok)
        });
    }
}

fn table(this: Value) -> Result<Rc<RefCell<Table>>> {
    this.expect_data()
}

fn find(this: Value, key: Value) -> Result<Option<Value>> {
    Ok(table(this)?.borrow().entries.get(&Weak::new(key)).and_then(|(_, value)| value.get()))
}

fn store(this: Value, key: Value, value: Value) -> Result {
    let table = table(this)?;
    let Table { entries, insertions, pruned_at } = &mut *table.borrow_mut();
    if std::mem::replace(pruned_at, collection_count()) != collection_count() {
        entries.retain(|key, (_, value)| key.get().and(value.get()).is_some());
    }
    *insertions += 1;
    let weak = Weak::new(value);
    entries.entry(Weak::new(key)).or_insert((*insertions, weak)).1 = weak;
    Ok(value)
}

fn pairs(this: Value) -> Result<Vec<[Value; 2]>> {
    let mut entries: Vec<_> = table(this)?.borrow().entries.clone().into_iter().collect();
    entries.sort_by_key(|(_, (place, _))| *place);
    Ok(entries.into_iter().filter_map(|(key, (_, value))| Some([key.get()?, value.get()?])).collect())
}

fn each(this: Value, parts: std::ops::Range<usize>) -> Result {
    for pair in pairs(this)? {
        yield_(&pair[parts.clone()])?;
    }
    Ok(this)
}

fn inspect(this: Value) -> Result {
    let show = |value: Value| if value.is_immediate() { value.inspect() } else { Ok(value.default_to_s()) };
    let mut text = this.default_to_s();
    text.pop();
    for (index, [key, value]) in pairs(this)?.into_iter().enumerate() {
        text += &format!("{} {} => {}", if index == 0 { ':' } else { ',' }, show(key)?, show(value)?);
    }
    ok(text + ">")
}
