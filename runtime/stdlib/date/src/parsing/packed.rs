//! Dates written as a bare run of digits, such as `20010203T040506`.

use super::fields::{Field, Fields};
use super::heuristic::Reader;
use super::pattern::pattern;
use super::zones;

const FROM_THE_SECOND: [&str; 5] = ["sec", "min", "hour", "mday", "mon"];

pub(super) fn read(reader: &mut Reader) -> Option<()> {
    let found = pattern!(
        r"('?-?)((?<!\d)\d{2,14})(?:\s*t?\s*(\d{2,6})?(?:[,.](\d*))?)?",
        r"(?:\s*(z\b|[-+]\d{1,4}\b|\[[-+]?\d+[^\]]*\]))?"
    )
    .take(&mut reader.text)?;
    let (prefix, digits, time, fraction) = (found.group(1)?, found.group(2)?, found.group(3), found.group(4));
    let fields = &mut reader.fields;
    // A fraction belongs to the seconds, so the digits before it are read from the right.
    if fraction.is_some() && time.is_none() && !matches!(digits.len(), 9 | 11 | 13) {
        read_backwards(fields, digits);
        reader.short_year &= digits.len() != 14;
    } else {
        let (year_digits, names): (usize, &[&str]) = match digits.len() {
            2 => (0, &["mday"]),
            3 => (0, &["yday"]),
            4 if prefix.starts_with('\'') => (2, &["mon"]),
            4 => (0, &["mon", "mday"]),
            5 | 7 => (digits.len() - 3, &["yday"]),
            6 => (2, &["mon", "mday"]),
            8 | 10 | 12 | 14 => (4, &["mon", "mday", "hour", "min", "sec"]),
            _ => (0, &[]),
        };
        fields.read("year", Some(&digits[..year_digits]).filter(|year| !year.is_empty()));
        read_forwards(fields, &digits[year_digits..], names);
        reader.short_year &= names.len() < 5;
    }
    if prefix.starts_with('-') {
        fields.update("year", |year| -year);
    }
    match time.filter(|time| time.len().is_multiple_of(2)) {
        Some(time) if fraction.is_some() => read_backwards(fields, time),
        Some(time) => read_forwards(fields, time, &["hour", "min", "sec"]),
        None => {}
    }
    fields.read("sec_fraction", fraction);
    if let Some(zone) = found.group(5) {
        read_zone(fields, zone);
    }
    Some(())
}

fn read_forwards(fields: &mut Fields, mut digits: &str, names: &[&'static str]) {
    for &name in names {
        let Some((number, rest)) = digits.split_at_checked(if name == "yday" { 3 } else { 2 }) else { return };
        fields.read(name, Some(number));
        digits = rest;
    }
}

fn read_backwards(fields: &mut Fields, mut digits: &str) {
    for name in FROM_THE_SECOND.into_iter().chain(["year"]) {
        let (rest, number) = digits.split_at(if name == "year" { 0 } else { digits.len().saturating_sub(2) });
        fields.read(name, Some(number).filter(|number| !number.is_empty()));
        digits = rest;
    }
}

/// A plain zone, or one in brackets such as `[+9:JST]`.
fn read_zone(fields: &mut Fields, text: &str) {
    let Some(inside) = text.strip_prefix('[').and_then(|text| text.strip_suffix(']')) else {
        return fields.put("zone", Field::Text(text.into()));
    };
    let (offset, name) = inside.split_once(':').unwrap_or((inside, inside));
    let sign = if offset.starts_with(['-', '+']) { "" } else { "+" };
    fields.put("zone", Field::Text(name.into()));
    fields.put("offset", zones::offset_of(&format!("{sign}{offset}")));
}
