//! `Thread.handle_interrupt`, which holds back what other threads raise.

use crate::scheduler::{self, Thread, Wait};
use tu2rs_object::*;

#[derive(Clone, Copy)]
pub(crate) enum Timing {
    Immediate,
    OnBlocking,
    Never,
}

/// When errors of each class may arrive. Being killed counts as an Object.
pub(crate) type Mask = Vec<(Class, Timing)>;

impl Thread {
    /// Whether an error of this class may arrive now.
    pub(crate) fn accepts(&self, class: Class) -> bool {
        let timing_in = |mask: &Mask| class.search_ancestors(|it| Some(mask.iter().find(|row| row.0 == it)?.1));
        match self.masks.borrow().iter().rev().find_map(timing_in) {
            None | Some(Timing::Immediate) => true,
            Some(Timing::OnBlocking) => self.wait.get() != Wait::No,
            Some(Timing::Never) => false,
        }
    }
}

/// Runs `body` under `mask`, and then lets in what it held back.
pub(crate) fn masked(mask: Mask, body: impl FnOnce() -> Result) -> Result {
    let thread = scheduler::current();
    thread.masks.borrow_mut().push(mask);
    let result = scheduler::raise_pending(&thread).and_then(|()| body());
    thread.masks.borrow_mut().pop();
    scheduler::raise_pending(&thread).and(result)
}

pub(crate) fn handle_interrupt(_: Value, timings: Value) -> Result {
    let block = block().ok_or_else(|| argument_error("block is needed."))?;
    let mut mask = Mask::new();
    for (class, timing) in timings.to_hash()?.to_vec() {
        let timing = match timing.as_symbol().map(Symbol::name) {
            Some("immediate") => Timing::Immediate,
            Some("on_blocking") => Timing::OnBlocking,
            Some("never") => Timing::Never,
            _ => return Err(argument_error("unknown mask signature")),
        };
        mask.extend(class.as_class().map(|class| (class, timing)));
    }
    masked(mask, || block.call(NIL))
}

/// `pending_interrupt?`, of any error or of one class.
pub(crate) fn has_pending(thread: &Thread, args: &[Value]) -> Result {
    let wanted = args.first().map(|class| class.to_class()).transpose()?;
    ok(thread.pending.borrow().iter().any(|error| wanted.is_none_or(|class| error.is_a(class))))
}
