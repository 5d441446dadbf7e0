//! Taint, up to Ruby 2.6: marks on objects, which pass to what is made of them.
//!
//! Nothing is marked and no method is wrapped until [`track`] is called. A suite that uses `$SAFE` or asks about taint
//! does that before anything else. In any other, the first `taint` does.

mod libraries;
mod spreading;

use super::safe_level::{self, confinement};
use crate::heap::Local;
use crate::version::*;
use crate::*;
use rustc_hash::FxHashSet;
use std::cell::Cell;

pub const EXISTS: Era = before(V2_7);
/// Later it is another name for taint.
const DISTRUST_IS_APART: Era = since(V1_9).before(V2_1);
const FILE_NAMES_ARE_TAINTED: Era = since(V1_9).before(V2_0);
/// There it depends on how the file came to be loaded.
const FILE_NAMES_MAY_BE_TAINTED: Era = since(V2_0);

/// A set of the bits below.
pub(super) type Marks = i64;
pub(super) const TAINTED: Marks = 1;
pub(super) const UNTRUSTED: Marks = 2;
/// Ruby may or may not have tainted it, so that `$SAFE` cannot judge it.
pub(super) const DOUBTFUL: Marks = 4;

const MARKS: &str = "taint_marks";

static IS_TRACKED: Local<Cell<bool>> = Local::new(Cell::new(false));
/// The frame of a built-in method, and the marks of the Strings that it has got from `to_s` and `inspect`.
static COLLECTED: Local<Cell<(usize, Marks)>> = Local::new(Cell::new((0, 0)));

pub fn define() {
    classes::kernel()
        .def0("taint", |this| change(this, TAINTED, true))
        .def0("untaint", |this| change(this, TAINTED | DOUBTFUL, false))
        .def0("tainted?", |this| ok(marks(this) & TAINTED != 0));
    if dialect().has(since(V1_9)) {
        classes::kernel()
            .def0("untrust", |this| change(this, distrust(), true))
            .def0("trust", |this| change(this, distrust(), false))
            .def0("untrusted?", |this| ok(marks(this) & distrust() != 0));
    }
}

/// The mark of what `$SAFE` 4 lets code change.
pub(super) fn distrust() -> Marks {
    if dialect().has(DISTRUST_IS_APART) { UNTRUSTED } else { TAINTED }
}

#[inline(always)]
pub fn is_tracked() -> bool {
    IS_TRACKED.get()
}

/// Starts to taint what is read, and to pass taint on. `is_early` says that the suite has made no Strings yet.
pub fn track(is_early: bool) -> Result<()> {
    if !dialect().has(EXISTS) || IS_TRACKED.replace(true) {
        return Ok(());
    }
    if !is_early {
        live_objects().into_iter().filter(|it| it.as_string().is_some()).for_each(|it| add(it, DOUBTFUL));
    }
    add_within(constant_path("ARGV")?, TAINTED);
    if !dialect().has(since(V1_9)) {
        add(global("$0")?, TAINTED);
    }
    [classes::string(), classes::array()].into_iter().for_each(note_redefinition);
    note_library();
    Ok(())
}

/// Says that there may be new built-in methods.
pub fn note_library() {
    if is_tracked() {
        spreading::cover();
        libraries::cover();
    }
}

pub(super) use libraries::is_in_marked_call;

pub(super) fn marks(value: Value) -> Marks {
    let kept = value.object().filter(|it| it.has_ivars()).and_then(|_| value.find_ivar(MARKS)?.as_small());
    kept.unwrap_or(0) | confinement::marks_from_birth(value)
}

pub(super) fn add(value: Value, added: Marks) {
    if added != 0 {
        value.put_ivar(MARKS, marks(value) | added);
    }
}

/// Marks a String, or those in an Array or a Hash.
fn add_within(value: Value, added: Marks) {
    if added != 0 {
        contents(&[value], false).into_iter().filter(|it| it.as_string().is_some()).for_each(|it| add(it, added));
    }
}

fn marks_of(values: &[Value]) -> Marks {
    values.iter().fold(0, |all, &value| all | marks(value))
}

/// The values, and all that is in their Arrays and Hashes, and perhaps in their instance variables.
fn contents(values: &[Value], with_variables: bool) -> Vec<Value> {
    let (mut pending, mut seen) = (values.to_vec(), FxHashSet::default());
    while let Some(value) = pending.pop() {
        if value.is_immediate() || value.as_class().is_some() || !seen.insert(value) {
            continue;
        }
        value.as_array().inspect(|array| pending.extend(array.iter()));
        value.as_hash().inspect(|hash| pending.extend(hash.to_vec().into_iter().flat_map(<[Value; 2]>::from)));
        if with_variables {
            pending.extend(value.ivars().into_iter().map(|(_, value)| value));
        }
    }
    seen.into_iter().collect()
}

fn change(this: Value, bits: Marks, is_set: bool) -> Result {
    safe_level::refuse_from(if is_set { 4 } else { 3 })?;
    let (old, is_number) = (marks(this), this.is_float() || this.is_integer());
    let new = if is_set { old | bits } else { old & !bits };
    if new == old || this.is_immediate() || (is_number && this.is_frozen()) {
        return Ok(this);
    }
    if (new ^ old) != DOUBTFUL {
        this.check_frozen()?;
    }
    track(false)?;
    this.put_ivar(MARKS, new);
    Ok(this)
}

/// Gives `made` the marks of `source`.
#[inline(always)]
pub fn pass(source: Value, made: Value) {
    #[cold]
    fn slowly(source: Value, made: Value) {
        add(made, marks(source));
    }
    if is_tracked() {
        slowly(source, made);
    }
}

/// Whether one may stand for the other, as far as taint goes.
#[inline]
pub fn is_alike(one: Value, other: Value) -> bool {
    !is_tracked() || marks(one) == marks(other)
}

/// Says that `to_s` or `inspect` gave this text for the object.
#[cold]
pub(crate) fn note_text(object: Value, text: Value) {
    add(text, marks(object));
    let (frame, all) = COLLECTED.get();
    if frame == std::ptr::from_ref(stack::current()).addr() {
        COLLECTED.set((frame, all | marks(text)));
    }
}

/// Runs a built-in method, and gives the marks of what it turned into text too.
fn collecting(body: impl FnOnce() -> Result) -> Result<(Value, Marks)> {
    let outer = COLLECTED.replace((std::ptr::from_ref(stack::current()).addr(), 0));
    let result = body();
    let (_, all) = COLLECTED.replace(outer);
    Ok((result?, all))
}

#[cold]
pub(crate) fn mark_file_name(name: Value) {
    if dialect().has(FILE_NAMES_ARE_TAINTED) {
        add(name, TAINTED);
    } else if dialect().has(FILE_NAMES_MAY_BE_TAINTED) {
        add(name, DOUBTFUL);
    }
}
