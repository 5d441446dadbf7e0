//! test-unit 3.7's `WorkerContext`, which carries the result to each `run`. Every test here runs on worker 0.

use crate::profile::profile;
use crate::ruby::{options, unit};
use tu2rs_object::{Class, NIL, Result, Value, classes, ok, sym};

fn context_class() -> Class {
    unit().define_class("WorkerContext", classes::object())
}

pub fn define(test_case: Class) {
    context_class().attr_reader("id run_context result").def3("initialize", |this, id, run, result| {
        [("@id", id), ("@run_context", run), ("@result", result)]
            .into_iter()
            .try_fold(NIL, |_, (ivar, value)| this.set_ivar(ivar, value))
    });
    test_case.def0("worker_id", |_| ok(0)).def0("marshal_dump", |this| {
        options(&[("method_name", this.ivar("@method_name")), ("internal_data", this.ivar("@internal_data"))])
    });
    test_case.def1("marshal_load", |this, data| {
        this.set_ivar("@method_name", data.get(sym("method_name"))?)?;
        this.set_ivar("@internal_data", data.get(sym("internal_data"))?)
    });
    test_case
        .metaclass()
        .def0("worker_id", |this| Ok(this.ivar("@worker_id").non_nil().unwrap_or(0.into())))
        .def1("worker_id=", |this, id| this.set_ivar("@worker_id", id));
}

/// What a suite's `run` takes in this version.
pub fn context_for(result: Value) -> Result {
    if profile().has_worker_contexts { context_class().value().send("new", (NIL, NIL, result)) } else { Ok(result) }
}

/// The result, from a context or as it is.
pub fn result_in(given: Value) -> Value {
    if profile().has_worker_contexts && given.is_a(context_class()) { given.ivar("@result") } else { given }
}

/// A `run` that the suite wrote gets the context only if it names its parameter for one.
pub fn argument_for(test: Value, context: Value) -> Result {
    if !profile().has_worker_contexts {
        return Ok(context);
    }
    let first = test.send("method", sym("run"))?.send("parameters", ())?.get(0)?;
    let wants_context = first.is_equal(vec![sym("req"), sym("worker_context")].into())?;
    Ok(if wants_context { context } else { result_in(context) })
}
