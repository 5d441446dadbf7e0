//! Enumerable's methods that gather an Array.

use super::{each, stop, to_vec, yield_element};
use crate::elements::{is_first_sight, pair, to_count};
use crate::enumerator::{self, Zipper};
use tu2rs_object::{
    Class, NIL, Proc, RArray, RHash, Result, Value, block, forward, last_match, ok, set_last_match, type_error,
};

pub fn define(module: Class) {
    module
        .defn("to_a entries", .., |this, args| ok(to_vec(this, forward(args))?))
        .def0("map collect", map)
        .def0("flat_map collect_concat", flat_map)
        .def0("filter_map", |this| {
            gather_by_block(this, |block, values| Ok(Some(block.call(values)?).filter(|result| result.is_truthy())))
        })
        .def0("select filter find_all", |this| filter(this, true))
        .def0("reject", |this| filter(this, false))
        .def0("partition", partition)
        .def1("grep", |this, pattern| grep(this, pattern, true))
        .def1("grep_v", |this, pattern| grep(this, pattern, false))
        .def0("compact", |this| gather(this, &mut |values| Ok(Value::packed(values).non_nil())))
        .def0("uniq", uniq)
        .defn("first", 0..=1, |this, args| match args.first() {
            Some(&count) => take_count(this, count),
            None => match this.as_hash().filter(|_| this.keeps_builtins(tu2rs_object::classes::hash(), "each")) {
                Some(hash) => ok(hash.pairs().next().map(|(key, value)| vec![key, value])),
                None => Ok(take(this, 1)?.at(0)),
            },
        })
        .def1("take", take_count)
        .def0("take_while", take_while)
        .def1("drop", drop_first)
        .def0("drop_while", drop_while)
        .defn("zip", .., zip);
}

/// An Array of whatever `choose` gives for the elements.
fn gather(this: Value, choose: &mut dyn FnMut(&[Value]) -> Result<Option<Value>>) -> Result {
    let mut results = Vec::new();
    each(this, &mut |values| choose(values).map(|result| results.extend(result)))?;
    ok(results)
}

fn gather_by_block(this: Value, choose: impl Fn(Proc, &[Value]) -> Result<Option<Value>>) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    gather(this, &mut |values| choose(block, values))
}

fn map(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let results = RArray::empty();
    // `each` sees the block's arity, so that a Hash yields key and value apart even to a lambda.
    let collect = Proc::native(block.arity(), false, move |_, values| {
        results.push(block.call(forward(values))?);
        Ok(NIL)
    });
    this.send_with("each", (), collect)?;
    ok(results)
}

fn flat_map(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let mut results = Vec::new();
    each(this, &mut |values| {
        let result = block.call(values)?;
        match result.try_to_ary()? {
            Some(several) => results.extend_from_slice(&several.items()),
            None => results.push(result),
        }
        Ok(())
    })?;
    ok(results)
}

fn filter(this: Value, wanted: bool) -> Result {
    gather_by_block(this, |block, values| {
        Ok((yield_element(block, values)?.is_truthy() == wanted).then(|| Value::packed(values)))
    })
}

fn partition(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::sized(this, &[]) };
    let (accepted, rejected) = (RArray::empty(), RArray::empty());
    each(this, &mut |values| {
        let side = if yield_element(block, values)?.is_truthy() { accepted } else { rejected };
        side.push(Value::packed(values));
        Ok(())
    })?;
    Ok(pair(accepted.value(), rejected.value()))
}

fn grep(this: Value, pattern: Value, wanted: bool) -> Result {
    let (block, earlier_match) = (block(), last_match());
    let results = gather(this, &mut |values| {
        let element = Value::packed(values);
        if pattern.matches(element)? != wanted {
            return Ok(None);
        }
        block.map_or(Ok(element), |block| yield_element(block, values)).map(Some)
    });
    if block.is_none() {
        set_last_match(earlier_match);
    }
    results
}

fn uniq(this: Value) -> Result {
    let (seen, block) = (RHash::new(), block());
    gather(this, &mut |values| {
        let element = Value::packed(values);
        Ok(is_first_sight(seen, block.map_or(Ok(element), |block| block.call(values))?)?.then_some(element))
    })
}

/// The first `count` elements, asking `each` for no more than that.
pub fn take(this: Value, count: usize) -> Result<RArray> {
    let taken = RArray::empty();
    if count > 0 {
        each(this, &mut |values| {
            taken.push(Value::packed(values));
            if taken.len() < count { Ok(()) } else { stop() }
        })?;
    }
    Ok(taken)
}

fn take_count(this: Value, count: Value) -> Result {
    let count = to_count(count, "attempt to take negative size")?;
    if count > isize::MAX as usize / size_of::<Value>() {
        return Err(tu2rs_object::argument_error("array size too big"));
    }
    ok(take(this, count)?)
}

fn take_while(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::plain(this, &[]) };
    gather(this, &mut |values| {
        if block.call(values)?.is_truthy() { Ok(Some(Value::packed(values))) } else { stop().map(|()| None) }
    })
}

fn drop_first(this: Value, count: Value) -> Result {
    let mut skipped = 0..to_count(count, "attempt to drop negative size")?;
    gather(this, &mut |values| Ok(skipped.next().is_none().then(|| Value::packed(values))))
}

fn drop_while(this: Value) -> Result {
    let Some(block) = block() else { return enumerator::plain(this, &[]) };
    let mut dropping = true;
    gather(this, &mut |values| {
        dropping = dropping && yield_element(block, values)?.is_truthy();
        Ok((!dropping).then(|| Value::packed(values)))
    })
}

pub fn require_each(value: Value) -> Result {
    if value.responds_to("each")? {
        Ok(value)
    } else {
        Err(type_error(format!("wrong argument type {} (must respond to :each)", value.class())))
    }
}

fn zip(this: Value, others: &[Value]) -> Result {
    let (mut zipper, block) = (Zipper::new(&Zipper::sources(others)?)?, block());
    let rows = gather(this, &mut |values| {
        let row = zipper.row(Value::packed(values))?;
        block.map_or(Ok(Some(row)), |block| super::yield_packed(block, row).map(|_| None))
    })?;
    Ok(if block.is_some() { NIL } else { rows })
}
