//! Big literal arrays and hashes as constant data, which rustc compiles far faster than calls.

use tu2rs_syntax::tree::{Entry, Kind, Node};

use super::Translator;
use super::literal::{entry_leaves, float_text};
use crate::rust::{Expr, atom, call, number, quoted, slice, verbatim};

/// The fewest values, at any depth, that make a table.
const MIN_VALUES: usize = 100;

/// Deeper literals are built by calls, which can be cut with temporaries.
const MAX_DEPTH: usize = 12;

impl Translator<'_> {
    pub(super) fn table(&self, node: &Node) -> Option<Expr> {
        let is_table = self.count_values(node, 0)? >= MIN_VALUES;
        is_table.then(|| call("table", [self.data(node)]).tried())
    }

    /// `None` unless it is all data.
    fn count_values(&self, node: &Node, depth: usize) -> Option<usize> {
        let count = |inner| self.count_values(inner, depth + 1);
        match &node.kind {
            _ if depth > MAX_DEPTH => None,
            Kind::Nil | Kind::True | Kind::False | Kind::Integer(_) | Kind::Float(_) => Some(1),
            Kind::String { text, .. } => self.plain_text(&text.bytes, text.encoding).map(|_| 1),
            Kind::Symbol(text) => self.neutral_text(&text.bytes, text.encoding).map(|_| 1),
            Kind::Array(elements) => elements.iter().map(count).sum(),
            Kind::Hash(entries) if entries.iter().all(|entry| matches!(entry, Entry::Pair(..))) => {
                entry_leaves(entries).map(count).sum()
            }
            _ => None,
        }
    }

    fn data(&self, node: &Node) -> Expr {
        let text = |bytes: &[u8]| quoted(&String::from_utf8_lossy(bytes));
        match &node.kind {
            Kind::True => atom("True"),
            Kind::False => atom("False"),
            Kind::Integer(value) => call("Int", [number(value)]),
            Kind::Float(value) => call("Float", [verbatim(float_text(*value))]),
            Kind::String { text: string, frozen: false } => call("Text", [text(&string.bytes)]),
            Kind::String { text: string, frozen: true } => call("Frozen", [text(&string.bytes)]),
            Kind::Symbol(name) => call("Sym", [text(&name.bytes)]),
            Kind::Array(elements) => list(elements.iter().map(|it| self.data(it)).collect()),
            Kind::Hash(entries) => {
                let mut leaves = entry_leaves(entries).map(|leaf| self.data(leaf));
                let pairs = entries.iter().map(|_| Expr::Tuple(leaves.by_ref().take(2).collect()));
                call("Map", [slice(pairs.collect())])
            }
            _ => atom("Nil"),
        }
    }
}

/// A list of one kind of value names the kind only once.
fn list(elements: Vec<Expr>) -> Expr {
    const PLURALS: [(&str, &str); 5] =
        [("Int", "Ints"), ("Float", "Floats"), ("Text", "Texts"), ("Frozen", "FrozenTexts"), ("Sym", "Syms")];
    let all_are = |kind| elements.iter().all(|it| matches!(it, Expr::Call(name, ..) if *name == kind));
    match PLURALS.into_iter().find(|(kind, _)| !elements.is_empty() && all_are(*kind)) {
        Some((_, plural)) => {
            let contents = elements.into_iter().flat_map(|element| match element {
                Expr::Call(_, content, _) => content,
                _ => Vec::new(),
            });
            call(plural, [slice(contents.collect())])
        }
        None => call("List", [slice(elements)]),
    }
}
