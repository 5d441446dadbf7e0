//! Takes turns among Ruby's threads. The main thread runs the others, one round whenever it waits;
//! a waiting thread polls its condition on each of its turns.

use crate::masks::Mask;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use tu2rs_object::*;

/// How often busy code is interrupted to look at timeouts.
const TICK: Duration = Duration::from_millis(10);
/// How long a busy thread runs before the others get a turn, as in Ruby.
const TIME_SLICE: Duration = Duration::from_millis(100);
/// The longest that the process sleeps between looks at signals.
const NAP: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wait {
    No,
    Until(Instant),
    /// Only another thread can end it.
    ForOthers,
    /// `sleep` with no time, which is no deadlock since a signal may end it.
    Forever,
}

/// When a running `Timeout.timeout` expires, what it then raises, and the class of that.
type Timeout = (Instant, Rc<dyn Fn() -> Error>, Class);

pub(crate) struct Thread {
    pub object: Value,
    /// `None` for the main thread.
    pub coroutine: Cell<Option<Coroutine>>,
    pub outcome: Cell<Option<Result>>,
    pub wait: Cell<Wait>,
    pub woken: Cell<bool>,
    /// Errors that others have raised in it.
    pub pending: RefCell<VecDeque<Error>>,
    pub timeouts: RefCell<Vec<Timeout>>,
    /// What each running `Thread.handle_interrupt` was given, innermost last.
    pub masks: RefCell<Vec<Mask>>,
    /// It has been killed, and is running its `ensure` clauses.
    pub is_dying: Cell<bool>,
}

impl Thread {
    pub(crate) fn attach(object: Value) -> Rc<Self> {
        let thread = Rc::new(Self {
            object,
            coroutine: Cell::new(None),
            outcome: Cell::new(None),
            wait: Cell::new(Wait::No),
            woken: Cell::new(false),
            pending: RefCell::default(),
            timeouts: RefCell::default(),
            masks: RefCell::default(),
            is_dying: Cell::new(false),
        });
        object.set_shared_data(thread.clone());
        thread
    }

    pub(crate) fn is_alive(&self) -> bool {
        self.outcome.get().is_none()
    }

    pub(crate) fn wake(&self) {
        self.woken.set(true);
        note_progress();
    }

    pub(crate) fn interrupt(&self, error: Error) {
        self.pending.borrow_mut().push_back(error);
        note_progress();
    }

    fn next_alarm(&self) -> Option<Instant> {
        let deadline = if let Wait::Until(deadline) = self.wait.get() { Some(deadline) } else { None };
        let timeouts = self.timeouts.borrow();
        timeouts.iter().filter(|timeout| self.accepts(timeout.2)).map(|timeout| timeout.0).chain(deadline).min()
    }
}

struct Scheduler {
    main: RefCell<Rc<Thread>>,
    /// The living threads but the main one.
    others: RefCell<Vec<Rc<Thread>>>,
    current: RefCell<Rc<Thread>>,
    /// Whether anything happened that a waiting thread may be waiting for.
    progress: Cell<bool>,
    turn_began: Cell<Instant>,
}

static SCHEDULER: Global<Scheduler> = Global::new(|| {
    let class = constant_path("Thread").and_then(Value::to_class).unwrap_or(classes::object());
    let main = Thread::attach(Value::new_object(class));
    Scheduler {
        current: RefCell::new(main.clone()),
        main: RefCell::new(main),
        others: RefCell::default(),
        progress: Cell::new(false),
        turn_began: Cell::new(Instant::now()),
    }
});

pub(crate) fn main() -> Rc<Thread> {
    SCHEDULER.main.borrow().clone()
}

pub(crate) fn current() -> Rc<Thread> {
    SCHEDULER.current.borrow().clone()
}

pub(crate) fn living() -> Vec<Rc<Thread>> {
    std::iter::once(main()).chain(SCHEDULER.others.borrow().iter().cloned()).collect()
}

pub(crate) fn note_progress() {
    SCHEDULER.progress.set(true);
}

/// Ruby's own threads, before it used the system's. A new one takes its place right behind its maker, which gives
/// way to it. It starts with its maker's `$?`, a killed one's value is false, and `abort_on_exception` ends the program.
pub(crate) const GREEN_THREADS: Era = version::before(Version::V1_9);

pub(crate) fn add(thread: Rc<Thread>) -> Result<()> {
    if SCHEDULER.others.borrow().is_empty() {
        SCHEDULER.turn_began.set(Instant::now());
    }
    let starts_at_once = dialect().has(GREEN_THREADS);
    if starts_at_once {
        thread.object.put_ivar("last_status", global("$?")?);
    }
    let place = if starts_at_once { place_after(&current()) } else { SCHEDULER.others.borrow().len() };
    SCHEDULER.others.borrow_mut().insert(place, thread);
    note_progress();
    start_ticking();
    if starts_at_once { pass() } else { Ok(()) }
}

fn place_after(thread: &Rc<Thread>) -> usize {
    SCHEDULER.others.borrow().iter().position(|other| Rc::ptr_eq(other, thread)).map_or(0, |place| place + 1)
}

static TICKED: AtomicBool = AtomicBool::new(false);

/// While this is set, the running thread is not interrupted.
pub static TURN_IS_HELD: AtomicBool = AtomicBool::new(false);

/// From now on, code that never waits is interrupted for timeouts and for other threads' turns.
pub(crate) fn start_ticking() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        interrupts::add_handler(on_tick);
        // A green thread's timer gets its turn before any read.
        if dialect().has(GREEN_THREADS) {
            interrupts::set_due(|| {
                if current().timeouts.borrow().is_empty() { Ok(()) } else { raise_pending(&current()) }
            });
        }
        interrupts::set_scheduler(|| {
            let has_company = || !SCHEDULER.others.borrow().is_empty() || !current().timeouts.borrow().is_empty();
            if !has_company() {
                return Ok(false);
            }
            // A short sleep rather than a pass, so that a thread waiting for a pipe shows as asleep.
            wait_until(Wait::Until(Instant::now() + std::time::Duration::from_micros(200)), &mut || false)
                .map(|_| has_company())
        });
        children::on_fork(go_on_alone);
        start_ticker();
    });
}

fn start_ticker() {
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(TICK);
            TICKED.store(true, Relaxed);
            interrupts::request();
        }
    });
}

/// Only the thread that forked lives on in the child, where it is the main one.
fn go_on_alone() {
    let survivor = current();
    living().iter().filter(|thread| !Rc::ptr_eq(thread, &survivor)).for_each(|dead| dead.outcome.set(Some(Ok(NIL))));
    SCHEDULER.others.take();
    survivor.coroutine.take();
    SCHEDULER.main.replace(survivor);
    start_ticker();
}

fn on_tick() -> Result<()> {
    match TICKED.swap(false, Relaxed) {
        true if TURN_IS_HELD.load(Relaxed) => Ok(()),
        true if SCHEDULER.turn_began.get().elapsed() >= TIME_SLICE => pass(),
        true => raise_pending(&current()),
        false => Ok(()),
    }
}

pub(crate) fn raise_pending(thread: &Thread) -> Result<()> {
    let expired = thread.timeouts.borrow().iter().position(|it| it.0 <= Instant::now() && thread.accepts(it.2));
    if let Some(index) = expired {
        let (_, raise, _) = thread.timeouts.borrow_mut().remove(index);
        return Err(raise());
    }
    let class_of = |error: &Error| error.exception().map_or(classes::object(), Value::class);
    let first = thread.pending.borrow().iter().position(|error| thread.accepts(class_of(error)));
    let pending = first.and_then(|index| thread.pending.borrow_mut().remove(index));
    if pending.is_some_and(|error| error.land(thread.object).is_ok()) {
        thread.is_dying.set(true);
    }
    let chosen = |exception: Value| {
        current_exception().non_nil().filter(|_| exception.ivar("is_bare").is_truthy()).unwrap_or(exception)
    };
    let Some(error) = pending else { return Ok(()) };
    let Some(exception) = error.exception().map(chosen) else { return Err(error) };
    // It is asked again in the thread that it strikes, which is where timeout.rb turns it into a `throw`.
    Err(Error::raise(if dialect().has(GREEN_THREADS) { exception } else { exception.send("exception", ())? }))
}

/// Gives every other thread a turn.
pub(crate) fn pass() -> Result<()> {
    note_progress();
    switch();
    raise_pending(&current())
}

fn switch() {
    if let Some(coroutine) = current().coroutine.get() {
        return coroutine.pause();
    }
    let mut round: VecDeque<_> = SCHEDULER.others.borrow().iter().cloned().collect();
    while let Some(thread) = round.pop_front() {
        let Some(coroutine) = thread.coroutine.get().filter(|_| thread.is_alive()) else { continue };
        give_turn(thread.clone());
        let outcome = coroutine.resume(NIL);
        if dialect().has(GREEN_THREADS) {
            let behind = SCHEDULER.others.borrow().get(place_after(&thread)).cloned();
            let is_new = |behind: &Rc<Thread>| !round.iter().any(|other| Rc::ptr_eq(other, behind));
            behind.filter(is_new).into_iter().for_each(|new| round.push_front(new));
        }
        if let Resumed::Finished(outcome) = outcome {
            if Rc::ptr_eq(&thread, &main()) {
                // It has forked, and this is the child.
                children::end(outcome);
            }
            thread.outcome.set(Some(outcome));
            SCHEDULER.others.borrow_mut().retain(|other| !Rc::ptr_eq(other, &thread));
            note_progress();
        }
    }
    give_turn(main());
}

fn give_turn(thread: Rc<Thread>) {
    SCHEDULER.current.replace(thread.clone());
    interrupts::set_running_thread(thread.coroutine.get().map_or(NIL, |_| thread.object));
    SCHEDULER.turn_began.set(Instant::now());
}

/// Waits until `is_ready`, and gives false if the time ran out first.
pub(crate) fn wait_until(wait: Wait, is_ready: &mut dyn FnMut() -> bool) -> Result<bool> {
    let thread = current();
    let outer = thread.wait.replace(wait);
    let outcome = poll(&thread, wait, is_ready);
    thread.wait.set(outer);
    note_progress();
    outcome
}

fn poll(thread: &Thread, wait: Wait, is_ready: &mut dyn FnMut() -> bool) -> Result<bool> {
    let is_main = thread.coroutine.get().is_none();
    loop {
        check_stack().and_then(|()| raise_pending(thread))?;
        if is_ready() {
            return Ok(true);
        }
        if matches!(wait, Wait::Until(deadline) if deadline <= Instant::now()) {
            return Ok(false);
        }
        if is_main {
            SCHEDULER.progress.set(false);
        }
        switch();
        if is_main && !SCHEDULER.progress.get() {
            idle()?;
        }
    }
}

/// Every thread is waiting: sleeps until one has cause to go on.
fn idle() -> Result<()> {
    let threads = living();
    let alarm = threads.iter().filter_map(|thread| thread.next_alarm()).min();
    if alarm.is_none() && threads.iter().all(|thread| thread.wait.get() == Wait::ForOthers) {
        // Ruby code cannot name this class, as its name is no constant's.
        let fatal = classes::object().define_class("fatal", classes::exception());
        classes::object().remove_constant(Symbol::literal("fatal"));
        return Err(Error::new(fatal, "No live threads left. Deadlock?"));
    }
    drop(output::flush());
    std::thread::sleep(alarm.map_or(NAP, |alarm| alarm.saturating_duration_since(Instant::now()).min(NAP)));
    Ok(())
}

/// Sleeps until the thread is woken, and gives false if the time ran out first.
pub(crate) fn sleep(wait: Wait) -> Result<bool> {
    let thread = current();
    thread.woken.set(false);
    wait_until(wait, &mut || thread.woken.get())
}

/// The moment that is a number of seconds from now.
pub(crate) fn deadline(seconds: Value) -> Result<Instant> {
    if !seconds.is_a(classes::numeric()) {
        if let Some(parts) = seconds.try_send("divmod", 1)?.and_then(Value::as_array) {
            return deadline(parts.at(0).plus(parts.at(1))?);
        }
        return Err(type_error(format!("can't convert {} into time interval", seconds.class())));
    }
    let seconds = seconds.to_f64()?;
    if seconds < 0.0 {
        return Err(argument_error("time interval must not be negative"));
    }
    const CENTURY: f64 = 3.2e9;
    Ok(Instant::now() + Duration::from_secs_f64(seconds.min(CENTURY)))
}

/// The wait for an optional time limit.
pub(crate) fn limited(seconds: Option<&Value>) -> Result<Wait> {
    seconds
        .and_then(|seconds| seconds.non_nil())
        .map_or(Ok(Wait::ForOthers), |seconds| deadline(seconds).map(Wait::Until))
}
