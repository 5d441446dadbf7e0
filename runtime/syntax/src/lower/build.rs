//! Shorthands for the nodes that lowering makes up.

use std::collections::{HashMap, HashSet};

use crate::tree::*;
use crate::{Grammar, Name};

impl Kind {
    pub(super) fn at(self, line: u32) -> Node {
        Node { kind: self, line }
    }
}

pub(super) fn statement(node: Node) -> Statement {
    Statement { node, comments: Vec::new(), trailing_comment: None, after_blank_line: false }
}

pub(super) fn body(nodes: impl IntoIterator<Item = Node>) -> Body {
    Body { statements: nodes.into_iter().map(statement).collect(), closing_comments: Vec::new() }
}

pub(super) fn call(receiver: Option<Node>, name: Name, positional: Vec<Node>) -> Kind {
    call_with(receiver, name, Arguments { positional, ..Arguments::default() })
}

pub(super) fn call_with(receiver: Option<Node>, name: Name, arguments: Arguments) -> Kind {
    Kind::Call(Box::new(Call { receiver, name, arguments, safe: false, variable_like: false, needs_binding: false }))
}

pub(super) fn only_block(block: Function) -> Arguments {
    Arguments { block: Some(BlockArgument::Literal(Box::new(block))), ..Arguments::default() }
}

pub(super) fn assign(target: Target, value: Node) -> Node {
    let line = value.line;
    Kind::Assign { target: Box::new(target), value: Box::new(value) }.at(line)
}

pub(super) fn choice(condition: Node, then: Node, otherwise: Node) -> Kind {
    Kind::If(Box::new(If { condition, negated: false, then: body([then]), otherwise: Some(body([otherwise])) }))
}

pub(super) fn utf8(text: &str) -> Text {
    Text { bytes: text.into(), encoding: "UTF-8" }
}

/// `Kernel.raise(class, message)`.
pub(super) fn raise(class: Name, message: &str, line: u32) -> Kind {
    let constant = |name| Kind::Constant(Constant { scope: ConstantScope::Top, name }).at(line);
    let message = Kind::String { text: utf8(message), frozen: false }.at(line);
    call(Some(constant("Kernel")), "raise", vec![constant(class), message])
}

/// A key that is a literal, much as `inspect` shows it.
fn literal_key(entry: &Entry) -> Option<String> {
    let Entry::Pair(key, _) = entry else { return None };
    match &key.kind {
        Kind::Symbol(text) => Some(format!(":{}", text.bytes.escape_ascii())),
        Kind::String { text, .. } => Some(format!("\"{}\"", text.bytes.escape_ascii())),
        Kind::Integer(number) => Some(number.to_string()),
        _ => None,
    }
}

pub(super) fn warnings_of_repeated_keys(entries: &[Entry], grammar: Grammar) -> Vec<(u32, String)> {
    let mut lines = HashMap::new();
    let warning = |entry: &Entry| {
        let (Entry::Pair(node, _), Some(key)) = (entry, literal_key(entry)) else { return None };
        let earlier = lines.insert(key.clone(), node.line)?;
        Some((earlier, format!("key {key} is duplicated and overwritten on line {}", node.line)))
    };
    if grammar.optimises_literals && entries.len() > 1 {
        entries.iter().filter_map(warning).collect()
    } else {
        Vec::new()
    }
}

/// Ruby 3.1 puts a literal key that is written twice where it is written last.
pub(super) fn without_repeated_keys(entries: Vec<Entry>, grammar: Grammar) -> Vec<Entry> {
    if !grammar.optimises_literals || entries.len() < 2 {
        return entries;
    }
    let mut seen = HashSet::new();
    let mut kept: Vec<Entry> = Vec::with_capacity(entries.len());
    for entry in entries.into_iter().rev() {
        let repeated = literal_key(&entry).is_some_and(|key| !seen.insert(key));
        match (entry, kept.last_mut()) {
            // The dropped value is still evaluated, just before what follows it.
            (Entry::Pair(_, dropped), Some(Entry::Pair(_, next) | Entry::Splat(next))) if repeated => {
                let (line, value) = (next.line, std::mem::replace(next, Kind::Nil.at(0)));
                *next = Kind::Sequence(body([dropped, value])).at(line);
            }
            (entry, _) => kept.push(entry),
        }
    }
    kept.reverse();
    kept
}
