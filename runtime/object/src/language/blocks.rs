//! Block literals, and the jumps out of them.

use crate::error::JumpTarget;
use crate::procs::Closure;
use crate::stack::{self, Role};
use crate::{BlockArg, Error, Proc, Result, Value, classes, type_error};
use std::rc::Rc;

macro_rules! block_literals {
    ($($name:ident $variant:ident ($($parameter:ty),*);)*) => {$(
        /// A block written at the running line. The closure gets self, then the parameters.
        #[inline]
        pub fn $name(signature: &'static str, closure: impl Fn(Value $(, $parameter)*) -> Result + 'static) -> BlockArg {
            BlockArg::Literal(Proc::written_here(signature, Closure::$variant(Rc::new(closure))))
        }
    )*};
}

block_literals! {
    block0 Takes0 ();
    block1 Takes1 (Value);
    block2 Takes2 (Value, Value);
    block3 Takes3 (Value, Value, Value);
    block_n Slice (&[Value]);
}

/// `-> { }`
pub fn lambda(block: BlockArg) -> Value {
    match block {
        BlockArg::Literal(proc) => proc.copy(classes::proc(), true).value(),
        BlockArg::Passed(value) => value,
    }
}

/// `return` from inside a block, or from a closure that stands for a `begin`.
pub fn method_return(value: impl Into<Value>) -> Error {
    return_value(value.into())
}

fn return_value(value: Value) -> Error {
    let context = stack::current().context();
    let target = context.outward().find(|context| context.catches_return).unwrap_or(context);
    if stack::frames().any(|frame| frame.context.get().is_some_and(|own| std::ptr::eq(&**own, target))) {
        Error::jump(JumpTarget::Return(std::ptr::from_ref(target).addr()), value)
    } else {
        Error::local_jump("unexpected return", "return", value)
    }
}

/// `break` in a block.
pub fn block_break(value: impl Into<Value>) -> Error {
    break_value(value.into())
}

fn break_value(value: Value) -> Error {
    let frame = stack::current();
    match frame.proc.as_proc() {
        Some(proc) if frame.role == Role::Lambda || proc.is_lambda() => return_value(value),
        Some(proc) if proc.data().in_call.get() => Error::jump(JumpTarget::Break(proc), value),
        _ => Error::local_jump("break from proc-closure", "break", value),
    }
}

/// `block_given?`
#[inline]
pub fn block_given() -> bool {
    crate::block().is_some()
}

impl Error {
    /// Whether `rescue class` catches it, asking `===` with `$!` set.
    pub fn is_rescued_by(self, class: Value) -> Result<bool> {
        let Some(exception) = self.exception() else { return Ok(false) };
        let outer = crate::current_exception();
        crate::set_current_exception(exception);
        let caught = match class.as_class() {
            Some(_) => class.matches(exception),
            None => Err(type_error("class or module required for rescue clause")),
        };
        crate::set_current_exception(outer);
        caught
    }
}
