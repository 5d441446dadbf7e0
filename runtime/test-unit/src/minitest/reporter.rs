//! Minitest 5 and 6, which tell a reporter of each result.

use super::{Plan, finish, follow, is_left_out, key, loaded, module, report_fault, start, text, wrap};
use crate::loading::{self, DID_NOT_LOAD, Failure};
use crate::{fatal, observer};
use tu2rs_object::{
    Class, Error, Global, NIL, Result, Value, call_super, call_super_with, classes, constant_path, ok, required_block,
    with_block,
};

/// These go in front at the last moment, because plug-ins and suites replace the methods.
static TEST_HOOKS: Global<Class> = Global::new(|| {
    let hooks = Class::new_module(classes::module()).def0("run", run).def0("capture_exceptions", capture_exceptions);
    hooks.frameless("run capture_exceptions")
});
static RUN_HOOKS: Global<Class> = Global::new(|| {
    Class::new_module(classes::module()).def2("__run run_all_suites", run_all).frameless("__run run_all_suites")
});

pub fn listen(minitest: Class) -> Result<bool> {
    let has_reporter = wrap(minitest.metaclass(), "init_plugins", |minitest, _, init| {
        init()?;
        minitest.singleton_class()?.try_mix_in(*RUN_HOOKS, true)?;
        let reporters = minitest.send("reporter", ())?.send("reporters", ())?;
        if observer::replaces_reporter() {
            reporters.send("clear", ())?;
        }
        if fatal::is_outermost(NIL) { reporters.append(listener()?) } else { Ok(NIL) }
    });
    minitest.value().try_send("parallel_executor=", executor_in_turn()?)?;
    Ok(has_reporter)
}

fn listener() -> Result {
    let listener = constant_path("Minitest::AbstractReporter")?.send("new", ())?;
    listener.singleton_class()?.def1("record", |_, result| {
        for failure in result.send("failures", ())?.to_ary()?.iter() {
            report_fault(failure.send("error", ())?)?;
        }
        finish(result.send("assertions", ())?)
    });
    Ok(listener)
}

/// Ruby's threads take turns here, so running parallel tests in turn is one of the orders they could give.
fn executor_in_turn() -> Result {
    let executor = Value::new_object(classes::object());
    executor.singleton_class()?.def0("start shutdown", |_| Ok(NIL)).def0("size", |_| ok(1)).def1("<<", |_, job| {
        let (runnable, job) = (constant_path("Minitest::Runnable")?, job.to_ary()?.to_vec());
        runnable.send(if runnable.responds_to("run_one_method")? { "run_one_method" } else { "run" }, job.as_slice())
    });
    Ok(executor)
}

fn run_all(minitest: Value, reporter: Value, options: Value) -> Result {
    let mut run = || call_super((reporter, options));
    if !fatal::is_outermost(NIL) {
        return run();
    }
    let classes = minitest.constant("Runnable")?.send("runnables", ())?.to_ary()?;
    let plan = Plan { classes, lister: "runnable_methods", options, hooks: *TEST_HOOKS };
    follow(&plan, &mut |failure| reporter.send("record", stand_in(failure)?), &mut run)
}

/// Before 5.11 a test is its own result.
fn result_class() -> Option<Class> {
    loaded(module()?, "Result")
}

fn result_of(test: Value) -> Result {
    if test.send("time", ())?.is_nil() {
        test.send("time=", 0.0)?;
    }
    result_class().map_or(Ok(test), |class| class.value().send("from", test))
}

fn add_error(test: Value, exception: Value) -> Result {
    test.send("failures", ())?.append(constant_path("Minitest::UnexpectedError")?.send("new", exception)?)
}

fn stand_in(failure: &Failure) -> Result {
    let test = constant_path("Minitest::Test")?.send("new", &*failure.file)?;
    add_error(test, failure.exception)?;
    let result = result_of(test)?;
    result.try_send("klass=", DID_NOT_LOAD).and(Ok(result))
}

fn run(this: Value) -> Result {
    if !fatal::is_outermost(NIL) {
        return call_super(());
    }
    let (name, mut result) = (this.send("name", ())?, NIL);
    if is_left_out(this, name)? {
        return result_of(this);
    }
    start(key(this.class().value(), &text(name)?));
    fatal::begin(this);
    let is_stopped = contain(this, &mut || call_super(()).inspect(|&given| result = given))?;
    if is_stopped { result_of(this) } else { Ok(result) }
}

/// Each step of a test is contained by itself, so that `teardown` still runs after a gap.
fn capture_exceptions(this: Value) -> Result {
    let step = required_block()?;
    let mut step = |_: &[Value]| {
        step.call(()).or_else(|error| match error.exception() {
            Some(exception) if fatal::follows_from_one(this, exception)? => Ok(NIL),
            Some(exception) => Err(Error::resume(loading::blame(exception)?)),
            None => Err(error),
        })
    };
    let mut value = NIL;
    contain(this, &mut || with_block(&mut step, |step| call_super_with((), step)).inspect(|&given| value = given))?;
    Ok(value)
}

/// Says whether a fatal error ended `step`.
fn contain(test: Value, step: &mut dyn FnMut() -> Result) -> Result<bool> {
    let Some(exception) = fatal::contain(test, step)? else { return Ok(false) };
    if fatal::is_first_of(test) {
        add_error(test, exception)?;
    }
    Ok(true)
}
