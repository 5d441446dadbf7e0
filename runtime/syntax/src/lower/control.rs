//! Branches, loops, `rescue` and jumps.

use std::ops::Range;

use lib_ruby_parser::{Loc, Node as Ast, nodes};

use super::parameters::Parameters;
use super::scopes::Region;
use super::{Lowering, build, ruby18, span};
use crate::tree::*;

/// Stands for an operand of `defined?` that is an "expression" and is never evaluated.
const ANY_EXPRESSION: Kind = Kind::Integer(0);

impl Lowering<'_> {
    pub(super) fn defined(&mut self, operand: &Ast) -> Kind {
        let Node { kind, line } = self.within(Region::Defined, |this| this.node(operand)).0;
        let kind = match kind {
            Kind::And(..) | Kind::Or(..) if self.grammar().defined_tries_expressions => {
                return ruby18::defined_by_trying(kind.at(line));
            }
            // Assigning through a method counts as calling it.
            Kind::Assign { target, value } if !self.grammar().defined_tries_expressions => match *target {
                Target::Attribute { receiver, writer, .. } => build::call(Some(receiver), writer, vec![*value]),
                Target::Index { receiver, mut arguments } => {
                    arguments.positional.push(*value);
                    build::call_with(Some(receiver), "[]=", arguments)
                }
                _ => Kind::Assign { target, value },
            },
            Kind::OperatorAssign { target, .. }
                if matches!(
                    *target,
                    Target::Constant(Constant { scope: ConstantScope::Top | ConstantScope::Under(_), .. })
                ) =>
            {
                ANY_EXPRESSION
            }
            kind => kind,
        };
        Kind::Defined(Box::new(kind.at(line)))
    }

    pub(super) fn if_statement(&mut self, branch: &nodes::If) -> Kind {
        let end = branch.end_l.map_or(branch.expression_l.end, |end| end.begin);
        let negated = self.spelling(&branch.keyword_l) == b"unless";
        let (first, second) =
            if negated { (&branch.if_false, &branch.if_true) } else { (&branch.if_true, &branch.if_false) };
        let condition = self.node(&branch.cond);
        let then = self
            .body(first.as_deref(), branch.cond.expression().end..branch.else_l.map_or(end, |keyword| keyword.begin));
        let otherwise = branch.else_l.map(|keyword| self.body(second.as_deref(), keyword.begin..end));
        Kind::If(Box::new(If { condition, negated, then, otherwise }))
    }

    pub(super) fn if_modifier(&mut self, branch: &nodes::IfMod) -> Kind {
        let statement = branch.if_true.as_deref().or(branch.if_false.as_deref());
        let then = statement.map(|statement| self.inline_body(statement)).unwrap_or_default();
        Kind::If(Box::new(If {
            condition: self.node(&branch.cond),
            negated: branch.if_true.is_none(),
            then,
            otherwise: None,
        }))
    }

    pub(super) fn ternary(&mut self, branch: &nodes::IfTernary) -> Kind {
        build::choice(self.node(&branch.cond), self.node(&branch.if_true), self.node(&branch.if_false))
    }

    pub(super) fn flip_flop(&mut self, from: Option<&Ast>, to: Option<&Ast>, exclusive: bool, line: u32) -> Kind {
        let mut test = |end| match self.node_or_nil(end, line) {
            number @ Node { kind: Kind::Integer(_), .. } => {
                Box::new(build::call(Some(number), "==", vec![Kind::Global("$.").at(line)]).at(line))
            }
            other => Box::new(other),
        };
        Kind::FlipFlop { from: test(from), to: test(to), exclusive, state: self.hidden_in(self.home().id, "in_range") }
    }

    pub(super) fn case(&mut self, case: &nodes::Case) -> Kind {
        let subject = case.expr.as_deref().map(|subject| self.node(subject));
        let mut arms = Vec::new();
        for (ast, extent) in clauses(&case.when_bodies, case.keyword_l.end, case.else_l.unwrap_or(case.end_l).begin) {
            let Ast::When(arm) = ast else { continue };
            arms.push(When { values: self.nodes(&arm.patterns), body: self.body(arm.body.as_deref(), extent) });
        }
        let otherwise =
            case.else_l.map(|keyword| self.body(case.else_body.as_deref(), keyword.begin..case.end_l.begin));
        Kind::Case(Box::new(Case { subject, arms, otherwise }))
    }

    pub(super) fn repeat(&mut self, ast: &Ast) -> Kind {
        let (condition, body, keyword) = match ast {
            Ast::While(repeat) => (&repeat.cond, repeat.body.as_deref(), repeat.keyword_l),
            Ast::Until(repeat) => (&repeat.cond, repeat.body.as_deref(), repeat.keyword_l),
            Ast::WhilePost(repeat) => (&repeat.cond, Some(&*repeat.body), repeat.keyword_l),
            Ast::UntilPost(repeat) => (&repeat.cond, Some(&*repeat.body), repeat.keyword_l),
            _ => unreachable!("only loops are sent here"),
        };
        // Locals are declared in the order of the text.
        let ((condition, body), region) = self.within(Region::Loop { has_redo: false }, |this| match body {
            Some(body) if keyword.begin > ast.expression().begin => {
                let body = this.inline_body(body);
                (this.node(condition), body)
            }
            _ => (this.node(condition), this.body(body, span(ast.expression()))),
        });
        Kind::While(Box::new(While {
            condition,
            negated: matches!(ast, Ast::Until(_) | Ast::UntilPost(_)),
            body_first: matches!(ast, Ast::WhilePost(_) | Ast::UntilPost(_)),
            body,
            has_redo: region == Region::Loop { has_redo: true },
        }))
    }

    pub(super) fn for_loop(&mut self, each: &nodes::For, line: u32) -> Kind {
        self.declare_loop_variables(&each.iterator);
        let collection = self.node(&each.iteratee);
        let (function, scope) = self.function(
            ScopeKind::Block,
            Parameters::OfLoop(Some(&each.iterator)),
            each.body.as_deref(),
            span(&each.expression_l),
        );
        let call = build::call_with(Some(collection), "each", build::only_block(function)).at(line);
        self.repeat_on_retry(call, scope.retry_flag).kind
    }

    /// The collection can already name them.
    fn declare_loop_variables(&mut self, ast: &Ast) {
        match ast {
            Ast::Lvasgn(local) => _ = self.assignable(&local.name),
            Ast::Mlhs(list) => {
                _ = self.nested(ast, |this| list.items.iter().for_each(|item| this.declare_loop_variables(item)))
            }
            _ => {}
        }
    }

    pub(super) fn is_rescue_modifier(&self, ast: &Ast) -> bool {
        let Ast::Rescue(nodes::Rescue { body: Some(body), rescue_bodies, .. }) = ast else {
            return false;
        };
        let gap = rescue_bodies
            .first()
            .and_then(|clause| self.source.bytes().get(body.expression().end..clause.expression().begin));
        gap.is_some_and(|gap| !gap.contains(&b'\n') && !gap.contains(&b';'))
    }

    /// The parser's `Ensure` around a `Rescue`, or either alone.
    pub(super) fn begin(&mut self, ast: &Ast, extent: Range<usize>) -> Kind {
        let (guarded, ensure) = match ast {
            Ast::Ensure(ensure) => (ensure.body.as_deref(), Some(ensure)),
            _ => (Some(ast), None),
        };
        let end = ensure.map_or(extent.end, |ensure| ensure.keyword_l.begin);
        let mut begin =
            Begin { body: Body::default(), rescues: Vec::new(), otherwise: None, ensure: None, has_retry: false };
        if let Some(Ast::Rescue(rescue)) = guarded {
            let first_clause = rescue.rescue_bodies.first().map_or(end, |clause| clause.expression().begin);
            begin.body = self.body(rescue.body.as_deref(), extent.start..first_clause);
            for (clause, extent) in
                clauses(&rescue.rescue_bodies, first_clause, rescue.else_l.map_or(end, |keyword| keyword.begin))
            {
                let Ast::RescueBody(clause) = clause else {
                    continue;
                };
                let (clause, region) =
                    self.within(Region::Rescue { has_retry: false }, |this| this.rescue_clause(clause, extent));
                begin.has_retry |= region == Region::Rescue { has_retry: true };
                begin.rescues.push(clause);
            }
            begin.otherwise = rescue.else_l.map(|keyword| self.body(rescue.else_.as_deref(), keyword.begin..end));
        } else {
            begin.body = self.body(guarded, extent.start..end);
        }
        begin.ensure = ensure
            .map(|ensure| self.within(Region::Ensure, |this| this.body(ensure.ensure.as_deref(), end..extent.end)).0);
        Kind::Begin(Box::new(begin))
    }

    fn rescue_clause(&mut self, clause: &nodes::RescueBody, extent: Range<usize>) -> Rescue {
        Rescue {
            classes: match clause.exc_list.as_deref() {
                Some(Ast::Array(list)) => self.nodes(&list.elements),
                other => other.map(|class| self.node(class)).into_iter().collect(),
            },
            target: clause.exc_var.as_deref().map(|target| self.target(target)),
            body: self.body(clause.body.as_deref(), extent),
            line: self.line(&clause.keyword_l),
        }
    }

    fn jump_value(&mut self, asts: &[Ast], line: u32) -> Option<Box<Node>> {
        match asts {
            [] => None,
            [only] if !matches!(only, Ast::Splat(_)) => Some(self.boxed(only)),
            _ => Some(Box::new(self.value_list(asts, line))),
        }
    }

    pub(super) fn return_from_method(&mut self, values: &[Ast], line: u32) -> Kind {
        let non_local = !matches!(self.innermost().kind, ScopeKind::Method | ScopeKind::File);
        Kind::Return { value: self.jump_value(values, line), non_local }
    }

    pub(super) fn jump(&mut self, ast: &Ast, line: u32) -> Kind {
        let is_redo = matches!(ast, Ast::Redo(_));
        let scope = self.innermost();
        let in_block = scope.kind == ScopeKind::Block;
        let target = match scope.regions.iter_mut().rfind(|region| matches!(region, Region::Loop { .. })) {
            Some(Region::Loop { has_redo }) => {
                *has_redo |= is_redo;
                Some(JumpTarget::Loop)
            }
            _ => in_block.then_some(JumpTarget::Block),
        };
        self.current().has_redo |= is_redo && target == Some(JumpTarget::Block);
        match (ast, target) {
            (Ast::Break(jump), Some(target)) => Kind::Break { value: self.jump_value(&jump.args, line), target },
            (Ast::Next(jump), Some(target)) => Kind::Next { value: self.jump_value(&jump.args, line), target },
            (_, Some(target)) => Kind::Redo(target),
            (Ast::Break(_), None) => self.stray_jump("break", ast.expression(), line),
            (Ast::Next(_), None) => self.stray_jump("next", ast.expression(), line),
            (_, None) => self.stray_jump("redo", ast.expression(), line),
        }
    }

    fn stray_jump(&mut self, keyword: &str, loc: &Loc, line: u32) -> Kind {
        let around = self.open.iter().rfind(|scope| scope.kind != ScopeKind::Class);
        let is_in_eval = around.is_some_and(|scope| scope.kind == ScopeKind::Eval);
        if self.innermost().regions.contains(&Region::Defined) {
            ANY_EXPRESSION
        } else if !self.grammar().checks_jumps {
            build::raise("LocalJumpError", &format!("unexpected {keyword}"), line)
        } else if is_in_eval && keyword != "retry" {
            self.refuse(loc, format!("Can't escape from eval with {keyword}"))
        } else {
            self.refuse(loc, format!("Invalid {keyword}"))
        }
    }

    pub(super) fn retry(&mut self, loc: &Loc, line: u32) -> Kind {
        let clause = self
            .innermost()
            .regions
            .iter_mut()
            .rfind(|region| matches!(region, Region::Rescue { .. } | Region::Ensure));
        if let Some(Region::Rescue { has_retry }) = clause {
            *has_retry = true;
            return Kind::Retry;
        }
        match self
            .current()
            .parent
            .filter(|_| self.grammar().retry_restarts_calls && self.innermost().kind == ScopeKind::Block)
        {
            Some(outer) => {
                let flag = self.innermost().retry_flag.unwrap_or_else(|| self.hidden_in(outer, "again"));
                self.innermost().retry_flag = Some(flag);
                let leave = Kind::Break { value: None, target: JumpTarget::Block }.at(line);
                Kind::Sequence(build::body([build::assign(Target::Local(flag), Kind::True.at(line)), leave]))
            }
            None if self.grammar().retry_restarts_calls && self.innermost().kind == ScopeKind::Method => {
                let fault =
                    self.source.fault(span(loc), "a `retry` that restarts the call of its own method is not supported");
                self.faults.push(fault.our_limit("write a loop"));
                Kind::Nil
            }
            None => self.stray_jump("retry", loc, line),
        }
    }
}

/// Each clause with the text that is its own. Comments between two go to the second.
pub(super) fn clauses(asts: &[Ast], start: usize, end: usize) -> impl Iterator<Item = (&Ast, Range<usize>)> {
    asts.iter()
        .enumerate()
        .map(move |(index, ast)| (ast, start..if index + 1 == asts.len() { end } else { ast.expression().end }))
}
