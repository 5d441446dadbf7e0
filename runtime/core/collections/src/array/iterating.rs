//! Visiting, mapping, counting and adding up the elements of an Array.

use super::access::backwards;
use super::{array, mutable};
use crate::elements::{Test, store_pair};
use crate::enumerable::{cycle_size, repeat_elements};
use crate::enumerator;
use crate::sum::Sum;
use tu2rs_object::{Class, RHash, Result, Value, block, ok};

pub fn define(class: Class) {
    class
        .def0("each", each)
        .def0("each_index", each_index)
        .def0("reverse_each", reverse_each)
        .def0("map collect", map)
        .def0("map! collect!", map_in_place)
        .defn("cycle", 0..=1, cycle)
        .defn("all?", 0..=1, |this, args| ok(tally(this, Test::by_pattern(args)?, false, 1)? == 0))
        .defn("any?", 0..=1, |this, args| ok(tally(this, Test::by_pattern(args)?, true, 1)? == 1))
        .defn("none?", 0..=1, |this, args| ok(tally(this, Test::by_pattern(args)?, true, 1)? == 0))
        .defn("one?", 0..=1, |this, args| ok(tally(this, Test::by_pattern(args)?, true, 2)? == 1))
        .defn("count", 0..=1, |this, args| match Test::by_equality(args)? {
            Test::Truthy => ok(array(this).len()),
            test => ok(tally(this, test, true, usize::MAX)?),
        })
        .defn("sum", 0..=1, sum)
        .def0("to_h", to_h);
}

fn each(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let (array, mut index) = (array(this), 0);
    while let Some(element) = array.get(index) {
        block.call(element)?;
        index += 1;
    }
    Ok(this)
}

fn each_index(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    for (index, _) in array(this).iter().enumerate() {
        block.call(index)?;
    }
    Ok(this)
}

fn reverse_each(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    for (_, element) in backwards(array(this)) {
        block.call(element)?;
    }
    Ok(this)
}

fn map(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let array = array(this);
    let mut results = Vec::with_capacity(array.len());
    while let Some(element) = array.get(results.len()) {
        results.push(block.call(element)?);
    }
    ok(results)
}

fn map_in_place(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    for (index, element) in mutable(this)?.iter().enumerate() {
        let result = block.call(element)?;
        mutable(this)?.set(index, result);
    }
    Ok(this)
}

fn cycle(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator::sized_by(this, args, cycle_size) };
    repeat_elements(array(this), args.first().and_then(|times| times.non_nil()).map(Value::to_i64).transpose()?, block)
}

/// Counts the elements for which the test gives `wanted`, stopping once there are `enough`.
fn tally(this: Value, test: Test, wanted: bool, enough: usize) -> Result<usize> {
    let mut count = 0;
    for element in array(this).iter() {
        count += usize::from(test.accepts(&[element])? == wanted);
        if count == enough {
            break;
        }
    }
    Ok(count)
}

fn sum(this: Value, args: &[Value]) -> Result {
    let (mut sum, block) = (Sum::new(args), block());
    for element in array(this).iter() {
        sum.add(block.map_or(Ok(element), |block| block.call(element))?)?;
    }
    Ok(sum.total())
}

fn to_h(this: Value) -> Result {
    let (hash, block) = (RHash::new(), block());
    for (index, element) in array(this).iter().enumerate() {
        store_pair(hash, block.map_or(Ok(element), |block| block.call(element))?, Some(index))?;
    }
    ok(hash)
}
