//! Conditions, `if`, `case`, `&&` and `||`.

use tu2rs_syntax::tree::{self, Body, Case, Kind, Node, When};

use super::call::{block_given, plain_count};
use super::named::truth_of;
use super::{Translator, Want};
use crate::rust::{Block, Expr, If, Lazy, Plain, Stmt, atom, call};

/// A `case` with more arms is not nested as `else if`, over which rustc would recurse.
const MAX_CHAIN: usize = 48;

/// Translates one branch.
pub(super) type Branch<'b, T> = &'b mut dyn FnMut(&mut T, Want) -> Option<Expr>;

impl Translator<'_> {
    /// A Rust `bool`.
    pub(super) fn condition(&mut self, node: &Node) -> Expr {
        match &node.kind {
            Kind::True => return atom("true"),
            Kind::False | Kind::Nil => return atom("false"),
            Kind::And(left, right) | Kind::Or(left, right) => {
                let operator = if matches!(node.kind, Kind::And(..)) { Lazy::All } else { Lazy::Any };
                let left = self.condition(left);
                return self.and_then(left, operator, &mut |translator| translator.condition(right));
            }
            Kind::Sequence(body) => {
                if let Some(only) = only_node(body) {
                    return self.condition(only);
                }
            }
            Kind::Call(negation) if negation.name == "!" && plain_count(negation) == Some(0) && !negation.safe => {
                if let Some(operand) = &negation.receiver {
                    return self.receiver(operand).method("not", []).tried().at(node.line);
                }
            }
            Kind::Call(test) => {
                if let Some(test) = block_given(test) {
                    return test;
                }
            }
            Kind::Defined(operand) => return self.is_defined(operand).at(node.line),
            Kind::FlipFlop { from, to, exclusive, state } => return self.flip_flop(from, to, *exclusive, *state),
            _ => {}
        }
        truth_of(self.receiver(node))
    }

    /// Joins a further condition with `&&` or `||`.
    pub(super) fn and_then(&mut self, left: Expr, operator: Lazy, right: &mut dyn FnMut(&mut Self) -> Expr) -> Expr {
        if left.is_atom(if operator == Lazy::All { "true" } else { "false" }) {
            return right(self);
        }
        let right = self.nest(|translator| Some(right(translator))).into_expr();
        if operator == Lazy::All && right.is_atom("true") { left } else { left.lazy(operator, right) }
    }

    /// `if condition { then } else { otherwise }`.
    pub(super) fn choose(
        &mut self,
        condition: Expr,
        want: Want,
        then: Branch<Self>,
        otherwise: Branch<Self>,
    ) -> Option<Expr> {
        let want = want.of_branches();
        let then = self.nest_braced(want, |translator| then(translator, want));
        let otherwise = self.nest_braced(want, |translator| otherwise(translator, want));
        let diverges = then.diverges && otherwise.diverges;
        let otherwise = Some(otherwise).filter(|block| !block.is_bare() || block.tail.is_some());
        self.conclude(Expr::If(Box::new(If { condition, then, otherwise })), diverges, want)
    }

    /// `if condition { then }`, for the effect.
    pub(super) fn only_if(&mut self, condition: Expr, then: &mut dyn FnMut(&mut Self)) {
        let mut then = |translator: &mut Self, _| {
            then(translator);
            None
        };
        self.choose(condition, Want::Effect, &mut then, &mut Self::nil);
    }

    pub(super) fn if_else(&mut self, node: &tree::If, want: Want) -> Option<Expr> {
        let condition = self.condition(&node.condition);
        let condition = if node.negated { condition.negated() } else { condition };
        let mut otherwise = |translator: &mut Self, want| translator.optional_body(node.otherwise.as_ref(), want);
        self.choose(condition, want, &mut |it, want| it.body(&node.then, want), &mut otherwise)
    }

    pub(super) fn optional_body(&mut self, body: Option<&Body>, want: Want) -> Option<Expr> {
        match body {
            Some(body) => self.body(body, want),
            None => self.nil(want),
        }
    }

    pub(super) fn logical(&mut self, operator: Lazy, left: &Node, right: &Node, want: Want) -> Option<Expr> {
        if want == Want::Effect {
            let left = self.condition(left);
            let goes_on = if operator == Lazy::And { left } else { left.negated() };
            self.only_if(goes_on, &mut |translator| translator.effect(right));
            return None;
        }
        let left = self.value(left);
        self.short_circuit(operator, left, want, &mut |translator, want| translator.node(right, want))
    }

    /// Ruby's `&&` or `||` on a value that is already translated.
    pub(super) fn short_circuit(
        &mut self,
        operator: Lazy,
        left: Expr,
        want: Want,
        right: Branch<Self>,
    ) -> Option<Expr> {
        let goes_on = if operator == Lazy::And { "is_truthy" } else { "is_falsy" };
        if want == Want::Effect {
            return self.choose(left.method(goes_on, []), want, right, &mut Self::nil);
        }
        let right = self.nest(|translator| right(translator, Want::Value));
        if !right.diverges {
            return self.deliver(left.lazy(operator, right.into_expr()), want);
        }
        let left = self.pin("value", left);
        self.push(guarded(left.clone().method(goes_on, []), right));
        self.deliver(left, want)
    }

    pub(super) fn case_when(&mut self, case: &Case, want: Want) -> Option<Expr> {
        let subject = case.subject.as_ref().map(|subject| {
            let subject = self.value(subject);
            self.pin("subject", subject)
        });
        if case.arms.len() <= MAX_CHAIN {
            return self.when_chain(case, &case.arms, subject.as_ref(), want);
        }
        self.labelled("case", want, &mut |translator, label, want| {
            for arm in &case.arms {
                let test = translator.when_test(arm, subject.as_ref());
                translator.only_if(test, &mut |translator| translator.break_with(label, &arm.body, want));
            }
            translator.optional_body(case.otherwise.as_ref(), want)
        })
    }

    fn when_chain(&mut self, case: &Case, arms: &[When], subject: Option<&Expr>, want: Want) -> Option<Expr> {
        let Some((arm, others)) = arms.split_first() else {
            return self.optional_body(case.otherwise.as_ref(), want);
        };
        let test = self.when_test(arm, subject);
        self.choose(test, want, &mut |it, want| it.body(&arm.body, want), &mut |translator, want| {
            translator.when_chain(case, others, subject, want)
        })
    }

    fn when_test(&mut self, arm: &When, subject: Option<&Expr>) -> Expr {
        let tests = |translator: &mut Self, value: &Node| match (subject, &value.kind) {
            (None, Kind::Splat(list)) => call("any_truthy", [translator.value(list)]).tried(),
            (None, _) => translator.condition(value),
            (Some(subject), Kind::Splat(list)) => translator.case_test(subject, "when_any", list),
            (Some(subject), _) => translator.case_test(subject, "when", value),
        };
        let either = |test, value| self.and_then(test, Lazy::Any, &mut |it| tests(it, value));
        arm.values.iter().fold(atom("false"), either)
    }

    fn case_test(&mut self, subject: &Expr, method: &'static str, value: &Node) -> Expr {
        let pattern = match self.operand(value) {
            // A frozen literal is made only once.
            text @ Expr::Plain(Plain::String, _) => call("frozen", [text]),
            other => other,
        };
        subject.clone().method(method, [pattern]).tried().at(value.line)
    }

    fn flip_flop(&mut self, from: &Node, to: &Node, exclusive: bool, state: tree::Local) -> Expr {
        let is_on = Expr::Local(self.local(state)).method("is_truthy", []);
        let switch = |translator: &mut Self, stays_on: Expr| {
            translator.assign_local(state, call("boolean", [stays_on]));
            atom("true")
        };
        let mut check_end = |translator: &mut Self| {
            let stays_on = translator.condition(to).negated();
            switch(translator, stays_on)
        };
        if exclusive {
            let was_on = self.and_then(is_on, Lazy::All, &mut check_end);
            return self.and_then(was_on, Lazy::Any, &mut |translator| {
                let starts = translator.condition(from);
                translator.and_then(starts, Lazy::All, &mut |it| switch(it, atom("true")))
            });
        }
        let is_on = self.and_then(is_on, Lazy::Any, &mut |translator| translator.condition(from));
        self.and_then(is_on, Lazy::All, &mut check_end)
    }
}

/// The statement `if condition { then }`.
pub(super) fn guarded(condition: Expr, then: Block) -> Stmt {
    Stmt::Expr(Expr::If(Box::new(If { condition, then, otherwise: None })))
}

/// What a body holds, if that is one statement and no comment.
pub(super) fn only_node(body: &Body) -> Option<&Node> {
    let [only] = &body.statements[..] else { return None };
    let has_comments = !only.comments.is_empty() || only.trailing_comment.is_some();
    (!has_comments && body.closing_comments.is_empty()).then_some(&only.node)
}
