//! `MiniTest::Mock`: an object that answers the calls it was told to expect, and checks them later.

mod strict;

use super::module;
use super::release::release;
use crate::ruby::{option, options};
use tu2rs_object::{Error, NIL, RArray, RHash, Result, Symbol, TRUE, Value, argument_error, classes, ok};

const KEPT: [&str; 5] = ["object_id", "respond_to_missing?", "inspect", "===", "to_s"];

pub fn define() -> Result<()> {
    classes::object().define_class("MockExpectationError", classes::standard_error());
    if release().has_additions {
        classes::object().defn("stub", 2, super::additions::stub);
    }
    let class = module().define_class("Mock", classes::object());
    class.alias_method(Symbol::literal("__respond_to?"), Symbol::literal("respond_to?"))?;
    for name in class.value().send("instance_methods", ())?.to_ary()?.iter() {
        let name = name.to_name()?;
        if !KEPT.contains(&name.name()) && !name.name().starts_with("__") {
            class.undef_method(name)?;
        }
    }
    class
        .def0("initialize", |this| {
            this.set_ivar("@expected_calls", RHash::new()).and_then(|_| this.set_ivar("@actual_calls", RHash::new()))
        })
        .defn("expect", 2..=3, |this, args| {
            let arguments = args.get(2).copied().unwrap_or_else(|| RArray::empty().value());
            this.ivar("@expected_calls").set(args[0], call(args[1], arguments)?).and(Ok(this))
        })
        .def0("verify", verify)
        .defn("method_missing", 1.., answer)
        .def1("respond_to?", |this, name| {
            let is_expected = this.ivar("@expected_calls").get(name)?.is_truthy();
            if is_expected { Ok(TRUE) } else { this.send("__respond_to?", name) }
        });
    if release().mocks_are_strict {
        strict::define(class);
    }
    Ok(())
}

fn call(answer: Value, arguments: Value) -> Result {
    options(&[("retval", answer), ("args", arguments)])
}

fn verify(this: Value) -> Result {
    for (name, expected) in this.ivar("@expected_calls").to_hash()?.to_vec() {
        let made = this.ivar("@actual_calls").get(name)?.non_nil().unwrap_or_else(|| RArray::empty().value());
        if made.send("include?", expected)?.is_falsy() {
            let message = format!("expected {}, {}, got {}", name.to_s()?.text(), expected.inspect()?, made.inspect()?);
            return Err(Error::of("MockExpectationError", message));
        }
    }
    Ok(TRUE)
}

fn answer(this: Value, args: &[Value]) -> Result {
    let (name, given, all) = (args[0], &args[1..], this.ivar("@expected_calls"));
    let Some(expected) = all.get(name)?.non_nil() else { return Err(unmocked(all, name)?) };
    let (patterns, answer) = (option(expected, "args")?.to_ary()?, option(expected, "retval")?);
    if patterns.len() != given.len() {
        return Err(wrong_count(name, patterns.len(), given.len())?);
    }
    let matched =
        patterns.iter().zip(given).map(|(pattern, &value)| Ok(if pattern.matches(value)? { pattern } else { NIL }));
    let made = this.ivar("@actual_calls").get(name)?.non_nil().unwrap_or_else(|| RArray::empty().value());
    made.append(call(answer, matched.collect::<Result<RArray>>()?.value())?)?;
    this.ivar("@actual_calls").set(name, made).and(Ok(answer))
}

fn unmocked(expected_calls: Value, name: Value) -> Result<Error> {
    let known = expected_calls.send("keys", ())?.iterate("sort_by", (), &mut |key| ok(key[0].to_s()?))?;
    let message = format!("unmocked method {}, expected one of {}", name.inspect()?, known.inspect()?);
    Ok(Error::new(classes::no_method_error(), message))
}

fn wrong_count(name: Value, wanted: usize, given: usize) -> Result<Error> {
    Ok(argument_error(format!("mocked method {} expects {wanted} arguments, got {given}", name.inspect()?)))
}
