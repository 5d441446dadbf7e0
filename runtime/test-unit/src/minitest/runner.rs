//! MiniTest 1 to 4 have no reporter. Their runner is told of each fault, and each test is asked to run.

use super::{Plan, finish, follow, is_left_out, key, loaded, report_fault, start, text, wrap};
use crate::loading::{self, DID_NOT_LOAD, Failure};
use crate::{fatal, observer};
use tu2rs_object::{
    Class, Global, NIL, RArray, RHash, Result, Value, call_super, classes, constant_path, forward, ok, pending_gap,
    program, sym,
};

/// These go in front at the last moment, because mocking libraries and reporters replace the methods.
static RUNNER_HOOKS: Global<Class> = Global::new(|| {
    Class::new_module(classes::module())
        .def2("_run_suites", run_suites)
        .defn("run_test_suites", 0..=1, run_first_versions_suites)
        .def3("puke", puke)
        .frameless("_run_suites run_test_suites puke")
});
static TEST_HOOKS: Global<Class> =
    Global::new(|| Class::new_module(classes::module()).defn("run", 1.., run).frameless("run"));

pub fn listen(unit: Class) -> bool {
    wrap(unit, "_run_anything", around_run) || wrap(unit, "run", around_run)
}

fn around_run(runner: Value, _: &[Value], run: &mut dyn FnMut() -> Result) -> Result {
    runner.singleton_class()?.try_mix_in(*RUNNER_HOOKS, true)?;
    // One thread runs parallel tests in turn.
    loaded(classes::object(), "ParallelEach").map(|pool| pool.define_constant("N", 1));
    let class = runner.class().value();
    if loading::has_failures() {
        // With no test class, there would be no report.
        classes::class().value().send("new", class.constant("TestCase")?)?;
    }
    if !observer::replaces_reporter() {
        return run();
    }
    program::require("stringio")?;
    let output = output_of(class)?;
    class.send("output=", constant_path("StringIO")?.send("new", ())?)?;
    let outcome = run();
    class.send("output=", output).and(outcome)
}

fn output_of(unit: Value) -> Result {
    unit.try_send("output", ())?.map_or_else(|| unit.send("class_variable_get", "@@out"), Ok)
}

/// Follows `run`, and gives the number of files that did not load.
fn follow_suites(this: Value, suites: Value, run: &mut dyn FnMut() -> Result) -> Result<usize> {
    this.put_ivar("is followed", true);
    let options = this.try_send("options", ())?.unwrap_or_else(|| RHash::new().value());
    let plan = Plan { classes: suites.to_ary()?, lister: "test_methods", options, hooks: *TEST_HOOKS };
    let mut failures = 0;
    let mut report = |failure: &Failure| {
        let mark = this.send("puke", (DID_NOT_LOAD, &*failure.file, failure.exception))?;
        output_of(this.class().value())?.send("print", mark)?;
        failures += 1;
        finish(NIL)
    };
    follow(&plan, &mut report, run).map(|_| failures)
}

fn run_suites(this: Value, suites: Value, kind: Value) -> Result {
    if kind != sym("test") || !fatal::is_outermost(NIL) {
        return call_super((suites, kind));
    }
    let (suites, counts) = (suites.send("to_a", ())?, RArray::empty());
    let failures = follow_suites(this, suites, &mut || counts.value().send("concat", call_super((suites, kind))?))?;
    (0..failures).for_each(|_| counts.push(vec![Value::from(1), 0.into()]));
    ok(counts)
}

/// MiniTest 1 keeps its counts in the runner.
fn run_first_versions_suites(this: Value, args: &[Value]) -> Result {
    if !fatal::is_outermost(NIL) {
        return call_super(forward(args));
    }
    let suites = this.class().value().constant("TestCase")?.send("test_suites", ())?;
    let failures = follow_suites(this, suites, &mut || call_super(forward(args)))?;
    let count = |name| this.ivar(name).non_nil().unwrap_or(0.into());
    let counts = [count("@test_count").plus(failures)?, count("@assertion_count")];
    this.put_ivar("@test_count", counts[0]);
    this.put_ivar("@assertion_count", counts[1]);
    ok(counts.to_vec())
}

fn puke(this: Value, class: Value, name: Value, exception: Value) -> Result {
    // What `ensure` or `teardown` raises on the way out of a gap is no second error.
    if pending_gap().is_some() {
        return ok("E");
    }
    let exception = loading::blame(exception)?;
    // A test may run others, with a runner of its own.
    if this.ivar("is followed").is_truthy() {
        report_fault(exception)?;
    }
    call_super((class, name, exception))
}

fn run(this: Value, args: &[Value]) -> Result {
    if !fatal::is_outermost(NIL) {
        return call_super(forward(args));
    }
    let (name, mut mark) = (this.try_send("__name__", ())?.map_or_else(|| this.send("name", ()), Ok)?, NIL);
    if is_left_out(this, name)? {
        return ok("");
    }
    start(key(this.class().value(), &text(name)?));
    if let Some(exception) = fatal::contain(this, &mut || call_super(forward(args)).inspect(|&given| mark = given))? {
        mark = args[0].send("puke", (this.class(), name, exception))?;
    }
    finish(this.send("_assertions", ())?).and(Ok(mark))
}
