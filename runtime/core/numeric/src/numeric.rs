//! Numeric: what any number can do in terms of a few of its own methods.

pub mod step;

use crate::coercion::{self, against_zero};
use crate::complex::Complex;
use crate::conversions::to_float;
use crate::rational::Rational;
use crate::real;
use std::f64::consts::PI;
use tu2rs_object::{
    Error, FALSE, NIL, Result, TRUE, Value, argument_error, classes, named_keywords, ok, split_keywords, type_error,
};

pub fn define() {
    classes::numeric()
        .def0("+@ dup real conj conjugate", Ok)
        .defn("clone", .., clone)
        .def0("-@", |this| coercion::binary(0.into(), "-", this))
        .def1("coerce", coerce)
        .def1("<=>", |this, other| ok(this.is_equal(other)?.then_some(0)))
        .def1("eql?", |this, other| ok(this.class() == other.class() && this.is_equal(other)?))
        .def1("div", div)
        .def1("fdiv", |this, other| Value::float(to_float(this)?).divided_by(other))
        .def1("quo", quo)
        .def1("% modulo", modulo)
        .def1("divmod", |this, other| ok(vec![div(this, other)?, modulo(this, other)?]))
        .def1("remainder", remainder)
        .def0("abs magnitude", abs)
        .def0("abs2", |this| this.times(this))
        .def0("zero?", |this| ok(this.is_equal(0.into())?))
        .def0("nonzero?", |this| ok(this.send("zero?", ())?.is_falsy().then_some(this)))
        .def0("positive?", |this| ok(has_sign(this, ">")?))
        .def0("negative?", |this| ok(has_sign(this, "<")?))
        .def0("integer?", |_| Ok(FALSE))
        .def0("real? finite?", |_| Ok(TRUE))
        .def0("infinite?", |_| Ok(NIL))
        .def0("to_int", |this| this.send("to_i", ()))
        .def0("numerator", |this| this.send("to_r", ())?.send("numerator", ()))
        .def0("denominator", |this| this.send("to_r", ())?.send("denominator", ()))
        .def0("to_c", |this| ok(Complex::new(this, 0)))
        .def0("i", |this| ok(Complex::new(0, this)))
        .def0("imag imaginary", |_| ok(0))
        .def0("arg angle phase", |this| if has_sign(this, "<")? { ok(PI) } else { ok(0) })
        .def0("rect rectangular", |this| ok(vec![this, 0.into()]))
        .def0("polar", |this| ok(vec![this.send("abs", ())?, this.send("arg", ())?]))
        .defn("step", .., step::step)
        .def1("singleton_method_added", refuse_singleton_method);
}

fn has_sign(number: Value, operator: &'static str) -> Result<bool> {
    match number.as_small() {
        Some(small) => Ok(if operator == "<" { small < 0 } else { small > 0 }),
        None => against_zero(number, operator),
    }
}

fn clone(this: Value, args: &[Value]) -> Result {
    let (args, keywords) = split_keywords(args);
    tu2rs_object::Arity::from(0).check(args.len())?;
    match named_keywords(keywords, ["freeze"])? {
        [None | Some(NIL | TRUE)] => Ok(this),
        [Some(FALSE)] => Err(argument_error(format!("can't unfreeze {}", this.class()))),
        [Some(other)] => Err(argument_error(format!("unexpected value for freeze: {}", other.class()))),
    }
}

fn coerce(this: Value, other: Value) -> Result {
    if this.dispatch_class() == other.dispatch_class() {
        return ok(vec![other, this]);
    }
    let this = to_float(this)?;
    ok(vec![to_float(other)?.into(), this.into()])
}

fn abs(this: Value) -> Result {
    if has_sign(this, "<")? { this.send("-@", ()) } else { Ok(this) }
}

fn div(this: Value, other: Value) -> Result {
    if Value::integer(0).is_equal(other)? {
        return Err(Error::zero_division());
    }
    this.divided_by(other)?.send("floor", ())
}

pub fn quo(this: Value, other: Value) -> Result {
    if this.is_float() {
        this.divided_by(other)
    } else if other.is_float() {
        this.send("fdiv", other)
    } else {
        real::divide(Rational::convert(this)?.into(), other)
    }
}

fn modulo(this: Value, other: Value) -> Result {
    this.minus(other.times(this.send("div", other)?)?)
}

pub fn remainder(this: Value, other: Value) -> Result {
    let rest = this.modulo(other)?;
    let signs_differ =
        || Ok((has_sign(this, "<")? && has_sign(other, ">")?) || (has_sign(this, ">")? && has_sign(other, "<")?));
    if rest.is_equal(0.into())? || !signs_differ()? {
        return Ok(rest);
    }
    if other.as_float().is_some_and(f64::is_infinite) { Ok(this) } else { rest.minus(other) }
}

fn refuse_singleton_method(this: Value, name: Value) -> Result {
    let name = name.to_name()?;
    this.singleton_class()?.remove_method(name)?;
    Err(type_error(format!("can't define singleton method \"{name}\" for {}", this.class())))
}
