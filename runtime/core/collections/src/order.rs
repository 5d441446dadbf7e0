//! Ordering values by `<=>` or by a block: sorting, extremes and binary search.

use crate::algorithm::quicksort::quicksort;
use crate::algorithm::sorting::{Compare, Least, merge_sort};
use crate::elements::pair;
use std::cmp::Ordering;
use tu2rs_object::*;

const SORTS_BY_QUICKSORT: Era = version::before(Version::V2_2);

fn sort<T: Copy>(items: &mut [T], compare: Compare<T, Error>) -> Result<()> {
    if dialect().has(SORTS_BY_QUICKSORT) { quicksort(items, compare) } else { merge_sort(items, compare) }
}

/// The comparison of a method that takes an optional block.
#[derive(Clone, Copy)]
pub struct Order(Option<Proc>);

impl Order {
    pub const NATURAL: Self = Self(None);

    pub fn of_block() -> Self {
        Self(block())
    }

    #[inline]
    pub fn compare(self, left: Value, right: Value) -> Result<Ordering> {
        match self.0 {
            Some(block) => block.call((left, right))?.to_ordering(left, right),
            None => left.compare(right),
        }
    }

    pub fn sort(self, items: &mut [Value]) -> Result<()> {
        if self.0.is_none() && items.iter().all(|item| item.as_small().is_some()) && Value::from(0).has_builtin("<=>") {
            items.sort_unstable_by_key(|item| item.as_small());
            return Ok(());
        }
        sort(items, &mut |left, right| self.compare(left, right))
    }
}

/// An element with the key that it is ordered by.
#[derive(Clone, Copy)]
pub struct Keyed {
    pub key: Value,
    pub element: Value,
}

impl Keyed {
    pub fn own_key(element: Value) -> Self {
        Self { key: element, element }
    }
}

pub fn sort_by_key(mut items: Vec<Keyed>, order: Order) -> Result<Vec<Value>> {
    sort(&mut items, &mut |left, right| order.compare(left.key, right.key))?;
    Ok(items.into_iter().map(|item| item.element).collect())
}

/// Hands each element of a collection to its argument.
pub type Source<'a> = &'a dyn Fn(&mut dyn FnMut(Keyed) -> Result<()>) -> Result<()>;

/// `min` if `wanted` is `Less` and `max` if it is `Greater`, with their optional count.
pub fn extreme(source: Source, order: Order, wanted: Ordering, args: &[Value]) -> Result {
    if let Some(count) = args.first().and_then(|count| count.non_nil()) {
        return several_extremes(source, order, wanted, count.to_i64()?).map(Value::from);
    }
    let mut best: Option<Keyed> = None;
    source(&mut |item| {
        if best.map_or(Ok(wanted), |best| order.compare(item.key, best.key))? == wanted {
            best = Some(item);
        }
        Ok(())
    })?;
    Ok(best.map_or(NIL, |best| best.element))
}

fn several_extremes(source: Source, order: Order, wanted: Ordering, count: i64) -> Result<Vec<Value>> {
    let count = usize::try_from(count).map_err(|_| argument_error(format!("negative size ({count})")))?;
    if count == 0 {
        return Ok(Vec::new());
    }
    let mut compare = |left: Keyed, right: Keyed| {
        order.compare(left.key, right.key).map(|found| if wanted.is_gt() { found.reverse() } else { found })
    };
    let mut least = Least::new(count);
    source(&mut |item| least.offer(item, &mut compare))?;
    let mut sorted = sort_by_key(least.finish(&mut compare)?, order)?;
    if wanted.is_gt() {
        sorted.reverse();
    }
    Ok(sorted)
}

/// `minmax`. Elements are taken in twos, so that each two cost three comparisons.
pub fn both_extremes(source: Source, order: Order) -> Result {
    let (mut extremes, mut waiting): (Option<(Keyed, Keyed)>, Option<Keyed>) = (None, None);
    let mut widen = |low: Keyed, high: Keyed| {
        extremes = Some(match extremes {
            None => (low, high),
            Some((least, most)) => (
                if order.compare(low.key, least.key)?.is_lt() { low } else { least },
                if order.compare(high.key, most.key)?.is_gt() { high } else { most },
            ),
        });
        Ok(())
    };
    source(&mut |item| {
        let Some(earlier) = waiting.take() else {
            waiting = Some(item);
            return Ok(());
        };
        match order.compare(earlier.key, item.key)? {
            Ordering::Less => widen(earlier, item),
            Ordering::Equal => widen(earlier, earlier),
            Ordering::Greater => widen(item, earlier),
        }
    })?;
    waiting.map_or(Ok(()), |last| widen(last, last))?;
    Ok(extremes.map_or_else(|| pair(NIL, NIL), |(least, most)| pair(least.element, most.element)))
}

/// What the block of `bsearch` says about the element it was given.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Probe {
    Found,
    /// It will do, unless an earlier one does.
    Satisfies,
    LookBefore,
    LookAfter,
}

impl Probe {
    pub fn ask(block: Proc, element: Value) -> Result<Self> {
        match block.call(element)? {
            TRUE => Ok(Self::Satisfies),
            answer if answer.is_falsy() => Ok(Self::LookAfter),
            answer if answer.is_a(classes::numeric()) => Ok(match answer.compare(0.into())? {
                Ordering::Less => Self::LookBefore,
                Ordering::Equal => Self::Found,
                Ordering::Greater => Self::LookAfter,
            }),
            answer => {
                Err(type_error(format!("wrong argument type {} (must be numeric, true, false or nil)", answer.class())))
            }
        }
    }
}
