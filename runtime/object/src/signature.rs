//! The parameters of a method or block, and the binding of arguments to them.

pub(crate) mod loose;

use crate::cache::LiteralCache;
use crate::{Error, Global, NIL, RArray, RHash, Result, Symbol, UNSET, Value, argument_error};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ParameterKind {
    Required,
    Optional,
    Rest,
    RequiredKeyword,
    OptionalKeyword,
    KeywordRest,
    Block,
}

#[derive(Clone, Copy)]
pub struct Parameter {
    pub kind: ParameterKind,
    pub name: Option<Symbol>,
}

/// Read from text such as `"a, b = ?, *rest, c, key:, other: ?, **more, &block"`. Parameters with
/// no name are `()`, `*`, `**` and `&`. `**nil` and the trailing comma of `a,` bind nothing.
#[derive(Default)]
pub struct Signature {
    pub parameters: Vec<Parameter>,
    pub required: usize,
    pub optional: usize,
    pub has_rest: bool,
    pub has_keywords: bool,
    pub refuses_keywords: bool,
    /// No parameter list was written. An empty one, `||`, has the text `","` where that matters.
    pub is_absent: bool,
    /// As a block, it spreads a lone array over its parameters.
    spreads: bool,
    /// The count of arguments that need no binding as a method, and as a block; else `usize::MAX`.
    exact: usize,
    exact_as_block: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    /// Methods and lambdas check the count; blocks pad, drop and spread.
    pub strict: bool,
    pub flags_keywords: bool,
}

static BY_ADDRESS: LiteralCache<&'static Signature, 512> = LiteralCache::new();
static BY_TEXT: Global<RefCell<FxHashMap<&'static str, &'static Signature>>> = Global::new(RefCell::default);

pub(crate) fn keyword_error(problem: &str, keys: &[Value]) -> Result<Error> {
    let shown = |key: &Value| match crate::dialect().keywords_may_be_any_key {
        true => key.inspect(),
        false => key.to_s().map(crate::RString::text),
    };
    let names = keys.iter().map(shown).collect::<Result<Vec<_>>>()?;
    Ok(argument_error(format!("{problem} keyword{}: {}", if keys.len() > 1 { "s" } else { "" }, names.join(", "))))
}

impl Signature {
    #[inline]
    pub(crate) fn of(text: &'static str) -> &'static Self {
        BY_ADDRESS.get(0, text, 0).unwrap_or_else(|| Self::remember(text))
    }

    #[inline(never)]
    fn remember(text: &'static str) -> &'static Self {
        let signature = *BY_TEXT.borrow_mut().entry(text).or_insert_with(|| Box::leak(Box::new(Self::parse(text))));
        BY_ADDRESS.put(0, text, 0, signature);
        signature
    }

    fn parse(text: &'static str) -> Self {
        use ParameterKind::*;
        let mut signature = Self { is_absent: text.is_empty(), ..Self::default() };
        for part in text.split(',').map(str::trim).filter(|part| !part.is_empty()) {
            if part == "**nil" {
                signature.refuses_keywords = true;
                continue;
            }
            let forms = [
                ("**", "", KeywordRest),
                ("*", "", Rest),
                ("&", "", Block),
                ("", " = ?", Optional),
                ("", ": ?", OptionalKeyword),
                ("", ":", RequiredKeyword),
                ("()", "", Required),
            ];
            let matched = forms
                .iter()
                .find_map(|&(prefix, suffix, kind)| Some((part.strip_prefix(prefix)?.strip_suffix(suffix)?, kind)));
            let (name, kind) = matched.unwrap_or((part, Required));
            signature.parameters.push(Parameter { kind, name: (!name.is_empty()).then(|| Symbol::from_static(name)) });
        }
        let (required, optional, has_rest) =
            (signature.count(Required), signature.count(Optional), signature.count(Rest) > 0);
        let has_keywords =
            [RequiredKeyword, OptionalKeyword, KeywordRest].into_iter().any(|kind| signature.count(kind) > 0);
        let (dialect, has_comma) = (crate::dialect(), text.trim_end().ends_with(','));
        let spreads = required + optional > 1
            || (required == 1 && (has_rest || has_comma || (has_keywords && dialect.keywords_make_blocks_spread)))
            || (has_keywords && (has_rest || optional == 1) && dialect.keywords_make_splats_spread);
        let exact = if required + optional == signature.parameters.len() && !signature.refuses_keywords {
            required + optional
        } else {
            usize::MAX
        };
        let exact_as_block = if spreads && exact == 1 { usize::MAX } else { exact };
        Self { required, optional, has_rest, has_keywords, spreads, exact, exact_as_block, ..signature }
    }

    fn count(&self, kind: ParameterKind) -> usize {
        self.parameters.iter().filter(|parameter| parameter.kind == kind).count()
    }

    /// What `Method#arity` gives; with `strict` off, what `Proc#arity` gives for a plain block.
    pub fn arity(&self, strict: bool) -> i64 {
        let needs_keywords = self.count(ParameterKind::RequiredKeyword) > 0;
        let least = (self.required + usize::from(needs_keywords)) as i64;
        let open = self.has_rest || (strict && (self.optional > 0 || (self.has_keywords && !needs_keywords)));
        match open {
            true if needs_keywords => -least - i64::from(self.required == 0 || self.has_rest || self.optional > 0),
            true => -least - 1,
            false => least,
        }
    }

    /// Whether, as a block, it spreads a lone Array over its parameters.
    pub(crate) fn spreads(&self) -> bool {
        self.spreads
    }

    #[inline(always)]
    /// Whether it is that of `|a|`.
    pub(crate) fn is_lone(&self) -> bool {
        self.required == 1 && self.optional == 0 && !self.spreads
    }

    pub(crate) fn takes_exactly(&self, count: usize) -> bool {
        count == self.exact
    }

    #[inline(always)]
    pub(crate) fn block_takes_exactly(&self, count: usize) -> bool {
        count == self.exact_as_block
    }

    /// Whether a plain block can run on this many arguments without binding them.
    #[inline(always)]
    pub(crate) fn block_runs_with(&self, count: usize) -> bool {
        count == self.exact_as_block || self.exact_as_block == 0
    }

    /// Calls `body` with one value for each parameter, `UNSET` for a missing optional one.
    #[inline(never)]
    pub(crate) fn bind(
        &self,
        values: &[Value],
        keywords: bool,
        block: Value,
        rules: Rules,
        body: &dyn Fn(&[Value]) -> Result,
    ) -> Result {
        const INLINE: usize = 8;
        let (mut inline, mut spilled) = ([NIL; INLINE], Vec::new());
        let bound = if self.parameters.len() <= INLINE {
            &mut inline[..self.parameters.len()]
        } else {
            spilled.resize(self.parameters.len(), NIL);
            &mut spilled[..]
        };
        self.fill(bound, values, keywords, block, rules)?;
        body(bound)
    }

    #[inline(never)]
    fn fill(
        &self,
        bound: &mut [Value],
        mut values: &[Value],
        keywords: bool,
        block: Value,
        rules: Rules,
    ) -> Result<()> {
        if crate::dialect().hashes_pass_for_keywords
            && (self.has_keywords || rules.flags_keywords || values.len() < self.required)
        {
            return self.fill_loosely(bound, values, keywords, block, rules);
        }
        if let [others @ .., last] = values
            && keywords
            && crate::dialect().spares_empty_keywords
            && !self.admits(values.len())
            && last.as_hash().is_some_and(RHash::is_empty)
        {
            values = others;
        }
        let mut options = None;
        if let Some((hash, others)) =
            values.split_last().filter(|_| keywords).and_then(|(last, others)| Some((last.as_hash()?, others)))
        {
            if self.refuses_keywords {
                return Err(argument_error("no keywords accepted"));
            } else if self.has_keywords {
                (options, values) = (Some(hash), others);
            } else if rules.flags_keywords {
                hash.set_holds_keywords();
            }
        }
        if !rules.strict
            && self.spreads
            && !keywords
            && let [only] = values
            && let Some(array) = only.try_to_ary()?
        {
            self.fill_positional(bound, &array.items(), block);
        } else {
            if rules.strict && !self.admits(values.len()) {
                return Err(self.wrong_count(values.len(), options));
            }
            self.fill_positional(bound, values, block);
        }
        if self.has_keywords { self.fill_keywords(bound, options) } else { Ok(()) }
    }

    fn admits(&self, count: usize) -> bool {
        count >= self.required && (self.has_rest || count <= self.required + self.optional)
    }

    fn fill_positional(&self, bound: &mut [Value], mut values: &[Value], block: Value) {
        let mut spare = values.len().saturating_sub(self.required);
        let mut take = |count: usize| values.split_off(..count.min(values.len())).unwrap_or_default();
        for (slot, parameter) in bound.iter_mut().zip(&self.parameters) {
            *slot = match parameter.kind {
                ParameterKind::Required => take(1).first().copied().unwrap_or(NIL),
                ParameterKind::Optional if spare > 0 => {
                    spare -= 1;
                    take(1)[0]
                }
                ParameterKind::Rest => RArray::from_slice(take(spare)).value(),
                ParameterKind::Block => block.as_proc().map_or(NIL, crate::Proc::reify),
                _ => UNSET,
            };
        }
    }

    fn fill_keywords(&self, bound: &mut [Value], options: Option<RHash>) -> Result<()> {
        let (mut missing, mut used) = (Vec::new(), 0);
        for (slot, parameter) in bound.iter_mut().zip(&self.parameters) {
            if let (ParameterKind::RequiredKeyword | ParameterKind::OptionalKeyword, Some(name)) =
                (parameter.kind, parameter.name)
            {
                *slot = options.map_or(Ok(None), |options| options.get(name))?.unwrap_or(UNSET);
                used += usize::from(slot.is_given());
                if !slot.is_given() && parameter.kind == ParameterKind::RequiredKeyword {
                    missing.push(name.value());
                }
            }
        }
        if !missing.is_empty() {
            return Err(keyword_error("missing", &missing)?);
        }
        let mut others = options.filter(|options| options.len() > used).map_or_else(Vec::new, RHash::to_vec);
        others.retain(|pair| !self.names_keyword(pair.0));
        match self.parameters.iter().position(|parameter| parameter.kind == ParameterKind::KeywordRest) {
            Some(index) => bound[index] = RHash::from_pairs(others)?.value(),
            None if others.is_empty() => {}
            None => return Err(keyword_error("unknown", &others.iter().map(|pair| pair.0).collect::<Vec<_>>())?),
        }
        Ok(())
    }

    fn names_keyword(&self, key: Value) -> bool {
        self.parameters.iter().any(|parameter| {
            matches!(parameter.kind, ParameterKind::RequiredKeyword | ParameterKind::OptionalKeyword)
                && parameter.name.map(Symbol::value) == Some(key)
        })
    }

    #[cold]
    fn wrong_count(&self, given: usize, options: Option<RHash>) -> Error {
        let most = (!self.has_rest).then_some(self.required + self.optional);
        let mut message = Error::arity_message(given, self.required, most, crate::dialect().shows_ranges_of_counts);
        let needed = self.parameters.iter().filter(|parameter| parameter.kind == ParameterKind::RequiredKeyword);
        let needed: Vec<_> = needed.filter_map(|parameter| Some(parameter.name?.name())).collect();
        if !needed.is_empty() && options.is_none() && crate::dialect().recalls_required_keywords {
            message.pop();
            message +=
                &format!("; required keyword{}: {})", if needed.len() > 1 { "s" } else { "" }, needed.join(", "));
        }
        let error = argument_error(message);
        if crate::dialect().blames_the_caller && crate::stack::current().role == crate::stack::Role::Method {
            return error
                .with("locations", Value::with_data(crate::classes::hidden(), crate::Backtrace::from_the_call()));
        }
        error
    }
}
