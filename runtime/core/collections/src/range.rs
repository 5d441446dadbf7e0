//! Range.

mod bisecting;
mod bounds;
mod iterating;

use crate::elements::{hash_of_collection, push_inspected};
use tu2rs_object::{
    Error, FALSE, NIL, RString, Range, Result, Symbol, Value, classes, guard_recursion, mix_hashes, ok,
};

pub fn define() {
    let class = classes::range();
    class
        .defn("initialize", 2..=3, initialize)
        .def1("initialize_copy", |this, original| store(this, range(original)))
        .def0("begin", |this| Ok(range(this).begin))
        .def0("end", |this| Ok(range(this).end))
        .def0("exclude_end?", |this| ok(range(this).exclusive))
        .def1("==", |this, other| same("==", this, other, Value::is_equal))
        .def1("eql?", |this, other| same("eql?", this, other, Value::is_eql))
        .def0("hash", hash)
        .def0("to_s", to_s)
        .def0("inspect", inspect)
        .def0("bsearch", bisecting::bsearch);
    bounds::define(class);
    iterating::define(class);
}

/// One that was only allocated has no ends.
#[inline]
fn range(this: Value) -> Range {
    this.as_range().unwrap_or(Range { begin: NIL, end: NIL, exclusive: false })
}

fn is_numeric(value: Value) -> bool {
    value.as_small().is_some() || value.is_a(classes::numeric())
}

fn initialize(this: Value, args: &[Value]) -> Result {
    this.check_frozen()?;
    if this.as_range().is_some() {
        return Err(Error::name("`initialize' called twice".to_owned(), this, Symbol::literal("initialize")));
    }
    store(this, Range::new(args[0], args[1], args.get(2).is_some_and(|exclusive| exclusive.is_truthy()))?)?;
    Ok(if this.class() == classes::range() { this.freeze() } else { this })
}

fn store(this: Value, range: Range) -> Result {
    this.check_frozen()?;
    this.set_data(range);
    Ok(this)
}

fn same(operation: &'static str, this: Value, other: Value, matches: fn(Value, Value) -> Result<bool>) -> Result {
    let (left, Some(right)) = (range(this), other.as_range()) else { return Ok(FALSE) };
    guard_recursion(operation, this, other, &mut |again| {
        ok(again
            || (matches(left.begin, right.begin)?
                && matches(left.end, right.end)?
                && left.exclusive == right.exclusive))
    })
}

fn hash(this: Value) -> Result {
    let range = range(this);
    hash_of_collection(this, &|| {
        Ok([range.begin.hash_code()?, range.end.hash_code()?]
            .into_iter()
            .fold(-1 - i64::from(range.exclusive), mix_hashes))
    })
}

fn dots(range: Range) -> &'static str {
    if range.exclusive { "..." } else { ".." }
}

fn to_s(this: Value) -> Result {
    let range = range(this);
    let text = range.begin.to_s()?.copy();
    text.push(dots(range));
    text.append(range.end.to_s()?)?;
    ok(text)
}

fn inspect(this: Value) -> Result {
    let range = range(this);
    guard_recursion("inspect", this, this, &mut |again| {
        if again {
            return ok(format!("(... {} ...)", dots(range)));
        }
        let text = RString::ascii("");
        if !range.begin.is_nil() || range.end.is_nil() {
            push_inspected(text, range.begin)?;
        }
        text.push(dots(range));
        if !range.end.is_nil() || range.begin.is_nil() {
            push_inspected(text, range.end)?;
        }
        ok(text)
    })
}
