//! `def`, `class`, `module`, `alias` and `undef`.

use tu2rs_object::language::{self, find_or_make_class, find_or_make_module, run_class_body};
use tu2rs_object::{Class, Code};

use super::blocks::{packed, plain_signature};
use super::origins::here;
use super::value::{Raw, lift, lower};
use super::{NIL, Result, RubySelf, Value};

/// `def name(…)`. The function takes `this` and then a `Value` for each Ruby parameter, or all of them as one
/// array if there are more than six.
///
/// Parameters that are not all plain are written out, with `?` for a default, which the function supplies with
/// [`Value::given_or`]: `def!("name", "a, b = ?, *rest, key:, other: ?, &block", name)`.
#[macro_export]
#[doc(hidden)]
macro_rules! ruby_def {
    ($name:expr, $function:expr $(,)?) => {
        $crate::ruby::define(None, $name, None, $crate::ruby_code!($function))
    };
    ($name:expr, $signature:expr, $function:expr $(,)?) => {
        $crate::ruby::define(None, $name, Some($signature), $crate::ruby_code!($function))
    };
}

/// `def object.name(…)`. After the object, it takes what [`def!`](crate::ruby::def) does.
#[macro_export]
#[doc(hidden)]
macro_rules! ruby_def_on {
    ($object:expr, $name:expr, $function:expr $(,)?) => {
        $crate::ruby::define(Some($object), $name, None, $crate::ruby_code!($function))
    };
    ($object:expr, $name:expr, $signature:expr, $function:expr $(,)?) => {
        $crate::ruby::define(Some($object), $name, Some($signature), $crate::ruby_code!($function))
    };
}

/// Makes a plain pointer of a function of any arity; the branch that never runs supplies its type. A generic
/// function in place of these macros would be compiled again for each method, and make builds a fifth slower.
#[macro_export]
#[doc(hidden)]
macro_rules! ruby_code {
    ($function:expr) => {
        $crate::ruby::Pointer::into_code(if false { $crate::ruby::pointer_like($function) } else { $function })
    };
}

#[diagnostic::on_unimplemented(note = "a method is a function such as `fn name(this: RubySelf, a: Value) -> Result`")]
pub trait Method<Pointer> {}

pub fn pointer_like<P>(_: impl Method<P>) -> P {
    unreachable!("only its type is used")
}

pub trait Pointer {
    fn into_code(self) -> Compiled;
}

/// With the number of its parameters.
#[derive(Clone, Copy)]
pub struct Compiled(Code, usize);

macro_rules! methods {
    ($($count:literal ($($parameter:ident: $type:ty),*);)*) => {$(
        impl<F: Fn(RubySelf, $($type),*) -> Result> Method<fn(RubySelf, $($type),*) -> Result> for F {}

        impl Pointer for fn(RubySelf, $($type),*) -> Result {
            #[inline(never)]
            fn into_code(self) -> Compiled {
                let run = move |_, values: &[Raw]| {
                    let [$($parameter),*] = packed(values);
                    lower(self(RubySelf::RUNNING, $($parameter),*))
                };
                Compiled(Code::Dynamic(Box::leak(Box::new(run))), $count)
            }
        }
    )*};
}

methods! {
    0 ();
    1 (a: Value);
    2 (a: Value, b: Value);
    3 (a: Value, b: Value, c: Value);
    4 (a: Value, b: Value, c: Value, d: Value);
    5 (a: Value, b: Value, c: Value, d: Value, e: Value);
    6 (a: Value, b: Value, c: Value, d: Value, e: Value, f: Value);
}

impl<F: Fn(RubySelf, [Value; N]) -> Result, const N: usize> Method<fn(RubySelf, [Value; N]) -> Result> for F {}

impl<const N: usize> Pointer for fn(RubySelf, [Value; N]) -> Result {
    fn into_code(self) -> Compiled {
        let run = move |_, values: &[Raw]| lower(self(RubySelf::RUNNING, packed(values)));
        Compiled(Code::Dynamic(Box::leak(Box::new(run))), N)
    }
}

#[track_caller]
#[inline(never)]
pub fn define(
    object: Option<Value>,
    name: &'static str,
    signature: Option<&'static str>,
    compiled: Compiled,
) -> Result {
    here();
    let Compiled(code, count) = compiled;
    let signature = signature.unwrap_or_else(|| plain_signature(count));
    lift(match object {
        Some(object) => object.0.def_singleton(name, signature, code),
        None => language::def(name, signature, code),
    })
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
    /// `class << self`
    #[track_caller]
    #[inline(never)]
    pub fn open_singleton_class(self, body: Body) -> Result {
        self.value().open_singleton_class(body)
    }
}
