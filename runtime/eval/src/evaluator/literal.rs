//! Literals.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use tu2rs_object::{
    ArgList, Encoding, Global, RArray, RHash, RString, Range, Symbol, Value, classes, dialect, language, line,
};
use tu2rs_syntax::Name;
use tu2rs_syntax::tree::{Entry, Kind, Node, Part, Template, Text};

use super::{Evaluator, Flow};

/// The values of nodes that are evaluated only once, by the node's address.
static REMEMBERED: Global<RefCell<FxHashMap<usize, Value>>> = Global::new(RefCell::default);

fn once(node: &'static Node, make: &dyn Fn() -> Flow) -> Flow {
    let key = std::ptr::from_ref(node).addr();
    if let Some(&value) = REMEMBERED.borrow().get(&key) {
        return Ok(value);
    }
    let value = make()?;
    Ok(*REMEMBERED.borrow_mut().entry(key).or_insert(value))
}

fn encoding(name: Name) -> Encoding {
    if name == "UTF-8" { dialect().literal_encoding() } else { Encoding::find(name).unwrap_or(Encoding::BINARY) }
}

pub(crate) fn string(bytes: &[u8], encoding_name: Name) -> RString {
    RString::from_bytes(bytes, encoding(encoding_name))
}

pub(super) fn symbol(text: &'static Text) -> Value {
    text.as_utf8().map_or_else(|| Symbol::from_bytes(&text.bytes, encoding(text.encoding)), Symbol::literal).value()
}

impl Evaluator {
    pub(super) fn literal(&self, node: &'static Node) -> Flow {
        Ok(match &node.kind {
            Kind::String { text, frozen: false } => string(&text.bytes, text.encoding).value(),
            Kind::String { text, frozen: true } => match text.as_utf8() {
                Some(text) => language::frozen(text),
                None => once(node, &|| Ok(string(&text.bytes, text.encoding).value().freeze()))?,
            },
            Kind::Symbol(text) => symbol(text),
            Kind::Float(number) => (*number).into(),
            Kind::BigInteger(digits) => language::big_integer(digits),
            Kind::Rational { numerator, denominator } => {
                language::rational(language::big_integer(numerator), language::big_integer(denominator))?
            }
            Kind::Imaginary(number) => language::imaginary(self.value(number)?)?,
            Kind::Interpolation(template) => self.interpolate(template)?.value(),
            Kind::InterpolatedSymbol(template) => self.interpolate(template)?.value().to_name()?.value(),
            Kind::Regexp { source, flags } => {
                let text = || self.interpolate(source).map(RString::value);
                match source.parts[..] {
                    [] | [Part::Text(_)] => once(node, &|| Ok(language::fixed_regexp(text()?, flags)?))?,
                    _ => language::dynamic_regexp(text()?, flags)?,
                }
            }
            Kind::File => language::current_file(),
            Kind::Line => (node.line as i32).into(),
            Kind::SourceEncoding => classes::encoding().value().send("find", self.locals.program.encoding)?,
            Kind::Array(elements) if !elements.iter().any(is_splat) => {
                RArray::new(elements.iter().map(|element| self.value(element)).collect::<Flow<_>>()?).value()
            }
            Kind::Array(elements) => self.list(elements)?.into_array(),
            Kind::Splat(_) => self.list(std::slice::from_ref(node))?.into_array(),
            Kind::Hash(entries) => self.hash(entries)?,
            Kind::Range { from, to, exclusive } => {
                let make = || {
                    let (from, to) = (self.value(from)?, self.value(to)?);
                    line(node.line);
                    Ok(Range::new(from, to, *exclusive)?.value())
                };
                let is_fixed = |end: &Node| matches!(end.kind, Kind::Integer(_) | Kind::Nil);
                if is_fixed(from) && is_fixed(to) { once(node, &make)? } else { make()? }
            }
            Kind::Once(inner) => once(node, &|| self.value(inner))?,
            other => unreachable!("{other:?} is no literal"),
        })
    }

    fn interpolate(&self, template: &'static Template) -> Flow<RString> {
        // All the holes are filled before any is copied, as a later one may change an earlier one.
        let mut holes = Vec::new();
        for part in &template.parts {
            if let Part::Code(code) = part {
                let value = self.value(code)?;
                line(code.line);
                holes.push(value.to_s()?);
            }
        }
        let mut holes = holes.into_iter();
        let joined = string(b"", template.encoding);
        for part in &template.parts {
            match part {
                Part::Text(text) if text.is_ascii() && joined.encoding().is_ascii_compatible() => joined.push(text),
                Part::Text(text) => joined.append(string(text, template.encoding))?,
                Part::Code(_) => holes.next().map_or(Ok(()), |hole| joined.append(hole))?,
            }
        }
        Ok(joined)
    }

    /// Values in order, with splats spread.
    pub(super) fn list(&self, nodes: &'static [Node]) -> Flow<ArgList> {
        nodes.iter().try_fold(ArgList::default(), |list, node| match &node.kind {
            Kind::Splat(inner) => {
                let value = self.value(inner)?;
                line(node.line);
                Ok(list.splat(value)?)
            }
            _ => Ok(list.then(self.value(node)?)),
        })
    }

    pub(super) fn hash(&self, entries: &'static [Entry]) -> Flow {
        let hash = RHash::new();
        for entry in entries {
            match entry {
                Entry::Pair(key, value) => hash.set(self.value(key)?, self.value(value)?)?,
                Entry::Splat(other) => {
                    let value = self.value(other)?;
                    line(other.line);
                    language::add_double_splat(hash.value(), value)?;
                }
            }
        }
        Ok(hash.value())
    }
}

pub(super) fn is_splat(node: &Node) -> bool {
    matches!(node.kind, Kind::Splat(_))
}
