//! The steps of a lazy pipeline, each of which wraps the enumerator before it.

use super::{Call, Enumerator, Label, Size, Zipper, lazy, size_of};
use crate::elements::{is_first_sight, pair, to_count};
use std::rc::Rc;
use tu2rs_object::{Class, NIL, Proc, RHash, Result, Value, argument_error, block, block_break, call_super, ok};

/// Handles the values of one `yield` from upstream.
type Step = Box<dyn FnMut(&[Value]) -> Result>;

pub fn define(class: Class) {
    class
        .def0("map collect", map)
        .def0("flat_map collect_concat", flat_map)
        .def0("select filter find_all", |this| filter(this, needed_block("select")?, true))
        .def0("reject", |this| filter(this, needed_block("reject")?, false))
        .def0("filter_map", filter_map)
        .def1("grep", |this, pattern| grep(this, pattern, true))
        .def1("grep_v", |this, pattern| grep(this, pattern, false))
        .def0("compact", compact)
        .def0("uniq", uniq)
        .def1("take", take)
        .def0("take_while", take_while)
        .def1("drop", drop_first)
        .def0("drop_while", drop_while)
        .defn("zip", .., zip)
        .defn("with_index", 0..=1, with_index);
}

fn needed_block(name: &str) -> Result<Proc> {
    block().ok_or_else(|| argument_error(format!("tried to call lazy {name} without a block")))
}

fn labelled(this: Value, args: &[Value], enumerator: Enumerator) -> Result {
    Ok(Enumerator { label: Some(Rc::new(Label::Call(Call::running(this, args)))), ..enumerator }.value(lazy::class()))
}

/// Adds a step. `start` makes its state afresh for each run, given the block to yield to.
fn add(this: Value, args: &[Value], size: Size, start: Box<dyn Fn(Proc) -> Result<Step>>) -> Result {
    labelled(this, args, Enumerator::generated(size, move |args, out| this.iterate("each", args, &mut *start(out)?)))
}

fn add_stateless(
    this: Value,
    args: &[Value],
    size: Size,
    step: impl Fn(&[Value], Proc) -> Result + Copy + 'static,
) -> Result {
    add(this, args, size, Box::new(move |out| Ok(Box::new(move |values| step(values, out)))))
}

const UNKNOWN: Size = Size::Fixed(NIL);

fn derived_size(this: Value, derive: impl Fn(Value) -> Result + 'static) -> Size {
    Size::Closure(Rc::new(Box::new(move || size_of(this, &[])?.non_nil().map_or(Ok(NIL), &derive))))
}

fn map(this: Value) -> Result {
    let block = needed_block("map")?;
    add_stateless(this, &[], derived_size(this, Ok), move |values, out| out.call(block.call(values)?))
}

fn flat_map(this: Value) -> Result {
    let block = needed_block("flat_map")?;
    add_stateless(this, &[], UNKNOWN, move |values, out| {
        let result = block.call(values)?;
        if result.as_array().is_none() && result.responds_to("force")? && result.responds_to("each")? {
            return result.send_with("each", (), out);
        }
        match result.try_to_ary()? {
            Some(several) => several.iter().try_fold(NIL, |_, element| out.call(element)),
            None => out.call(result),
        }
    })
}

fn filter(this: Value, block: Proc, wanted: bool) -> Result {
    add_stateless(this, &[], UNKNOWN, move |values, out| {
        let element = Value::packed(values);
        if block.call(element)?.is_truthy() == wanted { out.call(element) } else { Ok(NIL) }
    })
}

fn filter_map(this: Value) -> Result {
    let block = needed_block("filter_map")?;
    add_stateless(this, &[], UNKNOWN, move |values, out| match block.call(values)? {
        result if result.is_truthy() => out.call(result),
        _ => Ok(NIL),
    })
}

fn grep(this: Value, pattern: Value, wanted: bool) -> Result {
    let block = block();
    add_stateless(this, &[pattern], UNKNOWN, move |values, out| {
        let element = Value::packed(values);
        if pattern.matches(element)? != wanted {
            return Ok(NIL);
        }
        out.call(block.map_or(Ok(element), |block| block.call(element))?)
    })
}

fn compact(this: Value) -> Result {
    add_stateless(this, &[], UNKNOWN, |values, out| {
        Value::packed(values).non_nil().map_or(Ok(NIL), |element| out.call(element))
    })
}

fn uniq(this: Value) -> Result {
    let block = block();
    let start = move |out: Proc| -> Result<Step> {
        let seen = RHash::new();
        Ok(Box::new(move |values| {
            let element = Value::packed(values);
            if is_first_sight(seen, block.map_or(Ok(element), |block| block.call(element))?)? {
                out.call(element)
            } else {
                Ok(NIL)
            }
        }))
    };
    add(this, &[], UNKNOWN, Box::new(start))
}

fn take(this: Value, given: Value) -> Result {
    let count = to_count(given, "attempt to take negative size")?;
    let size = derived_size(this, move |size| if size.compare(count.into())?.is_lt() { Ok(size) } else { ok(count) });
    if count == 0 {
        return labelled(this, &[given], Enumerator::generated(size, |_, _| Ok(NIL)));
    }
    let start = move |out: Proc| -> Result<Step> {
        let mut remaining = count;
        Ok(Box::new(move |values| {
            remaining -= 1;
            out.call(values)?;
            if remaining == 0 { Err(block_break(NIL)) } else { Ok(NIL) }
        }))
    };
    add(this, &[given], size, Box::new(start))
}

fn take_while(this: Value) -> Result {
    let block = needed_block("take_while")?;
    add_stateless(this, &[], UNKNOWN, move |values, out| {
        if block.call(values)?.is_truthy() { out.call(values) } else { Err(block_break(NIL)) }
    })
}

fn drop_first(this: Value, given: Value) -> Result {
    let count = to_count(given, "attempt to drop negative size")?;
    let size =
        derived_size(this, move |size| if size.compare(count.into())?.is_lt() { ok(0) } else { size.minus(count) });
    let start = move |out: Proc| -> Result<Step> {
        let mut skipped = 0..count;
        Ok(Box::new(move |values| if skipped.next().is_some() { Ok(NIL) } else { out.call(values) }))
    };
    add(this, &[given], size, Box::new(start))
}

fn drop_while(this: Value) -> Result {
    let block = needed_block("drop_while")?;
    let start = move |out: Proc| -> Result<Step> {
        let mut dropping = true;
        Ok(Box::new(move |values| {
            dropping = dropping && block.call(values)?.is_truthy();
            if dropping { Ok(NIL) } else { out.call(values) }
        }))
    };
    add(this, &[], UNKNOWN, Box::new(start))
}

fn zip(this: Value, others: &[Value]) -> Result {
    if block().is_some() {
        return call_super(others);
    }
    let sources = Zipper::sources(others)?;
    let start = move |out: Proc| -> Result<Step> {
        let mut zipper = Zipper::new(&sources)?;
        Ok(Box::new(move |values| out.call(zipper.row(Value::packed(values))?)))
    };
    add(this, others, derived_size(this, Ok), Box::new(start))
}

fn with_index(this: Value, args: &[Value]) -> Result {
    let (block, offset) = (block(), args.first().and_then(|offset| offset.non_nil()).unwrap_or(0.into()));
    let start = move |out: Proc| -> Result<Step> {
        let mut next = offset.to_integer()?;
        Ok(Box::new(move |values| {
            let (element, index) = (Value::packed(values), next);
            next = index.plus(1)?;
            match block {
                Some(block) => block.call((element, index)).and_then(|_| out.call(element)),
                None => out.call(pair(element, index)),
            }
        }))
    };
    add(this, &[offset], derived_size(this, Ok), Box::new(start))
}
