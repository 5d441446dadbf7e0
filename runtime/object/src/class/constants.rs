//! A class's constants, and the search for one through its ancestors.

use super::Class;
use crate::heap::Local;
use crate::{
    Error, Global, Name, Result, Symbol, Value, argument_error, classes, dialect, gap, interrupts, program, type_error,
};
use std::cell::{Cell, RefCell};

/// Cached constants of an earlier epoch are stale.
pub(crate) static CONSTANT_EPOCH: Local<Cell<u32>> = Local::new(Cell::new(1));

/// Constants whose file is being required now, and by which thread. To that thread they are not yet
/// defined, and others wait for it.
static AUTOLOADING: Global<RefCell<Vec<(Class, Symbol, Value)>>> = Global::new(RefCell::default);

/// `require` as it was when first asked for, which is before the program starts.
pub(crate) static OWN_REQUIRE: Global<Option<&'static crate::Method>> =
    Global::new(|| classes::kernel().find_method("require"));

#[derive(Clone, Copy)]
pub enum ConstantValue {
    Loaded(Value),
    /// Defined by requiring this feature.
    Autoload(Value),
}

#[derive(Clone, Copy)]
pub struct Constant {
    pub value: ConstantValue,
    pub private: bool,
    pub deprecated: bool,
    pub location: Option<(&'static str, u32)>,
}

impl Constant {
    pub fn loaded(self) -> Option<Value> {
        match self.value {
            ConstantValue::Loaded(value) => Some(value),
            ConstantValue::Autoload(_) => None,
        }
    }
}

/// The constant at a full path such as `"Errno::ENOENT"`.
pub fn constant_path(path: &'static str) -> Result {
    path.split("::").try_fold(classes::object().value(), |scope, name| {
        let symbol = Symbol::literal(name);
        let retired = scope.as_class().and_then(|scope| crate::overlay::retired_constant(scope, symbol));
        retired.map_or_else(|| scope.constant(name), Ok)
    })
}

/// The first of `holders` that has the constant, and its value. An autoload that leaves its own
/// constant undefined may have mixed in a module that has it.
pub(crate) fn load_first(holders: &dyn Fn() -> Vec<Class>, name: Symbol) -> Result<Option<(Class, Value)>> {
    let searched = holders();
    let epoch = CONSTANT_EPOCH.get();
    for &holder in &searched {
        if let Some(value) = holder.load_constant(name)? {
            return Ok(Some((holder, value)));
        }
        if epoch != CONSTANT_EPOCH.get() && holders() != searched {
            return load_first(holders, name);
        }
    }
    Ok(None)
}

/// Calls `const_missing`, unless Ruby has the constant and we lack it.
pub(crate) fn missing_constant(scope: Class, name: Symbol, sees_top_level: bool) -> Result {
    if crate::overlay::runs_later_file()
        && let Some(retired) =
            scope.constant_holders(true).iter().find_map(|&it| crate::overlay::retired_constant(it, name))
    {
        return Ok(retired);
    }
    // A gem of today counts on RubyGems, which Ruby 1.8 did not load by itself.
    if name.name() == "Gem" && crate::overlay::runs_later_file() && classes::object().own_constant(name).is_none() {
        crate::program::require("rubygems")?;
        if let Some(gem) = classes::object().own_constant(name).and_then(Constant::loaded) {
            return Ok(gem);
        }
    }
    // Under BasicObject, as in a Delegator, even the top-level constants that we have are missed.
    let is_lacking = sees_top_level && classes::object().own_constant(name).is_none();
    let top_level = || gap::missing_constant(classes::object(), name).filter(|_| is_lacking);
    match gap::missing_constant(scope, name).or_else(top_level) {
        Some(path) => Err(crate::unsupported(format!("the constant {path}"))),
        None => scope.value().send("const_missing", name),
    }
}

impl Class {
    /// The class or module that serialised data names by its full path, without inheritance or `const_missing`.
    pub fn at_path(path: &str) -> Result<Self> {
        let (mut scope, mut end) = (classes::object(), 0);
        for name in path.split("::") {
            end = path.len().min(end + name.len() + 2);
            let found = load_first(&|| vec![scope], Symbol::new(name))?;
            let (_, value) = found.ok_or_else(|| argument_error(format!("undefined class/module {}", &path[..end])))?;
            scope = value.as_class().ok_or_else(|| type_error(format!("{path} does not refer to class/module")))?;
        }
        Ok(scope)
    }

    /// The entry in this very class, loaded or not.
    pub fn own_constant(self, name: Symbol) -> Option<Constant> {
        self.0.constants.borrow().get(&name).copied()
    }

    pub fn own_constants(self) -> Vec<(Symbol, Constant)> {
        self.0.constants.borrow().iter().map(|(&name, &constant)| (name, constant)).collect()
    }

    pub fn put_constant(self, name: Symbol, constant: Constant) {
        self.0.constants.borrow_mut().insert(name, constant);
        CONSTANT_EPOCH.update(|epoch| epoch + 1);
    }

    pub fn remove_constant(self, name: Symbol) -> Option<Constant> {
        CONSTANT_EPOCH.update(|epoch| epoch + 1);
        gap::note_removal(self, name);
        self.0.constants.borrow_mut().shift_remove(&name)
    }

    pub(super) fn store_constant(self, name: Symbol, value: Value, location: Option<(&'static str, u32)>) {
        let private = self.own_constant(name).is_some_and(|old| old.private);
        self.put_constant(name, Constant { value: ConstantValue::Loaded(value), private, deprecated: false, location });
        if let Some(class) = value.as_class() {
            class.take_name(self, name);
        }
    }

    /// A name under an anonymous module lasts only until a real one comes.
    fn take_name(self, scope: Self, name: Symbol) {
        let is_permanent = |class: Self| class.name().is_some_and(|name| !name.starts_with('#'));
        let at_top = scope == classes::object();
        if is_permanent(self) || (self.name().is_some() && !at_top && !is_permanent(scope)) {
            return;
        }
        self.0.name.set(Some(if at_top {
            name.name()
        } else {
            [&scope.display_name(), "::", name.name()].concat().leak()
        }));
        if is_permanent(self) {
            crate::watcher::class_named(self);
            for (inner_name, constant) in self.own_constants() {
                if let Some(inner) = constant.loaded().and_then(Value::as_class) {
                    inner.take_name(self, inner_name);
                }
            }
        }
    }

    /// Assigns a constant as Ruby code does, with the frozen check and the warning.
    pub fn set_constant(self, name: Symbol, value: Value) -> Result<()> {
        self.value().check_frozen()?;
        if let Some(old) = self.own_constant(name).filter(|old| old.loaded().is_some()) {
            crate::warn(&format!("already initialized constant {}", self.qualify(name)))?;
            if let Some((file, line)) = old.location {
                crate::warning::warn_at(file, line, &format!("previous definition of {name} was here"))?;
            }
        }
        self.store_constant(name, value, crate::ruby_location());
        if crate::dialect().announces_constants {
            self.value().send("const_added", name)?;
        }
        Ok(())
    }

    /// Like [`Self::set_constant`], for `=` and `const_set` rather than the keywords `class` and `module`.
    pub fn assign_constant(self, name: Symbol, value: Value) -> Result<()> {
        let nameless = value.as_class().filter(|class| class.name().is_none());
        self.set_constant(name, value)?;
        if nameless.is_some() && !crate::dialect().names_under_nameless_modules {
            value.put_ivar("was assigned", true);
        }
        Ok(())
    }

    /// `Scope::NAME`, or `NAME` alone at the top level.
    pub fn qualify(self, name: Symbol) -> String {
        if self == classes::object() { name.to_string() } else { format!("{self}::{name}") }
    }

    /// Makes the first use of `name` require `feature`.
    pub fn autoload(self, name: impl Into<Name>, feature: impl Into<Value>) -> Self {
        let name = name.into().symbol();
        if self.own_constant(name).and_then(Constant::loaded).is_none() && self.autoloader(name).is_none() {
            let (value, location) = (ConstantValue::Autoload(feature.into().freeze()), crate::ruby_location());
            self.put_constant(name, Constant { value, private: false, deprecated: false, location });
        }
        self
    }

    /// The thread that is running the file of this autoload.
    pub(crate) fn autoloader(self, name: Symbol) -> Option<Value> {
        AUTOLOADING.borrow().iter().find(|entry| (entry.0, entry.1) == (self, name)).map(|entry| entry.2)
    }

    /// The entry, unless it waits for a file that is being or has been loaded without defining it.
    pub fn available_constant(self, name: Symbol) -> Option<Constant> {
        self.own_constant(name).filter(|constant| match constant.value {
            ConstantValue::Loaded(_) => true,
            ConstantValue::Autoload(feature) => match self.autoloader(name) {
                Some(thread) => thread != interrupts::running_thread(),
                None => !program::is_provided(feature),
            },
        })
    }

    /// The value in this very class, running an autoload if one waits.
    pub fn load_constant(self, name: Symbol) -> Result<Option<Value>> {
        while self.autoloader(name).is_some_and(|thread| thread != interrupts::running_thread()) {
            if !interrupts::let_others_run()? {
                return Ok(self.own_constant(name).and_then(Constant::loaded));
            }
        }
        let Some(constant) = self.available_constant(name) else { return Ok(None) };
        let ConstantValue::Autoload(feature) = constant.value else { return Ok(constant.loaded()) };
        AUTOLOADING.borrow_mut().push((self, name, interrupts::running_thread()));
        let outcome = match OWN_REQUIRE.filter(|_| !dialect().autoload_calls_require) {
            Some(require) => require.invoke(crate::main_object(), &[feature], false, crate::NIL),
            None => crate::main_object().send("require", feature),
        };
        AUTOLOADING.borrow_mut().retain(|entry| (entry.0, entry.1) != (self, name));
        outcome?;
        let value = self.own_constant(name).and_then(Constant::loaded);
        if value.is_none() {
            self.remove_constant(name);
        }
        Ok(value)
    }

    /// Where constants are searched: the class, then its ancestors. `sees_top_level` is false for
    /// `Scope::NAME`, which does not find Object's.
    pub fn constant_holders(self, sees_top_level: bool) -> Vec<Self> {
        let object = classes::object();
        let mut holders = vec![self];
        holders.extend(self.ancestors().into_iter().filter(|&ancestor| ancestor != self));
        if sees_top_level && self.is_module() {
            holders.extend(object.ancestors());
        } else if !sees_top_level && self != object && !crate::dialect().scoped_constants_see_top_level {
            holders.retain(|&holder| holder != object);
        }
        holders
    }

    /// The value of a constant and the ancestor that holds it.
    pub fn find_constant(self, name: Symbol, sees_top_level: bool) -> Result<Option<(Self, Value)>> {
        load_first(&|| self.constant_holders(sees_top_level), name)
    }

    /// Whether the constant is there or would autoload, or Ruby has it and we do not.
    pub fn has_constant(self, name: Symbol, sees_top_level: bool) -> bool {
        let holders = self.constant_holders(sees_top_level);
        holders.iter().any(|holder| holder.available_constant(name).is_some())
            || holders.iter().any(|&holder| gap::missing_constant(holder, name).is_some())
    }

    /// `const_get`
    pub fn get_constant(self, name: impl Into<Name>) -> Result {
        let name = name.into().symbol();
        match self.find_constant(name, true)? {
            Some((_, value)) => Ok(value),
            None => missing_constant(self, name, true),
        }
    }

    pub fn uninitialized_constant(self, name: Symbol) -> Error {
        let holders = self.constant_holders(false);
        match holders.iter().find(|holder| holder.own_constant(name).is_some_and(|it| it.private)) {
            Some(holder) => Error::name(format!("private constant {holder}::{name} referenced"), holder.value(), name),
            None => {
                let own_name = self.value().overrides("name").then(|| self.value().send("name", ()).ok()?.as_string());
                let path =
                    own_name.flatten().map_or_else(|| self.qualify(name), |own| format!("{}::{name}", own.text()));
                Error::name(format!("uninitialized constant {path}"), self.value(), name)
            }
        }
    }
}
