//! BigDecimal's operators.

use crate::conversions::{check_length, digit_count, operand, receiver};
use crate::decimal::{Decimal, Kind};
use crate::methods::to_integer;
use crate::modes::{ZERO_DIVIDE, computed, raises_on, result, rounded, rounding};
use std::cmp::Ordering;
use tu2rs_object::{Class, Error, NIL, Result, Value, classes, ok, type_error};

pub fn define(class: Class) {
    class
        .def1("+", |this, other| apply(this, "+", other, &|left, right| computed(sum(left, right)?)))
        .def1("-", |this, other| apply(this, "-", other, &|left, right| computed(sum(left, &right.negated())?)))
        .def1("*", |this, other| apply(this, "*", other, &|left, right| computed(left.multiply(right))))
        .def1("/", |this, other| divide(this, "/", other, 0))
        .def2("add", |this, other, digits| with_digits(this, "+", other, digits))
        .def2("sub", |this, other, digits| with_digits(this, "-", other, digits))
        .def2("mult", |this, other, digits| with_digits(this, "*", other, digits))
        .defn("quo", 1..=2, |this, args| {
            divide(this, "quo", args[0], args.get(1).map_or(Ok(0), |&digits| digit_count(digits))?)
        })
        .defn("div", 1..=2, |this, args| match args.get(1).and_then(|digits| digits.non_nil()) {
            Some(digits) => divide(this, "/", args[0], digit_count(digits)?),
            None => apply(this, "div", args[0], &|left, right| to_integer(&divmod(left, right)?.0)),
        })
        .def1("% modulo", |this, other| apply(this, "%", other, &|left, right| result(divmod(left, right)?.1)))
        .def1("divmod", |this, other| {
            apply(this, "divmod", other, &|left, right| {
                divmod(left, right).and_then(|(quotient, rest)| ok(vec![result(quotient)?, result(rest)?]))
            })
        })
        .def1("remainder", |this, other| {
            apply(this, "remainder", other, &|left, right| result(remainder(left, right)?))
        })
        .def0("-@", |this| result(receiver(this)?.negated()))
        .def0("+@", Ok)
        .def0("abs", |this| result(receiver(this)?.with_sign(false)))
        .def1("<=>", |this, other| compare(this, "<=>", other, |order| order.into()))
        .def1("== === eql?", |this, other| {
            ok(compare(this, "==", other, |order| (order == Some(Ordering::Equal)).into())?.is_truthy())
        })
        .def1("<", |this, other| relation(this, "<", other, |order| order.is_some_and(Ordering::is_lt).into()))
        .def1("<=", |this, other| relation(this, "<=", other, |order| order.is_some_and(Ordering::is_le).into()))
        .def1(">", |this, other| relation(this, ">", other, |order| order.is_some_and(Ordering::is_gt).into()))
        .def1(">=", |this, other| relation(this, ">=", other, |order| order.is_some_and(Ordering::is_ge).into()))
        .def1("coerce", |this, other| match operand(&*receiver(this)?, other)? {
            Some(other) => ok(vec![result(Decimal::clone(&other))?, this]),
            None => Err(cannot_coerce(other)),
        });
}

pub fn cannot_coerce(other: Value) -> Error {
    let name = if other.is_immediate() { other.inspect() } else { Ok(other.class_name()) };
    name.map_or_else(|error| error, |name| type_error(format!("{name} can't be coerced into BigDecimal")))
}

/// `None` where the operand does not coerce.
fn coerced(this: Value, operator: &'static str, other: Value) -> Result<Option<Value>> {
    let Some(answer) = other.try_send("coerce", this)?.and_then(Value::non_nil) else { return Ok(None) };
    let pair =
        answer.as_array().filter(|pair| pair.len() == 2).ok_or_else(|| type_error("coerce must return [x, y]"))?;
    pair.at(0).send(operator, pair.at(1)).map(Some)
}

fn apply(this: Value, operator: &'static str, other: Value, compute: &dyn Fn(&Decimal, &Decimal) -> Result) -> Result {
    let left = receiver(this)?;
    match operand(&left, other)? {
        Some(right) => compute(&left, &right),
        None => coerced(this, operator, other)?.ok_or_else(|| cannot_coerce(other)),
    }
}

fn compare(this: Value, operator: &'static str, other: Value, answer: fn(Option<Ordering>) -> Value) -> Result {
    let left = receiver(this)?;
    match operand(&left, other)? {
        Some(right) => Ok(answer(left.compare(&right))),
        None => Ok(coerced(this, operator, other)?.unwrap_or(NIL)),
    }
}

fn relation(this: Value, operator: &'static str, other: Value, answer: fn(Option<Ordering>) -> Value) -> Result {
    compare(this, operator, other, answer)?.non_nil().ok_or_else(|| Error::incomparable(this, other))
}

/// `add`, `sub` and `mult`, whose digits take the place of the limit.
fn with_digits(this: Value, operator: &'static str, other: Value, digits: Value) -> Result {
    let digits = digit_count(digits)?;
    let exact = apply(this, operator, other, &|left, right| match operator {
        "+" => result(sum(left, right)?),
        "-" => result(sum(left, &right.negated())?),
        _ => result(left.multiply(right)),
    })?;
    exact.data::<Decimal>().map_or(Ok(exact), |exact| rounded(Decimal::clone(&exact), digits))
}

fn sum(left: &Decimal, right: &Decimal) -> Result<Decimal> {
    if left.has_digits() && right.has_digits() {
        check_length((left.exponent() - right.exponent()).abs())?;
    }
    Ok(left.add(right))
}

fn divide(this: Value, operator: &'static str, other: Value, digits: i64) -> Result {
    apply(this, operator, other, &|left, right| {
        let negative = left.negative != right.negative;
        let quotient = match (left.kind, right.kind) {
            (Kind::NotANumber, _) | (_, Kind::NotANumber) | (Kind::Infinite, Kind::Infinite) => Decimal::NAN,
            (Kind::Infinite, _) => Decimal::infinity(negative),
            _ if right.is_zero() && left.is_zero() => Decimal::NAN,
            _ if right.is_zero() && raises_on(ZERO_DIVIDE) => {
                return Err(Error::new(classes::float_domain_error(), "Divide by zero"));
            }
            _ if right.is_zero() => Decimal::infinity(negative),
            _ if left.is_zero() || !right.is_finite() => Decimal::zero(negative),
            _ if digits > 0 => left.divide_to_digits(right, check_length(digits)?, rounding()),
            _ => check_length(left.precision().max(right.precision()))
                .map(|_| left.divide(right, other.is_integer(), rounding()))?,
        };
        rounded(quotient, digits)
    })
}

/// The quotient toward zero, and what it leaves.
fn truncated(left: &Decimal, right: &Decimal) -> Result<(Decimal, Decimal)> {
    check_length(left.exponent() - right.exponent())?;
    let quotient = left.divide_to(right, 0);
    let rest = if quotient.is_zero() { left.clone() } else { left.add(&quotient.multiply(right).negated()) };
    Ok((quotient, rest))
}

fn divmod(left: &Decimal, right: &Decimal) -> Result<(Decimal, Decimal)> {
    if left.is_nan() || right.is_nan() || !(left.is_finite() || right.is_finite()) {
        return Ok((Decimal::NAN, Decimal::NAN));
    }
    if right.is_zero() {
        return Err(Error::zero_division());
    }
    if !left.is_finite() {
        return Ok((Decimal::infinity(left.negative != right.negative), Decimal::NAN));
    }
    if left.is_zero() || !right.is_finite() {
        return Ok((Decimal::zero(false), if right.is_finite() { Decimal::zero(false) } else { left.clone() }));
    }
    let (quotient, rest) = truncated(left, right)?;
    if rest.is_zero() || left.negative == right.negative {
        Ok((quotient, rest))
    } else {
        Ok((quotient.add(&Decimal::scaled(-1, 0)), sum(&rest, right)?))
    }
}

fn remainder(left: &Decimal, right: &Decimal) -> Result<Decimal> {
    let defined = left.is_finite() && right.has_digits();
    Ok(if defined { truncated(left, right)?.1.with_sign(left.negative) } else { Decimal::NAN })
}
