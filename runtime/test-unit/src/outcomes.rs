//! The ways that a test can do other than pass, and what they have in common.

pub mod error;
pub mod failure;
mod notification;
mod omission;
mod pending;

use crate::case::handlers;
use crate::profile::profile;
use crate::ruby::{argument, bytes, framework, join, list, option, options, text, unit};
use crate::{result, util};
use tu2rs_object::{Class, Result, Symbol, Value, classes, ok};

/// Gravest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Error,
    Failure,
    Pending,
    Omission,
    Notification,
}

impl Outcome {
    pub const BY_GRAVITY: [Self; 5] = [Self::Error, Self::Failure, Self::Pending, Self::Omission, Self::Notification];

    /// Also the name of its class.
    pub fn label(self) -> &'static str {
        ["Error", "Failure", "Pending", "Omission", "Notification"][self as usize]
    }

    /// Where a `TestResult` keeps them.
    pub(crate) fn list(self) -> &'static str {
        ["@errors", "@failures", "@pendings", "@omissions", "@notifications"][self as usize]
    }

    /// Those of this version, in the order of its summary.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        let all = [Self::Failure, Self::Error, Self::Pending, Self::Omission, Self::Notification];
        all.into_iter().take(if !profile().has_omissions { 2 } else { 5 })
    }

    pub(crate) fn class(self) -> Class {
        unit().define_class(self.label(), classes::object())
    }

    pub(crate) fn of(fault: Value) -> Option<Self> {
        Self::available().find(|outcome| fault.is_a(outcome.class()))
    }

    /// The class of these faults, and the part of `TestResult`, named `support`, that counts them.
    fn define(self, support: &'static str) -> Class {
        let name = self.label().to_lowercase();
        let named = |pattern: &str| Symbol::new(&pattern.replace('*', &name));
        let count = move |result| list(result, self.list()).map(|faults| faults.len());
        let counter = named("*_count");
        let summarize = move |this: Value, _: &[Value]| text![this.send(counter, ())?, " ", &self.list()[1..]];
        let add = move |this: Value, args: &[Value]| {
            list(this, self.list())?.push(args[0]);
            this.send("notify_fault", args[0])?;
            this.send("notify_changed", ())
        };
        let support = unit()
            .define_module(support)
            .attr_reader(&self.list()[1..])
            .def_closure(named("add_*"), 1, Box::new(add))
            .def_closure(counter, 0, Box::new(move |this, _| ok(count(this)?)))
            .def_closure(named("*_occurred?"), 0, Box::new(move |this, _| ok(count(this)? > 0)))
            .def_closure(named("*_summary"), 0, Box::new(summarize));
        result::class().include(support);

        let constant = |name, text: &'static str| (Symbol::literal(name), Box::new(move |_, _: &[Value]| ok(text)));
        for (name, reader) in
            [constant("label", self.label()), constant("single_character_display", &self.label()[..1])]
        {
            self.class().def_closure(name, 0, reader);
        }
        self.class()
            .include(util::module("BacktraceFilter"))
            .define_constant("LABEL", self.label())
            .define_constant("SINGLE_CHARACTER", &self.label()[..1])
            .attr_reader("test_name method_name location message")
            .defn("initialize", 3..=4, initialize)
            .def0("short_display", short_display)
            .def0("long_display", long_display)
            .def0("to_s", |this| this.send("long_display", ()))
            .def0("critical?", |this| ok(!this.is_a(Self::Notification.class())))
    }

    /// A pending, omission or notification of `test`, from a backtrace not yet filtered.
    fn fault(self, test: Value, backtrace: Value, message: Value) -> Result {
        let location = test.send("filter_backtrace", backtrace)?;
        let details = options(&[("method_name", test.ivar("@method_name"))])?;
        self.class().value().send("new", (test.send("name", ())?, location, message, details))
    }

    /// The fault that `exception` stands for, if it is of the framework's class `raised_as`.
    fn fault_for(self, test: Value, exception: Value, raised_as: &'static str) -> Result<Option<Value>> {
        if !exception.is_a(framework(raised_as)?.to_class()?) {
            return Ok(None);
        }
        self.fault(test, exception.send("backtrace", ())?, exception.send("message", ())?).map(Some)
    }
}

/// Defines the outcomes and mixes their support into `test_case`.
pub fn define(test_case: Class) {
    error::define(test_case);
    failure::define(test_case);
    if profile().has_omissions {
        pending::define(test_case);
        omission::define(test_case);
        notification::define(test_case);
    }
}

/// Mixes in a module whose method `name` turns an exception into a fault.
fn add_handler(test_case: Class, module: Class, name: &'static str, handler: fn(Value, Value) -> Result) {
    test_case.include(module.def1(name, handler).private(name));
    handlers::all().unshift(Symbol::literal(name).value());
}

fn initialize(this: Value, args: &[Value]) -> Result {
    this.set_ivar("@test_name", args[0])?;
    this.set_ivar("@location", args[1])?;
    this.set_ivar("@message", args[2])?;
    this.set_ivar("@method_name", option(argument(args, 3), "method_name")?)
}

fn short_display(this: Value) -> Result {
    let message = bytes(this.send("message", ())?)?;
    text![this.ivar("@test_name"), ": ", message.split(|&byte| byte == b'\n').next().unwrap_or_default()]
}

fn long_display(this: Value) -> Result {
    let backtrace = join(this.send("filter_backtrace", this.send("location", ())?)?, "\n")?;
    text![this.send("label", ())?, ": ", this.ivar("@message"), "\n", this.ivar("@test_name"), "\n", backtrace]
}

/// The result that `test` reports to.
pub fn current_result(test: Value) -> Result {
    if !profile().has_exception_handlers { Ok(test.ivar("@_result")) } else { test.send("current_result", ()) }
}
