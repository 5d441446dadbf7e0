//! `Range#bsearch`.

use super::{is_numeric, range};
use crate::algorithm::floats::{from_rank, rank};
use crate::enumerator;
use crate::order::Probe;
use tu2rs_object::{NIL, Proc, Range, Result, Value, block, ok, type_error};

pub fn bsearch(this: Value) -> Result {
    let Range { begin, end, exclusive } = range(this);
    let is_float =
        (begin.is_float() || end.is_float()) && [begin, end].iter().all(|&bound| bound.is_nil() || is_numeric(bound));
    let is_integral = (begin.is_integer() || end.is_integer())
        && [begin, end].iter().all(|bound| bound.is_nil() || bound.is_integer());
    if !is_float && !is_integral {
        return Err(type_error(format!("can't do binary search for {}", begin.class())));
    }
    let Some(block) = block() else { return enumerator::plain(this, &[]) };
    if is_float {
        let rank_of = |bound: Value, missing| bound.non_nil().map_or(Ok(missing), Value::to_f64).map(rank);
        let (low, high) = (rank_of(begin, f64::NEG_INFINITY)?, rank_of(end, f64::INFINITY)?);
        return bisect(block, low.into(), (high - i64::from(exclusive)).into(), |rank| ok(from_rank(rank.to_i64()?)));
    }
    let high = if end.is_nil() {
        reach(block, begin, 1, |probe| probe != Probe::LookAfter)?
    } else {
        end.minus(i64::from(exclusive))?
    };
    let low = if begin.is_nil() {
        reach(block, end, -1, |probe| matches!(probe, Probe::LookAfter | Probe::Found))?
    } else {
        begin
    };
    bisect(block, low, high, Ok)
}

/// A stand-in for a missing end: doubles the distance from the other until the answer is between.
fn reach(block: Proc, from: Value, direction: i64, is_far_enough: fn(Probe) -> bool) -> Result {
    let mut distance = Value::from(direction);
    while !is_far_enough(Probe::ask(block, from.plus(distance)?)?) {
        distance = distance.times(2)?;
    }
    from.plus(distance)
}

/// Searches the integers from `low` to `high`, each of which stands for an element.
fn bisect(block: Proc, mut low: Value, mut high: Value, element_at: fn(Value) -> Result) -> Result {
    let mut satisfying = NIL;
    while low.compare(high)?.is_le() {
        let middle = low.plus(high)?.divided_by(2)?;
        let element = element_at(middle)?;
        match Probe::ask(block, element)? {
            Probe::Found => return Ok(element),
            Probe::Satisfies => (satisfying, high) = (element, middle.minus(1)?),
            Probe::LookBefore => high = middle.minus(1)?,
            Probe::LookAfter => low = middle.plus(1)?,
        }
    }
    Ok(satisfying)
}
