//! The block of a call to a ported method.

use crate::convert::{FromRuby, ToRuby};
use crate::data::Data;
use crate::error::or_leave;
use crate::object::Object;
use crate::origins::Origins;
use std::rc::Rc;
use tu2rs_object::{Error, Proc, Result, Value, classes, sym};

/// The block that a ported method was given. Take `Option<Block>` if there may be none.
///
/// `raise`, `break`, `return` and `throw` in the block leave the Rust function too, by unwinding.
#[derive(Clone)]
pub struct Block(Object);

struct Given {
    proc: Option<Proc>,
    origins: Origins,
}

impl Block {
    pub(crate) fn new(proc: Option<Proc>, origins: &Origins) -> Self {
        Self(Object::of(Value::with_data(classes::hidden(), Given { proc, origins: origins.clone() })))
    }

    /// `yield`, with `()`, one argument or a tuple of them.
    pub fn call<M>(&self, arguments: impl ToRuby<M>) -> Object {
        Object::of(or_leave(self.run(arguments.into_data())))
    }

    pub(crate) fn call_for<R: FromRuby<M>, M>(&self, arguments: Data) -> R {
        or_leave(self.run(arguments).and_then(|value| R::from_block_result(value, &self.given().origins)))
    }

    fn given(&self) -> Rc<Given> {
        self.0.value().data().expect("`new` made it")
    }

    fn run(&self, arguments: Data) -> Result {
        let given = self.given();
        let missing =
            || Error::new(classes::local_jump_error(), "no block given (yield)").with("reason", sym("noreason"));
        given.proc.ok_or_else(missing)?.call(arguments.arguments(&given.origins)?)
    }
}
