//! `$SAFE` 2 to 4. From level 3 every new object is tainted and untrusted, and at level 4 only untrusted ones may change.
//!
//! These levels also refuse much of what reaches outside the program. Here a built-in method that does more than
//! compute is a gap at them. Frames are watched as for a TracePoint, and only while such a level can be in force.

use super::{level, refusal};
use crate::heap::Local;
use crate::overlay::taint::{self, Marks, TAINTED};
use crate::stack::Frame;
use crate::*;
use rustc_hash::FxHashSet;
use std::cell::{Cell, RefCell};

const COMPUTING_CLASSES: &str = "Array Bignum Comparable Complex Enumerable FalseClass Fixnum Float Hash Integer MatchData \
    Math NilClass Numeric Proc Range Rational Regexp String Struct Symbol TrueClass";
/// Those that any object, class or module has.
const COMPUTING_METHODS: &str = "! != !~ <=> == === =~ __id__ __send__ Array Float Integer String allocate block_given? \
    catch class dup eql? equal? fail format hash initialize initialize_copy initialize_dup inspect instance_of? \
    instance_variable_set is_a? kind_of? lambda loop method_missing name new nil? object_id proc raise respond_to? \
    respond_to_missing? send sprintf taint tainted? tap throw to_s trust untaint untrust untrusted?";
/// They would see that a trusted object is held still by being frozen, or make a class or a Symbol.
const EXCEPTED_METHODS: &str = "binding freeze intern to_sym";

/// The level as of the last time that it could have changed. It is 0 unless frames are being watched.
static LEVEL: Local<Cell<u8>> = Local::new(Cell::new(0));
static IS_WATCHING: Local<Cell<bool>> = Local::new(Cell::new(false));

#[derive(Default)]
struct State {
    /// The running scopes that have raised their level above 1, and one for each Proc that was made there.
    holders: Cell<usize>,
    /// The objects that there were when level 3 or 4 came into force.
    elders: RefCell<FxHashSet<Value>>,
    /// Those that are frozen only because the level is 4.
    locked: RefCell<FxHashSet<Value>>,
}

static STATE: Global<State> = Global::new(State::default);

#[inline(always)]
pub(crate) fn is_watching() -> bool {
    IS_WATCHING.get()
}

pub(super) fn note_rise(earlier: Option<u8>, level: u8) {
    if level > 1 {
        STATE.holders.update(|count| count + usize::from(earlier.is_none_or(|earlier| earlier < 2)));
        IS_WATCHING.set(true);
        events::update_watch();
    }
}

pub(super) fn note_heir(level: u8) {
    STATE.holders.update(|count| count + usize::from(level > 1));
}

pub(crate) fn enter(frame: &Frame) -> Result<()> {
    match frame.method.filter(|method| method.is_builtin() && LEVEL.get() > 1) {
        Some(method) if !only_computes(method, frame.this) => {
            Err(unsupported(format!("the method {} at $SAFE level {}", method.name, LEVEL.get())))
        }
        _ if frame.proc.is_nil() => Ok(()),
        _ => {
            frame.as_innermost(follow_level);
            Ok(())
        }
    }
}

pub(crate) fn leave(frame: &Frame) {
    if !frame.proc.is_nil() || frame.raised_safe_level().is_some() {
        follow_level();
    }
    if frame.raised_safe_level().is_some_and(|level| level > 1) {
        STATE.holders.update(|count| count - 1);
        IS_WATCHING.set(STATE.holders.get() > 0);
        events::update_watch();
    }
}

fn only_computes(method: &Method, receiver: Value) -> bool {
    let is_in = |names: &str, name: &str| names.split_whitespace().any(|it| it == name);
    let (name, owner) = (method.original_name.name(), method.defined_in);
    let class = owner.attached().and_then(Value::as_class).unwrap_or(owner);
    let makes_class = name == "new" && [classes::class(), classes::module()].map(Class::value).contains(&receiver);
    let is_struct = class.superclass().and_then(Class::name) == Some("Struct");
    let is_general = classes::class().inherits(owner) && is_in(COMPUTING_METHODS, name) && !makes_class;
    let is_computing =
        class.name().is_some_and(|it| is_in(COMPUTING_CLASSES, it)) || class.inherits(classes::exception());
    is_general || ((is_computing || is_struct) && !is_in(EXCEPTED_METHODS, name) && (is_struct || !method.is_late))
}

/// Brings the objects' marks and locks into line with the level of the running code.
pub(crate) fn follow_level() {
    let new = level();
    if new.max(2) == LEVEL.get().max(2) {
        return LEVEL.set(new);
    }
    STATE.locked.take().into_iter().filter_map(Value::object).for_each(|object| object.frozen.set(false));
    let objects = live_objects();
    objects.iter().for_each(|&object| taint::add(object, marks_from_birth(object)));
    LEVEL.set(new);
    STATE.elders.replace(if new > 2 { objects.iter().copied().collect() } else { FxHashSet::default() });
    if new == 4 {
        let is_trusted = |object: &Value| !object.is_frozen() && taint::marks(*object) & taint::distrust() == 0;
        STATE.locked.replace(objects.into_iter().filter(is_trusted).collect());
        STATE.locked.borrow().iter().filter_map(|it| it.object()).for_each(|object| object.frozen.set(true));
    }
}

/// Those that an object has for being made at the level that is in force.
#[inline]
pub(in crate::overlay) fn marks_from_birth(value: Value) -> Marks {
    let is_new = LEVEL.get() > 2 && !value.is_immediate() && !STATE.elders.borrow().contains(&value);
    if is_new { TAINTED | taint::distrust() } else { 0 }
}

/// What to raise in place of the error for a frozen object, if this one is only trusted.
pub(crate) fn refusal_to_change(object: Value) -> Option<Error> {
    if LEVEL.get() < 4 || !STATE.locked.borrow().contains(&object) {
        return None;
    }
    let frame = stack::current();
    let what = match frame.method.filter(|method| method.is_builtin()).map(|method| method.original_name.name()) {
        _ if frame.this != object || object.as_class().is_some() => None,
        None | Some("instance_variable_set") => Some("instance variable"),
        _ if object.as_array().is_some() => Some("array"),
        _ if object.as_hash().is_some() => Some("hash"),
        _ if object.as_string().is_some() => Some("string"),
        _ => object.class().lineage().any(|class| class.name() == Some("Struct")).then_some("Struct"),
    };
    let gap = || unsupported(format!("this change to a {} at $SAFE level 4", object.class()));
    Some(what.map_or_else(gap, |what| refusal(format!("Insecure: can't modify {what}"))))
}

#[inline(always)]
pub(crate) fn check_global_assignment() -> Result<()> {
    if LEVEL.get() == 4 { Err(refusal("Insecure: can't change global variable value")) } else { Ok(()) }
}
