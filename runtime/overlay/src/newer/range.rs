//! Range.

use crate::kit::*;
use std::cmp::Ordering;

pub const CHANGES: &[Change] = &[
    during(since(V3_3), || {
        classes::range()
            .def1("overlap?", overlaps)
            .def0("reverse_each", reverse_each)
            .adapt("include? member?", includes)
            .adapt(
                "===",
                |this, args, _| if args[0].as_range().is_some() { Ok(FALSE) } else { this.send("cover?", args) },
            )
    }),
    during(since(V3_4), || classes::range().adapt("size", size).adapt("step %", step)),
];

fn ends(this: Value) -> Result<Range> {
    Ok(*this.expect_data::<Range>()?)
}

fn cannot_iterate(end: Value) -> Error {
    type_error(format!("can't iterate from {}", end.class()))
}

fn overlaps(this: Value, other: Value) -> Result {
    let wrong = || type_error(format!("wrong argument type {} (expected Range)", other.class()));
    let (one, two) = (ends(this)?, other.as_range().ok_or_else(wrong)?);
    for (starting, ending) in [(one, two), (two, one), (one, one), (two, two)] {
        if starting.begin.is_nil() || ending.end.is_nil() {
            continue;
        }
        match starting.begin.try_compare(ending.end)? {
            Some(Ordering::Less) => {}
            Some(Ordering::Equal) if !ending.exclusive => {}
            _ => return Ok(FALSE),
        }
    }
    let (left, right) =
        if one.begin.is_nil() && two.begin.is_nil() { (one.end, two.end) } else { (one.begin, two.begin) };
    ok(left.is_nil() || right.is_nil() || left.try_compare(right)?.is_some())
}

fn reverse_each(this: Value) -> Result {
    let (range, Some(block)) = (ends(this)?, block()) else { return call_super(()) };
    if range.end.is_nil() {
        return Err(cannot_iterate(NIL));
    } else if !range.end.is_integer() || !(range.begin.is_integer() || range.begin.is_nil()) {
        return call_super(());
    }
    let mut current = range.end.minus(i32::from(range.exclusive))?;
    while range.begin.is_nil() || current.compare(range.begin)?.is_ge() {
        block.call(current)?;
        current = current.minus(1)?;
    }
    Ok(this)
}

fn includes(this: Value, args: &[Value], later: Builtin) -> Result {
    let range = ends(this)?;
    let is_linear =
        [range.begin, range.end].iter().any(|end| end.is_a(classes::numeric()) || end.is_a(classes::time()));
    if !is_linear && (range.begin.is_nil() || range.end.is_nil()) {
        return Err(type_error("cannot determine inclusion in beginless/endless ranges"));
    }
    later.run(this, args)
}

fn size(this: Value, args: &[Value], later: Builtin) -> Result {
    let begin = ends(this)?.begin;
    if begin.responds_to("succ")? { later.run(this, args) } else { Err(cannot_iterate(begin)) }
}

/// What is neither numbers nor text steps by adding.
fn step(this: Value, args: &[Value], later: Builtin) -> Result {
    let (range, is_number) = (ends(this)?, |value: Value| value.is_a(classes::numeric()));
    let is_text = range.begin.as_string().is_some() || range.begin.as_symbol().is_some();
    let is_numeric = is_number(range.begin) || (range.begin.is_nil() && is_number(range.end));
    let step = match args.first() {
        Some(&step) => step,
        None if is_numeric || is_text => 1.into(),
        None => return Err(argument_error("step is required for non-numeric ranges")),
    };
    if is_numeric && step.is_equal(0.into())? {
        return Err(argument_error("step can't be 0"));
    }
    if range.begin.is_nil() && (block().is_some() || !is_numeric || !is_number(step)) {
        let kind = if block().is_some() { "iteration" } else { "for non-numeric" };
        let ending = if block().is_some() { "for beginless" } else { "beginless" };
        return Err(argument_error(format!("#step {kind} {ending} ranges is meaningless")));
    }
    let is_forward = || Ok(step.compare(0.into())?.is_gt());
    let Some(block) = block() else {
        return if is_numeric && is_number(step) { later.run(this, args) } else { enumerator(this, args) };
    };
    if (is_numeric && is_number(step) || is_text && step.is_integer()) && is_forward()? {
        return later.run(this, args);
    } else if is_numeric && is_number(step) {
        return run_with(later, this, args, None)?.send_with("each", (), block).and(Ok(this));
    }
    step_by_adding(range, step, block).and(Ok(this))
}

fn step_by_adding(range: Range, step: Value, block: Proc) -> Result<()> {
    let mut current = range.begin;
    if range.end.is_nil() {
        loop {
            block.call(current)?;
            current = current.plus(step)?;
        }
    }
    let Some(direction) = current.try_compare(range.end)? else { return Ok(()) };
    if direction.is_ne() && current.try_compare(current.plus(step)?)? != Some(direction) {
        return Ok(());
    }
    loop {
        match current.try_compare(range.end)? {
            Some(Ordering::Equal) if !range.exclusive => return block.call(current).map(drop),
            Some(order) if order == direction && order.is_ne() => block.call(current)?,
            _ => return Ok(()),
        };
        current = current.plus(step)?;
    }
}
