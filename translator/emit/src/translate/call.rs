//! Method calls, `super` and `yield`, with their arguments and blocks.

use tu2rs_syntax::tree::{Arguments, BlockArgument, Call, Entry, Function, Kind, Node};

use super::literal::{entry_leaves, hash, is_splat, pairs};
use super::operand::Operands;
use super::{Translator, Want};
use crate::names::operator_method;
use crate::rust::{Expr, NIL, call, quoted};

/// The longest tuple that the runtime takes as arguments.
const MAX_TUPLE: usize = 12;

/// The assertions in the runtime's prelude, with the number of arguments that they take there.
const ASSERTIONS: &[(&str, usize)] = &[
    ("assert", 1),
    ("assert_empty", 1),
    ("assert_equal", 2),
    ("assert_false", 1),
    ("assert_in_delta", 3),
    ("assert_include", 2),
    ("assert_includes", 2),
    ("assert_instance_of", 2),
    ("assert_kind_of", 2),
    ("assert_match", 2),
    ("assert_nil", 1),
    ("assert_no_match", 2),
    ("assert_not_equal", 2),
    ("assert_not_nil", 1),
    ("assert_not_same", 2),
    ("assert_operator", 3),
    ("assert_predicate", 2),
    ("assert_respond_to", 2),
    ("assert_same", 2),
    ("assert_true", 1),
    ("refute", 1),
    ("refute_equal", 2),
    ("refute_nil", 1),
];

/// By the number of parameters, the methods that take a block as their last argument.
const CALL_BLOCK: [&str; 4] = ["call_block", "call_block1", "call_block2", "call_block3"];
const SEND_BLOCK: [&str; 4] = ["send_block", "send_block1", "send_block2", "send_block3"];

impl Translator<'_> {
    pub(super) fn call(&mut self, node: &Call, line: u32, want: Want) -> Option<Expr> {
        self.note_name(node.name);
        if let Some(test) = block_given(node) {
            return self.deliver(call("boolean", [test]), want);
        }
        let receiver = match &node.receiver {
            Some(receiver) => self.receiver(receiver),
            None => self.this(),
        };
        if node.safe {
            return self.unless_nil(receiver, want, &mut |translator, receiver, want| {
                let result = translator.call_on(receiver, node, line);
                translator.deliver(result, want)
            });
        }
        let result = self.call_on(receiver, node, line);
        self.deliver(result, want)
    }

    /// The rest of `receiver&.`, which gets the receiver.
    pub(super) fn unless_nil(
        &mut self,
        receiver: Expr,
        want: Want,
        rest: &mut dyn FnMut(&mut Self, Expr, Want) -> Option<Expr>,
    ) -> Option<Expr> {
        let receiver = self.pin("receiver", receiver);
        let present = receiver.clone().method("is_nil", []).negated();
        self.choose(present, want, &mut |it, want| rest(it, receiver.clone(), want), &mut Self::nil)
    }

    pub(super) fn call_on(&mut self, receiver: Expr, node: &Call, line: u32) -> Expr {
        let Call { name, arguments, .. } = node;
        let mut operands = Operands::default();
        self.add_expr(&mut operands, receiver);
        argument_leaves(arguments).for_each(|leaf| self.add(&mut operands, leaf));
        self.locate(&mut operands.list, line);
        let mut leaves = operands.list.into_iter();
        let receiver = leaves.next().unwrap_or(NIL);
        let own = node.receiver.as_ref().is_none_or(is_self);
        if let Some(method) = named_method(node) {
            return receiver.method(method, Vec::from_iter(leaves)).tried();
        }
        if node.variable_like {
            return receiver.method("send_bare", [quoted(name)]).tried();
        }
        let mut list = vec![quoted(name), argument_list(arguments, &mut leaves)];
        let method = match &arguments.block {
            None => ["call", "send"][usize::from(own)],
            Some(BlockArgument::Literal(block)) if self.can_trail(block, line) => {
                list.extend((!block.signature.is_empty()).then(|| quoted(block.signature)));
                list.push(self.closure(block, false));
                [CALL_BLOCK, SEND_BLOCK][usize::from(own)][block.parameters.len()]
            }
            Some(block) => {
                list.push(self.block_argument(block, line, &mut leaves));
                ["call_with", "send_with"][usize::from(own)]
            }
        };
        receiver.method(method, list).tried()
    }

    /// Whether the closure alone can stand for the block, as the last argument of the call.
    fn can_trail(&self, block: &Function, line: u32) -> bool {
        let count = block.parameters.len();
        count < CALL_BLOCK.len() && (count > 0 || block.signature.is_empty()) && block.line == line
    }

    fn block_argument(&mut self, block: &BlockArgument, line: u32, leaves: &mut dyn Iterator<Item = Expr>) -> Expr {
        match block {
            BlockArgument::Literal(function) => self.block_literal(function, false, Some(line)),
            BlockArgument::Pass(_) => leaves.next().unwrap_or(NIL).into_value(),
        }
    }

    pub(super) fn call_super(&mut self, arguments: &Arguments, implicit: bool, line: u32) -> Expr {
        if implicit && self.program.scope(self.here.scope).parent.is_some() {
            let check = self.located_call("check_implicit_super", [], line);
            self.discard(check);
        }
        let mut leaves = self.operands_at(argument_leaves(arguments), line).into_iter();
        let list = argument_list(arguments, &mut leaves);
        match &arguments.block {
            None => call("call_super", [list]),
            Some(block) => call("call_super_with", [list, self.block_argument(block, line, &mut leaves)]),
        }
        .tried()
    }

    pub(super) fn call_yield(&mut self, arguments: &Arguments, line: u32) -> Expr {
        let leaves = self.operands_at(argument_leaves(arguments), line);
        call("yield_", [argument_list(arguments, &mut leaves.into_iter())]).tried()
    }
}

pub(super) fn is_self(node: &Node) -> bool {
    matches!(node.kind, Kind::SelfValue)
}

/// The Rust test, if this is a plain `block_given?`.
pub(super) fn block_given(node: &Call) -> Option<Expr> {
    let is_it = node.name == "block_given?" && node.receiver.is_none() && plain_count(node) == Some(0);
    is_it.then(|| call("block_given", []))
}

/// The number of arguments, if there is no splat, keyword or block.
pub(super) fn plain_count(node: &Call) -> Option<usize> {
    let Arguments { positional, keywords, block } = &node.arguments;
    let is_plain = keywords.is_empty() && block.is_none() && !positional.iter().any(is_splat);
    is_plain.then_some(positional.len())
}

/// The Rust method that stands for the whole call.
fn named_method(node: &Call) -> Option<&'static str> {
    match (&node.receiver, plain_count(node)?) {
        (None, count) => ASSERTIONS.iter().find(|it| **it == (node.name, count)).map(|it| it.0),
        (Some(_), 0) if node.name == "!" => Some("negated"),
        (Some(_), 1) => operator_method(node.name),
        _ => None,
    }
}

/// What is evaluated for each element of a list, which for `*list` is the list.
pub(super) fn positional_leaves(nodes: &[Node]) -> impl Iterator<Item = &Node> {
    nodes.iter().map(|node| match &node.kind {
        Kind::Splat(list) => list,
        _ => node,
    })
}

pub(super) fn argument_leaves(arguments: &Arguments) -> impl Iterator<Item = &Node> {
    let passed = match &arguments.block {
        Some(BlockArgument::Pass(block)) => Some(&**block),
        _ => None,
    };
    positional_leaves(&arguments.positional).chain(entry_leaves(&arguments.keywords)).chain(passed)
}

/// Values in the form that the runtime takes as arguments.
pub(super) fn tuple(mut values: Vec<Expr>) -> Expr {
    match values.len() {
        1 => values.remove(0),
        0..=MAX_TUPLE => Expr::Tuple(values),
        _ => Expr::Array(values.into_iter().map(Expr::into_value).collect()),
    }
}

/// An `ArgList` if there is a splat among `nodes`, and otherwise a tuple.
pub(super) fn positional_list(nodes: &[Node], leaves: &mut dyn Iterator<Item = Expr>) -> Expr {
    if !nodes.iter().any(is_splat) {
        return tuple(leaves.take(nodes.len()).collect());
    }
    let mut list: Option<Expr> = None;
    for run in nodes.chunk_by(|a, b| !is_splat(a) && !is_splat(b)) {
        let values = tuple(leaves.take(run.len()).collect());
        list = Some(match (list, is_splat(&run[0])) {
            (None, true) => call("splat", [values.into_value()]).tried(),
            (None, false) => call("ArgList::new", [values]),
            (Some(list), true) => list.method("splat", [values.into_value()]).tried(),
            (Some(list), false) => list.method("then", [values]),
        });
    }
    list.unwrap_or(NIL)
}

pub(super) fn argument_list(arguments: &Arguments, leaves: &mut dyn Iterator<Item = Expr>) -> Expr {
    let Arguments { positional, keywords, .. } = arguments;
    let list = positional_list(positional, leaves);
    if keywords.is_empty() {
        list
    } else if positional.iter().any(is_splat) {
        list.method("keywords", [hash(keywords, leaves)])
    } else if keywords.iter().all(|entry| matches!(entry, Entry::Pair(..))) {
        call("with_keywords", [list, pairs(keywords.len(), leaves)]).tried()
    } else {
        call("ArgList::new", [list]).method("keywords", [hash(keywords, leaves)])
    }
}
