//! Calling methods by name, `super` and `yield`.

use std::panic::Location;

use tu2rs_notation::could_be_variable;
use tu2rs_object::{self as object, Args, Arguments, BlockArg, CallStyle, Error, IntoValue, Name};
use tu2rs_object::{caller, language, note_place};

use super::origins::here;
use super::value::{Raw, lift};
use super::{Block, Result, Value};

/// Ruby's `self`, with the calls that are written without a receiver.
///
/// It holds nothing, and stands for the `self` of whatever is running. So a closure that captures `this` sees
/// the other object under `instance_eval` or `define_method`, as the Ruby block does.
#[derive(Clone, Copy)]
pub struct RubySelf(());

/// Notes the caller's place, and gives self.
#[track_caller]
#[inline(never)]
fn self_here() -> Raw {
    note_place(Location::caller());
    caller::this()
}

#[inline(never)]
pub(super) fn with_block(
    receiver: Raw,
    style: CallStyle,
    name: &'static str,
    values: &[Raw],
    keywords: bool,
    block: BlockArg,
) -> Result {
    receiver.dispatch(style, name, Arguments { values, keywords }, block).map(Value)
}

/// For each kind of call, the functions that make it with none, one and two arguments.
macro_rules! short_calls {
    ($($module:ident($($parameter:ident: $type:ty),*) |$arguments:ident| $call:expr;)*) => {$(
        #[allow(dead_code, reason = "`yield` has its own way with many")]
        mod $module {
            use super::*;

            #[track_caller]
            #[inline(always)]
            fn with($($parameter: $type,)* $arguments: impl Args) -> Result {
                note_place(Location::caller());
                $call.map(Value)
            }

            #[track_caller]
            #[inline(never)]
            pub fn none($($parameter: $type),*) -> Result {
                with($($parameter,)* ())
            }

            #[track_caller]
            #[inline(never)]
            pub fn one($($parameter: $type,)* a: Raw) -> Result {
                with($($parameter,)* a)
            }

            #[track_caller]
            #[inline(never)]
            pub fn two($($parameter: $type,)* (a, b): (Raw, Raw)) -> Result {
                with($($parameter,)* (a, b))
            }

            #[track_caller]
            #[inline(never)]
            pub fn many($($parameter: $type,)* values: &[Raw], keywords: bool) -> Result {
                with($($parameter,)* Arguments { values, keywords })
            }
        }
    )*};
}

short_calls! {
    explicit(receiver: Raw, name: &'static str) |list| list.call_on(receiver, Name::Literal(name), CallStyle::Explicit);
    implicit(name: &'static str) |list| list.call_on(caller::this(), Name::Literal(name), CallStyle::Implicit);
    yielding() |list| list.yield_to(object::block().into());
}

/// Picks the function of `$module` for arguments of the type `A`.
macro_rules! by_count {
    ($module:ident($($first:expr),*), $arguments:ident, $otherwise:expr) => {
        if const { matches!(A::FEW, Some(0)) } {
            $module::none($($first),*)
        } else if const { matches!(A::FEW, Some(1)) } {
            $module::one($($first,)* $arguments.into_pair().0)
        } else if const { matches!(A::FEW, Some(2)) } {
            $module::two($($first,)* $arguments.into_pair())
        } else {
            $otherwise
        }
    };
    ($module:ident($($first:expr),*), $arguments:ident) => {
        by_count!($module($($first),*), $arguments, {
            let (list, keywords) = $arguments.into_list();
            $module::many($($first,)* list.as_ref(), keywords)
        })
    };
}

#[track_caller]
#[inline(never)]
fn lone_name(name: &'static str) -> Result {
    note_place(Location::caller());
    let style = if could_be_variable(name) { CallStyle::Bare } else { CallStyle::Implicit };
    ().call_on(caller::this(), Name::Literal(name), style).map(Value)
}

/// rustc lets a crate use another's instances of a generic function that is `inline(never)`. Making the common ones
/// here means that converted code gets them optimised, and need not compile them.
macro_rules! precompile {
    ($($type:ty),*) => {
        #[doc(hidden)]
        #[inline(never)]
        pub fn precompiled_calls() -> &'static [*const ()] {
            &[$(
                Value::call::<$type> as *const (),
                Value::call_here::<$type> as *const (),
                RubySelf::send::<$type> as *const (),
                RubySelf::call::<$type> as *const (),
                RubySelf::call_here::<$type> as *const (),
                yield_::<$type> as *const (),
            )*]
        }
    };
}

precompile!((), Raw, Value, i32, &str, (Raw, Raw), (Value, Value), (Value, i32), (Value, Value, Value));

impl Value {
    /// `self.name(arguments)`. The arguments are `()`, one value, a tuple or an [`ArgList`](super::ArgList).
    #[track_caller]
    #[inline(never)]
    pub fn call<A: Args>(self, name: &'static str, arguments: A) -> Result {
        by_count!(explicit(self.0, name), arguments)
    }

    /// [`call`](Self::call) with a block.
    #[track_caller]
    pub fn call_with<Shape>(self, name: &'static str, arguments: impl Args, block: impl Block<Shape>) -> Result {
        here();
        self.call_here(name, arguments, block.into_block(None))
    }

    #[inline(never)]
    pub(super) fn call_here<A: Args>(self, name: &'static str, arguments: A, block: BlockArg) -> Result {
        let (list, keywords) = arguments.into_list();
        with_block(self.0, CallStyle::Explicit, name, list.as_ref(), keywords, block)
    }

    /// `self.name?`, as a condition.
    #[track_caller]
    #[inline(never)]
    pub fn is(self, name: &'static str) -> Result<bool> {
        Ok(self.call(name, ())?.is_truthy())
    }

    /// `self.name = value`, given `"name="`. It gives `value`.
    #[track_caller]
    pub fn assign(self, writer: &'static str, value: impl IntoValue) -> Result {
        write(self.0, CallStyle::Explicit, writer, value.into_value())
    }

    /// `defined?(self.name)`
    #[track_caller]
    #[inline(never)]
    pub fn has_method(self, name: &'static str) -> Result<bool> {
        here();
        self.0.is_method_defined(name, CallStyle::Explicit)
    }
}

#[track_caller]
#[inline(never)]
fn write(receiver: Raw, style: CallStyle, writer: &'static str, value: Raw) -> Result {
    note_place(Location::caller());
    value.call_on(receiver, Name::Literal(writer), style).map(|_| Value(value))
}

impl RubySelf {
    pub(super) const RUNNING: Self = Self(());

    /// `self`, as an object.
    #[inline(never)]
    pub fn value(self) -> Value {
        Value(caller::this())
    }

    /// `name(arguments)`, or a lone `name`. It reaches private methods.
    #[track_caller]
    #[inline(never)]
    pub fn send<A: Args>(self, name: &'static str, arguments: A) -> Result {
        if const { size_of::<A>() == 0 } { lone_name(name) } else { by_count!(implicit(name), arguments) }
    }

    /// `self.name(arguments)` or `name()`. Unlike a lone `name`, it misses with `NoMethodError`.
    #[track_caller]
    #[inline(never)]
    pub fn call<A: Args>(self, name: &'static str, arguments: A) -> Result {
        by_count!(implicit(name), arguments)
    }

    /// [`send`](Self::send) with a block.
    #[track_caller]
    pub fn send_with<Shape>(self, name: &'static str, arguments: impl Args, block: impl Block<Shape>) -> Result {
        here();
        self.call_here(name, arguments, block.into_block(None))
    }

    #[inline(never)]
    pub(super) fn call_here<A: Args>(self, name: &'static str, arguments: A, block: BlockArg) -> Result {
        let (list, keywords) = arguments.into_list();
        with_block(self.value().0, CallStyle::Implicit, name, list.as_ref(), keywords, block)
    }

    /// `name?`, as a condition.
    #[track_caller]
    #[inline(never)]
    pub fn is(self, name: &'static str) -> Result<bool> {
        Ok(self.call(name, ())?.is_truthy())
    }

    /// `self.name = value`, given `"name="`. It gives `value`.
    #[track_caller]
    pub fn assign(self, writer: &'static str, value: impl IntoValue) -> Result {
        write(self.value().0, CallStyle::Implicit, writer, value.into_value())
    }

    /// `raise arguments`, as an error to return.
    #[track_caller]
    pub fn raise(self, arguments: impl Args) -> Error {
        raised(self.send("raise", arguments))
    }

    /// `defined?(name)`
    #[track_caller]
    #[inline(never)]
    pub fn has_method(self, name: &'static str) -> Result<bool> {
        self_here().is_method_defined(name, CallStyle::Implicit)
    }
}

/// Where a suite is seen to define its own `raise`, the emitter writes an ordinary call instead.
#[inline(never)]
fn raised(result: Result) -> Error {
    result.err().unwrap_or_else(|| object::unsupported("a `raise` that is redefined at run time and returns"))
}

/// `yield arguments`
#[track_caller]
#[inline(never)]
pub fn yield_<A: Args>(arguments: A) -> Result {
    by_count!(yielding(), arguments, lift(arguments.yield_to(block_here())))
}

#[track_caller]
#[inline(never)]
fn block_here() -> Raw {
    note_place(Location::caller());
    object::block().into()
}

/// `super(arguments)`, which passes on the method's block.
#[track_caller]
pub fn call_super(arguments: impl Args) -> Result {
    here();
    lift(language::call_super(arguments))
}

/// [`call_super`] with a block of its own.
#[track_caller]
pub fn call_super_with<Shape>(arguments: impl Args, block: impl Block<Shape>) -> Result {
    here();
    lift(language::call_super_with(arguments, block.into_block(None)))
}

/// Comes before a bare `super` in a block, which Ruby refuses under `define_method`.
#[track_caller]
#[inline(never)]
pub fn check_implicit_super() -> Result<()> {
    here();
    language::check_implicit_super()
}

/// `defined?(super)`
#[track_caller]
#[inline(never)]
pub fn is_super_defined() -> Result<bool> {
    here();
    language::is_super_defined()
}

/// Lets a timeout, a signal or another thread into a loop that may call no method.
#[track_caller]
#[inline(never)]
pub fn allow_interrupts() -> Result<()> {
    here();
    object::check_stack()
}
