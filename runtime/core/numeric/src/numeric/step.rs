//! `Numeric#step`, and the enumerators of numbers' loops.

use crate::algorithms::float_math::step_count;
use crate::coercion::{self, is_numeric};
use crate::integer::Int;
use tu2rs_object::{
    ArgList, Arity, Error, NIL, Proc, Result, Value, argument_error, block, constant_path, forward, named_keywords, ok,
    split_keywords, sym, type_error,
};

pub fn sized_enumerator(this: Value, name: &'static str, args: &[Value], size: Box<dyn Fn() -> Result>) -> Result {
    let arguments = ArgList::new(sym(name)).then(forward(args));
    this.send_with("enum_for", arguments, Proc::native(-1, false, move |_, _| size()))
}

pub fn step(this: Value, args: &[Value]) -> Result {
    let (positional, keywords) = split_keywords(args);
    Arity::from(0..=2).check(positional.len())?;
    let [to, by] = named_keywords(keywords, ["to", "by"])?;
    let once = |name, index, keyword: Option<Value>| match (positional.get(index), keyword) {
        (Some(_), Some(_)) => Err(argument_error(format!("{name} is given twice"))),
        (given, _) => Ok(given.copied().or(keyword).unwrap_or(NIL)),
    };
    let (limit, step) = (once("to", 0, to)?, once("step", 1, by)?.non_nil().unwrap_or(1.into()));
    if step.is_equal(0.into())? {
        return Err(argument_error("step can't be 0"));
    }
    match block() {
        Some(_) if positional.get(1) == Some(&NIL) => Err(type_error("step must be numeric")),
        Some(block) => run(this, limit, step, block).and(Ok(this)),
        None if is_numeric(step) && (limit.is_nil() || is_numeric(limit)) => {
            constant_path("Enumerator::ArithmeticSequence")?
                .send("__from_step", (this, sym("step"), args.to_vec(), this, limit, step))
        }
        None => sized_enumerator(this, "step", args, Box::new(move || count_steps(this, limit, step))),
    }
}

fn is_ascending(step: Value) -> Result<bool> {
    Ok(step.try_send(">", 0)?.ok_or_else(|| coercion::cannot_coerce(step, 0.into()))?.is_truthy())
}

/// All three as Floats, if any is one.
fn as_floats(start: Value, limit: Value, step: Value) -> Result<Option<(f64, f64, f64)>> {
    if !(start.is_float() || limit.is_float() || step.is_float()) {
        return Ok(None);
    }
    let float = |value: Value| match value.as_string() {
        Some(_) => Err(type_error("no implicit conversion to float from string")),
        None => value.to_f64(),
    };
    let unit = float(step)?;
    Ok(Some((float(start)?, if limit.is_nil() { f64::INFINITY.copysign(unit) } else { float(limit)? }, unit)))
}

fn run(start: Value, limit: Value, step: Value, block: Proc) -> Result<()> {
    if let (Some(mut current), Some(end), Some(unit)) = (start.as_small(), limit.as_small(), step.as_small()) {
        while if unit > 0 { current <= end } else { current >= end } {
            block.call(current)?;
            current += unit;
        }
        return Ok(());
    }
    let ascending = is_ascending(step)?;
    let endless = limit.is_nil() || limit.as_float() == Some(if ascending { f64::INFINITY } else { f64::NEG_INFINITY });
    let stays_whole = endless && start.as_small().is_some() && step.as_small().is_some();
    if !stays_whole && let Some((start, end, unit)) = as_floats(start, limit, step)? {
        let count = step_count(start, end, unit);
        for index in (0u64..).map(|index| index as f64).take_while(|&index| index < count) {
            let current = if unit.is_infinite() { start } else { index * unit + start };
            block.call(if ascending { current.min(end) } else { current.max(end) })?;
        }
        return Ok(());
    }
    let mut current = start;
    while endless || current.send(if ascending { ">" } else { "<" }, limit)?.is_falsy() {
        block.call(current)?;
        current = current.plus(step)?;
    }
    Ok(())
}

pub fn count_steps(start: Value, limit: Value, step: Value) -> Result {
    let ascending = is_ascending(step)?;
    if limit.is_nil() {
        return ok(f64::INFINITY);
    }
    if let Some((start, end, unit)) = as_floats(start, limit, step)? {
        let count = step_count(start, end, unit);
        return if count.is_infinite() { ok(count) } else { ok(Int::truncating(count)?) };
    }
    match start.send(if ascending { ">" } else { "<" }, limit)? {
        NIL => Err(Error::incomparable(start, limit)),
        past if past.is_truthy() => ok(0),
        _ => limit.minus(start)?.send("div", step)?.plus(1),
    }
}
