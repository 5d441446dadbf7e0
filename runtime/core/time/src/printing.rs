//! Times as text.

use crate::civil::Calendar;
use crate::seconds::{NANOS_PER_SECOND, Seconds};
use crate::strftime::{Moment, strftime};
use crate::time::Time;
use tu2rs_object::{Class, Error, RString, Result, Value, argument_error, constant_path, ok};

pub(crate) fn define(class: Class) {
    class
        .def1("strftime", |this, format| format_string(format, &|format| print(&*Time::of(this)?, format)))
        .def0("asctime ctime", |this| ok(RString::ascii(print(&*Time::of(this)?, b"%c")?)))
        .def0("to_s", |this| describe(&*Time::of(this)?, ""))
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

/// `strftime`, raising `Errno::ERANGE` for an absurd width.
pub fn print_moment(moment: &Moment, format: &[u8]) -> Result<Vec<u8>> {
    strftime(format, moment)
        .or_else(|_| Err(Error::raise(constant_path("Errno::ERANGE")?.send("new", RString::new(format))?)))
}

pub fn print(time: &Time, format: &[u8]) -> Result<Vec<u8>> {
    let moment = Moment {
        since_epoch: &time.moment,
        local: &time.local(),
        offset: (&time.offset + &Seconds::from_nanos(NANOS_PER_SECOND / 2)).floor() as i32,
        zone: &if format.contains(&b'Z') { time.abbreviation()? } else { Vec::new() },
        is_utc: time.is_utc(),
        calendar: Calendar::GREGORIAN,
        is_date: false,
    };
    print_moment(&moment, format)
}

fn describe(time: &Time, fraction: &str) -> Result {
    let format = format!("%F %T{fraction} {}", if time.is_utc() { "UTC" } else { "%z" });
    ok(RString::ascii(print(time, format.as_bytes())?))
}

fn inspect(this: Value) -> Result {
    let time = Time::of(this)?;
    let fraction = time.moment.fraction();
    if !fraction.is_whole_nanos() {
        return describe(&time, &format!(" {}", fraction.to_ratio()));
    }
    describe(&time, format!(".{}", fraction.decimals(9)).trim_end_matches(['0', '.']))
}
