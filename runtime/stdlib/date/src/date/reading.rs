//! The class methods that read dates from text.

use super::assembly::assemble;
use super::constructors::to_start;
use super::{has_clock, invalid_date};
use crate::parsing::fields::{Field, Fields};
use crate::parsing::standards::{Reader, STANDARDS};
use crate::parsing::{heuristic, strptime};
use tu2rs_object::{Arity, Class, NIL, RHash, RString, Result, Symbol, Value, argument_error, ok, split_keywords, sym};
use tu2rs_time::exact::ratio_value;

/// Longer text is refused unless `limit:` allows it, since reading takes quadratic time.
const DEFAULT_LIMIT: usize = 128;

pub fn define(date: Class, date_time: Class) {
    date.metaclass().defn("_parse", .., |_, args| to_hash(free_text(within_limit(args, 1, 2)?)?, args[0])).defn(
        "_strptime",
        1..=2,
        |this, args| by_format(this, args)?.map_or(Ok(NIL), |fields| to_hash(fields, args[0])),
    );
    for class in [date, date_time] {
        class
            .metaclass()
            .defn("parse", .., |this, args| {
                let args = within_limit(args, 0, 3)?;
                build(this, args, 2, &|| free_text(args).map(Some))
            })
            .defn("strptime", 0..=3, |this, args| build(this, args, 2, &|| by_format(this, args)));
    }
    for (name, reader) in STANDARDS.into_iter().chain([("rfc822", STANDARDS[3].1)]) {
        let fields = move |_, args: &[Value]| {
            to_hash(standard(reader, within_limit(args, 1, 1)?[0])?.unwrap_or_default(), args[0])
        };
        date.metaclass().def_closure(Symbol::new(&format!("_{name}")), .., Box::new(fields));
        let read = move |this, args: &[Value]| {
            let args = within_limit(args, 0, 2)?;
            build(this, args, 1, &|| standard(reader, args[0]))
        };
        for class in [date, date_time] {
            class.metaclass().def_closure(Symbol::literal(name), .., Box::new(read));
        }
    }
}

/// The positional arguments, once the first is known not to be too long.
fn within_limit(args: &[Value], least: u8, most: u8) -> Result<&[Value]> {
    let (args, keywords) = split_keywords(args);
    Arity::from(least..=most).check(args.len())?;
    let limit = match keywords.and_then(|keywords| keywords.option("limit")) {
        Some(NIL) => usize::MAX,
        Some(limit) => limit.to_i64()? as usize,
        None => DEFAULT_LIMIT,
    };
    if let Some(text) = args.first().and_then(|text| text.non_nil()) {
        check_length(text_or_name(text)?, limit)?;
    }
    Ok(args)
}

pub fn text_or_name(text: Value) -> Result<RString> {
    text.as_symbol().map_or_else(|| text.to_str(), |name| Ok(name.to_rstring()))
}

fn check_length(text: RString, limit: usize) -> Result<()> {
    if text.len() > limit {
        Err(argument_error(format!("string length ({}) exceeds the limit {limit}", text.len())))
    } else {
        Ok(())
    }
}

fn readable(text: Value, role: &str) -> Result<RString> {
    let text = text.to_str()?;
    if text.encoding().is_ascii_compatible() {
        Ok(text)
    } else {
        Err(argument_error(format!("invalid {role} (not ASCII compatible)")))
    }
}

fn free_text(args: &[Value]) -> Result<Fields> {
    Ok(heuristic::read(&readable(args[0], "string")?.text(), args.get(1).is_none_or(|complete| complete.is_truthy())))
}

fn by_format(this: Value, args: &[Value]) -> Result<Option<Fields>> {
    let text = readable(args[0], "string")?.to_vec();
    let format = match args.get(1) {
        Some(&format) => readable(format, "format")?.to_vec(),
        None => if has_clock(this.to_class()?)? { "%FT%T%z" } else { "%F" }.into(),
    };
    Ok(strptime::read(&text, &format))
}

fn standard(reader: Reader, text: Value) -> Result<Option<Fields>> {
    Ok(text.non_nil().map(text_or_name).transpose()?.and_then(|text| reader(&text.text())))
}

/// Without any text, every reader gives the date that `new` gives.
fn build(this: Value, args: &[Value], start_index: usize, read: &dyn Fn() -> Result<Option<Fields>>) -> Result {
    let class = this.to_class()?;
    if args.is_empty() {
        return class.allocate();
    }
    assemble(read()?.ok_or_else(invalid_date)?, to_start(args.get(start_index).copied())?, has_clock(class)?)?
        .value(class)
}

fn to_hash(fields: Fields, source: Value) -> Result {
    let hash = RHash::new();
    for (name, field) in fields.0 {
        let value = match field {
            Field::Integer(number) => number.into(),
            Field::Fraction(number) => ratio_value(number)?,
            Field::Text(text) => RString::from_bytes(text, text_or_name(source)?.encoding()).value(),
            Field::Unknown => NIL,
        };
        hash.set(sym(name), value)?;
    }
    ok(hash)
}
