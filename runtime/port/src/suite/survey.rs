//! Watches a run for `tu2rs port`: which methods the tests reach, with what, and who calls whom.

mod seen;

pub(super) use seen::{Seen, Usage};

use super::sources::{Author, home, is_test_class};
use super::{Installed, installed};
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;
use tu2rs_object::{
    Backtrace, Class, Global, Method, NIL, ParameterKind, Proc, Result, Symbol, TracedCall, Value, caller, forward,
};
use tu2rs_test_unit::observer;

/// Later calls of a method are only counted, which keeps a long run quick.
const MOST_CALLS_STUDIED: usize = 2000;

/// What the calls of one method showed.
#[derive(Default)]
pub(super) struct Calls {
    count: usize,
    pub is_reached: bool,
    /// For each parameter, in calls that returned and in calls that raised.
    pub accepted: Vec<Seen>,
    pub refused: Vec<Seen>,
    pub result: Seen,
    pub returns_other_than_self: bool,
    pub changes_receiver: bool,
    pub raised: BTreeSet<String>,
    pub yielded: Vec<Seen>,
    pub answers: Seen,
    pub has_block: bool,
    pub lacks_block: bool,
    pub example: Option<String>,
}

/// The class, the name, and whether it is a class method.
type MethodKey = (Class, Symbol, bool);

#[derive(Default)]
pub(super) struct Survey {
    methods: RefCell<HashMap<MethodKey, Rc<RefCell<Calls>>>>,
    pub ivars: RefCell<HashMap<Class, Vec<(Symbol, Seen)>>>,
    /// The classes whose methods each class calls.
    pub uses: RefCell<BTreeMap<&'static str, BTreeSet<&'static str>>>,
    /// Set before files are loaded only to be listed.
    pub is_over: Cell<bool>,
}

pub(super) static SURVEY: Global<Survey> = Global::new(Survey::default);

pub(super) fn start() {
    tu2rs_object::trace_calls(trace);
}

/// A module function has two entries, and is one method.
pub(super) fn calls_of(method: &Method) -> Rc<RefCell<Calls>> {
    let class = home(method.defined_in);
    let key = (class, method.original_name, class != method.defined_in && !class.is_module());
    SURVEY.methods.borrow_mut().entry(key).or_default().clone()
}

fn trace(call: TracedCall) -> Result {
    let Some(all) = installed().filter(|_| !SURVEY.is_over.get()) else { return call.proceed() };
    let class = home(call.method.defined_in);
    if call.method.is_builtin() || all.author_of(call.method) == Author::Others || is_test_class(class) {
        return call.proceed();
    }
    let user = caller::method().map(|method| home(method.defined_in)).filter(|&user| user != class);
    if let Some((user, used)) = user.and_then(Class::name).zip(class.name()) {
        SURVEY.uses.borrow_mut().entry(user).or_default().insert(used);
    }
    let calls = calls_of(call.method);
    let is_studied = {
        let mut calls = calls.borrow_mut();
        // A call while the files load is no test's doing.
        calls.is_reached = calls.is_reached || observer::tally().tests_found > 0;
        calls.count += 1;
        calls.count <= MOST_CALLS_STUDIED
    };
    if is_studied { study(all, call, class, &calls) } else { call.proceed() }
}

fn study(all: &Installed, mut call: TracedCall, class: Class, calls: &Rc<RefCell<Calls>>) -> Result {
    let Some(values) = call.bound_values() else { return call.proceed() };
    // They are looked at before the method can change them.
    let given: Vec<Seen> = values.iter().map(|&value| Seen::of(value)).collect();
    let example = calls.borrow().example.is_none().then(|| written(call));
    let state = |object: Value| Vec::from_iter(object.ivars().into_iter().map(|(_, it)| (it, seen::outline(it))));
    let (before, place, has_block) =
        (state(call.this), example.as_ref().and_then(|_| place_in_project(all)), !call.block.is_nil());
    let keeps_block = call.method.signature().parameters.iter().any(|it| it.kind == ParameterKind::Block);
    if let Some(block) = call.block.as_proc().filter(|_| !keeps_block) {
        call.block = watched(block, calls.clone()).value();
    }

    let outcome = call.proceed();
    let mut calls = calls.borrow_mut();
    calls.has_block |= has_block;
    calls.lacks_block |= !has_block;
    calls.changes_receiver |= state(call.this) != before;
    if let Some(exception) = outcome.err().and_then(|error| error.exception()) {
        calls.raised.insert(exception.class_name());
        Seen::merge_each(&mut calls.refused, given);
        return outcome;
    }
    Seen::merge_each(&mut calls.accepted, given);
    if call.this.is_a(class) && !class.is_module() {
        note_ivars(class, call.this);
    }
    let Ok(result) = outcome else { return outcome };
    calls.returns_other_than_self |= result != call.this;
    calls.result.merge(Seen::of(result));
    if let Some(example) = example {
        let place = place.map_or(String::new(), |(file, line)| format!(", at {}:{line}", all.shown(file)));
        let result = if call.method.name.name() == "initialize" {
            String::new()
        } else {
            format!(" gave `{}`", seen::outline(result))
        };
        calls.example = Some(format!("`{example}`{result}{place}"));
    }
    outcome
}

fn place_in_project(all: &Installed) -> Option<(&'static str, u32)> {
    Backtrace::here().0.iter().find(|it| all.author_of_file(it.file) != Author::Others).map(|it| (it.file, it.line))
}

fn note_ivars(class: Class, object: Value) {
    let mut all = SURVEY.ivars.borrow_mut();
    let is_first = !all.contains_key(&class);
    let known = all.entry(class).or_default();
    for (name, seen) in known.iter_mut() {
        seen.merge(Seen::of(object.find_ivar(*name).unwrap_or(NIL)));
    }
    for (name, value) in object.ivars() {
        if known.iter().all(|it| it.0 != name) {
            // Earlier objects had it unset.
            let mut seen = Seen::of(if is_first { value } else { NIL });
            seen.merge(Seen::of(value));
            known.push((name, seen));
        }
    }
}

fn watched(block: Proc, calls: Rc<RefCell<Calls>>) -> Proc {
    Proc::native(block.arity(), false, move |_, values| {
        Seen::merge_each(&mut calls.borrow_mut().yielded, values.iter().map(|&value| Seen::of(value)).collect());
        block.call(forward(values)).inspect(|&answer| calls.borrow_mut().answers.merge(Seen::of(answer)))
    })
}

fn written(call: TracedCall) -> String {
    let name = call.method.name.name();
    let name = if name == "initialize" { "new" } else { name };
    let mut arguments: Vec<String> = call.values.iter().map(|&value| seen::outline(value)).collect();
    if let Some(keywords) = arguments.last_mut().filter(|_| call.keywords) {
        *keywords = keywords.trim_start_matches('{').trim_end_matches('}').to_owned();
    }
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}
