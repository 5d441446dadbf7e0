//! `defined?`.

use tu2rs_syntax::tree::{BlockArgument, Call, Constant, ConstantScope, Kind, Node};

use super::branch::guarded;
use super::call::{is_self, positional_leaves};
use super::variable::constant_path;
use super::{Translator, Want};
use crate::rust::{Block, Expr, Lazy, NIL, Stmt, atom, call, quoted};

impl Translator<'_> {
    pub(super) fn defined(&mut self, node: &Node) -> Expr {
        let node = unwrapped(node);
        let description = quoted(self.description(node));
        match self.is_defined(node) {
            test if test.is_atom("true") => call("frozen", [description]),
            test => call("defined_as", [description, test]),
        }
    }

    fn description(&self, node: &Node) -> &'static str {
        let is_old = self.program.grammar.defined_tries_expressions;
        match &node.kind {
            Kind::Nil => "nil",
            Kind::Sequence(body) if body.statements.is_empty() => "nil",
            Kind::True => "true",
            Kind::False => "false",
            Kind::SelfValue => "self",
            Kind::Local(local) if is_old && self.program.scope(local.scope).parent.is_some() => {
                "local-variable(in-block)"
            }
            Kind::Local(_) => "local-variable",
            Kind::InstanceVariable(_) => "instance-variable",
            Kind::ClassVariable(_) => "class variable",
            Kind::Global(_) | Kind::MatchGroup(_) | Kind::MatchPart(_) => "global-variable",
            Kind::Constant(_) => "constant",
            Kind::Assign { .. } | Kind::OperatorAssign { .. } => "assignment",
            Kind::Call(call) if !has_block_literal(call) => "method",
            Kind::MatchCaptures { .. } => "method",
            Kind::Super { .. } => "super",
            Kind::Yield(_) => "yield",
            _ => "expression",
        }
    }

    /// A Rust `bool`.
    pub(super) fn is_defined(&mut self, node: &Node) -> Expr {
        let node = unwrapped(node);
        match &node.kind {
            Kind::InstanceVariable(name) => self.this().method("has_ivar", [quoted(name)]),
            Kind::ClassVariable(name) => call("has_class_variable", [quoted(name)]),
            Kind::Global(name) => call("has_global", [quoted(name)]),
            Kind::MatchGroup(_) | Kind::MatchPart(_) => self.value(node).method("is_truthy", []),
            Kind::Super { .. } => call("is_super_defined", []).tried(),
            Kind::Yield(_) => call("block_given", []),
            Kind::Array(elements) => self.all_defined(elements),
            Kind::MatchCaptures { call, .. } => self.is_defined(call),
            Kind::Constant(constant) if let Some(path) = constant_path(constant, node.line) => {
                path.split("::").for_each(|name| self.note_name(name));
                call("has_constant", [quoted(&path)]).tried()
            }
            Kind::Call(call) if has_block_literal(call) => atom("true"),
            Kind::Constant(_) | Kind::Call(_) => match receiver_of(node) {
                None => self.has_member(node, self.this()),
                Some(receiver) if is_safe(receiver) => {
                    let test = self.is_defined(receiver);
                    self.and_then(test, Lazy::All, &mut |translator| {
                        let receiver = translator.receiver(receiver);
                        translator.has_member(node, receiver)
                    })
                }
                Some(_) => self.is_defined_quietly(node),
            },
            _ => atom("true"),
        }
    }

    fn all_defined(&mut self, nodes: &[Node]) -> Expr {
        let both = |all, node| self.and_then(all, Lazy::All, &mut |it| it.is_defined(node));
        positional_leaves(nodes).fold(atom("true"), both)
    }

    /// Whether `receiver` has the constant or method that `node` names.
    fn has_member(&mut self, node: &Node, receiver: Expr) -> Expr {
        match &node.kind {
            Kind::Call(it) => {
                let receiver = if it.receiver.as_ref().is_none_or(is_self) { self.this() } else { receiver };
                let arguments = self.all_defined(&it.arguments.positional);
                let test = receiver.method("has_method", [quoted(it.name)]).tried();
                if arguments.is_atom("true") { test } else { arguments.lazy(Lazy::All, test) }
            }
            Kind::Constant(it) => receiver.method("has_constant", [quoted(it.name)]),
            _ => unreachable!("only these have a receiver"),
        }
    }

    /// The receivers have to be evaluated, and any exception from them means "not defined".
    fn is_defined_quietly(&mut self, node: &Node) -> Expr {
        let attempt = self.attempt(false, &mut |translator, want| {
            translator.checked_receiver(node);
            translator.deliver(atom("TRUE"), want)
        });
        let raised = self.arm("Raised", "raised", Want::Value, &mut |_, _| Some(NIL));
        let found = self.match_outcome(attempt, vec![raised], None, Want::Value).unwrap_or(NIL);
        self.bind("found", found).method("is_truthy", [])
    }

    /// Evaluates the receiver of `node` once, and returns nil as soon as something is not defined.
    fn checked_receiver(&mut self, node: &Node) -> Option<Expr> {
        let Some(written) = receiver_of(node).map(unwrapped) else {
            let test = self.is_defined(node);
            self.give_up_unless(test);
            return None;
        };
        let receiver = match (self.checked_receiver(written), &written.kind) {
            (Some(inner), Kind::Call(call)) => {
                self.on_line(written.line, |it| Some(it.call_on(inner, call))).unwrap_or(NIL)
            }
            (Some(inner), Kind::Constant(it)) => inner.method("constant", [quoted(it.name)]).tried(),
            _ => self.value(written),
        };
        let receiver = self.pin("receiver", receiver);
        let test = self.has_member(node, receiver.clone());
        self.give_up_unless(test);
        Some(receiver)
    }

    fn give_up_unless(&mut self, test: Expr) {
        if !test.is_atom("true") {
            let leave = Block::with(vec![Stmt::Expr(Expr::Return(Box::new(NIL.into_result())))]);
            self.push(guarded(test.negated(), Block { diverges: true, ..leave }));
        }
    }
}

/// Looks through parentheses.
fn unwrapped(node: &Node) -> &Node {
    match &node.kind {
        Kind::Sequence(body) if body.statements.len() == 1 => unwrapped(&body.statements[0].node),
        _ => node,
    }
}

fn has_block_literal(call: &Call) -> bool {
    matches!(call.arguments.block, Some(BlockArgument::Literal(_)))
}

fn receiver_of(node: &Node) -> Option<&Node> {
    match &node.kind {
        Kind::Call(call) if !has_block_literal(call) => call.receiver.as_ref(),
        Kind::Constant(Constant { scope: ConstantScope::Under(scope), .. }) => Some(scope),
        _ => None,
    }
}

/// Whether evaluating it, once it is known to be defined, calls no method.
pub(super) fn is_safe(node: &Node) -> bool {
    match &node.kind {
        Kind::Constant(_) => receiver_of(node).is_none_or(is_safe),
        Kind::Local(_) | Kind::SelfValue | Kind::InstanceVariable(_) => true,
        _ => false,
    }
}
