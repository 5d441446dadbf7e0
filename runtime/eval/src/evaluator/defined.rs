//! `defined?`.

use tu2rs_object::language::{block_given, is_class_variable_defined, is_super_defined, match_group, match_part};
use tu2rs_object::{CallStyle, Value, is_global_defined};
use tu2rs_syntax::tree::{Call, Constant, ConstantScope, Entry, Kind, Node};

use super::{Evaluator, Exit, Flow, has_constant, read_constant};
use crate::binding::unknown_local;

impl Evaluator {
    /// An exception from evaluating a receiver or a scope means "not defined".
    pub(super) fn defined(&self, node: &'static Node) -> Flow<Option<&'static str>> {
        match self.describe(node) {
            Err(Exit::Error(error)) if error.exception().is_some() => Ok(None),
            outcome => outcome,
        }
    }

    fn describe(&self, node: &'static Node) -> Flow<Option<&'static str>> {
        let (exists, description) = match &node.kind {
            Kind::Nil => (true, "nil"),
            Kind::True => (true, "true"),
            Kind::False => (true, "false"),
            Kind::SelfValue => (true, "self"),
            Kind::Local(_) => (true, "local-variable"),
            Kind::Assign { .. } | Kind::OperatorAssign { .. } => (true, "assignment"),
            Kind::InstanceVariable(name) => (self.this.find_ivar(*name).is_some(), "instance-variable"),
            Kind::ClassVariable(name) => (is_class_variable_defined(name), "class variable"),
            Kind::Global(name) => (is_global_defined(*name), "global-variable"),
            Kind::MatchGroup(number) => (!match_group(*number)?.is_nil(), "global-variable"),
            Kind::MatchPart(part) => (!match_part(*part)?.is_nil(), "global-variable"),
            Kind::Constant(constant) => (self.scope_that_has(constant)?.is_some(), "constant"),
            Kind::Call(call) if has_literal_block(call) => (true, "expression"),
            Kind::Call(call)
                if call.variable_like && self.may_miss_locals() && self.receiver_that_has(call)?.is_none() =>
            {
                return Err(unknown_local(call.name).into());
            }
            Kind::Call(call) => (self.receiver_that_has(call)?.is_some(), "method"),
            Kind::MatchCaptures { .. } => (true, "method"),
            Kind::Yield(_) => (block_given(), "yield"),
            Kind::Super { .. } => (is_super_defined()?, "super"),
            Kind::Array(elements) => (self.all_defined(elements)?, "expression"),
            Kind::Splat(inner) => (self.describe(inner)?.is_some(), "expression"),
            Kind::Sequence(body) => match &body.statements[..] {
                [] => (true, "nil"),
                [only] => return self.describe(&only.node),
                _ => (true, "expression"),
            },
            _ => (true, "expression"),
        };
        Ok(exists.then_some(description))
    }

    fn all_defined(&self, nodes: impl IntoIterator<Item = &'static Node>) -> Flow<bool> {
        for node in nodes {
            if self.describe(node)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Tests and evaluates together, so that each link of a chain runs once.
    fn value_if_defined(&self, node: &'static Node) -> Flow<Option<Value>> {
        match &node.kind {
            Kind::Call(call) if !has_literal_block(call) => {
                self.receiver_that_has(call)?.map(|receiver| self.call_on(receiver, call, node.line)).transpose()
            }
            Kind::Constant(constant) => {
                Ok(self.scope_that_has(constant)?.map(|scope| read_constant(scope, constant.name)).transpose()?)
            }
            _ => self.describe(node)?.map(|_| self.value(node)).transpose(),
        }
    }

    fn scope_that_has(&self, constant: &'static Constant) -> Flow<Option<Option<Value>>> {
        let scope = match &constant.scope {
            ConstantScope::Under(scope) => self.value_if_defined(scope)?.map(Some),
            _ => Some(self.constant_scope(constant)?),
        };
        Ok(scope.filter(|&scope| has_constant(scope, constant.name)))
    }

    fn receiver_that_has(&self, call: &'static Call) -> Flow<Option<Value>> {
        let spread_keywords = call
            .arguments
            .keywords
            .iter()
            .filter_map(|entry| if let Entry::Splat(hash) = entry { Some(hash) } else { None });
        if !self.all_defined(call.arguments.positional.iter().chain(spread_keywords))? {
            return Ok(None);
        }
        let (receiver, style) = match &call.receiver {
            Some(receiver) => (self.value_if_defined(receiver)?, CallStyle::Explicit),
            None => (Some(self.this), CallStyle::Implicit),
        };
        match receiver {
            Some(receiver) if receiver.is_method_defined(call.name, style)? => Ok(Some(receiver)),
            _ => Ok(None),
        }
    }
}

fn has_literal_block(call: &Call) -> bool {
    matches!(call.arguments.block, Some(tu2rs_syntax::tree::BlockArgument::Literal(_)))
}
