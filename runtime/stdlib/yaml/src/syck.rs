//! Reading as Syck did, Ruby 1.8's YAML library: what its plain scalars mean, and bytes for text.

mod respelling;

pub(crate) use respelling::respell;

use crate::plain::{Plain, Timestamp, Zone, timestamp};
use tu2rs_object::version::*;
use tu2rs_object::{RString, Value, dialect};

/// A byte that libyaml would refuse travels through it as the private character this far up.
const FIRST_STAND_IN: u32 = 0x10_fe00;

pub(crate) fn is_in_use() -> bool {
    const READS_WITH_SYCK: Era = before(V1_9);
    dialect().has(READS_WITH_SYCK)
}

/// The long form of a tag, which a class's hooks are given.
pub(crate) fn uri_of(tag: &str) -> String {
    match tag.strip_prefix('!').map(|short| short.split_once('/').ok_or(short)) {
        Some(Ok((domain, name))) if domain.contains(',') => format!("tag:{domain}:{name}"),
        Some(Ok((language, name))) => format!("tag:{language}.yaml.org,2002:{name}"),
        Some(Err(name)) => format!("tag:yaml.org,2002:{name}"),
        None => tag.to_owned(),
    }
}

fn stand_in(byte: u8) -> char {
    char::from_u32(FIRST_STAND_IN + u32::from(byte)).unwrap_or_default()
}

/// The String for a scalar's text.
pub(crate) fn string(text: &str) -> Value {
    if text.is_ascii() || !is_in_use() {
        return text.into();
    }
    let mut bytes = Vec::new();
    for letter in text.chars() {
        match u32::from(letter).checked_sub(FIRST_STAND_IN).and_then(|byte| u8::try_from(byte).ok()) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(letter.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    RString::new(bytes).value()
}

fn is_made_of(text: &str, radix: u32, others: &str) -> bool {
    text.chars().all(|letter| letter.is_digit(radix) || others.contains(letter))
}

fn is_number(text: &str, others: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit()) && is_made_of(text, 10, others)
}

pub(crate) fn classify(text: &str) -> Plain<'_> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Plain::Null,
        "yes" | "Yes" | "YES" | "true" | "True" | "TRUE" | "on" | "On" | "ON" => Plain::Boolean(true),
        "no" | "No" | "NO" | "false" | "False" | "FALSE" | "off" | "Off" | "OFF" => Plain::Boolean(false),
        ".nan" | ".NaN" | ".NAN" => Plain::Special(f64::NAN),
        _ if [".inf", ".Inf", ".INF"].contains(&unsigned) => {
            Plain::Special(if text.starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY })
        }
        _ if text.len() > 1 && text.starts_with(':') => {
            let quoted = ['"', '\''].into_iter().find_map(|quote| text[1..].strip_prefix(quote)?.strip_suffix(quote));
            Plain::Symbol(quoted.unwrap_or(&text[1..]))
        }
        _ => number(unsigned).or_else(|| moment(text)).unwrap_or(Plain::Text),
    }
}

fn number(text: &str) -> Option<Plain<'static>> {
    let (whole, fraction) = text.split_once('.').map_or((text, None), |(whole, fraction)| (whole, Some(fraction)));
    if let Some((first, rest)) = whole.split_once(':') {
        let is_sixtieth = |part: &str| matches!(part.as_bytes(), [b'0'..=b'9'] | [b'0'..=b'5', b'0'..=b'9']);
        let fits =
            is_number(first, ",") && rest.split(':').all(is_sixtieth) && is_made_of(fraction.unwrap_or(""), 10, ",");
        return fits.then_some(Plain::Sexagesimal);
    }
    let Some(fraction) = fraction else {
        let fits = match text.strip_prefix("0x") {
            Some(digits) => !digits.is_empty() && is_made_of(digits, 16, ","),
            None => is_number(text, ",") && (!text.starts_with('0') || is_made_of(text, 8, ",")),
        };
        return fits.then_some(Plain::Integer);
    };
    let fits = match fraction.split_once(['e', 'E']) {
        Some((digits, power)) => {
            is_made_of(digits, 10, "") && power.strip_prefix(['+', '-']).is_some_and(|it| is_number(it, ""))
        }
        None => is_made_of(fraction, 10, ","),
    };
    (fits && is_number(whole, ",")).then_some(Plain::Float)
}

/// Every field has all its digits, and a time has a zone.
fn moment(text: &str) -> Option<Plain<'_>> {
    let shape: String = text.chars().map(|letter| if letter.is_ascii_digit() { '9' } else { letter }).collect();
    let clock = shape.strip_prefix("9999-99-99")?;
    if clock.is_empty() {
        return Some(Plain::Date([text[..4].parse().ok()?, text[5..7].parse().ok()?, text[8..].parse().ok()?]));
    }
    let zone = clock.strip_prefix(['T', 't']).unwrap_or(clock.trim_ascii_start()).strip_prefix("99:99:99")?;
    let zone = zone.strip_prefix('.').map_or(zone, |fraction| fraction.trim_start_matches('9'));
    let is_spaced_alike = clock.starts_with(['T', 't']) != zone.starts_with([' ', '\t']);
    let is_zone = matches!(
        zone.trim_ascii_start().as_bytes(),
        b"Z" | [b'+' | b'-', b'9', b'9'] | [b'+' | b'-', b'9', b'9', b':', b'9', b'9']
    );
    let stamp = timestamp(text).filter(|_| is_spaced_alike && is_zone)?;
    let fraction = &stamp.fraction[..stamp.fraction.len().min(6)];
    Some(Plain::Time(Timestamp { fraction, zone: if text.ends_with('Z') { Zone::Utc } else { stamp.zone }, ..stamp }))
}
