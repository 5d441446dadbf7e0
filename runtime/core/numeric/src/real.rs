//! Arithmetic and order among Integers, Floats and Rationals, in any pairing.

use crate::algorithms::float_math;
use crate::integer::Int;
use crate::rational::Rational;
use crate::{coercion, power};
use std::cmp::Ordering;
use tu2rs_object::{Class, Era, Error, NIL, Result, Value, Version, dialect, ok, version};

/// An Integer becomes a Float before it is compared with one.
const ROUNDS_INTEGERS_TO_COMPARE: Era = version::before(Version::V2_0);

#[derive(Clone, Copy)]
pub enum Real {
    Integer(Int),
    Float(f64),
    Rational(Rational),
}

/// Two operands brought to the wider of their classes.
pub enum Operands {
    Integers(Int, Int),
    Floats(f64, f64),
    Rationals(Rational, Rational),
    Foreign,
}

impl Real {
    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        Int::of(value)
            .map(Self::Integer)
            .or_else(|| value.as_float().map(Self::Float))
            .or_else(|| Rational::of(value).map(Self::Rational))
    }

    pub fn to_f64(self) -> f64 {
        match self {
            Self::Integer(number) => number.to_f64(),
            Self::Float(number) => number,
            Self::Rational(number) => number.to_f64(),
        }
    }

    pub fn exact(self) -> Option<Rational> {
        match self {
            Self::Integer(number) => Some(number.into()),
            Self::Float(_) => None,
            Self::Rational(number) => Some(number),
        }
    }
}

#[inline]
pub fn operands(left: Value, right: Value) -> Operands {
    match (Real::of(left), Real::of(right)) {
        (Some(Real::Integer(left)), Some(Real::Integer(right))) => Operands::Integers(left, right),
        (Some(left), Some(right)) => match left.exact().zip(right.exact()) {
            Some((left, right)) => Operands::Rationals(left, right),
            None => Operands::Floats(left.to_f64(), right.to_f64()),
        },
        _ => Operands::Foreign,
    }
}

macro_rules! arithmetic {
    ($operator:tt) => {
        |this, other| match operands(this, other) {
            Operands::Integers(left, right) => ok(left $operator right),
            Operands::Floats(left, right) => ok(left $operator right),
            Operands::Rationals(left, right) => ok(left $operator right),
            Operands::Foreign => coercion::binary(this, stringify!($operator), other),
        }
    };
}

/// The operators that all three classes define for themselves.
pub fn define_arithmetic(class: Class) -> Class {
    class
        .def1("+", arithmetic!(+))
        .def1("-", arithmetic!(-))
        .def1("*", arithmetic!(*))
        .def1("/", divide)
        .def1("**", power::power)
        .def1("<=>", compare)
        .def1("==", equals)
}

/// Those that Rational leaves to Numeric and Comparable.
pub fn define_relations(class: Class) -> Class {
    class
        .def1("<", |this, other| relation(this, "<", other, Ordering::is_lt))
        .def1("<=", |this, other| relation(this, "<=", other, Ordering::is_le))
        .def1(">", |this, other| relation(this, ">", other, Ordering::is_gt))
        .def1(">=", |this, other| relation(this, ">=", other, Ordering::is_ge))
        .def1("===", equals)
        .def1("% modulo", modulo)
        .def1("divmod", divmod)
}

pub fn divide(this: Value, other: Value) -> Result {
    match operands(this, other) {
        Operands::Integers(left, right) => ok(left.divmod(right.nonzero()?).0),
        Operands::Floats(left, right) => ok(left / right),
        Operands::Rationals(left, right) => ok(left * right.reciprocal()?),
        Operands::Foreign => coercion::binary(this, "/", other),
    }
}

pub fn modulo(this: Value, other: Value) -> Result {
    match operands(this, other) {
        Operands::Integers(left, right) => ok(left.divmod(right.nonzero()?).1),
        Operands::Floats(_, 0.0) => Err(Error::zero_division()),
        Operands::Floats(left, right) => ok(float_math::modulo(left, right)),
        _ => coercion::binary(this, "%", other),
    }
}

fn divmod(this: Value, other: Value) -> Result {
    let (quotient, rest) = match operands(this, other) {
        Operands::Integers(left, right) => {
            let (quotient, rest) = left.divmod(right.nonzero()?);
            (quotient, rest.into())
        }
        Operands::Floats(_, 0.0) => return Err(Error::zero_division()),
        Operands::Floats(left, right) => {
            let (quotient, rest) = float_math::divmod(left, right);
            (Int::truncating(quotient)?, Value::float(rest))
        }
        _ => return coercion::binary(this, "divmod", other),
    };
    ok(vec![quotient.into(), rest])
}

/// The outer `None` is for an operand of another class, and the inner one for NaN.
fn order(left: Value, right: Value) -> Option<Option<Ordering>> {
    Some(match operands(left, right) {
        Operands::Integers(left, right) => Some(left.cmp(&right)),
        Operands::Rationals(left, right) => Some(left.compare(right)),
        Operands::Floats(x, y) if dialect().has(ROUNDS_INTEGERS_TO_COMPARE) && x.is_finite() && y.is_finite() => {
            x.partial_cmp(&y)
        }
        Operands::Floats(x, y) => match (Int::of(left), Int::of(right)) {
            (Some(left), _) => left.compare_float(y),
            (_, Some(right)) => right.compare_float(x).map(Ordering::reverse),
            _ => x.partial_cmp(&y),
        },
        Operands::Foreign => return None,
    })
}

fn compare(this: Value, other: Value) -> Result {
    if let Some(order) = order(this, other) {
        return ok(order);
    }
    if let Some(infinity) = this.as_float().filter(|number| number.is_infinite())
        && let Some(answer) = other.try_send("infinite?", ())?
    {
        let other_end = if answer.is_truthy() { answer.to_ordering(this, other)? as i32 } else { 0 };
        return ok((infinity.signum() as i32).cmp(&other_end));
    }
    if other == NIL { Ok(NIL) } else { coercion::comparison(this, "<=>", other) }
}

fn equals(this: Value, other: Value) -> Result {
    match order(this, other) {
        Some(order) => ok(order == Some(Ordering::Equal)),
        None => ok(other.send("==", this)?.is_truthy()),
    }
}

fn relation(this: Value, operator: &'static str, other: Value, holds: fn(Ordering) -> bool) -> Result {
    match order(this, other) {
        Some(order) => ok(order.is_some_and(holds)),
        None => coercion::relation(this, operator, other),
    }
}
