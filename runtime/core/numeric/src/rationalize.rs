//! `rationalize`: the simplest fraction in an interval.

use crate::float;
use crate::integer::Int;
use crate::rational::Rational;
use tu2rs_object::{Result, Value, ok};

/// For a Float without a tolerance, the interval is all that converts to that Float.
pub fn rationalize(this: Value, args: &[Value]) -> Result {
    let exact = Rational::convert(this)?;
    let (center, tolerance) = match args.first() {
        Some(tolerance) => (this.send("abs", ())?, tolerance.send("abs", ())?),
        None if this.is_float() && float::number(this) != 0.0 && float::number(this).abs() < (1u64 << 52) as f64 => {
            let exponent = libm::frexp(float::number(this)).1;
            (exact.abs().into(), Rational::new(1.into(), Int::from(1).shift((54 - exponent).into()))?.into())
        }
        None => return ok(exact),
    };
    let simplest = between(center.minus(tolerance)?, center.plus(tolerance)?)?;
    ok(simplest.map_or(exact, |size| if exact.numerator.is_negative() { -size } else { size }))
}

/// Follows the continued fractions of both ends for as long as they agree. With a Float tolerance
/// Ruby does this in Floats, which decides whether an end of the interval is inside it.
fn between(mut low: Value, mut high: Value) -> Result<Option<Rational>> {
    if low.is_equal(high)? {
        return Ok(None);
    }
    let (mut older, mut newer) = ((Int::from(0), Int::from(1)), (Int::from(1), Int::from(0)));
    loop {
        let ceiling = low.send("ceil", ())?;
        let done = ceiling.less_than(high)?.is_truthy();
        let term = Int::convert(ceiling)? - i64::from(!done).into();
        let next = (term * newer.0 + older.0, term * newer.1 + older.1);
        if done {
            return Rational::new(next.0, next.1).map(Some);
        }
        let inverse = |end: Value| Value::integer(1).send("quo", end.minus(term)?);
        (low, high) = (inverse(high)?, inverse(low)?);
        (older, newer) = (newer, next);
    }
}
