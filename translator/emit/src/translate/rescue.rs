//! `begin` with `rescue`, `else` and `ensure`.
//!
//! The guarded code is a closure, and a `match` on how it ended holds the clauses.

use tu2rs_syntax::tree::{Begin, Body, Kind, Node, Rescue, Target};

use super::branch::Branch;
use super::call::positional_leaves;
use super::defined::is_safe;
use super::jump::{Jump, Role};
use super::{Translator, Want};
use crate::rust::{Arm, ClosureKind, Expr, Lazy, LocalId, Parameters, Stmt, atom, call};

/// A call of a guarded closure, and the jumps that may have left it.
pub(super) struct Attempt {
    pub outcome: Expr,
    pub escapes: Vec<(Jump, LocalId)>,
}

impl Translator<'_> {
    pub(super) fn begin(&mut self, begin: &Begin, want: Want) -> Option<Expr> {
        let mut rescued = |translator: &mut Self, want| match begin {
            Begin { rescues, body, .. } if rescues.is_empty() => translator.body(body, want),
            Begin { has_retry: false, .. } => translator.rescue(begin, want),
            _ => translator
                .restartable("retry", Role::Retry { in_rescue: false }, want, &mut |it, want| it.rescue(begin, want)),
        };
        let want = want.of_branches();
        let Some(cleanup) = &begin.ensure else { return rescued(self, want) };
        let block = self.nest_braced(want, |it| it.ensure(&mut rescued, cleanup, want));
        // Braces end the guard that keeps `$!` set.
        if want == Want::Result {
            return self.splice(block);
        }
        let diverges = block.diverges;
        self.conclude(Expr::Block(None, Box::new(block)), diverges, want)
    }

    /// `ends_here` if the value of the closure is wanted as the result of what encloses it.
    pub(super) fn attempt(&mut self, ends_here: bool, build: Branch<Self>) -> Attempt {
        let is_inner = |role| role == Role::Attempt { is_last: false };
        let is_last = ends_here && !self.here.enclosures.iter().any(|it| is_inner(it.role));
        let role = Role::Attempt { is_last };
        let (body, enclosure) = self.enclose("attempt", role, Want::Result, &mut |it, _| build(it, Want::Result));
        enclosure.escapes.iter().for_each(|&(_, flag)| self.push(Stmt::Assign(flag, atom("false"))));
        let closure = Expr::closure(ClosureKind::Attempt, Parameters::default(), body);
        Attempt { outcome: call("attempt", [closure]), escapes: enclosure.escapes }
    }

    fn ensure(&mut self, guarded: Branch<Self>, cleanup: &Body, want: Want) -> Option<Expr> {
        let attempt = self.attempt(want == Want::Result, guarded);
        let outcome = self.bind("outcome", attempt.outcome);
        let line = cleanup.statements.last().map_or(self.line, |last| last.node.line);
        self.bind("ensuring", outcome.clone().method("ensuring", []).at(line));
        self.body(cleanup, Want::Effect);
        let result = outcome.method("result", []).tried();
        for (jump, flag) in attempt.escapes {
            self.only_if(Expr::Local(flag), &mut |translator| translator.jump(jump, result.clone()));
        }
        self.deliver(result, want)
    }

    fn rescue(&mut self, begin: &Begin, want: Want) -> Option<Expr> {
        let ends_here = want == Want::Result && begin.otherwise.is_none();
        let attempt = self.attempt(ends_here, &mut |translator, want| translator.body(&begin.body, want));
        let mut arms = Vec::new();
        self.set_in_rescue(begin, true);
        for clause in &begin.rescues {
            let temporaries = self.here.temporaries.len();
            arms.push(self.rescue_arm(clause, want));
            self.here.temporaries.truncate(temporaries);
            if arms.last().is_some_and(|arm| arm.guard.is_none()) {
                break;
            }
        }
        self.set_in_rescue(begin, false);
        let otherwise = begin.otherwise.as_ref();
        let finished = otherwise.map(|body| self.arm("Finished", "value", want, &mut |it, _| it.body(body, want)));
        self.match_outcome(attempt, arms, finished, want)
    }

    fn set_in_rescue(&mut self, begin: &Begin, in_rescue: bool) {
        if let Some(retry) = self.here.enclosures.last_mut().filter(|_| begin.has_retry) {
            retry.role = Role::Retry { in_rescue };
        }
    }

    /// Adds the arms for jumps and for whatever no clause handles.
    pub(super) fn match_outcome(
        &mut self,
        attempt: Attempt,
        mut arms: Vec<Arm>,
        finished: Option<Arm>,
        want: Want,
    ) -> Option<Expr> {
        for (jump, flag) in attempt.escapes {
            let arm = self.arm("Finished", "value", want, &mut |translator, value| {
                translator.jump(jump, value);
                None
            });
            arms.push(Arm { guard: Some(Expr::Local(flag)), ..arm });
        }
        arms.extend(finished);
        arms.push(self.arm("", "outcome", want, &mut |translator, outcome| {
            translator.deliver(outcome.method("result", []).tried(), want)
        }));
        self.conclude(Expr::Match(Box::new(attempt.outcome), arms), false, want)
    }

    pub(super) fn arm(
        &mut self,
        variant: &'static str,
        name: &str,
        want: Want,
        build: &mut dyn FnMut(&mut Self, Expr) -> Option<Expr>,
    ) -> Arm {
        let temporaries = self.here.temporaries.len();
        let binding = self.temporary(name);
        let body = self.nest_braced(want, |translator| build(translator, Expr::Local(binding)));
        self.here.temporaries.truncate(temporaries);
        Arm { variant, binding, guard: None, body }
    }

    fn rescue_arm(&mut self, clause: &Rescue, want: Want) -> Arm {
        let mut guard = None;
        let arm = self.arm("Raised", "raised", want, &mut |translator, error| {
            let test = translator.nest(|translator| {
                // Code in the list of classes sees `$!` too.
                if !positional_leaves(&clause.classes).all(is_safe) {
                    translator.bind("rescuing", error.clone().method("rescuing", []));
                }
                Some(translator.rescue_test(&clause.classes, &error))
            });
            // As in `rescue raise("x")`, where no later clause is reached either.
            if test.diverges {
                return translator.splice(test);
            }
            guard = Some(test.into_expr());
            if !is_inert(clause) {
                translator.bind("rescuing", error.clone().method("rescuing", []));
            }
            if let Some(target) = &clause.target {
                let place = translator.place(target);
                translator.on_line(clause.line, |translator| {
                    translator.store_unless_nil(place, error.method("value", []));
                    None
                });
            }
            translator.body(&clause.body, want)
        });
        Arm { guard, ..arm }
    }

    fn rescue_test(&mut self, classes: &[Node], error: &Expr) -> Expr {
        if classes.is_empty() {
            return error.clone().method("is_standard", []);
        }
        let test = |translator: &mut Self, class: &Node| {
            let (method, class) = match &class.kind {
                Kind::Splat(list) => ("is_any_of", &**list),
                _ => ("is_a", class),
            };
            error.clone().method(method, [translator.value(class)]).tried().at(class.line)
        };
        classes.iter().fold(atom("false"), |any, class| self.and_then(any, Lazy::Any, &mut |it| test(it, class)))
    }
}

/// Whether nothing in the clause could see `$!` or a backtrace, as in `rescue nil`.
fn is_inert(clause: &Rescue) -> bool {
    let mut is_inert = clause.target.as_ref().is_none_or(|target| matches!(target, Target::Local(_)));
    clause.body.walk(&mut |node| {
        is_inert &= match &node.kind {
            Kind::Nil | Kind::True | Kind::False | Kind::Integer(_) | Kind::Float(_) | Kind::String { .. } => true,
            Kind::Symbol(_) | Kind::SelfValue | Kind::Local(_) | Kind::InstanceVariable(_) | Kind::Array(_) => true,
            Kind::Retry | Kind::Return { non_local: false, .. } | Kind::Next { .. } => true,
            Kind::Assign { target, .. } => matches!(**target, Target::Local(_)),
            _ => false,
        }
    });
    is_inert
}
