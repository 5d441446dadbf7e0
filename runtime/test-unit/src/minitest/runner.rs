//! MiniTest 2 to 4 have no reporter. Their runner is told of each fault, and each test is asked to run.

use super::{Plan, finish, follow, is_left_out, key, loaded, report_fault, start, text, wrap};
use crate::loading::{self, DID_NOT_LOAD};
use crate::{fatal, observer};
use tu2rs_object::{
    Class, Global, NIL, RArray, Result, Value, call_super, classes, constant_path, forward, ok, pending_gap, program,
    sym,
};

/// These go in front at the last moment, because mocking libraries and reporters replace the methods.
static RUNNER_HOOKS: Global<Class> = Global::new(|| {
    Class::new_module(classes::module())
        .def2("_run_suites", run_suites)
        .def3("puke", puke)
        .frameless("_run_suites puke")
});
static TEST_HOOKS: Global<Class> =
    Global::new(|| Class::new_module(classes::module()).defn("run", 1.., run).frameless("run"));

pub fn listen(unit: Class) -> bool {
    wrap(unit, "_run_anything", |runner, _, run| {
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
        let output = class.send("output", ())?;
        class.send("output=", constant_path("StringIO")?.send("new", ())?)?;
        let outcome = run();
        class.send("output=", output).and(outcome)
    })
}

fn run_suites(this: Value, suites: Value, kind: Value) -> Result {
    if kind != sym("test") || !fatal::is_outermost(NIL) {
        return call_super((suites, kind));
    }
    this.put_ivar("is followed", true);
    let (options, suites) = (this.send("options", ())?, suites.send("to_a", ())?);
    let (plan, counts) =
        (Plan { classes: suites.to_ary()?, lister: "test_methods", options, hooks: *TEST_HOOKS }, RArray::empty());
    follow(
        &plan,
        &mut |failure| {
            this.send("print", this.send("puke", (DID_NOT_LOAD, &*failure.file, failure.exception))?)?;
            counts.push(vec![Value::from(1), 0.into()]);
            finish(NIL)
        },
        &mut || counts.value().send("concat", call_super((suites, kind))?),
    )?;
    ok(counts)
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
    let (name, mut mark) = (this.send("__name__", ())?, NIL);
    if is_left_out(this, name)? {
        return ok("");
    }
    start(key(this.class().value(), &text(name)?));
    if let Some(exception) = fatal::contain(this, &mut || call_super(forward(args)).inspect(|&given| mark = given))? {
        mark = args[0].send("puke", (this.class(), name, exception))?;
    }
    finish(this.send("_assertions", ())?).and(Ok(mark))
}
