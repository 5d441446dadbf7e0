//! The arguments of a call.

use crate::{CallStyle, IntoValue, NIL, Name, RArray, RHash, Result, Value, dispatch, procs, stack};

/// What a call takes as arguments: `()`, one value, a tuple, a slice, [`Arguments`] or [`ArgList`].
pub trait Args: Sized {
    type List: AsRef<[Value]>;

    /// The values, and whether the last is a Hash of keywords.
    fn into_list(self) -> (Self::List, bool);

    /// How many values there are, if that is known and at most two.
    #[doc(hidden)]
    const FEW: Option<usize> = None;

    /// The values of a list that has [`Args::FEW`], padded with nil.
    #[doc(hidden)]
    fn into_pair(self) -> (Value, Value) {
        (NIL, NIL)
    }

    /// Makes a call without a block. Short lists have faster ways.
    #[doc(hidden)]
    #[inline(always)]
    fn call_on(self, receiver: Value, name: Name, style: CallStyle) -> Result {
        let (list, keywords) = self.into_list();
        dispatch::call_slice(receiver, name, list.as_ref(), style, keywords)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn yield_to(self, block: Value) -> Result {
        let (list, keywords) = self.into_list();
        procs::yield_slice(block, list.as_ref(), keywords)
    }
}

/// The two ways of passing a few values in registers.
macro_rules! short_list {
    ($call:ident $yield:ident |$list:ident| $($value:expr),*) => {
        #[inline(always)]
        fn call_on($list, receiver: Value, name: Name, style: CallStyle) -> Result {
            match name {
                Name::Literal(name) => dispatch::$call(receiver, name, style $(, $value)*),
                Name::Symbol(_) => dispatch::call_slice(receiver, name, &[$($value),*], style, false),
            }
        }

        #[inline(always)]
        fn yield_to($list, block: Value) -> Result {
            procs::$yield(block $(, $value)*)
        }
    };
}

impl Args for () {
    type List = [Value; 0];

    #[inline]
    fn into_list(self) -> (Self::List, bool) {
        ([], false)
    }

    const FEW: Option<usize> = Some(0);

    short_list!(call0 yield0 |self|);
}

impl<T: IntoValue> Args for T {
    type List = [Value; 1];

    #[inline]
    fn into_list(self) -> (Self::List, bool) {
        ([self.into_value()], false)
    }

    const FEW: Option<usize> = Some(1);

    #[inline(always)]
    fn into_pair(self) -> (Value, Value) {
        (self.into_value(), NIL)
    }

    short_list!(call1 yield1 |self| self.into_value());
}

impl<A: IntoValue, B: IntoValue> Args for (A, B) {
    type List = [Value; 2];

    #[inline]
    fn into_list(self) -> (Self::List, bool) {
        ([self.0.into_value(), self.1.into_value()], false)
    }

    const FEW: Option<usize> = Some(2);

    #[inline(always)]
    fn into_pair(self) -> (Value, Value) {
        (self.0.into_value(), self.1.into_value())
    }

    short_list!(call2 yield2 |self| self.0.into_value(), self.1.into_value());
}

macro_rules! tuples {
    ($($count:literal: $($type:ident $index:tt)+;)*) => {$(
        impl<$($type: IntoValue),+> Args for ($($type,)+) {
            type List = [Value; $count];

            #[inline]
            fn into_list(self) -> (Self::List, bool) {
                ([$(self.$index.into_value()),+], false)
            }
        }
    )*};
}

tuples! {
    1: A 0;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
    5: A 0 B 1 C 2 D 3 E 4;
    6: A 0 B 1 C 2 D 3 E 4 F 5;
    7: A 0 B 1 C 2 D 3 E 4 F 5 G 6;
    8: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7;
    9: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8;
    10: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9;
    11: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10;
    12: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11;
}

impl Args for &[Value] {
    type List = Self;

    #[inline]
    fn into_list(self) -> (Self, bool) {
        (self, false)
    }
}

impl<const N: usize> Args for [Value; N] {
    type List = Self;

    #[inline]
    fn into_list(self) -> (Self, bool) {
        (self, false)
    }
}

/// Borrowed arguments. If `keywords` is set, the last one is a Hash that the callee may keep.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub values: &'a [Value],
    pub keywords: bool,
}

impl<'a> Args for Arguments<'a> {
    type List = &'a [Value];

    #[inline]
    fn into_list(self) -> (Self::List, bool) {
        (self.values, self.keywords)
    }
}

/// Whether the last argument of the running built-in method was written as keywords.
#[inline]
pub fn keywords_given() -> bool {
    stack::current().keywords
}

/// The last arguments of the running built-in method, to pass on with keywords still keywords.
#[inline]
pub fn forward(values: &[Value]) -> Arguments<'_> {
    Arguments { values, keywords: keywords_given() && !values.is_empty() }
}

/// Separates the keywords of the running built-in method from its other arguments.
pub fn split_keywords(values: &[Value]) -> (&[Value], Option<RHash>) {
    match values.split_last() {
        Some((last, others)) if (keywords_given() || passes_for_keywords(*last)) && last.as_hash().is_some() => {
            (others, last.as_hash())
        }
        _ => (values, None),
    }
}

fn passes_for_keywords(value: Value) -> bool {
    let has_only_symbols = |hash: RHash| hash.keys().iter().all(|key| key.as_symbol().is_some());
    crate::dialect().builtins_take_hashes_as_keywords && value.as_hash().is_some_and(has_only_symbols)
}

/// The values of the named keywords, or Ruby's `ArgumentError` if there is any other.
pub fn named_keywords<const N: usize>(keywords: Option<RHash>, names: [&'static str; N]) -> Result<[Option<Value>; N]> {
    let Some(keywords) = keywords else { return Ok([None; N]) };
    let mut unknown = keywords.keys();
    unknown.retain(|key| !key.as_symbol().is_some_and(|key| names.contains(&key.name())));
    if !unknown.is_empty() {
        return Err(crate::signature::keyword_error("unknown", &unknown)?);
    }
    Ok(names.map(|name| keywords.option(name)))
}

/// Arguments built step by step, for calls with splats or keywords.
#[derive(Default, Clone)]
pub struct ArgList {
    values: Vec<Value>,
    keywords: bool,
    /// Set while the last value came from a splat, where `ruby2_keywords` applies.
    ends_with_splat: bool,
    lacks_empty_keywords: bool,
}

impl ArgList {
    pub fn new(first: impl Args) -> Self {
        Self::default().then(first)
    }

    /// Adds more arguments.
    pub fn then(mut self, more: impl Args) -> Self {
        let (list, keywords) = more.into_list();
        self.extend(list.as_ref(), keywords);
        self
    }

    fn extend(&mut self, values: &[Value], keywords: bool) {
        if !values.is_empty() {
            self.values.extend_from_slice(values);
            self.keywords = keywords;
            self.ends_with_splat = false;
        }
    }

    /// `*value`
    pub fn splat(mut self, value: Value) -> Result<Self> {
        let array = crate::language::splat(value)?;
        self.extend(&array.items(), false);
        self.ends_with_splat |= !array.is_empty();
        Ok(self)
    }

    /// Ends the list with keywords, held in a Hash made for this call. Since Ruby 2.7 an empty one adds nothing.
    pub fn keywords(mut self, hash: Value) -> Self {
        let keeps_empty = || crate::dialect().passes_empty_keywords && !crate::overlay::runs_later_code();
        self.lacks_empty_keywords = hash.as_hash().is_none_or(|hash| hash.is_empty() && !keeps_empty());
        if !self.lacks_empty_keywords {
            self.extend(&[hash], true);
        }
        self.ends_with_splat = false;
        self
    }

    /// The values as a new Array, for `[a, *b]`.
    pub fn into_array(self) -> Value {
        RArray::new(self.values).value()
    }

    pub fn values(&self) -> &[Value] {
        &self.values
    }
}

impl Args for ArgList {
    type List = Vec<Value>;

    /// In Ruby 1.8 a block does not spread the only element of `*list`.
    fn yield_to(self, block: Value) -> Result {
        let is_lone = self.ends_with_splat && self.values.len() == 1 && crate::dialect().yields_like_assignment;
        let spreads = |block: crate::Proc| !block.is_lambda() && block.signature().is_some_and(|it| it.spreads());
        if is_lone && block.as_proc().is_some_and(spreads) && !crate::overlay::runs_later_file() {
            return procs::yield1(block, self.into_array());
        }
        let (values, keywords) = self.into_list();
        procs::yield_slice(block, &values, keywords)
    }

    fn into_list(mut self) -> (Vec<Value>, bool) {
        let flagged = self.values.last().and_then(|last| last.as_hash()).filter(|hash| hash.holds_keywords());
        if let Some(hash) = flagged.filter(|_| self.ends_with_splat) {
            self.values.pop();
            self = self.keywords(hash.copy().value());
        }
        if crate::dialect().hashes_pass_for_keywords {
            crate::signature::loose::note_empty_splat(&mut self.values, self.lacks_empty_keywords);
        }
        (self.values, self.keywords)
    }
}
