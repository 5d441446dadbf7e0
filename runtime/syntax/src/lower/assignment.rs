//! Assignments and their targets.

use lib_ruby_parser::Node as Ast;

use super::Lowering;
use crate::intern;
use crate::tree::*;

/// The right side, for the parser's nodes that hold both sides.
pub(super) fn assigned_value(ast: &Ast) -> Option<&Ast> {
    match ast {
        Ast::Lvasgn(assignment) => assignment.value.as_deref(),
        Ast::Ivasgn(assignment) => assignment.value.as_deref(),
        Ast::Cvasgn(assignment) => assignment.value.as_deref(),
        Ast::Gvasgn(assignment) => assignment.value.as_deref(),
        Ast::Casgn(assignment) => assignment.value.as_deref(),
        Ast::IndexAsgn(assignment) => assignment.value.as_deref(),
        Ast::Masgn(assignment) => Some(&assignment.rhs),
        Ast::Send(call) if call.operator_l.is_some() => call.args.last(),
        Ast::CSend(call) if call.operator_l.is_some() => call.args.last(),
        _ => None,
    }
}

impl Lowering<'_> {
    pub(super) fn assignment(&mut self, ast: &Ast) -> Kind {
        let target = self.target(ast);
        let value = match assigned_value(ast) {
            Some(Ast::Array(list)) if list.begin_l.is_none() && !matches!(target, Target::Multiple(_)) => {
                self.value_list(&list.elements, self.line(&list.expression_l))
            }
            value => self.node_or_nil(value, self.line(ast.expression())),
        };
        match target {
            Target::Multiple(targets) if self.grammar().splats_unwrap => {
                self.old_multiple_assignment(targets, value, assigned_value(ast))
            }
            target => Kind::Assign { target: Box::new(target), value: Box::new(value) },
        }
    }

    pub(super) fn operator_assignment(&mut self, target: &Ast, operator: AssignOperator, value: &Ast) -> Kind {
        Kind::OperatorAssign { target: Box::new(self.target(target)), operator, value: self.boxed(value) }
    }

    /// The one value of `a, *b` after `=`, `return`, `break` or `next`.
    pub(super) fn value_list(&mut self, asts: &[Ast], line: u32) -> Node {
        let list = Kind::Array(self.nodes(asts)).at(line);
        if self.grammar().splats_unwrap && matches!(asts, [Ast::Splat(_)] | [_, Ast::Splat(_)]) {
            self.unwrap_single_value(list)
        } else {
            list
        }
    }

    pub(super) fn target(&mut self, ast: &Ast) -> Target {
        match ast {
            Ast::Lvasgn(local) => Target::Local(self.assignable(&local.name)),
            Ast::Ivasgn(variable) => Target::InstanceVariable(self.name(&variable.name)),
            Ast::Cvasgn(variable) => Target::ClassVariable(self.name(&variable.name)),
            Ast::Gvasgn(variable) => Target::Global(self.name(&variable.name)),
            Ast::Casgn(constant) => Target::Constant(self.constant(constant.scope.as_deref(), &constant.name)),
            Ast::Const(constant) => Target::Constant(self.constant(constant.scope.as_deref(), &constant.name)),
            Ast::Send(call) => self.attribute(call.recv.as_deref(), &call.method_name, false, ast),
            Ast::CSend(call) => self.attribute(Some(&call.recv), &call.method_name, true, ast),
            Ast::IndexAsgn(index) => self.index_target(&index.recv, &index.indexes),
            Ast::Index(index) => self.index_target(&index.recv, &index.indexes),
            Ast::Masgn(assignment) => self.target(&assignment.lhs),
            Ast::Mlhs(list) => {
                Target::Multiple(self.nested(ast, |this| this.targets(&list.items, Self::target)).unwrap_or_default())
            }
            _ => {
                self.refuse(ast.expression(), "syntax error, this cannot be assigned to");
                Target::Multiple(Targets::default())
            }
        }
    }

    /// A list with at most one splat, of which `lower` lowers each item.
    pub(super) fn targets(&mut self, items: &[Ast], lower: fn(&mut Self, &Ast) -> Target) -> Targets {
        let mut targets = Targets::default();
        for item in items {
            match item {
                Ast::Splat(splat) => {
                    targets.rest = Some(splat.value.as_deref().map(|rest| Box::new(lower(self, rest))))
                }
                Ast::Restarg(rest) => targets.rest = Some(rest.name.as_ref().map(|_| Box::new(lower(self, item)))),
                _ if targets.rest.is_some() => targets.after.push(lower(self, item)),
                _ => targets.before.push(lower(self, item)),
            }
        }
        targets
    }

    fn attribute(&mut self, receiver: Option<&Ast>, name: &str, safe: bool, whole: &Ast) -> Target {
        let receiver = self.node_or_nil(receiver, self.line(whole.expression()));
        let reader = self.name(name.trim_end_matches('='));
        Target::Attribute { receiver, reader, writer: intern(&format!("{reader}=")), safe }
    }

    fn index_target(&mut self, receiver: &Ast, indexes: &[Ast]) -> Target {
        let receiver = self.node(receiver);
        let mut arguments = self.arguments(indexes);
        if !arguments.keywords.is_empty() {
            arguments.positional.push(Kind::Hash(std::mem::take(&mut arguments.keywords)).at(receiver.line));
        }
        Target::Index { receiver, arguments }
    }
}
