//! Plain scalars and class names to values, within what the caller permits.

use crate::plain::{Plain, Timestamp, Zone, classify};
use crate::syck;
use tu2rs_object::language::rational;
use tu2rs_object::{Class, Error, NIL, Result, Value, classes, constant_path, ok, program::require};

/// The default permits everything.
#[derive(Default)]
pub struct Resolver {
    pub(crate) permitted_classes: Option<Vec<String>>,
    /// Empty to permit any.
    pub(crate) permitted_symbols: Vec<String>,
}

pub(crate) fn disallowed(action: &str, name: &str) -> Error {
    Error::of("Psych::DisallowedClass", format!("Tried to {action} unspecified class: {name}"))
}

pub(crate) fn kernel(function: &'static str, arguments: &[Value]) -> Result {
    classes::kernel().value().send(function, arguments)
}

impl Resolver {
    pub(crate) fn permit(&self, name: &str) -> Result<()> {
        let is_permitted = self.permitted_classes.as_ref().is_none_or(|names| names.iter().any(|it| it == name));
        if is_permitted { Ok(()) } else { Err(disallowed("load", name)) }
    }

    pub fn class(&self, name: &str) -> Result<Class> {
        self.permit(name)?;
        match Class::at_path(name) {
            Err(error) if error.is_a(classes::argument_error()) => {
                Class::at_path(&format!("Struct::{name}")).or(Err(error))
            }
            outcome => outcome,
        }
    }

    pub(crate) fn symbol(&self, name: &str) -> Result {
        if !self.permitted_symbols.is_empty() && !self.permitted_symbols.iter().any(|it| it == name) {
            return Err(disallowed("load", "Symbol"));
        }
        self.permit("Symbol")?;
        ok(syck::string(name).to_str()?.to_symbol())
    }

    /// The value of a plain scalar without a tag.
    pub fn scalar(&self, text: &str) -> Result {
        let or_text = |outcome: Result| match outcome {
            Err(error) if error.is_a(classes::argument_error()) => ok(text),
            outcome => outcome,
        };
        match if syck::is_in_use() { syck::classify(text) } else { classify(text) } {
            Plain::Text => Ok(syck::string(text)),
            Plain::Null => Ok(NIL),
            Plain::Boolean(truth) => ok(truth),
            Plain::Special(number) => ok(number),
            Plain::Integer => match text.parse::<i64>() {
                Ok(number) if !text.trim_start_matches(['+', '-']).starts_with('0') => ok(number),
                _ => kernel("Integer", &[text.replace(['_', ','], "").into()]),
            },
            Plain::Float => {
                let digits = text.replace(['_', ','], "").replace(".e", "e").replace(".E", "E");
                digits.parse::<f64>().map_or_else(|_| kernel("Float", &[digits.as_str().into()]), ok)
            }
            Plain::Sexagesimal if syck::is_in_use() => {
                let conversion = if text.contains('.') { "to_f" } else { "to_i" };
                let mut parts = text.split(':').map(|part| Value::from(part.replace(',', "")).send(conversion, ()));
                parts.try_fold(Value::from(0), |sum, part| sum.times(60)?.plus(part?))
            }
            Plain::Sexagesimal => {
                let conversion = if text.contains('.') { "to_f" } else { "to_i" };
                text.split(':').zip([3600, 60, 1]).try_fold(Value::from(0), |sum, (part, unit)| {
                    sum.plus(Value::from(part).send(conversion, ())?.send("*", unit)?)
                })
            }
            Plain::Symbol(name) => self.symbol(name),
            Plain::Date([year, month, day]) => {
                require("date")?;
                let date = self.class("Date")?.value().send("civil", (year, month, day));
                if syck::is_in_use() { date } else { or_text(date) }
            }
            Plain::Time(stamp) => or_text(self.time(&stamp)),
        }
    }

    pub(crate) fn time(&self, stamp: &Timestamp) -> Result {
        self.permit("Time")?;
        let class = constant_path("Time")?;
        let mut fields = stamp.fields.map(Value::from).to_vec();
        if !stamp.fraction.is_empty() {
            let scale = Value::from(10).send("**", stamp.fraction.len())?;
            fields[5] = fields[5].plus(rational(Value::from(stamp.fraction).send("to_i", ())?, scale)?)?;
        }
        const KEEPS_OFFSETS: tu2rs_object::Era = tu2rs_object::version::since(tu2rs_object::Version::V2_5);
        match stamp.zone {
            Zone::Utc => class.send("utc", &fields[..]),
            Zone::Unstated => class.send("utc", &fields[..])?.send("localtime", ()),
            Zone::Offset(seconds) if syck::is_in_use() || !tu2rs_object::dialect().has(KEEPS_OFFSETS) => {
                class.send("utc", &fields[..])?.minus(seconds)?.send("localtime", ())
            }
            Zone::Offset(seconds) => {
                fields.push(seconds.into());
                class.send("new", &fields[..])
            }
        }
    }
}
