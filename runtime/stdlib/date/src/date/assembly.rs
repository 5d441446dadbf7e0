//! Making a date of fields that were read from text. What is missing before the first given field
//! comes from today, and what is missing after it is the least possible.

use super::constructors::{checked_offset, today, valid_time};
use super::{Date, ITALY, calendar_for, invalid_date};
use crate::parsing::fields::Fields;
use num_traits::ToPrimitive;
use tu2rs_object::Result;
use tu2rs_time::civil::{Calendar, weekday};
use tu2rs_time::exact::{ratio_to_seconds, to_year};
use tu2rs_time::seconds::Seconds;

/// The sets of fields that name a day, and whether a partial set is completed.
const NOTATIONS: [(&[&str], bool); 10] = [
    (&[], true),
    (&["year", "yday"], true),
    (&["year", "mon", "mday"], true),
    (&["cwyear", "cweek", "cwday"], true),
    (&["wday"], true),
    (&["year", "wnum0", "wday"], true),
    (&["year", "wnum1", "wday"], true),
    (&["cwyear", "cweek", "wday"], false),
    (&["year", "wnum0", "cwday"], false),
    (&["year", "wnum1", "cwday"], false),
];

pub fn assemble(mut fields: Fields, start: f64, with_clock: bool) -> Result<Date> {
    let offset = fields.number("offset").map_or(Ok(0), |offset| checked_offset(offset.to_integer().to_i32()))?;
    let seconds = |name| fields.number(name).map(|seconds| ratio_to_seconds(&seconds)).transpose();
    let names_day = ["year", "mon", "mday"].iter().all(|name| fields.has(name));
    let date = if let Some(moment) = seconds("seconds")?.filter(|_| !names_day) {
        Date { moment, offset, start }
    } else {
        let fraction = seconds("sec_fraction")?.unwrap_or_default();
        let day = find_day(&mut fields, calendar_for(start), with_clock)?.ok_or_else(invalid_date)?;
        if !with_clock {
            return Ok(Date::on_day(day, start));
        }
        let [hour, minute, second] = ["hour", "min", "sec"].map(|name| fields.small(name).unwrap_or(0));
        let time = valid_time([hour, minute, if second == 60 || (second > 60 && !names_day) { 59 } else { second }])
            .ok_or_else(invalid_date)?;
        Date::showing(day, &(&Seconds::from_whole(time) + &fraction), offset, start)
    };
    Ok(if with_clock { date } else { Date::on_day(date.day(), start) })
}

fn find_day(fields: &mut Fields, calendar: Calendar, with_clock: bool) -> Result<Option<i128>> {
    let given = |names: &[&str]| names.iter().filter(|name| fields.has(name)).count();
    let best = NOTATIONS.into_iter().rev().max_by_key(|(names, _)| given(names));
    match best.unwrap_or(NOTATIONS[0]) {
        ([], _) => return (with_clock && given(&["hour", "min", "sec"]) > 0).then(today).transpose(),
        (["wday"], _) if given(&["hour", "min", "sec"]) < 3 => {
            return today().map(|today| fields.small("wday").map(|wanted| today + i128::from(wanted - weekday(today))));
        }
        (names, true) if given(names) < names.len() => complete(fields, names, today()?),
        _ => {}
    }
    let large = |name| fields.integer(name).map(to_year).transpose();
    let (year, week_year) = (large("year")?, large("cwyear")?);
    let week_day = fields.small("wday").or(fields.small("cwday")).map(|day| day % 7);
    let commercial_day = fields.small("cwday").or(week_day.map(|day| (day + 6) % 7 + 1));
    let ordinal = || calendar.valid_ordinal(year?, fields.small("yday")?);
    let civil = || calendar.valid_civil(year?, fields.small("mon")?, fields.small("mday")?);
    let commercial = || calendar.valid_commercial(week_year?, fields.small("cweek")?, commercial_day?);
    let from_sunday = || calendar.valid_week(year?, fields.small("wnum0")?, week_day?, 0);
    let from_monday = || calendar.valid_week(year?, fields.small("wnum1")?, (week_day? + 6) % 7, 1);
    Ok(ordinal().or_else(civil).or_else(commercial).or_else(from_sunday).or_else(from_monday))
}

fn complete(fields: &mut Fields, names: &[&'static str], today: i128) {
    let calendar = calendar_for(ITALY);
    let first_given = names.iter().position(|name| fields.has(name)).unwrap_or(0);
    for (index, &name) in names.iter().enumerate() {
        let number = match (name, index < first_given) {
            _ if fields.has(name) => continue,
            ("year", _) => calendar.civil(today).year,
            ("cwyear", _) => calendar.commercial(today).0,
            ("mon", true) => calendar.civil(today).month.into(),
            ("cweek", true) => calendar.commercial(today).1.into(),
            ("wnum0" | "wnum1", true) => calendar.week_number(today, (name == "wnum1").into()).into(),
            ("wnum0" | "wnum1", false) => 0,
            ("wday", _) => (names[1] == "wnum1").into(),
            _ => 1,
        };
        fields.set(name, number);
    }
}
