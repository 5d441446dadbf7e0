//! The `hash` methods whose results never varied, and so fix the order of a Hash with such keys.

use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::kernel().wrap("hash", 0, |this, args, later| this.fixed_hash().map_or_else(|| later.run(this, args), ok));
    classes::big_integer().def0("hash", |this| {
        ok(this.as_big().map_or(0, |number| number.iter_u32_digits().fold(0, |code, digit| code ^ digit)))
    });
    classes::float().def0("hash", of_float);
    classes::array().def0("hash", of_array);
    classes::range().def0("hash", of_range);
    classes::hash().def0("hash", of_hash);
    classes::time().def0("hash", |this| ok(this.send("to_i", ())?.to_i64()? ^ this.send("usec", ())?.to_i64()?));
}

/// A Fixnum as the interpreter holds it.
fn tagged(number: i64) -> i64 {
    number << 1 | 1
}

/// What fits a Fixnum.
fn fixnum(bits: i64) -> i64 {
    bits << 1 >> 1
}

fn code_of(value: Value) -> Result<i64> {
    let code = value.send("hash", ())?.to_integer()?;
    let lowest_digits = || code.as_big().and_then(|number| number.iter_u64_digits().next());
    Ok(code.as_small().unwrap_or_else(|| fixnum(lowest_digits().unwrap_or(0) as i64)))
}

fn of_float(this: Value) -> Result {
    let bytes = (this.to_f64()? + 0.0).to_le_bytes();
    ok(bytes.into_iter().fold(0_i32, |code, byte| code.wrapping_mul(971) ^ i32::from(byte)).wrapping_abs())
}

fn of_array(this: Value) -> Result {
    let array = this.to_ary()?;
    guard_recursion("hash", this, this, &mut |again| {
        let mix = |code: i64, element| Ok(code.rotate_left(1) ^ code_of(element)?);
        if again { ok(0) } else { ok(fixnum(array.iter().try_fold(array.len() as i64, mix)?)) }
    })
}

fn of_range(this: Value) -> Result {
    let range = *this.expect_data::<Range>()?;
    let exclusive = i64::from(range.exclusive);
    ok(fixnum(exclusive ^ tagged(code_of(range.begin)?) << 1 ^ tagged(code_of(range.end)?) << 9 ^ exclusive << 24))
}

fn of_hash(this: Value) -> Result {
    let hash = this.to_hash()?;
    guard_recursion("hash", this, this, &mut |again| {
        let mix = |code: i64, (key, value)| Ok(code ^ tagged(code_of(key)?) ^ tagged(code_of(value)?));
        if again { ok(0) } else { ok(hash.pairs().try_fold(hash.len() as i64, mix)? as i32) }
    })
}
