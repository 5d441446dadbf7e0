//! Calling a plain Rust function of any signature with Ruby's arguments.

use crate::convert::ToRuby;
use crate::data::Data;
use crate::error::catch_leaving;
use crate::parameter::{Call, Parameter, Source};
use tu2rs_object::Result;

/// `M` holds the function's signature and markers, and is inferred.
#[diagnostic::on_unimplemented(
    message = "this function cannot be bound to a Ruby method",
    note = "a type of your own, as a parameter or the result, needs `fields!`, `opaque!` or `symbols!`",
    note = "the error type of a `Result` needs `raises!`",
    note = "an opaque type is taken by reference, a block as `Block` or `&mut dyn FnMut`, and 12 parameters is the most"
)]
pub trait Function<M>: 'static {
    const SOURCES: &'static [Source];
    const IS_STUB: bool;

    fn run(&self, call: &mut Call) -> Result<Data>;
}

/// A function for one choice of lifetimes. Its result may borrow from the arguments, so it is
/// described before they are given back.
pub trait Apply<Arguments, M> {
    fn apply(&self, arguments: Arguments) -> Data;
}

macro_rules! functions {
    () => { functions!(@one); };
    ($first:ident $first_type:ident $first_marker:ident $($rest:ident)*) => {
        functions!(@one $first $first_type $first_marker $($rest)*);
        functions!($($rest)*);
    };
    (@one $($name:ident $type:ident $marker:ident)*) => {
        impl<Fun: Fn($($type),*) -> R, R: ToRuby<M>, M, $($type),*> Apply<($($type,)*), M> for Fun {
            fn apply(&self, ($($name,)*): ($($type,)*)) -> Data {
                self($($name),*).into_data()
            }
        }

        impl<Fun, R: ToRuby<M>, M, $($type: Parameter<$marker>, $marker),*> Function<(R, M, $($type, $marker),*)> for Fun
        where
            Fun: Fn($($type),*) -> R + for<'a> Apply<($($type::Lent<'a>,)*), M> + 'static,
        {
            const SOURCES: &'static [Source] = &[$($type::SOURCE),*];
            const IS_STUB: bool = R::IS_STUB;

            fn run(&self, _call: &mut Call) -> Result<Data> {
                $(let mut $name = $type::take(_call)?;)*
                let outcome = catch_leaving(|| self.apply(($($type::lend(&mut $name),)*)));
                $($type::settle($name, &_call.origins)?;)*
                outcome
            }
        }
    };
}

functions!(a A MA b B MB c C MC d D MD e E ME f F MF g G MG h H MH i I MI j J MJ k K MK l L ML);
