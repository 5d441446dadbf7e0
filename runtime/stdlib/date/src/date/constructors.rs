//! Making and validating dates from numbers.

use super::arithmetic::{NANOS_PER_DAY, span_of};
use super::{Date, ITALY, calendar_for, invalid_date};
use crate::parsing::{fields::Field, zones};
use num_traits::ToPrimitive;
use tu2rs_object::version::*;
use tu2rs_object::{Class, Error, Result, Value, classes, dialect, ok, type_error, warn_verbose};
use tu2rs_time::civil::{Calendar, EPOCH_JULIAN_DAY, SECONDS_PER_DAY};
use tu2rs_time::exact::{to_duration, to_year};
use tu2rs_time::seconds::{NANOS_PER_SECOND, Seconds};
use tu2rs_time::time::{Time, Zone, now};

/// A way of naming a day by some numbers, the first of which may be large.
struct Notation {
    names: &'static [&'static str],
    first_default: i128,
    find: fn(Calendar, i128, &[i32]) -> Option<i128>,
}

const CIVIL: Notation = Notation {
    names: &["year", "month", "day"],
    first_default: -4712,
    find: |calendar, year, rest| calendar.valid_civil(year, rest[0], rest[1]),
};
const ORDINAL: Notation = Notation {
    names: &["year", "yday"],
    first_default: -4712,
    find: |calendar, year, rest| calendar.valid_ordinal(year, rest[0]),
};
const COMMERCIAL: Notation = Notation {
    names: &["year", "cweek", "cwday"],
    first_default: -4712,
    find: |calendar, year, rest| calendar.valid_commercial(year, rest[0], rest[1]),
};
const JULIAN_DAY: Notation =
    Notation { names: &["jd"], first_default: 0, find: |_, day, _| Some(day - EPOCH_JULIAN_DAY) };

pub fn define(date: Class, date_time: Class) {
    date.defn("initialize", 0..=4, |this, args| {
        let date = CIVIL.date(args)?;
        initialize(this, Date::on_day(date.day(), date.start))
    });
    date.metaclass()
        .defn("civil", 0..=4, |this, args| CIVIL.date(args)?.value(this.to_class()?))
        .defn("ordinal", 0..=3, |this, args| ORDINAL.date(args)?.value(this.to_class()?))
        .defn("commercial", 0..=4, |this, args| COMMERCIAL.date(args)?.value(this.to_class()?))
        .defn("jd", 0..=2, |this, args| JULIAN_DAY.date(args)?.value(this.to_class()?))
        .defn("today", 0..=1, |this, args| {
            Date::on_day(present()?.day(), to_start(args.first().copied())?).value(this.to_class()?)
        })
        .defn("valid_civil? valid_date?", 3..=4, |_, args| CIVIL.is_valid(args))
        .defn("valid_ordinal?", 2..=3, |_, args| ORDINAL.is_valid(args))
        .defn("valid_commercial?", 3..=4, |_, args| COMMERCIAL.is_valid(args))
        .defn("valid_jd?", 1..=2, |_, args| ok(args[0].is_a(classes::numeric())))
        .def1("leap? gregorian_leap?", |_, year| is_leap(Calendar::GREGORIAN, year))
        .def1("julian_leap?", |_, year| is_leap(Calendar::JULIAN, year));
    date_time
        .defn("initialize", 0..=8, |this, args| initialize(this, CIVIL.date_time(args)?))
        .metaclass()
        .defn("civil", 0..=8, |this, args| CIVIL.date_time(args)?.value(this.to_class()?))
        .defn("ordinal", 0..=7, |this, args| ORDINAL.date_time(args)?.value(this.to_class()?))
        .defn("commercial", 0..=8, |this, args| COMMERCIAL.date_time(args)?.value(this.to_class()?))
        .defn("jd", 0..=6, |this, args| JULIAN_DAY.date_time(args)?.value(this.to_class()?))
        .defn("now", 0..=1, |this, args| {
            let time = present()?;
            Date {
                offset: time.offset().floor() as i32,
                moment: time.moment.clone(),
                start: to_start(args.first().copied())?,
            }
            .value(this.to_class()?)
        })
        .undef("today");
}

pub fn today() -> Result<i128> {
    if dialect().has(ASKS_TIME) {
        Ok(Date::of(tu2rs_object::constant_path("Date")?.send("today", ())?)?.day())
    } else {
        Ok(present()?.day())
    }
}

/// While Date was written in Ruby, a suite that froze `Time.now` or `Date.today` froze all of it.
const ASKS_TIME: Era = before(V1_9);

fn present() -> Result<std::rc::Rc<Time>> {
    if dialect().has(ASKS_TIME) {
        Time::of(classes::time().value().send("now", ())?)
    } else {
        Ok(Time::at(now(), Zone::Local)?.into())
    }
}

fn initialize(this: Value, date: Date) -> Result {
    this.check_frozen()?;
    this.set_data(date);
    super::variables::write(this)
}

/// Only the years in which some country changed its calendar make sense.
pub fn to_start(start: Option<Value>) -> Result<f64> {
    match start.map_or(Ok(ITALY), Value::to_f64)? {
        start if start.is_infinite() || (2_298_874.0..=2_426_355.0).contains(&start) => Ok(start),
        _ => warn_verbose("invalid start is ignored").and(Ok(ITALY)),
    }
}

/// Seconds, from a fraction of a day or the text of a zone.
pub fn to_offset(offset: Option<Value>) -> Result<i32> {
    let Some(offset) = offset else { return Ok(0) };
    checked_offset(match offset.as_string().map(|zone| zones::offset_of(&zone.text())) {
        Some(Field::Integer(seconds)) => seconds.to_i32(),
        Some(_) => None,
        None => i32::try_from((&span_of(offset)? + &Seconds::from_nanos(NANOS_PER_SECOND / 2)).floor()).ok(),
    })
}

pub fn checked_offset(seconds: Option<i32>) -> Result<i32> {
    let valid = seconds.filter(|&seconds| i128::from(seconds).abs() <= SECONDS_PER_DAY);
    valid.map_or_else(|| warn_verbose("invalid offset is ignored").and(Ok(0)), Ok)
}

/// The whole part of an argument, and its fraction of a unit that is `nanos` long.
fn split(value: Value, name: &str, nanos: i128) -> Result<(Value, Seconds)> {
    if value.is_integer() {
        return Ok((value, Seconds::default()));
    }
    if !value.is_a(classes::numeric()) {
        return Err(type_error(format!("invalid {name} (not numeric)")));
    }
    let (whole, fraction) = (value.send("div", 1)?, value.modulo(1)?);
    let days = fraction.send("quo", NANOS_PER_DAY / nanos)?;
    Ok((whole, if days.is_float() { span_of(days)? } else { to_duration(fraction, nanos)? }))
}

fn large(whole: Value) -> Result<i128> {
    whole
        .as_small()
        .map_or_else(|| to_year(&whole.to_integer()?.as_integer().unwrap_or_default()), |small| Ok(small.into()))
}

fn small(whole: Value) -> Result<i32> {
    let number = whole.to_i64()?;
    let side = if number < 0 { "small" } else { "big" };
    number.try_into().map_err(|_| tu2rs_object::range_error(format!("integer {number} too {side} to convert to `int'")))
}

fn is_leap(calendar: Calendar, year: Value) -> Result {
    ok(calendar.valid_civil(large(split(year, "year", NANOS_PER_DAY)?.0)?, 2, 29).is_some())
}

/// Seconds since midnight. Negative fields count from the end, and 24:00:00 is the next midnight.
pub fn valid_time(clock: [i32; 3]) -> Option<i128> {
    let [hour, minute, second] = [(clock[0], 24), (clock[1], 60), (clock[2], 60)]
        .map(|(field, size)| if field < 0 { field + size } else { field });
    let valid = ((0..24).contains(&hour) && (0..60).contains(&minute) && (0..60).contains(&second))
        || (hour, minute, second) == (24, 0, 0);
    valid.then(|| (hour * 3600 + minute * 60 + second).into())
}

impl Notation {
    /// The day, if it exists, and the fraction that the last number has.
    fn day(&self, args: &[Value], start: f64) -> Result<(Option<i128>, Seconds)> {
        let (mut first, mut rest, mut fraction) = (self.first_default, [1; 2], Seconds::default());
        for (index, (&value, name)) in args.iter().zip(self.names).enumerate().rev() {
            let (whole, part) = split(value, name, NANOS_PER_DAY)?;
            match index {
                0 => first = large(whole)?,
                _ => rest[index - 1] = small(whole)?,
            }
            if index + 1 == self.names.len() {
                fraction = part;
            }
        }
        Ok(((self.find)(calendar_for(start), first, &rest), fraction))
    }

    fn is_valid(&self, args: &[Value]) -> Result {
        let numbers = &args[..self.names.len()];
        ok(numbers.iter().all(|number| number.is_a(classes::numeric()))
            && self.day(numbers, to_start(args.get(numbers.len()).copied())?)?.0.is_some())
    }

    fn date(&self, args: &[Value]) -> Result<Date> {
        let start = to_start(args.get(self.names.len()).copied())?;
        let (day, fraction) = self.day(args, start)?;
        Ok(Date::showing(day.ok_or_else(invalid_date)?, &fraction, 0, start))
    }

    /// Only the last of day, hour, minute and second that is given may have a fraction.
    fn date_time(&self, args: &[Value]) -> Result<Date> {
        let rest = args.get(self.names.len()..).unwrap_or(&[]);
        let (start, offset) = (to_start(rest.get(4).copied())?, to_offset(rest.get(3).copied())?);
        let ((day, mut fraction), mut clock) = (self.day(args, start)?, [0; 3]);
        for (index, (&value, (name, seconds))) in
            rest.iter().zip([("hour", 3600), ("minute", 60), ("second", 1)]).enumerate()
        {
            if fraction != Seconds::default() {
                return Err(Error::of("Date::Error", "invalid fraction"));
            }
            let (whole, part) = split(value, name, seconds * NANOS_PER_SECOND)?;
            (clock[index], fraction) = (small(whole)?, part);
        }
        let (day, time) = day.zip(valid_time(clock)).ok_or_else(invalid_date)?;
        Ok(Date::showing(day, &(&Seconds::from_whole(time) + &fraction), offset, start))
    }
}
