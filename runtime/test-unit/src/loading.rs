//! Files that did not load. Each becomes one failed test, `PATH(DidNotLoad)`, and the other files run.
//!
//! A gap ends the innermost file, and whoever required that file goes on. What then breaks for want
//! of the rest is told in the same failure, so that one gap is one error.

use crate::{fatal, observer};
use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use tu2rs_object::{
    Error, Global, NIL, Result, Value, catch_panic, classes, message_of, pending_gap, program, take_gap,
};

/// The class that reports name for these failures.
pub const DID_NOT_LOAD: &str = "DidNotLoad";

pub struct Failure {
    /// From the project's root, if it is below that.
    pub file: String,
    pub exception: Value,
}

#[derive(Default)]
struct State {
    is_watching: Cell<bool>,
    root: RefCell<PathBuf>,
    /// A plain program has no report to put a failure in, so a gap ends it.
    has_tests: Cell<bool>,
    depth: Cell<usize>,
    /// The depth of the files that were given as the suite.
    outermost: Cell<usize>,
    started: RefCell<HashSet<PathBuf>>,
    /// Converted test files that only a walk of their folder finds.
    to_be_found: RefCell<Vec<PathBuf>>,
    unreported: RefCell<Vec<Failure>>,
    /// The files that a gap ended.
    unfinished: RefCell<Vec<String>>,
}

static STATE: Global<State> = Global::new(State::default);

/// `found_by_walking` are the test files that no other file names.
pub fn watch(entry_points: usize, has_tests: bool, found_by_walking: &[&str]) {
    STATE.root.replace(program::absolute(Path::new(".")));
    STATE.has_tests.set(has_tests || entry_points > 1);
    // A lone file may be a runner script, which requires the test files.
    STATE.outermost.set(usize::from(entry_points == 1));
    STATE.to_be_found.replace(found_by_walking.iter().map(|file| program::absolute(Path::new(file))).collect());
    STATE.is_watching.set(true);
}

fn shown(file: &Path) -> String {
    file.strip_prefix(&*STATE.root.borrow()).unwrap_or(file).to_string_lossy().into_owned()
}

pub(crate) fn guard(file: &Path, top_level: &mut dyn FnMut() -> Result) -> Result {
    STATE.started.borrow_mut().insert(file.to_owned());
    // Once tests run, a gap belongs to the test that required the file.
    if !STATE.is_watching.get() || observer::has_started() || !fatal::is_outermost(NIL) || pending_gap().is_some() {
        return top_level();
    }
    let depth = STATE.depth.replace(STATE.depth.get() + 1);
    let outcome = catch_panic(top_level);
    STATE.depth.set(depth);
    if observer::has_started() || !(STATE.has_tests.get() || observer::tally().framework_loaded) {
        return outcome;
    }
    if let Some(exception) = take_gap().or(outcome.err()).and_then(Error::gap) {
        let file = shown(file);
        explain(exception, &format!("The rest of {file} did not load, so tests that need it may fail or be missing."))?;
        STATE.unfinished.borrow_mut().push(file.clone());
        STATE.unreported.borrow_mut().push(Failure { file, exception });
        return Ok(NIL);
    }
    let cause = STATE.unreported.borrow().last().map(|failure| failure.exception);
    match (cause, outcome.err().and_then(Error::exception)) {
        (Some(cause), Some(exception)) if is_consequence(exception, depth) => {
            explain(cause, &format!("{} then stopped too: {}", shown(file), summary(exception)?))
        }
        _ => outcome,
    }
}

/// Loads test files that tu2rs chose, and the user did not. One that raises must not cost the others,
/// since it may be one that the project's people never run. If none loads, the program ends as in Ruby.
pub fn load_each(files: &[&str], load: &dyn Fn(&str) -> Result) -> Result {
    let mut raised: Vec<(String, Value)> = Vec::new();
    for file in files {
        let Err(error) = load(file) else { continue };
        let goes_on = STATE.is_watching.get() && !observer::has_started() && pending_gap().is_none();
        match error.exception().filter(|&exception| goes_on && !fatal::ends_program(exception)) {
            Some(exception) => raised.push((shown(&program::absolute(Path::new(file))), exception)),
            None => return Err(error),
        }
    }
    let Some(&(_, first)) = raised.first() else { return Ok(NIL) };
    if raised.len() == files.len() || !observer::tally().framework_loaded {
        return Err(Error::resume(first));
    }
    for (file, exception) in raised {
        eprintln!("note: {file} raised while it loaded: {}", summary(exception)?);
        STATE.unreported.borrow_mut().push(Failure { file, exception });
    }
    eprintln!("note: Ruby would stop there and run no test. Each such file counts as an error, and the others run");
    Ok(NIL)
}

fn summary(exception: Value) -> Result<String> {
    let message = exception.send("message", ())?.to_s()?.text();
    Ok(format!("{} ({})", message.lines().next().unwrap_or_default(), exception.class()))
}

/// Deeper files keep their other exceptions, which whoever requires them may be waiting to rescue.
fn is_consequence(exception: Value, depth: usize) -> bool {
    exception.is_a(classes::name_error()) || (depth <= STATE.outermost.get() && !fatal::ends_program(exception))
}

/// What to report for an exception that ended a test. A name that is missing after a file did not
/// load is most likely in the lost part, so it is told as a gap, and without describing its receiver.
pub(crate) fn blame(exception: Value) -> Result {
    let files = STATE.unfinished.borrow().join(", ");
    let name = exception.ivar("name").as_symbol().filter(|_| exception.is_a(classes::name_error()));
    let Some(name) = name.filter(|_| !files.is_empty()) else { return Ok(exception) };
    let class = classes::object().define_module("Tu2rs").define_class("Unsupported", classes::exception());
    let message = format!("`{name}` is undefined ({}), probably because {files} did not load", exception.class());
    let gap = Value::from(Error::new(class, message).exception());
    gap.put_ivar("cause", NIL);
    gap.put_ivar("locations", exception.ivar("locations"));
    gap.send("set_backtrace", exception.send("backtrace", ())?).and(Ok(gap))
}

fn explain(exception: Value, line: &str) -> Result {
    exception.put_ivar("message", format!("{}\n{line}", message_of(exception)?.to_s()?.text()));
    Ok(NIL)
}

/// Test::Unit's own collectors see converted files as if they were on disk.
pub(crate) fn note_complete_walk() {
    STATE.to_be_found.take();
}

fn take_vanished() -> Vec<PathBuf> {
    let mut files = STATE.to_be_found.take();
    files.retain(|file| !STATE.started.borrow().contains(file) && !file.exists());
    files
}

/// Loads the test files that the suite would have found in their folder, had their Ruby been kept.
pub fn load_vanished() -> Result {
    let files = take_vanished();
    if !files.is_empty() {
        let names: Vec<String> = files.iter().map(|file| shown(file)).collect();
        eprintln!(
            "note: the suite did not find these converted test files, because their Ruby is gone, \
             so they are loaded last: {}",
            names.join(", ")
        );
    }
    files.iter().try_for_each(|file| program::require(&file.to_string_lossy())).map(|()| NIL)
}

/// The first gap that no run has reported.
pub fn unreported_gap() -> Option<Error> {
    STATE.unreported.borrow().first().map(|failure| Error::resume(failure.exception))
}

pub(crate) fn has_failures() -> bool {
    !STATE.unreported.borrow().is_empty()
}

/// For the run that is starting to report.
pub(crate) fn take_failures() -> Vec<Failure> {
    let vanished = take_vanished().into_iter().map(|file| {
        let file = shown(&file);
        let class = classes::object().define_module("Tu2rs").define_class("MissingFile", classes::exception());
        let message = format!(
            "{file} was converted and has tests, but the suite did not find it, because its Ruby is gone.\n\
             The suite looks for its files on disk. An empty file of that name is enough."
        );
        let error = Error::new(class, message).with("backtrace", vec![Value::from(format!("{file}:1"))]);
        Failure { exception: error.exception().into(), file }
    });
    STATE.unreported.take().into_iter().chain(vanished).collect()
}
