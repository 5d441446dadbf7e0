//! Other numbers and text as BigDecimals.

use crate::decimal::{Decimal, WORD};
use crate::modes::{result, rounding};
use crate::text;
use std::rc::Rc;
use tu2rs_object::version::{Era, V2_1, V3_0, V3_1, before};
use tu2rs_object::{
    Arity, Class, FALSE, Global, Result, Value, argument_error, classes, named_keywords, ok, split_keywords,
    type_error, unsupported,
};

/// A Float holds no more decimal digits than this.
const FLOAT_DIGITS: i64 = 16;

/// A longer run of digits would take minutes to compute with.
const MOST_DIGITS: i64 = 10_000_000;

static CLASS: Global<Class> = Global::new(|| classes::object().define_class("BigDecimal", classes::numeric()));

pub fn class() -> Class {
    *CLASS
}

pub fn define(class: Class) {
    classes::kernel().defn("BigDecimal", .., big_decimal).module_function("BigDecimal");
    class.metaclass().def1("interpret_loosely", |_, text| loosely(text)).def1("_load", |_, dump| {
        let dump = dump.to_str()?.text();
        let (_, digits) =
            dump.split_once(':').filter(|(size, _)| size.bytes().all(|byte| byte.is_ascii_digit())).unzip();
        loosely(digits.ok_or_else(|| type_error("load failed: invalid character in the marshaled string"))?.into())
    });
}

/// The library `bigdecimal/util`.
/// How many digits `Float#to_d` keeps. Later it keeps the fewest that identify the Float.
const USUAL_DIGITS: [(Era, i64); 2] = [(before(V2_1), 16), (before(V3_0), 15)];
/// A Float's exact value is rounded, so that 64.4 is 64.40000000000001 as an operand.
const ROUNDS_EXACT_FLOATS: Era = before(V3_1);

pub fn define_to_d() {
    classes::integer().def0("to_d", |this| result(convert(this, None)?));
    classes::float().defn("to_d", 0..=1, |this, args| {
        let usual = USUAL_DIGITS.iter().find(|(era, _)| tu2rs_object::dialect().has(*era)).map_or(0, |row| row.1);
        result(convert(this, Some(args.first().map_or(Ok(usual), |&count| digit_count(count))?))?)
    });
    classes::string().def0("to_d", loosely);
    classes::rational().def1("to_d", |this, count| result(convert(this, Some(digit_count(count)?))?));
    classes::complex().defn("to_d", 0..=1, |this, args| {
        let shortest = this.send("real", ())?.is_float().then_some(0);
        result(convert(this, args.first().map(|&count| digit_count(count)).transpose()?.or(shortest))?)
    });
    const CONVERTS_NIL: Era = tu2rs_object::version::since(tu2rs_object::Version::V2_6);
    if tu2rs_object::dialect().has(CONVERTS_NIL) {
        classes::nil_class().def0("to_d", |_| result(Decimal::zero(false)));
    }
    class().def0("to_d", Ok).def0("to_digits", |this| this.send("to_s", "F"));
}

pub fn receiver(this: Value) -> Result<Rc<Decimal>> {
    this.expect_data()
}

pub fn check_length(digits: i64) -> Result<i64> {
    if digits > MOST_DIGITS {
        Err(unsupported("BigDecimal arithmetic on more than ten million digits"))
    } else {
        Ok(digits)
    }
}

pub fn digit_count(count: Value) -> Result<i64> {
    match count.to_i64()? {
        ..0 => Err(argument_error("negative precision")),
        count => Ok(count.min(i32::MAX.into())),
    }
}

fn loosely(text: Value) -> Result {
    let number = text::parse(&text.to_str()?.bytes()).0;
    result(number)
}

fn big_decimal(_: Value, args: &[Value]) -> Result {
    let (args, keywords) = split_keywords(args);
    Arity::from(1..=2).check(args.len())?;
    let [exception] = named_keywords(keywords, ["exception"])?;
    let digits = args.get(1).and_then(|count| count.non_nil()).map(digit_count).transpose()?;
    if args[0].data::<Decimal>().is_some() && digits.is_none() {
        return Ok(args[0]);
    }
    match convert(args[0], digits) {
        Err(error) if exception == Some(FALSE) && error.exception().is_some() => ok(None::<Value>),
        number => result(number?),
    }
}

pub fn convert(value: Value, digits: Option<i64>) -> Result<Decimal> {
    let required = || digits.ok_or_else(|| argument_error(format!("can't omit precision for a {}.", value.class())));
    if let Some(number) = value.data::<Decimal>() {
        Ok(Rc::unwrap_or_clone(number))
    } else if let Some(number) = value.as_integer() {
        Ok(Decimal::scaled(number, 0))
    } else if let Some(number) = value.as_float() {
        from_float(number, if number.is_finite() && number != 0.0 { required()? } else { 0 })
    } else if value.is_a(classes::rational()) {
        let (above, below) =
            (convert(value.send("numerator", ())?, None)?, convert(value.send("denominator", ())?, None)?);
        Ok(match check_length(required()?)? {
            0 => above.divide(&below, true, rounding()),
            digits => above.divide_to_digits(&below, digits, rounding()),
        })
    } else if value.is_a(classes::complex()) {
        match value.send("imaginary", ())?.is_equal(0.into())? {
            true => convert(value.send("real", ())?, digits),
            false => Err(argument_error("Unable to make a BigDecimal from non-zero imaginary number")),
        }
    } else {
        let text = value
            .try_to_str()?
            .ok_or_else(|| type_error(format!("can't convert {} into BigDecimal", value.description())))?;
        match text::parse(&text.to_vec()) {
            (number, true) => Ok(number),
            _ if text.bytes().contains(&0) => Err(argument_error("string contains null byte")),
            _ => Err(argument_error(format!("invalid value for BigDecimal(): \"{}\"", text.text()))),
        }
    }
}

/// With 0 digits, the shortest that identify the Float, up to sixteen.
fn from_float(number: f64, digits: i64) -> Result<Decimal> {
    let text = match digits {
        _ if number.is_infinite() => return Ok(Decimal::infinity(number < 0.0)),
        0..=FLOAT_DIGITS if number.is_finite() && tu2rs_object::dialect().has(ROUNDS_EXACT_FLOATS) => {
            let exact = text::parse(format!("{number:.60e}").as_bytes()).0;
            return Ok(exact.round_to_digits(if digits == 0 { FLOAT_DIGITS } else { digits }, rounding()));
        }
        0 => format!("{number:e}"),
        FLOAT_DIGITS => format!("{number:.15e}"),
        1..FLOAT_DIGITS => return Ok(from_float(number, 0)?.round_to_digits(digits, rounding())),
        _ => return Err(argument_error("precision too large.")),
    };
    Ok(text::parse(text.as_bytes()).0.round_to_digits(FLOAT_DIGITS, crate::decimal::Rounding::Down))
}

/// The other operand of an operator on `this`, or `None` if it has to be coerced.
pub fn operand(this: &Decimal, other: Value) -> Result<Option<Rc<Decimal>>> {
    let digits = match other.data::<Decimal>() {
        None if other.is_integer() || other.is_float() => 0,
        None if other.is_a(classes::rational()) => this.word_count() * WORD,
        known => return Ok(known),
    };
    Ok(Some(convert(other, Some(digits))?.into()))
}
