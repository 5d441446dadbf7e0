//! Merging Hashes, mapping their keys or values, and converting them.

use super::{duplicate, hash, mutable};
use crate::elements::{pair, store_pair};
use crate::enumerator;
use tu2rs_object::{Class, NIL, Proc, RArray, RHash, Result, Value, block, classes, ok};

pub fn define(class: Class) {
    class
        .defn("merge", .., |this, others| update(duplicate(hash(this), this.class()).value(), others))
        .defn("merge! update", .., update)
        .def0("transform_values", |this| transform_values(this, |this| Ok(hash(this).copy())))
        .def0("transform_values!", |this| transform_values(this, mutable))
        .defn("transform_keys", 0..=1, transform_keys)
        .defn("transform_keys!", 0..=1, transform_keys_in_place)
        .def0("invert", |this| ok(RHash::from_pairs(hash(this).pairs().map(|(key, value)| (value, key)))?))
        .def0("to_a", |this| ok(rows(this)))
        .def0("to_h", to_h)
        .defn("flatten", 0..=1, flatten);
}

fn rows(this: Value) -> RArray {
    hash(this).pairs().map(|(key, value)| pair(key, value)).collect()
}

fn update(this: Value, others: &[Value]) -> Result {
    let (hash, block) = (mutable(this)?, block());
    for other in others {
        for (key, mut value) in other.to_hash()?.pairs() {
            if let Some(block) = block
                && let Some((stored_key, old)) = hash.entry(key)?
            {
                value = block.call((stored_key, old, value))?;
            }
            hash.set(key, value)?;
        }
    }
    Ok(this)
}

fn transform_values(this: Value, target: fn(Value) -> Result<RHash>) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let target = target(this)?;
    for (key, value) in target.pairs() {
        let value = block.call(value)?;
        mutable(target.value())?.set(key, value)?;
    }
    ok(target)
}

/// The new key for an old one: from the Hash argument if it is there, else from the block.
struct Renaming(Option<RHash>, Option<Proc>);

impl Renaming {
    fn from_args(args: &[Value]) -> Result<Option<Self>> {
        let (table, block) = (args.first().map(|table| table.to_hash()).transpose()?, block());
        Ok((table.is_some() || block.is_some()).then_some(Self(table, block)))
    }

    fn apply(&self, key: Value) -> Result {
        match (self.0.map_or(Ok(None), |table| table.get(key))?, self.1) {
            (None, Some(block)) => block.call(key),
            (listed, _) => Ok(listed.unwrap_or(key)),
        }
    }
}

fn transform_keys(this: Value, args: &[Value]) -> Result {
    let Some(renaming) = Renaming::from_args(args)? else { return enumerator::sized(this, args) };
    let result = RHash::new();
    for (key, value) in hash(this).pairs() {
        result.set(renaming.apply(key)?, value)?;
    }
    ok(result)
}

fn transform_keys_in_place(this: Value, args: &[Value]) -> Result {
    let Some(renaming) = Renaming::from_args(args)? else { return enumerator::sized(this, args) };
    let hash = mutable(this)?;
    let new_keys = super::empty_like(hash)?;
    for (key, value) in hash.to_vec() {
        let new_key = renaming.apply(key)?;
        if !new_keys.contains(key)? {
            hash.delete(key)?;
        }
        hash.set(new_key, value)?;
        new_keys.set(new_key, NIL)?;
    }
    Ok(this)
}

fn to_h(this: Value) -> Result {
    let Some(block) = block() else {
        return if this.class() == classes::hash() { Ok(this) } else { ok(duplicate(hash(this), classes::hash())) };
    };
    let result = RHash::new();
    for (key, value) in hash(this).pairs() {
        store_pair(result, block.call((key, value))?, None)?;
    }
    ok(result)
}

fn flatten(this: Value, args: &[Value]) -> Result {
    let depth = args.first().map_or(Ok(1), |depth| depth.to_i64())?;
    rows(this).value().send("flatten", depth)
}
