//! An error: an exception that the test did not expect.

use super::{Outcome, add_handler, current_result};
use crate::case;
use crate::profile::profile;
use crate::ruby::{argument, join, option, options, text, unit};
use tu2rs_object::{Class, RArray, Result, Value, classes, ok};

pub fn define(test_case: Class) {
    Outcome::Error
        .define("TestResultErrorSupport")
        .attr_reader("exception")
        .defn("initialize", 2..=3, |this, args| {
            this.set_ivar("@test_name", args[0])?;
            this.set_ivar("@exception", args[1])?;
            this.set_ivar("@method_name", option(argument(args, 2), "method_name")?)
        })
        .def0("message", |this| {
            let exception = this.ivar("@exception");
            text![exception.class().value().send("name", ())?, ": ", exception.send("message", ())?]
        })
        .def0("location backtrace", |this| match this.ivar("@location").non_nil() {
            Some(location) => Ok(location),
            None => this
                .set_ivar("@location", this.send("filter_backtrace", this.ivar("@exception").send("backtrace", ())?)?),
        })
        .def0("long_display", |this| {
            let (message, backtrace) = (this.send("message", ())?, join(this.send("location", ())?, "\n    ")?);
            text![this.send("label", ())?, ":\n", this.ivar("@test_name"), ":\n", message, "\n    ", backtrace]
        });

    let fatal = [classes::no_memory_error(), classes::signal_exception(), classes::interrupt(), classes::system_exit()];
    let pass_through = RArray::from_iter(fatal);
    if !profile().has_exception_handlers {
        test_case
            .define_constant("PASSTHROUGH_EXCEPTIONS", pass_through)
            .def1("add_error", add_error)
            .private("add_error");
        return;
    }
    let timeouts = profile().timeouts_are_errors.then_some("Timeout::Error");
    let handler = handler()
        .define_constant("PASS_THROUGH_EXCEPTIONS", pass_through)
        .define_constant("PASS_THROUGH_EXCEPTION_NAMES", RArray::empty())
        .define_constant("NOT_PASS_THROUGH_EXCEPTIONS", RArray::empty())
        .define_constant("NOT_PASS_THROUGH_EXCEPTION_NAMES", RArray::from_iter(timeouts))
        .def1("pass_through_exception?", passes_through)
        .def1("add_error", add_error)
        .private("pass_through_exception? add_error");
    add_handler(test_case, handler, "handle_all_exception", |this, exception| {
        if this.send("pass_through_exception?", exception)?.is_truthy() {
            return ok(false);
        }
        this.send("problem_occurred", ())?;
        this.send("add_error", exception).and(ok(true))
    });
}

fn handler() -> Class {
    unit().define_module("ErrorHandler")
}

/// Whether any pattern in this constant of `ErrorHandler` matches.
pub fn is_listed(constant: &'static str, subject: Value) -> Result<bool> {
    let patterns = handler().get_constant(constant)?.to_ary()?;
    patterns.iter().try_fold(false, |found, pattern| Ok(found || pattern.matches(subject)?))
}

fn passes_through(_: Value, exception: Value) -> Result {
    let name = Value::from(exception.class().name());
    let kept =
        is_listed("NOT_PASS_THROUGH_EXCEPTIONS", exception)? || is_listed("NOT_PASS_THROUGH_EXCEPTION_NAMES", name)?;
    ok(!kept && (is_listed("PASS_THROUGH_EXCEPTIONS", exception)? || is_listed("PASS_THROUGH_EXCEPTION_NAMES", name)?))
}

pub fn add_error(test: Value, exception: Value) -> Result {
    let arguments = [test.send("name", ())?, exception, options(&[("method_name", test.ivar("@method_name"))])?];
    let error = Outcome::Error
        .class()
        .value()
        .send("new", &arguments[..2 + usize::from(profile().faults_know_their_method)])?;
    if !profile().has_exception_handlers {
        case::mark_failed(test)?;
    }
    current_result(test)?.send("add_error", error)
}
