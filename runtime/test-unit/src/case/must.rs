//! `must "do something" do … end`, for suites that use it without defining it.
//!
//! It answers from `method_missing`, so a suite's own `must` wins wherever that is defined, even
//! behind `unless respond_to?(:must)`.

use crate::ruby::{bytes, extend, string, text, unit};
use crate::util;
use tu2rs_object::{Arity, Class, Proc, Result, Value, block, call_super, forward, runtime_error, sym};

pub fn define(class: Class) {
    let fallback = unit().define_module("Must").defn("method_missing", 1.., |this, args| {
        if args[0] != sym("must") {
            return call_super(forward(args));
        }
        Arity::from(1).check(args.len() - 1)?;
        must(this, args[1])
    });
    extend(class, fallback.private("method_missing").frameless("method_missing"));
}

fn must(this: Value, sentence: Value) -> Result {
    let mut name = b"test_".to_vec();
    for run in bytes(sentence)?.chunk_by(|a, b| a.is_ascii_whitespace() == b.is_ascii_whitespace()) {
        name.extend(if run[0].is_ascii_whitespace() { b"_" } else { run });
    }
    let name = string(name);
    if this.send("method_defined?", name)?.is_truthy() {
        return Err(runtime_error(text![name, " is already defined in ", this]?.to_s()?.text()));
    }
    this.send_with("define_method", name, block().unwrap_or_else(|| unimplemented(sentence)))
}

/// A test that fails at the line that declared it.
fn unimplemented(sentence: Value) -> Proc {
    let place = util::caller_in_suite().map(|(file, line)| format!("{file}:{line}:in `must'"));
    Proc::native(0, true, move |test, _| {
        let failed = test.send("flunk", text!["No implementation provided for ", sentence]?);
        failed.map_err(|error| place.as_ref().map_or(error, |place| error.with("backtrace", vec![Value::from(place)])))
    })
}
