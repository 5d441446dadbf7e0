//! Following Minitest. The gem is converted like any library, and this only listens to it: it tells
//! the observer of each test, leaves out those that are not wanted, and ends a test that meets a gap.
//!
//! | Module | Listens to |
//! | --- | --- |
//! | `reporter` | Minitest 5 and 6 |
//! | `runner` | MiniTest 1 to 4, which includes the one in Ruby 1.9 |

mod reporter;
mod runner;

use crate::loading::{self, DID_NOT_LOAD, Failure};
use crate::observer::{self, Fault, Outcome, Run};
use crate::ruby::option;
use crate::{fatal, libraries};
use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::path::Path;
use std::rc::Rc;
use tu2rs_object::{Class, Global, NIL, Proc, RArray, Result, Symbol, Value, block, classes, keywords_given};

/// The state of the run that is being followed.
#[derive(Default)]
struct Following {
    run: RefCell<Option<Rc<Run>>>,
    left_out: RefCell<HashSet<String>>,
    is_in_test: Cell<bool>,
}

static FOLLOWING: Global<Following> = Global::new(Following::default);

fn loaded(scope: Class, name: &'static str) -> Option<Class> {
    scope.own_constant(Symbol::literal(name))?.loaded()?.as_class()
}

fn module() -> Option<Class> {
    loaded(classes::object(), "Minitest").or_else(|| loaded(classes::object(), "MiniTest"))
}

pub fn file_loaded(file: &Path) -> Result<()> {
    if file.ends_with("minitest.rb") || file.ends_with("minitest/unit.rb") { listen() } else { Ok(()) }
}

/// Attaches to whichever Minitest is defined by now, unless that has been done.
pub fn listen() -> Result<()> {
    let Some(minitest) = module().filter(|module| module.value().ivar("is followed").is_falsy()) else { return Ok(()) };
    let is_followed = reporter::listen(minitest)? || loaded(minitest, "Unit").is_some_and(runner::listen);
    minitest.value().put_ivar("is followed", is_followed);
    if is_followed {
        libraries::note_other_framework();
    }
    Ok(())
}

/// Runs the tests now and gives the status to exit with, if the suite has any of Minitest's own.
pub fn run() -> Option<Result> {
    let minitest = module()?;
    let arguments = || classes::object().get_constant("ARGV");
    match loaded(minitest, "Runnable") {
        Some(_) => Some(arguments().and_then(|arguments| minitest.value().send("run", arguments))),
        None => loaded(minitest, "Unit")
            .map(|unit| Ok((unit.value().send("new", ())?.send("run", arguments()?)? == 0.into()).into())),
    }
}

/// Gets the receiver, the arguments, and what calls the method as it was.
type Around = fn(Value, &[Value], &mut dyn FnMut() -> Result) -> Result;

/// Puts `around` in the place of a class's own method, and says whether there is one.
fn wrap(owner: Class, name: &'static str, around: Around) -> bool {
    let Some(original) = owner.own_method(Symbol::literal(name)) else { return false };
    let method = move |this, args: &[Value]| {
        let (has_keywords, block) = (keywords_given(), block().map_or(NIL, Proc::value));
        around(this, args, &mut || original.invoke(this, args, has_keywords, block))
    };
    owner.def_closure(original.name, .., Box::new(method)).frameless(name);
    true
}

fn text(value: Value) -> Result<String> {
    Ok(value.to_s()?.text())
}

/// Two `describe` blocks can have the same name.
fn key(class: Value, name: &str) -> String {
    format!("{name}({:?})", class.object_id())
}

fn current_run() -> Option<Rc<Run>> {
    FOLLOWING.run.borrow().clone()
}

/// A run that is about to start.
struct Plan {
    classes: RArray,
    /// The method of a class that lists its tests.
    lister: &'static str,
    options: Value,
    /// What goes in front of each class's own methods.
    hooks: Class,
}

/// Calls `body`, which runs the tests, after `report_failure` for each file that did not load.
fn follow(plan: &Plan, report_failure: &mut dyn FnMut(&Failure) -> Result, body: &mut dyn FnMut() -> Result) -> Result {
    for class in plan.classes.iter() {
        class.to_class()?.try_mix_in(plan.hooks, true)?;
    }
    let Some(run) = Run::new() else { return body() };
    let mut failures = loading::take_failures();
    run.count_found(failures.len());
    if run.wants_tests() {
        failures.retain(|failure| run.enroll(DID_NOT_LOAD, &failure.file, failure.file.clone()));
        enroll(&run, plan)?;
    }
    FOLLOWING.run.replace(Some(run.clone()));
    let outcome = run.follow(&mut || {
        if observer::skips_run() {
            return Ok(NIL);
        }
        let mut report = |failure: &Failure| {
            fatal::note_reported();
            start(failure.file.clone());
            report_failure(failure)
        };
        failures
            .iter()
            .try_fold(NIL, |_, failure| report(failure))
            .and_then(|_| body())
            .or_else(observer::land_early_end)
    });
    FOLLOWING.run.take();
    // Listing the tests draws random numbers, so it waits for the end where it can.
    if !run.wants_tests() {
        plan.classes.iter().try_for_each(|class| test_names(plan, class).map(|names| run.count_found(names.len())))?;
    }
    outcome
}

fn test_names(plan: &Plan, class: Value) -> Result<Vec<String>> {
    let mut names =
        class.send(plan.lister, ())?.send("to_a", ())?.to_ary()?.iter().map(text).collect::<Result<Vec<_>>>()?;
    names.sort();
    Ok(names)
}

fn enroll(run: &Run, plan: &Plan) -> Result<()> {
    for class in plan.classes.iter() {
        let (case, names) = (text(class.send("name", ())?)?, test_names(plan, class)?);
        run.count_found(names.len());
        let left_out = names
            .iter()
            .map(|name| (name, key(class, name)))
            .filter(|(name, key)| !run.enroll(&case, name, key.clone()));
        FOLLOWING.left_out.borrow_mut().extend(left_out.map(|(_, key)| key));
    }
    let Some(seed) = option(plan.options, "seed")?.non_nil() else { return Ok(()) };
    if observer::replaces_reporter() && !observer::skips_run() {
        crate::case::order::mention_seed(&text(seed)?);
    }
    classes::kernel().value().send("srand", seed).map(drop)
}

fn is_left_out(test: Value, name: Value) -> Result<bool> {
    let left_out = FOLLOWING.left_out.borrow();
    Ok(!left_out.is_empty() && left_out.contains(&key(test.class().value(), &text(name)?)))
}

/// A plug-in that tries a test again starts it only once.
fn start(key: String) {
    if let Some(run) = current_run().filter(|run| !FOLLOWING.is_in_test.replace(true) && run.wants_tests()) {
        run.test_started(key);
    }
}

/// `exception` is what the test raised.
fn report_fault(exception: Value) -> Result<()> {
    let (Some(run), Some(minitest)) = (current_run(), module()) else { return Ok(()) };
    let is_a = |name| loaded(minitest, name).is_some_and(|class| exception.is_a(class));
    let (message, backtrace) = (text(exception.send("message", ())?)?, exception.send("backtrace", ())?);
    let backtrace =
        minitest.value().send("filter_backtrace", backtrace)?.to_ary()?.iter().map(text).collect::<Result<_>>()?;
    let (outcome, message, class) = match exception.class_name() {
        _ if is_a("Skip") => (Outcome::Omission, message, None),
        _ if is_a("Assertion") => (Outcome::Failure, message, None),
        class => (Outcome::Error, format!("{class}: {message}"), Some(class)),
    };
    run.fault("", Fault { outcome, message, backtrace, rust_places: Vec::new(), exception: class }, Some(exception));
    Ok(())
}

fn finish(assertions: Value) -> Result {
    match current_run().filter(|run| FOLLOWING.is_in_test.replace(false) && run.wants_tests()) {
        Some(run) => run.test_finished(assertions.as_small().unwrap_or(0).unsigned_abs()),
        None => Ok(NIL),
    }
}
