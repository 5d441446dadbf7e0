//! MiniTest 4's mock, which takes the calls of each name in the order that they were expected.

use super::{call, unmocked, wrong_count};
use crate::ruby::{argument, option, options};
use tu2rs_object::{Class, Error, RArray, Result, TRUE, Value, argument_error, block};

pub fn define(class: Class) {
    class.defn("expect", 2..=3, expect).def0("verify", verify).defn("method_missing", 1.., answer).defn(
        "respond_to?",
        1..=2,
        |this, args| match this.ivar("@expected_calls").to_hash()?.contains(args[0].send("to_sym", ())?)? {
            true => Ok(TRUE),
            false => this.send("__respond_to?", (args[0], argument(args, 1).is_truthy())),
        },
    );
}

fn unmet(message: String) -> Error {
    Error::of("MockExpectationError", message)
}

/// The list under `name` in one of the mock's tables, which it has from then on.
fn calls(this: Value, table: &'static str, name: Value) -> Result<RArray> {
    let table = this.ivar(table);
    table.get(name)?.non_nil().map_or_else(|| table.set(name, RArray::empty()), Ok)?;
    table.get(name)?.to_ary()
}

fn expect(this: Value, args: &[Value]) -> Result {
    let arguments = args.get(2).copied().unwrap_or_else(|| RArray::empty().value());
    let expected = match block() {
        Some(_) if arguments.send("empty?", ())?.is_falsy() => {
            return Err(argument_error("args ignored when block given"));
        }
        Some(check) => options(&[("retval", args[1]), ("block", check.reify())])?,
        None if arguments.as_array().is_none() => return Err(argument_error("args must be an array")),
        None => call(args[1], arguments)?,
    };
    calls(this, "@expected_calls", args[0])?.push(expected);
    Ok(this)
}

/// As in `add(1, 2) => 3`.
fn describe(name: Value, call: Value) -> Result<String> {
    let arguments = option(call, "args")?.inspect()?;
    let (name, answer) = (name.to_s()?.text(), option(call, "retval")?.inspect()?);
    Ok(format!("{name}({}) => {answer}", &arguments[1..arguments.len() - 1]))
}

fn verify(this: Value) -> Result {
    for (name, expectations) in this.ivar("@expected_calls").to_hash()?.to_vec() {
        let made = calls(this, "@actual_calls", name)?;
        for expected in expectations.to_ary()?.iter() {
            if made.value().send("include?", expected)?.is_falsy() {
                let made = made.iter().map(|call| describe(name, call)).collect::<Result<Vec<_>>>()?;
                return Err(unmet(format!("expected {}, got [{}]", describe(name, expected)?, made.join(", "))));
            }
        }
    }
    Ok(TRUE)
}

fn answer(this: Value, args: &[Value]) -> Result {
    let (name, given, all) = (args[0], RArray::from_slice(&args[1..]), this.ivar("@expected_calls"));
    let Some(expectations) = all.get(name)?.non_nil() else { return Err(unmocked(all, name)?) };
    let made = calls(this, "@actual_calls", name)?;
    let refuse = |template: &str| {
        Err(unmet(Value::from(template).send("%", Value::from(vec![name, given.value()]))?.to_s()?.text()))
    };
    let Some(expected) = expectations.to_ary()?.get(made.len()) else {
        return refuse("No more expects available for %p: %p");
    };
    if let Some(check) = option(expected, "block")?.non_nil() {
        if check.send("call", given)?.is_falsy() {
            return refuse("mocked method %p failed block w/ %p");
        }
    } else {
        let patterns = option(expected, "args")?.to_ary()?;
        if patterns.len() != given.len() {
            return Err(wrong_count(name, patterns.len(), given.len())?);
        }
        for (pattern, value) in patterns.iter().zip(given.iter()) {
            if !pattern.matches(value)? && pattern.equals(value)?.is_falsy() {
                return refuse("mocked method %p called with unexpected arguments %p");
            }
        }
    }
    made.push(expected);
    option(expected, "retval")
}
