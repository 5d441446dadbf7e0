//! Hands a format's directives their arguments: in order, by number or by name, but never mixed.

use super::directive::Argument;
use tu2rs_object::{
    Encoding, Error, RHash, Result, Symbol, Value, argument_error, classes, global, range_error, warn_verbose,
};

#[derive(Clone, Copy)]
enum Style {
    /// This many have been taken in order.
    InOrder(usize),
    Numbered,
    Named(RHash),
}

pub struct ArgumentSource<'a> {
    values: &'a [Value],
    encoding: Encoding,
    style: Style,
}

impl<'a> ArgumentSource<'a> {
    /// `encoding` is that of the names in the format.
    pub fn new(values: &'a [Value], encoding: Encoding) -> Self {
        ArgumentSource { values, encoding, style: Style::InOrder(0) }
    }

    fn at(&self, index: usize) -> Result {
        self.values.get(index).copied().ok_or_else(|| argument_error("too few arguments"))
    }

    pub fn take(&mut self, argument: Argument) -> Result {
        let shown = String::from_utf8_lossy;
        let complaint = match (argument, self.style) {
            (Argument::Next, Style::InOrder(taken)) => {
                self.style = Style::InOrder(taken + 1);
                return self.at(taken);
            }
            (Argument::Numbered(0), _) => "invalid index - 0$".to_owned(),
            (Argument::Numbered(number), Style::InOrder(0) | Style::Numbered) => {
                self.style = Style::Numbered;
                return self.at(number - 1);
            }
            (Argument::Named(name), Style::InOrder(0)) => {
                let table = if let [only] = self.values { only.try_to_hash()? } else { None };
                let table = table.ok_or_else(|| argument_error("one hash required"))?;
                self.style = Style::Named(table);
                return self.look_up(table, name);
            }
            (Argument::Named(name), Style::Named(table)) => return self.look_up(table, name),
            (Argument::Next, Style::Numbered) => "unnumbered(1) mixed with numbered".to_owned(),
            (Argument::Next, Style::Named(_)) => "unnumbered(1) mixed with named".to_owned(),
            (Argument::Numbered(number), Style::InOrder(taken)) => {
                format!("numbered({number}) after unnumbered({taken})")
            }
            (Argument::Numbered(number), Style::Named(_)) => format!("numbered({number}) after named"),
            (Argument::Named(name), Style::InOrder(taken)) => format!("named{} after unnumbered({taken})", shown(name)),
            (Argument::Named(name), Style::Numbered) => format!("named{} after numbered", shown(name)),
        };
        Err(argument_error(complaint))
    }

    /// A width or precision, which must fit C's `int`.
    pub fn take_int(&mut self, argument: Argument) -> Result<i64> {
        match self.take(argument)?.to_i64()? {
            -0x8000_0000 => Err(argument_error("width too big")),
            number if i32::try_from(number).is_ok() => Ok(number),
            number => {
                let size = if number < 0 { "small" } else { "big" };
                Err(range_error(format!("integer {number} too {size} to convert to `int'")))
            }
        }
    }

    fn look_up(&self, table: RHash, bracketed: &[u8]) -> Result {
        let key = Symbol::from_bytes(&bracketed[1..bracketed.len() - 1], self.encoding);
        if let Some(value) = table.get(key)? {
            return Ok(value);
        }
        table.value().send("default", key)?.non_nil().ok_or_else(|| {
            let message = format!("key{} not found", String::from_utf8_lossy(bracketed));
            Error::new(classes::key_error(), message).with("receiver", table).with("key", key)
        })
    }

    pub fn check_all_used(&self) -> Result<()> {
        const MESSAGE: &str = "too many arguments for format string";
        match (self.style, self.values) {
            (_, [only]) if only.as_hash().is_some() => Ok(()),
            (Style::InOrder(taken), values) if taken < values.len() => match global("$DEBUG")?.is_truthy() {
                true => Err(argument_error(MESSAGE)),
                false => warn_verbose(MESSAGE),
            },
            _ => Ok(()),
        }
    }
}
