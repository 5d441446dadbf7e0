//! Checks all of a result: its data by comparing, and its objects by keeping them for later calls.

use super::values::as_lists;
use super::{Body, Holder, Statements, Style};
use crate::export::recording::{Kind, Value};
use crate::export::spelling;

/// What an expression is.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// A call, which must be made once.
    Owned,
    /// A call that gives a reference to the value.
    Reference,
    /// A variable or part of one.
    Place,
}

/// The user's types need have neither `PartialEq` nor `Debug`.
fn is_comparable(kind: &Kind) -> bool {
    kind.find(&|kind| ["object", "symbols", "Result", "This", "&mut"].contains(&&*kind.name)).is_none()
}

impl Body<'_> {
    pub(super) fn check(&mut self, expression: String, mode: Mode, kind: &Kind, value: &Value) -> Result<(), String> {
        match (&*kind.name, value) {
            ("()" | "This", _) if mode == Mode::Place => {}
            ("()" | "This", _) => self.statements.push(format!("{expression};")),
            ("&" | "&mut", _) if mode == Mode::Owned => self.check(expression, Mode::Reference, &kind.of[0], value)?,
            _ if is_comparable(kind) => self.compare(&expression, mode, kind, value)?,
            ("&" | "&mut" | "Box", _) => {
                let place = self.keep(expression, mode, kind);
                self.check(format!("(*{place})"), Mode::Place, &kind.of[0], value)?;
            }
            ("Option", Value::Nil) => self.statements.push(format!("assert!({expression}.is_none());")),
            ("Option" | "Result", _) if mode == Mode::Owned => {
                let unwrap = if kind.name == "Option" { "unwrap()" } else { "ok().unwrap()" };
                self.check(format!("{expression}.{unwrap}"), mode, &kind.of[0], value)?;
            }
            ("Option", _) => {
                self.check(format!("{expression}.as_ref().unwrap()"), Mode::Reference, &kind.of[0], value)?
            }
            ("symbols", _) => {
                let variant = self.literal(kind, value)?;
                self.statements.push(format!("assert!(matches!({expression}, {variant}));"));
            }
            ("object", Value::Object(number, class)) => self.object(expression, mode, kind, (*number, class)),
            ("tuple", Value::List(items)) => {
                let place = self.keep(expression, mode, kind);
                for (index, (kind, item)) in kind.of.iter().zip(items).enumerate() {
                    self.check(format!("{place}.{index}"), Mode::Place, kind, item)?;
                }
            }
            ("Pairs", Value::Map(pairs)) => {
                let (place, pair) = (self.keep(expression, mode, kind), Kind::new("tuple", kind.of.clone()));
                self.check(
                    format!("{place}.0"),
                    Mode::Place,
                    &Kind::new("Vec", vec![pair]),
                    &Value::List(as_lists(pairs)),
                )?;
            }
            (_, Value::List(items)) => {
                let place = self.keep_with_length(expression, mode, kind, items.len());
                for (index, item) in items.iter().enumerate() {
                    self.check(format!("{place}[{index}]"), Mode::Place, &kind.of[0], item)?;
                }
            }
            (_, Value::Map(pairs)) => {
                let place = self.keep_with_length(expression, mode, kind, pairs.len());
                for (key, item) in pairs {
                    let key = self.literal(&kind.of[0], key)?;
                    let key = key.strip_suffix(".to_owned()").map_or_else(|| format!("&{key}"), str::to_owned);
                    self.check(format!("{place}[{key}]"), Mode::Place, &kind.of[1], item)?;
                }
            }
            _ => return Err(format!("gets {value} as a `{}`, which it cannot check", spelling::of_type(kind))),
        }
        Ok(())
    }

    fn keep(&mut self, expression: String, mode: Mode, kind: &Kind) -> String {
        match mode {
            Mode::Place => expression,
            _ => {
                let name = self
                    .local
                    .take()
                    .unwrap_or_else(|| if kind.name == "tuple" { "result" } else { "items" }.to_owned());
                self.statements.declare(&name, expression)
            }
        }
    }

    fn keep_with_length(&mut self, expression: String, mode: Mode, kind: &Kind, length: usize) -> String {
        if length == 0 {
            self.statements.push(format!("assert!({expression}.is_empty());"));
            return expression;
        }
        let place = self.keep(expression, mode, kind);
        self.statements.push(format!("assert_eq!({place}.len(), {length});"));
        place
    }

    fn object(&mut self, mut expression: String, mut mode: Mode, kind: &Kind, (number, class): (usize, &str)) {
        // The runtime takes a struct for the object that an equal one was read from.
        if let Some(known) = self.holders.get(&number) {
            let star = |is_reference| if is_reference { "*" } else { "" };
            let (own, other) = (star(mode == Mode::Reference), star(known.is_reference));
            return self.statements.push(format!("assert!({own}{expression} == {other}{});", known.expression));
        }
        if mode == Mode::Reference && self.style == Style::Plain {
            (expression, mode) = (expression + ".clone()", Mode::Owned);
        }
        if mode != Mode::Place {
            let ivar = self.test.trace.names.iter().find(|it| it.0 == number).map(|it| it.1[1..].to_owned());
            let name = ivar.or(self.local.take());
            let rust_type = format!("{}{}", if mode == Mode::Reference { "&" } else { "" }, kind.spelling);
            let fallback = class.rsplit("::").next().unwrap_or(class).to_lowercase();
            expression = self.statements.declare_object(name, fallback, (rust_type, self.is_class_checked), expression);
        }
        self.holders.insert(number, Holder { expression, is_reference: mode == Mode::Reference });
    }

    fn compare(&mut self, expression: &str, mode: Mode, kind: &Kind, value: &Value) -> Result<(), String> {
        let is_text = |kind: &Kind| spelling::is_text(&kind.name);
        let compares_by_reference = is_text(kind) || kind.name == "slice";
        let actual = if mode == Mode::Reference && !compares_by_reference {
            format!("*{expression}")
        } else {
            expression.to_owned()
        };
        let text =
            |value: &Value| spelling::scalar(&Kind::new("str", Vec::new()), value).map(|it| Statements::hole(&it));
        let check = match (&*kind.name, value) {
            ("bool", _) => format!("assert!({}{actual});", if value.is_truthy() { "" } else { "!" }),
            ("f32" | "f64", _) if value.as_float().is_some_and(f64::is_nan) => {
                format!("assert!({expression}.is_nan());")
            }
            (_, Value::Text(_)) if is_text(kind) => {
                format!("assert_eq!({actual}, {});", text(value).unwrap_or_default())
            }
            ("Option", Value::Text(_)) if is_text(&kind.of[0]) => {
                format!("assert_eq!({expression}.as_deref(), Some({}));", text(value).unwrap_or_default())
            }
            ("Vec" | "VecDeque" | "slice", Value::List(items)) if items.is_empty() => {
                format!("assert!({expression}.is_empty());")
            }
            ("Vec" | "VecDeque" | "slice" | "array", Value::List(items)) => {
                let item = if is_text(&kind.of[0]) { &Kind::new("str", Vec::new()) } else { &kind.of[0] };
                format!("assert_eq!({actual}, [{}]);", self.literals(item, items.iter())?)
            }
            _ => format!("assert_eq!({actual}, {});", self.literal(kind, value)?),
        };
        self.statements.push(check);
        Ok(())
    }
}
