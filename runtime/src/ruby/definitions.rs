//! `def`, `class`, `module`, `alias` and `undef`.

use std::panic::Location;

use tu2rs_object::language::{self, find_or_make_class, find_or_make_module, run_class_body};
use tu2rs_object::{Class, Code, Line};

use super::blocks::{packed, plain_signature};
use super::origins::here;
use super::value::{Raw, lift, lower};
use super::{NIL, Result, RubySelf, Value};

/// The function of a method. It takes `this` and then a `Value` for each Ruby parameter, or all of them as one
/// array if there are more than six. `Shape` is inferred.
#[diagnostic::on_unimplemented(note = "a method is a function such as `fn name(this: RubySelf, a: Value) -> Result`")]
pub trait Method<Shape> {
    /// With the number of its parameters.
    #[doc(hidden)]
    fn into_code(self) -> Compiled;
}

#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Compiled(Code, usize);

macro_rules! methods {
    ($($make:ident $count:literal ($($parameter:ident: $type:ty),*);)*) => {$(
        impl<F: Fn(RubySelf, $($type),*) -> Result + 'static> Method<fn($($type),*)> for F {
            #[inline(always)]
            fn into_code(self) -> Compiled {
                $make(Box::new(self))
            }
        }

        #[inline(never)]
        fn $make(function: Box<dyn Fn(RubySelf, $($type),*) -> Result>) -> Compiled {
            let run = move |_, values: &[Raw]| {
                let [$($parameter),*] = packed(values);
                lower(function(RubySelf::RUNNING, $($parameter),*))
            };
            Compiled(Code::Dynamic(Box::leak(Box::new(run))), $count)
        }
    )*};
}

methods! {
    method0 0 ();
    method1 1 (a: Value);
    method2 2 (a: Value, b: Value);
    method3 3 (a: Value, b: Value, c: Value);
    method4 4 (a: Value, b: Value, c: Value, d: Value);
    method5 5 (a: Value, b: Value, c: Value, d: Value, e: Value);
    method6 6 (a: Value, b: Value, c: Value, d: Value, e: Value, f: Value);
}

impl<F: Fn(RubySelf, [Value; N]) -> Result + 'static, const N: usize> Method<[Value; N]> for F {
    fn into_code(self) -> Compiled {
        let run = move |_, values: &[Raw]| lower(self(RubySelf::RUNNING, packed(values)));
        Compiled(Code::Dynamic(Box::leak(Box::new(run))), N)
    }
}

#[track_caller]
#[inline(never)]
fn define(object: Option<Value>, name: &'static str, signature: Option<&'static str>, compiled: Compiled) -> Result {
    here();
    let (Compiled(code, count), line) = (compiled, Line::of_rust(Location::caller()));
    let signature = signature.or_else(|| line.parameter_names(count)).unwrap_or_else(|| plain_signature(count));
    lift(match object {
        Some(object) => object.0.def_singleton(name, signature, code),
        None => language::def(name, signature, code),
    })
}

/// `def name(a, b)`, with plain parameters.
#[track_caller]
pub fn def<Shape>(name: &'static str, function: impl Method<Shape>) -> Result {
    define(None, name, None, function.into_code())
}

/// `def` with any parameters, written as in Ruby with `?` for a default: `"a, b = ?, *rest, key:, other: ?, &block"`.
/// The function gets a value for each, and supplies defaults with [`Value::given_or`].
#[track_caller]
pub fn def_taking<Shape>(name: &'static str, signature: &'static str, function: impl Method<Shape>) -> Result {
    define(None, name, Some(signature), function.into_code())
}

type Body = fn(RubySelf) -> Result;

/// The body of `class Name; end`.
pub const EMPTY_BODY: Body = |_| Ok(NIL);

fn run_body(class: Result<Class>, name: &'static str, body: Body) -> Result {
    lift(run_class_body(class?, name, &mut |_| lower(body(RubySelf::RUNNING))))
}

/// `class Name`
#[track_caller]
#[inline(never)]
pub fn open_class(name: &'static str, body: Body) -> Result {
    here();
    run_body(find_or_make_class(None, name, None), name, body)
}

/// `class Name < superclass`
#[track_caller]
#[inline(never)]
pub fn open_subclass(name: &'static str, superclass: Value, body: Body) -> Result {
    here();
    run_body(find_or_make_class(None, name, Some(superclass.0)), name, body)
}

/// `module Name`
#[track_caller]
#[inline(never)]
pub fn open_module(name: &'static str, body: Body) -> Result {
    here();
    run_body(find_or_make_module(None, name), name, body)
}

/// `alias new old`, given as Symbols.
#[track_caller]
#[inline(never)]
pub fn alias(new: Value, old: Value) -> Result {
    here();
    lift(language::alias(new.0, old.0))
}

/// `undef name`, given as a Symbol.
#[track_caller]
#[inline(never)]
pub fn undef(name: Value) -> Result {
    here();
    lift(language::undef(name.0))
}

impl Value {
    /// `def self.name(a, b)`
    #[track_caller]
    pub fn def<Shape>(self, name: &'static str, function: impl Method<Shape>) -> Result {
        define(Some(self), name, None, function.into_code())
    }

    /// `def self.name`, with a signature as for [`def_taking`].
    #[track_caller]
    pub fn def_taking<Shape>(
        self,
        name: &'static str,
        signature: &'static str,
        function: impl Method<Shape>,
    ) -> Result {
        define(Some(self), name, Some(signature), function.into_code())
    }

    /// `class self::Name`
    #[track_caller]
    #[inline(never)]
    pub fn open_class(self, name: &'static str, body: Body) -> Result {
        here();
        run_body(find_or_make_class(Some(self.0), name, None), name, body)
    }

    /// `class self::Name < superclass`
    #[track_caller]
    #[inline(never)]
    pub fn open_subclass(self, name: &'static str, superclass: Self, body: Body) -> Result {
        here();
        run_body(find_or_make_class(Some(self.0), name, Some(superclass.0)), name, body)
    }

    /// `module self::Name`
    #[track_caller]
    #[inline(never)]
    pub fn open_module(self, name: &'static str, body: Body) -> Result {
        here();
        run_body(find_or_make_module(Some(self.0), name), name, body)
    }

    /// `class << self`
    #[track_caller]
    #[inline(never)]
    pub fn open_singleton_class(self, body: Body) -> Result {
        here();
        run_body(self.0.singleton_class(), "", body)
    }
}

impl RubySelf {
    /// `def self.name(a, b)`
    #[track_caller]
    pub fn def<Shape>(self, name: &'static str, function: impl Method<Shape>) -> Result {
        define(Some(self.value()), name, None, function.into_code())
    }

    /// `def self.name`, with a signature as for [`def_taking`].
    #[track_caller]
    pub fn def_taking<Shape>(
        self,
        name: &'static str,
        signature: &'static str,
        function: impl Method<Shape>,
    ) -> Result {
        define(Some(self.value()), name, Some(signature), function.into_code())
    }

    /// `class << self`
    #[track_caller]
    #[inline(never)]
    pub fn open_singleton_class(self, body: Body) -> Result {
        self.value().open_singleton_class(body)
    }
}
