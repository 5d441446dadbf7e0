//! The local time zone, which follows the `TZ` variable.

use crate::civil::SECONDS_PER_DAY;
use std::cell::RefCell;
use std::rc::Rc;
use tz::{TimeZone, TimeZoneSettings};

/// The calendar, weekdays included, repeats after this many seconds: 400 years.
const CYCLE: i128 = 146_097 * SECONDS_PER_DAY;

/// What a zone's clocks do at some moment.
#[derive(Clone)]
pub struct Observance {
    pub offset: i32,
    pub is_dst: bool,
    pub abbreviation: Rc<str>,
}

pub struct LocalZone {
    setting: Option<Vec<u8>>,
    /// `None` for a setting that names no zone, which the C library takes as UTC.
    rules: Option<TimeZone>,
}

thread_local! {
    static LATEST: RefCell<Option<Rc<LocalZone>>> = const { RefCell::new(None) };
}

impl LocalZone {
    /// The zone for a value of `TZ`. Its rules are read again only when the value changes,
    /// and only then is `folder` asked for `TZDIR`.
    pub fn named(setting: Option<Vec<u8>>, folder: &dyn Fn() -> Option<Vec<u8>>) -> Rc<Self> {
        LATEST.with_borrow_mut(|latest| {
            let known = latest.take().filter(|zone| zone.setting == setting);
            let load = || Rc::new(Self { rules: read_rules(setting.as_deref(), folder()), setting });
            latest.insert(known.unwrap_or_else(load)).clone()
        })
    }

    pub fn at(&self, seconds: i128) -> Observance {
        let within_tables =
            if seconds.abs() < 2 * CYCLE { seconds } else { seconds % CYCLE + seconds.signum() * CYCLE };
        let found = self.rules.as_ref().and_then(|rules| {
            rules.find_local_time_type(within_tables as i64).ok().or(rules.as_ref().local_time_types().last())
        });
        if let Some(kind) = found {
            return Observance {
                offset: kind.ut_offset(),
                is_dst: kind.is_dst(),
                abbreviation: kind.time_zone_designation().into(),
            };
        }
        let setting = self.setting.as_deref().filter(|setting| !setting.is_empty()).unwrap_or(b"UTC");
        let letters: String =
            setting.iter().map(|&byte| char::from(byte)).take_while(char::is_ascii_alphabetic).collect();
        Observance {
            offset: 0,
            is_dst: false,
            abbreviation: if letters.len() < 3 { "".into() } else { letters.into() },
        }
    }

    /// The moment at which the clocks show `local`. A time that they skip is read with the offset
    /// before the jump; of one that they show twice, `earlier` picks the first.
    pub fn moment_of(&self, local: i128, earlier: bool) -> i128 {
        let guess = |days: i128| local - i128::from(self.at(local + days * SECONDS_PER_DAY).offset);
        let fits = |moment: &i128| moment + i128::from(self.at(*moment).offset) == local;
        let before = guess(-1);
        let matching = [before, guess(0), guess(1)].into_iter().filter(fits);
        if earlier { matching.min() } else { matching.max() }.unwrap_or(before)
    }
}

fn read_rules(setting: Option<&[u8]>, folder: Option<Vec<u8>>) -> Option<TimeZone> {
    let Some(setting) = setting else { return TimeZone::local().ok() };
    let setting = str::from_utf8(setting).ok().filter(|&setting| setting != "UTC")?;
    let chosen = [folder.as_deref().and_then(|folder| str::from_utf8(folder).ok()).unwrap_or_default()];
    let folders = if chosen == [""] { TimeZoneSettings::DEFAULT_DIRECTORIES } else { &chosen };
    let zones = TimeZoneSettings::new(folders, TimeZoneSettings::DEFAULT_READ_FILE_FN);
    // A summer time without dates follows the rules of the United States.
    zones.parse_posix_tz(setting).or_else(|_| zones.parse_posix_tz(&format!("{setting},M3.2.0,M11.1.0"))).ok()
}
