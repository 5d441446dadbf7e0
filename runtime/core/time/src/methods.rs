//! A Time's fields, arithmetic and changes of zone.

use crate::civil::{Calendar, weekday};
use crate::exact::{ratio_to_seconds, ratio_value, seconds_value, to_seconds};
use crate::seconds::{NANOS_PER_SECOND, Seconds};
use crate::time::{Time, Zone};
use crate::zone_argument::to_zone;
use num_bigint::BigInt;
use num_rational::BigRational;
use tu2rs_object::{Class, NIL, Result, Value, argument_error, classes, guard_recursion, hash_bytes, ok, type_error};

pub(crate) fn define(class: Class) {
    class
        .def0("to_i tv_sec", |this| ok(Time::of(this)?.moment.floor()))
        .def0("to_f", |this| ok(Time::of(this)?.moment.to_f64()))
        .def0("to_r", |this| ratio_value(Time::of(this)?.moment.to_ratio()))
        .def0("usec tv_usec", |this| ok(Time::of(this)?.moment.fraction().nanos() / 1_000))
        .def0("nsec tv_nsec", |this| ok(Time::of(this)?.moment.fraction().nanos()))
        .def0("subsec", |this| seconds_value(&Time::of(this)?.moment.fraction()))
        .def0("sec", |this| ok(Time::of(this)?.second_of_day() % 60))
        .def0("min", |this| ok(Time::of(this)?.second_of_day() / 60 % 60))
        .def0("hour", |this| ok(Time::of(this)?.second_of_day() / 3600))
        .def0("day mday", |this| ok(Time::of(this)?.civil().day))
        .def0("mon month", |this| ok(Time::of(this)?.civil().month))
        .def0("year", |this| ok(Time::of(this)?.civil().year))
        .def0("wday", |this| ok(weekday(Time::of(this)?.day())))
        .def0("yday", |this| ok(Calendar::GREGORIAN.year_day(Time::of(this)?.day())))
        .def0("isdst dst?", |this| ok(Time::of(this)?.is_dst()?))
        .def0("zone", |this| Ok(Time::of(this)?.zone_value()))
        .def0("utc_offset gmt_offset gmtoff", |this| seconds_value(&Time::of(this)?.offset()))
        .def0("utc? gmt?", |this| ok(Time::of(this)?.is_utc()))
        .def0("to_a", to_a)
        .def0("utc gmtime", |this| move_to(this, Zone::Utc))
        .defn("localtime", 0..=1, |this, args| move_to(this, local_or_given(this, args)?))
        .def0("getutc getgm", |this| Ok(Time::at(Time::of(this)?.moment.clone(), Zone::Utc)?.value(this.class())))
        .defn("getlocal", 0..=1, |this, args| {
            let zone = to_zone(args.first().copied().unwrap_or(NIL), this.class())?;
            Ok(Time::at(Time::of(this)?.moment.clone(), zone)?.settled().value(this.class()))
        })
        .def1("+", |this, other| match other.data::<Time>() {
            Some(_) => Err(type_error("time + time?")),
            None => advance(this, &to_seconds(other)?),
        })
        .def1("-", |this, other| match other.data::<Time>() {
            Some(other) => ok((&Time::of(this)?.moment - &other.moment).to_f64()),
            None => advance(this, &-&to_seconds(other)?),
        })
        .defn("round", 0..=1, |this, args| {
            round(this, args, |scaled| (scaled + BigRational::new(1.into(), 2.into())).floor())
        })
        .defn("floor", 0..=1, |this, args| round(this, args, |scaled| scaled.floor()))
        .defn("ceil", 0..=1, |this, args| round(this, args, |scaled| scaled.ceil()))
        .def1("<=>", compare)
        .def1("eql?", |this, other| {
            Time::of(this).map(|time| other.data::<Time>().is_some_and(|other| other.moment == time.moment).into())
        })
        .def0("hash", |this| ok(hash_bytes(&Time::of(this)?.moment.nanos().to_le_bytes())));
    define_weekdays(class, |this| Ok(Time::of(this)?.day()));
}

/// `sunday?` to `saturday?`, for a class whose objects fall on a day.
pub fn define_weekdays(class: Class, day_of: fn(Value) -> Result<i128>) {
    for (index, name) in
        (0..).zip(["sunday?", "monday?", "tuesday?", "wednesday?", "thursday?", "friday?", "saturday?"])
    {
        class.def_closure(
            tu2rs_object::Symbol::literal(name),
            0,
            Box::new(move |this, _| ok(weekday(day_of(this)?) == index)),
        );
    }
}

fn to_a(this: Value) -> Result {
    let time = Time::of(this)?;
    let (second, day, civil) = (time.second_of_day(), time.day(), time.civil());
    let mut fields = [second % 60, second / 60 % 60, second / 3600, civil.day, civil.month].map(Value::from).to_vec();
    fields.extend([
        civil.year.into(),
        weekday(day).into(),
        Calendar::GREGORIAN.year_day(day).into(),
        time.is_dst()?.into(),
        time.zone_value(),
    ]);
    ok(fields)
}

/// Without an argument, `localtime` keeps a zone object.
fn local_or_given(this: Value, args: &[Value]) -> Result<Zone> {
    match (args.first().and_then(|zone| zone.non_nil()), &Time::of(this)?.zone) {
        (None, zone @ Zone::Object(_)) => Ok(zone.clone()),
        (given, _) => to_zone(given.unwrap_or(NIL), this.class()),
    }
}

fn move_to(this: Value, zone: Zone) -> Result {
    let time = Time::of(this)?;
    if !matches!((&time.zone, &zone), (Zone::Utc, Zone::Utc) | (Zone::Local, Zone::Local)) {
        this.check_frozen()?;
        this.set_data(Time::at(time.moment.clone(), zone)?.settled());
    }
    Ok(this)
}

fn advance(this: Value, seconds: &Seconds) -> Result {
    let time = Time::of(this)?;
    let zone = match &time.zone {
        Zone::Fixed(offset, _) => Zone::Fixed(offset.clone(), NIL),
        zone => zone.clone(),
    };
    Ok(Time::at(&time.moment + seconds, zone)?.value(classes::time()))
}

fn round(this: Value, args: &[Value], to_whole: fn(BigRational) -> BigRational) -> Result {
    let places = args.first().and_then(|places| places.non_nil()).map_or(Ok(0), Value::to_i64)?;
    let places = u32::try_from(places).map_err(|_| argument_error("negative ndigits given"))?;
    let fraction = Time::of(this)?.moment.fraction();
    if fraction.is_whole_nanos() && places >= NANOS_PER_SECOND.ilog10() {
        return advance(this, &Seconds::default());
    }
    let scale = BigInt::from(10).pow(places);
    advance(this, &(&ratio_to_seconds(&(to_whole(fraction.to_ratio() * &scale) / scale))? - &fraction))
}

/// Another class may know how to compare with a Time.
fn compare(this: Value, other: Value) -> Result {
    if let Some(other) = other.data::<Time>() {
        return ok(Time::of(this)?.moment.cmp(&other.moment));
    }
    let answer = guard_recursion("<=>", this, this, &mut |again| {
        if again { Ok(NIL) } else { ok(other.try_send("<=>", this)?) }
    })?;
    if answer.is_nil() { Ok(NIL) } else { ok(answer.to_ordering(this, other)?.reverse()) }
}
