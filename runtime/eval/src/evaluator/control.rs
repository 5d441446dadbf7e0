//! `case`, loops, `rescue` and `ensure`.

use tu2rs_object::{Error, NIL, Result, Value, check_stack, classes, language, line};
use tu2rs_syntax::tree::{Begin, Case, Kind, Local, Node, Rescue, While};

use super::{Evaluator, Exit, Flow};

impl Evaluator {
    #[inline(never)]
    pub(super) fn case(&self, case: &'static Case) -> Flow {
        let subject = case.subject.as_ref().map(|subject| self.value(subject)).transpose()?;
        let matches = |value: Value| subject.map_or(Ok(value.is_truthy()), |subject| value.matches(subject));
        for arm in &case.arms {
            if self.any(&arm.values, &matches)? {
                return self.body(&arm.body);
            }
        }
        self.optional_body(&case.otherwise)
    }

    /// Evaluates a `when` or `rescue` list only as far as the first value that passes.
    fn any(&self, nodes: &'static [Node], test: &dyn Fn(Value) -> Result<bool>) -> Flow<bool> {
        for node in nodes {
            let spread = if let Kind::Splat(list) = &node.kind { Some(&**list) } else { None };
            let value = self.value(spread.unwrap_or(node))?;
            line(node.line);
            let passes = match spread {
                None => test(value)?,
                Some(_) => {
                    language::splat(value)?.iter().map(test).find(|passes| *passes != Ok(false)).unwrap_or(Ok(false))?
                }
            };
            if passes {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline(never)]
    pub(super) fn repeat(&self, repeat: &'static While) -> Flow {
        let mut skips_test = repeat.body_first;
        loop {
            check_stack()?;
            let round = || {
                let goes_on = skips_test || self.test(&repeat.condition)? != repeat.negated;
                if goes_on { self.body(&repeat.body) } else { Err(Exit::BreakLoop(NIL)) }
            };
            skips_test = match round() {
                Ok(_) | Err(Exit::NextInLoop) => false,
                Err(Exit::Redo) => true,
                Err(Exit::BreakLoop(value)) => return Ok(value),
                other => return other,
            };
        }
    }

    pub(super) fn flip_flop(
        &self,
        from: &'static Node,
        to: &'static Node,
        exclusive: bool,
        state: Local,
    ) -> Flow<bool> {
        let was_on = self.locals.get(state).is_truthy();
        if !was_on && !self.test(from)? {
            return Ok(false);
        }
        self.locals.set(state, true.into());
        if (was_on || !exclusive) && self.test(to)? {
            self.locals.set(state, false.into());
        }
        Ok(true)
    }

    #[inline(never)]
    pub(super) fn begin(&self, begin: &'static Begin, at: u32) -> Flow {
        let outcome = self.rescuing(begin, at);
        if let Some(ensure) = &begin.ensure {
            let _handling = match outcome {
                Err(Exit::Error(error)) => {
                    Some(error.ensuring(ensure.statements.last().map_or(at, |last| last.node.line)))
                }
                _ => None,
            };
            self.body(ensure)?;
        }
        outcome
    }

    fn rescuing(&self, begin: &'static Begin, at: u32) -> Flow {
        loop {
            let error = match (self.body(&begin.body), &begin.otherwise) {
                (Ok(_), Some(otherwise)) => return self.body(otherwise),
                (Err(Exit::Error(error)), _) if !begin.rescues.is_empty() => error,
                (outcome, _) => return outcome,
            };
            let _handling = error.rescuing(at);
            match self.rescue(&begin.rescues, error) {
                Err(Exit::Retry) if begin.has_retry => {}
                outcome => return outcome,
            }
        }
    }

    fn rescue(&self, clauses: &'static [Rescue], error: Error) -> Flow {
        let Some(exception) = error.exception() else { return Err(error.into()) };
        for clause in clauses {
            let applies = match &clause.classes[..] {
                [] => error.is_rescued_by(classes::standard_error().value())?,
                classes => self.any(classes, &|class| error.is_rescued_by(class))?,
            };
            if applies {
                clause.target.iter().try_for_each(|target| self.store(target, exception, clause.line))?;
                return self.body(&clause.body);
            }
        }
        Err(error.into())
    }
}
