//! The Rust functions that replace the methods of one class.

use crate::BuiltIn;
use crate::convert::ToRuby;
use crate::data::{Data, Identity, Shape};
use crate::error::{guard, mistake};
use crate::function::Function;
use crate::origins::Origins;
use crate::parameter::{Call, Source};
use std::panic::Location;
use tu2rs_object::{NIL, ParameterKind, Result, Signature, Value};

/// Rust functions for methods of one Ruby class or module. Hand it to `Suite::port`.
///
/// A function has one parameter for each of the Ruby method's, keywords included, in their order.
/// [`This`](crate::api::This) and the block may stand anywhere among them.
#[must_use = "hand it to `Suite::port`"]
pub struct Port {
    class: &'static str,
    pub(crate) bindings: Vec<Binding>,
}

/// The result type of a stub. A function that returns it replaces nothing.
#[derive(Clone, Copy, Debug)]
pub struct Unported;

impl ToRuby<BuiltIn> for Unported {
    const IS_STUB: bool = true;

    fn describe(&self) -> Data {
        let misplaced =
            crate::error::or_leave(Err(mistake("`Unported` must be a function's whole result type".into())));
        Data(Shape::Value(misplaced))
    }
}

impl Port {
    /// A port of the class or module with this full name, such as `"Shipping::Parcel"`.
    pub fn of(class: &'static str) -> Self {
        Self { class: class.trim_start_matches("::"), bindings: Vec::new() }
    }

    /// Replaces `initialize`. The function returns the bound type, which becomes the object's state.
    #[track_caller]
    pub fn constructor<M>(self, function: impl Function<M>) -> Self {
        self.bind(Role::Constructor, "initialize", function)
    }

    /// Replaces an instance method. The function's first parameter is the receiver.
    #[track_caller]
    pub fn method<M>(self, name: &'static str, function: impl Function<M>) -> Self {
        self.bind(Role::Method, name, function)
    }

    /// Replaces a method of the class or module itself, as `def self.name` defines.
    #[track_caller]
    pub fn class_method<M>(self, name: &'static str, function: impl Function<M>) -> Self {
        self.bind(Role::ClassMethod, name, function)
    }

    /// Replaces a method of `module_function` or `extend self`, both on the module and where it is included.
    #[track_caller]
    pub fn module_function<M>(self, name: &'static str, function: impl Function<M>) -> Self {
        self.bind(Role::ModuleFunction, name, function)
    }

    #[track_caller]
    fn bind<F: Function<M>, M>(mut self, role: Role, name: &'static str, function: F) -> Self {
        if !F::IS_STUB {
            let function = erase(function, F::run);
            let (class, place) = (self.class, Location::caller());
            self.bindings.push(Binding { class, name, role, place, sources: F::SOURCES, function });
        }
        self
    }
}

type Erased = Box<dyn Fn(&mut Call) -> Result<Data>>;

/// Taking `run` as a pointer keeps the marker, whose lifetimes are arbitrary, out of the closure.
fn erase<F: 'static>(function: F, run: fn(&F, &mut Call) -> Result<Data>) -> Erased {
    Box::new(move |call| run(&function, call))
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Constructor,
    Method,
    ClassMethod,
    ModuleFunction,
}

pub(crate) struct Binding {
    pub class: &'static str,
    pub name: &'static str,
    pub role: Role,
    pub place: &'static Location<'static>,
    sources: &'static [Source],
    function: Erased,
}

impl std::fmt::Display for Binding {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}{}{}", self.class, if self.covers(true) { '.' } else { '#' }, self.name)
    }
}

impl Binding {
    /// Whether it replaces a method of the class itself, or else of its instances.
    pub fn covers(&self, on_singleton: bool) -> bool {
        self.role == Role::ModuleFunction || on_singleton == (self.role == Role::ClassMethod)
    }

    /// Whether the receiver is converted like an argument, and not only taken as `This`.
    fn converts_receiver(&self) -> bool {
        self.role == Role::Method && self.sources.first() == Some(&Source::Argument)
    }

    /// Why the function cannot stand for a method with these parameters.
    pub fn misfit(&self, signature: &Signature) -> Option<String> {
        let in_ruby = signature.parameters.iter().filter(|parameter| parameter.kind != ParameterKind::Block).count();
        let in_rust = self.sources.iter().filter(|source| **source == Source::Argument).count()
            - usize::from(self.converts_receiver());
        let besides = if self.role == Role::Method { "the receiver and the block" } else { "the block" };
        (in_ruby != in_rust).then(|| {
            format!(
                "wrong number of parameters for {self} (the port has {in_rust} besides {besides}, Ruby has {in_ruby})"
            )
        })
    }

    /// `values` has one value for each parameter of `signature`.
    pub fn run(&self, this: Value, signature: &Signature, values: &[Value]) -> Result {
        if let Some(misfit) = self.misfit(signature) {
            return Err(mistake(misfit));
        }
        let given = signature.parameters.iter().zip(values).filter(|pair| pair.0.kind != ParameterKind::Block);
        let receiver = self.converts_receiver().then_some((None, this));
        let arguments: Vec<_> = receiver.into_iter().chain(given.map(|(&it, &value)| (Some(it), value))).collect();
        let mut call = Call { this, arguments: arguments.into_iter(), origins: Origins::default() };
        guard(&mut || {
            let result = (self.function)(&mut call)?;
            match self.role {
                Role::Constructor => result.initialize(this, &call.origins).map(|()| NIL),
                _ => result.build(&call.origins, Identity::New),
            }
        })
    }
}
