//! `Integer()`, `Float()`, `Rational()` and `Complex()`, and nil as a number.

mod strings;

use crate::coercion::{is_numeric, rescued};
use crate::complex::{Complex, is_exact_zero, is_real};
use crate::integer::Int;
use crate::rational::Rational;
use crate::real::Real;
use tu2rs_object::{
    Arity, Error, FALSE, NIL, Result, TRUE, Value, argument_error, classes, named_keywords, ok, split_keywords,
    type_error,
};

pub fn define() {
    classes::kernel()
        .defn("Integer", .., |_, args| optionally_raising(args, 2, integer))
        .defn("Float", .., |_, args| optionally_raising(args, 1, |args| float(args[0])))
        .defn("Rational", .., |_, args| optionally_raising(args, 2, rational))
        .defn("Complex", .., |_, args| optionally_raising(args, 2, complex))
        .module_function("Integer Float Rational Complex");
    classes::nil_class()
        .def0("to_i", |_| ok(0))
        .def0("to_f", |_| ok(0.0))
        .def0("to_r", |_| ok(Rational::from(Int::from(0))))
        .defn("rationalize", 0..=1, |_, _| ok(Rational::from(Int::from(0))))
        .def0("to_c", |_| ok(Complex::new(0, 0)));
    strings::define();
}

fn optionally_raising(args: &[Value], most: u8, convert: fn(&[Value]) -> Result) -> Result {
    let (args, keywords) = split_keywords(args);
    Arity::from(1..=most).check(args.len())?;
    match named_keywords(keywords, ["exception"])? {
        [None | Some(TRUE)] => convert(args),
        [Some(FALSE)] => ok(rescued(convert(args))?),
        [Some(other)] => Err(argument_error(format!("expected true or false as exception: {}", other.inspect()?))),
    }
}

fn refuse_nil(args: &[Value], target: &str) -> Result<(), Error> {
    if args.contains(&NIL) { Err(type_error(format!("can't convert nil into {target}"))) } else { Ok(()) }
}

fn try_to_int(value: Value) -> Result<Option<Value>> {
    Ok(value.try_send("to_int", ())?.filter(|result| result.is_integer()))
}

fn integer(args: &[Value]) -> Result {
    let value = args[0];
    let radix = args.get(1).map_or(Ok(None), |&radix| try_to_int(radix))?.map_or(Ok(0), crate::rounding::to_i32)?;
    if radix != 0 || value.as_string().is_some() {
        let text = value.try_to_str()?.ok_or_else(|| argument_error("base specified for non string value"))?;
        return strings::strict_integer(text, radix);
    }
    refuse_nil(&[value], "Integer")?;
    match Real::of(value) {
        Some(Real::Integer(_)) => Ok(value),
        Some(Real::Float(number)) => ok(Int::truncating(number)?),
        _ => rescued(try_to_int(value))?
            .flatten()
            .map_or_else(|| value.convert("Integer", "to_i", Value::is_integer), Ok),
    }
}

fn float(value: Value) -> Result {
    if let Some(number) = Real::of(value) {
        return if value.is_float() { Ok(value) } else { ok(number.to_f64()) };
    }
    refuse_nil(&[value], "Float")?;
    match value.try_to_str()? {
        Some(text) => ok(strings::strict_float(text)?),
        None => value.convert("Float", "to_f", Value::is_float),
    }
}

/// What `Float()` gives.
pub fn to_float(value: Value) -> Result<f64> {
    float(value)?.to_f64()
}

fn without_imaginary_zero(value: Value) -> Value {
    Complex::of(value).filter(|number| number.is_exactly_real()).map_or(value, |number| number.real)
}

/// An argument of `Rational()` as an exact number, where it can be one.
fn rational_operand(value: Value) -> Result {
    let value = without_imaginary_zero(value);
    if let Some(number) = value.as_float() {
        return ok(Rational::from_float(number)?);
    }
    if is_numeric(value) {
        return Ok(value);
    }
    if let Some(number) = rescued(try_to_int(value))?.flatten() {
        return Ok(number);
    }
    value.try_to_str()?.map_or(Ok(value), strings::strict_rational)
}

fn rational(args: &[Value]) -> Result {
    if let Some((numerator, denominator)) = Int::of(args[0]).zip(args.get(1).copied().and_then(Int::of)) {
        return ok(Rational::new(numerator, denominator)?);
    }
    refuse_nil(args, "Rational")?;
    let numerator = rational_operand(args[0])?;
    let Some(&denominator) = args.get(1) else { return ok(Rational::convert(numerator)?) };
    let as_number = |value: Value| match is_numeric(value) {
        true => Ok(value),
        false if value.responds_to("to_r")? => ok(Rational::convert(value)?),
        false => Err(type_error("not an integer")),
    };
    let (numerator, denominator) = (as_number(numerator)?, as_number(rational_operand(denominator)?)?);
    rescued(Rational::convert(numerator))?.map_or(numerator, Value::from).divided_by(denominator)
}

fn complex(args: &[Value]) -> Result {
    refuse_nil(args, "Complex")?;
    let operand =
        |value: Value| value.as_string().map_or(Ok(value), strings::strict_complex).map(without_imaginary_zero);
    let real = operand(args[0])?;
    let Some(&imaginary) = args.get(1) else {
        return match is_numeric(real) {
            true if is_real(real)? => ok(Complex::new(real, 0)),
            true => Ok(real),
            false => real.convert("Complex", "to_c", |result| Complex::of(result).is_some()),
        };
    };
    let imaginary = operand(imaginary)?;
    if Complex::of(real).is_some() && is_exact_zero(imaginary) {
        return Ok(real);
    }
    if !is_numeric(real) || !is_numeric(imaginary) {
        return Err(type_error("not a real"));
    }
    if is_real(real)? && is_real(imaginary)? {
        ok(Complex::new(real, imaginary))
    } else {
        real.plus(imaginary.times(Complex::new(0, 1))?)
    }
}
