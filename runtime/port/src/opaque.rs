//! A Rust value that a Ruby object owns.

use crate::abilities::Abilities;
use crate::error::{blame, guard, mistake, named_class};
use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashSet;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;
use tu2rs_object::{Global, Method, NIL, Name, Result, Symbol, Value, call_super, classes, foreign, interrupts, ok};

/// The hidden instance variable of an object whose state is an opaque value.
const OPAQUE: &str = "opaque";

/// The type and inverted address of each value in an [`Owned`]. The collector must not follow them.
static ADDRESSES: Global<RefCell<HashSet<(TypeId, usize)>>> = Global::new(RefCell::default);
static DROPPED: Global<RefCell<Vec<Box<dyn Any>>>> = Global::new(RefCell::default);

/// Puts off dropping the value until [`clean_up`], since its `Drop` may call Ruby and the collector is at work.
pub struct Owned<T: Any> {
    value: Option<Box<T>>,
    abilities: Abilities<T>,
}

fn key<T: Any>(value: &T) -> (TypeId, usize) {
    (TypeId::of::<T>(), !std::ptr::from_ref(value).addr())
}

pub(crate) fn is_owned<T: Any>(value: &T) -> bool {
    ADDRESSES.borrow().contains(&key(value))
}

impl<T: Any> Owned<T> {
    pub(crate) fn new(value: T, abilities: Abilities<T>) -> Rc<Self> {
        let value = Box::new(value);
        ADDRESSES.borrow_mut().insert(key::<T>(&value));
        Rc::new(Self { value: Some(value), abilities })
    }
}

impl<T: Any> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.as_ref().expect("only `drop` takes it")
    }
}

impl<T: Any> DerefMut for Owned<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.value.as_mut().expect("only `drop` takes it")
    }
}

impl<T: Any> Drop for Owned<T> {
    fn drop(&mut self) {
        ADDRESSES.borrow_mut().remove(&key::<T>(self));
        if let Some(value) = self.value.take().filter(|_| std::mem::needs_drop::<T>()) {
            DROPPED.borrow_mut().push(value);
            interrupts::request();
        }
    }
}

/// An [`Owned`] of any type.
pub(crate) trait Erased: Any {
    fn inspect(&self) -> Option<String>;

    /// A type that can be neither compared nor shown always counts as changed.
    fn equals(&self, other: &dyn Erased) -> bool;
}

impl<T: Any> Erased for Owned<T> {
    fn inspect(&self) -> Option<String> {
        (self.abilities.inspect)(self)
    }

    fn equals(&self, other: &dyn Erased) -> bool {
        let same_type = (other as &dyn Any).downcast_ref::<Self>();
        let by_debug = || self.inspect().is_some_and(|text| Some(text) == other.inspect());
        same_type.is_some_and(|other| (self.abilities.equals)(self, other).unwrap_or_else(by_debug))
    }
}

/// Runs the destructors that the collector has left, at a point where Ruby code may run.
pub(crate) fn clean_up() -> Result<()> {
    foreign::unwind_abandoned();
    let (dropped, mut outcome) = (DROPPED.take(), Ok(()));
    let is_any = !dropped.is_empty();
    for value in dropped {
        let mut value = Some(value);
        let ending = guard(&mut || {
            value.take();
            Ok(NIL)
        });
        outcome = outcome.and(ending.map(drop).map_err(|error| blame(error, "the `Drop` of an opaque value raised")));
    }
    if is_any {
        foreign::note_freed_memory();
    }
    outcome
}

pub(crate) type Inspect = fn(Value) -> Option<String>;

pub(crate) fn inspect<T: Any>(object: Value) -> Option<String> {
    object.data::<Owned<T>>()?.inspect()
}

pub(crate) fn owns_value(object: Value) -> bool {
    object.find_ivar(OPAQUE).is_some()
}

pub(crate) fn give(object: Value, class: &'static str, value: Rc<dyn Erased>, inspect: Inspect) -> Result<()> {
    object.check_frozen()?;
    if !object.is_plain() || (object.shared_data().is_some() && !owns_value(object)) {
        return Err(mistake(format!("a {} has built-in state, so it cannot own an opaque value", object.class())));
    }
    object.set_shared_data(value);
    object.put_ivar(OPAQUE, true);
    let class = named_class(class)?;
    // With no instance variables, Ruby's own `inspect` would show two unequal objects alike.
    if class != classes::object() && class.find_method("inspect").is_some_and(Method::is_core) {
        let show = move |this, _: &[Value]| match inspect(this) {
            Some(text) => ok(format!("#<{} {text}>", this.class())),
            None => call_super(()),
        };
        class.def_closure(Symbol::new("inspect"), 0, Box::new(show));
    }
    Ok(())
}

/// Reading nil here would let a translated method pass on state that is no longer there.
pub(crate) fn refuse_missing_ivar(object: Value, name: Name) {
    if owns_value(object) && name.symbol().name().starts_with('@') {
        let (name, class) = (name.symbol(), object.class());
        // The error ends the test once it returns, although nothing can pass it on from here.
        mistake(format!("translated code reads {name}, but this {class} keeps its state in an opaque Rust value"));
    }
}
