//! Between Date, DateTime and Time, and through Marshal.

use super::arithmetic::span_of;
use super::constructors::{checked_offset, to_offset};
use super::{Date, ITALY, calendar_for};
use tu2rs_object::{Class, Result, Value, classes, constant_path, ok, type_error};
use tu2rs_time::civil::{Calendar, Civil, EPOCH_JULIAN_DAY, SECONDS_PER_DAY, split_day};
use tu2rs_time::exact::{ratio_value, to_duration, to_seconds};
use tu2rs_time::seconds::{NANOS_PER_SECOND, Seconds};
use tu2rs_time::time::{Time, Zone};

/// Marshal splits a Julian day into periods of this length and a remainder.
const PERIOD: i128 = 213_447_717;

pub fn define(date: Class, date_time: Class) {
    date.def0("to_date", Ok)
        .def0("to_datetime", |this| midnight(this, "DateTime"))
        .def0("to_time", |this| {
            let Civil { year, month, day } = Calendar::GREGORIAN.civil(Date::of(this)?.day());
            classes::time().value().send("local", (year, month, day))
        })
        .def0("marshal_dump", marshal_dump)
        .def1("marshal_load", marshal_load)
        .metaclass()
        .def1("_load", |this, text| {
            marshal_load(this.to_class()?.allocate()?, constant_path("Marshal")?.send("load", text)?)
        });
    date_time.def0("to_date", |this| midnight(this, "Date")).def0("to_datetime", Ok).def0("to_time", |this| {
        let date = Date::of(this)?;
        let moment = relabel(&date.moment, date.day(), date.calendar(), Calendar::GREGORIAN);
        Ok(Time::at(moment, Zone::fixed(Seconds::from_whole(date.offset.into()))?)?.value(classes::time()))
    });
    classes::time()
        .def0("to_time", Ok)
        .def0("to_date", |this| Date::on_day(Time::of(this)?.day(), ITALY).value(constant_path("Date")?.to_class()?))
        .def0("to_datetime", |this| {
            let time = Time::of(this)?;
            let moment = relabel(&time.moment, time.day(), Calendar::GREGORIAN, calendar_for(ITALY));
            Date { moment, offset: time.offset().floor() as i32, start: ITALY }
                .value(constant_path("DateTime")?.to_class()?)
        });
}

fn midnight(this: Value, class: &'static str) -> Result {
    let date = Date::of(this)?;
    Date::on_day(date.day(), date.start).value(constant_path(class)?.to_class()?)
}

/// Between Time and DateTime Ruby keeps year, month and day, even where the calendars differ.
fn relabel(moment: &Seconds, day: i128, from: Calendar, to: Calendar) -> Seconds {
    let civil = from.civil(day);
    moment + &Seconds::from_whole((to.day_of(civil.year, civil.month, civil.day) - day) * SECONDS_PER_DAY)
}

/// The fraction of the second in nanoseconds: an Integer or a Rational.
pub fn nanos_of(date: &Date) -> Result {
    let fraction = date.moment.fraction();
    if fraction.is_whole_nanos() {
        ok(fraction.nanos())
    } else {
        ratio_value(fraction.to_ratio())?.times(NANOS_PER_SECOND)
    }
}

fn marshal_dump(this: Value) -> Result {
    let date = Date::of(this)?;
    let (day, second) = split_day(date.moment.floor());
    let day = day + EPOCH_JULIAN_DAY;
    let fields = [
        day.div_euclid(PERIOD).into(),
        day.rem_euclid(PERIOD).into(),
        second.into(),
        nanos_of(&date)?,
        date.offset.into(),
        date.start.into(),
    ];
    let dump = Value::from(fields.to_vec());
    dump.copy_ivars_of(this);
    Ok(dump)
}

/// Ruby 1.8 wrote the astronomical day, the offset and the start.
fn marshal_load(this: Value, dump: Value) -> Result {
    this.check_frozen()?;
    let fields = dump.as_array().ok_or_else(|| type_error("expected array"))?.to_vec();
    let (since_day_zero, offset, start) = match fields[..] {
        // Older Rubies wrote the day and the start, which was a boolean at first.
        [day, start] => {
            let always = if start.is_truthy() { f64::NEG_INFINITY } else { f64::INFINITY };
            (span_of(day)?, 0, if start.is_a(classes::numeric()) { start } else { always.into() })
        }
        [day, offset, start] => {
            (&span_of(day)? + &Seconds::from_whole(SECONDS_PER_DAY / 2), to_offset(Some(offset))?, start)
        }
        [periods, day, second, nanos, offset, start] => {
            let time = &to_seconds(second)? + &to_duration(nanos, 1)?;
            (
                &span_of(periods.times(PERIOD)?.plus(day)?)? + &time,
                checked_offset(offset.to_i64()?.try_into().ok())?,
                start,
            )
        }
        _ => return Err(type_error("invalid size")),
    };
    let moment = &since_day_zero - &Seconds::from_whole(EPOCH_JULIAN_DAY * SECONDS_PER_DAY);
    this.set_data(Date { moment, offset, start: start.to_f64()? });
    dump.ivars().into_iter().for_each(|(name, value)| this.put_ivar(name, value));
    super::variables::write(this)
}
