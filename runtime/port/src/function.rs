//! Calling a plain Rust function of any signature with Ruby's arguments.
//!
//! Each requirement is a trait of its own, so that the compiler's error names the one that is not met.

use crate::convert::ToRuby;
use crate::data::Data;
use crate::error::catch_leaving;
use crate::kind::Kind;
use crate::parameter::{Call, Parameter, Source};
use tu2rs_object::Result;

/// `M` holds the function's signature and markers, and is inferred.
pub trait Function<M>: 'static {
    const SOURCES: &'static [Source];
    const IS_STUB: bool;

    /// Of its parameters, and of its result.
    fn kinds() -> (Vec<Kind>, Kind);

    fn run(&self, call: &mut Call) -> Result<Data>;
}

impl<F, P, R, MP, MR> Function<(P, R, MP, MR)> for F
where
    F: Callable<P, R> + for<'a> Apply<P::Lent<'a>, MR> + 'static,
    P: Parameters<MP>,
    R: Returnable<MR>,
{
    const SOURCES: &'static [Source] = P::SOURCES;
    const IS_STUB: bool = R::IS_STUB;

    fn kinds() -> (Vec<Kind>, Kind) {
        (P::kinds(), R::kind())
    }

    fn run(&self, call: &mut Call) -> Result<Data> {
        let mut held = P::take(call)?;
        call.is_applied = true;
        let outcome = catch_leaving(|| self.apply(P::lend(&mut held)));
        P::settle(held, call)?;
        outcome
    }
}

#[diagnostic::on_unimplemented(
    message = "this cannot be bound to a Ruby method",
    label = "not a function, or an `Fn` closure, of up to 12 parameters"
)]
pub trait Callable<P, R> {}

#[diagnostic::on_unimplemented(
    message = "the result of this function, a `{Self}`, cannot go to Ruby",
    label = "it returns a `{Self}`",
    note = "bind a type of your own with `fields!`, `opaque!` or `symbols!`, and the error of a `Result` with `raises!`"
)]
pub trait Returnable<M>: ToRuby<M> {}

#[diagnostic::do_not_recommend]
impl<R: ToRuby<M>, M> Returnable<M> for R {}

#[diagnostic::on_unimplemented(
    message = "parameter {N} of this function, a `{Self}`, cannot come from Ruby",
    label = "its parameter {N} is a `{Self}`",
    note = "bind a type of your own with `fields!`, `opaque!` or `symbols!`",
    note = "an opaque type that is not `Clone` is taken by reference, and a block as `Block` or `&mut dyn FnMut`"
)]
pub trait ParameterAt<const N: usize, M> {}

#[diagnostic::do_not_recommend]
impl<P: Parameter<M>, const N: usize, M> ParameterAt<N, M> for P {}

/// A tuple of parameters. It only asks again what [`Function`] does, where the error can give the position.
pub trait Takeable<M> {}

/// All of a function's parameters, as a tuple.
pub trait Parameters<M> {
    const SOURCES: &'static [Source];
    type Held;
    type Lent<'a>;

    fn kinds() -> Vec<Kind>;

    fn take(call: &mut Call) -> Result<Self::Held>;

    fn lend(held: &mut Self::Held) -> Self::Lent<'_>;

    fn settle(held: Self::Held, call: &Call) -> Result<()>;
}

/// A function for one choice of lifetimes. Its result may borrow from the arguments, so it is
/// described before they are given back.
pub trait Apply<Arguments, M> {
    fn apply(&self, arguments: Arguments) -> Data;
}

macro_rules! functions {
    ([$($done:tt)*]) => { functions!(@one $($done)*); };
    ([$($done:tt)*] $name:ident $type:ident $marker:ident $number:literal $($rest:tt)*) => {
        functions!(@one $($done)*);
        functions!([$($done)* $name $type $marker $number] $($rest)*);
    };
    (@one $($name:ident $type:ident $marker:ident $number:literal)*) => {
        #[diagnostic::do_not_recommend]
        impl<Fun: Fn($($type),*) -> R, R, $($type),*> Callable<($($type,)*), R> for Fun {}

        impl<Fun: Fn($($type),*) -> R, R: Returnable<M>, M, $($type),*> Apply<($($type,)*), M> for Fun {
            fn apply(&self, ($($name,)*): ($($type,)*)) -> Data {
                self($($name),*).into_data()
            }
        }

        impl<$($type: ParameterAt<$number, $marker>, $marker),*> Takeable<($($marker,)*)> for ($($type,)*) {}

        #[allow(clippy::unused_unit, reason = "a function may have no parameters")]
        impl<$($type: Parameter<$marker>, $marker),*> Parameters<($($marker,)*)> for ($($type,)*) {
            const SOURCES: &'static [Source] = &[$($type::SOURCE),*];
            type Held = ($($type::Held,)*);
            type Lent<'a> = ($($type::Lent<'a>,)*);

            fn kinds() -> Vec<Kind> {
                vec![$($type::kind()),*]
            }

            fn take(_call: &mut Call) -> Result<Self::Held> {
                Ok(($($type::take(_call)?,)*))
            }

            fn lend(($($name,)*): &mut Self::Held) -> Self::Lent<'_> {
                ($($type::lend($name),)*)
            }

            fn settle(($($name,)*): Self::Held, _call: &Call) -> Result<()> {
                Ok(())$(.and($type::settle($name, &_call.origins)))*
            }
        }
    };
}

functions!([] a A MA 1 b B MB 2 c C MC 3 d D MD 4 e E ME 5 f F MF 6 g G MG 7 h H MH 8 i I MI 9 j J MJ 10 k K MK 11 l L ML 12);
