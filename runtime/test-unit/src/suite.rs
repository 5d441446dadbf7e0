//! `TestSuite`: tests and other suites, run in turn between `startup` and `shutdown`.

use crate::case::running::announce;
use crate::case::workers;
use crate::events::{self, Event};
use crate::outcomes::error;
use crate::profile::profile;
use crate::ruby::{argument, callback, framework, increase, list, unit};
use crate::{case, fatal};
use std::cell::Cell;
use std::rc::Rc;
use tu2rs_object::{
    Class, Global, NIL, Proc, RArray, Result, Value, call_super, classes, interrupts, ok, required_block,
};

static CLASS: Global<Class> = Global::new(|| unit().define_class("TestSuite", classes::object()));

pub fn class() -> Class {
    *CLASS
}

pub fn define() {
    use Event::{SuiteFinished, SuiteFinishedObject, SuiteStarted, SuiteStartedObject};
    events::define_channels(class(), [SuiteStarted, SuiteFinished, SuiteStartedObject, SuiteFinishedObject]);
    class()
        .attr_reader("name tests")
        .defn("initialize", 0..=2, initialize)
        .defn("run", 1..=2, run)
        .def1("<<", |this, test| this.ivar("@tests").append(test).map(|_| this))
        .def1("delete", |this, test| this.ivar("@tests").send("delete", test))
        .def0("size", size)
        .def0("empty?", |this| {
            if profile().nests_suites { size(this)?.equals(0) } else { ok(list(this, "@tests")?.is_empty()) }
        })
        .def0("to_s", |this| Ok(this.ivar("@name")))
        .def1("==", |this, other| {
            let same = |ivar, reader| this.ivar(ivar).is_equal(other.send(reader, ())?);
            ok(other.is_a(this.class()) && same("@name", "name")? && same("@tests", "tests")?)
        });
    if profile().has_startup {
        class()
            .attr_accessor("priority")
            .def1("run_startup", |this, result| run_hook(this, "startup", result))
            .def1("run_shutdown", |this, result| run_hook(this, "shutdown", result))
            .private("run_startup run_shutdown");
    }
    if profile().nests_suites {
        class()
            .attr_reader("test_case elapsed_time")
            .def0("start_time", case::clock::start_time)
            .def1("delete_tests", |this, tests| this.set_ivar("@tests", this.ivar("@tests").minus(tests)?))
            .def0("passed?", |this| Ok(this.ivar("@passed")))
            .def2("run_test", run_test)
            .private("run_test");
    }
    if profile().has_parallel_option {
        class().def0("parallel_safe?", |this| match this.ivar("@test_case").non_nil() {
            Some(test_case) => test_case.send("parallel_safe?", ()),
            None => ok(true),
        });
    }
    if profile().has_worker_contexts {
        class().def1("find", find).def0("have_fixture?", |this| {
            let test_case = this.ivar("@test_case");
            ok(!test_case.is_nil() && !["startup", "shutdown"].into_iter().all(|hook| test_case.has_builtin(hook)))
        });
    }
}

fn find(this: Value, name: Value) -> Result {
    if this.send("name", ())?.is_equal(name)? {
        return Ok(this);
    }
    let inner = if this.is_a(class()) { list(this, "@tests")?.to_vec() } else { Vec::new() };
    inner.into_iter().try_fold(NIL, |found, test| found.non_nil().map_or_else(|| find(test, name), Ok))
}

/// A suite for `test_case`, which may be nil.
pub fn new(name: Value, test_case: Value) -> Result {
    class().value().send("new", &[name, test_case][..if !profile().has_startup || test_case.is_nil() { 1 } else { 2 }])
}

fn initialize(this: Value, args: &[Value]) -> Result {
    this.set_ivar("@name", args.first().copied().unwrap_or_else(|| "Unnamed TestSuite".into()))?;
    this.set_ivar("@tests", RArray::empty())?;
    this.set_ivar("@test_case", argument(args, 1))?;
    this.set_ivar("@n_tests", 0)?;
    this.set_ivar("@priority", 0)?;
    this.set_ivar("@passed", true)
}

fn size(this: Value) -> Result {
    let dropped = this.ivar("@n_tests").non_nil().unwrap_or(0.into());
    list(this, "@tests")?.iter().try_fold(dropped, |total, test| total.plus(test.send("size", ())?))
}

fn run(this: Value, args: &[Value]) -> Result {
    let (context, progress) = (args[0], required_block()?);
    if profile().has_worker_contexts {
        // A bare result is no longer taken.
        context.call("run_context", ())?;
    }
    let result = workers::result_in(context);
    let hook = |name| if !profile().has_startup { Ok(NIL) } else { this.send(name, result) };
    case::clock::start(this);
    let outcome = announce(this, progress, [Event::SuiteStarted, Event::SuiteStartedObject])
        .and_then(|_| hook("run_startup"))
        .and_then(|_| run_tests(this, context, progress));
    if outcome.is_err() && !profile().always_shuts_down {
        return outcome;
    }
    let _unwinding = outcome.err().map(|error| error.ensuring(1));
    let shutdown = hook("run_shutdown");
    case::clock::stop(this);
    if shutdown.is_ok() || profile().always_shuts_down {
        announce(this, progress, [Event::SuiteFinished, Event::SuiteFinishedObject])?;
    }
    shutdown.and(outcome)
}

fn run_tests(this: Value, context: Value, progress: Proc) -> Result {
    for index in 0.. {
        let tests = list(this, "@tests")?;
        let Some(test) = (if profile().suites_drop_tests { tests.shift() } else { tests.get(index) }) else { break };
        if profile().suites_drop_tests {
            increase(this, "@n_tests", test.send("size", ())?)?;
        }
        let mut run = || {
            if profile().events_carry_objects {
                this.send_with("run_test", (test, context), progress)
            } else {
                test.send_with("run", context, progress)
            }
        };
        if !test.is_a(case::class()) {
            run()?;
        } else if let Some(exception) = fatal::contain(test, &mut run)? {
            finish_abandoned(test, exception, workers::result_in(context), progress)?;
        }
        // In Ruby, printing a test's progress gives a turn to any thread that the test left behind.
        interrupts::let_others_run()?;
        if profile().nests_suites && test.send("passed?", ())?.is_falsy() {
            this.set_ivar("@passed", false)?;
        }
    }
    Ok(NIL)
}

/// For a suite whose own `run` has been replaced, so that a fatal error still ends only its test.
pub fn contain_each_test(subject: Value) -> Result<()> {
    if subject.is_a(class()) {
        return list(subject, "@tests")?.iter().try_for_each(contain_each_test);
    }
    if subject.is_a(case::class()) && !subject.has_builtin("run") {
        subject.singleton_class()?.try_mix_in(*CONTAINED_RUN, true)?;
    }
    Ok(())
}

static CONTAINED_RUN: Global<Class> = Global::new(|| {
    let run = |test, args: &[Value]| match fatal::contain(test, &mut || call_super(args))? {
        Some(exception) => finish_abandoned(test, exception, workers::result_in(args[0]), required_block()?),
        None => Ok(NIL),
    };
    Class::new_module(classes::module()).defn("run", 1.., run).frameless("run")
});

/// A `run` that the suite wrote cannot rescue a fatal error, so the test is closed here.
fn finish_abandoned(test: Value, exception: Value, result: Value, progress: Proc) -> Result {
    let name = test.send("name", ())?;
    case::mark_failed(test)?;
    result.send("add_error", framework("Error")?.send("new", (name, exception))?)?;
    result.send("add_run", ())?;
    announce(test, progress, [Event::TestFinished, Event::TestFinishedObject])
}

/// A `run` written for an older version yields only names, so the events with objects are added.
fn run_test(_: Value, test: Value, context: Value) -> Result {
    let progress = required_block()?;
    if test.has_builtin("run") {
        return test.send_with("run", context, progress);
    }
    let owed = Rc::new(Cell::new(None));
    let debt = owed.clone();
    let completing = callback(move |args| {
        let channel = argument(args, 0);
        if let Some(event) = debt.take().filter(|event: &Event| !event.is(channel)) {
            progress.call((event, test))?;
        }
        let pairs = [(Event::TestStarted, Event::TestStartedObject), (Event::TestFinished, Event::TestFinishedObject)];
        debt.set(pairs.into_iter().find(|(named, _)| named.is(channel)).map(|(_, with_object)| with_object));
        progress.call(args)
    });
    test.send_with("run", workers::argument_for(test, context)?, completing)?;
    owed.take().map_or(Ok(NIL), |event| progress.call((event, test)))
}

fn run_hook(this: Value, hook: &'static str, result: Value) -> Result {
    let test_case = this.ivar("@test_case");
    if test_case.is_nil() || !test_case.responds_to(hook)? {
        return Ok(NIL);
    }
    let exception = match fatal::contain(test_case, &mut || test_case.call(hook, ())) {
        Ok(None) => return Ok(NIL),
        Ok(Some(exception)) => exception,
        Err(raised) => match raised.exception() {
            Some(exception) if !error::is_listed("PASS_THROUGH_EXCEPTIONS", exception)? => exception,
            _ => return Err(raised),
        },
    };
    this.set_ivar("@passed", false)?;
    result.send("add_error", framework("Error")?.send("new", (test_case.send("name", ())?, exception))?)
}
