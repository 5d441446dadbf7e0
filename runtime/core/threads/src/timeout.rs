//! The `timeout` library.

use crate::scheduler;
use std::rc::Rc;
use tu2rs_object::*;

pub(crate) fn load() -> Result<()> {
    let module = classes::object().define_module("Timeout");
    module.define_class("Error", classes::runtime_error()).attr_reader("thread");
    with_origin("/tu2rs/timeout.rb", || module.defn("timeout", 1..=3, timeout).module_function("timeout"));
    Ok(())
}

fn timeout(_: Value, args: &[Value]) -> Result {
    let seconds = args[0];
    if seconds.is_nil() || seconds.send("zero?", ())?.is_truthy() {
        return yield_(seconds);
    }
    let class = args.get(1).and_then(|class| class.non_nil());
    let message = args.get(2).and_then(|message| message.non_nil()).unwrap_or_else(|| "execution expired".into());
    let exception = class.map_or_else(|| constant_path("Timeout::Error"), Ok)?.send("exception", message)?;
    let deadline = scheduler::deadline(seconds);
    // With no class given, a `rescue` inside the block must not swallow the timeout.
    let expire: Rc<dyn Fn() -> Error> = Rc::new(move || {
        match deadline {
            // Ruby's timer thread fails when it first runs, and passes its error on.
            Err(error) => error,
            Ok(_) if class.is_some() => Error::raise(exception),
            Ok(_) => Error::tagged(Error::raise(exception).exception().into(), NIL),
        }
    });
    let thread = scheduler::current();
    let soon = || std::time::Instant::now() + std::time::Duration::from_millis(1);
    thread.timeouts.borrow_mut().push((deadline.unwrap_or_else(|_| soon()), expire.clone(), exception.class()));
    let _pending = Pending(&thread, expire);
    scheduler::start_ticking();
    yield_(seconds).map_err(|error| error.land(exception).map_or_else(|other| other, |_| Error::resume(exception)))
}

/// Cancels a timeout however its block ends. One that outlived a panic would end a later test.
struct Pending<'a>(&'a scheduler::Thread, Rc<dyn Fn() -> Error>);

impl Drop for Pending<'_> {
    fn drop(&mut self) {
        self.0.timeouts.borrow_mut().retain(|timeout| !Rc::ptr_eq(&timeout.1, &self.1));
    }
}
