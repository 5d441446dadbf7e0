//! Any Ruby object, held from Rust.

use crate::BuiltIn;
use crate::bound::{Bound, lend};
use crate::convert::{FromRuby, ToRuby};
use crate::data::{Data, Identity, Shape};
use crate::error::{guard, in_ruby, or_leave};
use crate::kind::Kind;
use crate::origins::Origins;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fmt;
use std::ops::Deref;
use std::panic::Location;
use tu2rs_object::{CallStyle, Global, NIL, Result, Symbol, Value, call_super, caller, constant_path, foreign, line};

/// How many `Object`s hold each value. The user may keep one where the collector does not look.
static HELD: Global<RefCell<HashMap<Value, usize>>> = Global::new(RefCell::default);

thread_local! {
    pub(crate) static RUBY_IS_HERE: Cell<bool> = const { Cell::new(false) };
}

#[track_caller]
pub(crate) fn require_ruby() {
    assert!(RUBY_IS_HERE.get(), "Ruby can be used only from a ported function or a test, and on their thread");
    let place = Location::caller();
    foreign::require_live_ruby(&|| {
        format!("{place}: a port calls Ruby after the suite has ended, as the `Drop` of a thread-local may not")
    });
}

/// Runs Ruby code for the user's Rust, which is unwound if that raises.
#[track_caller]
fn ask<T>(body: impl FnOnce() -> Result<T>) -> T {
    require_ruby();
    note_line();
    or_leave(in_ruby(body))
}

/// Lets backtraces show the line of a test written in Rust.
#[track_caller]
fn note_line() {
    let place = Location::caller();
    if caller::site().file == place.file() {
        line(place.line());
    }
}

/// A Ruby object of any class. A clone is the same object.
///
/// If Ruby raises in one of these methods, the exception passes through the Rust code to its Ruby
/// caller, or to a [`rescue`](crate::api::rescue).
pub struct Object(Held);

/// What an [`Object`] dereferences to. Its `to` serves where [`To`] is not in scope.
pub struct Held(Value);

impl Deref for Object {
    type Target = Held;

    fn deref(&self) -> &Held {
        &self.0
    }
}

impl Held {
    /// Its Rust form, or Ruby's `TypeError`: `let grams: u32 = object.to();`
    #[track_caller]
    pub fn to<T: FromRuby<M>, M>(&self) -> T {
        ask(|| T::from_ruby(self.0, &Origins::default()))
    }
}

/// A trait, so that the marker is inferred and `to` takes one type.
pub trait To<M> {
    /// Its Rust form, or Ruby's `TypeError`: `object.to::<u32>()`
    fn to<T: FromRuby<M>>(&self) -> T;
}

impl<M> To<M> for Object {
    #[track_caller]
    fn to<T: FromRuby<M>>(&self) -> T {
        self.0.to()
    }
}

/// The class, module or other constant with this full name.
#[track_caller]
pub fn constant(name: &str) -> Object {
    Object::of(ask(|| constant_path(Symbol::new(name).name())))
}

impl Object {
    pub(crate) fn of(value: Value) -> Self {
        if !value.is_immediate() {
            *HELD.borrow_mut().entry(value).or_default() += 1;
        }
        Self(Held(value))
    }

    pub(crate) fn value(&self) -> Value {
        self.0.0
    }

    /// The Ruby form of a Rust value. `Object::new(())` is nil.
    #[track_caller]
    pub fn new<M>(value: impl ToRuby<M>) -> Self {
        Self::of(ask(|| value.into_data().build(&Origins::default(), Identity::New)))
    }

    /// Lends its value of a bound type, which need not be `Clone`.
    #[track_caller]
    pub fn with<T: Bound<M>, R, M>(&self, user: impl FnOnce(&T) -> R) -> R {
        user(&ask(|| lend::<T, M>(self.value(), &Origins::default())))
    }

    /// Calls a public method, with `()`, one argument or a tuple of them.
    #[track_caller]
    pub fn call<M>(&self, name: &str, arguments: impl ToRuby<M>) -> Self {
        self.dispatch(CallStyle::Explicit, name, arguments.into_data())
    }

    /// Calls a public method with a block, which gets the values that are yielded.
    #[track_caller]
    pub fn call_with_block<R: ToRuby<N>, M, N>(
        &self,
        name: &str,
        arguments: impl ToRuby<M>,
        mut block: impl FnMut(&[Object]) -> R,
    ) -> Self {
        self.iterate(CallStyle::Explicit, name, arguments.into_data(), &mut |values| block(values).into_data())
    }

    /// An instance variable, named with its `@`. It is nil if it is not set.
    #[track_caller]
    pub fn ivar(&self, name: &str) -> Self {
        let name = ivar_name(name);
        Self::of(ask(|| Ok(self.value().ivar(name))))
    }

    #[track_caller]
    pub fn set_ivar<M>(&self, name: &str, value: impl ToRuby<M>) {
        let value = Self::new(value);
        or_leave(self.value().set_ivar(ivar_name(name), value.value()));
    }

    pub fn is_nil(&self) -> bool {
        self.value().is_nil()
    }

    /// Whether it is anything but nil and false.
    pub fn is_truthy(&self) -> bool {
        self.value().is_truthy()
    }

    #[track_caller]
    pub(crate) fn dispatch(&self, style: CallStyle, name: &str, arguments: Data) -> Self {
        Self::of(ask(|| {
            self.value().dispatch(style, Symbol::new(name), arguments.arguments(&Origins::default())?, NIL)
        }))
    }

    #[track_caller]
    pub(crate) fn iterate(
        &self,
        style: CallStyle,
        name: &str,
        arguments: Data,
        block: &mut dyn FnMut(&[Object]) -> Data,
    ) -> Self {
        let arguments = ask(|| arguments.arguments(&Origins::default()));
        let mut block = |values: &[Value]| {
            let values: Vec<Self> = values.iter().map(|&value| Self::of(value)).collect();
            guard(&mut || block(&values).build(&Origins::default(), Identity::New))
        };
        let call = |block| self.value().dispatch(style, Symbol::new(name), arguments, block);
        Self::of(ask(|| tu2rs_object::with_block(&mut block, call)))
    }
}

#[track_caller]
fn ivar_name(name: &str) -> Symbol {
    assert!(name.starts_with('@'), "the name of an instance variable starts with @, and {name:?} does not");
    Symbol::new(name)
}

impl Clone for Object {
    fn clone(&self) -> Self {
        Self::of(self.value())
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        let mut held = HELD.borrow_mut();
        match held.get_mut(&self.value()) {
            Some(1) => drop(held.remove(&self.value())),
            Some(count) => *count -= 1,
            None => {}
        }
    }
}

/// Ruby's `==`.
impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        ask(|| self.value().send("==", other.value())).is_truthy()
    }
}

/// Ruby's `to_s`.
impl fmt::Display for Object {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&ask(|| self.value().to_s()).text())
    }
}

/// Ruby's `inspect`.
impl fmt::Debug for Object {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&in_ruby(|| format!("{:?}", self.value())))
    }
}

impl FromRuby<BuiltIn> for Object {
    fn read_kind() -> Kind {
        Kind::plain("Object")
    }

    fn from_ruby(value: Value, _: &Origins) -> Result<Self> {
        Ok(Self::of(value))
    }
}

impl ToRuby<BuiltIn> for Object {
    fn kind() -> Kind {
        Kind::plain("Object")
    }

    fn describe(&self) -> Data {
        Data(Shape::Value(self.value()))
    }
}

/// Ruby's `self`. A ported function may take it anywhere among its parameters, and return it.
#[derive(Clone, Debug)]
pub struct This(pub(crate) Object);

impl This {
    /// Calls a method of any visibility, with `()`, one argument or a tuple of them.
    #[track_caller]
    pub fn call<M>(&self, name: &str, arguments: impl ToRuby<M>) -> Object {
        self.dispatch(CallStyle::Implicit, name, arguments.into_data())
    }

    /// Calls a method of any visibility with a block, which gets the values that are yielded.
    #[track_caller]
    pub fn call_with_block<R: ToRuby<N>, M, N>(
        &self,
        name: &str,
        arguments: impl ToRuby<M>,
        mut block: impl FnMut(&[Object]) -> R,
    ) -> Object {
        self.iterate(CallStyle::Implicit, name, arguments.into_data(), &mut |values| block(values).into_data())
    }

    /// `super(arguments)` in the ported method that is running.
    pub fn call_super<M>(&self, arguments: impl ToRuby<M>) -> Object {
        Object::of(ask(|| arguments.into_data().arguments(&Origins::default()).and_then(call_super)))
    }
}

impl Deref for This {
    type Target = Object;

    fn deref(&self) -> &Object {
        &self.0
    }
}

impl ToRuby<BuiltIn> for This {
    fn kind() -> Kind {
        Kind::plain("This")
    }

    fn describe(&self) -> Data {
        Data(Shape::Value(self.value()))
    }
}
