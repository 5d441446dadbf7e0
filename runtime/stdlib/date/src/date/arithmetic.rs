//! Moving, comparing and stepping through dates.

use super::{Date, in_days, invalid_date, variables};
use std::cmp::Ordering;
use tu2rs_object::{ArgList, Class, NIL, Result, Value, argument_error, block, classes, ok, sym, type_error};
use tu2rs_time::civil::SECONDS_PER_DAY;
use tu2rs_time::exact::{ratio_value, rational, to_duration, to_year};
use tu2rs_time::seconds::{NANOS_PER_SECOND, Seconds};

pub const NANOS_PER_DAY: i128 = SECONDS_PER_DAY * NANOS_PER_SECOND;

pub fn define(date: Class) {
    date.def1("+", |this, days| advance(this, &span_of(days)?))
        .def1("-", subtract)
        .def1(">>", add_months)
        .def1("<<", |this, months| add_months(this, numeric(months)?.send("-@", ())?))
        .def0("next succ", |this| add_days(this, 1.into()))
        .defn("next_day", 0..=1, |this, args| add_days(this, count(args)))
        .defn("prev_day", 0..=1, |this, args| subtract(this, count(args)))
        .defn("next_month", 0..=1, |this, args| add_months(this, count(args)))
        .defn("prev_month", 0..=1, |this, args| add_months(this, numeric(count(args))?.times(-1)?))
        .defn("next_year", 0..=1, |this, args| add_months(this, count(args).times(12)?))
        .defn("prev_year", 0..=1, |this, args| add_months(this, numeric(count(args))?.times(-12)?))
        .defn("step", 1..=2, |this, args| step(this, "step", args, count(&args[1..])))
        .def1("upto", |this, last| step(this, "upto", &[last], 1.into()))
        .def1("downto", |this, last| step(this, "downto", &[last], (-1).into()))
        .def1("<=>", compare)
        .def1("===", same_day)
        .def1("eql?", |this, other| {
            ok(other.data::<Date>().is_some() && this.try_compare(other)?.is_some_and(|order| order.is_eq()))
        });
}

fn count(args: &[Value]) -> Value {
    args.first().copied().unwrap_or(1.into())
}

fn numeric(value: Value) -> Result {
    if value.is_a(classes::numeric()) { Ok(value) } else { Err(type_error("expected numeric")) }
}

/// A number of days. A Float is rounded to the nanosecond.
pub fn span_of(days: Value) -> Result<Seconds> {
    let Some(float) = numeric(days)?.as_float() else { return to_duration(days, NANOS_PER_DAY) };
    let seconds = float.fract() * SECONDS_PER_DAY as f64;
    let nanos = seconds as i128 * NANOS_PER_SECOND + (seconds.fract() * NANOS_PER_SECOND as f64).round() as i128;
    Ok(&to_duration(days.send("truncate", ())?, NANOS_PER_DAY)? + &Seconds::from_nanos(nanos))
}

fn advance(this: Value, span: &Seconds) -> Result {
    let date = Date::of(this)?;
    Date { moment: &date.moment + span, ..*date }.value(this.class())
}

/// While Date was written in Ruby, every step went through a subclass's `+`.
fn add_days(this: Value, days: Value) -> Result {
    if variables::are_on(this) { this.send("+", days) } else { advance(this, &span_of(days)?) }
}

fn subtract(this: Value, other: Value) -> Result {
    let Some(other) = Date::if_date(other)? else { return advance(this, &-&span_of(other)?) };
    let span = &Date::of(this)?.moment - &other.moment;
    if span.is_whole() { rational(span.floor(), SECONDS_PER_DAY) } else { ratio_value(in_days(&span)) }
}

/// A day that the new month lacks becomes its last.
fn add_months(this: Value, months: Value) -> Result {
    let date = Date::of(this)?;
    let civil = date.civil();
    let total = Value::from(civil.year * 12 + i128::from(civil.month) - 1).plus(months)?;
    let total = if total.is_integer() { total } else { total.send("floor", ())?.to_integer()? };
    let total = to_year(&total.as_integer().unwrap_or_default())?;
    let on = |day| date.calendar().valid_civil(total.div_euclid(12), total.rem_euclid(12) as i32 + 1, day);
    let day = (1..=civil.day).rev().find_map(on).ok_or_else(invalid_date)?;
    add_days(this, (day - date.day()).into())
}

fn step(this: Value, name: &'static str, args: &[Value], days: Value) -> Result {
    let Some(block) = block() else { return this.send("enum_for", ArgList::new(sym(name)).then(args)) };
    let direction = days.send("<=>", 0)?.as_small();
    let direction =
        direction.ok_or_else(|| argument_error(format!("comparison of {} with 0 failed", days.class())))?.cmp(&0);
    let mut current = this;
    while direction == Ordering::Equal || compare(current, args[0])?.to_i64()?.cmp(&0) != direction {
        block.call(current)?;
        current = add_days(current, days)?;
    }
    Ok(this)
}

fn coerced(this: Value, operator: &'static str, other: Value) -> Result {
    match other.try_send("coerce", this)?.and_then(Value::non_nil).map(Value::as_array) {
        Some(Some(pair)) if pair.len() == 2 => pair.at(0).send(operator, pair.at(1)),
        Some(_) => Err(type_error("coerce must return [x, y]")),
        None => Ok(NIL),
    }
}

fn compare(this: Value, other: Value) -> Result {
    match Date::if_date(other)? {
        Some(other) => ok(Date::of(this)?.moment.cmp(&other.moment)),
        None if other.is_a(classes::numeric()) => ratio_value(Date::of(this)?.astronomical_day())?.send("<=>", other),
        None => coerced(this, "<=>", other),
    }
}

fn same_day(this: Value, other: Value) -> Result {
    match Date::if_date(other)? {
        Some(other) => ok(Date::of(this)?.day() == other.day()),
        None if other.is_a(classes::numeric()) => Value::from(Date::of(this)?.julian_day()).equals(other),
        None => coerced(this, "==", other),
    }
}
