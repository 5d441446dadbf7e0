//! Method calls, `super` and `yield`, with their arguments and blocks.

use tu2rs_notation::could_be_variable;
use tu2rs_syntax::Program;
use tu2rs_syntax::tree::{Arguments, BlockArgument, Call, Kind, Node};

use super::literal::{entry_leaves, hash, is_splat};
use super::named::{is_operation, named_method, operation};
use super::operand::Operands;
use super::{Translator, Want};
use crate::rust::{Expr, NIL, call, quoted};

/// The longest tuple that the runtime takes as arguments.
const MAX_TUPLE: usize = 12;

/// Calls that give a method another body, when its name is their first argument.
const REDEFINERS: [&str; 7] =
    ["alias_method", "define_method", "define_singleton_method", "expects", "should_receive", "stub", "stubs"];

impl Translator<'_> {
    pub(super) fn call(&mut self, node: &Call, want: Want) -> Option<Expr> {
        self.note_name(node.name);
        if let Some(test) = block_given(node) {
            return self.deliver(call("boolean", [test]), want);
        }
        if let Some(text) = node.frozen_literal().and_then(|text| self.plain_text(&text.bytes, text.encoding)) {
            return self.deliver(call("freeze", [quoted(text)]).tried(), want);
        }
        if self.is_exit(node) {
            let leaves = self.operands(argument_leaves(&node.arguments));
            self.fail(self.this().method("raise", [argument_list(&node.arguments, &mut leaves.into_iter())]));
            return None;
        }
        let receiver = match &node.receiver {
            Some(receiver) => self.receiver(receiver),
            None => self.this(),
        };
        if node.safe {
            return self.unless_nil(receiver, want, &mut |translator, receiver, want| {
                let result = translator.call_on(receiver, node);
                translator.deliver(result, want)
            });
        }
        let result = self.call_on(receiver, node);
        self.deliver(result, want)
    }

    /// Whether it is a `raise` that never returns.
    pub(super) fn is_exit(&self, node: &Call) -> bool {
        node.name == "raise" && node.receiver.is_none() && node.arguments.block.is_none() && !self.raise_may_return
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

    pub(super) fn call_on(&mut self, receiver: Expr, node: &Call) -> Expr {
        let Call { name, arguments, .. } = node;
        let mut operands = Operands::default();
        self.add_expr(&mut operands, receiver);
        argument_leaves(arguments).for_each(|leaf| self.add(&mut operands, leaf));
        let mut leaves = operands.list.into_iter();
        let receiver = leaves.next().unwrap_or(NIL);
        match (node.receiver.is_some(), plain_count(node)) {
            (true, Some(0)) if *name == "!" => return receiver.method("negated", []).tried(),
            (true, Some(1)) if is_operation(name) => {
                return operation(receiver, name, leaves.next().unwrap_or(NIL), self.line).tried();
            }
            _ => {}
        }

        let is_own = node.receiver.as_ref().is_none_or(is_self);
        // `this.send` and the named methods take a name without arguments for one that stands alone.
        let is_called = plain_count(node) == Some(0) && could_be_variable(name) && !node.variable_like;
        let named = named_method(node, is_own).filter(|_| !(is_own && is_called));
        let mut list = match named {
            Some(named) if named.count.is_some() => leaves.by_ref().take(arguments.positional.len()).collect(),
            Some(_) => vec![argument_list(arguments, &mut leaves)],
            None => vec![quoted(name), argument_list(arguments, &mut leaves)],
        };
        let block = self.block_argument(arguments, Some(node), &mut leaves);
        let method = match (named, is_own, &block) {
            (Some(named), ..) => named.rust,
            (None, true, Some(_)) => "send_with",
            (None, true, None) if node.receiver.is_none() && !is_called => "send",
            (None, false, Some(_)) => "call_with",
            (None, _, None) => "call",
        };
        let (block, names) = block.unzip();
        list.extend(block);
        let receiver = if is_own { self.this() } else { receiver };
        receiver.method(method, list).naming(names.unwrap_or("")).tried()
    }

    /// With the names of parameters that the call has to note.
    fn block_argument(
        &mut self,
        arguments: &Arguments,
        call: Option<&Call>,
        leaves: &mut dyn Iterator<Item = Expr>,
    ) -> Option<(Expr, &'static str)> {
        Some(match arguments.block.as_ref()? {
            BlockArgument::Literal(function) => {
                let code = match call {
                    Some(call) => self.titled_block(call, function),
                    None => self.closure(function, false),
                };
                self.block_literal(function, code)
            }
            BlockArgument::Pass(_) => (leaves.next().unwrap_or(NIL).into_value(), ""),
        })
    }

    pub(super) fn call_super(&mut self, arguments: &Arguments, implicit: bool) -> Expr {
        if implicit && self.program.scope(self.here.scope).parent.is_some() {
            self.discard(call("check_implicit_super", []).tried());
        }
        let mut leaves = self.operands(argument_leaves(arguments)).into_iter();
        let list = argument_list(arguments, &mut leaves);
        match self.block_argument(arguments, None, &mut leaves) {
            None => call("call_super", [list]),
            Some((block, names)) => call("call_super_with", [list, block]).naming(names),
        }
        .tried()
    }

    pub(super) fn call_yield(&mut self, arguments: &Arguments) -> Expr {
        let leaves = self.operands(argument_leaves(arguments));
        call("yield_", [argument_list(arguments, &mut leaves.into_iter())]).tried()
    }
}

/// Whether the file defines or stubs a `raise`, which might then return.
pub fn redefines_raise(program: &Program) -> bool {
    let is_raise =
        |node: &Node| matches!(&node.kind, Kind::Symbol(text) | Kind::String { text, .. } if text.bytes == b"raise");
    let mut found = false;
    program.body.walk(&mut |node| {
        found |= match &node.kind {
            Kind::Def(definition) => definition.name == "raise",
            Kind::Alias { new, .. } => is_raise(new),
            Kind::Call(call) => {
                REDEFINERS.contains(&call.name) && call.arguments.positional.first().is_some_and(is_raise)
            }
            _ => false,
        }
    });
    found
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
        _ => call("splat", [call("array!", values)]).tried(),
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
            (None, false) => call("arguments", [values]),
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
    } else {
        call("with_keywords", [list, hash(keywords, leaves)])
    }
}
