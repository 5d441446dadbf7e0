//! Giving a block to a call, and finding it from inside.

use super::Proc;
use crate::stack;
use crate::{Error, NIL, Result, Value};

impl Proc {
    /// Runs the call that this block was written for, which `break` in it ends.
    #[inline(always)]
    pub(crate) fn catch_break(self, call: impl FnOnce() -> Result) -> Result {
        self.data().in_call.set(true);
        let result = call();
        self.data().in_call.set(false);
        result.or_else(|error| error.land_break(self))
    }
}

/// The block of a call.
#[derive(Clone, Copy)]
pub enum BlockArg {
    /// Written with the call, so that `break` ends the call.
    Literal(Proc),
    /// `&value`, not yet converted. Nil is no block.
    Passed(Value),
}

impl BlockArg {
    #[inline(always)]
    pub(crate) fn pass(self, call: impl FnOnce(Value) -> Result) -> Result {
        match self {
            Self::Literal(proc) => proc.catch_break(|| call(proc.0)),
            Self::Passed(value) => call(if value.is_nil() { value } else { value.to_block()?.into() }),
        }
    }
}

/// What can be given as a block.
pub trait IntoBlock {
    fn into_block(self) -> BlockArg;
}

impl IntoBlock for BlockArg {
    #[inline(always)]
    fn into_block(self) -> Self {
        self
    }
}

impl<T: Into<Value>> IntoBlock for T {
    #[inline(always)]
    fn into_block(self) -> BlockArg {
        BlockArg::Passed(self.into())
    }
}

/// The block of the running method.
#[inline]
pub fn block() -> Option<Proc> {
    stack::current().method_block().as_proc()
}

/// The block of the running method, or `LocalJumpError`.
#[inline]
pub fn required_block() -> Result<Proc> {
    block().ok_or_else(no_block)
}

#[cold]
pub(super) fn no_block() -> Error {
    Error::local_jump("no block given (yield)", "noreason", NIL)
}
