//! `date`, `time` and `parsedate`.

use super::trimmed;
use crate::replace::*;
use std::cell::RefCell;
use tu2rs_object::program::require;
use tu2rs_object::*;

/// The class methods that only `require "date"` itself brings, while they are held back.
static HELD_BACK: Global<RefCell<Vec<Method>>> = Global::new(RefCell::default);

/// Runs `load`, and if that loaded `date`, leaves of it only what `date/format` has in Ruby 1.8.
pub fn for_parsing_only(load: &dyn Fn() -> Result<()>) -> Result<()> {
    let was_loaded = crate::roster::find_class("Date").is_some();
    load()?;
    if was_loaded || global("$\"")?.send("delete", "/tu2rs/date.rb")?.is_nil() {
        return Ok(());
    }
    for name in ["Date", "DateTime"] {
        class_at(name).metaclass().retire_methods(&|method| {
            let stays = method.name.name().starts_with('_') || method.is_undefined();
            HELD_BACK.borrow_mut().extend((!stays).then_some(*method));
            stays
        });
    }
    Ok(())
}

/// Brings what was held back, or else runs `load`.
pub fn complete(load: &dyn Fn() -> Result<()>) -> Result<()> {
    let held = HELD_BACK.take();
    // One that the suite has defined meanwhile would be replaced in Ruby too.
    held.iter().for_each(|method| method.owner.store_method(*method));
    if held.is_empty() { load() } else { Ok(()) }
}

pub fn load_parsedate() -> Result<()> {
    require("date")?;
    classes::object()
        .define_module("ParseDate")
        .defn("parsedate", 1..=2, |_, args| {
            let fields =
                constant_path("Date")?.send("_parse", (year_first(args[0])?, argument(args, 1).is_truthy()))?;
            fields.send("values_at", ["year", "mon", "mday", "hour", "min", "sec", "zone", "wday"].map(sym))
        })
        .module_function("parsedate");
    Ok(())
}

pub fn revise_time(_: ()) -> Result<()> {
    require("parsedate")?;
    // Text that names no field is the present.
    classes::time().metaclass().diverge("parse", 1..=2, |this, args, later| {
        let is_blank = constant_path("Date")?.send("_parse", args[0])?.to_hash()?.is_empty();
        match args.get(1) {
            _ if !is_blank => later.run(this, &[&[year_first(args[0])?], &args[1..]].concat()),
            Some(&now) => Ok(now),
            None => this.send("at", this.send("now", ())?.send("to_i", ())?),
        }
    });
    classes::time().metaclass().retire_methods(&|method| method.name.name() != "strptime");
    Ok(())
}

pub fn revise_date(_: ()) -> Result<()> {
    require("rational")?;
    let date = class_at("Date");
    date.def0("hash", |this| this.send("ajd", ())?.send("hash", ())).def0("inspect", |this| {
        let part = |name| Ok(this.send(name, ())?.to_s()?.text());
        let offset = if this.is_a(class_at("DateTime")) { part("offset")? } else { "0".to_owned() };
        let start = this.send("start", ())?;
        let start = if start.to_f64()?.is_finite() { start.to_integer()? } else { start };
        ok(format!("#<{}: {},{},{}>", this.class(), part("ajd")?, offset, start.to_s()?.text()))
    });
    date.metaclass()
        .diverge("parse", 0..=3, parse)
        .diverge("_parse", 1..=2, parse)
        .diverge("commercial", 0..=4, |this, args, later| {
            // The defaults are the Friday on which the Gregorian calendar began.
            if args.is_empty() {
                return this.send("civil", (1582, 10, 15));
            }
            commercial(
                this,
                &[args, [1582, 41, 5].map(Value::from).get(args.len()..).unwrap_or_default()].concat(),
                later,
            )
        })
        .diverge("ordinal", 0..=3, ordinal)
        .diverge("valid_civil? valid_date?", 3..=4, |_, args, _| day_number("civil", args))
        .diverge("valid_ordinal?", 2..=3, |_, args, _| day_number("ordinal", args))
        .diverge("valid_commercial?", 3..=4, |_, args, _| day_number("commercial", args))
        .diverge("valid_jd?", 1..=2, |_, args, _| Ok(args[0]))
        .defn("exist? exist3?", 3..=4, |_, args| day_number("civil", args))
        .defn("exist2?", 2..=3, |_, args| day_number("ordinal", args))
        .defn("existw?", 3..=4, |_, args| day_number("commercial", args))
        .defn("civil_to_jd", 3..=4, |_, args| count_days(args[0], args[1], args[2], args.get(3)))
        .defn("ordinal_to_jd", 2..=3, |_, args| count_days(args[0], 1.into(), args[1], args.get(2)))
        .defn("commercial_to_jd", 3..=4, |_, args| {
            let in_first_week = count_days(args[0], 1.into(), 4.into(), args.get(3))?;
            let monday = in_first_week.minus(in_first_week.modulo(7)?)?;
            monday.plus(args[1].minus(1)?.times(7)?)?.plus(args[2].minus(1)?)
        })
        .defn("jd_to_civil", 1..=2, |_, args| fields(args, &["year", "mon", "mday"]))
        .defn("jd_to_ordinal", 1..=2, |_, args| fields(args, &["year", "yday"]))
        .defn("jd_to_commercial", 1..=2, |_, args| fields(args, &["cwyear", "cweek", "cwday"]))
        .def1("jd_to_wday", |_, day| day.plus(1)?.modulo(7))
        .defn("new1", .., |this, args| this.send("jd", args))
        .defn("new2", .., |this, args| this.send(Symbol::literal("ordinal"), args))
        .defn("new3", .., |this, args| this.send("civil", args))
        .defn("neww", .., |this, args| this.send(Symbol::literal("commercial"), args))
        .defn("new! new0", 0..=3, from_astronomical_day)
        .def1("day_fraction_to_time", day_fraction_to_time)
        .def3("time_to_day_fraction", |_, hours, minutes, seconds| {
            hours.times(3600)?.plus(minutes.times(60)?)?.plus(seconds)?.send(Symbol::literal("quo"), 86_400)
        });
    define_day_counts(date)?;
    class_at("DateTime").metaclass().diverge("parse", 0..=3, parse).diverge("civil", 0..=8, with_fractions);
    class_at("DateTime").metaclass().def_closure(
        Symbol::literal("new"),
        ..,
        Box::new(|this, args| match args.iter().take(6).all(|it| it.is_integer()) {
            true => call_super(args),
            false => this.send(Symbol::literal("civil"), args),
        }),
    );
    // The runtime raises it by this path.
    date.define_constant("Error", classes::argument_error()).retire_constant(Symbol::literal("Error"));
    classes::time().retire_methods(&|method| method.name.name() != "to_time");
    classes::time().private("to_date to_datetime");
    trimmed("Date");
    trimmed("DateTime");
    Ok(())
}

/// The Julian days on which the modified and the Lilian counts start.
const MODIFIED_EPOCH: i64 = 2_400_001;
const LILIAN_EPOCH: i64 = 2_299_160;
const UNIX_EPOCH: i64 = 2_440_588;

/// The day counts and their constants, which time zone libraries compute with.
fn define_day_counts(date: Class) -> Result<()> {
    const SECONDS: i64 = 86_400;
    for (name, above, below) in [
        ("HALF_DAYS_IN_DAY", 1, 2),
        ("HOURS_IN_DAY", 1, 24),
        ("MINUTES_IN_DAY", 1, 1440),
        ("SECONDS_IN_DAY", 1, SECONDS),
        ("MILLISECONDS_IN_DAY", 1, SECONDS * 1000),
        ("NANOSECONDS_IN_DAY", 1, SECONDS * 1_000_000_000),
        ("MILLISECONDS_IN_SECOND", 1, 1000),
        ("NANOSECONDS_IN_SECOND", 1, 1_000_000_000),
        ("MJD_EPOCH_IN_AJD", 2 * MODIFIED_EPOCH - 1, 2),
        ("UNIX_EPOCH_IN_AJD", 2 * UNIX_EPOCH - 1, 2),
    ] {
        date.define_constant(name, language::rational(above, below)?);
    }
    date.define_constant("MJD_EPOCH_IN_CJD", MODIFIED_EPOCH)
        .define_constant("UNIX_EPOCH_IN_CJD", UNIX_EPOCH)
        .define_constant("LD_EPOCH_IN_CJD", LILIAN_EPOCH)
        .metaclass()
        .defn("ajd_to_jd", 1..=2, |_, args| {
            args[0].plus(offset(args, 1))?.plus(language::rational(1, 2)?)?.send("divmod", 1)
        })
        .defn("jd_to_ajd", 2..=3, |_, args| {
            args[0].plus(args[1])?.minus(offset(args, 2))?.minus(language::rational(1, 2)?)
        })
        .def1("amjd_to_ajd", |this, day| day.plus(this.constant("MJD_EPOCH_IN_AJD")?))
        .def1("ajd_to_amjd", |this, day| day.minus(this.constant("MJD_EPOCH_IN_AJD")?))
        .def1("mjd_to_jd", |_, day| day.plus(MODIFIED_EPOCH))
        .def1("jd_to_mjd", |_, day| day.minus(MODIFIED_EPOCH))
        .def1("ld_to_jd", |_, day| day.plus(LILIAN_EPOCH))
        .def1("jd_to_ld", |_, day| day.minus(LILIAN_EPOCH))
        .defn("exist1?", 1..=2, |_, args| Ok(args[0]))
        .def2("julian?", |_, day, start| ok(is_julian(day, start)?))
        .def2("gregorian?", |_, day, start| ok(!is_julian(day, start)?));
    Ok(())
}

fn offset(args: &[Value], index: usize) -> Value {
    args.get(index).copied().unwrap_or(0.into())
}

fn is_julian(day: Value, start: Value) -> Result<bool> {
    if start.is_a(classes::numeric()) { Ok(day.compare(start)?.is_lt()) } else { Ok(start.is_falsy()) }
}

/// `12/25/2001` has the month first.
fn year_first(text: Value) -> Result {
    text.to_str()?
        .value()
        .send("sub", (language::regexp(r"(\A|[^\d/])(\d\d?)/\s*(\d\d?)/\s*(\d+)", "")?, r"\1\4/\2/\3"))
}

/// A year of two digits is completed only on request.
fn parse(this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(&text) = args.first() else { return later.run(this, args) };
    let start = args.get(2..).unwrap_or_default();
    later.run(this, &[&[year_first(text)?, argument(args, 1).is_truthy().into()], start].concat())
}

/// Any of the day, hour, minute and second may be a Rational, and none may be a Float.
fn with_fractions(this: Value, args: &[Value], later: Builtin) -> Result {
    let (mut whole, mut days) = (args.to_vec(), Value::from(0));
    for (field, per_day) in whole.iter_mut().skip(2).zip([1, 24, 1440, 86_400]) {
        if field.is_float() {
            return Err(no_method_error(*field, Symbol::literal("gcd"), &[]));
        }
        if field.is_a(classes::rational()) {
            let [floor, fraction] = language::destructure(field.send("divmod", 1)?)?;
            (*field, days) = (floor, days.plus(fraction.divided_by(per_day)?)?);
        }
    }
    let time = later.run(this, &whole)?;
    if days == 0.into() { Ok(time) } else { time.plus(days) }
}

fn reform(given: Option<&Value>) -> Result {
    given.copied().map_or_else(|| constant_path("Date::ITALY"), Ok)
}

/// Whether `date` was made, and lies so long after the reform that every Ruby counts its days alike.
fn is_modern(date: Result, start: Value) -> Result<bool> {
    date.map_or(Ok(false), |date| Ok(!is_julian(date.send("jd", ())?.minus(380)?, start)?))
}

/// Weeks are Gregorian only, so there are none before the reform.
fn commercial(this: Value, args: &[Value], later: Builtin) -> Result {
    let (start, plain) = (reform(args.get(3))?, later.run(this, args));
    if is_modern(plain, start)? {
        return plain;
    }
    let date = later.run(this, &[args[0], args[1], args[2], constant_path("Date::GREGORIAN")?])?;
    if is_julian(date.send("jd", ())?, start)? {
        Err(argument_error("invalid date"))
    } else {
        date.send("new_start", start)
    }
}

/// The days that the reform left out keep their numbers.
fn ordinal(this: Value, args: &[Value], later: Builtin) -> Result {
    let (start, plain) = (reform(args.get(2))?, later.run(this, args));
    if args.len() < 2 || is_modern(plain, start)? {
        return plain;
    }
    for (calendar, is_old) in [("Date::GREGORIAN", false), ("Date::JULIAN", true)] {
        match later.run(this, &[args[0], args[1], constant_path(calendar)?]) {
            Err(error) if error.is_a(classes::argument_error()) => {}
            date if is_julian(date?.send("jd", ())?, start)? == is_old => return date?.send("new_start", start),
            _ => {}
        }
    }
    Err(argument_error("invalid date"))
}

/// The Julian day of a date that need not exist. Without a day of reform, the calendar is Gregorian.
fn count_days(year: Value, month: Value, day: Value, start: Option<&Value>) -> Result {
    let [years, month] = language::destructure(month.minus(1)?.send("divmod", 12)?)?;
    let by = |calendar| {
        let first = (year.plus(years)?, month.plus(1)?, 1, constant_path(calendar)?);
        constant_path("Date")?.send("civil", first)?.send("jd", ())?.plus(day)?.minus(1)
    };
    let gregorian = by("Date::GREGORIAN")?;
    match start {
        Some(&start) if is_julian(gregorian, start)? => by("Date::JULIAN"),
        _ => Ok(gregorian),
    }
}

/// The Julian day of a date, or nil if there is no such date.
fn day_number(constructor: &'static str, args: &[Value]) -> Result {
    match constant_path("Date")?.send(Symbol::literal(constructor), args) {
        Err(error) if error.is_a(classes::argument_error()) => Ok(NIL),
        date => date?.send("jd", ()),
    }
}

fn fields(args: &[Value], names: &[&'static str]) -> Result {
    let date = constant_path("Date")?.send("jd", args)?;
    ok(names.iter().map(|&name| date.send(name, ())).collect::<Result<Vec<_>>>()?)
}

/// `new!(astronomical_day, offset, start)`
fn from_astronomical_day(this: Value, args: &[Value]) -> Result {
    let [day, offset] = [0, 1].map(|index| args.get(index).copied().unwrap_or(0.into()));
    let start = reform(args.get(2))?;
    // A subclass's instance is what its variables say, and its `jd` and `+` may be its own.
    let blank = this.to_class()?.allocate()?;
    if blank.find_ivar(Symbol::literal("@ajd")).is_some() {
        for (name, value) in [("@ajd", day), ("@of", offset), ("@sg", start)] {
            blank.set_ivar(name, value)?;
        }
        return Ok(blank);
    }
    let local = day.plus(offset)?.plus(language::rational(1, 2)?)?;
    let whole = local.send("floor", ())?;
    if !this.to_class()?.inherits(class_at("DateTime")) {
        return this.send("jd", (whole, start));
    }
    this.send("jd", (whole, 0, 0, 0, offset, start))?.plus(local.minus(whole)?)
}

/// Hours, minutes, seconds, and the rest as a fraction of a day.
fn day_fraction_to_time(_: Value, fraction: Value) -> Result {
    let [seconds, rest] = language::destructure(fraction.send("divmod", language::rational(1, 86_400)?)?)?;
    let seconds = seconds.to_i64()?;
    Ok(language::array((seconds.div_euclid(3600), seconds.rem_euclid(3600) / 60, seconds.rem_euclid(60), rest)))
}
