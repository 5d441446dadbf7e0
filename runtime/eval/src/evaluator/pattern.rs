//! Pattern matching.

use tu2rs_object::language::{Mismatch, deconstruct, deconstruct_keys, no_matching_pattern};
use tu2rs_object::{NIL, RArray, Result, Value, line};
use tu2rs_syntax::tree::{CaseIn, Local, Node, OtherKeys, Pattern, Text};

use super::literal::symbol;
use super::{Evaluator, Flow};

/// `None` is a match.
type Verdict = Flow<Option<Mismatch>>;

/// A value being matched. However many patterns try it, it is asked to `deconstruct` once.
struct Subject {
    value: Value,
    elements: Option<Option<RArray>>,
}

impl Subject {
    fn new(value: Value) -> Self {
        Subject { value, elements: None }
    }

    fn elements(&mut self) -> Result<Option<RArray>> {
        let elements = self.elements.map_or_else(|| deconstruct(self.value), Ok)?;
        Ok(*self.elements.insert(elements))
    }
}

impl Evaluator {
    pub(super) fn case_in(&self, case: &'static CaseIn, at: u32) -> Flow {
        let mut subject = Subject::new(self.value(&case.subject)?);
        let mut last = None;
        for arm in &case.arms {
            last = match (self.matches(&arm.pattern, &mut subject)?, &arm.guard) {
                (None, Some(guard)) if self.test(&guard.condition)? == guard.negated => Some(Mismatch::Guard),
                (None, _) => return self.body(&arm.body),
                (mismatch, _) => mismatch,
            };
        }
        line(at);
        match (&case.otherwise, last) {
            (Some(otherwise), _) => self.body(otherwise),
            (None, Some(mismatch)) if case.arms.len() == 1 => Err(mismatch.error(subject.value)?.into()),
            (None, _) => Err(no_matching_pattern(subject.value).into()),
        }
    }

    pub(super) fn match_pattern(&self, value: &'static Node, pattern: &'static Pattern, raises: bool, at: u32) -> Flow {
        let value = self.value(value)?;
        let verdict = self.matches(pattern, &mut Subject::new(value))?;
        line(at);
        match verdict {
            _ if !raises => Ok(verdict.is_none().into()),
            Some(mismatch) => Err(mismatch.error(value)?.into()),
            None => Ok(NIL),
        }
    }

    fn matches(&self, pattern: &'static Pattern, subject: &mut Subject) -> Verdict {
        let value = subject.value;
        if let Pattern::Value(test)
        | Pattern::Array { constant: Some(test), .. }
        | Pattern::Find { constant: Some(test), .. }
        | Pattern::Hash { constant: Some(test), .. } = pattern
        {
            let pattern = self.value(test)?;
            line(test.line);
            if !pattern.matches(value)? {
                return Ok(Some(Mismatch::NotEqual { pattern, value }));
            }
        }
        match pattern {
            Pattern::Value(_) => {}
            Pattern::Bind(local) => self.locals.set(*local, value),
            Pattern::Named(inner, local) => match self.matches(inner, subject)? {
                None => self.locals.set(*local, value),
                mismatch => return Ok(mismatch),
            },
            Pattern::Either(first, second) => {
                return self.matches(first, subject)?.map_or(Ok(None), |_| self.matches(second, subject));
            }
            Pattern::Array { before, rest, after, .. } => {
                let Some(array) = subject.elements()? else {
                    return Ok(Some(Mismatch::NoMethod(value, "deconstruct")));
                };
                return self.array_matches(array, before, *rest, after);
            }
            Pattern::Find { before, middle, after, .. } => {
                let Some(array) = subject.elements()? else {
                    return Ok(Some(Mismatch::NoMethod(value, "deconstruct")));
                };
                return self.find_matches(array, *before, middle, *after);
            }
            Pattern::Hash { pairs, rest, .. } => return self.hash_matches(value, pairs, *rest),
        }
        Ok(None)
    }

    fn each_matches(&self, patterns: &'static [Pattern], array: RArray, start: usize) -> Verdict {
        for (pattern, value) in patterns.iter().zip((start..).map_while(|index| array.get(index))) {
            if let Some(mismatch) = self.matches(pattern, &mut Subject::new(value))? {
                return Ok(Some(mismatch));
            }
        }
        Ok(None)
    }

    fn bind_rest(&self, local: Option<Local>, array: RArray, part: std::ops::Range<usize>) {
        if let Some(local) = local {
            self.locals.set(local, array.slice(part).value());
        }
    }

    fn array_matches(
        &self,
        array: RArray,
        before: &'static [Pattern],
        rest: Option<Option<Local>>,
        after: &'static [Pattern],
    ) -> Verdict {
        let (values, expected) = (array.copy(), before.len() + after.len());
        if values.len() < expected || (rest.is_none() && values.len() > expected) {
            return Ok(Some(Mismatch::Length { array, expected, or_more: rest.is_some() }));
        }
        if let Some(mismatch) = self.each_matches(before, values, 0)? {
            return Ok(Some(mismatch));
        }
        let end = values.len() - after.len();
        self.bind_rest(rest.flatten(), values, before.len()..end);
        self.each_matches(after, values, end)
    }

    fn find_matches(
        &self,
        array: RArray,
        before: Option<Local>,
        middle: &'static [Pattern],
        after: Option<Local>,
    ) -> Verdict {
        let values = array.copy();
        let Some(last_start) = values.len().checked_sub(middle.len()) else {
            return Ok(Some(Mismatch::Length { array, expected: middle.len(), or_more: true }));
        };
        for start in 0..=last_start {
            if self.each_matches(middle, values, start)?.is_none() {
                self.bind_rest(before, values, 0..start);
                self.bind_rest(after, values, start + middle.len()..values.len());
                return Ok(None);
            }
        }
        Ok(Some(Mismatch::NotFound(array)))
    }

    fn hash_matches(&self, value: Value, pairs: &'static [(Text, Pattern)], rest: OtherKeys) -> Verdict {
        let wants_all = pairs.is_empty() || matches!(rest, OtherKeys::Bind(_));
        let keys = if wants_all { NIL } else { pairs.iter().map(|(key, _)| symbol(key)).collect::<RArray>().value() };
        let Some(hash) = deconstruct_keys(value, keys)? else {
            return Ok(Some(Mismatch::NoMethod(value, "deconstruct_keys")));
        };
        // Matched keys are taken out of a copy, which leaves the rest.
        let (hash, take) =
            if rest == OtherKeys::Ignore { (hash.value(), "[]") } else { (hash.value().call("dup", ())?, "delete") };
        for (key, pattern) in pairs {
            let key = symbol(key);
            if hash.call("key?", key)?.is_falsy() {
                return Ok(Some(Mismatch::MissingKey { hash, key }));
            }
            if let Some(mismatch) = self.matches(pattern, &mut Subject::new(hash.call(take, key)?))? {
                return Ok(Some(mismatch));
            }
        }
        match rest {
            OtherKeys::Bind(local) => self.locals.set(local, hash),
            OtherKeys::Forbid if hash.call("empty?", ())?.is_falsy() => {
                return Ok(Some(if pairs.is_empty() { Mismatch::NotEmpty(hash) } else { Mismatch::ExtraKeys(hash) }));
            }
            _ => {}
        }
        Ok(None)
    }
}
