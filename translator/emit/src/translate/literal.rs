//! Literals: numbers, strings, regexps, arrays, hashes and ranges.

use tu2rs_syntax::tree::{Entry, Kind, Node, Part, Template, Text};

use super::Translator;
use super::call::{positional_leaves, positional_list, tuple};
use super::operand::Operands;
use crate::quote::{bytes_literal, string_literal};
use crate::rust::{Expr, NIL, Plain, call, quoted, verbatim};

/// Where a value goes in the text that `interpolate` takes.
const HOLE: &str = "{}";

impl Translator<'_> {
    pub(super) fn literal(&mut self, node: &Node) -> Expr {
        if let Some(table) = self.table(node) {
            return table;
        }
        match &node.kind {
            Kind::Nil => NIL,
            Kind::True => Expr::Plain(Plain::Boolean, "true".into()),
            Kind::False => Expr::Plain(Plain::Boolean, "false".into()),
            Kind::Integer(value) => integer(*value),
            Kind::BigInteger(digits) => decimal(digits),
            Kind::Float(value) => Expr::Plain(Plain::Float, float_text(*value)),
            Kind::Rational { numerator, denominator } => {
                call("rational", [decimal(numerator), decimal(denominator)]).tried()
            }
            Kind::Imaginary(factor) => call("imaginary", [self.literal(factor)]).tried(),
            Kind::String { text, frozen: false } => self.string(&text.bytes, text.encoding),
            Kind::String { text, frozen: true } => self.frozen_string(text),
            Kind::Symbol(text) => self.symbol(text),
            Kind::Interpolation(template) => self.interpolation(template),
            Kind::InterpolatedSymbol(template) => self.interpolation(template).method("intern", []).tried(),
            Kind::Regexp { source, flags } => self.regexp(source, flags),
            Kind::File => call("current_file", []),
            Kind::Line => call("current_line", []),
            Kind::SourceEncoding => call("find_encoding", [quoted(self.program.encoding)]).tried(),
            Kind::Array(elements) => self.array(elements),
            Kind::Splat(_) => self.array(std::slice::from_ref(node)),
            Kind::Hash(entries) => hash(entries, &mut self.operands(entry_leaves(entries)).into_iter()),
            Kind::Range { from, to, exclusive } => {
                call(if *exclusive { "exclusive_range" } else { "range" }, self.operands([&**from, &**to])).tried()
            }
            other => unreachable!("{other:?} is not a literal"),
        }
    }

    /// The text, if a Rust string literal makes the right Ruby string of it.
    pub(super) fn plain_text<'t>(&self, bytes: &'t [u8], encoding: &str) -> Option<&'t str> {
        let is_ascii = self.program.grammar.source_is_ascii && self.program.encoding != "UTF-8" && bytes.is_ascii();
        let is_default = encoding == if is_ascii { "US-ASCII" } else { "UTF-8" } || !self.program.grammar.has_encodings;
        str::from_utf8(bytes).ok().filter(|_| is_default)
    }

    /// Like `plain_text`, for symbols and regexps, whose ASCII is the same in every encoding.
    pub(super) fn neutral_text<'t>(&self, bytes: &'t [u8], encoding: &str) -> Option<&'t str> {
        if bytes.is_ascii() { str::from_utf8(bytes).ok() } else { self.plain_text(bytes, encoding) }
    }

    fn string(&self, bytes: &[u8], encoding: &str) -> Expr {
        match self.plain_text(bytes, encoding) {
            Some(text) => Expr::Plain(Plain::String, string_literal(text)),
            None => call("encoded", [verbatim(bytes_literal(bytes)), quoted(encoding)]),
        }
    }

    fn frozen_string(&mut self, Text { bytes, encoding }: &Text) -> Expr {
        match (self.plain_text(bytes, encoding), str::from_utf8(bytes)) {
            (Some(text), _) => call("frozen", [quoted(text)]),
            (None, Ok(text)) => call("frozen_as", [quoted(text), quoted(encoding)]),
            (None, Err(_)) => self.once(|translator| translator.string(bytes, encoding).method("into_frozen", [])),
        }
    }

    pub(super) fn symbol(&mut self, text: &Text) -> Expr {
        match self.neutral_text(&text.bytes, text.encoding) {
            Some(name) => {
                self.note_name(name);
                call("sym", [quoted(name)])
            }
            None => self.string(&text.bytes, text.encoding).method("intern", []).tried(),
        }
    }

    /// `"a#{b}"` is `interpolate("a{}", b)`. Text that cannot stand between the holes fills one.
    fn interpolation(&mut self, template: &Template) -> Expr {
        let is_default = self.plain_text(b"", template.encoding).is_some();
        let last_to_act = template.parts.iter().rposition(|part| match part {
            Part::Code(node) => !is_quiet(node),
            Part::Text(_) => false,
        });
        let (mut pattern, mut fillers) = (String::new(), Operands::default());
        for (index, part) in template.parts.iter().enumerate() {
            match part {
                Part::Text(bytes) => match self.plain_text(bytes, template.encoding) {
                    Some(text) if !text.contains(HOLE) => {
                        pattern += text;
                        continue;
                    }
                    _ => self.add_expr(&mut fillers, self.string(bytes, template.encoding)),
                },
                // `to_s` is called at once, since later code may change the object.
                Part::Code(node) if Some(index) < last_to_act => {
                    self.add_built(&mut fillers, &mut |it| it.receiver(node).method("shown", []).tried());
                }
                Part::Code(node) => self.add(&mut fillers, node),
            }
            pattern += HOLE;
        }
        match is_default {
            true => call("interpolate", [quoted(&pattern), tuple(fillers.list)]).tried(),
            false => call("concatenate", [quoted(template.encoding), tuple(fillers.list)]).tried(),
        }
    }

    fn regexp(&mut self, source: &Template, flags: &str) -> Expr {
        let dynamic = |source: Expr| call("dynamic_regexp", [source.into_value(), quoted(flags)]).tried();
        let bytes = match &source.parts[..] {
            [] => &[][..],
            [Part::Text(bytes)] => bytes,
            _ => return dynamic(self.interpolation(source)),
        };
        // An escape such as `\xff` stands for a byte of the file's encoding.
        let escapes_byte = bytes.windows(2).any(|pair| matches!(pair, [b'\\', b'x' | b'M' | b'2' | b'3']));
        let as_text = if escapes_byte { Self::plain_text } else { Self::neutral_text };
        match as_text(self, bytes, source.encoding) {
            Some(text) => call("regexp", [quoted(text), quoted(flags)]).tried(),
            None => self.once(|translator| dynamic(translator.string(bytes, source.encoding))),
        }
    }

    pub(super) fn array(&mut self, elements: &[Node]) -> Expr {
        let leaves = self.operands(positional_leaves(elements));
        if !elements.iter().any(is_splat) {
            return call("array!", leaves);
        }
        positional_list(elements, &mut leaves.into_iter()).method("into_array", [])
    }
}

pub(super) fn is_splat(node: &Node) -> bool {
    matches!(node.kind, Kind::Splat(_))
}

/// Whether evaluating it plainly changes no object.
fn is_quiet(node: &Node) -> bool {
    match &node.kind {
        Kind::Sequence(body) => body.statements.iter().all(|statement| is_quiet(&statement.node)),
        Kind::Local(_) | Kind::InstanceVariable(_) | Kind::SelfValue | Kind::MatchGroup(_) => true,
        _ => false,
    }
}

pub(super) fn entry_leaves(entries: &[Entry]) -> impl Iterator<Item = &Node> {
    let leaves = entries.iter().flat_map(|entry| match entry {
        Entry::Pair(key, value) => [Some(key), Some(value)],
        Entry::Splat(hash) => [Some(hash), None],
    });
    leaves.flatten()
}

pub(super) fn hash(entries: &[Entry], leaves: &mut dyn Iterator<Item = Expr>) -> Expr {
    let is_pair = |entry: &Entry| matches!(entry, Entry::Pair(..));
    let pairs = |count: usize, leaves: &mut dyn Iterator<Item = Expr>| {
        call("hash!", Vec::from_iter((0..count).map(|_| Expr::Tuple(leaves.take(2).collect())))).tried()
    };
    let leading = entries.iter().take_while(|entry| is_pair(entry)).count();
    let mut hash = pairs(leading, leaves);
    for run in entries[leading..].chunk_by(|a, b| is_pair(a) && is_pair(b)) {
        let more = if is_pair(&run[0]) { pairs(run.len(), leaves) } else { leaves.next().unwrap_or(NIL).into_value() };
        hash = hash.method("with_all_of", [more]).tried();
    }
    hash
}

/// A literal without a suffix is an `i32` to Rust.
fn integer(value: i64) -> Expr {
    let suffix = if i32::try_from(value).is_ok() { "" } else { "_i64" };
    Expr::Plain(Plain::Integer, format!("{value}{suffix}"))
}

fn decimal(digits: &str) -> Expr {
    digits.parse().map_or_else(|_| call("big_integer", [quoted(digits)]), integer)
}

pub(super) fn float_text(value: f64) -> String {
    match value {
        f64::INFINITY => "f64::INFINITY".into(),
        f64::NEG_INFINITY => "f64::NEG_INFINITY".into(),
        _ => format!("{value:?}"),
    }
}
