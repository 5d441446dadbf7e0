//! Looking up, storing and deleting the pairs of a Hash.

use super::{empty_like, hash, mutable};
use crate::elements::{dig, pair};
use tu2rs_object::{Arity, Class, Error, NIL, Proc, RArray, Result, Value, block, classes, ok, warn};

pub fn define(class: Class) {
    class
        .def1("[]", get)
        .def2("[]= store", |this, key, value| mutable(this)?.set(key, value).map(|()| value))
        .defn("fetch", 1..=2, fetch)
        .defn("dig", 1.., |this, args| dig(get(this, args[0])?, &args[1..]))
        .defn("values_at", .., |this, keys| ok(keys.iter().map(|&key| get(this, key)).collect::<Result<RArray>>()?))
        .defn("fetch_values", .., |this, keys| {
            ok(keys.iter().map(|&key| fetch(this, &[key])).collect::<Result<RArray>>()?)
        })
        .def1("key? has_key? include? member?", |this, key| ok(hash(this).contains(key)?))
        .def1("value? has_value?", |this, value| ok(find_value(this, value)?.is_some()))
        .def1("key", |this, value| ok(find_value(this, value)?.map(|found| found.0)))
        .def1("rassoc", |this, value| ok(find_value(this, value)?.map(|(key, value)| pair(key, value))))
        .def1("assoc", assoc)
        .def0("keys", |this| ok(hash(this).keys()))
        .def0("values", |this| ok(hash(this).values()))
        .defn("slice", .., slice)
        .defn("except", .., except)
        .def1("delete", delete)
        .def0("shift", |this| {
            mutable(this)?.shift().map_or_else(|| default_for(this, NIL), |(key, value)| Ok(pair(key, value)))
        })
        .def0("clear", |this| {
            mutable(this)?.clear();
            Ok(this)
        })
        .def0("to_proc", |this| {
            ok(Proc::native(1, true, move |_, args| Arity::from(1).check(args.len()).and_then(|()| get(this, args[0]))))
        });
}

fn get(this: Value, key: Value) -> Result {
    hash(this).get(key)?.map_or_else(|| default_for(this, key), Ok)
}

fn default_for(this: Value, key: Value) -> Result {
    if this.has_builtin("default") { super::default(this, &[key]) } else { this.send("default", key) }
}

fn fetch(this: Value, args: &[Value]) -> Result {
    let block = block();
    if args.len() == 2 && block.is_some() {
        warn("block supersedes default value argument")?;
    }
    match (hash(this).get(args[0])?, block, args.get(1)) {
        (Some(value), ..) => Ok(value),
        (_, Some(block), _) => block.call(args[0]),
        (.., Some(&default)) => Ok(default),
        _ => Err(key_not_found(this, args[0])),
    }
}

#[cold]
fn key_not_found(this: Value, key: Value) -> Error {
    const LONGEST: usize = 65;
    let mut shown = match key.inspect() {
        Ok(text) => text,
        Err(error) if error.exception().is_none() => return error,
        Err(_) => key.default_to_s(),
    };
    if shown.chars().count() > LONGEST {
        shown = shown.chars().take(LONGEST - 3).chain("...".chars()).collect();
    }
    Error::new(classes::key_error(), format!("key not found: {shown}")).with("receiver", this).with("key", key)
}

fn find_value(this: Value, wanted: Value) -> Result<Option<(Value, Value)>> {
    for (key, value) in hash(this).pairs() {
        if value.is_equal(wanted)? {
            return Ok(Some((key, value)));
        }
    }
    Ok(None)
}

fn assoc(this: Value, wanted: Value) -> Result {
    let hash = hash(this);
    if let Some((key, value)) = hash.entry(wanted)? {
        return Ok(pair(key, value));
    }
    for (key, value) in hash.pairs() {
        if wanted.is_equal(key)? {
            return Ok(pair(key, value));
        }
    }
    Ok(NIL)
}

fn slice(this: Value, keys: &[Value]) -> Result {
    let result = empty_like(hash(this))?;
    for &key in keys {
        if let Some(value) = hash(this).get(key)? {
            result.set(key, value)?;
        }
    }
    ok(result)
}

fn except(this: Value, keys: &[Value]) -> Result {
    let result = hash(this).copy();
    keys.iter().try_for_each(|&key| result.delete(key).map(drop))?;
    ok(result)
}

fn delete(this: Value, key: Value) -> Result {
    match (mutable(this)?.delete(key)?, block()) {
        (None, Some(block)) => block.call(key),
        (value, _) => ok(value),
    }
}
