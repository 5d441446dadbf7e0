//! What a BigDecimal tells of itself, its rounding, and its conversion to other classes.

use crate::conversions::{check_length, receiver};
use crate::decimal::{Decimal, Kind, Rounding, WORD, power_of_ten};
use crate::modes::{self, not_finite, result, to_rounding};
use crate::text::Style;
use num_bigint::BigInt;
use tu2rs_object::version::*;
use tu2rs_object::*;

pub fn define(class: Class) {
    class
        .def0("nan?", |this| ok(receiver(this)?.is_nan()))
        .def0("finite?", |this| ok(receiver(this)?.is_finite()))
        .def0("infinite?", |this| receiver(this).map(|it| (it.kind == Kind::Infinite).then(|| sign(&it)).into()))
        .def0("zero?", |this| ok(receiver(this)?.is_zero()))
        .def0("nonzero?", |this| ok((!receiver(this)?.is_zero()).then_some(this)))
        .def0("sign", |this| {
            receiver(this)
                .map(|it| (sign(&it) * if it.is_finite() { 1 + i32::from(it.has_digits()) } else { 3 }).into())
        })
        .def0("exponent", |this| ok(receiver(this)?.exponent()))
        .def0("precision", |this| ok(receiver(this)?.precision()))
        .def0("scale", |this| ok(receiver(this)?.scale()))
        .def0("precision_scale", |this| receiver(this).map(|it| vec![it.precision().into(), it.scale().into()].into()))
        .def0("n_significant_digits", |this| ok(receiver(this)?.length()))
        .def0("precs", |this| {
            const IS_DEPRECATED: Era = since(V3_0);
            if dialect().has(IS_DEPRECATED) && constant_path("Warning")?.get(sym("deprecated"))?.is_truthy() {
                warn("BigDecimal#precs is deprecated and will be removed in the future; use BigDecimal#precision instead.")?;
            }
            receiver(this).map(|it| vec![(it.word_count() * WORD).into(), (it.allotted_words() * WORD).into()].into())
        })
        .def0("split", split)
        .def0("hash", |this| ok(hash_bytes(Style::default().format(&*receiver(this)?).as_bytes())))
        .def0("clone dup", Ok)
        .def0("fix", |this| result(receiver(this)?.round_at(0, Rounding::Down)))
        .def0("frac", frac)
        .defn("round", 0..=2, round)
        .defn("truncate", 0..=1, |this, args| cut(this, args, Rounding::Down))
        .defn("floor", 0..=1, |this, args| cut(this, args, Rounding::Floor))
        .defn("ceil", 0..=1, |this, args| cut(this, args, Rounding::Ceiling))
        .def0("to_i to_int", |this| to_integer(&*receiver(this)?))
        .def0("to_f", to_f)
        .def0("to_r", to_r)
        .defn("to_s", 0..=1, to_s)
        .def0("inspect", |this| to_s(this, &[]))
        .defn("_dump", 0..=1, |this, _| {
            receiver(this).map(|it| format!("{}:{}", it.allotted_words() * WORD, Style::default().format(&it)).into())
        });
}

fn sign(number: &Decimal) -> i32 {
    i32::from(!number.is_nan()) * if number.negative { -1 } else { 1 }
}

fn split(this: Value) -> Result {
    let number = receiver(this)?;
    let digits = if number.is_finite() {
        number.digits().to_string()
    } else {
        Style::default().format(&number.with_sign(false))
    };
    ok(vec![sign(&number).into(), digits.into(), 10.into(), number.exponent().into()])
}

fn frac(this: Value) -> Result {
    let number = receiver(this)?;
    let whole = number.round_at(0, Rounding::Down);
    if whole.has_digits() { result(number.add(&whole.negated()).with_sign(number.negative)) } else { Ok(this) }
}

pub fn to_integer(number: &Decimal) -> Result {
    if !number.is_finite() {
        return Err(not_finite(number));
    }
    check_length(number.exponent()).and_then(|_| ok(number.units(0)))
}

fn to_places(places: Value) -> Result<i64> {
    Ok(places.to_i64()?.clamp(i32::MIN.into(), i32::MAX.into()))
}

fn cut(this: Value, args: &[Value], mode: Rounding) -> Result {
    match args.first() {
        Some(&places) => result(receiver(this)?.round_at(to_places(places)?, mode)),
        None => to_integer(&receiver(this)?.round_at(0, mode)),
    }
}

/// The result is an Integer unless there are decimals to keep or a mode is given.
fn round(this: Value, args: &[Value]) -> Result {
    match *args {
        [places, mode] => cut(this, &[places], to_rounding(mode)?),
        [options] if options.as_hash().is_some() => cut(this, &[0.into()], to_rounding(options)?),
        [places] if to_places(places)? < 1 => {
            to_integer(&receiver(this)?.round_at(to_places(places)?, modes::rounding()))
        }
        _ => cut(this, args, modes::rounding()),
    }
}

fn to_f(this: Value) -> Result {
    let number = receiver(this)?;
    let float: f64 = Style::default().format(&number).parse().unwrap_or(f64::NAN);
    let out_of_range = (float.is_infinite() && modes::raises_on(modes::INFINITY))
        || (float == 0.0 && modes::raises_on(modes::UNDERFLOW));
    if number.has_digits() && out_of_range {
        Err(Error::new(classes::float_domain_error(), "BigDecimal to Float conversion"))
    } else {
        ok(float)
    }
}

fn to_r(this: Value) -> Result {
    let number = receiver(this)?;
    if !number.is_finite() {
        return Err(not_finite(&number));
    }
    check_length(number.precision())?;
    this.send("Rational", (number.units(-number.scale()), BigInt::from(power_of_ten(number.scale()))))
}

fn to_s(this: Value, args: &[Value]) -> Result {
    let (number, format) = (receiver(this)?, args.first().and_then(|format| format.non_nil()));
    let style = match format.map(|format| (format, format.as_string())) {
        Some((_, Some(text))) => Style::parse(&text.text()),
        Some((group, None)) if group.to_i64()? <= 0 => return Err(argument_error("argument must be positive")),
        Some((group, None)) => Style { group: group.to_i64()? as usize, ..Style::default() },
        None => Style::default(),
    };
    check_length(if style.plain { number.precision() } else { 0 })?;
    ok(RString::ascii(style.format(&number)))
}
