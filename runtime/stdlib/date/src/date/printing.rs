//! Dates as text.

use super::Date;
use crate::parsing::standards::ERAS;
use tu2rs_object::{Class, RString, Result, Value, ok};
use tu2rs_time::civil::{EPOCH_JULIAN_DAY, split_day};
use tu2rs_time::printing::{format_string, print_moment};
use tu2rs_time::strftime::Moment;

const DATE_AND_TIME: &str = "%FT%T%:z";

pub fn define(date: Class, date_time: Class) {
    date.defn("strftime", 0..=1, |this, args| strftime(this, args, "%F"))
        .def0("to_s iso8601 xmlschema", |this| show(this, "%F"))
        .def0("rfc3339", |this| show(this, DATE_AND_TIME))
        .def0("rfc2822 rfc822", |this| show(this, "%a, %-d %b %Y %T %z"))
        .def0("httpdate", |this| {
            ok(RString::ascii(Date { offset: 0, ..Date::clone(&*Date::of(this)?) }.print(b"%a, %d %b %Y %T GMT")?))
        })
        .def0("asctime ctime", |this| show(this, "%c"))
        .def0("jisx0301", |this| show(this, &japanese_format(this)?))
        .def0("inspect", inspect);
    date_time
        .defn("strftime", 0..=1, |this, args| strftime(this, args, DATE_AND_TIME))
        .def0("to_s", |this| show(this, DATE_AND_TIME))
        .defn("iso8601 xmlschema rfc3339", 0..=1, |this, args| show(this, &format!("%F{}", clock_format(args)?)))
        .defn("jisx0301", 0..=1, |this, args| show(this, &(japanese_format(this)? + &clock_format(args)?)));
}

impl Date {
    fn print(&self, format: &[u8]) -> Result<Vec<u8>> {
        let zone = if format.contains(&b'Z') || format.contains(&b'+') { self.zone() } else { String::new() };
        let (local, calendar) = (&self.local(), self.calendar());
        print_moment(
            &Moment {
                since_epoch: &self.moment,
                local,
                offset: self.offset,
                zone: zone.as_bytes(),
                is_utc: false,
                calendar,
                is_date: true,
            },
            format,
        )
    }
}

fn show(this: Value, format: &str) -> Result {
    ok(RString::ascii(Date::of(this)?.print(format.as_bytes())?))
}

fn strftime(this: Value, args: &[Value], default: &str) -> Result {
    args.first()
        .map_or_else(|| show(this, default), |&format| format_string(format, &|format| Date::of(this)?.print(format)))
}

fn clock_format(args: &[Value]) -> Result<String> {
    let places = args.first().map_or(Ok(0), |places| places.to_i64())?;
    Ok(if places > 0 { format!("T%T.%{places}N%:z") } else { "T%T%:z".into() })
}

fn japanese_format(this: Value) -> Result<String> {
    let date = Date::of(this)?;
    let era = ERAS.iter().rfind(|(_, first_day, _)| *first_day <= date.julian_day());
    Ok(era.map_or("%F".into(), |&(letter, _, before)| {
        format!("{letter}{:02}.%m.%d", date.civil().year - i128::from(before))
    }))
}

fn inspect(this: Value) -> Result {
    let date = Date::of(this)?;
    let (day, second) = split_day(date.moment.floor());
    let (day, nanos) = (day + EPOCH_JULIAN_DAY, super::conversions::nanos_of(&date)?.inspect()?);
    let start = format!("{:.0}", date.start).replace('i', "I");
    let text = format!(
        "#<{}: {} (({day}j,{second}s,{nanos}n),{:+}s,{start}j)>",
        this.class(),
        this.to_s()?.text(),
        date.offset
    );
    ok(RString::ascii(text))
}
