//! The fixed notations: ISO 8601, RFC 3339, XML Schema, RFC 2822, HTTP and JIS X 0301.

use super::fields::Fields;
use super::pattern::{Match, Pattern, pattern};

pub type Reader = fn(&str) -> Option<Fields>;

/// Each notation under the name of its method on Date.
pub const STANDARDS: [(&str, Reader); 6] = [
    ("iso8601", iso8601),
    ("rfc3339", rfc3339),
    ("xmlschema", xmlschema),
    ("rfc2822", rfc2822),
    ("httpdate", httpdate),
    ("jisx0301", jisx0301),
];

/// The letter of each Japanese era, its first Julian day, and the year before its first.
pub const ERAS: [(char, i128, i32); 5] = [
    ('M', 2_405_160, 1867),
    ('T', 2_419_614, 1911),
    ('S', 2_424_875, 1925),
    ('H', 2_447_535, 1988),
    ('R', 2_458_605, 2018),
];

pub fn year_before_era(letter: Option<&str>) -> i32 {
    let letter = letter.unwrap_or("H").to_ascii_uppercase();
    ERAS.iter().find(|era| letter.starts_with(era.0)).map_or(0, |era| era.2)
}

/// Reads the groups of the first pattern that matches as the fields named beside it.
fn first_of(text: &str, notations: &[(&Pattern, &'static str)]) -> Option<(Fields, Match)> {
    notations.iter().find_map(|(notation, names)| {
        let (mut fields, found) = (Fields::default(), notation.find(text)?);
        found.read_into(&mut fields, names);
        Some((fields, found))
    })
}

pub fn iso8601(text: &str) -> Option<Fields> {
    const DATE_AND_TIME: &str = "year mon mday year yday cwyear cweek cwday cwday hour min sec sec_fraction zone";
    let extended = pattern!(
        r"\A\s*(?:(?:([-+]?\d{2,})-(?=\d)|--)(\d{2})?(?:-(\d{2}))?|([-+]?\d{2,})?-(\d{3})|(\d{4}|\d{2})?-w(\d{2})-(\d)|-w-(\d))",
        r"(?:t(\d{2}):(\d{2})(?::(\d{2})(?:[,.](\d+))?)?(z|[-+]\d+(?::?\d{2})?)?)?\s*\z"
    );
    let basic = pattern!(
        r"\A\s*(?:(?:(\d{4}|\d{2})(?=\d)|--)(?:(\d{2})|-)(\d{2})|(?:(\d{4}|\d{2})|-)(\d{3})|(?:(\d{4}|\d{2})|-)w(\d{2})(\d)|-w-(\d))",
        r"(?:t?(\d{2})(\d{2})(?:(\d{2})(?:[,.](\d+))?)?(z|[-+]\d+(?::?\d{2})?)?)?\s*\z"
    );
    let time = pattern!(r"\A\s*(\d{2})(:?)(\d{2})(?:\2(\d{2})(?:[,.](\d+))?)?(z|[-+]\d+(?::?\d{2})?)?\s*\z");
    let (mut fields, found) = first_of(
        text,
        &[(extended, DATE_AND_TIME), (basic, DATE_AND_TIME), (time, "hour _ min sec sec_fraction zone")],
    )?;
    for (name, year) in [("year", found.group(1).or(found.group(4))), ("cwyear", found.group(6))] {
        if year.is_some_and(|year| year.len() < 4) {
            fields.add_century(name, 69);
        }
    }
    // Ruby lists the day of a calendar date first.
    fields.0.sort_by_key(|(name, _)| !matches!(*name, "mday" | "yday"));
    Some(fields)
}

fn rfc3339(text: &str) -> Option<Fields> {
    let found =
        pattern!(r"\A\s*(-?\d{4})-(\d{2})-(\d{2})[t\s](\d{2}):(\d{2}):(\d{2})(?:\.(\d+))?(z|[-+]\d{2}:\d{2})\s*\z")
            .find(text)?;
    let mut fields = Fields::default();
    found.read_into(&mut fields, "year mon mday hour min sec _ zone");
    fields.read("sec_fraction", found.group(7));
    Some(fields)
}

fn xmlschema(text: &str) -> Option<Fields> {
    let full = pattern!(
        r"\A\s*(-?\d{4,})(?:-(\d{2})(?:-(\d{2}))?)?(?:t(\d{2}):(\d{2}):(\d{2})(?:\.(\d+))?)?(z|[-+]\d{2}:\d{2})?\s*\z"
    );
    let time = pattern!(r"\A\s*(\d{2}):(\d{2}):(\d{2})(?:\.(\d+))?(z|[-+]\d{2}:\d{2})?\s*\z");
    let yearless = pattern!(r"\A\s*(?:--(\d{2})(?:-(\d{2}))?|---(\d{2}))(z|[-+]\d{2}:\d{2})?\s*\z");
    let notations = [
        (full, "year mon mday hour min sec sec_fraction zone"),
        (time, "hour min sec sec_fraction zone"),
        (yearless, "mon mday mday zone"),
    ];
    Some(first_of(text, &notations)?.0)
}

fn rfc2822(text: &str) -> Option<Fields> {
    let notation = pattern!(
        r"\A\s*(?:(DAY)\s*,\s+)?(\d{1,2})\s+(MONTH)\s+(-?\d{2,})\s+(\d{2}):(\d{2})(?::(\d{2}))?\s*([-+]\d{4}|[[:alpha:]]+\b)\s*\z"
    );
    let (mut fields, found) = first_of(text, &[(notation, "wday mday mon year hour min sec zone")])?;
    if found.group(4)?.len() < 4 {
        fields.update("year", |year| year + if *year >= 50.into() { 1900 } else { 2000 });
    }
    Some(fields)
}

fn httpdate(text: &str) -> Option<Fields> {
    const NAMES: &str = "wday mday mon year hour min sec zone";
    let modern = pattern!(r"\A\s*(DAY)\s*,\s+(\d{2})\s+(MONTH)\s+(-?\d{4})\s+(\d{2}):(\d{2}):(\d{2})\s+(gmt)\s*\z");
    let rfc850 = pattern!(
        r"\A\s*(sun|mon|tues|wednes|thurs|fri|satur)day\s*,\s+(\d{2})\s*-\s*(MONTH)\s*-\s*(\d{2})\s+(\d{2}):(\d{2}):(\d{2})\s+(gmt)\s*\z"
    );
    let asctime = pattern!(r"\A\s*(DAY)\s+(MONTH)\s+(\d{1,2})\s+(\d{2}):(\d{2}):(\d{2})\s+(\d{4})\s*\z");
    let (mut fields, found) =
        first_of(text, &[(modern, NAMES), (rfc850, NAMES), (asctime, "wday mon mday hour min sec year")])?;
    if fields.has("zone") && found.group(4)?.len() == 2 {
        fields.add_century("year", 69);
    }
    Some(fields)
}

fn jisx0301(text: &str) -> Option<Fields> {
    let notation = pattern!(
        r"\A\s*([mtshr])?(\d{2})\.(\d{2})\.(\d{2})(?:t(?:(\d{2}):(\d{2})(?::(\d{2})(?:[,.](\d*))?)?(z|[-+]\d{2}(?::?\d{2})?)?)?)?\s*\z"
    );
    let Some((mut fields, found)) = first_of(text, &[(notation, "_ year mon mday hour min sec sec_fraction zone")])
    else {
        return iso8601(text);
    };
    fields.update("year", |year| year + year_before_era(found.group(1)));
    Some(fields)
}
