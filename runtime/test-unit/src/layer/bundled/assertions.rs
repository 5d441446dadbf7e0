//! `MiniTest::Assertions` about values. Each builds its message lazily, and ends in `assert`.

use super::release::release;
use super::{failure_class, module, skip_class};
use crate::ruby::{argument, bytes, callback, string, text};
use crate::util;
use tu2rs_object::{
    Class, Error, NIL, RArray, Result, Symbol, TRUE, Value, classes, constant_path, ok, program, required_block, sym,
};

/// Gets whether the assertion is the plain one and not its `refute_` twin, the test, and the arguments.
type Twofold = fn(bool, Value, &[Value]) -> Result;

/// The name after `assert_` and `refute_`, and the least and the most arguments.
const TWINS: [(&str, u8, u8, Twofold); 12] = [
    ("empty", 1, 2, empty),
    ("equal", 2, 3, equal),
    ("in_delta", 2, 4, in_delta),
    ("in_epsilon", 2, 4, in_epsilon),
    ("includes", 2, 3, includes),
    ("instance_of", 2, 3, |wanted, this, args| membership("instance_of?", "an instance", wanted, this, args)),
    ("kind_of", 2, 3, |wanted, this, args| membership("kind_of?", "a kind", wanted, this, args)),
    ("match", 2, 3, matches),
    ("nil", 1, 2, nil),
    ("operator", 2, 4, operator),
    ("respond_to", 2, 3, responds),
    ("same", 2, 3, same),
];

pub fn define() -> Class {
    let module = module().define_module("Assertions");
    module
        .def0("_assertions", |this| Ok(this.ivar("@_assertions").non_nil().unwrap_or(0.into())))
        .def1("_assertions=", |this, count| this.set_ivar("@_assertions", count))
        .def1("mu_pp", |_, value| value.send("inspect", ()))
        .def1("mu_pp_for_diff", for_diff)
        .def2("diff", diff)
        .defn("message", 0..=2, message)
        .defn("assert", 1..=2, assert)
        .defn("refute", 1..=2, |this, args| {
            this.send("assert", (args[0].negated()?, or(args, 1, "Failed refutation, no message given")))?.negated()
        })
        .defn("flunk", 0..=1, |this, args| this.send("assert", (false, or(args, 0, "Epic Fail!"))))
        .defn("pass", 0..=1, |this, _| this.send("assert", true))
        .defn("skip", 0..=2, |this, args| {
            let backtrace = args.get(1).copied().map_or_else(|| util::callers().send("drop", 1), Ok)?;
            if release().remembers_skips {
                this.set_ivar("@skip", true)?;
            }
            this.send("raise", (skip_class(), or(args, 0, "Skipped, no message given"), backtrace))
        })
        .defn("assert_send", 1..=2, assert_send);
    for (name, least, most, twofold) in TWINS {
        for (prefix, wanted) in [("assert", true), ("refute", false)] {
            let method = move |this, args: &[Value]| twofold(wanted, this, args);
            module.def_closure(Symbol::new(&format!("{prefix}_{name}")), least..=most, Box::new(method));
        }
    }
    module.value().put_ivar("@diff", "diff -u");
    module.metaclass().attr_accessor("diff");
    module
}

/// An optional argument, for which nil and false mean the default too.
fn or(args: &[Value], index: usize, default: &str) -> Value {
    Some(argument(args, index)).filter(|given| given.is_truthy()).unwrap_or_else(|| default.into())
}

pub fn shown(test: Value, value: Value) -> Result {
    test.send("mu_pp", value)
}

pub fn count(test: Value, more: i64) -> Result {
    test.send("_assertions=", test.send("_assertions", ())?.plus(more)?)
}

fn assert(this: Value, args: &[Value]) -> Result {
    count(this, 1)?;
    if args[0].is_truthy() {
        return Ok(TRUE);
    }
    let message = or(args, 1, "Failed assertion, no message given.");
    let message = message.as_proc().map_or(Ok(message), |lazy| lazy.call(()))?;
    Err(Error::raise(failure_class().value().send("new", message)?))
}

fn message(_: Value, args: &[Value]) -> Result {
    let (note, ending, usual) = (argument(args, 0), args.get(1).copied(), required_block()?);
    ok(callback(move |_| {
        let note = match note.as_proc().filter(|_| release().takes_any_note) {
            Some(lazy) => bytes(lazy.call(())?.send("chomp", ".")?)?,
            None => bytes(note)?,
        };
        text![note, if note.is_empty() { "" } else { ".\n" }, usual.call(())?, ending.unwrap_or_else(|| ".".into())]
    })
    .reify())
}

/// A call of an assertion.
#[derive(Clone, Copy)]
pub struct Check {
    wanted: bool,
    test: Value,
    note: Value,
}

impl Check {
    /// The user's message is the argument at `note_index`.
    pub fn new(wanted: bool, test: Value, args: &[Value], note_index: usize) -> Self {
        Self { wanted, test, note: argument(args, note_index) }
    }

    pub fn message(self, describe: impl Fn() -> Result + 'static) -> Result {
        self.test.send_with("message", self.note, callback(move |_| describe()))
    }

    pub fn that(self, describe: impl Fn() -> Result + 'static, answer: impl FnOnce() -> Result) -> Result {
        let message = self.message(describe)?;
        self.test.send(if self.wanted { "assert" } else { "refute" }, (answer()?, message))
    }

    /// In `template`, `{}` shows the next value, `{s}` gives its `to_s`, and `{not}` negates a refutation.
    pub fn worded(self, template: &'static str, values: &[Value], answer: impl FnOnce() -> Result) -> Result {
        let values = values.to_vec();
        self.that(move || self.fill(template, &values), answer)
    }

    fn fill(self, template: &str, values: &[Value]) -> Result {
        let (mut text, mut values) = (Vec::new(), values.iter().copied());
        for (index, piece) in template.split(['{', '}']).enumerate() {
            match piece {
                _ if index % 2 == 0 => text.extend(piece.bytes()),
                "not" => text.extend(if self.wanted { "" } else { "not " }.bytes()),
                "s" => text.extend(bytes(values.next().into())?),
                _ => text.extend(bytes(shown(self.test, values.next().into())?)?),
            }
        }
        Ok(string(text))
    }
}

/// Asks a question that the object must first be seen to understand.
fn ask(test: Value, object: Value, question: &'static str, arguments: &[Value]) -> Result {
    test.send("assert_respond_to", (object, sym(question)))?;
    object.call(question, arguments)
}

fn empty(wanted: bool, this: Value, args: &[Value]) -> Result {
    Check::new(wanted, this, args, 1).worded("Expected {} to {not}be empty", args, || ask(this, args[0], "empty?", &[]))
}

fn equal(wanted: bool, this: Value, args: &[Value]) -> Result {
    let (check, expected, actual) = (Check::new(wanted, this, args, 2), args[0], args[1]);
    if !wanted {
        return check.worded("Expected {} to not be equal to {}", &[actual, expected], || expected.equals(actual));
    }
    let message =
        this.send_with("message", (check.note, ""), callback(move |_| this.send("diff", (expected, actual))))?;
    this.send("assert", (expected.equals(actual)?, message))
}

fn tolerance(args: &[Value]) -> Value {
    args.get(2).copied().unwrap_or(Value::float(0.001))
}

fn in_delta(wanted: bool, this: Value, args: &[Value]) -> Result {
    let (distance, delta) = (args[0].minus(args[1])?.call("abs", ())?, tolerance(args));
    let template = match release() {
        it if it.includes_tolerance => "Expected |{s} - {s}| ({s}) to {not}be <= {s}",
        it if it.measures_absolutely => "Expected |{s} - {s}| ({s}) to {not}be < {s}",
        _ => "Expected {s} - {s} ({s}) to {not}be < {s}",
    };
    let is_within = || delta.call(if wanted || release().includes_tolerance { ">=" } else { ">" }, distance);
    Check::new(wanted, this, args, 3).worded(template, &[args[0], args[1], distance, delta], is_within)
}

fn in_epsilon(wanted: bool, this: Value, args: &[Value]) -> Result {
    let measure = |number: &Value| if release().measures_absolutely { number.call("abs", ()) } else { Ok(*number) };
    let least = || args[..2].iter().map(measure).collect::<Result<RArray>>()?.value().send("min", ());
    let size = if wanted { least()? } else { args[0] };
    let name = if wanted { "assert_in_delta" } else { "refute_in_delta" };
    this.send(name, [args[0], args[1], size.times(tolerance(args))?, argument(args, 3)].as_slice())
}

fn includes(wanted: bool, this: Value, args: &[Value]) -> Result {
    let answer = || ask(this, args[0], "include?", &args[1..2]);
    Check::new(wanted, this, args, 2).worded("Expected {} to {not}include {}", args, answer)
}

fn membership(question: &'static str, relation: &str, wanted: bool, this: Value, args: &[Value]) -> Result {
    let template = if wanted { "Expected {} to be {s} of {s}, not {s}" } else { "Expected {} to not be {s} of {s}" };
    let values = [args[1], relation.into(), args[0], args[1].class().value()];
    Check::new(wanted, this, args, 2).worded(template, &values, || args[1].call(question, args[0]))
}

fn matches(wanted: bool, this: Value, args: &[Value]) -> Result {
    let asked = &args[..if release().asks_patterns { 1 } else { 2 }];
    this.send("assert_respond_to", (asked[asked.len() - 1], sym("=~")))?;
    let (regexp, are_strings) = (classes::regexp().value(), asked.iter().all(|it| it.as_string().is_some()));
    let pattern = if are_strings { regexp.send("new", regexp.send("escape", args[0])?)? } else { args[0] };
    Check::new(wanted, this, args, 2)
        .worded("Expected {} to {not}match {}", &[pattern, args[1]], || pattern.call("=~", args[1]))
}

fn nil(wanted: bool, this: Value, args: &[Value]) -> Result {
    Check::new(wanted, this, args, 1).worded("Expected {} to {not}be nil", args, || args[0].call("nil?", ()))
}

fn operator(wanted: bool, this: Value, args: &[Value]) -> Result {
    if args.len() == 2 {
        return if release().has_additions { predicate(wanted, this, args) } else { Err(Error::arity(2, 3, Some(4))) };
    }
    let answer = || args[0].send(args[1].to_name()?, args[2]);
    Check::new(wanted, this, args, 3).worded("Expected {} to {not}be {s} {}", args, answer)
}

pub fn predicate(wanted: bool, this: Value, args: &[Value]) -> Result {
    let answer = || args[0].send(args[1].to_name()?, ());
    Check::new(wanted, this, args, 2).worded("Expected {} to {not}be {s}", args, answer)
}

fn responds(wanted: bool, this: Value, args: &[Value]) -> Result {
    let (check, answer) = (Check::new(wanted, this, args, 2), || args[0].call("respond_to?", args[1]));
    if wanted {
        check.worded("Expected {} ({s}) to respond to #{s}", &[args[0], args[0].class().value(), args[1]], answer)
    } else {
        check.worded("Expected {} to not respond to {s}", args, answer)
    }
}

fn same(wanted: bool, this: Value, args: &[Value]) -> Result {
    let template = "Expected {} (oid={s}) to {not}be the same as {} (oid={s})";
    let values = [args[1], args[1].object_id(), args[0], args[0].object_id()];
    Check::new(wanted, this, args, 2).worded(template, &values, || args[0].call("equal?", args[1]))
}

fn assert_send(this: Value, args: &[Value]) -> Result {
    let call = args[0].to_ary()?.to_vec();
    let (receiver, name, arguments) = (argument(&call, 0), argument(&call, 1), call.get(2..).unwrap_or_default());
    let values = [receiver, name, RArray::from_slice(arguments).value()];
    let answer = || receiver.send(name.to_name()?, arguments);
    Check::new(true, this, args, 1).worded("Expected {}.{s}(*{}) to return true", &values, answer)
}

fn for_diff(this: Value, value: Value) -> Result {
    let (address, mask) =
        if release().hides_only_addresses { (r":0x\h{4,}", ":0xXXXXXX") } else { ("0x[a-f0-9]+", "0xXXXXXX") };
    let address = classes::regexp().value().send("new", address)?;
    shown(this, value)?.send("gsub", ("\\n", "\n"))?.send("gsub", (address, mask))
}

/// Short values stand one above the other. Others go through the `diff` command, as in Ruby.
fn diff(this: Value, expected: Value, actual: Value) -> Result {
    let texts = [this.send("mu_pp_for_diff", expected)?.to_s()?, this.send("mu_pp_for_diff", actual)?.to_s()?];
    let command = constant_path("MiniTest::Assertions")?.send("diff", ())?;
    let [first, second] = texts.map(|text| text.text());
    let is_long = |text: &str| text.contains('\n') || text.chars().count() > 30;
    if command.is_falsy() || !(is_long(&first) || is_long(&second) || first == second) {
        return text!["Expected: ", shown(this, expected)?, "\n  Actual: ", shown(this, actual)?];
    }
    program::require("tempfile")?;
    let (mut files, mut line) = (Vec::new(), command);
    for text in texts {
        let file = constant_path("Tempfile")?.send("new", "minitest")?;
        file.send("puts", text).and_then(|_| file.send("flush", ()))?;
        line = text![line, " ", file.send("path", ())?]?;
        files.push(file);
    }
    let printed = bytes(classes::kernel().value().send("`", line)?)?;
    files.into_iter().try_fold(NIL, |_, file| file.send("close!", ()))?;
    match printed.splitn(3, |&byte| byte == b'\n').collect::<Vec<_>>()[..] {
        [[]] if release().has_fuller_messages => {
            let class = expected.class().value();
            let advice = text!["You should look at the implementation of #== on ", class, " or its members.\n"]?;
            text!["No visible difference in the ", class, "#inspect output.\n", advice, first]
        }
        [[]] => {
            let class = expected.class().value();
            text!["No visible difference.\nYou should look at your implementation of ", class, "#==.\n", first]
        }
        [from, _, hunks] if from.starts_with(b"--- ") => text!["--- expected\n+++ actual\n", hunks],
        _ => text![printed],
    }
}
