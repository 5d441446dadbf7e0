//! Range.

use super::numbers::plain_enumerator;
use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(before(V3_0), || classes::range().wrap("initialize", 2..=3, initialize)),
    // A Time has `succ`, and still cannot be walked. At first `include?` tried to.
    during(before(V3_0), || classes::range().adapt("each step", refuse_times)),
    during(before(V2_1), || classes::range().adapt("include? member?", refuse_times)),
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

fn refuse_times(this: Value, args: &[Value], later: Builtin) -> Result {
    let is_walking = block().is_some() || running_method().is_some_and(|method| method.name.name().ends_with('?'));
    match this.as_range().map(|range| range.begin) {
        Some(first) if is_walking && !first.is_immediate() && first.is_a(classes::time()) => {
            Err(type_error(format!("can't iterate from {}", first.class())))
        }
        _ => later.run(this, args),
    }
}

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
