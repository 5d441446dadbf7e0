//! Classes and modules. They are never collected, so their addresses can key the caches.

mod ancestry;
mod constants;
mod listed;
mod methods;
mod redefinition;
mod registration;
mod variables;

pub(crate) use constants::{CONSTANT_EPOCH, OWN_REQUIRE, load_first, missing_constant};
pub use constants::{Constant, ConstantValue, constant_path};
pub(crate) use methods::METHOD_EPOCH;
pub use registration::{Arity, with_origin};
pub(crate) use variables::IvarLayout;

use crate::heap::{self, Body, Local};
use crate::{Method, NIL, Result, Symbol, Value, classes, type_error};
use rustc_hash::FxBuildHasher;
use std::cell::{Cell, RefCell};

type Table<T> = RefCell<indexmap::IndexMap<Symbol, T, FxBuildHasher>>;

/// Makes an empty instance, as `allocate` does.
pub type Allocator = fn(Class) -> Result;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Class,
    Module,
    Singleton,
}

pub(crate) struct ClassData {
    value: Cell<Value>,
    kind: Kind,
    superclass: Cell<Option<Class>>,
    /// The object whose singleton class this is.
    attached: Value,
    name: Cell<Option<&'static str>>,
    /// Its part of the ancestors: prepended modules, itself, included modules.
    segment: RefCell<Vec<Class>>,
    methods: Table<&'static Method>,
    constants: Table<Constant>,
    class_variables: Table<Value>,
    /// Where its instances keep each instance variable.
    layout: &'static IvarLayout,
    allocator: Cell<Option<Allocator>>,
    /// Whether the method cache may depend on it. A new singleton class changes for free.
    observed: Cell<bool>,
    mixed_in: Cell<bool>,
    /// Defined by the runtime, so that a method it lacks may be a gap.
    builtin: Cell<bool>,
    /// The collector has to look at its methods, as it need not at plain built-in ones.
    methods_hold_objects: Cell<bool>,
}

/// A class, module or singleton class.
#[derive(Clone, Copy)]
pub struct Class(&'static ClassData);

static ALL: Local<RefCell<Vec<Class>>> = Local::new(RefCell::new(Vec::new()));

impl PartialEq for Class {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Class {}

impl std::hash::Hash for Class {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

impl std::fmt::Display for Class {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.display_name())
    }
}

impl Value {
    /// The class or module that this value is.
    #[inline]
    pub fn as_class(self) -> Option<Class> {
        match self.body()? {
            Body::Class(class) => Some(*class),
            _ => None,
        }
    }

    /// The singleton class, if the object has been given one.
    pub fn existing_singleton(self) -> Option<Class> {
        Some(self.dispatch_class()).filter(|class| class.attached() == Some(self))
    }

    /// The singleton class, made if need be.
    pub fn singleton_class(self) -> Result<Class> {
        if self == NIL || self == crate::TRUE || self == crate::FALSE {
            return Ok(self.dispatch_class());
        }
        let is_number = matches!(self.body(), Some(Body::Float(_) | Body::Big(_)));
        if self.is_immediate() || (is_number && !crate::dialect().immediates_hold_variables) {
            return Err(type_error("can't define singleton"));
        }
        let singleton = self.ensure_singleton();
        // Once Ruby code holds a class's singleton, that needs its own to inherit class methods from.
        if self.as_class().is_some_and(|class| !class.is_module()) {
            singleton.metaclass();
        }
        Ok(singleton)
    }

    fn ensure_singleton(self) -> Class {
        if let Some(existing) = self.existing_singleton() {
            return existing;
        }
        let superclass = match self.as_class() {
            Some(class) if !class.is_module() => class.superclass().map_or(classes::class(), Class::metaclass),
            _ => self.dispatch_class(),
        };
        // A class has its instance variables to itself; other objects share their class's layout.
        let layout = if self.as_class().is_some() { IvarLayout::new() } else { superclass.0.layout };
        let singleton = Class::create(Kind::Singleton, Some(superclass), self, layout);
        singleton.give_object(superclass.value().dispatch_class());
        if self.is_frozen() {
            singleton.value().freeze();
        }
        heap::object_at(self.bits()).class.set(singleton);
        singleton
    }
}

impl Class {
    fn create(kind: Kind, superclass: Option<Self>, attached: Value, layout: &'static IvarLayout) -> Self {
        let class = Self(heap::keep_unscanned(ClassData {
            value: Cell::new(NIL),
            kind,
            superclass: Cell::new(superclass),
            attached,
            name: Cell::new(None),
            segment: RefCell::default(),
            methods: RefCell::default(),
            constants: RefCell::default(),
            class_variables: RefCell::default(),
            layout,
            allocator: Cell::new(superclass.and_then(|superclass| superclass.0.allocator.get())),
            observed: Cell::new(false),
            mixed_in: Cell::new(false),
            builtin: Cell::new(false),
            methods_hold_objects: Cell::new(false),
        }));
        class.0.segment.borrow_mut().push(class);
        ALL.borrow_mut().push(class);
        class
    }

    /// A class that has no object yet, for the four that describe each other.
    pub(crate) fn bare(superclass: Option<Self>) -> Self {
        Self::create(Kind::Class, superclass, NIL, IvarLayout::new())
    }

    pub(crate) fn give_object(self, class: Self) {
        self.0.value.set(heap::allocate(class, Body::Class(self)));
    }

    /// An anonymous class. Calling `inherited` is left to the caller.
    pub fn new(superclass: Self) -> Self {
        let class = Self::bare(Some(superclass));
        class.give_object(classes::class());
        class.metaclass();
        class
    }

    /// An anonymous module, an instance of `Module` or of a subclass of it.
    pub fn new_module(instance_of: Self) -> Self {
        let module = Self::create(Kind::Module, None, NIL, IvarLayout::new());
        module.give_object(instance_of);
        module.metaclass();
        module
    }

    /// Every class and module, oldest first.
    pub fn all() -> Vec<Self> {
        ALL.borrow().clone()
    }

    /// Shows the collector each word of each class that may lead to an object. Scanning their tables whole would be
    /// most of a small heap's collection.
    pub(crate) fn trace_all(visit: &mut impl FnMut(usize)) {
        for Self(class) in ALL.borrow().iter() {
            visit(class.value.get().bits());
            visit(class.attached.bits());
            for constant in class.constants.borrow().values() {
                let (ConstantValue::Loaded(value) | ConstantValue::Autoload(value)) = constant.value;
                visit(value.bits());
            }
            class.class_variables.borrow().values().for_each(|value| visit(value.bits()));
            if class.methods_hold_objects.get() {
                class.methods.borrow().values().for_each(|&method| visit(std::ptr::from_ref(method).addr()));
            }
        }
    }

    /// Its singleton class, where class methods are defined.
    pub fn metaclass(self) -> Self {
        self.value().ensure_singleton()
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.0.value.get()
    }

    #[inline(always)]
    pub(crate) fn address(self) -> usize {
        std::ptr::from_ref(self.0).addr()
    }

    pub fn is_module(self) -> bool {
        self.0.kind == Kind::Module
    }

    #[inline]
    pub fn is_singleton(self) -> bool {
        self.0.kind == Kind::Singleton
    }

    pub fn is_builtin(self) -> bool {
        self.0.builtin.get()
    }

    #[inline]
    pub fn attached(self) -> Option<Value> {
        self.is_singleton().then_some(self.0.attached)
    }

    #[inline]
    pub fn superclass(self) -> Option<Self> {
        self.0.superclass.get()
    }

    /// The nearest class that is not a singleton class.
    #[inline]
    pub fn real(self) -> Self {
        self.lineage().find(|class| !class.is_singleton()).unwrap_or(self)
    }

    /// Itself and its superclasses.
    #[inline]
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |class| class.superclass())
    }

    pub fn name(self) -> Option<&'static str> {
        self.0.name.get()
    }

    pub fn rename(self, name: &'static str) -> Self {
        self.0.name.set(Some(name));
        self
    }

    /// What `Module#to_s` gives unless it is overridden.
    pub fn display_name(self) -> String {
        match (self.name(), self.attached()) {
            (_, Some(attached)) => match attached.as_class() {
                Some(class) => format!("#<Class:{class}>"),
                None => format!("#<Class:{}>", attached.default_to_s()),
            },
            (Some(name), None) => name.to_owned(),
            (None, None) => self.value().default_to_s(),
        }
    }

    /// Sets how instances of this class and of its later subclasses are made; `None` forbids it.
    /// Only built-in shapes need one: any plain object can carry Rust data.
    pub fn set_allocator(self, allocator: Option<Allocator>) -> Self {
        self.0.allocator.set(allocator);
        self
    }

    #[inline]
    pub fn allocate(self) -> Result {
        match self.0.allocator.get() {
            _ if self.is_singleton() => Err(type_error("can't create instance of singleton class")),
            Some(allocate) => allocate(self),
            None => Err(type_error(format!("allocator undefined for {self}"))),
        }
    }

    /// Raises `FrozenError` as Ruby words it for changes to a class.
    pub fn check_modifiable(self) -> Result<()> {
        if !self.value().is_frozen() {
            return Ok(());
        }
        if let Some(refusal) = crate::overlay::safe_level::confinement::refusal_to_change(self.value()) {
            return Err(refusal);
        }
        let target = self.attached().unwrap_or(self.value());
        let what = match (self.kind_of_attached(), self.0.kind) {
            (Some(Kind::Module), _) => "Module",
            (Some(_), _) => "Class",
            (None, Kind::Singleton) => "object",
            (None, Kind::Module) => "module",
            (None, Kind::Class) => "class",
        };
        let message = format!("can't modify frozen {what}: {}", target.to_s()?.text());
        Err(crate::Error::new(classes::frozen_error(), message).with("receiver", target))
    }

    fn kind_of_attached(self) -> Option<Kind> {
        Some(self.attached()?.as_class()?.0.kind)
    }

    /// Takes over the methods, constants, class variables and mixins of `original`, for `dup`.
    pub fn copy_contents_of(self, original: Self) {
        let swap = |class: Self| if class == original { self } else { class };
        self.0.segment.replace(original.segment().into_iter().map(swap).collect());
        for method in original.own_methods() {
            self.store_method(Method {
                owner: self,
                defined_in: swap(method.defined_in),
                ..method.copy_for(original, self)
            });
        }
        self.0.constants.replace(original.0.constants.borrow().clone());
        self.0.class_variables.replace(original.0.class_variables.borrow().clone());
        self.0.allocator.set(original.0.allocator.get());
        self.methods_changed();
    }
}
