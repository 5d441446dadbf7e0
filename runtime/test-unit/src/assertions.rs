//! `Test::Unit::Assertions`, and how an assertion is counted and fails.
//!
//! An assertion that passes builds no message. One that calls others counts once.

pub mod difference;
mod equality;
mod exceptions;
mod inspection;
mod message;
mod numbers;
mod objects;
mod throws;
mod truth;
mod types;

use crate::profile::profile;
use crate::ruby::{argument, option, options, rescue, unit};
use tu2rs_object::{
    Class, Error, FALSE, Global, Method, NIL, Result, Symbol, TRUE, Value, call_super, classes, ok, with_block, yield_,
};

/// What an `AssertionFailedError` and a `Failure` know beyond their message.
pub const DETAILS: [&str; 5] = ["@expected", "@actual", "@inspected_expected", "@inspected_actual", "@user_message"];

static MODULE: Global<Class> = Global::new(|| unit().define_module("Assertions"));

pub fn module() -> Class {
    *MODULE
}

pub fn failed_error() -> Class {
    unit().define_class("AssertionFailedError", classes::standard_error())
}

pub fn define() {
    let (module, failed) = (module(), failed_error());
    if profile().shows_diffs {
        DETAILS.iter().for_each(|ivar| _ = failed.attr_accessor(&ivar[1..]));
        failed.defn("initialize", 0..=2, |this, args| {
            for ivar in DETAILS {
                this.set_ivar(ivar, option(argument(args, 1), &ivar[1..])?)?;
            }
            call_super(argument(args, 0))
        });
    }
    module
        .defn("assert_block", 0..=1, |this, args| {
            let message = || Ok(args.first().copied().unwrap_or_else(|| "assert_block failed.".into()));
            verify(this, &message, &mut || yield_(()))
        })
        .def0("_wrap_assertion", |this| count_once(this, &mut || yield_(())))
        .def0("add_assertion", |_| Ok(NIL))
        .private(if profile().publishes_bookkeeping { "_wrap_assertion" } else { "_wrap_assertion add_assertion" });
    let parts = [message::define, inspection::define, difference::define, truth::define, equality::define];
    let more = [types::define, objects::define, numbers::define, exceptions::define, throws::define];
    parts.into_iter().chain(more).for_each(|define| define(module));
}

fn count_once(test: Value, body: &mut dyn FnMut() -> Result) -> Result {
    if test.ivar("@_assertion_wrapped").is_truthy() {
        return body();
    }
    test.set_ivar("@_assertion_wrapped", TRUE)?;
    let outcome = add_assertion(test).and_then(|_| body());
    test.put_ivar("@_assertion_wrapped", FALSE);
    outcome
}

fn add_assertion(test: Value) -> Result {
    let steps = if profile().has_exception_handlers { "add_assertion current_result" } else { "add_assertion" };
    if test.keeps_builtins(crate::case::class(), steps) {
        crate::result::count_assertion(test.ivar("@_result"))
    } else {
        test.send("add_assertion", ())
    }
}

/// Runs `body` as one assertion, however many it makes.
fn counted(test: Value, body: &mut dyn FnMut() -> Result) -> Result {
    if test.has_builtin("_wrap_assertion") {
        return count_once(test, body);
    }
    test.iterate("_wrap_assertion", (), &mut |_| body())
}

fn verify(test: Value, message: &dyn Fn() -> Result, holds: &mut dyn FnMut() -> Result) -> Result {
    counted(test, &mut || insist(message, holds))
}

fn insist(message: &dyn Fn() -> Result, holds: &mut dyn FnMut() -> Result) -> Result {
    if holds()?.is_truthy() { Ok(NIL) } else { Err(failure(message()?)?) }
}

fn failure(message: Value) -> Result<Error> {
    let mut arguments = vec![message.to_s()?.value()];
    if profile().keeps_user_message && message.responds_to("user_message")? {
        arguments.push(options(&[("user_message", message.send("user_message", ())?)])?);
    }
    Ok(Error::raise(failed_error().value().send("new", arguments.as_slice())?))
}

/// A call of an assertion: its receiver, and the message that the user gave it.
#[derive(Clone, Copy)]
struct Assertion {
    test: Value,
    note: Value,
}

impl Assertion {
    /// The user's message is the argument at `note_index`.
    fn new(test: Value, args: &[Value], note_index: usize) -> Self {
        Self { test, note: argument(args, note_index) }
    }

    /// Fails with `message` unless `holds` gives a true value.
    fn check(self, message: &dyn Fn() -> Result, holds: &mut dyn FnMut() -> Result) -> Result {
        if self.test.keeps_builtins(module(), "assert_block _wrap_assertion") {
            return count_once(self.test, &mut || insist(message, holds));
        } else if self.test.has_builtin("assert_block") {
            return verify(self.test, message, holds);
        }
        with_block(&mut |_| holds(), |block| self.test.send_with("assert_block", message()?, block))
    }

    /// The usual `check`, whose message is a template and its values.
    fn expect(self, template: &str, values: &[Value], holds: &mut dyn FnMut() -> Result) -> Result {
        self.check(&|| self.message(template, values), holds)
    }

    /// Refuses a wrong use of the assertion, without the user's message.
    fn require(self, is_right: bool, complaint: &str) -> Result {
        self.check(&|| ok(complaint), &mut || ok(is_right))
    }

    fn message(self, template: &str, values: &[Value]) -> Result {
        let start = [self.note, template.into()];
        self.test.send("build_message", [&start, values].concat().as_slice())
    }

    /// Tells a failure its two values, so that the console can show their differences.
    fn compared(self, outcome: Result, expected: Value, actual: Value) -> Result {
        let error = match outcome {
            Err(error) if profile().shows_diffs => error,
            _ => return outcome,
        };
        let failure = rescue(error, failed_error())?;
        let values = [expected, actual, inspection::convert(expected)?, inspection::convert(actual)?];
        for (ivar, value) in DETAILS.into_iter().zip(values) {
            failure.set_ivar(ivar, value)?;
        }
        if !profile().keeps_user_message {
            failure.set_ivar("@user_message", self.note)?;
        }
        outcome
    }
}

/// The answer itself for an assertion, or its opposite for the negated one.
fn expecting(wanted: bool, answer: Result) -> Result {
    ok(answer?.is_truthy() == wanted)
}

/// The template for an assertion, or for the negated one.
fn either(wanted: bool, [assertion, negation]: [&'static str; 2]) -> &'static str {
    if wanted { assertion } else { negation }
}

/// Adds the `(alias, original)` pairs, in the versions that have `refute`.
fn refutations(module: Class, aliases: &[(&'static str, &'static str)]) {
    for &(name, original) in aliases.iter().filter(|_| profile().has_refutations) {
        let original = module.own_method(Symbol::literal(original)).expect("an alias follows its original");
        module.store_method(Method { name: Symbol::literal(name), ..*original });
    }
}
