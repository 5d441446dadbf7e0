//! `MiniTest::Assertions` about what a block does.

use super::assertions::{Check, shown};
use super::release::release;
use super::{module, skip_class};
use crate::ruby::{argument, join, rescue, text};
use crate::util;
use tu2rs_object::{Class, NIL, RArray, Result, TRUE, Value, block, classes, ok, yield_};

pub fn define(assertions: Class) {
    if !release().drops_deprecated {
        assertions.defn("assert_block", 0..=1, |this, args| {
            Check::new(true, this, args, 0).worded("Expected block to return true value", &[], || yield_(()))
        });
    }
    assertions
        .defn("assert_raises", .., assert_raises)
        .def2("exception_details", exception_details)
        .defn("assert_throws", 1..=2, assert_throws)
        .def0("capture_io", util::capture_output)
        .defn("assert_output", 0..=2, assert_output)
        .def0("assert_silent", |this| this.send_with("assert_output", ("", ""), block()));
}

fn assert_raises(this: Value, args: &[Value]) -> Result {
    let ending = if release().has_fuller_messages { ".\n" } else { "\n" };
    let (note, expected) = match args.split_last() {
        Some((&last, rest)) if last.as_string().is_some() => (text![last, ending]?, rest),
        _ => (NIL, args),
    };
    let all = RArray::from_slice(expected).value();
    let Err(error) = yield_(()) else {
        let wanted = shown(this, if let [only] = expected { *only } else { all })?;
        return this.send("flunk", text![note, wanted, " expected but nothing was raised."]?);
    };
    let raised = rescue(error, classes::exception())?;
    if raised.is_a(skip_class()) {
        return if expected.contains(&skip_class().value()) { Ok(raised) } else { Err(error) };
    }
    let _handling = error.rescuing(1);
    let is_named = |class: Class| if class.is_module() { raised.is_a(class) } else { raised.class() == class };
    if expected.iter().filter_map(|class| class.as_class()).any(is_named) {
        return this.send("assert", true).and(Ok(raised));
    }
    let heading = text![note, shown(this, all)?, " exception expected, not"]?;
    this.send("assert", (false, this.send("exception_details", (raised, heading))?)).and(Ok(raised))
}

fn exception_details(_: Value, exception: Value, heading: Value) -> Result {
    let backtrace = join(module().value().send("filter_backtrace", exception.send("backtrace", ())?)?, "\n")?;
    let (class, message) = (exception.class().value(), exception.send("message", ())?.inspect()?);
    text![
        heading,
        "\nClass: <",
        class,
        ">\nMessage: <",
        message,
        ">\n---Backtrace---\n",
        backtrace,
        "\n---------------"
    ]
}

fn assert_throws(this: Value, args: &[Value]) -> Result {
    let (mut is_caught, mut instead) = (true, NIL);
    classes::kernel().value().iterate("catch", args[0], &mut |_| {
        match yield_(()) {
            Ok(_) => {}
            Err(error) if error.is_a(classes::name_error()) => {
                instead = text![", not ", rescue(error, classes::name_error())?.send("name", ())?.inspect()?]?;
            }
            Err(error) => {
                let message = rescue(error, classes::argument_error())?.send("message", ())?.to_s()?.text();
                instead = text![", not ", message.rsplit(' ').next().unwrap_or_default()]?;
            }
        }
        is_caught = false;
        Ok(NIL)
    })?;
    Check::new(true, this, args, 1).worded("Expected {} to have been thrown{s}", &[args[0], instead], || ok(is_caught))
}

fn assert_output(this: Value, args: &[Value]) -> Result {
    let printed = this.send_with("capture_io", (), block())?;
    let mut streams = [(0, "In stdout"), (1, "In stderr")];
    if release().asks_patterns {
        streams.reverse();
    }
    for (index, note) in streams.into_iter().filter(|(index, _)| argument(args, *index).is_truthy()) {
        let is_pattern = release().asks_patterns && args[index].is_a(classes::regexp());
        this.send(if is_pattern { "assert_match" } else { "assert_equal" }, (args[index], printed.get(index)?, note))?;
    }
    Ok(TRUE)
}
