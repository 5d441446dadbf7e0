//! Shorthands for the nodes that lowering makes up.

use crate::Name;
use crate::tree::*;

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
