//! The Rust functions that replace the methods of one class.

use crate::BuiltIn;
use crate::convert::ToRuby;
use crate::data::{Data, Identity, Shape};
use crate::error::{guard, in_ruby, mistake};
use crate::function::{Callable, Function, Returnable, Takeable};
use crate::kind::Kind;
use crate::origins::Origins;
use crate::parameter::{Call, Source};
use crate::turns::Turn;
use crate::{json, opaque};
use std::marker::PhantomData;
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
    last_is_stub: bool,
}

/// The result type of a stub. A function that returns it replaces nothing.
#[derive(Clone, Copy, Debug)]
pub struct Unported;

impl ToRuby<BuiltIn> for Unported {
    const IS_STUB: bool = true;

    fn kind() -> Kind {
        Kind::plain("Unported")
    }

    fn describe(&self) -> Data {
        let misplaced =
            crate::error::or_leave(Err(mistake("`Unported` or `Stub` must be a function's whole result type".into())));
        Data(Shape::Value(misplaced))
    }
}

/// The result type of a stub that is to return a `T`. A function that returns it replaces nothing.
pub struct Stub<T>(PhantomData<T>);

impl<T> Stub<T> {
    pub const UNPORTED: Self = Self(PhantomData);
}

impl<T> ToRuby<BuiltIn> for Stub<T> {
    const IS_STUB: bool = true;

    fn kind() -> Kind {
        Unported::kind()
    }

    fn describe(&self) -> Data {
        Unported.describe()
    }
}

impl Port {
    /// A port of the class or module with this full name, such as `"Shipping::Parcel"`.
    pub fn of(class: &'static str) -> Self {
        Self { class: class.trim_start_matches("::"), bindings: Vec::new(), last_is_stub: false }
    }

    /// Replaces `initialize`. The function returns the bound type, which becomes the object's state.
    #[track_caller]
    pub fn constructor<P: Takeable<M>, R: Returnable<N>, M, N>(
        self,
        function: impl Callable<P, R> + Function<(P, R, M, N)>,
    ) -> Self {
        self.bind(Role::Constructor, "initialize", function)
    }

    /// Replaces an instance method. The function's first parameter is the receiver.
    #[track_caller]
    pub fn method<P: Takeable<M>, R: Returnable<N>, M, N>(
        self,
        name: &'static str,
        function: impl Callable<P, R> + Function<(P, R, M, N)>,
    ) -> Self {
        self.bind(Role::Method, name, function)
    }

    /// Replaces a method of the class or module itself, as `def self.name` defines.
    #[track_caller]
    pub fn class_method<P: Takeable<M>, R: Returnable<N>, M, N>(
        self,
        name: &'static str,
        function: impl Callable<P, R> + Function<(P, R, M, N)>,
    ) -> Self {
        self.bind(Role::ClassMethod, name, function)
    }

    /// Replaces a method of `module_function` or `extend self`, both on the module and where it is included.
    #[track_caller]
    pub fn module_function<P: Takeable<M>, R: Returnable<N>, M, N>(
        self,
        name: &'static str,
        function: impl Callable<P, R> + Function<(P, R, M, N)>,
    ) -> Self {
        self.bind(Role::ModuleFunction, name, function)
    }

    /// Gives the Ruby parameters of the method bound last, for when its translation is deleted:
    /// `"a, b = ?, *rest, key:, other: ?, **more"`.
    pub fn takes(mut self, parameters: &'static str) -> Self {
        if let Some(binding) = self.bindings.last_mut().filter(|_| !self.last_is_stub) {
            binding.declared = Some(parameters);
        }
        self
    }

    #[track_caller]
    fn bind<F: Function<M>, M>(mut self, role: Role, name: &'static str, function: F) -> Self {
        self.last_is_stub = F::IS_STUB;
        if !F::IS_STUB {
            let function = erase(function, F::run);
            let (class, place) = (self.class, Location::caller());
            self.bindings.push(Binding {
                class,
                name,
                role,
                place,
                declared: None,
                sources: F::SOURCES,
                kinds: F::kinds,
                function,
            });
        }
        self
    }
}

type Erased = Box<dyn Fn(&mut Call) -> Result<Data>>;

/// Taking `run` as a pointer keeps the marker, whose lifetimes are arbitrary, out of the closure.
fn erase<F: 'static>(function: F, run: fn(&F, &mut Call) -> Result<Data>) -> Erased {
    Box::new(move |call| run(&function, call))
}

#[derive(Clone, Copy, Debug, PartialEq)]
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
    /// What `takes` said.
    pub declared: Option<&'static str>,
    sources: &'static [Source],
    kinds: fn() -> (Vec<Kind>, Kind),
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

    /// The parameters of a method that has no translation. Unless they are declared or inherited,
    /// the `Option`s at the end may be left out.
    pub fn own_signature(&self, inherited: Option<&'static Signature>) -> &'static Signature {
        self.declared.map(Signature::from_text).or(inherited).unwrap_or_else(|| {
            let kinds = (self.kinds)().0.into_iter().zip(self.sources).filter(|it| *it.1 == Source::Argument);
            let kinds: Vec<Kind> = kinds.map(|it| it.0).skip(self.converts_receiver().into()).collect();
            let required = kinds.iter().rposition(|kind| kind.name != "Option").map_or(0, |last| last + 1);
            Signature::from_text(&[vec!["()"; required], vec!["_ = ?"; kinds.len() - required]].concat().join(", "))
        })
    }

    pub fn takes_closure(&self) -> bool {
        self.sources.contains(&Source::Block) && (self.kinds)().0.iter().any(|kind| kind.name == "FnMut")
    }

    pub fn to_json(&self) -> String {
        let (parameters, result) = (self.kinds)();
        json::object(&[
            ("title", json::text(&self.to_string())),
            ("name", json::text(self.name)),
            ("role", json::text(&format!("{:?}", self.role))),
            ("file", json::text(self.place.file())),
            ("line", self.place.line().to_string()),
            ("column", self.place.column().to_string()),
            ("parameters", json::list(parameters.iter().map(Kind::to_json))),
            ("result", result.to_json()),
        ])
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
        let mut call = Call { this, arguments: arguments.into_iter(), origins: Origins::default(), is_applied: false };
        let _turn = opaque::owns_value(this).then(|| Turn::wait_for(this)).transpose()?;
        let outcome = guard(&mut || {
            let result = (self.function)(&mut call)?;
            in_ruby(|| match self.role {
                Role::Constructor => result.initialize(this, &call.origins).map(|()| NIL),
                _ => result.build(&call.origins, Identity::New),
            })
        });
        crate::suite::note_applied(call.is_applied);
        outcome
    }
}
