//! Blocks written in Rust that borrow from the stack.

use super::Coroutine;
use crate::{Proc, Result, Value, unsupported};
use std::cell::Cell;
use std::rc::Rc;

type Borrowed = *mut (dyn FnMut(&[Value]) -> Result + 'static);

struct Loan {
    /// Empty once the lender has returned, and while the closure runs.
    closure: Cell<Option<Borrowed>>,
    ended: Cell<bool>,
    /// Keeps the lender's stack from being collected.
    owner: Option<Coroutine>,
}

struct EndLoan(Rc<Loan>);

impl Drop for EndLoan {
    fn drop(&mut self) {
        self.0.ended.set(true);
    }
}

/// Lends `closure` to `user` as a block. Within the closure, `block()` and `yield_` still mean the
/// block of the method that made it, and `Err(block_break(value))` makes `user` return `value`.
pub fn with_block(closure: &mut dyn FnMut(&[Value]) -> Result, user: impl FnOnce(Proc) -> Result) -> Result {
    let (proc, _loan) = lend(closure);
    proc.catch_break(|| user(proc))
}

fn lend(closure: &mut dyn FnMut(&[Value]) -> Result) -> (Proc, EndLoan) {
    // SAFETY: only the lifetime changes, and the pointer is not used once `EndLoan` is dropped.
    let closure = unsafe { std::mem::transmute::<*mut (dyn FnMut(&[Value]) -> Result + '_), Borrowed>(closure) };
    let loan =
        Rc::new(Loan { closure: Cell::new(Some(closure)), ended: Cell::new(false), owner: Coroutine::current() });
    let end = EndLoan(loan.clone());
    let proc = Proc::borrowing(Rc::new(move |_, arguments| match loan.closure.take() {
        Some(closure) if !loan.ended.get() => {
            loan.owner.filter(|&owner| Some(owner) != Coroutine::current()).inspect(|owner| owner.expect_writes());
            // SAFETY: the lender is still running, and taking the pointer made this use exclusive.
            let result = unsafe { (*closure)(arguments) };
            loan.closure.set(Some(closure));
            result
        }
        _ => {
            Err(unsupported("calling the block of a built-in method from within itself or after that method returned"))
        }
    }));
    (proc, end)
}
