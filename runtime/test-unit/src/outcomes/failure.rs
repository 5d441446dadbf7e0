//! A failure: an assertion that did not hold.

use super::{Outcome, add_handler, current_result};
use crate::assertions::{DETAILS, difference, failed_error};
use crate::profile::profile;
use crate::ruby::{argument, join, option, options, string, text, unit};
use crate::text::backtrace::file_and_line;
use crate::{case, util};
use tu2rs_object::{Class, RHash, Result, Value, ok, sym};

pub fn define(test_case: Class) {
    let class = Outcome::Failure.define("TestResultFailureSupport");
    class.defn("initialize", 3..=4, initialize).def0("long_display", |this| {
        let place = place(this.send("location", ())?, ["\n    [", "\n     ", "]"])?;
        text![this.send("label", ())?, ":\n", this.ivar("@test_name"), place, ":\n", this.ivar("@message")]
    });
    if !profile().has_exception_handlers {
        test_case.defn("add_failure", 1..=2, add_failure).private("add_failure");
        return;
    }
    class
        .attr_reader("source_location")
        .def0("diff", |this| difference::message_suffix(this.ivar("@expected"), this.ivar("@actual")).map(string));
    DETAILS.iter().for_each(|ivar| _ = class.attr_reader(&ivar[1..]));
    let handler = unit().define_module("FailureHandler").defn("add_failure", 2..=3, add_failure);
    if !profile().publishes_bookkeeping {
        handler.private("add_failure");
    }
    add_handler(test_case, handler, "handle_assertion_failed_error", handle);
}

fn initialize(this: Value, args: &[Value]) -> Result {
    super::initialize(this, args)?;
    let mut details = ["@source_location"].into_iter().chain(DETAILS);
    details.try_fold(this, |_, ivar| this.set_ivar(ivar, option(argument(args, 3), &ivar[1..])?))
}

/// ` [file:line]` for a single entry, or else the entries between `opening`, `separator` and `closing`.
pub fn place(location: Value, [opening, separator, closing]: [&str; 3]) -> Result {
    let [only] = location.to_ary()?.to_vec()[..] else { return text![opening, join(location, separator)?, closing] };
    Ok(file_and_line(&only.to_s()?.text()).map_or(only, |place| format!(" [{place}]").into()))
}

fn handle(test: Value, exception: Value) -> Result {
    if !exception.is_a(failed_error()) {
        return ok(false);
    }
    test.send("problem_occurred", ())?;
    let details = RHash::new();
    for ivar in DETAILS {
        details.set(sym(&ivar[1..]), exception.send(&ivar[1..], ())?)?;
    }
    test.send("add_failure", (exception.send("message", ())?, exception.send("backtrace", ())?, details)).and(ok(true))
}

fn add_failure(test: Value, args: &[Value]) -> Result {
    let backtrace = args.get(1).copied().unwrap_or_else(util::callers);
    let mut arguments = vec![test.send("name", ())?, test.send("filter_backtrace", backtrace)?, args[0]];
    if !profile().has_exception_handlers {
        case::mark_failed(test)?;
    } else {
        let source_location = case::attributes::of_test(test, "source_location")?;
        let details = options(&[("method_name", test.ivar("@method_name")), ("source_location", source_location)])?;
        arguments.push(argument(args, 2).non_nil().map_or(Ok(details), |given| details.send("merge", given))?);
    }
    current_result(test)?.send("add_failure", Outcome::Failure.class().value().send("new", arguments.as_slice())?)
}
