//! Range.

use super::numbers::plain_enumerator;
use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(before(V3_0), || {
        classes::range().wrap("initialize", 2..=3, initialize).adapt("initialize_copy", |this, args, _| {
            let original = ends(args[0])?;
            this.send("initialize", (original.begin, original.end, original.exclusive))
        })
    }),
    // `===` iterates over Strings, and before that over whatever is not a number.
    during(before(V2_7), || {
        classes::range().adapt("===", |this, args, later| match ends(this)?.begin.as_string() {
            Some(_) => this.send("include?", args),
            None => later.run(this, args),
        })
    }),
    during(before(V2_6), || {
        classes::range()
            .diverge("===", 1, |this, args, _| this.send("include?", args))
            .adapt(
                "cover?",
                |this, args, later| if args[0].as_range().is_some() { Ok(FALSE) } else { later.run(this, args) },
            )
            .adapt("step", plain_enumerator)
    }),
];

fn ends(this: Value) -> Result<Range> {
    Ok(*this.expect_data::<Range>()?)
}

/// Leaves it unfrozen.
fn initialize(this: Value, args: &[Value], later: Builtin) -> Result {
    if this.as_range().is_some() {
        return later.run(this, args);
    }
    this.check_frozen()?;
    this.set_data(Range::new(args[0], args[1], argument(args, 2).is_truthy())?);
    Ok(NIL)
}
