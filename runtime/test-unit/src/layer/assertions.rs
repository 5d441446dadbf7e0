//! What the Test::Unit of Ruby 1.9 to 2.1 adds to MiniTest's assertions, and words differently.

use super::bundled::assertions::{Check, count, shown};
use super::bundled::release::release;
use crate::ruby::{argument, bytes, callback, rescue, string, text, unit};
use crate::util;
use tu2rs_object::{
    Class, Error, NIL, RArray, Result, Symbol, Value, argument_error, block, call_super, classes, constant_path, ok,
    type_error, yield_,
};

pub fn module() -> Class {
    unit().define_module("Assertions")
}

pub fn define() -> Result<()> {
    let base = constant_path("MiniTest::Assertions")?.to_class()?;
    let module = module()
        .include(base)
        .def1("mu_pp", |_, value| value.send("pretty_inspect", ())?.send("chomp", ()))
        .defn("assert", 1..=2, assert)
        .defn("assert_block", .., |this, notes| this.send("assert", [&[yield_(())?], notes].concat().as_slice()))
        .defn("assert_raise", .., |this, args| this.send_with("assert_raises", args, block()))
        .defn("assert_nothing_raised", .., assert_nothing_raised)
        .defn("assert_nothing_thrown", 0..=1, assert_nothing_thrown)
        .defn("assert_equal", 2..=3, |this, args| {
            let [expected, actual] = [args[0], args[1]];
            Check::new(true, this, args, 2).that(move || difference(this, expected, actual), || expected.equals(actual))
        })
        .defn("assert_not_nil", 1..=2, |this, args| {
            let check = Check::new(true, this, args, 1);
            check.worded("<{}> expected to not be nil", &args[..1], || args[0].send("nil?", ())?.negated())
        })
        .defn("assert_not_equal", 2..=3, |this, args| {
            let check = Check::new(true, this, args, 2);
            check.worded("<{}> expected to be != to\n<{}>", &args[..2], || args[0].differs_from(args[1]))
        })
        .defn("assert_no_match", 2..=3, assert_no_match)
        .defn("assert_not_same", 2..=3, |this, args| {
            let values = [args[0], args[0].send("__id__", ())?, args[1], args[1].send("__id__", ())?];
            let template = "<{}>\nwith id <{}> expected to not be equal? to\n<{}>\nwith id <{}>.";
            Check::new(true, this, &[], 0).worded(template, &values, || args[1].send("equal?", args[0])?.negated())
        })
        .defn("assert_send", 1..=2, |this, args| send(true, this, args))
        .defn("assert_not_send", 1..=2, |this, args| send(false, this, args))
        .defn("build_message", 1.., build_message);
    if release().asks_for_private_methods {
        module.defn("assert_respond_to", 2..=3, assert_respond_to);
    }
    if release().asserts_messages_and_throws {
        module.defn("assert_raise_with_message", 2..=3, assert_raise_with_message).defn(
            "assert_throw",
            1..=2,
            assert_throw,
        );
    }
    for method in base.own_methods() {
        let Some(rest) = method.name.name().strip_prefix("refute_") else { continue };
        let name = Symbol::new(&format!("assert_not_{rest}"));
        if module.own_method(name).is_none() {
            module.alias_method(name, method.name)?;
        }
    }
    module.alias_method(Symbol::literal("assert_include"), Symbol::literal("assert_includes"))?;
    module.alias_method(Symbol::literal("assert_not_include"), Symbol::literal("assert_not_includes"))
}

fn assert(_: Value, args: &[Value]) -> Result {
    match args.get(1).filter(|note| !(note.is_nil() && release().takes_any_note)) {
        Some(note) if note.as_string().is_none() && note.as_proc().is_none() => {
            let problem = format!("assertion message must be String or Proc, but {} was given.", note.class());
            Err(argument_error(problem).with("backtrace", util::callers().send("drop", 1)?))
        }
        _ => call_super((args[0], argument(args, 1))),
    }
}

/// Two values that look the same get a remark each that tells them apart.
fn difference(test: Value, expected: Value, actual: Value) -> Result {
    let values = [expected, actual];
    let both = |class: Class| values.iter().all(|value| value.is_a(class));
    let each = |of: [Value; 2], change: &dyn Fn(Value) -> Result| Ok([change(of[0])?, change(of[1])?]);
    let encoding = |value: Value| text![" (", value.send("encoding", ())?, ")"];
    let (mut texts, mut remarks) = (each(values, &|value| shown(test, value))?, [NIL; 2]);
    if texts[0].is_equal(texts[1])? {
        if both(classes::string()) || both(classes::regexp()) {
            remarks = each(values, &encoding)?;
        } else if both(classes::float()) {
            texts = each(values, &|value| Value::from("%#.17g").send("%", value))?;
        } else if both(classes::time()) {
            remarks = each(values, &fraction_of_second)?;
        } else if expected.class() != actual.class() {
            remarks = each(values, &|value| text![" (", value.class().value(), ")"])?;
        }
    } else if constant_path("Encoding")?.send("compatible?", texts)?.is_nil() {
        texts = each(if both(classes::string()) { values } else { texts }, &|text| text.send("dump", ()))?;
        if both(classes::string()) {
            remarks = each(values, &encoding)?;
        }
    }
    text!["<", texts[0], ">", remarks[0], " expected but was\n<", texts[1], ">", remarks[1]]
}

fn fraction_of_second(time: Value) -> Result {
    let (fraction, nanoseconds) = (time.send("subsec", ())?, time.send("nsec", ())?);
    if fraction.times(1_000_000_000)?.is_equal(nanoseconds)? {
        text![" (", nanoseconds, "[ns])"]
    } else {
        text![" (subsec=", fraction, ")"]
    }
}

fn assert_no_match(this: Value, args: &[Value]) -> Result {
    let complaint = "The first argument to assert_no_match should be a Regexp.";
    this.send("assert_instance_of", (classes::regexp(), args[0], complaint))?;
    count(this, -1)?;
    let check = Check::new(true, this, args, 2);
    check.worded("<{}> expected to not match\n<{}>", &args[..2], || args[0].call("!~", args[1]))
}

fn assert_nothing_raised(this: Value, args: &[Value]) -> Result {
    count(this, 1)?;
    let (note, forbidden) = match args.split_last() {
        Some((&last, rest)) if last.as_class().is_none() => (last, rest),
        _ => (NIL, args),
    };
    let Err(error) = yield_(()) else { return Ok(NIL) };
    let (raised, failure) = (rescue(error, classes::exception())?, constant_path("MiniTest::Assertion")?);
    let is_named = |class: &Value| {
        class
            .as_class()
            .is_some_and(|class| if class.is_module() { raised.is_a(class) } else { raised.class() == class })
    };
    let is_forbidden =
        if forbidden.is_empty() { raised.class().value() != failure } else { forbidden.iter().any(is_named) };
    if !is_forbidden || constant_path("MiniTest::Skip")?.matches(raised)? {
        return Err(error);
    }
    let message =
        Check::new(true, this, &[note], 0).message(move || text!["Exception raised:\n<", shown(this, raised)?, ">"])?;
    let exception = failure.send("new", message.send("call", ())?)?;
    exception.send("set_backtrace", raised.send("backtrace", ())?)?;
    Err(Error::raise(exception))
}

fn assert_nothing_thrown(this: Value, args: &[Value]) -> Result {
    let error = match yield_(()) {
        Ok(value) => {
            let passed = this.send("assert", (true, "Expected nothing to be thrown"))?;
            return Ok(if release().asserts_messages_and_throws { value } else { passed });
        }
        Err(error) => error,
    };
    let message = rescue(error, classes::argument_error())?.send("message", ())?.to_s()?.text();
    let tag = message.strip_prefix("uncaught throw ").ok_or(error)?.to_owned();
    this.send(
        "flunk",
        Check::new(true, this, args, 0).message(move || text!["<", tag, "> was thrown when nothing was expected"])?,
    )
}

fn assert_throw(this: Value, args: &[Value]) -> Result {
    classes::kernel().value().iterate("catch", args[0], &mut |_| {
        yield_(args[0])?;
        Check::new(true, this, args, 1).worded("Expected {} to have been thrown", &args[..1], || ok(false))
    })
}

fn assert_raise_with_message(this: Value, args: &[Value]) -> Result {
    let (class, expected, note) = (args[0], args[1], argument(args, 2));
    if expected.as_string().is_none() && !expected.is_a(classes::regexp()) {
        let (shown, kind) = (expected.inspect()?, expected.class());
        return Err(type_error(format!("Expected {shown} to be a kind of String or Regexp, not {kind}")));
    }
    let raised = this.send_with("assert_raise", &[class, note][..if note.is_nil() { 1 } else { 2 }], block())?;
    let heading = callback(move |_| text!["Expected Exception(", class, ") was raised, but the message doesn't match"]);
    let (note, message) = (this.send_with("message", (note, ""), heading)?, raised.send("message", ())?);
    if expected.as_string().is_some() {
        return this.send("assert_equal", (expected, message, note)).and(Ok(raised));
    }
    let check = Check::new(true, this, &[note], 0);
    check.worded("Expected {} to match {}", &[expected, message], || expected.call("=~", message)).and(Ok(raised))
}

/// The name may be `[name, true]`, which admits a private method.
fn assert_respond_to(this: Value, args: &[Value]) -> Result {
    let Some(pair) = args[1].as_array().filter(|pair| pair.at(1).is_truthy()) else { return call_super(args) };
    let values = [args[0], args[0].class().value(), pair.at(0)];
    let answer = || args[0].call("respond_to?", (pair.at(0), pair.at(1)));
    Check::new(true, this, args, 2).worded("Expected {} ({s}) to respond to #{s} privately", &values, answer)
}

fn send(wanted: bool, this: Value, args: &[Value]) -> Result {
    let call = args[0].as_array().map_or_else(|| vec![args[0]], RArray::to_vec);
    let (receiver, name) = (argument(&call, 0), argument(&call, 1));
    let arguments = RArray::from_slice(call.get(2..).unwrap_or_default());
    let describe = move || {
        let list = bytes(shown(this, arguments.value())?)?;
        let list = if arguments.is_empty() { Vec::new() } else { [b"(", &list[1..list.len() - 1], b")"].concat() };
        text!["Expected ", shown(this, receiver)?, ".", name, list, " to return ", wanted.to_string()]
    };
    Check::new(true, this, args, 1).that(describe, || {
        let answer = receiver.send(name.to_name()?, arguments.to_vec().as_slice())?;
        if wanted { Ok(answer) } else { answer.negated() }
    })
}

/// Unlike the other versions', it drops the user's own message, and takes any number of values.
fn build_message(this: Value, args: &[Value]) -> Result {
    let template = bytes(argument(args, 1).send("chomp", ())?)?;
    let (mut filled, mut rest, mut next) = (Vec::new(), &template[..], 2);
    loop {
        rest = match rest {
            [] => return ok(string(filled)),
            [b'\\', b'?', rest @ ..] => {
                filled.push(b'?');
                rest
            }
            [b'?', rest @ ..] => {
                filled.extend(bytes(shown(this, argument(args, next))?)?);
                next += 1;
                rest
            }
            [byte, rest @ ..] => {
                filled.push(*byte);
                rest
            }
        }
    }
}
