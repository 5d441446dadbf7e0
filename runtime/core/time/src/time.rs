//! What a Time holds: a moment, and the zone it is seen from.

use crate::civil::{Calendar, Civil, SECONDS_PER_DAY, split_day};
use crate::exact::too_remote;
use crate::seconds::Seconds;
use crate::zone::{LocalZone, Observance};
use std::cell::OnceCell;
use std::rc::Rc;
use std::time::{SystemTime, UNIX_EPOCH};
use tu2rs_object::{Class, NIL, RString, Result, Value, argument_error, classes, ok, type_error};

#[derive(Clone)]
pub enum Zone {
    Utc,
    Local,
    /// An offset, and the name that came with it through Marshal, or nil.
    Fixed(Seconds, Value),
    /// An object with `utc_to_local` and `local_to_utc`.
    Object(Value),
}

#[derive(Clone)]
pub struct Time {
    /// Since 1970 began in UTC.
    pub moment: Seconds,
    pub zone: Zone,
    /// For a zone object, what it answered.
    given_offset: Seconds,
    /// As in Ruby, the local zone is looked up when it is first needed.
    observance: OnceCell<Observance>,
}

/// ENV stores `TZ` and `TZDIR` on the class whenever Ruby code changes them.
fn local_zone() -> Rc<LocalZone> {
    let variable = |name: &'static str| match classes::time().value().find_ivar(name) {
        Some(setting) => setting.as_string().map(RString::to_vec),
        None => std::env::var_os(name).map(|setting| setting.into_encoded_bytes()),
    };
    LocalZone::named(variable("TZ"), &|| variable("TZDIR"))
}

pub fn now() -> Seconds {
    Seconds::from_nanos(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_nanos() as i128))
}

/// Seconds since 1970 on a clock that shows this date and time.
pub fn wall_clock(year: i128, [month, day, hour, minute, second]: [i32; 5]) -> i128 {
    let seconds = i128::from(hour) * 3600 + i128::from(minute) * 60 + i128::from(second);
    Calendar::GREGORIAN.day_of(year, month, day) * SECONDS_PER_DAY + seconds
}

impl Zone {
    pub fn fixed(offset: Seconds) -> Result<Self> {
        if offset <= Seconds::from_whole(-SECONDS_PER_DAY) || offset >= Seconds::from_whole(SECONDS_PER_DAY) {
            return Err(argument_error("utc_offset out of range"));
        }
        Ok(Self::Fixed(offset, NIL))
    }
}

impl Time {
    pub fn of(this: Value) -> Result<Rc<Self>> {
        this.expect_data()
    }

    pub fn at(moment: Seconds, zone: Zone) -> Result<Self> {
        let moment = moment.in_range().ok_or_else(too_remote)?;
        let given_offset = match &zone {
            Zone::Fixed(offset, _) => offset.clone(),
            Zone::Object(object) => shift_by(*object, "utc_to_local", moment.floor())?,
            Zone::Utc | Zone::Local => Seconds::default(),
        };
        Ok(Self { moment, zone, given_offset, observance: OnceCell::new() })
    }

    fn observance(&self) -> Option<&Observance> {
        matches!(self.zone, Zone::Local).then(|| self.observance.get_or_init(|| local_zone().at(self.moment.floor())))
    }

    /// Fixes a local time's zone to what `TZ` says now.
    pub fn settled(self) -> Self {
        self.observance();
        self
    }

    pub fn offset(&self) -> Seconds {
        self.observance()
            .map_or_else(|| self.given_offset.clone(), |observance| Seconds::from_whole(observance.offset.into()))
    }

    /// The time at which the zone's clocks show `local`. Of two such, `earlier` picks the first.
    pub fn showing(local: &Seconds, zone: Zone, earlier: bool) -> Result<Self> {
        let offset = match &zone {
            Zone::Utc => Seconds::default(),
            Zone::Local => Seconds::from_whole(local.floor() - local_zone().moment_of(local.floor(), earlier)),
            Zone::Fixed(offset, _) => offset.clone(),
            Zone::Object(object) => {
                let offset = -&shift_by(*object, "local_to_utc", local.floor())?;
                return Ok(Self { moment: local - &offset, zone, given_offset: offset, observance: OnceCell::new() });
            }
        };
        Self::at(local - &offset, zone).map(Self::settled)
    }

    pub fn value(self, class: Class) -> Value {
        Value::with_data(class, self)
    }

    pub fn is_utc(&self) -> bool {
        matches!(self.zone, Zone::Utc)
    }

    /// What the zone's clocks show, as seconds since 1970.
    pub fn local(&self) -> Seconds {
        &self.moment + &self.offset()
    }

    pub fn day(&self) -> i128 {
        split_day(self.local().floor()).0
    }

    pub fn second_of_day(&self) -> i32 {
        split_day(self.local().floor()).1
    }

    pub fn civil(&self) -> Civil {
        Calendar::GREGORIAN.civil(self.day())
    }

    pub fn is_dst(&self) -> Result<bool> {
        match self.zone {
            Zone::Object(object) => {
                Ok(object.try_send("dst?", utc_value(self.moment.floor())?)?.is_some_and(Value::is_truthy))
            }
            _ => Ok(self.observance().is_some_and(|observance| observance.is_dst)),
        }
    }

    /// What `Time#zone` returns.
    pub fn zone_value(&self) -> Value {
        match (&self.zone, self.observance()) {
            (Zone::Fixed(_, zone) | Zone::Object(zone), _) => *zone,
            (_, observance) => RString::ascii(observance.map_or("UTC", |it| &it.abbreviation)).value(),
        }
    }

    /// What `%Z` prints.
    pub fn abbreviation(&self) -> Result<Vec<u8>> {
        let mut name = self.zone_value();
        if let Zone::Object(object) = self.zone {
            let time = utc_value(self.moment.floor())?;
            name = match object.try_send("abbr", time)? {
                Some(name) => name,
                None => {
                    object.try_send("strftime", ("%Z", time))?.map_or_else(|| ok(object.try_send("name", ())?), Ok)?
                }
            };
        }
        Ok(name.to_s()?.to_vec())
    }
}

fn utc_value(seconds: i128) -> Result {
    Ok(Time::at(Seconds::from_whole(seconds), Zone::Utc)?.value(classes::time()))
}

/// How far one of a zone object's conversions moves the clock.
fn shift_by(object: Value, conversion: &'static str, seconds: i128) -> Result<Seconds> {
    let refusal = || type_error(format!("can't convert {} into an exact number", object.class()));
    let answer = object.try_send(conversion, utc_value(seconds)?)?.ok_or_else(refusal)?;
    let shown = if answer.is_integer() {
        answer.to_i64()?.into()
    } else if let Some(time) = answer.data::<Time>() {
        time.local().floor()
    } else if !answer.responds_to("mon")? {
        answer.send("to_i", ())?.to_i64()?.into()
    } else {
        let field = |name| Ok(answer.send(name, ())?.to_i64()? as i32);
        let fields = ["mon", "mday", "hour", "min", "sec"].map(field).into_iter().collect::<Result<Vec<i32>>>()?;
        wall_clock(field("year")?.into(), [fields[0].clamp(1, 12), fields[1], fields[2], fields[3], fields[4]])
    };
    let shift = Seconds::from_whole(shown - seconds);
    Zone::fixed(shift.clone()).and(Ok(shift))
}
