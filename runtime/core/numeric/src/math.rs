//! Math.

use crate::algorithms::float_math;
use crate::integer::Int;
use crate::rounding::to_i32;
use crate::sys;
use std::f64::consts::{E, LN_2, LOG10_2, PI};
use std::ops::RangeInclusive;
use tu2rs_object::{Error, Result, Value, classes, ok};

const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=f64::INFINITY;

pub fn define() {
    let math = classes::object().define_module("Math").define_constant("PI", PI).define_constant("E", E);
    math.define_class("DomainError", classes::argument_error());
    math.def1("sin", |_, x| ok(x.to_f64()?.sin()))
        .def1("cos", |_, x| ok(x.to_f64()?.cos()))
        .def1("tan", |_, x| ok(x.to_f64()?.tan()))
        .def1("asin", |_, x| ok(within(x, -1.0..=1.0, "asin")?.asin()))
        .def1("acos", |_, x| ok(within(x, -1.0..=1.0, "acos")?.acos()))
        .def1("atan", |_, x| ok(x.to_f64()?.atan()))
        .def2("atan2", |_, y, x| ok(y.to_f64()?.atan2(x.to_f64()?)))
        .def1("sinh", |_, x| ok(x.to_f64()?.sinh()))
        .def1("cosh", |_, x| ok(x.to_f64()?.cosh()))
        .def1("tanh", |_, x| ok(x.to_f64()?.tanh()))
        .def1("asinh", |_, x| ok(float_math::asinh(x.to_f64()?)))
        .def1("acosh", |_, x| ok(float_math::acosh(within(x, 1.0..=f64::INFINITY, "acosh")?)))
        .def1("atanh", |_, x| ok(float_math::atanh(within(x, -1.0..=1.0, "atanh")?)))
        .def1("exp", |_, x| ok(x.to_f64()?.exp()))
        .defn("log", 1..=2, log)
        .def1("log2", |_, x| ok(logarithm(x, "log2", f64::log2, 1.0)?))
        .def1("log10", |_, x| ok(logarithm(x, "log10", f64::log10, LOG10_2)?))
        .def1("sqrt", |_, x| ok(within(x, NOT_NEGATIVE, "sqrt")?.abs().sqrt()))
        .def1("cbrt", |_, x| ok(cube_root(x.to_f64()?)))
        .def2("hypot", |_, x, y| ok(x.to_f64()?.hypot(y.to_f64()?)))
        .def1("frexp", |_, x| {
            x.to_f64().map(libm::frexp).map(|(fraction, exponent)| vec![fraction.into(), exponent.into()].into())
        })
        .def2("ldexp", |_, x, exponent| ok(libm::ldexp(x.to_f64()?, to_i32(exponent)?)))
        .def1("erf", |_, x| ok(sys::erf(x.to_f64()?)))
        .def1("erfc", |_, x| ok(sys::erfc(x.to_f64()?)))
        .def1("gamma", gamma)
        .def1("lgamma", log_gamma)
        .module_function("sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp log log2 log10")
        .module_function("sqrt cbrt hypot frexp ldexp erf erfc gamma lgamma");
}

pub fn domain_error(function: &str) -> Error {
    Error::of("Math::DomainError", format!("Numerical argument is out of domain - {function}"))
}

fn within(argument: Value, domain: RangeInclusive<f64>, function: &str) -> Result<f64> {
    let number = argument.to_f64()?;
    if number.is_nan() || domain.contains(&number) { Ok(number) } else { Err(domain_error(function)) }
}

/// An Integer beyond the Floats is first divided by a power of two.
fn logarithm(argument: Value, name: &str, function: fn(f64) -> f64, of_two: f64) -> Result<f64> {
    match Int::of(argument).filter(|number| number.is_positive() && number.bit_length() >= 1023) {
        Some(huge) => {
            let dropped = huge.bit_length() as i64 - 53;
            Ok(function(huge.shift(-dropped).to_f64()) + dropped as f64 * of_two)
        }
        None => within(argument, NOT_NEGATIVE, name).map(function),
    }
}

fn log(_: Value, args: &[Value]) -> Result {
    let natural = |argument| logarithm(argument, "log", f64::ln, LN_2);
    ok(natural(args[0])? / args.get(1).copied().map_or(Ok(1.0), natural)?)
}

/// Ruby refines the C library's root by one step of Newton's method.
fn cube_root(number: f64) -> f64 {
    let root = number.cbrt();
    if root.is_finite() && root != 0.0 { (2.0 * root + number / root / root) / 3.0 } else { root }
}

fn gamma(_: Value, argument: Value) -> Result {
    match argument.to_f64()? {
        number if number != number.floor() => ok(sys::tgamma(number)),
        number if number < 0.0 => Err(domain_error("gamma")),
        number @ 1.0..=23.0 => ok((1..number as u8).map(f64::from).product::<f64>()),
        number => ok(sys::tgamma(number)),
    }
}

fn log_gamma(_: Value, argument: Value) -> Result {
    let (size, sign) = sys::lgamma_r(within(argument, f64::MIN..=f64::INFINITY, "lgamma")?);
    ok(vec![size.into(), sign.into()])
}
