//! The fields read from a date's text, in the order that `Date._parse` lists them.

use super::zones;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use tu2rs_time::civil::{DAY_NAMES, MONTH_NAMES};

#[derive(Clone)]
pub enum Field {
    Integer(BigInt),
    Fraction(BigRational),
    Text(Vec<u8>),
    /// The offset of a zone that has an unknown name.
    Unknown,
}

#[derive(Clone, Default)]
pub struct Fields(pub Vec<(&'static str, Field)>);

impl Fields {
    pub fn get(&self, name: &str) -> Option<&Field> {
        self.0.iter().find(|(key, _)| *key == name).map(|(_, field)| field)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn integer(&self, name: &str) -> Option<&BigInt> {
        match self.get(name)? {
            Field::Integer(number) => Some(number),
            _ => None,
        }
    }

    /// A field that has a small range. Larger numbers become the largest, which no range allows.
    pub fn small(&self, name: &str) -> Option<i32> {
        self.integer(name).map(|number| number.to_i32().unwrap_or(i32::MAX))
    }

    pub fn number(&self, name: &str) -> Option<BigRational> {
        match self.get(name)? {
            Field::Fraction(number) => Some(number.clone()),
            _ => self.integer(name).cloned().map(Into::into),
        }
    }

    pub fn put(&mut self, name: &'static str, field: Field) {
        match self.0.iter_mut().find(|(key, _)| *key == name) {
            Some(entry) => entry.1 = field,
            None => self.0.push((name, field)),
        }
    }

    pub fn set(&mut self, name: &'static str, number: impl Into<BigInt>) {
        self.put(name, Field::Integer(number.into()));
    }

    pub fn update(&mut self, name: &'static str, change: impl FnOnce(&BigInt) -> BigInt) {
        if let Some(number) = self.integer(name).map(change) {
            self.set(name, number);
        }
    }

    /// Sets a field from its text, if there is any: a number, a name, decimals or a zone.
    pub fn read(&mut self, name: &'static str, text: Option<&str>) {
        let Some(text) = text else { return };
        match (name, position_of(&MONTH_NAMES, text), position_of(&DAY_NAMES, text)) {
            ("zone", ..) => {
                self.put("zone", Field::Text(text.into()));
                self.put("offset", zones::offset_of(text));
            }
            ("sec_fraction", ..) => self.put(name, Field::Fraction(decimals(text))),
            ("mon", Some(month), _) => self.set(name, month + 1),
            ("wday", _, Some(day)) => self.set(name, day),
            _ => self.set(name, first_number(text).parse::<BigInt>().unwrap_or_default()),
        }
    }

    /// Puts a year below 100 into the hundred years that start with `19{pivot}`.
    pub fn add_century(&mut self, name: &'static str, pivot: i32) {
        if let Some(year @ 0..=99) = self.small(name) {
            self.set(name, year + if year >= pivot { 1900 } else { 2000 });
        }
    }
}

/// Which of the names starts with the same three letters as the text.
fn position_of(names: &[&str], text: &str) -> Option<usize> {
    let start = text.get(..3)?;
    names.iter().position(|name| name[..3].eq_ignore_ascii_case(start))
}

/// The first run of digits, with its sign.
pub fn first_number(text: &str) -> &str {
    let text = text.trim_start_matches(|letter: char| !letter.is_ascii_digit() && letter != '-' && letter != '+');
    let sign = usize::from(text.starts_with(['-', '+']));
    &text[..sign + text[sign..].bytes().take_while(u8::is_ascii_digit).count()]
}

/// The value of the digits after a decimal point.
pub fn decimals(digits: &str) -> BigRational {
    BigRational::new(digits.parse().unwrap_or_default(), BigInt::from(10).pow(digits.len() as u32))
}
