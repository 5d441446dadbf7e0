//! `Time.new`, `now`, `at`, `utc` and `local`.

use crate::civil::MONTH_NAMES;
use crate::exact::{to_duration, to_seconds, to_year};
use crate::seconds::Seconds;
use crate::time::{Time, Zone, now, wall_clock};
use crate::zone_argument::to_zone;
use std::ops::RangeInclusive;
use tu2rs_object::*;

pub fn define(class: Class) {
    class
        .defn("initialize", .., initialize)
        .metaclass()
        .defn("now", .., current)
        .defn("at", .., at)
        .defn("utc gm", .., |this, args| from_fields(this, args, Zone::Utc))
        .defn("local mktime", .., |this, args| from_fields(this, args, Zone::Local));
}

const NOW_CALLS_NEW: Era = version::since(Version::V3_1).before(Version::V3_2);

/// A stubbed clock sees `now` go through `initialize`, and in one version through `new`.
fn current(this: Value, args: &[Value]) -> Result {
    let (class, (_, zone)) = (this.to_class()?, split_zone(args, 0..=0)?);
    let calls_new = dialect().has(NOW_CALLS_NEW);
    let is_overridden = class.find_method("initialize").is_some_and(|method| !method.is_builtin());
    if calls_new && (is_overridden || this.overrides("new")) {
        return this.send("new", ArgList::default().keywords(language::hash((sym("in"), zone))?));
    }
    if is_overridden {
        let time = class.allocate()?;
        return time.send("initialize", forward(args)).and(Ok(time));
    }
    Ok(Time::at(now(), to_zone(zone, class)?)?.value(class))
}

/// The positional arguments, and the `in:` keyword or nil.
fn split_zone(args: &[Value], arity: RangeInclusive<u8>) -> Result<(&[Value], Value)> {
    let (args, keywords) = split_keywords(args);
    Arity::from(arity).check(args.len())?;
    let [zone] = named_keywords(keywords, ["in"])?;
    Ok((args, zone.unwrap_or(NIL)))
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (args, keyword) = split_zone(args, 0..=7)?;
    let positional = args.get(6).and_then(|zone| zone.non_nil());
    if positional.is_some() && !keyword.is_nil() {
        return Err(argument_error("timezone argument given as positional and keyword arguments"));
    }
    if this.data::<Time>().is_some() {
        return Err(type_error(format!("already initialized {}", this.class())));
    }
    let zone = positional.unwrap_or(keyword);
    let prefers_summer = zone == sym("dst");
    let zone = if zone == sym("dst") || zone == sym("std") { Zone::Local } else { to_zone(zone, this.class())? };
    this.set_data(if args.is_empty() {
        Time::at(now(), zone)?
    } else {
        Time::showing(&read_clock(args)?, zone, prefers_summer)?
    });
    Ok(this)
}

fn at(this: Value, args: &[Value]) -> Result {
    let (class, (args, zone)) = (this.to_class()?, split_zone(args, 1..=3)?);
    let (moment, zone) = match (args[0].data::<Time>(), args.get(1)) {
        (Some(time), None) if zone.is_nil() => return Ok(Time::clone(&time).value(class)),
        (Some(time), None) => (time.moment.clone(), zone),
        (_, None) => (to_seconds(args[0])?, zone),
        (_, Some(&fraction)) => {
            let unit = args.get(2).map_or(Ok(1_000), |&unit| nanos_in(unit))?;
            (&to_seconds(args[0])? + &to_duration(fraction, unit)?, zone)
        }
    };
    Ok(Time::at(moment, to_zone(zone, class)?)?.value(class))
}

fn nanos_in(unit: Value) -> Result<i128> {
    match unit.as_symbol().map(|unit| unit.name()) {
        Some("millisecond") => Ok(1_000_000),
        Some("usec" | "microsecond") => Ok(1_000),
        Some("nsec" | "nanosecond") => Ok(1),
        _ => Err(argument_error(format!("unexpected unit: {}", unit.to_s()?.text()))),
    }
}

fn from_fields(this: Value, args: &[Value], zone: Zone) -> Result {
    let (local, prefers_summer) = match *args {
        [second, minute, hour, day, month, year, _, _, is_dst, _] => {
            (read_clock(&[year, month, day, hour, minute, second])?, is_dst.is_truthy())
        }
        [.., micros] if args.len() == 7 && !micros.is_nil() => {
            let whole = Seconds::from_whole(read_clock(args)?.floor());
            let fraction = to_duration(parsed(micros)?, 1_000)?;
            if fraction.floor() != 0 {
                return Err(argument_error("subsecx out of range"));
            }
            (&whole + &fraction, false)
        }
        _ => (Arity::from(1..=8).check(args.len()).and_then(|()| read_clock(args))?, false),
    };
    Ok(Time::showing(&local, zone, prefers_summer)?.value(this.to_class()?))
}

/// A field may be given as decimal digits.
fn parsed(field: Value) -> Result {
    if field.as_string().is_some() { classes::kernel().value().send("Integer", (field, 10)) } else { Ok(field) }
}

/// Ruby first checks that a field fits its bits, and only then names the field.
fn checked(number: i128, name: &str, range: RangeInclusive<i32>, bits: u32) -> Result<i32> {
    if !(0..1 << bits).contains(&number) {
        return Err(argument_error("argument out of range"));
    }
    if range.contains(&(number as i32)) {
        Ok(number as i32)
    } else {
        Err(argument_error(format!("{name} out of range")))
    }
}

fn month_number(month: Value) -> Result {
    let Some(name) = month.try_to_str()? else { return Ok(month) };
    let index = MONTH_NAMES.iter().position(|known| known.as_bytes()[..3].eq_ignore_ascii_case(&name.bytes()));
    Ok(index.map_or(name.value(), |index| (index + 1).into()))
}

/// Year, month, day, hour, minute and second, as seconds since 1970.
fn read_clock(args: &[Value]) -> Result<Seconds> {
    let given = |index: usize| args.get(index).and_then(|field| field.non_nil());
    let field = |value: Option<Value>, name, range: RangeInclusive<i32>, bits| match value {
        Some(value) => checked(parsed(value)?.to_i64()?.into(), name, range, bits),
        None => Ok(*range.start()),
    };
    let year = to_year(&parsed(args[0])?.to_integer()?.as_integer().unwrap_or_default())?;
    let month = field(given(1).map(month_number).transpose()?, "mon", 1..=12, 4)?;
    let day = field(given(2), "mday", 1..=31, 5)?;
    let hour = field(given(3), "hour", 0..=24, 5)?;
    let minute = field(given(4), "min", 0..=if hour == 24 { 0 } else { 59 }, 6)?;
    let seconds = given(5).map_or(Ok(Seconds::default()), |seconds| to_seconds(parsed(seconds)?))?;
    checked(seconds.floor(), "sec", 0..=if hour == 24 { 0 } else { 60 }, 6)?;
    Ok(&Seconds::from_whole(wall_clock(year, [month, day, hour, minute, 0])) + &seconds)
}
