//! New Arrays made by concatenating, zipping and choosing from others.

use super::{MAX_LENGTH, array, reserve};
use crate::algorithm::combinatorics::{self, Choice};
use crate::elements::to_count;
use crate::enumerable::{require_each, take};
use crate::enumerator;
use tu2rs_object::{Class, NIL, RArray, Result, Value, argument_error, block, index_error, ok, range_error};

pub fn define(class: Class) {
    class
        .def1("+", |this, other| {
            let other = other.to_ary()?;
            ok([&*array(this).items(), &*other.items()].concat())
        })
        .def1("*", times)
        .defn("zip", .., zip)
        .def0("transpose", transpose)
        .defn("product", .., product)
        .def1("combination", |this, count| {
            choose(this, &[count], Choice::Combination, |this, args| choices(this, args, Choice::Combination))
        })
        .defn("permutation", 0..=1, |this, args| {
            choose(this, args, Choice::Permutation, |this, args| choices(this, args, Choice::Permutation))
        })
        .def1("repeated_combination", |this, count| {
            choose(this, &[count], Choice::RepeatedCombination, |this, args| {
                choices(this, args, Choice::RepeatedCombination)
            })
        })
        .def1("repeated_permutation", |this, count| {
            choose(this, &[count], Choice::RepeatedPermutation, |this, args| {
                choices(this, args, Choice::RepeatedPermutation)
            })
        });
}

fn times(this: Value, factor: Value) -> Result {
    if let Some(separator) = factor.try_to_str()? {
        return super::joining::join(array(this), separator.value());
    }
    let length =
        to_count(factor, "negative argument")?.checked_mul(array(this).len()).filter(|&length| length <= MAX_LENGTH);
    let (length, mut items) = (length.ok_or_else(|| argument_error("argument too big"))?, Vec::new());
    reserve(&mut items, length)?;
    items.extend(array(this).items().iter().cycle().take(length));
    ok(items)
}

fn zip(this: Value, others: &[Value]) -> Result {
    let (array, block, mut columns) = (array(this), block(), Vec::new());
    for &other in others {
        columns.push(match other.try_to_ary()? {
            Some(column) => column,
            None => take(require_each(other)?, array.len())?,
        });
    }
    let mut rows = Vec::new();
    for (index, element) in array.iter().enumerate() {
        let row: RArray =
            std::iter::once(element).chain(columns.iter().map(|column| column.at(index as i64))).collect();
        match block {
            Some(block) => drop(block.call(row)?),
            None => rows.push(row.value()),
        }
    }
    if block.is_some() { Ok(NIL) } else { ok(rows) }
}

fn transpose(this: Value) -> Result {
    let mut rows: Vec<RArray> = Vec::new();
    for row in array(this).iter() {
        let row = row.to_ary()?;
        if let Some(first) = rows.first().filter(|first| first.len() != row.len()) {
            return Err(index_error(format!("element size differs ({} should be {})", row.len(), first.len())));
        }
        rows.push(row);
    }
    let width = rows.first().map_or(0, |first| first.len());
    ok((0..width).map(|column| rows.iter().map(|row| row.at(column as i64)).collect::<RArray>()).collect::<RArray>())
}

fn product(this: Value, others: &[Value]) -> Result {
    let mut lists = vec![array(this).to_vec()];
    for other in others {
        lists.push(other.to_ary()?.to_vec());
    }
    let (lengths, block, mut rows): (Vec<_>, _, _) = (lists.iter().map(Vec::len).collect(), block(), Vec::new());
    if block.is_none() && !lengths.contains(&0) {
        let total = lengths.iter().try_fold(1_i64, |total, &length| total.checked_mul(length as i64));
        reserve(&mut rows, total.ok_or_else(|| range_error("too big to product"))? as usize)?;
    }
    combinatorics::product(&lengths, &mut |indices| {
        let row: RArray = lists.iter().zip(indices).map(|(list, &index)| list[index]).collect();
        match block {
            Some(block) => drop(block.call(row)?),
            None => rows.push(row.value()),
        }
        Ok(())
    })?;
    if block.is_some() { Ok(this) } else { ok(rows) }
}

fn chosen_count(this: Value, args: &[Value], choice: Choice) -> Result<i64> {
    match args.first() {
        Some(count) if !count.is_nil() || choice != Choice::Permutation => count.to_i64(),
        _ => Ok(array(this).len() as i64),
    }
}

fn choose(this: Value, args: &[Value], choice: Choice, size: enumerator::SizeFn) -> Result {
    let Some(block) = block() else {
        if choice != Choice::Permutation {
            chosen_count(this, args, choice)?;
        }
        return enumerator::sized_by(this, args, size);
    };
    if let Ok(count) = usize::try_from(chosen_count(this, args, choice)?) {
        let items = array(this).copy();
        choice.walk(items.len(), count, &mut |indices| {
            block.call(indices.iter().map(|&index| items.at(index as i64)).collect::<RArray>()).map(drop)
        })?;
    }
    Ok(this)
}

/// How many tuples `choose` yields.
fn choices(this: Value, args: &[Value], choice: Choice) -> Result {
    let (count, length) = (chosen_count(this, args, choice)?, array(this).len() as i64);
    let pool = if choice == Choice::RepeatedCombination { length.saturating_add(count) - 1 } else { length };
    match choice {
        _ if count <= 0 => ok(i64::from(count == 0)),
        Choice::RepeatedPermutation => Value::from(length).send("**", count),
        _ if count > pool => ok(0),
        Choice::Permutation => (0..count).try_fold(1.into(), |total: Value, taken| total.times(pool - taken)),
        _ => (0..count.min(pool - count))
            .try_fold(1.into(), |total: Value, taken| total.times(pool - taken)?.divided_by(taken + 1)),
    }
}
