//! Pattern matching.

use lib_ruby_parser::{Node as Ast, nodes};

use super::control::clauses;
use super::{Lowering, build};
use crate::tree::*;

impl Lowering<'_> {
    pub(super) fn case_in(&mut self, case: &nodes::CaseMatch) -> Kind {
        let subject = self.node(&case.expr);
        let mut arms = Vec::new();
        for (ast, extent) in clauses(&case.in_bodies, case.keyword_l.end, case.else_l.unwrap_or(case.end_l).begin) {
            let Ast::InPattern(arm) = ast else { continue };
            let pattern = self.pattern(&arm.pattern);
            let guard = match arm.guard.as_deref() {
                Some(Ast::IfGuard(guard)) => Some(Guard { condition: self.node(&guard.cond), negated: false }),
                Some(Ast::UnlessGuard(guard)) => Some(Guard { condition: self.node(&guard.cond), negated: true }),
                _ => None,
            };
            arms.push(PatternArm { pattern, guard, body: self.body(arm.body.as_deref(), extent) });
        }
        let else_body = case.else_body.as_deref().filter(|body| !matches!(body, Ast::EmptyElse(_)));
        let otherwise = case.else_l.map(|keyword| self.body(else_body, keyword.begin..case.end_l.begin));
        Kind::CaseIn(Box::new(CaseIn { subject, arms, otherwise }))
    }

    pub(super) fn match_pattern(&mut self, value: &Ast, pattern: &Ast, raises: bool) -> Kind {
        Kind::MatchPattern { value: self.boxed(value), pattern: Box::new(self.pattern(pattern)), raises }
    }

    fn pattern(&mut self, ast: &Ast) -> Pattern {
        self.nested(ast, |this| this.pattern_of(None, ast)).unwrap_or(Pattern::Value(Kind::Nil.at(0)))
    }

    fn pattern_of(&mut self, constant: Option<Node>, ast: &Ast) -> Pattern {
        match ast {
            Ast::MatchVar(variable) => Pattern::Bind(self.assignable(&variable.name)),
            Ast::MatchAs(named) => {
                let pattern = self.pattern(&named.value);
                match self.pattern(&named.as_) {
                    Pattern::Bind(local) => Pattern::Named(Box::new(pattern), local),
                    _ => pattern,
                }
            }
            Ast::MatchAlt(either) => Pattern::Either(self.alternative(&either.lhs), self.alternative(&either.rhs)),
            Ast::Pin(pin) => Pattern::Value(self.node(&pin.var)),
            Ast::Begin(group) if group.statements.len() == 1 => self.pattern(&group.statements[0]),
            Ast::ConstPattern(typed) => {
                let constant = self.node(&typed.const_);
                self.pattern_of(Some(constant), &typed.pattern)
            }
            Ast::ArrayPattern(array) => self.array_pattern(constant, &array.elements, None),
            Ast::ArrayPatternWithTail(array) => self.array_pattern(constant, &array.elements, Some(None)),
            Ast::FindPattern(find) => match &find.elements[..] {
                [first, middle @ .., last] => Pattern::Find {
                    constant,
                    before: self.rest_local(first),
                    middle: middle.iter().map(|element| self.pattern(element)).collect(),
                    after: self.rest_local(last),
                },
                elements => self.array_pattern(constant, elements, None),
            },
            Ast::HashPattern(hash) => self.hash_pattern(constant, &hash.elements),
            _ => Pattern::Value(self.node(ast)),
        }
    }

    fn alternative(&mut self, ast: &Ast) -> Box<Pattern> {
        let pattern = self.pattern(ast);
        if !matches!(pattern, Pattern::Either(..)) {
            pattern.each_local(&mut |local| {
                let name = self.variable(local).name;
                if !name.starts_with('_') {
                    self.refuse(ast.expression(), format!("illegal variable in alternative pattern ({name})"));
                }
            });
        }
        Box::new(pattern)
    }

    fn rest_local(&mut self, ast: &Ast) -> Option<Local> {
        let Ast::MatchRest(rest) = ast else {
            return None;
        };
        let Ast::MatchVar(variable) = rest.name.as_deref()? else {
            return None;
        };
        Some(self.assignable(&variable.name))
    }

    fn array_pattern(&mut self, constant: Option<Node>, elements: &[Ast], tail: Option<Option<Local>>) -> Pattern {
        let (mut before, mut rest, mut after) = (Vec::new(), None, Vec::new());
        for element in elements {
            match element {
                Ast::MatchRest(_) => rest = Some(self.rest_local(element)),
                _ if rest.is_some() => after.push(self.pattern(element)),
                _ => before.push(self.pattern(element)),
            }
        }
        Pattern::Array { constant, before, rest: rest.or(tail), after }
    }

    fn hash_pattern(&mut self, constant: Option<Node>, elements: &[Ast]) -> Pattern {
        let mut pairs = Vec::new();
        let mut rest = if elements.is_empty() { OtherKeys::Forbid } else { OtherKeys::Ignore };
        for element in elements {
            match element {
                Ast::Pair(pair) => {
                    if let Kind::Symbol(key) = self.symbol(&pair.key) {
                        pairs.push((key, self.pattern(&pair.value)));
                    }
                }
                Ast::MatchVar(variable) => pairs.push((build::utf8(self.name(&variable.name)), self.pattern(element))),
                Ast::MatchNilPattern(_) => rest = OtherKeys::Forbid,
                _ => rest = self.rest_local(element).map_or(OtherKeys::Ignore, OtherKeys::Bind),
            }
        }
        Pattern::Hash { constant, pairs, rest }
    }
}
