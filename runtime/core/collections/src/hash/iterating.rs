//! Visiting and filtering the pairs of a Hash.

use super::{hash, mutable};
use crate::elements::{Test, pair, spreads_pairs, yield_pair};
use crate::enumerator;
use tu2rs_object::{Class, FALSE, NIL, RHash, Result, TRUE, Value, block, ok};

pub fn define(class: Class) {
    class
        .def0("each each_pair", each_pair)
        .def0("each_key", |this| each_part(this, |pair| pair.0))
        .def0("each_value", |this| each_part(this, |pair| pair.1))
        .defn("any?", 0..=1, any)
        .def0("select filter", |this| filter(this, true))
        .def0("reject", |this| filter(this, false))
        .def0("select! filter!", |this| filter_in_place(this, true, NIL))
        .def0("reject!", |this| filter_in_place(this, false, NIL))
        .def0("keep_if", |this| filter_in_place(this, true, this))
        .def0("delete_if", |this| filter_in_place(this, false, this))
        .def0("compact", |this| ok(RHash::from_pairs(hash(this).pairs().filter(|pair| !pair.1.is_nil()))?))
        .def0("compact!", |this| ok(retain(mutable(this)?, &|_, value| Ok(!value.is_nil()))?.then_some(this)));
}

fn each_pair(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let spreads = spreads_pairs(block);
    for (key, value) in hash(this).pairs() {
        yield_pair(block, spreads, key, value)?;
    }
    Ok(this)
}

fn each_part(this: Value, part: fn((Value, Value)) -> Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    for pair in hash(this).pairs() {
        block.call(part(pair))?;
    }
    Ok(this)
}

fn any(this: Value, args: &[Value]) -> Result {
    let test = Test::by_pattern(args)?;
    let spreads = matches!(test, Test::Block(block) if spreads_pairs(block));
    for (key, value) in hash(this).pairs() {
        if if spreads { test.accepts(&[key, value])? } else { test.accepts(&[pair(key, value)])? } {
            return Ok(TRUE);
        }
    }
    Ok(FALSE)
}

/// Deletes the pairs that `keep` rejects and says whether there were any.
fn retain(hash: RHash, keep: &dyn Fn(Value, Value) -> Result<bool>) -> Result<bool> {
    let before = hash.len();
    for (key, value) in hash.pairs() {
        if !keep(key, value)? {
            mutable(hash.value())?.delete(key)?;
        }
    }
    Ok(hash.len() != before)
}

fn filter(this: Value, wanted: bool) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let copy = hash(this).copy();
    retain(copy, &|key, value| Ok(block.call((key, value))?.is_truthy() == wanted))?;
    ok(copy)
}

fn filter_in_place(this: Value, wanted: bool, if_unchanged: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let changed = retain(mutable(this)?, &|key, value| Ok(block.call((key, value))?.is_truthy() == wanted))?;
    Ok(if changed { this } else { if_unchanged })
}
