//! `exit!` and `exec` end the process with no result line, and cargo would take status 0 for a pass.

use crate::session::Shared;
use tu2rs_object::{Result, Symbol, Value, classes, unsupported};

/// Replaces both for a run in libtest's format. With `--console` they stay as they are in Ruby.
pub fn close_off(session: &Shared) {
    if session.lock().options.libtest.is_none() {
        return;
    }
    let session = session.clone();
    let exit = move |_, args: &[Value]| {
        if session.lock().current.is_some() {
            return Err(unsupported("`exit!` in a test under cargo test, since the run would end without a result"));
        }
        classes::kernel().value().send("exit", args.first().copied().unwrap_or(false.into()))
    };
    let kernel = classes::kernel();
    kernel.def_closure(Symbol::literal("exit!"), 0..=1, Box::new(exit));
    kernel.defn("exec", 1.., exec).module_function("exit! exec");
    classes::object().define_module("Process").metaclass().defn("exec", 1.., exec);
}

fn exec(_: Value, _: &[Value]) -> Result {
    Err(unsupported("`exec` under cargo test, since the run would end without a result"))
}
