//! `Value`: any Ruby object in one word.
//!
//! | Low bits | Meaning |
//! | --- | --- |
//! | `1` | an integer of 63 bits |
//! | `10` | a float whose exponent is not extreme |
//! | `100` | a symbol |
//! | `000` | nil, false, true, "unset", or the address of an object |

use crate::heap::{self, Body, Object};
use crate::{Class, Error, Result, classes};
use std::any::Any;
use std::cell::RefCell;
use std::marker::PhantomData;
use std::rc::Rc;

/// A Ruby object. `==` on values is identity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(usize, PhantomData<*const ()>);

pub const NIL: Value = Value::from_bits(0);
pub const FALSE: Value = Value::from_bits(8);
pub const TRUE: Value = Value::from_bits(16);
/// Stands for an optional argument that was not given. Ruby code never sees it.
pub const UNSET: Value = Value::from_bits(24);

impl Default for Value {
    fn default() -> Self {
        NIL
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.inspect().unwrap_or_else(|_| self.default_to_s()))
    }
}

impl Value {
    #[inline(always)]
    pub(crate) const fn from_bits(bits: usize) -> Self {
        Self(bits, PhantomData)
    }

    /// The word itself, which identifies the object while it lives.
    #[inline(always)]
    pub const fn bits(self) -> usize {
        self.0
    }

    #[inline(always)]
    pub fn is_truthy(self) -> bool {
        self.0 & !FALSE.0 != 0
    }

    #[inline(always)]
    pub fn is_falsy(self) -> bool {
        self.0 & !FALSE.0 == 0
    }

    #[inline(always)]
    pub fn is_nil(self) -> bool {
        self.0 == NIL.0
    }

    /// False for an optional argument that the caller left out.
    #[inline(always)]
    pub fn is_given(self) -> bool {
        self.0 != UNSET.0
    }

    /// `None` for nil and for an argument that was not given.
    #[inline]
    pub fn non_nil(self) -> Option<Self> {
        (!self.is_nil() && self.is_given()).then_some(self)
    }

    /// Whether the word is the whole object: nil, a boolean, a symbol or a small number.
    #[inline(always)]
    pub fn is_immediate(self) -> bool {
        // The four special values are below 32, so that the subtraction gives them the top bit.
        self.0.wrapping_sub(32) & (1 << 63 | 7) != 0
    }

    #[inline(always)]
    pub(crate) fn object(self) -> Option<&'static Object> {
        if self.is_immediate() { None } else { Some(heap::object_at(self.0)) }
    }

    #[inline(always)]
    pub(crate) fn body(self) -> Option<&'static Body> {
        self.object().map(|object| &object.body)
    }

    /// Where methods are looked up: the singleton class if there is one.
    #[inline(always)]
    pub fn dispatch_class(self) -> Class {
        match self.object() {
            Some(object) => object.class.get(),
            None if self.0 & 1 == 1 => classes::small_integer(),
            None if self.0 & 2 == 2 => classes::float(),
            None if self.0 & 4 == 4 => classes::symbol(),
            None if self == TRUE => classes::true_class(),
            None if self == FALSE => classes::false_class(),
            None => classes::nil_class(),
        }
    }

    /// What `Object#class` returns.
    #[inline]
    pub fn class(self) -> Class {
        self.dispatch_class().real()
    }

    pub fn class_name(self) -> String {
        self.class().display_name()
    }

    #[inline]
    pub fn is_a(self, class: Class) -> bool {
        self.dispatch_class().inherits(class)
    }

    #[inline]
    pub fn is_frozen(self) -> bool {
        self.object().is_none_or(|object| object.frozen.get())
    }

    pub fn freeze(self) -> Self {
        if let Some(object) = self.object() {
            object.frozen.set(true);
            let class = object.class.get();
            if class.attached() == Some(self) {
                class.value().object().inspect(|singleton| singleton.frozen.set(true));
            }
        }
        self
    }

    /// Raises `FrozenError` if the object is frozen.
    #[inline]
    pub fn check_frozen(self) -> Result<()> {
        if self.is_frozen() { Err(Error::frozen(self)) } else { Ok(()) }
    }

    /// A new object with no state but its instance variables.
    #[inline]
    pub fn new_object(class: Class) -> Self {
        heap::allocate(class, Body::Plain(RefCell::new(None)))
    }

    /// A new object that carries Rust data. `dup` and `clone` share the data, so a class whose data
    /// changes (through `Cell` or `RefCell`) replaces it in `initialize_copy`.
    pub fn with_data<T: Any>(class: Class, data: T) -> Self {
        Self::with_shared_data(class, Rc::new(data))
    }

    pub fn with_shared_data(class: Class, data: Rc<dyn Any>) -> Self {
        heap::allocate(class, Body::Plain(RefCell::new(Some(data))))
    }

    /// The object's Rust data, if it is a `T`.
    #[inline]
    pub fn data<T: Any>(self) -> Option<Rc<T>> {
        self.shared_data()?.downcast().ok()
    }

    #[inline]
    pub fn shared_data(self) -> Option<Rc<dyn Any>> {
        match self.body()? {
            Body::Plain(data) => data.borrow().clone(),
            _ => None,
        }
    }

    /// The data of a method's receiver, or the `TypeError` for an object that was only allocated.
    #[inline]
    pub fn expect_data<T: Any>(self) -> Result<Rc<T>> {
        self.data().ok_or_else(|| self.uninitialized())
    }

    #[cold]
    fn uninitialized(self) -> Error {
        crate::type_error(format!("uninitialized {}", self.class_name()))
    }

    /// Gives a plain object its data, as `initialize` does.
    pub fn set_data<T: Any>(self, data: T) {
        self.set_shared_data(Rc::new(data));
    }

    pub fn set_shared_data(self, data: Rc<dyn Any>) {
        match self.body() {
            Some(Body::Plain(slot)) => drop(slot.replace(Some(data))),
            _ => panic!("a {} cannot carry Rust data", self.class_name()),
        }
    }

    /// Whether the object is of no built-in shape such as String, Array, Hash, Proc or Class.
    pub fn is_plain(self) -> bool {
        matches!(self.body(), Some(Body::Plain(_)))
    }

    /// `#<Name:0x000…>`
    pub fn default_to_s(self) -> String {
        format!("#<{}:{}>", self.class_name(), self.address_text())
    }

    pub fn address_text(self) -> String {
        format!("0x{:01$x}", self.shown_address(), crate::dialect().address_digits())
    }

    /// Not the real one: an Integer of half that would look like a pointer, and keep the object alive.
    pub(crate) fn shown_address(self) -> u64 {
        self.bits() as u64 ^ u64::from(self.object().is_some()) << 44
    }
}
