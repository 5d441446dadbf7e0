//! The one frozen String that stands for all equal ones, which `-text`, frozen literals and the keys of Hashes share.
//!
//! Ruby interns each literal as it reads a file. Here a file's literals are listed only when that decides something:
//! whether a frozen String that is first given to `-@` becomes the interned one itself.

use super::RString;
use crate::heap::Local;
use crate::overlay::taint;
use crate::version::*;
use crate::{Global, NIL, Result, Value, classes, dialect, hash_bytes, language};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};

const FREEZE_GIVES_THE_LITERAL: Era = since(V2_1);

/// The table keeps its Strings alive, so at this size it forgets those that are no literal's.
const MOST_KEPT: usize = 1 << 16;
const KEY_SLOTS: usize = 1024;
const LONGEST_SHARED_KEY: usize = 128;

/// Shows each text in the source of a file.
pub type Literals = Box<dyn FnOnce(&mut dyn FnMut(&[u8]))>;

#[derive(Default)]
struct Interned {
    /// By hash code, with whether it is a literal's. One whose code is taken goes under the next.
    strings: RefCell<FxHashMap<i64, (Value, bool)>>,
    others: Cell<usize>,
    unread_files: RefCell<Vec<Literals>>,
    /// The hash codes of the literals of the other files.
    literals: RefCell<FxHashSet<i64>>,
}

static INTERNED: Global<Interned> = Global::new(Interned::default);
/// The latest keys, which are interned only if they are asked for.
static KEYS: Global<Vec<Cell<Value>>> = Global::new(|| vec![Cell::new(NIL); KEY_SLOTS]);
static FREEZE_IS_A_CALL: Local<Cell<bool>> = Local::new(Cell::new(false));

pub fn add_literals(literals: Literals) {
    INTERNED.unread_files.borrow_mut().push(literals);
}

fn is_literal(text: RString) -> bool {
    let mut literals = INTERNED.literals.borrow_mut();
    INTERNED.unread_files.take().into_iter().for_each(|file| file(&mut |it| _ = literals.insert(hash_bytes(it))));
    literals.contains(&code_of(text))
}

fn code_of(text: RString) -> i64 {
    hash_bytes(&text.bytes())
}

fn key_slot(code: i64) -> &'static Cell<Value> {
    &KEYS[code as usize % KEY_SLOTS]
}

fn is_same(kept: Value, text: RString) -> bool {
    kept.as_string().is_some_and(|it| it.encoding() == text.encoding() && *it.bytes() == *text.bytes())
}

/// The code under which the text is, or would be.
fn place_of(text: RString, code: i64) -> i64 {
    let strings = INTERNED.strings.borrow();
    (code..).find(|code| strings.get(code).is_none_or(|entry| is_same(entry.0, text))).unwrap_or(code)
}

fn intern(text: RString, is_literal: bool, make: impl FnOnce() -> Value) -> Value {
    let code = code_of(text);
    let place = place_of(text, code);
    if let Some(entry) = INTERNED.strings.borrow_mut().get_mut(&place) {
        entry.1 |= is_literal;
        return entry.0;
    }
    let value = Some(key_slot(code).get()).filter(|&kept| is_same(kept, text)).unwrap_or_else(make);
    if !is_literal && INTERNED.others.replace(INTERNED.others.get() + 1) == MOST_KEPT {
        INTERNED.others.set(0);
        INTERNED.strings.borrow_mut().retain(|_, entry| entry.1);
    }
    INTERNED.strings.borrow_mut().insert(place, (value, is_literal));
    value
}

/// `-text`, for a plain String.
pub fn interned(text: RString) -> Value {
    let is_the_first = || text.value().is_frozen() && !is_literal(text);
    intern(text, false, || if is_the_first() { text.value() } else { text.copy().value().freeze() })
}

/// What a frozen literal gives, from a new String of its text.
pub fn interned_literal(text: Value) -> Value {
    text.as_string().map_or(text, |string| intern(string, true, || text.freeze()))
}

/// A frozen copy for a Hash.
pub(crate) fn frozen_key(text: RString) -> Value {
    if text.len() > LONGEST_SHARED_KEY || !dialect().hashes_share_string_keys || taint::is_tracked() {
        return text.copy().value().freeze();
    }
    let code = code_of(text);
    let slot = key_slot(code);
    if !is_same(slot.get(), text) {
        let known = INTERNED.strings.borrow().get(&place_of(text, code)).map(|entry| entry.0);
        slot.set(known.unwrap_or_else(|| text.copy().value().freeze()));
    }
    slot.get()
}

/// Has `"text".freeze` freeze a new String from now on, as it does once anything refines `String#freeze`.
pub fn stop_interning_on_freeze() {
    FREEZE_IS_A_CALL.set(true);
}

/// `"text".freeze`
pub fn freeze_literal(text: &'static str) -> Result {
    let new = Value::from(text);
    let is_short_cut = dialect().has(FREEZE_GIVES_THE_LITERAL) && !FREEZE_IS_A_CALL.get();
    if is_short_cut && new.keeps_builtins(classes::string(), "freeze") {
        Ok(language::frozen(text))
    } else {
        new.call("freeze", ())
    }
}
