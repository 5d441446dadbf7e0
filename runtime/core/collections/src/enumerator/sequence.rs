//! Enumerator::ArithmeticSequence, and stepping through numbers of any kind.

use super::{Call, Enumerator, Size, nested_class, state};
use crate::algorithm::floats::Steps;
use crate::elements::{push_inspected, to_count};
use crate::enumerable::take;
use tu2rs_object::{
    Class, FALSE, NIL, RString, Result, Value, argument_error, block, classes, mix_hashes, ok, range_error, type_error,
};

/// Numbers from `begin` by `step`. Either end may be nil.
#[derive(Clone, Copy)]
pub struct Sequence {
    pub begin: Value,
    pub end: Value,
    pub step: Value,
    pub exclusive: bool,
}

fn class() -> Class {
    nested_class("ArithmeticSequence", classes::enumerator())
}

pub fn define() {
    class().set_allocator(None).metaclass().undef("new").defn("__from_step", 6, from_step).private("__from_step");
    class()
        .def0("begin", |this| Ok(sequence(this)?.begin))
        .def0("end", |this| Ok(sequence(this)?.end))
        .def0("step", |this| Ok(sequence(this)?.step))
        .def0("exclude_end?", |this| ok(sequence(this)?.exclusive))
        .def0("each", |this| {
            block().map_or(Ok(()), |block| sequence(this)?.walk(&mut |number| block.call(number))).map(|()| this)
        })
        .def0("size", |this| sequence(this)?.size())
        .defn("first", 0..=1, first)
        .defn("last", 0..=1, last)
        .def1("== === eql?", equals)
        .def0("hash", hash)
        .def0("inspect", inspect);
}

impl Sequence {
    pub fn of(value: Value) -> Option<Self> {
        value.data::<Enumerator>()?.sequence.as_deref().copied()
    }

    /// What the running method returns when it has no block.
    pub fn enumerator(self, receiver: Value, args: &[Value]) -> Value {
        self.for_call(Call::running(receiver, args))
    }

    fn for_call(self, call: Call) -> Value {
        Enumerator { sequence: Some(self.into()), ..Enumerator::new(call, Size::Fixed(NIL)) }.value(class())
    }

    fn as_floats(self) -> Result<Option<Steps>> {
        if !(self.begin.is_float() || self.end.is_float() || self.step.is_float()) {
            return Ok(None);
        }
        let step = self.step.to_f64()?;
        let end = self.end.non_nil().map_or(Ok(f64::INFINITY.copysign(step)), Value::to_f64)?;
        Ok(Some(Steps { begin: self.begin.to_f64()?, end, step, exclusive: self.exclusive }))
    }

    pub fn walk(self, visit: &mut dyn FnMut(Value) -> Result) -> Result<()> {
        if self.begin.is_nil() {
            return Err(type_error("can't iterate from NilClass"));
        }
        if let Some(steps) = self.as_floats()? {
            return steps.values().try_for_each(|number| visit(number.into()).map(drop));
        }
        let (direction, mut number) = (self.step.compare(0.into())?, self.begin);
        loop {
            if let Some(end) = self.end.non_nil().filter(|_| direction.is_ne()) {
                let order = number.compare(end)?;
                if order == direction || (order.is_eq() && self.exclusive) {
                    return Ok(());
                }
            }
            visit(number)?;
            number = number.plus(self.step)?;
        }
    }

    pub fn size(self) -> Result {
        if let Some(steps) = self.as_floats()? {
            let count = Value::from(steps.count());
            return if steps.count().is_infinite() { Ok(count) } else { count.to_integer() };
        }
        self.size_by_division()
    }

    /// The size without an allowance for rounding, which is what `last` goes by.
    fn size_by_division(self) -> Result {
        if self.end.is_nil() || self.step.is_equal(0.into())? {
            return ok(f64::INFINITY);
        }
        let steps = self.end.minus(self.begin)?.send("div", self.step)?;
        if steps.compare(0.into())?.is_lt() {
            return ok(0);
        }
        if self.exclusive && self.at(steps)?.is_equal(self.end)? { Ok(steps) } else { steps.plus(1) }
    }

    fn at(self, index: Value) -> Result {
        self.begin.plus(self.step.times(index)?)
    }
}

fn sequence(this: Value) -> Result<Sequence> {
    Sequence::of(this).ok_or_else(|| argument_error("uninitialized enumerator"))
}

/// How `Numeric#step` makes one: receiver, method name, arguments, begin, end and step.
fn from_step(_: Value, args: &[Value]) -> Result {
    let call = Call::new(args[0], args[1].to_name()?, &args[2].to_ary()?.to_vec());
    let keywords = call.args.last().is_some_and(|last| last.as_hash().is_some());
    Ok(Sequence { begin: args[3], end: args[4], step: args[5], exclusive: false }
        .for_call(Call { keywords: keywords.into(), ..call }))
}

fn first(this: Value, args: &[Value]) -> Result {
    match args.first() {
        Some(&count) => ok(take(this, to_count(count, "attempt to take negative size")?)?),
        None if sequence(this)?.begin.is_nil() => Ok(NIL),
        None => Ok(take(this, 1)?.at(0)),
    }
}

fn last(this: Value, args: &[Value]) -> Result {
    let sequence = sequence(this)?;
    if sequence.end.is_nil() {
        return Err(range_error("cannot get the last element of endless arithmetic sequence"));
    }
    let (size, mut numbers) = (sequence.size_by_division()?, Vec::new());
    for back in 1..=args.first().map_or(Ok(1), |&count| to_count(count, "negative array size"))? {
        if size.compare(back.into())?.is_lt() {
            break;
        }
        numbers.push(sequence.at(size.minus(back)?)?);
    }
    numbers.reverse();
    if args.is_empty() { ok(numbers.pop()) } else { ok(numbers) }
}

fn equals(this: Value, other: Value) -> Result {
    let (left, Some(right)) = (sequence(this)?, Sequence::of(other)) else { return Ok(FALSE) };
    ok(left.exclusive == right.exclusive
        && left.begin.is_equal(right.begin)?
        && left.end.is_equal(right.end)?
        && left.step.is_equal(right.step)?)
}

fn hash(this: Value) -> Result {
    let Sequence { begin, end, step, exclusive } = sequence(this)?;
    ok([begin.hash_code()?, end.hash_code()?, step.hash_code()?].into_iter().fold(i64::from(exclusive), mix_hashes))
}

fn inspect(this: Value) -> Result {
    let call = &state(this)?.call;
    let (open, close) = if call.receiver.as_range().is_some() { ("((", ")") } else { ("(", "") };
    let text = RString::new(open);
    push_inspected(text, call.receiver)?;
    text.push(format!("{close}.{}", call.method));
    call.push_arguments(text)?;
    text.push(")");
    ok(text)
}
