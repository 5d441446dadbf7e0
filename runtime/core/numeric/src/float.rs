//! Float.

use crate::algorithms::float_text::float_to_string;
use crate::integer::Int;
use crate::rational::Rational;
use crate::rationalize::rationalize;
use crate::{conversions, real};
use std::f64::consts::PI;
use tu2rs_object::{RString, Result, Value, classes, ok};

pub fn define() {
    real::define_relations(real::define_arithmetic(classes::float()))
        .def0("-@", |this| ok(-number(this)))
        .def0("abs magnitude", |this| ok(number(this).abs()))
        .def1("quo fdiv", |this, other| this.divided_by(other))
        .def1("eql?", |this, other| ok(other.as_float() == Some(number(this))))
        .def0("hash", |this| ok(this.builtin_hash()))
        .def1("coerce", |this, other| ok(vec![conversions::to_float(other)?.into(), this]))
        .def0("zero?", |this| ok(number(this) == 0.0))
        .def0("positive?", |this| ok(number(this) > 0.0))
        .def0("negative?", |this| ok(number(this) < 0.0))
        .def0("nan?", |this| ok(number(this).is_nan()))
        .def0("finite?", |this| ok(number(this).is_finite()))
        .def0("infinite?", |this| ok(number(this).is_infinite().then(|| number(this).signum() as i64)))
        .def0("next_float", |this| ok(number(this).next_up()))
        .def0("prev_float", |this| ok(number(this).next_down()))
        .def0("arg angle phase", angle)
        .def0("to_s inspect", |this| ok(RString::ascii(float_to_string(number(this)))))
        .def0("to_f", Ok)
        .def0("to_i to_int", |this| ok(Int::truncating(number(this))?))
        .def0("to_r", |this| ok(Rational::from_float(number(this))?))
        .def0("numerator", |this| {
            if number(this).is_finite() { ok(Rational::from_float(number(this))?.numerator) } else { Ok(this) }
        })
        .def0("denominator", |this| {
            if number(this).is_finite() { ok(Rational::from_float(number(this))?.denominator) } else { ok(1) }
        })
        .defn("rationalize", 0..=1, rationalize)
        .define_constant("RADIX", f64::RADIX)
        .define_constant("MANT_DIG", f64::MANTISSA_DIGITS)
        .define_constant("DIG", f64::DIGITS)
        .define_constant("MIN_EXP", f64::MIN_EXP)
        .define_constant("MAX_EXP", f64::MAX_EXP)
        .define_constant("MIN_10_EXP", f64::MIN_10_EXP)
        .define_constant("MAX_10_EXP", f64::MAX_10_EXP)
        .define_constant("MIN", f64::MIN_POSITIVE)
        .define_constant("MAX", f64::MAX)
        .define_constant("EPSILON", f64::EPSILON)
        .define_constant("INFINITY", f64::INFINITY)
        .define_constant("NAN", f64::NAN);
}

/// The receiver of one of Float's methods.
#[inline]
pub fn number(this: Value) -> f64 {
    this.as_float().unwrap_or_default()
}

fn angle(this: Value) -> Result {
    match number(this) {
        number if number.is_nan() => Ok(this),
        number if number.is_sign_negative() => ok(PI),
        _ => ok(0),
    }
}
