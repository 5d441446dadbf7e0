//! Expressions of a given Rust type for Ruby values.

use tu2rs_emit::string_literal;

use super::{Body, Statements};
use crate::export::recording::{Kind, Value};
use crate::export::spelling;

impl Body<'_> {
    /// Like `literal`, where the compiler will turn an array into a slice.
    pub(super) fn argument(&mut self, kind: &Kind, value: &Value) -> Result<String, String> {
        let literal = self.literal(kind, value)?;
        Ok(literal.strip_suffix("[..]").map(str::to_owned).unwrap_or(literal))
    }

    pub(super) fn literals<'v>(
        &mut self,
        kind: &Kind,
        values: impl Iterator<Item = &'v Value>,
    ) -> Result<String, String> {
        Ok(values.map(|value| self.literal(kind, value)).collect::<Result<Vec<_>, _>>()?.join(", "))
    }

    pub(super) fn literal(&mut self, kind: &Kind, value: &Value) -> Result<String, String> {
        if let Some(scalar) = spelling::scalar(kind, value).map(|it| Statements::hole(&it)) {
            return Ok(match &*kind.name {
                "String" => format!("{scalar}.to_owned()"),
                name if name.starts_with("Cow") => format!("Cow::from({scalar})"),
                _ => scalar,
            });
        }
        let bytes = |bytes: &[u8]| format!("Bytes(b\"{}\".to_vec())", bytes.escape_ascii());
        let unsayable = || format!("has {value} where the port has a `{}`", spelling::of_type(kind));
        Ok(match (&*kind.name, value) {
            ("()", _) => "()".to_owned(),
            ("Option", Value::Nil | Value::Absent) => "None".to_owned(),
            ("Option", _) => format!("Some({})", self.literal(&kind.of[0], value)?),
            ("Box", _) => format!("Box::new({})", self.literal(&kind.of[0], value)?),
            ("object", Value::Object(..)) => Statements::by_value(&self.holder(value)?.expression),
            ("&" | "&mut", Value::Object(..)) if kind.of[0].name == "object" => {
                let holder = self.holder(value)?;
                if holder.is_reference {
                    holder.expression
                } else if kind.name == "&" {
                    format!("&{}", holder.expression)
                } else {
                    self.statements.make_mutable(&holder.expression);
                    format!("&mut {}", holder.expression)
                }
            }
            ("&", _) if kind.of[0].name == "str" => self.literal(&kind.of[0], value)?,
            ("&", _) => format!("&{}", self.literal(&kind.of[0], value)?),
            ("Bytes", Value::Text(text)) => bytes(text.as_bytes()),
            ("Bytes", Value::Bytes(it)) => bytes(it),
            ("Symbol", Value::Symbol(name)) => format!("Symbol::new({})", Statements::hole(&string_literal(name))),
            ("symbols", Value::Symbol(name)) => {
                format!("{}::{}", kind.spelling, kind.arms.iter().find(|arm| arm.1 == *name).ok_or_else(unsayable)?.0)
            }
            ("tuple", Value::List(items)) => {
                let items = kind.of.iter().zip(items).map(|(kind, item)| self.literal(kind, item));
                format!(
                    "({}{})",
                    items.collect::<Result<Vec<_>, _>>()?.join(", "),
                    if kind.of.len() == 1 { "," } else { "" }
                )
            }
            (name @ ("Vec" | "VecDeque" | "slice" | "array"), Value::List(items)) => {
                let items = self.literals(&kind.of[0], items.iter())?;
                match name {
                    "Vec" => format!("vec![{items}]"),
                    "VecDeque" => format!("VecDeque::from([{items}])"),
                    "slice" => format!("[{items}][..]"),
                    _ => format!("[{items}]"),
                }
            }
            (name @ ("Pairs" | "BTreeMap" | "HashMap"), Value::Map(pairs)) => {
                let pairs = self.literals(&Kind::new("tuple", kind.of.clone()), as_lists(pairs).iter())?;
                if name == "Pairs" { format!("Pairs(vec![{pairs}])") } else { format!("{name}::from([{pairs}])") }
            }
            _ => return Err(unsayable()),
        })
    }

    fn holder(&self, object: &Value) -> Result<super::Holder, String> {
        let known = if let Value::Object(number, _) = object { self.holders.get(number) } else { None };
        known.cloned().ok_or_else(|| format!("uses a {object} that it did not get from the port itself"))
    }
}

pub(super) fn as_lists(pairs: &[(Value, Value)]) -> Vec<Value> {
    pairs.iter().map(|(key, value)| Value::List(vec![key.clone(), value.clone()])).collect()
}
