//! Arguments with splats and keywords. Others are `()`, one value, or a tuple.

use tu2rs_object::{self as object, Args};

use super::origins::here;
use super::value::Raw;
use super::{Result, Value};

/// Arguments that are built step by step: `a, *b, c` is `arguments(a).splat(b)?.then(c)`.
pub struct ArgList(object::ArgList);

/// Starts a list with plain arguments.
pub fn arguments(first: impl Args) -> ArgList {
    starting_with(first.into_list().0.as_ref())
}

#[inline(never)]
fn starting_with(values: &[Raw]) -> ArgList {
    ArgList(object::ArgList::new(values))
}

/// Starts a list with `*list`.
#[track_caller]
#[inline(never)]
pub fn splat(list: Value) -> Result<ArgList> {
    ArgList(object::ArgList::default()).splat(list)
}

/// Plain arguments, then keywords.
pub fn with_keywords(positional: impl Args, keywords: Value) -> ArgList {
    arguments(positional).keywords(keywords)
}

impl ArgList {
    /// Adds plain arguments.
    pub fn then(self, more: impl Args) -> Self {
        self.extended(more.into_list().0.as_ref())
    }

    #[inline(never)]
    fn extended(self, values: &[Raw]) -> Self {
        Self(self.0.then(values))
    }

    /// Adds `*list`.
    #[track_caller]
    #[inline(never)]
    pub fn splat(self, list: Value) -> Result<Self> {
        here();
        self.0.splat(list.0).map(Self)
    }

    /// Ends the list with keywords, from a Hash that was made for this call.
    #[inline(never)]
    pub fn keywords(self, hash: Value) -> Self {
        Self(self.0.keywords(hash.0))
    }

    /// The values as an Array, for `[a, *b]`.
    #[inline(never)]
    pub fn into_array(self) -> Value {
        Value(self.0.into_array())
    }
}

impl Args for ArgList {
    type List = Vec<Raw>;

    #[inline(never)]
    fn into_list(self) -> (Self::List, bool) {
        self.0.into_list()
    }

    #[inline(never)]
    fn yield_to(self, block: Raw) -> Result<Raw> {
        self.0.yield_to(block)
    }
}
