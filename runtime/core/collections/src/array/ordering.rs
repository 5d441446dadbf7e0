//! Sorting, reversing and rotating an Array, and searching by order.

use super::{array, mutable};
use crate::elements::pair;
use crate::enumerator;
use crate::order::{Keyed, Order, Probe, extreme};
use std::cmp::Ordering;
use tu2rs_object::{Class, NIL, RArray, Result, Value, block, call_super, ok};

pub fn define(class: Class) {
    class
        .def0("sort", |this| ok(sorted(array(this))?))
        .def0("sort!", |this| store(this, sorted(mutable(this)?)?))
        .def0("sort_by!", sort_by_in_place)
        .def0("reverse", |this| ok(reversed(array(this))))
        .def0("reverse!", |this| store(this, reversed(array(this))))
        .defn("rotate", 0..=1, |this, args| ok(rotated(array(this), args)?))
        .defn("rotate!", 0..=1, rotate_in_place)
        .defn("min", 0..=1, |this, args| pick(this, Ordering::Less, args))
        .defn("max", 0..=1, |this, args| pick(this, Ordering::Greater, args))
        .def0("minmax", minmax)
        .def0("bsearch", |this| search(this, |array, index| array.at(index as i64)))
        .def0("bsearch_index", |this| search(this, |_, index| index.into()));
}

fn store(this: Value, items: Vec<Value>) -> Result {
    *array(this).modify()? = items;
    Ok(this)
}

fn sorted(array: RArray) -> Result<Vec<Value>> {
    let mut items = array.to_vec();
    Order::of_block().sort(&mut items)?;
    Ok(items)
}

fn sort_by_in_place(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    mutable(this)?;
    store(this, this.send_with("sort_by", (), block)?.to_ary()?.to_vec())
}

fn reversed(array: RArray) -> Vec<Value> {
    let mut items = array.to_vec();
    items.reverse();
    items
}

fn rotated(array: RArray, args: &[Value]) -> Result<Vec<Value>> {
    let count = args.first().map_or(Ok(1), |count| count.to_i64())?;
    let mut items = array.to_vec();
    items.rotate_left(count.checked_rem_euclid(array.len() as i64).unwrap_or(0) as usize);
    Ok(items)
}

fn rotate_in_place(this: Value, args: &[Value]) -> Result {
    let count = args.first().map_or(Ok(1), |count| count.to_i64())?;
    let mut items = array(this).modify()?;
    let count = count.checked_rem_euclid(items.len() as i64).unwrap_or(0);
    items.rotate_left(count as usize);
    Ok(this)
}

fn pick(this: Value, wanted: Ordering, args: &[Value]) -> Result {
    if args.iter().all(|count| count.is_nil()) && block().is_none() {
        // Unlike Enumerable, Array sends `<=>` to the best so far.
        let better = |best: Value, element| Ok(if best.compare(element)? == wanted.reverse() { element } else { best });
        return array(this).iter().skip(1).try_fold(array(this).at(0), better);
    }
    extreme(&|visit| array(this).iter().map(Keyed::own_key).try_for_each(visit), Order::of_block(), wanted, args)
}

fn minmax(this: Value) -> Result {
    if block().is_some() {
        return call_super(());
    }
    Ok(pair(pick(this, Ordering::Less, &[])?, pick(this, Ordering::Greater, &[])?))
}

fn search(this: Value, answer: fn(RArray, usize) -> Value) -> Result {
    let Some(block) = block() else { return enumerator::plain(this, &[]) };
    let array = array(this);
    let (mut low, mut high, mut satisfied) = (0, array.len(), false);
    while low < high {
        let middle = low.midpoint(high);
        match Probe::ask(block, array.at(middle as i64))? {
            Probe::Found => return Ok(answer(array, middle)),
            Probe::Satisfies => (high, satisfied) = (middle, true),
            Probe::LookBefore => high = middle,
            Probe::LookAfter => low = middle + 1,
        }
    }
    Ok(if satisfied { answer(array, low) } else { NIL })
}
