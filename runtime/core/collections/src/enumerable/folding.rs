//! Enumerable's methods that reduce the elements to one value or to a Hash.

use super::{each, each_given, yield_element};
use crate::elements::store_pair;
use crate::enumerator;
use crate::sum::Sum;
use tu2rs_object::{
    Class, Error, RArray, RHash, Range, Result, Value, block, classes, forward, ok, type_error, warn_verbose,
};

pub fn define(module: Class) {
    module
        .defn("inject reduce", 0..=2, inject)
        .defn("sum", 0..=1, sum)
        .defn("to_h", .., to_h)
        .def0("group_by", group_by)
        .defn("tally", 0..=1, tally);
}

fn inject(this: Value, args: &[Value]) -> Result {
    let block = block();
    let (mut total, operator) = match *args {
        [start, operator] => (Some(start), Some(operator.to_name()?)),
        [operator] if block.is_none() => (None, Some(operator.to_name()?)),
        _ => (args.first().copied(), None),
    };
    if operator.is_some() && block.is_some() {
        warn_verbose("given block not used")?;
    }
    let adds = operator.is_some_and(|operator| operator.name() == "+");
    let mut fold = |values: &[Value]| {
        let element = Value::packed(values);
        total = Some(match (total, operator) {
            (None, _) => element,
            (Some(total), Some(_)) if adds => total.plus(element)?,
            (Some(total), Some(operator)) => total.call(operator, element)?,
            (Some(total), None) => block
                .ok_or_else(|| Error::new(classes::local_jump_error(), "no block given"))?
                .call((total, element))?,
        });
        Ok(())
    };
    match this.as_array().filter(|_| operator.is_some() && this.has_builtin("each")) {
        Some(array) => array.iter().try_for_each(|element| fold(&[element]))?,
        None => each(this, &mut fold)?,
    }
    ok(total)
}

fn sum(this: Value, args: &[Value]) -> Result {
    let (mut sum, block) = (Sum::new(args), block());
    match this.as_range() {
        Some(range)
            if block.is_none() && range.begin.is_integer() && range.end.is_integer() && sum.total().is_integer() =>
        {
            sum.add(series(range)?)?
        }
        _ => each(this, &mut |values| {
            sum.add(block.map_or(Ok(Value::packed(values)), |block| block.call(Value::packed(values)))?)
        })?,
    }
    Ok(sum.total())
}

/// The sum of a range of integers.
fn series(range: Range) -> Result {
    let last = range.end.minus(i64::from(range.exclusive))?;
    if last.compare(range.begin)?.is_lt() {
        return ok(0);
    }
    last.minus(range.begin)?.plus(1)?.times(last.plus(range.begin)?)?.divided_by(2)
}

fn to_h(this: Value, args: &[Value]) -> Result {
    let (hash, block) = (RHash::new(), block());
    each_given(this, forward(args), &mut |values| {
        store_pair(hash, block.map_or_else(|| Ok(Value::packed(values)), |block| block.call(values))?, None)
    })?;
    ok(hash)
}

fn group_by(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let groups = RHash::new();
    each(this, &mut |values| {
        let (key, element) = (yield_element(block, values)?, Value::packed(values));
        match groups.get(key)?.and_then(Value::as_array) {
            Some(group) => group.push(element),
            None => groups.set(key, RArray::new(vec![element]))?,
        }
        Ok(())
    })?;
    ok(groups)
}

fn tally(this: Value, args: &[Value]) -> Result {
    let counts = args.first().map_or_else(|| Ok(RHash::new()), |counts| counts.to_hash())?;
    counts.value().check_frozen()?;
    each(this, &mut |values| {
        let element = Value::packed(values);
        match counts.get(element)?.unwrap_or(0.into()) {
            count if count.is_integer() => counts.set(element, count.plus(1)?),
            other => Err(type_error(format!("wrong argument type {} (expected Integer)", other.description()))),
        }
    })?;
    ok(counts)
}
