//! Times as text.

use crate::civil::Calendar;
use crate::seconds::{NANOS_PER_SECOND, Seconds};
use crate::strftime::{Fault, Moment, strftime};
use crate::time::Time;
use tu2rs_object::{Class, Error, RString, Result, Value, argument_error, constant_path, ok};

pub(crate) fn define(class: Class) {
    class
        .def1("strftime", |this, format| format_string(format, &|format| print(&*Time::of(this)?, format)))
        .def0("asctime ctime", |this| ok(RString::ascii(print(&*Time::of(this)?, b"%c")?)))
        .def0("to_s", |this| describe(&*Time::of(this)?, "", 0))
        .def0("inspect", inspect);
}

/// Checks a format as `strftime` does, and gives the result in its encoding.
pub fn format_string(format: Value, print: &dyn Fn(&[u8]) -> Result<Vec<u8>>) -> Result {
    let format = format.to_str()?;
    if !format.encoding().is_ascii_compatible() {
        return Err(argument_error("format should have ASCII compatible encoding"));
    }
    ok(RString::from_bytes(print(&format.to_vec())?, format.encoding()))
}

/// `strftime`, with its faults as Ruby's exceptions.
pub fn print_moment(moment: &Moment, format: &[u8]) -> Result<Vec<u8>> {
    strftime(format, moment).or_else(|fault| match fault {
        Fault::TooWide => Err(Error::raise(constant_path("Errno::ERANGE")?.send("new", RString::new(format))?)),
        Fault::Unfinished => Err(argument_error(format!("invalid format: {}", String::from_utf8_lossy(format)))),
    })
}

pub fn print(time: &Time, format: &[u8]) -> Result<Vec<u8>> {
    let moment = Moment {
        since_epoch: &time.moment,
        local: &time.local(),
        offset: whole_offset(time) as i32,
        zone: &if format.contains(&b'Z') { time.abbreviation()? } else { Vec::new() },
        is_utc: time.is_utc(),
        calendar: Calendar::GREGORIAN,
        is_date: false,
    };
    print_moment(&moment, format)
}

fn describe(time: &Time, fraction: &str, offset_seconds: i128) -> Result {
    let seconds = if offset_seconds == 0 { String::new() } else { format!("{offset_seconds:02}") };
    let format = format!("%F %T{fraction} {}{seconds}", if time.is_utc() { "UTC" } else { "%z" });
    ok(RString::ascii(print(time, format.as_bytes())?))
}

fn inspect(this: Value) -> Result {
    let time = Time::of(this)?;
    let fraction = match time.moment.fraction() {
        fraction if fraction.is_whole_nanos() => {
            format!(".{}", fraction.decimals(9)).trim_end_matches(['0', '.']).into()
        }
        fraction => format!(" {}", fraction.to_ratio()),
    };
    describe(&time, &fraction, whole_offset(&time).abs() % 60)
}

fn whole_offset(time: &Time) -> i128 {
    (&time.offset() + &Seconds::from_nanos(NANOS_PER_SECOND / 2)).floor()
}
