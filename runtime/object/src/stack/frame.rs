//! Ruby's frames, linked through the native stack.

use super::Line;
use super::registers::stack_pointer;
use crate::context::{Context, Site};
use crate::heap::Local;
use crate::procs::ProcData;
use crate::{Error, Method, NIL, Result, Value, classes, events};
use std::cell::{Cell, OnceCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// About where Ruby's own stack overflows.
const DEEPEST: u32 = 14_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Method,
    /// A file, a class body or an evaluated string, whose context is made beforehand.
    Body,
    Block,
    /// A lambda, or the block of `define_method`.
    Lambda,
    InstanceEval,
    ClassEval,
    /// A block written in Rust, or the bottom of a stack. Backtraces leave it out.
    Hidden,
}

/// The `rescue` or `ensure` clause that a frame is in, which backtraces show as a frame.
#[derive(Clone, Copy, Default)]
pub(crate) struct Handler {
    pub depth: u8,
    pub is_ensure: bool,
    pub outer_line: Line,
}

pub(crate) struct Frame {
    parent: Option<&'static Frame>,
    pub this: Value,
    /// The block given to this very call.
    pub block: Value,
    pub method: Option<&'static Method>,
    /// `None` in a core method, which backtraces show at its caller's line.
    pub site: Option<&'static Site>,
    /// The running proc, or nil.
    pub proc: Value,
    /// Made when something first needs it. A plain block uses its proc's instead.
    pub context: OnceCell<Rc<Context>>,
    /// The locals that this frame shows to `eval`, or nil.
    pub locals: Cell<Value>,
    pub line: Cell<Line>,
    depth: u32,
    pub handler: Cell<Handler>,
    /// How many blocks deep it is within its site.
    pub block_depth: u8,
    pub role: Role,
    pub keywords: bool,
    /// The `$SAFE` level that was set for the rest of this call, or 0.
    safe_level: Cell<u8>,
}

pub(super) static CURRENT: Local<Cell<*const Frame>> = Local::new(Cell::new(std::ptr::null()));
/// The running stack's limit.
pub(super) static FLOOR: Local<Cell<usize>> = Local::new(Cell::new(0));
/// `FLOOR`, or the largest address while an interrupt waits or a trace is on, so that one comparison sees all.
static TRIP_WIRE: AtomicUsize = AtomicUsize::new(0);

pub(super) fn set_floor(floor: usize) {
    FLOOR.set(floor);
    TRIP_WIRE.store(floor, Relaxed);
    if crate::interrupts::is_requested() || events::watches_frames() {
        trip_stack_check();
    }
}

pub(crate) fn trip_stack_check() {
    TRIP_WIRE.store(usize::MAX, Relaxed);
}

/// The innermost frame. It outlives the caller, which must not keep the reference.
#[inline(always)]
pub(crate) fn current() -> &'static Frame {
    // SAFETY: every Ruby stack starts with a frame, and `run` unlinks a frame before it dies.
    unsafe { &*CURRENT.get() }
}

/// The frames of the running stack, innermost first.
pub(crate) fn frames() -> impl Iterator<Item = &'static Frame> {
    std::iter::successors(Some(current()), |frame| frame.parent)
}

/// Raises `SystemStackError` before the stack overflows, and lets interrupts in. Every call does
/// this; Rust code that recurses or loops without calling Ruby does it itself.
#[inline]
pub fn check_stack() -> Result<()> {
    if stack_pointer() < TRIP_WIRE.load(Relaxed) { overflow_or_interrupt(0) } else { Ok(()) }
}

#[cold]
#[inline(never)]
fn overflow_or_interrupt(depth: u32) -> Result<()> {
    if depth > DEEPEST || stack_pointer() < FLOOR.get() {
        return Err(Error::new(classes::system_stack_error(), "stack level too deep"));
    }
    if !events::watches_frames() {
        TRIP_WIRE.store(FLOOR.get(), Relaxed);
    }
    crate::interrupts::deliver()
}

impl Frame {
    #[inline(always)]
    pub(crate) fn new(role: Role, this: Value, block: Value, keywords: bool) -> Self {
        let parent = current();
        Self { parent: Some(parent), depth: parent.depth + 1, role, this, block, keywords, ..Self::bottom() }
    }

    #[inline(always)]
    pub(super) fn bottom() -> Self {
        Self {
            parent: None,
            this: NIL,
            block: NIL,
            method: None,
            site: None,
            proc: NIL,
            context: OnceCell::new(),
            locals: Cell::new(NIL),
            line: Cell::default(),
            depth: 0,
            handler: Cell::default(),
            block_depth: 0,
            role: Role::Hidden,
            keywords: false,
            safe_level: Cell::new(0),
        }
    }

    /// Runs `body` with this as the innermost frame, and ends a `return` that is aimed at it.
    #[inline(always)]
    pub(crate) fn run(&self, body: impl FnOnce() -> Result) -> Result {
        if self.depth > DEEPEST || stack_pointer() < TRIP_WIRE.load(Relaxed) {
            self.enter_slowly()?;
        }
        let parent = CURRENT.replace(self);
        let result = body();
        CURRENT.set(parent);
        match self.context.get() {
            Some(context) if result.is_err() || events::watches_frames() => self.leave_slowly(context, result),
            _ => result,
        }
    }

    #[cold]
    #[inline(never)]
    fn enter_slowly(&self) -> Result<()> {
        overflow_or_interrupt(self.depth)?;
        if events::watches_frames() { events::enter(self) } else { Ok(()) }
    }

    #[inline(never)]
    fn leave_slowly(&self, context: &Rc<Context>, result: Result) -> Result {
        let result = result.or_else(|error| error.land_return(context));
        if events::watches_frames() { events::leave(self, result) } else { result }
    }

    /// Runs `body` with this as the innermost frame, if it is Ruby code.
    pub(crate) fn visit(&self, body: impl FnOnce() -> Result<()>) -> Result<()> {
        let parent = if self.site.is_some() { CURRENT.replace(self) } else { CURRENT.get() };
        let result = body();
        CURRENT.set(parent);
        result
    }

    /// Runs Rust code that calls no Ruby, and that sees this frame as the innermost.
    pub(crate) fn as_innermost<T>(&self, body: fn() -> T) -> T {
        let innermost = CURRENT.replace(self);
        let result = body();
        CURRENT.set(innermost);
        result
    }

    pub(crate) fn raised_safe_level(&self) -> Option<u8> {
        Some(self.safe_level.get()).filter(|&level| level > 0)
    }

    /// Gives the level that it replaces.
    pub(crate) fn raise_safe_level(&self, level: u8) -> Option<u8> {
        Some(self.safe_level.replace(level)).filter(|&level| level > 0)
    }

    /// How many frames its stack has, up to this one.
    pub(crate) fn depth(&self) -> usize {
        self.depth as usize
    }

    #[inline(always)]
    pub(crate) fn proc_data(&self) -> Option<&'static ProcData> {
        self.proc.as_proc().map(crate::Proc::data)
    }
}

/// Runs `body`, and turns a Rust panic inside it into an error that no `rescue` catches.
pub fn catch_panic(body: &mut dyn FnMut() -> Result) -> Result {
    let frame = CURRENT.get();
    let outcome = catch_unwind(AssertUnwindSafe(body));
    CURRENT.set(frame);
    outcome.unwrap_or_else(|payload| match payload.is::<super::coroutine::Abandoned>() {
        true => std::panic::resume_unwind(payload),
        false => Err(crate::gap::last_panic()),
    })
}
