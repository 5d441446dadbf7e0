//! Keeping and removing elements of an Array by a test.

use super::access::part;
use super::{array, mutable};
use crate::enumerator;
use tu2rs_object::{Class, NIL, RArray, Result, Value, block, ok};

pub fn define(class: Class) {
    class
        .def0("select filter", |this| filter(this, true))
        .def0("reject", |this| filter(this, false))
        .def0("select! filter!", |this| filter_in_place(this, true, NIL))
        .def0("reject!", |this| filter_in_place(this, false, NIL))
        .def0("keep_if", |this| filter_in_place(this, true, this))
        .def0("delete_if", |this| filter_in_place(this, false, this))
        .def1("delete", delete)
        .def0("compact", |this| ok(array(this).iter().filter(|element| !element.is_nil()).collect::<RArray>()))
        .def0("compact!", |this| ok(retain(mutable(this)?, &mut |element| Ok(!element.is_nil()))?.then_some(this)))
        .def0("take_while", |this| split_while(this, |array, count| part(array, 0, count)))
        .def0("drop_while", |this| split_while(this, |array, count| part(array, count, usize::MAX)));
}

fn filter(this: Value, wanted: bool) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let mut kept = Vec::new();
    for element in array(this).iter() {
        if block.call(element)?.is_truthy() == wanted {
            kept.push(element);
        }
    }
    ok(kept)
}

fn filter_in_place(this: Value, wanted: bool, if_unchanged: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let changed = retain(mutable(this)?, &mut |element| Ok(block.call(element)?.is_truthy() == wanted))?;
    Ok(if changed { this } else { if_unchanged })
}

/// Removes what `keep` rejects and says whether there was any. If `keep` raises or breaks, the
/// elements rejected so far are gone and the untested ones stay.
fn retain(array: RArray, keep: &mut dyn FnMut(Value) -> Result<bool>) -> Result<bool> {
    let (mut tested, mut kept) = (0, 0);
    let outcome = array.iter().try_for_each(|element| {
        if keep(element)? {
            if kept != tested {
                mutable(array.value())?.set(kept, element);
            }
            kept += 1;
        }
        tested += 1;
        Ok(())
    });
    if kept < tested.min(array.len()) {
        let end = tested.min(array.len());
        array.modify()?.drain(kept..end);
    }
    outcome.map(|()| kept < tested)
}

fn delete(this: Value, unwanted: Value) -> Result {
    let mut found = None;
    retain(array(this), &mut |element| {
        let matches = element.is_equal(unwanted)?;
        if matches {
            found = Some(element);
        }
        Ok(!matches)
    })?;
    match (found, block()) {
        (None, Some(block)) => block.call(unwanted),
        _ => ok(found),
    }
}

fn split_while(this: Value, side: fn(RArray, usize) -> Value) -> Result {
    let Some(block) = block() else { return enumerator::plain(this, &[]) };
    let (array, mut count) = (array(this), 0);
    while let Some(element) = array.get(count)
        && block.call(element)?.is_truthy()
    {
        count += 1;
    }
    Ok(side(array, count))
}
