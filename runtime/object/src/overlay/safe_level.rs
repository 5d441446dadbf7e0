//! `$SAFE`. From level 1, files, commands and `eval` refuse tainted Strings.
//!
//! Before Ruby 2.6 a level lasts for a *scope*: a thread, a fiber, a `require`, or a Proc that runs by `call`. It
//! is kept in that frame, so no call has to save and restore it.

pub(crate) mod confinement;
mod guards;

use super::replace::class_at;
use super::taint;
use crate::heap::Local;
use crate::stack::{Frame, Role};
use crate::version::*;
use crate::*;
use std::cell::Cell;

/// Before that a level can only rise.
const IS_GLOBAL: Era = since(V2_6);
const HAS_NO_EFFECT: Era = since(V2_7);
/// The lowest level that is refused, and the message.
const OBSOLETE: &[(Era, i64, &str)] =
    &[(since(V2_3), 2, "$SAFE=2 to 4 are obsolete"), (since(V2_1), 4, "$SAFE=4 is obsolete")];
/// A Proc that is yielded to, as a thread's is, raises the level to its own and never lowers it.
const YIELDING_RAISES_IT: Era = before(V1_9);
const DEFINED_METHODS_ARE_SCOPES: Era = before(V1_9);

/// The ivar of a Proc that has the level at which it was made, and of a Thread that has the one at which it started.
const FIRST_LEVEL: &str = "first_safe_level";
/// The ivar of a Thread that has the level that was last set in it.
const LAST_LEVEL: &str = "last_safe_level";

static HAS_RISEN: Local<Cell<bool>> = Local::new(Cell::new(false));
static GLOBAL_LEVEL: Local<Cell<u8>> = Local::new(Cell::new(0));

pub fn define() {
    hook_global("$SAFE", Some(get), Some(set));
    class_at("Thread").def0("safe_level", |this| {
        let holder = if this == this.class().value().send("main", ())? { main_object() } else { this };
        let last = level_in(holder, LAST_LEVEL).max(level_in(holder, FIRST_LEVEL));
        ok(i64::from(if holder == running_thread() { level() } else { last }))
    });
}

/// The main object stands for the main thread, which may have no object yet.
fn running_thread() -> Value {
    interrupts::running_thread().non_nil().unwrap_or_else(main_object)
}

fn level_in(holder: Value, name: &'static str) -> u8 {
    holder.find_ivar(name).and_then(Value::as_small).map_or(0, |level| level as u8)
}

/// Has a new Proc or Thread start at the level that holds now.
#[inline(always)]
pub fn hand_down(heir: Value) {
    #[cold]
    fn slowly(heir: Value) {
        let level = level();
        if level > 0 {
            heir.put_ivar(FIRST_LEVEL, i64::from(level));
            confinement::note_heir(level);
        }
    }
    if HAS_RISEN.get() {
        slowly(heir);
    }
}

fn is_scope(frame: &Frame, outer: &Frame) -> bool {
    if frame.site.is_none() {
        return frame.method.is_some_and(|it| ["require", "require_relative"].contains(&it.original_name.name()));
    }
    let is_method = frame.role == Role::Lambda && frame.method.is_some() && dialect().has(DEFINED_METHODS_ARE_SCOPES);
    !frame.proc.is_nil() && (is_method || (outer.site.is_none() && outer.this == frame.proc) || is_root(outer))
}

/// Whether the frame runs the body of a thread or a fiber.
fn is_root(frame: &Frame) -> bool {
    frame.role == Role::Hidden
        && frame.context.get().is_some_and(|context| context.outer.is_some())
        && frame.proc.is_nil()
}

/// Innermost first.
fn scopes() -> impl Iterator<Item = &'static Frame> {
    stack::frames().zip(stack::frames().skip(1)).filter(|(frame, outer)| is_scope(frame, outer)).map(|pair| pair.0)
}

fn level() -> u8 {
    if !HAS_RISEN.get() || dialect().has(IS_GLOBAL) {
        return if scopes_are_reset() { 0 } else { GLOBAL_LEVEL.get() };
    }
    let mut least = 0;
    for (frame, outer) in stack::frames().zip(stack::frames().skip(1)) {
        let first = level_in(frame.proc, FIRST_LEVEL);
        if let Some(raised) = frame.raised_safe_level() {
            return raised.max(least);
        } else if dialect().has(YIELDING_RAISES_IT) && (is_root(outer) || !is_scope(frame, outer)) {
            least = least.max(first);
        } else if is_scope(frame, outer) {
            return first.max(least);
        }
    }
    level_in(running_thread(), FIRST_LEVEL).max(least)
}

/// A required file runs at level 0, even where the level is global.
fn scopes_are_reset() -> bool {
    GLOBAL_LEVEL.get() > 0 && scopes().any(|scope| scope.proc.is_nil())
}

fn warn_of_its_end() -> Result<()> {
    if dialect().has(HAS_NO_EFFECT) { warn("$SAFE will become a normal global variable in Ruby 3.0") } else { Ok(()) }
}

fn get() -> Result {
    warn_of_its_end().and_then(|()| ok(i64::from(level())))
}

fn set(_: Symbol, value: Value) -> Result {
    warn_of_its_end()?;
    let (old, new, is_global) = (i64::from(level()), value.to_i64()?, dialect().has(IS_GLOBAL));
    if let Some((.., message)) = OBSOLETE.iter().find(|(era, lowest, _)| dialect().has(*era) && new >= *lowest) {
        return Err(argument_error(*message));
    }
    if new < 0 && is_global {
        return Err(argument_error("$SAFE should be >= 0"));
    }
    if new < old && !is_global {
        return Err(refusal(format!("tried to downgrade safe level from {old} to {new}")));
    }
    let (level, thread) = (new.min(4) as u8, running_thread());
    if level > 0 && !HAS_RISEN.replace(true) && !dialect().has(HAS_NO_EFFECT) {
        taint::track(false)?;
        guards::start();
    }
    match scopes().next() {
        _ if is_global => GLOBAL_LEVEL.set(level),
        _ if new == old => {}
        Some(scope) => {
            let earlier = scope.raise_safe_level(level);
            confinement::note_rise(earlier, level);
        }
        None if level > 1 => return Err(unsupported("a $SAFE level above 1 outside a Proc or a thread")),
        None => thread.put_ivar(FIRST_LEVEL, new),
    }
    thread.put_ivar(LAST_LEVEL, new);
    Ok(value)
}

fn refusal(message: impl Into<String>) -> Error {
    Error::of("SecurityError", message.into())
}

fn running_name() -> &'static str {
    running_method().map_or("", |method| method.name.name())
}

/// Refuses the running method at this level and above.
pub(super) fn refuse_from(lowest: u8) -> Result<()> {
    match level() {
        level if level >= lowest => Err(refusal(format!("Insecure operation `{}' at level {level}", running_name()))),
        _ => Ok(()),
    }
}
