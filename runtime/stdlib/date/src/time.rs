//! The library `time`: Times from text, and in the notations of mail, HTTP and XML.

mod constants;

use crate::date::text_or_name;
use crate::parsing::fields::{Field, Fields};
use crate::parsing::pattern::{Pattern, pattern};
use crate::parsing::{strptime, zones};
use num_traits::ToPrimitive;
use tu2rs_object::version::*;
use tu2rs_object::{
    NIL, RHash, Result, Value, argument_error, block, classes, constant_path, dialect, ok, program::require, sym,
};
use tu2rs_time::civil::Calendar;
use tu2rs_time::exact::{ratio_value, to_year};
use tu2rs_time::time::Time;

const CLOCK_FIELDS: [&str; 6] = ["year", "mon", "mday", "hour", "min", "sec"];
const UTC_NAMES: [&str; 6] = ["UTC", "UT", "Z", "-00:00", "-0000", "-00"];

/// Before that, a time that was read with an offset came out in the local zone, or in UTC.
const KEEPS_OFFSETS: Era = since(V2_2);

pub fn load() -> Result<()> {
    require("date")?;
    classes::time()
        .def0("rfc2822 rfc822", |this| {
            this.send("strftime", format!("%a, %d %b %Y %T {}", if Time::of(this)?.is_utc() { "-0000" } else { "%z" }))
        })
        .def0("httpdate", |this| this.send("getutc", ())?.send("strftime", "%a, %d %b %Y %T GMT"))
        .defn("xmlschema iso8601", 0..=1, print_xmlschema)
        .metaclass()
        .defn("zone_offset", 1..=2, |this, args| {
            ok(zone_offset(this, &args[0].to_str()?.text(), args.get(1).copied())?)
        })
        .defn("parse", 1..=2, parse)
        .defn("strptime", 2..=3, parse_by_format)
        .def1("rfc2822 rfc822", rfc2822)
        .def1("httpdate", httpdate)
        .def1("xmlschema iso8601", |this, text| {
            let time = xmlschema(this, text)?;
            let names_zone = pattern!(r"t.*[-+z]").find(&text.to_str()?.text()).is_some();
            if names_zone && !dialect().has(KEEPS_OFFSETS) { time.send("utc", ()) } else { Ok(time) }
        })
        // Private, but libraries that add a format to Time build on them.
        .defn("apply_offset", 7, apply_offset)
        .defn("force_zone!", 2..=3, force_zone)
        .def1("zone_utc?", |_, zone| ok(is_utc_name(&zone.to_str()?.text())))
        .private("apply_offset force_zone! zone_utc?");
    constants::define()
}

fn print_xmlschema(this: Value, args: &[Value]) -> Result {
    let places = args.first().map_or(Ok(0), |places| places.send("to_i", ())?.to_i64())?;
    let fraction = if places > 0 { format!(".%{places}N") } else { String::new() };
    this.send("strftime", format!("%FT%T{fraction}{}", if Time::of(this)?.is_utc() { "Z" } else { "%:z" }))
}

/// Time knows only the zones of RFC 2822 by name, and the local one.
fn zone_offset(class: Value, zone: &str, year: Option<Value>) -> Result<Option<i64>> {
    let known = pattern!(r"\A(?:[-+]\d\d(?:(:?)\d\d(?:\1\d\d)?)?|utc?|gmt|[ecmp][sd]t|[a-ik-z])\z");
    if let (Some(_), Field::Integer(offset)) = (known.find(zone), zones::offset_of(zone)) {
        return Ok(offset.to_i64());
    }
    let year = year.map_or_else(|| class.send("now", ())?.send("year", ()), Ok)?;
    for month in [1, 7] {
        let time = class.send("local", (year, month, 1))?;
        if time.send("zone", ())?.to_s()?.text().eq_ignore_ascii_case(zone) {
            return time.send("utc_offset", ())?.to_i64().map(Some);
        }
    }
    Ok(None)
}

/// Shows a time in UTC if the zone says so, in the local zone if that has the offset, or else fixed.
fn show_in(time: Value, zone: &str, offset: Option<i64>) -> Result {
    if is_utc_name(zone) {
        return time.send("utc", ());
    }
    let local_offset = time.send("localtime", ())?.send("utc_offset", ())?.as_small();
    if offset.is_some() && offset != local_offset && dialect().has(KEEPS_OFFSETS) {
        time.send("localtime", offset)
    } else {
        Ok(time)
    }
}

fn is_utc_name(zone: &str) -> bool {
    UTC_NAMES.iter().any(|name| name.eq_ignore_ascii_case(zone))
}

fn force_zone(class: Value, args: &[Value]) -> Result {
    let zone = args[1].to_str()?.text();
    let offset = match args.get(2).and_then(|offset| offset.non_nil()) {
        Some(offset) => Some(offset.to_i64()?),
        None => zone_offset(class, &zone, None)?,
    };
    show_in(args[0], &zone, offset)
}

/// The six fields of a clock that is ahead of UTC by the last argument, as those of UTC.
fn apply_offset(class: Value, args: &[Value]) -> Result {
    let time = class.send("utc", &args[..6])?.minus(args[6])?;
    ok(CLOCK_FIELDS.into_iter().map(|field| time.send(field, ())).collect::<Result<Vec<_>>>()?)
}

fn zone_of(fields: &Fields) -> Option<String> {
    let Field::Text(zone) = fields.get("zone")? else { return None };
    Some(String::from_utf8_lossy(zone).into_owned())
}

const LOCALISES_NOW: Era = tu2rs_object::version::since(Version::V2_2);

/// Fields before the first that is given come from `now`, if there is one.
fn build(class: Value, mut fields: Fields, mut now: Value) -> Result {
    let year = |fields: &Fields| match fields.integer("year") {
        Some(year) => ok(year.clone()),
        None => now.non_nil().map_or(ok(1970), |now| now.send("year", ())),
    };
    let (zone, year) = (zone_of(&fields), year(&fields)?);
    let offset = zone.as_ref().map_or(Ok(None), |zone| zone_offset(class, zone, Some(year)))?;
    if let Some(year_day) = fields.small("yday") {
        let day = Calendar::GREGORIAN.valid_ordinal(to_year(&year.as_integer().unwrap_or_default())?, year_day);
        let civil =
            Calendar::GREGORIAN.civil(day.ok_or_else(|| argument_error(format!("yday {year_day} out of range")))?);
        fields.set("mon", civil.month);
        fields.set("mday", civil.day);
    }
    if dialect().has(LOCALISES_NOW) && now.responds_to("getlocal")? {
        now = now.send("getlocal", offset)?;
    }
    let mut args = Vec::new();
    for (name, least) in CLOCK_FIELDS.into_iter().zip([1970, 1, 1, 0, 0, 0]) {
        let given = fields.integer(name).cloned().map(Value::from);
        now = if given.is_some() { NIL } else { now };
        args.push(if now.is_nil() {
            given.unwrap_or(least.into())
        } else {
            now.send(if name == "mday" { "day" } else { name }, ())?
        });
    }
    args.push(fields.number("sec_fraction").map_or(ok(0), |fraction| ratio_value(fraction)?.times(1_000_000))?);
    match zone.zip(offset) {
        Some((zone, offset)) => show_in(class.send("utc", &args[..])?.minus(offset)?, &zone, Some(offset)),
        None => class.send("local", &args[..]),
    }
}

/// Passes the year through the block, then builds the time.
fn complete(class: Value, text: Value, mut fields: Fields, now: Option<&Value>) -> Result {
    if !CLOCK_FIELDS.iter().chain(&["yday", "sec_fraction"]).any(|name| fields.has(name)) {
        return Err(argument_error(format!("no time information in {}", text.inspect()?)));
    }
    if let Some((year, block)) = fields.integer("year").zip(block()) {
        fields.set("year", block.call(year.clone())?.to_integer()?.as_integer().unwrap_or_default());
    }
    build(class, fields, now.map_or_else(|| class.send("now", ()), |&now| Ok(now))?)
}

/// It goes through `Date._parse`, which libraries override to prefer another order of day and month.
fn parse(this: Value, args: &[Value]) -> Result {
    let found = constant_path("Date")?.send("_parse", (args[0], block().is_none()))?.to_hash()?;
    complete(this, args[0], from_hash(found)?, args.get(1))
}

fn from_hash(hash: RHash) -> Result<Fields> {
    let mut fields = Fields::default();
    for name in CLOCK_FIELDS.into_iter().chain(["yday", "sec_fraction", "zone"]) {
        let Some(value) = hash.get(sym(name))?.and_then(Value::non_nil) else { continue };
        match (value.as_string(), value.as_integer()) {
            (Some(text), _) => fields.put(name, Field::Text(text.to_vec())),
            (_, Some(number)) => fields.set(name, number),
            _ => fields.put(name, Field::Fraction(tu2rs_time::exact::to_ratio(value)?)),
        }
    }
    Ok(fields)
}

fn parse_by_format(this: Value, args: &[Value]) -> Result {
    let (text, format) = (args[0].to_str()?, args[1].to_str()?);
    let read = strptime::read(&text.to_vec(), &format.to_vec());
    let mut fields = read.ok_or_else(|| {
        argument_error(format!("invalid date or strptime format - `{}' `{}'", text.text(), format.text()))
    })?;
    if let Some(seconds) = fields.number("seconds") {
        let fraction = fields.number("sec_fraction").unwrap_or_default();
        let time = this.send(
            "at",
            ratio_value(if seconds < Default::default() { seconds - fraction } else { seconds + fraction })?,
        )?;
        return zone_of(&fields).map_or(Ok(time), |zone| show_in(time, &zone, zone_offset(this, &zone, None)?));
    }
    let has_day = fields.has("mon") && fields.has("mday");
    let as_date = || constant_path("Date")?.send("strptime", &args[..2]);
    if (fields.has("cwyear") && !fields.has("year")) || ((fields.has("cwday") || fields.has("cweek")) && !has_day) {
        return as_date()?.send("to_time", ());
    }
    if (fields.has("wnum0") || fields.has("wnum1")) && !fields.has("yday") && !has_day {
        fields.set("yday", as_date()?.send("yday", ())?.to_i64()?);
    }
    complete(this, args[0], fields, args.get(2))
}

/// Reads the first notation that matches; a year of fewer than four digits is near 2000.
fn read_notation(
    text: Value,
    notations: &[(&Pattern, &'static str)],
    short_years: bool,
    complaint: &str,
) -> Result<Fields> {
    let subject = if text.is_nil() { String::new() } else { text_or_name(text)?.text() };
    let Some((found, names)) = notations.iter().find_map(|(notation, names)| Some((notation.find(&subject)?, *names)))
    else {
        return Err(argument_error(format!("{complaint}: {}", text.inspect()?)));
    };
    let mut fields = Fields::default();
    found.read_into(&mut fields, names);
    let year = names.split(' ').position(|name| name == "year").and_then(|index| found.group(index + 1));
    if short_years && year.is_some_and(|year| year.len() < 4) {
        fields.update("year", |year| year + if *year < 50.into() { 2000 } else { 1900 });
    }
    Ok(fields)
}

fn rfc2822(this: Value, text: Value) -> Result {
    let notation = pattern!(
        r"\A\s*(?:DAY\s*,\s*)?(\d{1,2})\s+(MONTH)\s+(\d{2,})\s+(\d{2})\s*:\s*(\d{2})(?:\s*:\s*(\d{2}))?",
        r"\s+([-+]\d{4}|ut|gmt|[ecmp][sd]t|[a-ik-z])"
    );
    build(
        this,
        read_notation(text, &[(notation, "mday mon year hour min sec zone")], true, "not RFC 2822 compliant date")?,
        NIL,
    )
}

fn httpdate(this: Value, text: Value) -> Result {
    let notations = [
        (pattern!(r"\A\s*DAY, (\d{2}) (MONTH) (\d{4}) (\d{2}):(\d{2}):(\d{2}) gmt\s*\z"), "mday mon year hour min sec"),
        (
            pattern!(
                r"\A\s*(?:sun|mon|tues|wednes|thurs|fri|satur)day, (\d{2})-(MONTH)-(\d{2}) (\d{2}):(\d{2}):(\d{2}) gmt\s*\z"
            ),
            "mday mon year hour min sec",
        ),
        (pattern!(r"\A\s*DAY (MONTH) (\d{2}| \d) (\d{2}):(\d{2}):(\d{2}) (\d{4})\s*\z"), "mon mday hour min sec year"),
    ];
    let mut fields = read_notation(text, &notations, true, "not RFC 2616 compliant date")?;
    fields.read("zone", Some("UTC"));
    build(this, fields, NIL)
}

fn xmlschema(this: Value, text: Value) -> Result {
    let notation =
        pattern!(r"\A\s*(-?\d+)-(\d\d)-(\d\d)t(\d\d):(\d\d):(\d\d)(?:\.(\d+))?(z|[-+]\d\d(?::?\d\d)?)?\s*\z");
    build(
        this,
        read_notation(
            text,
            &[(notation, "year mon mday hour min sec sec_fraction zone")],
            false,
            "invalid xmlschema format",
        )?,
        NIL,
    )
}
