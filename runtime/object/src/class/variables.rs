//! Instance variables and class variables.

use super::Class;
use crate::cache::LiteralCache;
use crate::heap::Object;
use crate::{Error, IntoName, IntoValue, Name, Result, Symbol, UNSET, Value, runtime_error};
use rustc_hash::FxBuildHasher;
use std::cell::RefCell;

/// The instance variables that any instance of a class has had; Ruby 3.1 lists them in this order.
pub(crate) struct IvarLayout(RefCell<indexmap::IndexSet<Symbol, FxBuildHasher>>);

impl IvarLayout {
    pub(super) fn new() -> &'static Self {
        Box::leak(Box::new(Self(RefCell::default())))
    }
}

static INDEXES: LiteralCache<u32, 2048> = LiteralCache::new();

#[inline(always)]
fn index_of(object: &Object, name: Name, create: bool) -> Option<usize> {
    let layout = object.class.get().0.layout;
    let cached = INDEXES.get(std::ptr::from_ref(layout).addr(), name.key(), 0);
    cached.map(|index| index as usize).or_else(|| search_layout(layout, name, create))
}

#[inline(never)]
fn search_layout(layout: &'static IvarLayout, name: Name, create: bool) -> Option<usize> {
    let mut names = layout.0.borrow_mut();
    let index = if create { names.insert_full(name.symbol()).0 } else { names.get_index_of(&name.symbol())? };
    INDEXES.put(std::ptr::from_ref(layout).addr(), name.key(), 0, index as u32);
    Some(index)
}

/// A name without `@` is hidden from Ruby, which suits the state of a built-in class. Unlike Rust
/// data, it is copied by `dup`.
impl Value {
    /// Nil if it is not set.
    #[inline]
    pub fn ivar(self, name: impl IntoName) -> Self {
        match name.into_name() {
            Name::Literal(name) => self.read_ivar(name),
            Name::Symbol(name) => self.read_ivar_named(name),
        }
    }

    /// The object and the index, if the cache has it.
    #[inline(always)]
    fn cached_place(self, key: &'static str) -> Option<(&'static Object, usize)> {
        let object = self.object()?;
        let index = INDEXES.get(std::ptr::from_ref(object.class.get().0.layout).addr(), key, 0)?;
        Some((object, index as usize))
    }

    #[inline(always)]
    fn cached_ivar(self, key: &'static str) -> Option<Self> {
        self.cached_place(key).map(|(object, index)| object.ivar(index)).filter(|value| value.is_given())
    }

    #[inline(never)]
    fn read_ivar(self, name: &'static str) -> Self {
        self.cached_ivar(name).unwrap_or_else(|| self.search_ivar(name))
    }

    #[inline(never)]
    fn read_ivar_named(self, name: Symbol) -> Self {
        self.cached_ivar(name.name()).unwrap_or_else(|| self.search_ivar(name))
    }

    #[inline(never)]
    fn search_ivar(self, name: impl IntoName) -> Self {
        let name = name.into_name();
        self.lookup_ivar(name).unwrap_or_else(|| crate::watcher::missing_ivar(self, name))
    }

    #[inline]
    pub fn find_ivar(self, name: impl Into<Name>) -> Option<Self> {
        self.lookup_ivar(name.into())
    }

    #[inline(always)]
    fn lookup_ivar(self, name: Name) -> Option<Self> {
        let object = self.object().or_else(|| crate::overlay::variable_holder(self)?.object())?;
        Some(object.ivar(index_of(object, name, false)?)).filter(|value| value.is_given())
    }

    /// Returns the value, or `FrozenError`.
    #[inline]
    pub fn set_ivar(self, name: impl IntoName, value: impl IntoValue) -> Result {
        match name.into_name() {
            Name::Literal(name) => self.assign_literal_ivar(name, value.into_value()),
            name => self.assign_ivar(name, value.into_value()),
        }
    }

    #[inline(never)]
    fn assign_literal_ivar(self, name: &'static str, value: Self) -> Result {
        #[inline(never)]
        fn slowly(object: Value, name: &'static str, value: Value) -> Result {
            object.assign_ivar(Name::Literal(name), value)
        }
        match self.cached_place(name) {
            Some((object, index)) if !object.frozen.get() && index < object.ivar_capacity() => {
                object.set_ivar(index, value, || 0);
                Ok(value)
            }
            _ => slowly(self, name, value),
        }
    }

    fn assign_ivar(self, name: Name, value: Self) -> Result {
        if self.is_frozen() {
            let holder = self.is_immediate().then(|| crate::overlay::variable_holder(self)).flatten();
            return holder.ok_or_else(|| Error::frozen(self))?.assign_ivar(name, value);
        }
        self.write_ivar(name, value);
        Ok(value)
    }

    /// Sets it even on a frozen object.
    #[inline]
    pub fn put_ivar(self, name: impl Into<Name>, value: impl Into<Self>) {
        self.write_ivar(name.into(), value.into());
    }

    #[inline]
    fn write_ivar(self, name: Name, value: Self) {
        if let Some(object) = self.object()
            && let Some(index) = index_of(object, name, true)
        {
            object.set_ivar(index, value, || object.class.get().0.layout.0.borrow().len());
        }
    }

    pub fn remove_ivar(self, name: Symbol) -> Option<Self> {
        self.find_ivar(name).inspect(|_| self.variable_holder().put_ivar(name, UNSET))
    }

    /// Itself, or the object that keeps the variables of an immediate value that may have some.
    pub fn variable_holder(self) -> Self {
        self.is_immediate().then(|| crate::overlay::variable_holder(self)).flatten().unwrap_or(self)
    }

    /// Those that Ruby sees, in order.
    pub fn ivars(self) -> Vec<(Symbol, Self)> {
        let mut ivars = self.all_ivars();
        ivars.retain(|(name, _)| name.name().starts_with('@'));
        ivars
    }

    /// Hidden ones too.
    pub fn all_ivars(self) -> Vec<(Symbol, Self)> {
        let Some(object) = self.object().filter(|object| object.has_ivars()) else { return Vec::new() };
        let names = object.class.get().0.layout.0.borrow();
        names
            .iter()
            .enumerate()
            .map(|(index, &name)| (name, object.ivar(index)))
            .filter(|(_, value)| value.is_given())
            .collect()
    }

    pub fn copy_ivars_of(self, original: Self) {
        original.all_ivars().into_iter().for_each(|(name, value)| self.put_ivar(name, value));
    }
}

impl Class {
    /// A class's singleton class shares the class's variables.
    pub fn class_variable_holders(self) -> Vec<Self> {
        let attached = self.attached().and_then(Value::as_class);
        let mut holders = vec![self];
        holders.extend(attached.unwrap_or(self).ancestors().into_iter().filter(|&ancestor| ancestor != self));
        holders
    }

    pub fn own_class_variables(self) -> Vec<Symbol> {
        self.0.class_variables.borrow().keys().copied().collect()
    }

    /// The highest ancestor that has the variable.
    fn class_variable_holder(self, name: Symbol) -> Result<Option<Self>> {
        let (mut first, mut last) = (None, None);
        let mut consider = |class: Self| {
            if class.0.class_variables.borrow().contains_key(&name) {
                first.get_or_insert(class);
                last = Some(class);
            }
            None::<()>
        };
        consider(self);
        self.attached().and_then(Value::as_class).unwrap_or(self).search_ancestors(consider);
        match first.zip(last) {
            _ if !crate::dialect().class_variables_are_strict => Ok(first),
            Some((first, last)) if first != last => {
                Err(runtime_error(format!("class variable {name} of {first} is overtaken by {last}")))
            }
            _ => Ok(last),
        }
    }

    pub fn find_class_variable(self, name: Symbol) -> Result<Option<Value>> {
        Ok(self.class_variable_holder(name)?.map(|holder| holder.0.class_variables.borrow()[&name]))
    }

    pub fn get_class_variable(self, name: Symbol) -> Result {
        self.find_class_variable(name)?
            .ok_or_else(|| Error::name(format!("uninitialized class variable {name} in {self}"), self.value(), name))
    }

    pub fn set_class_variable(self, name: Symbol, value: Value) -> Result<()> {
        let holder = self.class_variable_holder(name)?.unwrap_or(self);
        holder.value().check_frozen()?;
        holder.0.class_variables.borrow_mut().insert(name, value);
        Ok(())
    }

    pub fn remove_class_variable(self, name: Symbol) -> Option<Value> {
        self.0.class_variables.borrow_mut().shift_remove(&name)
    }
}
