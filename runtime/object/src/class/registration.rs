//! Defining built-in classes and methods. Each `names` lists aliases, separated by spaces.

use super::Class;
use crate::context::Site;
use crate::heap::Local;
use crate::method::{Builtin, Implementation};
use crate::{Method, Result, Symbol, Value, Visibility, classes};
use std::cell::Cell;
use std::ops::{RangeFrom, RangeFull, RangeInclusive};

/// How many arguments a built-in method takes: `2`, `1..=2`, `1..` or `..`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Arity {
    pub least: u8,
    pub most: Option<u8>,
}

impl From<u8> for Arity {
    fn from(count: u8) -> Self {
        Self { least: count, most: Some(count) }
    }
}

impl From<RangeInclusive<u8>> for Arity {
    fn from(range: RangeInclusive<u8>) -> Self {
        Self { least: *range.start(), most: Some(*range.end()) }
    }
}

impl From<RangeFrom<u8>> for Arity {
    fn from(range: RangeFrom<u8>) -> Self {
        Self { least: range.start, most: None }
    }
}

impl From<RangeFull> for Arity {
    fn from(_: RangeFull) -> Self {
        Self { least: 0, most: None }
    }
}

impl Arity {
    /// Ruby's `ArgumentError` unless `given` fits.
    #[inline]
    pub fn check(self, given: usize) -> Result<()> {
        if given >= self.least.into() && self.most.is_none_or(|most| given <= most.into()) {
            return Ok(());
        }
        Err(crate::Error::arity(given, self.least.into(), self.most.map(usize::from)))
    }
}

static ORIGIN: Local<Cell<Option<&'static str>>> = Local::new(Cell::new(None));

/// Methods that `define` registers stand in for Ruby code in `file`: their frames show that file
/// in backtraces, as do those of the core methods they call, and they have a `$~` of their own.
pub fn with_origin<T>(file: &'static str, define: impl FnOnce() -> T) -> T {
    let outer = ORIGIN.replace(Some(file));
    let result = define();
    ORIGIN.set(outer);
    result
}

/// `names.split(' ')`, at a fraction of its cost for such short texts. Every start registers thousands.
fn each_of(mut names: &'static str) -> impl Iterator<Item = &'static str> {
    std::iter::from_fn(move || {
        let (name, rest) = names.split_at(names.bytes().position(|byte| byte == b' ').unwrap_or(names.len()));
        names = rest.get(1..).unwrap_or_default();
        (!name.is_empty()).then_some(name)
    })
}

impl Class {
    /// The built-in class `name` under this one, made if it is not there.
    pub fn define_class(self, name: &'static str, superclass: Self) -> Self {
        self.own_class(name).unwrap_or_else(|| self.adopt(name, Self::new(superclass)))
    }

    pub fn define_module(self, name: &'static str) -> Self {
        self.own_class(name).unwrap_or_else(|| self.adopt(name, Self::new_module(classes::module())))
    }

    fn own_class(self, name: &'static str) -> Option<Self> {
        let name = Symbol::from_static(name);
        self.own_constant(name)
            .map_or_else(|| crate::overlay::retired_constant(self, name), |it| it.loaded())?
            .as_class()
    }

    pub(crate) fn adopt(self, name: &'static str, class: Self) -> Self {
        class.0.builtin.set(true);
        self.define_constant(name, class);
        class
    }

    pub fn define_constant(self, name: &'static str, value: impl Into<Value>) -> Self {
        self.store_constant(Symbol::from_static(name), value.into(), None);
        self
    }

    fn register(self, names: &'static str, builtin: Builtin) -> Self {
        for name in each_of(names) {
            let private = !self.is_singleton() && (name.starts_with("initialize") || name == "respond_to_missing?");
            let visibility = if private { Visibility::Private } else { Visibility::Public };
            let mut method = Method::new(self, Symbol::from_static(name), visibility, Implementation::Builtin(builtin));
            method.site = ORIGIN.get().map(|file| Site::top_level(file, name));
            self.store_method(method);
        }
        self
    }

    pub fn def0(self, names: &'static str, function: fn(Value) -> Result) -> Self {
        self.register(names, Builtin::Takes0(function))
    }

    pub fn def1(self, names: &'static str, function: fn(Value, Value) -> Result) -> Self {
        self.register(names, Builtin::Takes1(function))
    }

    pub fn def2(self, names: &'static str, function: fn(Value, Value, Value) -> Result) -> Self {
        self.register(names, Builtin::Takes2(function))
    }

    pub fn def3(self, names: &'static str, function: fn(Value, Value, Value, Value) -> Result) -> Self {
        self.register(names, Builtin::Takes3(function))
    }

    /// Keywords count as one last argument; see [`crate::split_keywords`].
    pub fn defn(self, names: &'static str, arity: impl Into<Arity>, function: fn(Value, &[Value]) -> Result) -> Self {
        self.register(names, Builtin::Slice(arity.into(), function))
    }

    /// A method with captured state and a name made at run time, such as a Struct's accessor.
    pub fn def_closure(
        self,
        name: Symbol,
        arity: impl Into<Arity>,
        closure: Box<dyn Fn(Value, &[Value]) -> Result>,
    ) -> Self {
        let builtin = Builtin::Closure(arity.into(), Box::leak(closure));
        let mut method = Method::new(self, name, Visibility::Public, Implementation::Builtin(builtin));
        method.site = ORIGIN.get().map(|file| Site::top_level(file, name.name()));
        self.store_method(method);
        self
    }

    /// `attr_reader` for the instance variables of these names.
    pub fn attr_reader(self, names: &'static str) -> Self {
        each_of(names)
            .for_each(|name| self.store_method(Method::reader(self, Symbol::from_static(name), Visibility::Public)));
        self
    }

    pub fn attr_accessor(self, names: &'static str) -> Self {
        each_of(names)
            .for_each(|name| self.store_method(Method::writer(self, Symbol::from_static(name), Visibility::Public)));
        self.attr_reader(names)
    }

    fn revise(self, names: &'static str, change: &dyn Fn(&Method) -> Method) -> Self {
        for name in each_of(names) {
            let method =
                self.own_method(Symbol::from_static(name)).unwrap_or_else(|| panic!("{self} has no method {name}"));
            self.store_method(change(method));
        }
        self
    }

    /// Makes methods that were just registered private.
    pub fn private(self, names: &'static str) -> Self {
        self.revise(names, &|method| Method { visibility: Visibility::Private, ..*method })
    }

    pub fn protected(self, names: &'static str) -> Self {
        self.revise(names, &|method| Method { visibility: Visibility::Protected, ..*method })
    }

    /// Leaves methods that were just registered out of backtraces, as Ruby does with `send`.
    pub fn frameless(self, names: &'static str) -> Self {
        self.revise(names, &|method| Method { frameless: true, ..*method })
    }

    /// Makes methods that were just registered private, with public copies on the module itself.
    /// Global functions such as `puts` are module functions of Kernel.
    pub fn module_function(self, names: &'static str) -> Self {
        let metaclass = self.metaclass();
        self.revise(names, &|method| {
            metaclass.store_method(Method {
                owner: metaclass,
                defined_in: metaclass,
                visibility: Visibility::Public,
                ..*method
            });
            Method { visibility: Visibility::Private, ..*method }
        })
    }

    /// Hides inherited methods, as `Integer.new` is hidden.
    pub fn undef(self, names: &'static str) -> Self {
        for name in each_of(names) {
            self.store_method(Method::new(
                self,
                Symbol::from_static(name),
                Visibility::Public,
                Implementation::Undefined,
            ));
        }
        self
    }
}
