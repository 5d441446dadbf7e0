//! Enumerable's methods that sort or find extremes.

use super::{each, to_vec, yield_element};
use crate::enumerator;
use crate::order::{Keyed, Order, both_extremes, extreme, sort_by_key};
use std::cmp::Ordering::{self, Greater, Less};
use tu2rs_object::{Class, Proc, Result, Value, block, ok};

pub fn define(module: Class) {
    module
        .def0("sort", sort)
        .def0("sort_by", sort_by)
        .defn("min", 0..=1, |this, args| extreme(&|visit| each_keyed(this, None, visit), Order::of_block(), Less, args))
        .defn("max", 0..=1, |this, args| {
            extreme(&|visit| each_keyed(this, None, visit), Order::of_block(), Greater, args)
        })
        .def0("minmax", |this| both_extremes(&|visit| each_keyed(this, None, visit), Order::of_block()))
        .defn("min_by", 0..=1, |this, args| extreme_by(this, Less, args))
        .defn("max_by", 0..=1, |this, args| extreme_by(this, Greater, args))
        .def0("minmax_by", minmax_by);
}

fn each_keyed(this: Value, key: Option<Proc>, visit: &mut dyn FnMut(Keyed) -> Result<()>) -> Result<()> {
    each(this, &mut |values| {
        let element = Value::packed(values);
        visit(Keyed { key: key.map_or(Ok(element), |key| yield_element(key, values))?, element })
    })
}

fn sort(this: Value) -> Result {
    let mut elements = to_vec(this, ())?;
    Order::of_block().sort(&mut elements)?;
    ok(elements)
}

fn sort_by(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let mut items = Vec::new();
    each_keyed(this, Some(block), &mut |item| {
        items.push(item);
        Ok(())
    })?;
    ok(sort_by_key(items, Order::NATURAL)?)
}

fn extreme_by(this: Value, wanted: Ordering, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, args) };
    extreme(&|visit| each_keyed(this, Some(block), visit), Order::NATURAL, wanted, args)
}

fn minmax_by(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    both_extremes(&|visit| each_keyed(this, Some(block), visit), Order::NATURAL)
}
