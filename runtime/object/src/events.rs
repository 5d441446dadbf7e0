//! What a `TracePoint` can be told of.
//!
//! A call pays nothing for this while no trace is on. During one, the stack check is held tripped, so each frame
//! starts by its slow way. That gives the frame a context, and a frame with a context ends by a slow way too.

use crate::heap::Local;
use crate::overlay::safe_level::confinement;
use crate::stack::{self, Frame, Role};
use crate::{Method, NIL, Proc, Result, Value, coverage};
use std::cell::Cell;

#[derive(Clone, Copy)]
pub enum Event {
    BodyOpens(Value),
    BodyEnds(Value),
    Raised(Value),
    ThreadBegins(Value),
    ThreadEnds(Value),
    FiberSwitches,
    /// A string that is about to be evaluated, or nil for a file.
    Compiled(Value),
    Line,
    Enters(Run),
    /// With its value, which is nil if it was left by an exception or a jump.
    Leaves(Run, Value),
}

#[derive(Clone, Copy)]
pub enum Run {
    /// The innermost Ruby code is a method.
    Method,
    /// The innermost Ruby code is a block.
    Block,
    /// The innermost Ruby code is calling this method on this receiver.
    Builtin(&'static Method, Value),
}

static LISTENER: Local<Cell<Option<fn(Event) -> Result<()>>>> = Local::new(Cell::new(None));
static WATCHES_FRAMES: Local<Cell<bool>> = Local::new(Cell::new(false));
static TRACES_FRAMES: Local<Cell<bool>> = Local::new(Cell::new(false));
static TRACES_LINES: Local<Cell<bool>> = Local::new(Cell::new(false));
static WATCHES_LINES: Local<Cell<bool>> = Local::new(Cell::new(false));
static LINES_ARE_MARKED: Local<Cell<bool>> = Local::new(Cell::new(false));

pub fn listen(listener: fn(Event) -> Result<()>) {
    LISTENER.set(Some(listener));
}

pub fn announce(event: Event) -> Result<()> {
    LISTENER.get().map_or(Ok(()), |listener| listener(event))
}

/// Says that a statement begins, while lines are watched.
pub fn announce_line() -> Result<()> {
    coverage::report(coverage::Covered::Line);
    if TRACES_LINES.get() { announce(Event::Line) } else { Ok(()) }
}

pub fn watch(frames: bool, lines: bool) {
    TRACES_FRAMES.set(frames);
    TRACES_LINES.set(lines);
    update_watch();
}

/// High `$SAFE` levels watch frames too, and Coverage watches lines.
pub(crate) fn update_watch() {
    WATCHES_LINES.set(TRACES_LINES.get() || coverage::is_measured());
    WATCHES_FRAMES.set(TRACES_FRAMES.get() || confinement::is_watching());
    if watches_frames() {
        watch_running_frames();
    }
}

#[inline(always)]
pub(crate) fn watches_frames() -> bool {
    WATCHES_FRAMES.get()
}

#[inline(always)]
pub fn watches_lines() -> bool {
    WATCHES_LINES.get()
}

/// Says that all of the program's code announces its lines. Converted code does only if the suite seems to trace them.
pub fn promise_lines() {
    LINES_ARE_MARKED.set(true);
}

pub fn lines_are_marked() -> bool {
    LINES_ARE_MARKED.get()
}

/// The blocks that are running, innermost first, with `None` for other Ruby code.
pub fn running_blocks() -> impl Iterator<Item = Option<Proc>> {
    stack::frames().filter(|frame| frame.site.is_some()).map(|frame| frame.proc.as_proc())
}

/// Those that began before the trace did, or on a stack that is being resumed, must announce their ends too.
pub(crate) fn watch_running_frames() {
    stack::trip_stack_check();
    stack::frames().filter(|frame| frame.role != Role::Hidden).for_each(Frame::ensure_own_context);
    if confinement::is_watching() {
        confinement::follow_level();
    }
}

/// What the frame counts as, outermost first. The block of `define_method` is both a method and a block.
fn runs(frame: &Frame) -> impl DoubleEndedIterator<Item = Run> {
    let is_in_library = || {
        let mut callers = stack::frames().take_while(|caller| caller.site.is_none());
        callers.any(|caller| caller.method.is_some_and(|method| method.is_late))
    };
    let method = frame.method.filter(|_| frame.role != Role::Hidden).and_then(|method| match frame.site {
        Some(_) => Some(Run::Method),
        None => (!is_in_library()).then_some(Run::Builtin(method, frame.this)),
    });
    method.into_iter().chain((frame.site.is_some() && !frame.proc.is_nil()).then_some(Run::Block))
}

/// The frame is not yet the innermost. As in Ruby, a built-in method's never is while its events are heard.
pub(crate) fn enter(frame: &Frame) -> Result<()> {
    if confinement::is_watching() {
        confinement::enter(frame)?;
    }
    let is_file = frame.role == Role::Body && frame.context.get().is_some_and(|context| context.outer.is_none());
    if is_file && frame.site().label == "<top (required)>" {
        return announce(Event::Compiled(NIL));
    }
    runs(frame).try_for_each(|run| {
        frame.ensure_own_context();
        frame.visit(|| announce(Event::Enters(run)))
    })
}

/// The frame is no longer the innermost.
pub(crate) fn leave(frame: &Frame, outcome: Result) -> Result {
    if confinement::is_watching() {
        confinement::leave(frame);
    }
    let value = outcome.unwrap_or(NIL);
    runs(frame).rev().try_for_each(|run| frame.visit(|| announce(Event::Leaves(run, value)))).and(outcome)
}
