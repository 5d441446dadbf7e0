//! The events of a run, and `Util::Observable`, which hands them to listeners.

use crate::profile::profile;
use crate::ruby::{argument, callback};
use crate::util;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tu2rs_object::{Class, Global, NIL, Proc, Result, Symbol, Value, argument_error, block, classes, ok};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    TestStarted,
    TestFinished,
    TestStartedObject,
    TestFinishedObject,
    SuiteStarted,
    SuiteFinished,
    SuiteStartedObject,
    SuiteFinishedObject,
    ResultChanged,
    Fault,
    Assertion,
    TestCounted,
    Reset,
    RunStarted,
    RunFinished,
}

/// In the order of [`Event`].
const CHANNELS: [&str; 15] = [
    "Test::Unit::TestCase::STARTED",
    "Test::Unit::TestCase::FINISHED",
    "Test::Unit::TestCase::STARTED::OBJECT",
    "Test::Unit::TestCase::FINISHED::OBJECT",
    "Test::Unit::TestSuite::STARTED",
    "Test::Unit::TestSuite::FINISHED",
    "Test::Unit::TestSuite::STARTED::OBJECT",
    "Test::Unit::TestSuite::FINISHED::OBJECT",
    "Test::Unit::TestResult::CHANGED",
    "Test::Unit::TestResult::FAULT",
    "Test::Unit::TestResult::PASS_ASSERTION",
    "Test::Unit::TestResult::FINISHED",
    "Test::Unit::UI::TestRunnerMediator::RESET",
    "Test::Unit::UI::TestRunnerMediator::STARTED",
    "Test::Unit::UI::TestRunnerMediator::FINISHED",
];

/// Each channel as Ruby code sees it, and as listeners are keyed.
static NAMES: Global<[(Value, Symbol); 15]> = Global::new(|| {
    CHANNELS.map(|name| {
        let name =
            name.strip_prefix("Test::Unit::TestResult::").filter(|_| !profile().has_result_channels).unwrap_or(name);
        (name.into(), Symbol::new(name))
    })
});

/// The events that anything has ever listened to. Most runs have no listener for each assertion.
static HEARD: Global<[Cell<bool>; 15]> = Global::new(Default::default);

impl From<Event> for Value {
    fn from(event: Event) -> Value {
        NAMES[event as usize].0
    }
}

impl Event {
    /// Whether anything has ever listened to it.
    pub fn is_heard(self) -> bool {
        HEARD[self as usize].get()
    }

    pub fn is(self, channel: Value) -> bool {
        key(channel).is_ok_and(|key| key == NAMES[self as usize].1)
    }
}

fn key(channel: Value) -> Result<Symbol> {
    match NAMES.iter().find(|(name, _)| *name == channel) {
        Some(&(_, key)) => Ok(key),
        None => Ok(channel.to_s()?.to_symbol()),
    }
}

/// Gives a test or suite class its `STARTED` and `FINISHED`, from `[started, finished, and their object forms]`.
pub fn define_channels(class: Class, events: [Event; 4]) {
    class.define_constant("STARTED", events[0]).define_constant("FINISHED", events[1]);
    if profile().events_carry_objects {
        class.define_constant("STARTED_OBJECT", events[2]).define_constant("FINISHED_OBJECT", events[3]);
    }
}

#[derive(Clone, Copy)]
struct Listener {
    channel: Symbol,
    key: Value,
    block: Proc,
}

#[derive(Default)]
struct Listeners {
    /// Replaced, never changed, so that a listener may add or remove others.
    all: RefCell<Rc<Vec<Listener>>>,
    /// Another observable that hears everything first.
    relay: Cell<Option<Value>>,
}

fn listeners(observable: Value) -> Rc<Listeners> {
    observable.ivar("listeners").data().unwrap_or_else(|| {
        let listeners = Rc::new(Listeners::default());
        observable.put_ivar("listeners", Value::with_shared_data(classes::hidden(), listeners.clone()));
        listeners
    })
}

pub fn define() {
    util::module("Observable")
        .define_constant("NOTHING", "NOTHING")
        .defn("add_listener", 1..=2, add_listener)
        .def2("remove_listener", |this, channel, listener| ok(remove(this, key(channel)?, listener)?))
        .defn("notify_listeners", 1.., |this, args| ok(deliver(this, args[0], key(args[0])?, &args[1..])?));
}

fn add_listener(this: Value, args: &[Value]) -> Result {
    let block = block().ok_or_else(|| argument_error("No callback was passed as a listener"))?;
    let listener =
        Listener { channel: key(args[0])?, key: argument(args, 1).non_nil().unwrap_or(block.reify()), block };
    NAMES.iter().position(|(_, key)| *key == listener.channel).inspect(|&event| HEARD[event].set(true));
    remove(this, listener.channel, listener.key)?;
    Rc::make_mut(&mut listeners(this).all.borrow_mut()).push(listener);
    Ok(listener.key)
}

fn remove(this: Value, channel: Symbol, key: Value) -> Result<Option<Value>> {
    let listeners = listeners(this);
    let all = listeners.all.borrow().clone();
    for (index, listener) in all.iter().enumerate() {
        if listener.channel == channel && listener.key.is_equal(key)? {
            Rc::make_mut(&mut listeners.all.borrow_mut()).remove(index);
            return Ok(Some(listener.block.reify()));
        }
    }
    Ok(None)
}

fn deliver(this: Value, channel: Value, key: Symbol, values: &[Value]) -> Result<usize> {
    let listeners = listeners(this);
    let mut count = 0;
    if let Some(relay) = listeners.relay.get() {
        forward(relay, channel, key, values)?;
        count += 1;
    }
    let all = listeners.all.borrow().clone();
    for listener in all.iter().filter(|listener| listener.channel == key) {
        listener.block.call(values)?;
        count += 1;
    }
    Ok(count)
}

fn forward(observable: Value, channel: Value, key: Symbol, values: &[Value]) -> Result {
    if observable.has_builtin("notify_listeners") {
        deliver(observable, channel, key, values).map(|_| NIL)
    } else {
        observable.send("notify_listeners", [&[channel], values].concat().as_slice())
    }
}

/// `observable.notify_listeners(event, value)`
pub fn notify(observable: Value, event: Event, value: Value) -> Result {
    if !event.is_heard() && observable.has_builtin("notify_listeners") {
        return Ok(NIL);
    }
    let (channel, key) = NAMES[event as usize];
    forward(observable, channel, key, &[value])
}

/// The block of a suite's `run`, which hands each event to the listeners of `observable`.
pub fn passing_on(observable: Value) -> Proc {
    let block = callback(move |args| {
        let channel = argument(args, 0);
        forward(observable, channel, key(channel)?, &[argument(args, 1)])
    });
    block.value().put_ivar("observable", observable);
    block
}

/// The observable of a block that [`passing_on`] made.
pub fn destination(block: Proc) -> Option<Value> {
    block.value().ivar("observable").non_nil()
}

/// Passes all of `source`'s events on to the listeners of `target`, or stops doing so.
pub fn relay(source: Value, target: Option<Value>) {
    if target.is_some_and(|target| !target.has_builtin("notify_listeners")) {
        HEARD.iter().for_each(|is_heard| is_heard.set(true));
    }
    listeners(source).relay.set(target);
}

pub fn listen(observable: Value, event: Event, listener: impl Fn(Value) -> Result + 'static) -> Result {
    observable.send_with("add_listener", event, Proc::native(-1, false, move |_, args| listener(argument(args, 0))))
}

impl tu2rs_object::IntoValue for Event {
    fn into_value(self) -> Value {
        self.into()
    }
}
