//! Records, for `tu2rs export`, every value that crosses between each test and the ported methods.
//!
//! What a test does depends only on what those calls give it, unless it meets an obstacle: unported
//! code, a mock, the clock. The same is recorded with the ports off, to learn the expected values.
//! The translator's `export::recording` describes the file.

mod obstacles;
mod trace;

use super::sources::{Author, home, is_test_class};
use super::{Installed, installed};
use crate::json;
use std::cell::{Cell, RefCell};
use trace::Trace;
use tu2rs_object::{
    Backtrace, Class, Coroutine, Global, NIL, ParameterKind, Proc, Result, TracedCall, Value, caller, classes, forward,
    message_of,
};

const FILE: &str = "TU2RS_RECORDING_FILE";
const MESSAGE_READERS: [&str; 6] = ["message", "to_s", "inspect", "full_message", "detailed_message", "=="];

#[derive(Default)]
struct Recorder {
    /// Of the running test, or of what happens outside tests.
    trace: RefCell<Trace>,
    test: Cell<Option<Running>>,
    finished: RefCell<Vec<String>>,
    /// Set while a ported method runs, but not its block.
    is_inside: Cell<bool>,
    /// The event of the call whose block is running.
    yielding: Cell<Option<usize>>,
    is_asserting: Cell<bool>,
    is_paused: Cell<bool>,
    /// Whether the latest call got as far as its Rust function.
    was_applied: Cell<bool>,
    process: Cell<u32>,
}

#[derive(Clone, Copy)]
struct Running {
    case: Value,
    /// How much of a backtrace is the runner's.
    frames_below: usize,
    is_cut_short: bool,
}

static RECORDER: Global<Recorder> = Global::new(Recorder::default);

pub(super) fn is_asked() -> bool {
    std::env::var_os(FILE).is_some()
}

pub(super) fn start() {
    RECORDER.process.set(std::process::id());
    tu2rs_object::trace_calls(|call| match installed().filter(|_| !RECORDER.is_paused.get()) {
        Some(all) => RECORDER.follow(all, call),
        None => call.proceed(),
    });
}

pub(crate) fn note_applied(was_applied: bool) {
    RECORDER.was_applied.set(was_applied);
}

pub(super) fn write_if_asked() -> std::io::Result<()> {
    let file = std::env::var_os(FILE).filter(|_| RECORDER.process.get() == std::process::id());
    let Some((file, all)) = file.zip(installed()) else { return Ok(()) };
    let recording = json::object(&[
        ("root", json::text(&all.root.to_string_lossy())),
        ("bindings", json::list(all.replacements.iter().map(|it| it.binding.to_json()))),
        ("shared", RECORDER.trace.borrow().to_json()),
        ("tests", json::list(RECORDER.finished.take())),
    ]);
    std::fs::write(file, recording)
}

/// Runs `body` with `cell` set to `value`.
fn with<T: Copy, R>(cell: &Cell<T>, value: T, body: impl FnOnce() -> R) -> R {
    let before = cell.replace(value);
    let result = body();
    cell.set(before);
    result
}

fn is_assertion(name: &str) -> bool {
    ["assert", "refute", "must_", "wont_"].iter().any(|start| name.starts_with(start))
        && !["assertion", "assert_message"].iter().any(|start| name.starts_with(start))
}

fn method_name(case: Value) -> Option<Value> {
    ["@method_name", "@NAME", "@__name__"].into_iter().find_map(|name| case.find_ivar(name))
}

impl Recorder {
    fn follow(&'static self, all: &'static Installed, call: TracedCall) -> Result {
        let (name, author) = (call.method.name.name(), all.author_of(call.method));
        if name == "run" && self.test.get().is_none() && is_test_class(call.this.class()) {
            return self.follow_test(all, call);
        }
        if self.is_inside.get() {
            if let Some(obstacle) = obstacles::inside_port(all, call, author) {
                self.note_obstacle(all, obstacle);
            }
            return call.proceed();
        }
        // A block such as `&:heavy?` has no frame, so its calls seem to be those of the method that yields.
        let is_from_library = || {
            self.yielding.get().is_none()
                && all.author_of_file(caller::site().file) == Author::Library
                && caller::method().is_none_or(|it| all.author_of(it) == Author::Library)
                && !is_test_class(caller::this().class())
        };
        let is_library_loading = || self.test.get().is_none() && is_from_library();
        if let Some(binding) = all.binding_for(call) {
            return match is_library_loading() {
                true => with(&self.is_inside, true, || call.proceed()),
                false => self.follow_port(all, call, binding),
            };
        }
        // Of unported methods, only the one that the test calls has to be bound.
        if let Some(obstacle) = obstacles::in_test(all, call, author, self.is_asserting.get())
            && !(if obstacle.kind == "unported" { is_from_library() } else { is_library_loading() })
        {
            self.note_obstacle(all, obstacle);
        }
        if MESSAGE_READERS.contains(&name) {
            self.trace.borrow_mut().note_message_read(call.this);
        }
        let Some(test) = self.test.get() else { return call.proceed() };
        if author == Author::Others && is_assertion(name) && !self.is_asserting.get() {
            return self.follow_assertion(all, call);
        }
        let calls_before = self.trace.borrow().calls;
        let outcome = call.proceed();
        if call.this == test.case {
            let is_the_test = method_name(test.case).and_then(|it| it.to_name().ok()) == Some(call.method.name);
            if (is_the_test && outcome.is_err()) || (author == Author::Others && name == "pend") {
                self.test.set(Some(Running { is_cut_short: true, ..test }));
            }
        }
        outcome.inspect(|&result| self.trace.borrow_mut().pass_on(call, result, calls_before))
    }

    /// The innermost and outermost places in the tests' own code.
    fn places(&self, all: &Installed) -> Option<[(String, u32); 2]> {
        let locations = Backtrace::here().0;
        let below = self.test.get().filter(|_| Coroutine::current().is_none()).map_or(0, |test| test.frames_below);
        let own = locations[..locations.len().saturating_sub(below)].iter();
        let mut own = own.filter(|it| all.author_of_file(it.file) == Author::Tests || self.is_file_of_test(it.file));
        let innermost = own.next()?;
        Some([innermost, own.next_back().unwrap_or(innermost)].map(|it| (all.shown(it.file).to_owned(), it.line)))
    }

    fn is_file_of_test(&self, file: &str) -> bool {
        self.test.get().and_then(|test| definition(test.case)).is_some_and(|place| place.0 == file)
    }

    /// What the runner does between the test's own steps, such as timing it, is no obstacle.
    fn note_obstacle(&self, all: &Installed, obstacle: obstacles::Obstacle) {
        if !self.trace.borrow().has_met(&obstacle)
            && let Some(places) = self.places(all)
        {
            self.trace.borrow_mut().meet(obstacle, places);
        }
    }

    fn follow_test(&self, all: &Installed, call: TracedCall) -> Result {
        let (case, shared) = (call.this, self.trace.take());
        self.trace.replace(shared.for_a_test());
        self.test.set(Some(Running { case, frames_below: Backtrace::here().0.len(), is_cut_short: false }));
        let outcome = call.proceed();
        let is_cut_short = self.test.take().is_none_or(|test| test.is_cut_short);
        let trace = self.trace.replace(shared);
        let ask = |name| with(&self.is_paused, true, || case.try_send(name, ()).ok().flatten());
        let text = |value: Option<Value>| value.and_then(|it| it.to_s().ok()).map_or(String::new(), |it| it.text());
        let passed = outcome.is_ok() && !is_cut_short && ask("passed?").is_some_and(Value::is_truthy);
        let (file, line) = definition(case).unwrap_or_default();
        let test = json::object(&[
            ("case", json::text(&case.class_name())),
            ("name", json::text(&text(ask("local_name").or(method_name(case))))),
            ("file", json::text(all.shown(file))),
            ("line", line.to_string()),
            ("passed", passed.to_string()),
            ("trace", trace.to_json()),
        ]);
        self.finished.borrow_mut().push(test);
        outcome
    }

    fn follow_assertion(&self, all: &Installed, call: TracedCall) -> Result {
        let (places, first_event) = (self.places(all), self.trace.borrow().len());
        let outcome = with(&self.is_asserting, true, || call.proceed());
        if let Some(places) = places {
            self.trace.borrow_mut().note_assertion(all, call, first_event, places);
        }
        outcome
    }

    fn follow_port(&'static self, all: &Installed, mut call: TracedCall, binding: usize) -> Result {
        let places = self.places(all).unwrap_or_default();
        if Coroutine::current().is_some() {
            self.trace
                .borrow_mut()
                .meet(obstacles::Obstacle::other("calls the port from a thread, fiber or enumerator"), places.clone());
        }
        let parameters = call.method.signature().parameters.iter();
        let arguments = call.bound_values().map(|values| {
            Vec::from_iter(parameters.zip(values).filter(|it| it.0.kind != ParameterKind::Block).map(|it| it.1))
        });
        let event = self.trace.borrow_mut().begin_call(binding, call.this, arguments, self.yielding.get(), places);
        if let Some(block) = call.block.as_proc().filter(|_| all.replacements[binding].binding.takes_closure()) {
            call.block = self.watched(block, event).value();
        }
        self.was_applied.set(false);
        let outcome = with(&self.is_inside, true, || call.proceed());
        let exception = outcome.err().and_then(|error| error.exception());
        let message =
            exception.and_then(|it| with(&self.is_paused, true, || message_of(it).and_then(Value::to_s)).ok());
        let mut trace = self.trace.borrow_mut();
        trace.end_call(event, outcome, message.map(|it| it.text()), self.was_applied.get());
        trace.note_names(self.test.get().map_or(NIL, |test| test.case));
        outcome
    }

    fn watched(&'static self, block: Proc, event: usize) -> Proc {
        Proc::native(block.arity(), false, move |_, values| {
            let given = self.trace.borrow_mut().results(values);
            let answer =
                with(&self.is_inside, false, || with(&self.yielding, Some(event), || block.call(forward(values))));
            self.trace.borrow_mut().note_yield(event, given, answer.ok());
            answer
        })
    }
}

fn definition(case: Value) -> Option<(&'static str, u32)> {
    case.find_method(method_name(case)?.to_name().ok()?)?.source_location()
}

impl Installed {
    /// The binding that serves a call, or that would with the ports on.
    fn binding_for(&self, call: TracedCall) -> Option<usize> {
        let names = [call.method.name, call.method.original_name];
        if !names.iter().any(|name| self.ported_names.contains(name.name())) {
            return None;
        }
        let ancestors = call.this.dispatch_class().ancestors();
        let end = ancestors.iter().position(|&class| class == call.method.defined_in)?;
        let own = |holder: &Class| names.iter().find_map(|&name| self.replacement_of(*holder, name));
        // With the ports on, one that is bound further down would have been called in its place.
        ancestors[if self.is_off { 0 } else { end }..=end].iter().find_map(own)
    }

    fn is_ported_object(&self, object: Value) -> bool {
        let class = object.class();
        object.as_class().is_none()
            && !is_test_class(class)
            && class
                .lineage()
                .any(|class| class != classes::object() && !class.is_builtin() && self.is_ported_itself(home(class)))
    }
}
