//! Time, which counts microseconds and prints through C's `strftime`.

use crate::replace::*;
use tu2rs_object::*;

/// The conversions that the GNU C library knows.
const CONVERSIONS: &[u8] = b"aAbBcCdDeFgGhHIjklmMnpPrRsStTuUVwWxXyYzZ%";

pub fn define() {
    classes::time()
        .def0("to_s inspect", |this| {
            let zone = if this.send("utc?", ())?.is_truthy() { "UTC" } else { "%z" };
            this.send("strftime", format!("%a %b %d %H:%M:%S {zone} %-Y"))
        })
        .def0("succ", |this| this.plus(1))
        .diverge("strftime", 1, strftime)
        .diverge("+ -", 1, |this, args, later| match args[0] {
            other if other.is_a(classes::time()) || other.is_integer() => later.run(this, args),
            NIL => Err(type_error("no implicit conversion to float from nil")),
            other if other.as_string().is_some() => Err(type_error("no implicit conversion to float from string")),
            other => later.run(this, &[in_microseconds(other)?]),
        })
        .wrap("initialize", .., |this, args, later| later.run(this, args).and_then(|_| drop_nanoseconds(this)))
        .narrow("localtime getlocal", 0)
        .metaclass()
        .diverge("new now", .., |this, args, _| {
            let time = this.to_class()?.allocate()?;
            if !time.overrides("initialize") {
                Arity::from(0).check(args.len())?;
            }
            time.send_with("initialize", args, block()).and(Ok(time))
        })
        .diverge("at", 1..=2, at)
        .diverge("gm utc local mktime", 1..=10, from_fields)
        .def0("times", |_| constant_path("Process")?.send("times", ()));
}

/// Seconds as a Rational, rounded to the microsecond.
fn in_microseconds(seconds: Value) -> Result {
    let seconds = seconds.convert("Float", "to_f", Value::is_float)?.to_f64()?;
    let whole = Value::from(seconds.trunc()).to_integer()?;
    let micros = whole.times(1_000_000)?.plus((seconds.fract() * 1e6).round() as i64)?;
    classes::kernel().value().send("Rational", (micros, 1_000_000))
}

fn drop_nanoseconds(this: Value) -> Result {
    if let Some(data) = this.send("floor", 6)?.shared_data() {
        this.set_shared_data(data);
    }
    Ok(this)
}

fn at(this: Value, args: &[Value], later: Builtin) -> Result {
    match *args {
        [seconds, micros] => later.run(this, &[seconds.to_integer()?, micros.to_integer()?]),
        [seconds] if seconds.is_integer() || seconds.is_a(classes::time()) => later.run(this, args),
        [seconds] if seconds.is_a(classes::numeric()) => later.run(this, &[in_microseconds(seconds)?]),
        _ => Err(type_error(format!("can't convert {} into time", args[0].class()))),
    }
}

/// A year of two digits is one near 2000, and fractions are dropped.
fn from_fields(this: Value, args: &[Value], later: Builtin) -> Result {
    let whole = |field: &Value| if field.is_a(classes::numeric()) { field.to_integer() } else { Ok(*field) };
    let mut fields = args.iter().map(whole).collect::<Result<Vec<_>>>()?;
    let year = &mut fields[if args.len() == 10 { 5 } else { 0 }];
    match if year.as_string().is_some() { year.send("to_i", ())? } else { *year }.to_i64()? {
        short @ 0..39 => *year = (short + 2000).into(),
        short @ 69..139 => *year = (short + 1900).into(),
        _ => {}
    }
    let time = later.run(this, &fields)?;
    if args.len() == 10 { with_claimed_season(time, args[8].is_truthy()) } else { Ok(time) }
}

/// C's `mktime` believes the caller about summer time. It takes the offset from a nearby season of that kind, if any.
fn with_claimed_season(time: Value, is_summer: bool) -> Result {
    const MONTH: i64 = 30 * 86_400;
    let is_as_claimed = |time: Value| Ok::<_, Error>(time.send("isdst", ())?.is_truthy() == is_summer);
    if time.send("utc?", ())?.is_truthy() || is_as_claimed(time)? {
        return Ok(time);
    }
    for months in (1..=12).flat_map(|months| [-months, months]) {
        let near = time.plus(months * MONTH)?;
        if is_as_claimed(near)? {
            return time.plus(time.send("utc_offset", ())?.minus(near.send("utc_offset", ())?)?);
        }
    }
    time.plus(if is_summer { -3600 } else { 3600 })
}

/// A conversion that C lacks stays in the text, a year is not padded, and UTC is "GMT".
fn strftime(this: Value, args: &[Value], later: Builtin) -> Result {
    let format = args[0].to_str()?.to_vec();
    let (mut spelled, mut rest) = (Vec::new(), &format[..]);
    while let Some(percent) = rest.iter().position(|&byte| byte == b'%') {
        let flags = rest[percent + 1..].iter().take_while(|byte| b"_-^#EO0123456789".contains(byte)).count();
        let letter = rest.get(percent + 1 + flags);
        let directive;
        spelled.extend_from_slice(&rest[..percent]);
        (directive, rest) = rest[percent..].split_at(1 + flags + usize::from(letter.is_some()));
        if directive == b"%Z" && this.send("utc?", ())?.is_truthy() {
            spelled.extend(b"GMT");
            continue;
        }
        if directive == b"%Y" {
            spelled.extend(b"%-Y");
            continue;
        }
        if !letter.is_some_and(|letter| CONVERSIONS.contains(letter)) {
            spelled.push(b'%');
        }
        spelled.extend_from_slice(directive);
    }
    spelled.extend_from_slice(rest);
    later.run(this, &[RString::new(spelled).value()])
}
