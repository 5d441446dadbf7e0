//! Coroutines for `Fiber`, `Thread` and external enumerators, and the scanning of all stacks.

use super::frame::{CURRENT, FLOOR, Frame, catch_panic, set_floor};
use super::registers::with_registers_on_stack;
use crate::heap::{self, Freed, Local, Marker};
use crate::{Backtrace, Error, NIL, Result, Value, classes, exception};
use corosensei::stack::{DefaultStack, Stack};
use corosensei::{CoroutineResult, Yielder};
use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

/// Only touched pages cost memory. Unoptimised frames are large, and Ruby allows many of them.
const MAIN_STACK_SIZE: usize = 512 << 20;
const COROUTINE_STACK_SIZE: usize = 16 << 20;
const SMALLEST_STACK_SIZE: usize = 1 << 20;
const MOST_SPARE_STACKS: usize = 256;
const MOST_SUSPENSIONS_NOTED: u8 = 32;
/// What a shallow coroutine uses of its stack.
const WIPED: usize = 24 << 10;
/// Kept free for Rust code that runs between two checks.
const HEADROOM: usize = 512 << 10;

type Machine = corosensei::Coroutine<Value, Value, Result, DefaultStack>;

struct State {
    /// `None` while it runs and once it has finished.
    machine: RefCell<Option<Machine>>,
    yielder: Cell<*const Yielder<Value, Value>>,
    base: usize,
    floor: usize,
    /// Where the used part of the stack begins while another stack runs.
    top: Cell<usize>,
    /// Its innermost frame while another stack runs; null until it starts.
    frame: Cell<*const Frame>,
    running: Cell<bool>,
    finished: Cell<bool>,
    /// Calls of the user's Rust on this stack, which may have lent its locals to other threads.
    foreign_calls: Cell<i32>,
    /// Nothing reaches it any more, and it waits for [`unwind_abandoned`].
    abandoned: Cell<bool>,
    /// While it is suspended, unless it has been so often that noting them would slow it.
    freed: RefCell<Option<Freed>>,
    suspensions: Cell<u8>,
}

impl State {
    /// Not inlined, so that its locals are no part of the suspended stack.
    #[inline(never)]
    fn note_freed_blocks(&self) {
        if self.suspensions.get() < MOST_SUSPENSIONS_NOTED {
            self.suspensions.update(|count| count + 1);
            self.freed.replace(Some(Freed::now()));
        }
    }
}

/// What an abandoned stack is unwound with. Like any panic, it skips Ruby's `ensure` clauses.
pub(super) struct Abandoned;

/// A stack of its own for Ruby code. It is collected like any object, without running `ensure`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Coroutine(Value);

pub enum Resumed {
    Suspended(Value),
    Finished(Result),
}

/// A coroutine in a form that the collector does not follow, so that a stale pointer to the list
/// below does not keep all of them alive.
#[derive(Clone, Copy)]
struct Veiled(usize);

impl Veiled {
    fn get(self) -> Coroutine {
        Coroutine(Value::from_bits(!self.0))
    }
}

/// Every unfinished coroutine. Not a root, so that an abandoned one can be collected.
static UNFINISHED: Local<RefCell<Vec<(Veiled, Rc<State>)>>> = Local::new(RefCell::new(Vec::new()));
static RUNNING: Local<Cell<Option<Coroutine>>> = Local::new(Cell::new(None));
/// Set while `pause` suspends each coroutine up to this one.
static PAUSING: Local<Cell<Option<Coroutine>>> = Local::new(Cell::new(None));
/// Mapping a stack takes three system calls, and one loop may make thousands of enumerators.
static SPARE_STACKS: Local<RefCell<Vec<DefaultStack>>> = Local::new(RefCell::new(Vec::new()));
static MAIN_BASE: Local<Cell<usize>> = Local::new(Cell::new(0));
static MAIN_LIMIT: Local<Cell<usize>> = Local::new(Cell::new(0));
static MAIN_FRAME: Local<Cell<*const Frame>> = Local::new(Cell::new(std::ptr::null()));
static MAIN_TOP: Local<Cell<usize>> = Local::new(Cell::new(0));

/// A stack of the wanted size, or of one `share` of a limited address space.
fn new_stack(wanted: usize, share: usize) -> std::io::Result<DefaultStack> {
    DefaultStack::new((heap::address_space() / share).clamp(SMALLEST_STACK_SIZE, wanted))
}

fn stack_for_coroutine() -> Result<DefaultStack> {
    let take = || SPARE_STACKS.borrow_mut().pop().map_or_else(|| new_stack(COROUTINE_STACK_SIZE, 2048), Ok);
    let stack = take().or_else(|_| {
        heap::collect_garbage();
        take()
    });
    stack.map_err(|error| Error::of("FiberError", format!("can't allocate machine stack to fiber: {error}")))
}

pub(super) fn main_stack() -> Range<usize> {
    MAIN_LIMIT.get()..MAIN_BASE.get()
}

fn recycle(finished: Machine) {
    let mut spare = SPARE_STACKS.borrow_mut();
    if spare.len() < MOST_SPARE_STACKS {
        let stack = finished.into_stack();
        // SAFETY: the stack is unused, and longer than this. Its old words would keep other coroutines alive.
        unsafe { std::ptr::with_exposed_provenance_mut::<u8>(stack.base().get() - WIPED).write_bytes(0, WIPED) };
        spare.push(stack);
    }
}

fn with_bottom_frame(body: &mut dyn FnMut() -> Result) -> Result {
    let frame = Frame::bottom();
    CURRENT.set(&raw const frame);
    catch_panic(body)
}

/// Moves to the large stack that the program runs on.
pub(crate) fn on_main_stack(body: &mut dyn FnMut() -> Result) -> Result {
    let stack = new_stack(MAIN_STACK_SIZE, 16).expect("no memory for a stack");
    MAIN_BASE.set(stack.base().get());
    MAIN_LIMIT.set(stack.limit().get());
    set_floor(stack.limit().get() + HEADROOM);
    let outcome = corosensei::on_stack(stack, || with_bottom_frame(body));
    super::foreign::note_end_of_ruby();
    outcome
}

/// Runs `switch`, which leaves this stack and later comes back to it.
fn leave_stack(switch: &mut dyn FnMut()) {
    let (running, frame, floor, error_info) =
        (RUNNING.get(), CURRENT.get(), FLOOR.get(), exception::current_exception());
    match running {
        Some(coroutine) => coroutine.state().frame.set(frame),
        None => MAIN_FRAME.set(frame),
    }
    with_registers_on_stack(&mut |top| {
        match running {
            Some(coroutine) => coroutine.state().top.set(top),
            None => MAIN_TOP.set(top),
        }
        switch();
    });
    RUNNING.set(running);
    CURRENT.set(frame);
    set_floor(floor);
    if crate::events::watches_frames() {
        crate::events::watch_running_frames();
    }
    exception::set_current_exception(error_info);
}

impl Coroutine {
    /// `body` starts at the first `resume`, and gets its value.
    pub fn new(body: Box<dyn FnOnce(Value) -> Result>) -> Result<Self> {
        let stack = stack_for_coroutine()?;
        heap::add_pressure(32 << 10);
        let (base, floor) = (stack.base().get(), stack.limit().get() + HEADROOM);
        let mut body = Some(body);
        let machine = Machine::with_stack(stack, move |yielder, first| {
            Self::current().expect("`resume` sets it").state().yielder.set(yielder);
            exception::set_current_exception(NIL);
            let run = || with_bottom_frame(&mut || body.take().map_or(Ok(NIL), |body| body(first)));
            // Only `Abandoned` gets this far.
            catch_unwind(AssertUnwindSafe(run)).unwrap_or(Ok(NIL))
        });
        let state = Rc::new(State {
            machine: RefCell::new(Some(machine)),
            yielder: Cell::new(std::ptr::null()),
            base,
            floor,
            // Until it starts, `body` waits in the first words of the stack.
            top: Cell::new(base - 256),
            frame: Cell::new(std::ptr::null()),
            running: Cell::new(false),
            finished: Cell::new(false),
            foreign_calls: Cell::new(0),
            abandoned: Cell::new(false),
            freed: RefCell::new(None),
            suspensions: Cell::new(0),
        });
        let coroutine = Self(Value::with_shared_data(classes::hidden(), state.clone()));
        UNFINISHED.borrow_mut().push((Veiled(!coroutine.0.bits()), state));
        Ok(coroutine)
    }

    /// The coroutine that is running, or `None` on the main stack.
    pub fn current() -> Option<Self> {
        RUNNING.get()
    }

    fn state(self) -> Rc<State> {
        self.0.data().expect("a coroutine has its state")
    }

    /// Code on another stack may store a new block's address on this one while it is suspended.
    pub(super) fn expect_writes(self) {
        self.state().suspensions.set(MOST_SUSPENSIONS_NOTED);
        self.state().freed.take();
    }

    pub(super) fn count_foreign_calls(self, change: i32) {
        self.state().foreign_calls.update(|calls| calls + change);
    }

    pub fn is_finished(self) -> bool {
        self.state().finished.get()
    }

    /// Whether it runs, or waits for a coroutine that it resumed.
    pub fn is_running(self) -> bool {
        self.state().running.get()
    }

    /// Where it is now: empty before it starts and after it ends.
    pub fn backtrace(self) -> Backtrace {
        let frame = if Self::current() == Some(self) { CURRENT.get() } else { self.state().frame.get() };
        if frame.is_null() || self.is_finished() {
            return Backtrace(Vec::new());
        }
        backtrace_from(frame)
    }

    /// Where the main stack is now.
    pub fn main_backtrace() -> Backtrace {
        backtrace_from(if Self::current().is_some() { MAIN_FRAME.get() } else { CURRENT.get() })
    }

    /// Runs it until it suspends or ends. It must be neither running nor finished.
    pub fn resume(self, value: Value) -> Resumed {
        let state = self.state();
        let mut machine = state.machine.take().expect("the coroutine is running or finished");
        let mut outcome = CoroutineResult::Yield(NIL);
        state.running.set(true);
        leave_stack(&mut || {
            RUNNING.set(Some(self));
            set_floor(state.floor);
            outcome = machine.resume(value);
        });
        while PAUSING.get().is_some_and(|outermost| outermost != self) {
            Self::suspend(NIL);
            leave_stack(&mut || {
                RUNNING.set(Some(self));
                outcome = machine.resume(NIL);
            });
        }
        PAUSING.set(None);
        state.running.set(false);
        match outcome {
            CoroutineResult::Yield(value) => {
                state.machine.replace(Some(machine));
                Resumed::Suspended(value)
            }
            CoroutineResult::Return(result) => {
                state.finished.set(true);
                recycle(machine);
                let mut unfinished = UNFINISHED.borrow_mut();
                if let Some(index) = unfinished.iter().rposition(|entry| entry.0.get() == self) {
                    unfinished.swap_remove(index);
                }
                Resumed::Finished(result)
            }
        }
    }

    /// Hands `value` to whoever resumed the running coroutine, and returns the next one's value.
    pub fn suspend(value: Value) -> Value {
        let coroutine = Self::current().expect("the main stack cannot suspend");
        let yielder = coroutine.state().yielder.get();
        coroutine.state().note_freed_blocks();
        let mut resumed_with = NIL;
        // SAFETY: the yielder lives at the bottom of the running stack.
        leave_stack(&mut || resumed_with = unsafe { &*yielder }.suspend(value));
        *coroutine.state().freed.borrow_mut() = None;
        if coroutine.state().abandoned.take() {
            resume_unwind(Box::new(Abandoned));
        }
        resumed_with
    }

    /// Suspends this running coroutine together with any that it has resumed, as a thread inside
    /// a fiber must. Resuming it carries on in the innermost one.
    pub fn pause(self) {
        PAUSING.set(Some(self));
        Self::suspend(NIL);
    }

    /// A hidden object that lives as long as it does.
    pub fn as_value(self) -> Value {
        self.0
    }
}

fn backtrace_from(frame: *const Frame) -> Backtrace {
    let running = CURRENT.replace(frame);
    let backtrace = Backtrace::here();
    CURRENT.set(running);
    backtrace
}

pub(crate) fn mark_stacks(marker: &mut Marker) {
    with_registers_on_stack(&mut |top| {
        match RUNNING.get() {
            Some(coroutine) => coroutine.state().top.set(top),
            None => MAIN_TOP.set(top),
        }
        marker.scan(MAIN_TOP.get(), MAIN_BASE.get());
        // Scanning one stack can reveal that another coroutine is still reachable.
        let unfinished = UNFINISHED.borrow();
        let mut waiting: Vec<_> = unfinished.iter().collect();
        let mut has_abandoned = false;
        loop {
            let before = waiting.len();
            waiting.retain(|(coroutine, state)| {
                let reachable = Marker::is_marked(coroutine.get().0);
                match &*state.freed.borrow() {
                    _ if !reachable => {}
                    Some(freed) => marker.scan_suspended(state.top.get(), state.base, freed),
                    None => marker.scan(state.top.get(), state.base),
                }
                !reachable
            });
            if waiting.len() < before {
                continue;
            }
            if std::mem::replace(&mut has_abandoned, true) {
                break;
            }
            for (coroutine, state) in &waiting {
                if state.foreign_calls.get() > 0 && !state.running.get() {
                    state.abandoned.set(true);
                    marker.mark(coroutine.get().0);
                    crate::interrupts::request();
                }
            }
        }
    });
}

/// Runs the destructors on each abandoned stack that has the user's Rust on it, which frees the
/// stack. They may do anything, so the collector cannot, and leaves it to an interrupt.
pub fn unwind_abandoned() {
    let is_abandoned = |entry: &&(Veiled, Rc<State>)| entry.1.abandoned.get();
    let abandoned: Vec<_> = UNFINISHED.borrow().iter().filter(is_abandoned).map(|entry| entry.0.get()).collect();
    for coroutine in abandoned {
        // A destructor that calls Ruby can bring the next interrupt, and so get here first.
        if coroutine.state().abandoned.get() && !coroutine.is_running() {
            coroutine.resume(NIL);
        }
    }
}

pub(crate) fn release_abandoned_stacks() {
    UNFINISHED.borrow_mut().retain(|(coroutine, state)| {
        let reachable = Marker::is_marked(coroutine.get().0);
        if !reachable && let Some(mut machine) = state.machine.take() {
            // SAFETY: nothing refers to the stack: a block that borrows from it keeps the
            // coroutine reachable, and so does the user's Rust. What its frames own is leaked, not dropped.
            unsafe { machine.force_reset() };
            recycle(machine);
        }
        reachable
    });
}
