//! Pattern matching: each pattern is a labelled block of tests that break out of it.
//!
//! The tests go through a `Matcher`, which remembers why the last one failed.

use tu2rs_syntax::tree::{self, CaseIn, Node, OtherKeys, Pattern, Text};

use super::branch::guarded;
use super::jump::Role;
use super::{Translator, Want};
use crate::rust::{Expr, LabelId, Loop, atom, call, number};

/// Where a pattern's tests are made, and where they go when one fails.
#[derive(Clone, Copy)]
struct Trial<'m> {
    matcher: &'m Expr,
    failure: LabelId,
}

impl Trial<'_> {
    fn ask(self, method: &'static str, arguments: impl Into<Vec<Expr>>) -> Expr {
        self.matcher.clone().method(method, arguments)
    }
}

impl Translator<'_> {
    fn matcher(&mut self, subject: &Node) -> (Expr, Expr) {
        let subject = self.value(subject);
        let subject = self.pin("subject", subject);
        (self.bind("matcher", call("Matcher::new", [subject.clone()])), subject)
    }

    pub(super) fn case_in(&mut self, case: &CaseIn, want: Want) -> Option<Expr> {
        let (matcher, subject) = self.matcher(&case.subject);
        self.labelled("case", want, &mut |translator, done, want| {
            for arm in &case.arms {
                let temporaries = translator.here.temporaries.len();
                translator.trial(&matcher, &mut |translator, trial| {
                    translator.pattern(&arm.pattern, &subject, trial);
                    if let Some(guard) = &arm.guard {
                        let holds = translator.condition(&guard.condition);
                        let holds = if guard.negated { holds.negated() } else { holds };
                        translator.require(trial.ask("guard", [holds]), trial);
                    }
                    translator.break_with(done, &arm.body, want);
                });
                translator.here.temporaries.truncate(temporaries);
            }
            if case.otherwise.is_none() {
                translator.mismatch(&matcher, case.arms.len() == 1);
            }
            translator.optional_body(case.otherwise.as_ref(), want)
        })
    }

    pub(super) fn match_pattern(&mut self, value: &Node, pattern: &Pattern, raises: bool, want: Want) -> Option<Expr> {
        let (matcher, subject) = self.matcher(value);
        self.labelled("matching", want, &mut |translator, done, want| {
            translator.trial(&matcher, &mut |translator, trial| {
                translator.pattern(pattern, &subject, trial);
                let value = translator.deliver(atom(if raises { "NIL" } else { "TRUE" }), want);
                translator.break_to(done, value);
            });
            if raises {
                translator.mismatch(&matcher, true);
            }
            translator.deliver(atom("FALSE"), want)
        })
    }

    /// Ruby says why nothing matched only when there was just one pattern.
    fn mismatch(&mut self, matcher: &Expr, explained: bool) {
        self.fail(matcher.clone().method(if explained { "mismatch" } else { "no_match" }, []));
    }

    fn trial(&mut self, matcher: &Expr, build: &mut dyn FnMut(&mut Self, Trial)) {
        self.labelled("pattern", Want::Effect, &mut |translator, failure, _| {
            build(translator, Trial { matcher, failure });
            None
        });
    }

    fn require(&mut self, test: Expr, trial: Trial) {
        let failure = self.nest(|translator| {
            translator.break_to(trial.failure, None);
            None
        });
        self.push(guarded(test.negated(), failure));
    }

    /// `value` is fixed, or at least reads only what the pattern cannot change.
    fn pattern(&mut self, pattern: &Pattern, value: &Expr, trial: Trial) {
        match pattern {
            Pattern::Value(expected) => self.value_pattern(expected, value, trial),
            Pattern::Bind(local) => _ = self.assign_local(*local, value.clone()),
            Pattern::Named(inner, local) => {
                self.pattern(inner, value, trial);
                self.assign_local(*local, value.clone());
            }
            Pattern::Either(left, right) => {
                self.labelled("either", Want::Effect, &mut |translator, matched, _| {
                    translator.trial(trial.matcher, &mut |translator, first| {
                        translator.pattern(left, value, first);
                        translator.break_to(matched, None);
                    });
                    translator.pattern(right, value, trial);
                    None
                });
            }
            Pattern::Array { constant, before, rest, after } => {
                let test = if rest.is_some() { "at_least" } else { "exactly" };
                let items = self.items(constant.as_ref(), value, test, before.len() + after.len(), trial);
                let item = |index: isize| items.clone().method("item", [number(index)]);
                (0..).zip(before).for_each(|(index, inner)| self.pattern(inner, &item(index), trial));
                if let Some(Some(rest)) = rest {
                    let between = items.clone().method("between", [number(before.len()), number(after.len())]);
                    self.assign_local(*rest, between);
                }
                let from_end = -(after.len() as isize)..;
                from_end.zip(after).for_each(|(index, inner)| self.pattern(inner, &item(index), trial));
            }
            Pattern::Find { constant, before, middle, after } => {
                let items = self.items(constant.as_ref(), value, "at_least", middle.len(), trial);
                self.find_pattern(items, [*before, *after], middle, trial);
            }
            Pattern::Hash { constant, pairs, rest } => {
                constant.iter().for_each(|constant| self.value_pattern(constant, value, trial));
                self.hash_pattern(value, pairs, *rest, trial);
            }
        }
    }

    fn value_pattern(&mut self, expected: &Node, value: &Expr, trial: Trial) {
        let operands = [self.operand(expected), value.clone()];
        self.require(trial.ask("value", operands).tried().at(expected.line), trial);
    }

    fn items(
        &mut self,
        constant: Option<&Node>,
        value: &Expr,
        test: &'static str,
        length: usize,
        trial: Trial,
    ) -> Expr {
        constant.iter().for_each(|constant| self.value_pattern(constant, value, trial));
        let items = self.bind("items", trial.ask("items", [value.clone()]).tried());
        self.require(trial.ask(test, [items.clone(), number(length)]), trial);
        items
    }

    fn find_pattern(&mut self, items: Expr, ends: [Option<tree::Local>; 2], middle: &[Pattern], trial: Trial) {
        let window = self.bind("window", call("Window::new", [items, number(middle.len())]));
        let (body, search) = self.enclose("search", Role::Block, Want::Effect, &mut |translator, found| {
            translator.require(trial.ask("advance", [Expr::Prefix("&", Box::new(window.clone()))]), trial);
            translator.trial(trial.matcher, &mut |translator, here| {
                for (index, inner) in middle.iter().enumerate() {
                    translator.pattern(inner, &window.clone().method("item", [number(index)]), here);
                }
                translator.break_to(found, None);
            });
            None
        });
        let repeat = Loop { label: search.label, condition: None, body };
        self.conclude(Expr::Loop(Box::new(repeat)), !search.is_broken, Want::Effect);
        for (local, side) in ends.into_iter().zip(["before", "after"]) {
            local.into_iter().for_each(|local| _ = self.assign_local(local, window.clone().method(side, [])));
        }
    }

    fn hash_pattern(&mut self, value: &Expr, pairs: &[(Text, Pattern)], rest: OtherKeys, trial: Trial) {
        let keys: Vec<_> = pairs.iter().map(|(key, _)| self.symbol(key)).collect();
        let all_keys = || call("array!", keys.clone());
        let asked = if keys.is_empty() || matches!(rest, OtherKeys::Bind(_)) { atom("NIL") } else { all_keys() };
        let fields = self.bind("fields", trial.ask("fields", [value.clone(), asked]).tried());
        self.require(fields.clone().method("is_truthy", []), trial);
        for (key, (_, inner)) in keys.iter().zip(pairs) {
            self.require(trial.ask("has_key", [fields.clone(), key.clone()]).tried(), trial);
            let field = self.bind("field", fields.clone().method("get", [key.clone()]).tried());
            self.pattern(inner, &field, trial);
        }
        match rest {
            OtherKeys::Ignore => {}
            OtherKeys::Forbid => self.require(trial.ask("has_only", [fields, all_keys()]).tried(), trial),
            OtherKeys::Bind(local) => _ = self.assign_local(local, trial.ask("others", [fields, all_keys()]).tried()),
        }
    }
}
