//! The form of a Time in Marshal: two words of UTC fields, and the rest in hidden variables.

use crate::exact::{ratio_to_seconds, seconds_value, to_ratio, to_seconds, to_year};
use crate::seconds::{NANOS_PER_SECOND, Seconds};
use crate::time::{Time, Zone, wall_clock};
use num_bigint::{BigInt, Sign};
use num_traits::Zero;
use tu2rs_object::{Class, NIL, RString, Result, Value, ok, type_error};

const FIRST_YEAR: i128 = 1900;
const LAST_YEAR: i128 = FIRST_YEAR + 0xffff;

pub fn define(class: Class) {
    class.defn("_dump", 0..=1, dump).private("_dump").metaclass().def1("_load", load).private("_load");
}

fn copy_visible_ivars(from: Value, to: Value) {
    from.ivars().into_iter().for_each(|(name, value)| to.put_ivar(name, value));
}

fn dump(this: Value, _: &[Value]) -> Result {
    let time = Time::of(this)?;
    let utc = Time::at(time.moment.clone(), Zone::Utc)?;
    let (civil, second, nanos) = (utc.civil(), utc.second_of_day() as u32, time.moment.fraction().nanos() as u32);
    let year = civil.year.clamp(FIRST_YEAR, LAST_YEAR);
    let date = ((year - FIRST_YEAR) as u32) << 14 | (civil.month as u32 - 1) << 10 | (civil.day as u32) << 5;
    let high = 1 << 31 | u32::from(time.is_utc()) << 30 | date | (second / 3600);
    let low = (second / 60 % 60) << 26 | (second % 60) << 20 | (nanos / 1_000);
    let mut bytes = [high.to_le_bytes(), low.to_le_bytes()].concat();
    if year != civil.year {
        // The distance beyond the years that fit follows, after its length as Marshal writes one.
        let beyond = BigInt::from(civil.year - year).to_bytes_le().1;
        bytes.push(beyond.len() as u8 + 5);
        bytes.extend(beyond);
    }
    let text = RString::binary(bytes).value();
    copy_visible_ivars(this, text);

    let extra = nanos % 1_000;
    let (numerator, denominator) = (time.moment.below_nano() + BigInt::from(extra)).into_raw();
    if !numerator.is_zero() {
        text.put_ivar("nano_num", numerator);
        text.put_ivar("nano_den", denominator);
    }
    if extra != 0 {
        let packed_digits = [((extra / 100) << 4 | (extra / 10 % 10)) as u8, ((extra % 10) << 4) as u8];
        text.put_ivar("submicro", RString::binary(&packed_digits[..if extra.is_multiple_of(10) { 1 } else { 2 }]));
    }
    if !time.is_utc() {
        text.put_ivar("offset", seconds_value(&time.offset())?);
    }
    text.put_ivar(
        "zone",
        if let Zone::Object(object) = time.zone { object.send("name", ())? } else { time.zone_value() },
    );
    Ok(text)
}

fn load(this: Value, text: Value) -> Result {
    let bytes = text.to_str()?.to_vec();
    let ([high, low, ..], _) = bytes.as_chunks::<4>() else { return Err(type_error("marshaled time format differ")) };
    let (high, low) = (u32::from_le_bytes(*high), u32::from_le_bytes(*low));
    let bits = |word: u32, from: u32, count: u32| (word >> from & ((1 << count) - 1)) as i32;
    let mut moment = Seconds::from_nanos(i128::from(high) * NANOS_PER_SECOND + i128::from(low) * 1_000);
    if high >> 31 == 1 {
        let year = FIRST_YEAR + i128::from(bits(high, 14, 16));
        let beyond = BigInt::from_bytes_le(
            if year == FIRST_YEAR { Sign::Minus } else { Sign::Plus },
            bytes.get(9..).unwrap_or(&[]),
        );
        let (year, month) = (to_year(&(beyond + year + bits(high, 10, 4) / 12))?, bits(high, 10, 4) % 12 + 1);
        let seconds = wall_clock(year, [month, bits(high, 5, 5), bits(high, 0, 5), bits(low, 26, 6), bits(low, 20, 6)]);
        moment = &Seconds::from_nanos(seconds * NANOS_PER_SECOND + i128::from(bits(low, 0, 20)) * 1_000)
            + &extra_nanos(text)?;
    }
    let name = text.ivar("zone").as_string().map_or(NIL, RString::value);
    let zone = match text.ivar("offset").non_nil().and_then(|offset| to_seconds(offset).and_then(Zone::fixed).ok()) {
        _ if high >> 30 == 3 => Zone::Utc,
        Some(Zone::Fixed(offset, _)) if !name.is_nil() => this
            .try_send("find_timezone", name)?
            .and_then(Value::non_nil)
            .map_or(Zone::Fixed(offset, name), Zone::Object),
        fixed => fixed.unwrap_or(Zone::Local),
    };
    let time = Time::at(moment, zone)?.value(this.to_class()?);
    copy_visible_ivars(text, time);
    ok(time)
}

/// What lies below the microsecond.
fn extra_nanos(text: Value) -> Result<Seconds> {
    if let Some(numerator) = text.ivar("nano_num").non_nil() {
        let nanos = to_ratio(numerator.send("quo", text.ivar("nano_den"))?)?;
        return ratio_to_seconds(&(nanos / BigInt::from(NANOS_PER_SECOND)));
    }
    let packed = text.ivar("submicro").as_string().map(RString::to_vec).unwrap_or_default();
    let digits = packed.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    Ok(Seconds::from_nanos(digits.zip([100, 10, 1]).map(|(digit, unit)| i128::from(digit) * unit).sum()))
}
