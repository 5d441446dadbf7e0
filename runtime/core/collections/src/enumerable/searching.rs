//! Enumerable's methods that look for elements.

use super::{each, stop, yield_element};
use crate::elements::Test;
use crate::enumerator;
use tu2rs_object::{Class, NIL, Result, Value, block, ok};

pub fn define(module: Class) {
    module
        .defn("all?", 0..=1, |this, args| ok(tally(this, Test::by_pattern(args)?, false, 1)? == 0))
        .defn("any?", 0..=1, |this, args| ok(tally(this, Test::by_pattern(args)?, true, 1)? == 1))
        .defn("none?", 0..=1, |this, args| ok(tally(this, Test::by_pattern(args)?, true, 1)? == 0))
        .defn("one?", 0..=1, |this, args| ok(tally(this, Test::by_pattern(args)?, true, 2)? == 1))
        .def1("include? member?", |this, wanted| ok(tally(this, Test::EqualTo(wanted), true, 1)? == 1))
        .defn("count", 0..=1, count)
        .defn("find detect", 0..=1, find)
        .defn("find_index", 0..=1, find_index);
}

/// Counts the elements for which the test gives `wanted`, stopping once there are `enough`.
fn tally(this: Value, test: Test, wanted: bool, enough: usize) -> Result<usize> {
    let mut count = 0;
    each(this, &mut |values| {
        count += usize::from(test.accepts(values)? == wanted);
        if count == enough { stop() } else { Ok(()) }
    })?;
    Ok(count)
}

fn count(this: Value, args: &[Value]) -> Result {
    let (test, mut count) = (Test::by_equality(args)?, 0_usize);
    each(this, &mut |values| {
        count += usize::from(matches!(test, Test::Truthy) || test.accepts(values)?);
        Ok(())
    })?;
    ok(count)
}

fn find(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator::plain(this, args) };
    let mut found = None;
    each(this, &mut |values| {
        if yield_element(block, values)?.is_falsy() {
            return Ok(());
        }
        found = Some(Value::packed(values));
        stop()
    })?;
    match (found, args.first().and_then(|fallback| fallback.non_nil())) {
        (None, Some(fallback)) => fallback.send("call", ()),
        _ => ok(found),
    }
}

fn find_index(this: Value, args: &[Value]) -> Result {
    let test = Test::by_equality(args)?;
    if matches!(test, Test::Truthy) {
        return enumerator::plain(this, args);
    }
    let (mut index, mut found) = (0_usize, NIL);
    each(this, &mut |values| {
        if test.accepts(values)? {
            found = index.into();
            return stop();
        }
        index += 1;
        Ok(())
    })?;
    Ok(found)
}
