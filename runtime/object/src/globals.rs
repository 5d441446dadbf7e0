//! Global variables.

use crate::cache::LiteralCache;
use crate::{Error, Global, NIL, Name, Result, Symbol, UNSET, Value};
use rustc_hash::FxBuildHasher;
use std::cell::{Cell, RefCell};

/// Checks or converts what is assigned, and returns what to store.
pub type Setter = fn(Symbol, Value) -> Result;

struct Variable {
    value: Cell<Value>,
    getter: Cell<Option<fn() -> Result>>,
    setter: Cell<Option<Setter>>,
}

static VARIABLES: Global<RefCell<indexmap::IndexMap<Symbol, &'static Variable, FxBuildHasher>>> =
    Global::new(RefCell::default);
static CACHE: LiteralCache<&'static Variable, 128> = LiteralCache::new();
static ALIAS_COUNT: crate::heap::Local<Cell<u32>> = crate::heap::Local::new(Cell::new(0));

#[inline]
fn variable(name: Name) -> &'static Variable {
    CACHE.get(0, name.key(), ALIAS_COUNT.get()).unwrap_or_else(|| {
        let make = || {
            &*Box::leak(Box::new(Variable {
                value: Cell::new(UNSET),
                getter: Cell::new(None),
                setter: Cell::new(None),
            }))
        };
        let variable = *VARIABLES.borrow_mut().entry(name.symbol()).or_insert_with(make);
        CACHE.put(0, name.key(), ALIAS_COUNT.get(), variable);
        variable
    })
}

/// The value of `$name`; the name includes the `$`.
#[inline]
pub fn global(name: impl Into<Name>) -> Result {
    read(name.into())
}

fn read(name: Name) -> Result {
    let variable = variable(name);
    variable.getter.get().map_or_else(|| Ok(variable.value.get().non_nil().unwrap_or(NIL)), |getter| getter())
}

/// As [`global`], for the program's own code, which in verbose mode is told of one that was never set.
pub fn read_global(name: impl Into<Name>) -> Result {
    read_or_warn(name.into())
}

fn read_or_warn(name: Name) -> Result {
    let value = read(name)?;
    // Those with a sign or a capital may be Ruby's own, which count as set.
    let is_own = || name.key().get(1..).is_some_and(|rest| rest.starts_with(char::is_lowercase));
    if value.is_nil() && !is_global_defined(name) && is_own() {
        let quote = if crate::dialect().quotes_plainly { '\'' } else { '`' };
        crate::warn_verbose(&format!("global variable {quote}{}' not initialized", name.symbol()))?;
    }
    Ok(value)
}

/// Assigns `$name` and returns the value.
#[inline]
pub fn set_global(name: impl Into<Name>, value: impl Into<Value>) -> Result {
    write(name.into(), value.into())
}

fn write(name: Name, value: Value) -> Result {
    crate::overlay::safe_level::confinement::check_global_assignment()?;
    let variable = variable(name);
    variable.value.set(variable.setter.get().map_or(Ok(value), |setter| setter(name.symbol(), value))?);
    Ok(value)
}

/// Stores a value without running the setter, which is how a read-only global changes.
pub fn define_global(name: &'static str, value: impl Into<Value>) {
    variable(name.into()).value.set(value.into());
}

/// Gives a global a computed value, a check on assignment such as [`read_only`], or both.
pub fn hook_global(name: &'static str, getter: Option<fn() -> Result>, setter: Option<Setter>) {
    let variable = variable(name.into());
    variable.getter.set(getter);
    variable.setter.set(setter);
}

pub fn read_only(name: Symbol, _: Value) -> Result {
    Err(Error::name(format!("{name} is a read-only variable"), NIL, name))
}

pub fn alias_global(new: impl Into<Name>, old: impl Into<Name>) {
    let shared = variable(old.into());
    VARIABLES.borrow_mut().insert(new.into().symbol(), shared);
    ALIAS_COUNT.update(|count| count + 1);
}

pub fn is_global_defined(name: impl Into<Name>) -> bool {
    let variable = variable(name.into());
    variable.value.get().is_given() || variable.getter.get().is_some()
}

pub fn global_names() -> Vec<Symbol> {
    VARIABLES.borrow().keys().copied().collect()
}

/// The values that globals hold, without running any getter.
pub fn stored_globals() -> Vec<Value> {
    VARIABLES.borrow().values().map(|variable| variable.value.get()).filter(|value| value.is_given()).collect()
}
