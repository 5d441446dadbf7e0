//! Exception handlers: methods and blocks that get to turn a test's exception into a fault.

use crate::profile::profile;
use crate::ruby::{extend, unit};
use tu2rs_object::{Class, Global, NIL, RArray, Result, Value, block, ok, sym};

static HANDLERS: Global<RArray> = Global::new(RArray::empty);

/// The latest first. All test cases share them.
pub fn all() -> RArray {
    *HANDLERS
}

pub fn define(class: Class) {
    let module = unit().define_module("ExceptionHandler");
    module.metaclass().def0("exception_handlers", |_| ok(all()));
    let class_methods = module
        .define_module("ClassMethods")
        .def0("exception_handlers", |_| ok(all()))
        .defn("exception_handler", .., |this, handlers| match block() {
            Some(block) if profile().takes_blocks_as_hooks => set_registered(block.reify(), true),
            None if handlers.is_empty() && !profile().takes_blocks_as_hooks => {
                this.send("attribute", (sym("exception_handler"), true))
            }
            _ => handlers.iter().try_fold(NIL, |_, &handler| set_registered(handler, true)),
        })
        .defn("unregister_exception_handler", .., |_, handlers| {
            handlers.iter().try_fold(NIL, |_, &handler| set_registered(handler, false))
        });
    extend(class.include(module), class_methods);
}

pub fn set_registered(handler: Value, is_registered: bool) -> Result {
    all().value().send(if is_registered { "unshift" } else { "delete" }, handler)
}

/// Whether a handler took the exception.
pub fn handle(test: Value, exception: Value) -> Result {
    for handler in test.class().value().send("exception_handlers", ())?.to_ary()?.iter() {
        let is_callable = handler.responds_to("call")?;
        let handled = if is_callable {
            handler.send("call", (test, exception))
        } else {
            test.send(handler.to_name()?, exception)
        };
        if handled?.is_truthy() {
            return ok(true);
        }
    }
    ok(false)
}
