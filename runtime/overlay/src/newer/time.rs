//! Time.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V3_2), || {
        classes::time().def1("deconstruct_keys", deconstruct_keys).wrap("initialize", .., initialize)
    }),
    during(since(V3_4), || classes::time().defn("xmlschema iso8601", 0..=1, xml_schema)),
];

const PARTS: &str = "year month day yday wday hour min sec subsec dst zone";

fn deconstruct_keys(this: Value, keys: Value) -> Result {
    parts_by_key(this, keys, PARTS)
}

/// The named parts of a time or a date, as far as `keys` asks for them.
pub fn parts_by_key(this: Value, keys: Value, parts: &'static str) -> Result {
    let keys = match keys.as_array() {
        Some(keys) => keys.to_vec(),
        None if keys.is_nil() => parts.split(' ').map(sym).collect(),
        None => return Err(type_error(format!("wrong argument type {} (expected Array or nil)", keys.class()))),
    };
    let found = RHash::new();
    for key in keys.into_iter().map_while(Value::as_symbol) {
        if key.name() == "mon" || parts.split(' ').any(|part| part == key.name()) {
            found.set(key, this.send(if key.name() == "dst" { Symbol::literal("dst?") } else { key }, ())?)?;
        }
    }
    ok(found)
}

fn xml_schema(this: Value, args: &[Value]) -> Result {
    let digits = args.first().map_or(Ok(0), |digits| digits.to_i64())?;
    let fraction = if digits > 0 { format!(".%{digits}N") } else { String::new() };
    let zone = if this.send("utc?", ())?.is_truthy() { "Z" } else { "%:z" };
    this.send("strftime", format!("%Y-%m-%dT%H:%M:%S{fraction}{zone}"))
}

/// A lone String may hold the whole time.
fn initialize(this: Value, args: &[Value], later: Builtin) -> Result {
    let (positional, keywords) = split_keywords(args);
    let [zone, precision] = named_keywords(keywords, ["in", "precision"])?;
    let (mut values, mut zone) = (positional.to_vec(), zone);
    if let ([_], Some(text)) = (positional, positional.first().and_then(|only| only.as_string())) {
        if !text.encoding().is_ascii_compatible() {
            return Err(argument_error("time string should have ASCII compatible encoding"));
        }
        let precision = precision.map_or(Ok(9), |it| it.non_nil().map_or(Ok(-1), Value::to_i64))?;
        values = read(&text.text(), usize::try_from(precision).unwrap_or(usize::MAX))?;
        zone = zone.filter(|_| values.len() < 7);
    }
    let keywords = RHash::from_pairs(zone.map(|zone| (sym("in"), zone)))?;
    run_on(later, this, ArgList::new(&values[..]).keywords(keywords.value()), None)
}

struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn digits(&mut self) -> &'a str {
        let digits;
        (digits, self.0) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
        digits
    }

    fn skip(&mut self, mark: char) -> bool {
        self.0.strip_prefix(mark).map(|rest| self.0 = rest).is_some()
    }

    /// `from` is the text that a complaint quotes, which starts with the mark before the digits.
    fn two_digits(&mut self, part: &str, from: &str) -> Result<i64> {
        let digits = self.digits();
        digits.parse().ok().filter(|_| digits.len() == 2).ok_or_else(|| {
            let after = from.chars().next().filter(|mark| "-:".contains(*mark));
            let after = after.map(|mark| format!(" after `{mark}'")).unwrap_or_default();
            argument_error(format!("two digits {part} expected{after}: {}", from.chars().take(11).collect::<String>()))
        })
    }
}

/// The arguments of `Time.new` that `2024-12-25 00:00:00.5 +09:00` stands for.
fn read(text: &str, precision: usize) -> Result<Vec<Value>> {
    let unreadable = || argument_error(format!("can't parse: {text:?}"));
    let mut reader = Reader(text);
    let (sign, year) = (if reader.skip('-') { "-" } else { "" }, reader.digits());
    if year.is_empty() || text.ends_with(char::is_whitespace) {
        return Err(unreadable());
    } else if year.len() < 4 {
        return Err(argument_error(format!("4+ digits year expected: {sign}{year}")));
    }
    let mut values = vec![language::big_integer(&format!("{sign}{year}"))];
    if reader.0.is_empty() {
        return Ok(values);
    }
    for part in ["mon", "mday"] {
        let from = reader.0;
        if reader.skip('-') {
            values.push(reader.two_digits(part, from)?.into());
        }
    }
    let from = reader.0;
    let clock = from.strip_prefix('T').unwrap_or(from.trim_start());
    if values.len() < 3 || clock.len() == from.len() || !clock.starts_with(|first: char| first.is_ascii_digit()) {
        return Err(argument_error("no time information"));
    }
    reader.0 = clock;
    values.push(reader.two_digits("hour", from)?.into());
    for (previous, part) in [("hour", "min"), ("min", "sec")] {
        let from = reader.0;
        let so_far = || &clock[..clock.len() - from.len() + from.chars().next().map_or(0, char::len_utf8)];
        if reader.skip('.') {
            return Err(argument_error(format!("fractional {previous} is not supported: {}", so_far())));
        } else if !reader.skip(':') {
            return Err(argument_error(format!("missing {part} part: {}", so_far())));
        }
        values.push(reader.two_digits(part, from)?.into());
    }
    if reader.skip('.') {
        let so_far = &clock[..clock.len() - reader.0.len() + reader.0.chars().next().map_or(0, char::len_utf8)];
        let digits = reader.digits();
        let digits = &digits[..digits.len().min(precision)];
        if digits.is_empty() {
            return Err(argument_error(format!("subsecond expected after dot: {so_far}")));
        }
        let scale = language::big_integer(&format!("1{}", "0".repeat(digits.len())));
        values[5] = values[5].plus(language::rational(language::big_integer(digits), scale)?)?;
    }
    let mut words = reader.0.split_whitespace();
    values.extend(words.next().map(Value::from));
    match words.next() {
        Some(extra) => Err(argument_error(format!("can't parse Time from: {extra}"))),
        None => Ok(values),
    }
}
