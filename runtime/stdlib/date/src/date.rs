//! Date and DateTime, which hold the same data and differ in what they show of it.

mod arithmetic;
mod assembly;
mod constructors;
mod conversions;
mod infinity;
mod printing;
mod reading;
mod variables;

pub use reading::text_or_name;

use num_rational::BigRational;
use std::rc::Rc;
use tu2rs_object::{Class, Error, FALSE, NIL, RString, Result, Value, classes, hash_bytes, ok};
use tu2rs_time::civil::{
    Calendar, Civil, DAY_NAMES, EPOCH_JULIAN_DAY, MONTH_NAMES, SECONDS_PER_DAY, split_day, weekday,
};
use tu2rs_time::exact::{ratio_value, rational, too_remote};
use tu2rs_time::seconds::Seconds;

/// The Julian day on which Italy began to use the Gregorian calendar.
const ITALY: f64 = 2_299_161.0;
const ENGLAND: f64 = 2_361_222.0;

/// The Julian day numbers from which modified and Lilian day numbers count.
const MODIFIED_ORIGIN: i128 = 2_400_001;
const LILIAN_ORIGIN: i128 = 2_299_160;

#[derive(Clone)]
pub struct Date {
    /// Since 1970 began in UTC.
    moment: Seconds,
    offset: i32,
    /// The Julian day of the calendar reform, which may be infinite.
    start: f64,
}

pub fn load() -> Result<()> {
    let date = classes::object().define_class("Date", classes::object()).include(classes::comparable());
    date.set_allocator(Some(|class| Date::on_day(-EPOCH_JULIAN_DAY, ITALY).value(class)));
    let date_time = classes::object().define_class("DateTime", date);
    date.define_class("Error", classes::argument_error());
    define_constants(date);
    define_fields(date);
    define_clock(date).private("hour min minute sec second");
    define_clock(date_time)
        .def0("sec_fraction second_fraction", |this| ratio_value(Date::of(this)?.moment.fraction().to_ratio()))
        .def0("offset", |this| rational(Date::of(this)?.offset, SECONDS_PER_DAY))
        .def0("zone", |this| ok(RString::ascii(Date::of(this)?.zone())))
        .defn("new_offset", 0..=1, |this, args| {
            Date { offset: constructors::to_offset(args.first().copied())?, ..Date::clone(&*Date::of(this)?) }
                .value(this.class())
        });
    arithmetic::define(date);
    constructors::define(date, date_time);
    conversions::define(date, date_time);
    printing::define(date, date_time);
    reading::define(date, date_time);
    infinity::define(date);
    Ok(())
}

fn define_constants(date: Class) {
    let list = |first: &[Value], names: &[&str], length: usize| {
        let names = names.iter().map(|name| RString::ascii(&name[..length.min(name.len())]).value().freeze());
        Value::from(first.iter().copied().chain(names).collect::<Vec<_>>()).freeze()
    };
    date.define_constant("MONTHNAMES", list(&[NIL], &MONTH_NAMES, usize::MAX))
        .define_constant("ABBR_MONTHNAMES", list(&[NIL], &MONTH_NAMES, 3))
        .define_constant("DAYNAMES", list(&[], &DAY_NAMES, usize::MAX))
        .define_constant("ABBR_DAYNAMES", list(&[], &DAY_NAMES, 3))
        .define_constant("ITALY", ITALY as i64)
        .define_constant("ENGLAND", ENGLAND as i64)
        .define_constant("JULIAN", f64::INFINITY)
        .define_constant("GREGORIAN", f64::NEG_INFINITY);
}

fn define_fields(date: Class) {
    date.def0("jd", |this| ok(Date::of(this)?.julian_day()))
        .def0("mjd", |this| ok(Date::of(this)?.julian_day() - MODIFIED_ORIGIN))
        .def0("ld", |this| ok(Date::of(this)?.julian_day() - LILIAN_ORIGIN))
        .def0("ajd", |this| ratio_value(Date::of(this)?.astronomical_day()))
        .def0("amjd", |this| {
            ratio_value(
                Date::of(this)?.astronomical_day() - BigRational::new((2 * MODIFIED_ORIGIN - 1).into(), 2.into()),
            )
        })
        .def0("year", |this| ok(Date::of(this)?.civil().year))
        .def0("mon month", |this| ok(Date::of(this)?.civil().month))
        .def0("mday day", |this| ok(Date::of(this)?.civil().day))
        .def0("wday", |this| ok(weekday(Date::of(this)?.day())))
        .def0("yday", |this| Date::of(this).map(|date| date.calendar().year_day(date.day()).into()))
        .def0("cwyear", |this| Date::of(this).map(|date| date.calendar().commercial(date.day()).0.into()))
        .def0("cweek", |this| Date::of(this).map(|date| date.calendar().commercial(date.day()).1.into()))
        .def0("cwday", |this| ok((weekday(Date::of(this)?.day()) + 6) % 7 + 1))
        .def0("day_fraction", day_fraction)
        .def0("julian?", |this| ok(Date::of(this)?.is_julian()))
        .def0("gregorian?", |this| ok(!Date::of(this)?.is_julian()))
        .def0("leap?", |this| Date::of(this).map(|date| date.is_leap().into()))
        .def0("start", |this| ok(Date::of(this)?.start))
        .defn("new_start", 0..=1, |this, args| with_start(this, constructors::to_start(args.first().copied())?))
        .def0("italy", |this| with_start(this, ITALY))
        .def0("england", |this| with_start(this, ENGLAND))
        .def0("julian", |this| with_start(this, f64::INFINITY))
        .def0("gregorian", |this| with_start(this, f64::NEG_INFINITY))
        .def0("infinite?", |_| Ok(FALSE))
        .def0("hash", |this| ok(hash_bytes(&Date::of(this)?.moment.nanos().to_le_bytes())));
    tu2rs_time::methods::define_weekdays(date, |this| Ok(Date::of(this)?.day()));
}

fn define_clock(class: Class) -> Class {
    class
        .def0("hour", |this| ok(Date::of(this)?.second_of_day() / 3600))
        .def0("min minute", |this| ok(Date::of(this)?.second_of_day() / 60 % 60))
        .def0("sec second", |this| ok(Date::of(this)?.second_of_day() % 60))
}

fn invalid_date() -> Error {
    Error::of("Date::Error", "invalid date")
}

fn calendar_for(start: f64) -> Calendar {
    Calendar { reform: (start - EPOCH_JULIAN_DAY as f64).ceil() as i128 }
}

fn in_days(seconds: &Seconds) -> BigRational {
    seconds.to_ratio() / num_bigint::BigInt::from(SECONDS_PER_DAY)
}

fn has_clock(class: Class) -> Result<bool> {
    Ok(class.inherits(tu2rs_object::constant_path("DateTime")?.to_class()?))
}

impl Date {
    fn of(this: Value) -> Result<Rc<Self>> {
        variables::read(this)?;
        this.expect_data()
    }

    fn if_date(value: Value) -> Result<Option<Rc<Self>>> {
        value.data::<Self>().map(|_| Self::of(value)).transpose()
    }

    fn on_day(day: i128, start: f64) -> Self {
        Self { moment: Seconds::from_whole(day * SECONDS_PER_DAY), offset: 0, start }
    }

    /// The date whose clock shows `time` since the start of `day`.
    fn showing(day: i128, time: &Seconds, offset: i32, start: f64) -> Self {
        Self { moment: &Seconds::from_whole(day * SECONDS_PER_DAY - i128::from(offset)) + time, offset, start }
    }

    fn value(self, class: Class) -> Result {
        variables::write(Value::with_data(
            class,
            Self { moment: self.moment.in_range().ok_or_else(too_remote)?, ..self },
        ))
    }

    fn local(&self) -> Seconds {
        &self.moment + &Seconds::from_whole(self.offset.into())
    }

    /// Counted from 1970-01-01.
    fn day(&self) -> i128 {
        split_day(self.local().floor()).0
    }

    fn julian_day(&self) -> i128 {
        self.day() + EPOCH_JULIAN_DAY
    }

    /// Days since noon in UTC of Julian day 0.
    fn astronomical_day(&self) -> BigRational {
        in_days(&(&self.moment + &Seconds::from_whole(EPOCH_JULIAN_DAY * SECONDS_PER_DAY - SECONDS_PER_DAY / 2)))
    }

    fn second_of_day(&self) -> i32 {
        split_day(self.local().floor()).1
    }

    fn calendar(&self) -> Calendar {
        calendar_for(self.start)
    }

    fn civil(&self) -> Civil {
        self.calendar().civil(self.day())
    }

    fn is_julian(&self) -> bool {
        self.day() < self.calendar().reform
    }

    fn is_leap(&self) -> bool {
        let calendar = if self.is_julian() { self.calendar() } else { Calendar::GREGORIAN };
        calendar.valid_civil(self.civil().year, 2, 29).is_some()
    }

    fn zone(&self) -> String {
        format!(
            "{}{:02}:{:02}",
            if self.offset < 0 { '-' } else { '+' },
            self.offset.abs() / 3600,
            self.offset.abs() / 60 % 60
        )
    }
}

fn with_start(this: Value, start: f64) -> Result {
    Date { start, ..Date::clone(&*Date::of(this)?) }.value(this.class())
}

fn day_fraction(this: Value) -> Result {
    let date = Date::of(this)?;
    let time = &date.local() - &Seconds::from_whole(date.day() * SECONDS_PER_DAY);
    if time == Seconds::default() && !has_clock(this.class())? { ok(0) } else { ratio_value(in_days(&time)) }
}
