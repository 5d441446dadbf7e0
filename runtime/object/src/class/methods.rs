//! A class's table of methods, and the search through its ancestors.

use super::Class;
use crate::heap::Local;
use crate::method::Implementation;
use crate::{Error, Method, Name, Result, Symbol, Visibility, gap};
use std::cell::Cell;

/// Cached lookups of an earlier epoch are stale.
pub(crate) static METHOD_EPOCH: Local<Cell<u32>> = Local::new(Cell::new(1));

/// Whether a method of this name has ever been searched for, or one of the few names that share its flag. If not, no
/// cache knows the name, and defining it, as a loading program mostly does, leaves the caches good.
fn was_sought(name: Symbol) -> &'static Cell<bool> {
    const COUNT: usize = 16_381;
    static FLAGS: Local<[Cell<bool>; COUNT]> = Local::new([const { Cell::new(false) }; COUNT]);
    &FLAGS[name.value().bits() / 8 % COUNT]
}

const ALWAYS_PRIVATE: [&str; 5] =
    ["initialize", "initialize_copy", "initialize_clone", "initialize_dup", "respond_to_missing?"];

impl Class {
    pub(super) fn methods_changed(self) {
        if self.0.observed.get() {
            METHOD_EPOCH.update(|epoch| epoch + 1);
        }
    }

    /// The entry in this very class, which may only undefine the name or change its visibility.
    pub fn own_method(self, name: Symbol) -> Option<&'static Method> {
        self.0.methods.borrow().get(&name).copied()
    }

    pub fn own_methods(self) -> Vec<&'static Method> {
        self.0.methods.borrow().values().copied().collect()
    }

    /// The method that instances run for `name`. The search is cached.
    #[inline]
    pub fn find_method(self, name: impl Into<Name>) -> Option<&'static Method> {
        crate::dispatch::lookup(self, name.into())
    }

    /// Searches the ancestors from the one at `skip`.
    pub(crate) fn search_method(self, name: Symbol, skip: usize) -> Option<&'static Method> {
        let mut visibility = None;
        let mut position = 0;
        was_sought(name).set(true);
        self.lineage().for_each(|class| class.0.observed.set(true));
        let found = self.search_ancestors(|ancestor| {
            position += 1;
            ancestor.0.observed.set(true);
            let method = ancestor.own_method(name).filter(|_| position > skip)?;
            if matches!(method.implementation, Implementation::Inherited) {
                visibility.get_or_insert(method.visibility);
                return None;
            }
            Some(method)
        });
        let method = found.or_else(|| gap::missing_method(self, name, skip)).filter(|method| !method.is_undefined())?;
        let visibility = visibility.unwrap_or(method.visibility);
        let repeats = if skip == 0 {
            0
        } else {
            self.ancestors().iter().take(skip).filter(|&&class| class == method.defined_in).count()
        };
        if visibility == method.visibility && repeats == 0 {
            return Some(method);
        }
        Some(Box::leak(Box::new(Method { visibility, repeats: repeats as u8, ..*method })))
    }

    /// The method that `super` reaches from `method` in an instance of this class.
    pub fn find_super_method(self, method: &Method) -> Option<&'static Method> {
        let ancestors = self.ancestors();
        let mut places = (0..ancestors.len()).filter(|&index| ancestors[index] == method.defined_in);
        // A module's method can be bound to an object that does not include the module.
        let skip = places.nth(method.repeats.into()).map_or(0, |index| index + 1);
        self.search_method(method.original_name, skip)
    }

    /// Like `find_method`, but a module also finds Object's, as `alias` and `private` do.
    pub fn find_method_to_change(self, name: Symbol) -> Result<&'static Method> {
        let behind = || self.value().ivar("refined").as_class().unwrap_or(crate::classes::object());
        let fallback = || behind().find_method(name).filter(|_| self.is_module());
        self.find_method(name).or_else(fallback).ok_or_else(|| self.undefined_method(name))
    }

    pub fn undefined_method(self, name: Symbol) -> Error {
        let kind = if self.is_module() { "module" } else { "class" };
        Error::name(format!("undefined method `{name}' for {kind} `{self}'"), self.value(), name)
    }

    /// Stores an entry without a check or a hook.
    pub fn store_method(self, method: Method) {
        let method = crate::watcher::storing_method(self, method);
        self.0.methods_hold_objects.update(|held| held || method.may_hold_objects());
        self.0.methods.borrow_mut().insert(method.name, method.keep());
        if was_sought(method.name).get() {
            self.methods_changed();
        }
    }

    /// Defines a method as Ruby code does: checks for freezing and calls `method_added`.
    pub fn add_method(self, mut method: Method) -> Result<()> {
        self.check_modifiable()?;
        let name = method.name;
        if !self.is_singleton() && ALWAYS_PRIVATE.contains(&name.name()) {
            method.visibility = Visibility::Private;
        }
        super::redefinition::warn_of_discarding(self, &method)?;
        if self.is_builtin() && !method.is_builtin() {
            method.later = crate::overlay::way_round(self, method);
        }
        self.store_method(method);
        crate::operators::note_new_method(self, name);
        self.announce("method_added", "singleton_method_added", name)
    }

    fn announce(self, hook: &'static str, singleton_hook: &'static str, name: Symbol) -> Result<()> {
        match self.attached() {
            Some(object) => object.send(singleton_hook, name)?,
            None => self.value().send(hook, name)?,
        };
        Ok(())
    }

    pub fn alias_method(self, name: Symbol, original: Symbol) -> Result<()> {
        self.check_modifiable()?;
        let method = self.find_method_to_change(original)?;
        super::redefinition::note_alias(method);
        self.add_method(Method { name, owner: self, ..*method })
    }

    pub fn set_visibility(self, name: Symbol, visibility: Visibility) -> Result<()> {
        self.check_modifiable()?;
        let found = self.find_method_to_change(name)?;
        match self.own_method(name) {
            Some(own) => self.store_method(Method { visibility, ..*own }),
            None if found.visibility == visibility => {}
            None => {
                self.store_method(Method::new(self, name, visibility, Implementation::Inherited));
                self.announce("method_added", "singleton_method_added", name)?;
            }
        }
        Ok(())
    }

    pub(crate) fn retain_methods(self, keep: &mut dyn FnMut(&'static Method) -> bool) {
        self.0.methods.borrow_mut().retain(|_, method| keep(method));
        self.methods_changed();
    }

    /// Drops an entry without a check or a hook.
    pub fn forget_method(self, name: Symbol) {
        self.0.methods.borrow_mut().shift_remove(&name);
        gap::note_removal(self, name);
        self.methods_changed();
    }

    pub fn remove_method(self, name: Symbol) -> Result<()> {
        self.check_modifiable()?;
        let is_ours = |method: &Method| method.owner == self;
        if self
            .own_method(name)
            .map_or_else(|| !gap::missing_method(self, name, 0).is_some_and(is_ours), Method::is_undefined)
        {
            return Err(Error::name(format!("method `{name}' not defined in {self}"), self.value(), name));
        }
        self.forget_method(name);
        crate::operators::note_new_method(self, name);
        self.announce("method_removed", "singleton_method_removed", name)
    }

    pub fn undef_method(self, name: Symbol) -> Result<()> {
        self.check_modifiable()?;
        let named = self.attached().and_then(crate::Value::as_class).unwrap_or(self);
        self.find_method_to_change(name).map_err(|_| named.undefined_method(name))?;
        self.store_method(Method::new(self, name, Visibility::Public, Implementation::Undefined));
        crate::operators::note_new_method(self, name);
        self.announce("method_undefined", "singleton_method_undefined", name)
    }
}
