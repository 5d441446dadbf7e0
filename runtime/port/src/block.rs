//! The block of a call to a ported method.

use crate::convert::{FromRuby, ToRuby};
use crate::data::Data;
use crate::error::{in_ruby, or_leave};
use crate::object::Object;
use crate::origins::Origins;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;
use tu2rs_object::{Error, Proc, Result, Value, block, classes, sym};

/// The block that a ported method was given. Take `Option<Block>` if there may be none.
///
/// `raise`, `break`, `return` and `throw` in the block leave the Rust function too, by unwinding.
#[derive(Clone)]
pub struct Block(Rc<Given>);

struct Given {
    proc: Option<Proc>,
    origins: Origins,
    /// The jump that a closure has answered with `ControlFlow::Break`.
    jump: Cell<Option<Error>>,
    root: OnceCell<Object>,
}

/// The call's own hold on its block. Only a block that outlives the call becomes a root, since a
/// root would keep an abandoned enumerator alive.
pub struct Lease(pub(crate) Block);

impl Lease {
    pub(crate) fn new(origins: &Origins) -> Self {
        let given = Given { proc: block(), origins: origins.clone(), jump: Cell::default(), root: OnceCell::new() };
        Self(Block(Rc::new(given)))
    }

    pub(crate) fn if_given(&self) -> Option<Block> {
        self.0.0.proc.map(|_| self.0.clone())
    }

    pub(crate) fn resume_jump(&self) -> Result<()> {
        self.0.0.jump.take().map_or(Ok(()), Err)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let given = &self.0.0;
        if Rc::strong_count(given) > 1 {
            given
                .root
                .get_or_init(|| Object::of(Value::with_data(classes::hidden(), (given.proc, given.origins.clone()))));
        }
    }
}

impl Block {
    /// `yield`, with `()`, one argument or a tuple of them.
    #[track_caller]
    pub fn call<M>(&self, arguments: impl ToRuby<M>) -> Object {
        let arguments = arguments.into_data();
        Object::of(or_leave(in_ruby(|| self.run(arguments))))
    }

    pub(crate) fn call_for<R: FromRuby<M>, M>(&self, arguments: Data) -> R {
        let answer = || in_ruby(|| R::from_block_result(self.run(arguments)?, &self.0.origins));
        self.0.jump.get().map_or_else(answer, Err).unwrap_or_else(|jump| match R::on_jump() {
            Some(stop) => {
                self.0.jump.set(Some(jump));
                stop
            }
            None => or_leave(Err(jump)),
        })
    }

    fn run(&self, arguments: Data) -> Result {
        let missing =
            || Error::new(classes::local_jump_error(), "no block given (yield)").with("reason", sym("noreason"));
        self.0.proc.ok_or_else(missing)?.call(arguments.arguments(&self.0.origins)?)
    }
}
