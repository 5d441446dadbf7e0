//! Integer.

mod bits;
mod int;
mod iteration;
mod text;

pub use int::Int;

use crate::rational::Rational;
use crate::real::{self, Operands, Real, operands};
use crate::{coercion, conversions, numeric, power};
use tu2rs_object::{
    Class, Constant, ConstantValue, Error, Result, Symbol, TRUE, Value, argument_error, classes, ok, type_error,
};

pub fn define() {
    let class = real::define_relations(real::define_arithmetic(classes::integer()));
    class
        .def0("-@", |this| ok(-Int::receiver(this)))
        .def0("abs magnitude", |this| ok(Int::receiver(this).abs()))
        .def0("succ next", |this| ok(Int::receiver(this) + 1.into()))
        .def0("pred", |this| ok(Int::receiver(this) - 1.into()))
        .def0("zero?", |this| ok(Int::receiver(this).is_zero()))
        .def0("odd?", |this| ok(Int::receiver(this).is_odd()))
        .def0("even?", |this| ok(!Int::receiver(this).is_odd()))
        .def0("integer?", |_| Ok(TRUE))
        .def0("to_i to_int ord numerator", Ok)
        .def0("denominator", |_| ok(1))
        .def0("to_f", |this| ok(Int::receiver(this).to_f64()))
        .def0("to_r", |this| ok(Rational::from(Int::receiver(this))))
        .defn("rationalize", 0..=1, |this, _| ok(Rational::from(Int::receiver(this))))
        .def1("div", div)
        .def1("fdiv", fdiv)
        .def1("remainder", remainder)
        .defn("pow", 1..=2, power::pow)
        .def1("gcd", |this, other| ok(Int::receiver(this).gcd(only_integer(other)?)))
        .def1("lcm", |this, other| ok(lcm(Int::receiver(this), only_integer(other)?)))
        .def1("gcdlcm", gcdlcm)
        .defn("digits", 0..=1, digits)
        .def1("coerce", coerce);
    class.metaclass().def1("sqrt", sqrt).def1("try_convert", |_, value| match Int::of(value) {
        Some(number) => ok(number),
        None => ok(value.try_convert("Integer", "to_int", Value::is_integer)?),
    });
    if tu2rs_object::dialect().integers_are_one_class {
        define_deprecated(classes::object(), "Fixnum", class);
        define_deprecated(classes::object(), "Bignum", class);
    }
    bits::define(class);
    iteration::define(class);
    text::define(class);
}

/// A constant whose use warns when deprecation warnings are on.
pub fn define_deprecated(holder: Class, name: &'static str, class: Class) {
    let value = ConstantValue::Loaded(class.value());
    holder.put_constant(Symbol::literal(name), Constant { value, private: false, deprecated: true, location: None });
}

pub fn only_integer(value: Value) -> Result<Int> {
    Int::of(value).ok_or_else(|| type_error("not an integer"))
}

fn div(this: Value, other: Value) -> Result {
    match operands(this, other) {
        Operands::Integers(..) => real::divide(this, other),
        Operands::Floats(_, 0.0) => Err(Error::zero_division()),
        Operands::Floats(left, right) => ok(Int::truncating((left / right).floor())?),
        _ => coercion::binary(this, "div", other),
    }
}

fn fdiv(this: Value, other: Value) -> Result {
    let number = Int::receiver(this);
    match Real::of(other) {
        Some(Real::Integer(divisor)) if !divisor.is_zero() && !number.is_zero() => {
            ok(Rational::new(number, divisor)?.to_f64())
        }
        Some(Real::Rational(divisor)) if this.as_small() == Some(1) => ok(divisor.denominator.fdiv(divisor.numerator)),
        Some(Real::Float(divisor)) if divisor.is_infinite() => {
            ok(if number.is_negative() { -1.0 } else { 1.0 } / divisor)
        }
        Some(divisor) => ok(number.to_f64() / divisor.to_f64()),
        None => ok(coercion::binary(this, "fdiv", other)?.to_f64()?),
    }
}

fn remainder(this: Value, other: Value) -> Result {
    let Operands::Integers(left, right) = operands(this, other) else { return numeric::remainder(this, other) };
    let rest = left.abs().divmod(right.nonzero()?.abs()).1;
    ok(if left.is_negative() { -rest } else { rest })
}

pub fn lcm(left: Int, right: Int) -> Int {
    if left.is_zero() { left } else { (left.divmod(left.gcd(right)).0 * right).abs() }
}

fn gcdlcm(this: Value, other: Value) -> Result {
    let (left, right) = (Int::receiver(this), only_integer(other)?);
    ok(vec![left.gcd(right).into(), lcm(left, right).into()])
}

fn digits(this: Value, args: &[Value]) -> Result {
    let radix = args.first().map_or(Ok(10.into()), |&radix| Int::convert(radix))?;
    if radix < 2.into() {
        return Err(argument_error(if radix.is_negative() {
            "negative radix".into()
        } else {
            format!("invalid radix {radix}")
        }));
    }
    let (mut rest, mut digits) = (Int::receiver(this), Vec::<Value>::new());
    if rest.is_negative() {
        return Err(Error::of("Math::DomainError", "out of domain"));
    }
    while digits.is_empty() || !rest.is_zero() {
        let (quotient, digit) = rest.divmod(radix);
        digits.push(digit.into());
        rest = quotient;
    }
    ok(digits)
}

fn coerce(this: Value, other: Value) -> Result {
    if other.is_integer() {
        return ok(vec![other, this]);
    }
    ok(vec![conversions::to_float(other)?.into(), Int::receiver(this).to_f64().into()])
}

fn sqrt(_: Value, number: Value) -> Result {
    let number = Int::convert(number)?;
    if number.is_negative() {
        return Err(crate::math::domain_error("\"isqrt\""));
    }
    Ok(number.small().map_or_else(|| number.big().sqrt().into(), |small| small.isqrt().into()))
}
