//! `AssertionMessage`: a template that is filled only when someone reads it.

use super::inspection::convert;
use crate::profile::{profile, wording};
use crate::ruby::{argument, bytes, callback, list, string, text};
use crate::text::template;
use crate::util;
use tu2rs_object::{Class, NIL, RArray, Result, Value, classes, ok, required_block, runtime_error};

pub fn class() -> Class {
    super::module().define_class("AssertionMessage", classes::object())
}

fn nested(name: &'static str) -> Class {
    class().define_class(name, classes::object())
}

pub fn define(assertions: Class) {
    assertions.defn("build_message", 1.., |_, args| {
        let template = argument(args, 1).non_nil().map_or(Ok(NIL), |template| template.send("chomp", ()))?;
        class().value().send("new", (args[0], template, RArray::from_slice(args.get(2..).unwrap_or_default())))
    });
    assertions.metaclass().def1("use_pp=", |_, value| class().value().send("use_pp=", value));

    class()
        .include(util::module("BacktraceFilter"))
        .def3("initialize", |this, note, template, values| {
            this.set_ivar(wording().user_message_variable, note)?;
            this.set_ivar("@template_string", template)?;
            this.set_ivar("@parameters", values)
        })
        .def1("convert", |_, value| convert(value))
        .def0("to_s", to_s);
    if profile().keeps_user_message {
        class().def0("user_message", user_message);
    }
    class().value().put_ivar("@use_pp", true);
    class()
        .metaclass()
        .attr_accessor("use_pp")
        .def1("literal", |_, value| Ok(literal(value)))
        .def0("delayed_literal", |_| Ok(wrap("DelayedLiteral", required_block()?.reify())))
        .def1("maybe_container", |_, value| {
            let format = required_block()?;
            Ok(each_converted(value, move |converted| format.call(converted)))
        });
    let initialize = |this: Value, value| this.set_ivar("@value", value);
    nested("Literal").def1("initialize", initialize).def0("inspect", |this| ok(this.ivar("@value").to_s()?));
    let inspect = |this: Value| ok(this.ivar("@value").send("call", ())?.to_s()?);
    nested("DelayedLiteral").def1("initialize", initialize).def0("inspect", inspect);
}

fn user_message(this: Value) -> Result {
    match this.ivar(wording().user_message_variable) {
        note if note.is_falsy() => Ok(NIL),
        note if profile().keeps_user_message && note.responds_to("call")? => ok(note.send("call", ())?.to_s()?),
        note => ok(note.to_s()?),
    }
}

fn to_s(this: Value) -> Result {
    let heading = bytes(user_message(this)?)?;
    let values: Result<Vec<_>> =
        list(this, "@parameters")?.iter().map(|value| bytes(this.send("convert", value)?)).collect();
    let body = template::fill(&bytes(this.ivar("@template_string"))?, &values?)
        .ok_or_else(|| runtime_error("The number of parameters does not match the number of substitutions."))?;
    Ok(string(template::with_heading(&heading, &body)))
}

fn wrap(class: &'static str, value: Value) -> Value {
    let wrapper = Value::new_object(nested(class));
    wrapper.put_ivar("@value", value);
    wrapper
}

/// A value that a message shows by its `to_s`.
pub fn literal(value: Value) -> Value {
    wrap("Literal", value)
}

/// A literal that is worked out when the message is read.
pub fn delayed(value: impl Fn() -> Result + 'static) -> Value {
    wrap("DelayedLiteral", callback(move |_| value()).value())
}

pub fn is_literal(value: Value) -> bool {
    value.is_a(nested("Literal")) || value.is_a(nested("DelayedLiteral"))
}

/// A literal of a value, or of each element of an Array, converted and then formatted.
pub fn each_converted(value: Value, format: impl Fn(Value) -> Result + 'static) -> Value {
    delayed(move || {
        let Some(elements) = value.as_array() else { return format(convert(value)?) };
        let formatted: Result<Vec<_>> = elements.iter().map(|element| bytes(format(convert(element)?)?)).collect();
        text!["[", formatted?.join(&b", "[..]), "]"]
    })
}
