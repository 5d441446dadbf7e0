//! Range.

use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::range()
        .wrap("initialize", 2..=3, initialize)
        .narrow("first last", 0)
        .diverge("include? member? ===", 1, covers)
        .wrap("each", 0, each)
        .diverge(
            "step",
            0..=1,
            |this, args, later| if block().is_some() { later.run(this, args) } else { enumerator(this, args) },
        );
}

/// Leaves it unfrozen.
fn initialize(this: Value, args: &[Value], later: Builtin) -> Result {
    if this.as_range().is_some() {
        return later.run(this, args);
    }
    this.set_data(Range::new(args[0], args[1], argument(args, 2).is_truthy())?);
    Ok(NIL)
}

/// Only the ends are looked at, even for Strings.
fn covers(this: Value, args: &[Value], _: Builtin) -> Result {
    let range = *this.expect_data::<Range>()?;
    ok(range.begin.try_compare(args[0])?.is_some_and(|order| order.is_le())
        && args[0].try_compare(range.end)?.is_some_and(|order| order.is_lt() || (order.is_eq() && !range.exclusive)))
}

fn each(this: Value, args: &[Value], later: Builtin) -> Result {
    let range = *this.expect_data::<Range>()?;
    match block().filter(|_| range.begin.as_string().is_some()) {
        Some(block) => {
            range.begin.send_with(Symbol::literal("upto"), (range.end, range.exclusive), block).and(Ok(this))
        }
        None => later.run(this, args),
    }
}
