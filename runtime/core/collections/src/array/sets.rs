//! Arrays as sets: union, intersection, difference and `uniq`.

use super::{array, mutable};
use crate::elements::{is_eql, is_first_sight};
use tu2rs_object::{Class, Era, NIL, Proc, RArray, RHash, Result, Value, Version, block, dialect, ok, version};

/// A short Array is searched with `eql?` alone, so that a class may lack `hash`.
const SEARCHES_SHORT_ARRAYS: Era = version::since(Version::V2_5);

fn is_short(array: RArray) -> bool {
    array.len() <= 16 && dialect().has(SEARCHES_SHORT_ARRAYS)
}

pub fn define(class: Class) {
    class
        .def1("-", |this, other| difference(this, &[other]))
        .defn("difference", .., difference)
        .def1("&", |this, other| ok(common(array(this), other.to_ary()?)?))
        .defn("intersection", .., |this, others| {
            ok(others
                .iter()
                .try_fold(RArray::new(array(this).to_vec()), |so_far, other| common(so_far, other.to_ary()?))?)
        })
        .def1("intersect?", |this, other| ok(!common(array(this), other.to_ary()?)?.is_empty()))
        .def1("|", |this, other| union(this, &[other]))
        .defn("union", .., union)
        .def0("uniq", |this| ok(distinct(array(this), block())?))
        .def0("uniq!", uniq_in_place);
}

#[derive(Clone, Copy)]
enum Members {
    Listed(RArray),
    Hashed(RHash),
}

impl Members {
    fn new(array: RArray, is_short: bool) -> Result<Self> {
        if is_short {
            Ok(Self::Listed(array))
        } else {
            RHash::from_pairs(array.iter().map(|element| (element, NIL))).map(Self::Hashed)
        }
    }

    fn contains(self, element: Value) -> Result<bool> {
        match self {
            Self::Hashed(hash) => hash.contains(element),
            Self::Listed(array) => {
                for member in array.iter() {
                    if is_eql(element, member)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
        }
    }
}

fn keep(array: RArray, wanted: &mut dyn FnMut(Value) -> Result<bool>) -> Result<RArray> {
    let mut kept = Vec::new();
    for element in array.iter() {
        if wanted(element)? {
            kept.push(element);
        }
    }
    Ok(RArray::new(kept))
}

fn difference(this: Value, others: &[Value]) -> Result {
    let mut rest = array(this);
    for other in others {
        let other = other.to_ary()?;
        let unwanted = Members::new(other, is_short(rest) || is_short(other))?;
        rest = keep(rest, &mut |element| Ok(!unwanted.contains(element)?))?;
    }
    if others.is_empty() { ok(rest.to_vec()) } else { ok(rest) }
}

fn common(left: RArray, right: RArray) -> Result<RArray> {
    match Members::new(right, is_short(left) && is_short(right))? {
        Members::Hashed(unseen) => keep(left, &mut |element| Ok(unseen.delete(element)?.is_some())),
        listed => distinct_by_search(keep(left, &mut |element| listed.contains(element))?),
    }
}

fn union(this: Value, others: &[Value]) -> Result {
    let mut all = array(this).to_vec();
    for other in others {
        all.extend_from_slice(&other.to_ary()?.items());
    }
    let all = RArray::new(all);
    ok(if is_short(all) { distinct_by_search(all)? } else { distinct(all, None)? })
}

fn distinct_by_search(array: RArray) -> Result<RArray> {
    let kept = RArray::empty();
    for element in array.iter() {
        if !Members::Listed(kept).contains(element)? {
            kept.push(element);
        }
    }
    Ok(kept)
}

fn distinct(array: RArray, key: Option<Proc>) -> Result<RArray> {
    if array.len() < 2 {
        return Ok(RArray::new(array.to_vec()));
    }
    let seen = RHash::new();
    keep(array, &mut |element| is_first_sight(seen, key.map_or(Ok(element), |key| key.call(element))?))
}

fn uniq_in_place(this: Value) -> Result {
    let kept = distinct(mutable(this)?, block())?;
    if kept.len() == array(this).len() {
        return Ok(NIL);
    }
    super::editing::replace(this, kept.value())
}
