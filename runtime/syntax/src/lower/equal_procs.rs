//! Describes the Procs that Ruby 1.8 and 1.9 compare by their code.

use super::{Lowering, build};
use crate::tree::*;

impl Lowering<'_> {
    /// `node` is a call with a block, or a `->`, that starts at `offset`.
    pub(super) fn with_code(&self, node: Node, offset: usize) -> Node {
        let Some(code) = made_proc(&node).and_then(|function| self.code_of(function)) else { return node };
        let line = node.line;
        let code = Kind::String { text: build::utf8(&code), frozen: false }.at(line);
        build::call(None, "__with_code__", vec![node, code, Kind::Integer(offset as i64).at(line)]).at(line)
    }

    fn code_of(&self, function: &Function) -> Option<String> {
        let parameters = function.parameters.len();
        if !self.grammar().simple_procs_are_equal {
            let is_empty = parameters == 0 && function.body.statements.is_empty();
            return (self.grammar().empty_procs_are_equal && is_empty).then(String::new);
        }
        let value = match &function.body.statements[..] {
            [] => String::new(),
            [only] => match &only.node.kind {
                kind @ (Kind::Nil | Kind::True | Kind::False | Kind::SelfValue | Kind::Integer(_)) => {
                    format!("{kind:?}")
                }
                Kind::Symbol(text) => format!(":{}", text.bytes.escape_ascii()),
                Kind::Array(elements) if elements.is_empty() => "[]".into(),
                Kind::Local(local) if local.scope == function.scope => format!("parameter {}", local.slot),
                Kind::Local(local) => format!("local {} of {}", local.slot, local.scope.0),
                _ => return None,
            },
            _ => return None,
        };
        function.parameters.iter().all(|it| it.default.is_none()).then(|| format!("|{parameters}| {value}"))
    }
}

fn made_proc(node: &Node) -> Option<&Function> {
    let call = match &node.kind {
        Kind::Lambda(function) => return Some(function),
        Kind::Call(call) => call,
        _ => return None,
    };
    let makes_proc = match call.receiver.as_ref().map(|receiver| &receiver.kind) {
        None => ["proc", "lambda"].contains(&call.name),
        Some(Kind::Constant(class)) => class.name == "Proc" && call.name == "new",
        Some(_) => false,
    };
    match &call.arguments.block {
        Some(BlockArgument::Literal(function)) if makes_proc => Some(function),
        _ => None,
    }
}
