//! The types that a ported function can take.

use crate::block::{Block, Lease};
use crate::bound::{Bound, Lent, Loan, lend};
use crate::convert::{FromRuby, ToRuby};
use crate::error::mistake;
use crate::kind::Kind;
use crate::object::{Object, This};
use crate::origins::Origins;
use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::marker::PhantomData;
use tu2rs_object::{Parameter as RubyParameter, Result, Value};

/// What a parameter is filled from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Argument,
    This,
    Block,
}

/// One call of a ported method.
pub struct Call {
    pub(crate) this: Value,
    /// The values that are yet to be taken. The receiver has no Ruby parameter.
    pub(crate) arguments: std::vec::IntoIter<(Option<RubyParameter>, Value)>,
    pub(crate) origins: Origins,
    /// Whether every argument could be converted, so that the function ran.
    pub(crate) is_applied: bool,
}

impl Call {
    /// The next value, or nil for an optional one that was left out.
    fn next(&mut self, is_optional: bool) -> Result {
        let (parameter, value) = self.arguments.next().expect("the parameters were counted");
        if value.is_given() || is_optional {
            return Ok(value.non_nil().into());
        }
        let name = parameter.and_then(|parameter| parameter.name).map_or("_", |name| name.name());
        Err(mistake(format!("the caller left out `{name}`, so the ported function must take it as an Option")))
    }

    fn next_if_not_nil(&mut self) -> Result<Option<Value>> {
        self.next(true).map(Value::non_nil)
    }

    fn read<T: FromRuby<M>, M>(&mut self) -> Result<T> {
        T::from_ruby(self.next(T::IS_OPTIONAL)?, &self.origins)
    }
}

/// A parameter is first made into something that the call holds, and then borrowed from that.
pub trait Parameter<M> {
    const SOURCE: Source = Source::Argument;
    type Held: 'static;
    type Lent<'a>;

    fn kind() -> Kind;

    fn take(call: &mut Call) -> Result<Self::Held>;

    fn lend(held: &mut Self::Held) -> Self::Lent<'_>;

    /// Runs after the function, also when that raised or a block broke out of it.
    fn settle(_held: Self::Held, _origins: &Origins) -> Result<()> {
        Ok(())
    }
}

/// Markers, which keep apart the implementations that the compiler could not tell to be disjoint.
pub struct ByValue<M>(PhantomData<M>);
pub struct ByReference<M>(PhantomData<M>);
pub struct Special;

fn reference(to: Kind) -> Kind {
    Kind::new("&", vec![to])
}

fn slice_of(item: Kind) -> Kind {
    reference(Kind::new("slice", vec![item]))
}

fn optional(kind: Kind) -> Kind {
    Kind::new("Option", vec![kind])
}

/// Implements the trait from the generics, marker, type, lent type, held type, kind and two functions.
macro_rules! parameters {
    ($([$($generics:tt)*] $marker:ty, $source:ident, $type:ty as $lent:ty, $held:ty, $kind:expr,
       |$call:ident| $take:expr, |$it:ident| $lend:expr;)*) => {$(
        impl<$($generics)*> Parameter<$marker> for $type {
            const SOURCE: Source = Source::$source;
            type Held = $held;
            type Lent<'a> = $lent;

            fn kind() -> Kind {
                $kind
            }

            fn take($call: &mut Call) -> Result<Self::Held> {
                $take
            }

            fn lend($it: &mut Self::Held) -> Self::Lent<'_> {
                $lend
            }
        }
    )*};
}

parameters! {
    [T: FromRuby<M> + 'static, M] ByValue<M>, Argument, T as T, Option<T>, T::read_kind(),
        |call| call.read().map(Some), |it| it.take().expect("it is lent once");
    [] Special, Argument, &str as &'a str, String, reference(Kind::plain("str")), |call| call.read(), |it| it;
    [] Special, Argument, Option<&str> as Option<&'a str>, Option<String>, optional(reference(Kind::plain("str"))),
        |call| call.read(), |it| it.as_deref();
    [] Special, Argument, &Object as &'a Object, Object, Kind::plain("Object"), |call| call.read(), |it| it;
    [T: FromRuby<M> + 'static, M] ByReference<M>, Argument, &[T] as &'a [T], Vec<T>, slice_of(T::read_kind()),
        |call| call.read(), |it| it;
    [T: FromRuby<M> + 'static, M] ByReference<M>, Argument, Option<&[T]> as Option<&'a [T]>, Option<Vec<T>>,
        optional(slice_of(T::read_kind())), |call| call.read(), |it| it.as_deref();
    [K: FromRuby<M> + Ord + 'static, V: FromRuby<N> + 'static, M, N] (M, N), Argument,
        &BTreeMap<K, V> as &'a BTreeMap<K, V>, BTreeMap<K, V>, reference(Self::Held::read_kind()),
        |call| call.read(), |it| it;
    [K: FromRuby<M> + Eq + Hash + 'static, V: FromRuby<N> + 'static, M, N] (M, N), Argument,
        &HashMap<K, V> as &'a HashMap<K, V>, HashMap<K, V>, reference(Self::Held::read_kind()),
        |call| call.read(), |it| it;
    [T: Bound<M>, M] ByReference<M>, Argument, &T as &'a T, Lent<T>, reference(T::bound_kind()),
        |call| lend(call.next(false)?, &call.origins), |it| it;
    [T: Bound<M>, M] ByReference<M>, Argument, Option<&T> as Option<&'a T>, Option<Lent<T>>,
        optional(reference(T::bound_kind())),
        |call| call.next_if_not_nil()?.map(|object| lend(object, &call.origins)).transpose(), |it| it.as_deref();
    [] Special, This, This as This, This, Kind::plain("This"), |call| Ok(This(Object::of(call.this))), |it| it.clone();
    [] Special, Block, Block as Block, Lease, Kind::plain("Block"),
        |call| Ok(Lease::new(&call.origins)), |it| it.0.clone();
    [] Special, Block, Option<Block> as Option<Block>, Lease, optional(Kind::plain("Block")),
        |call| Ok(Lease::new(&call.origins)), |it| it.if_given();
}

impl<T: Bound<M>, M> Parameter<ByReference<M>> for &mut T {
    type Held = Loan<T>;
    type Lent<'a> = &'a mut T;

    fn kind() -> Kind {
        Kind::new("&mut", vec![T::bound_kind()])
    }

    fn take(call: &mut Call) -> Result<Self::Held> {
        Loan::new(call.next(false)?, &call.origins)
    }

    fn lend(held: &mut Self::Held) -> &mut T {
        held.get()
    }

    fn settle(held: Self::Held, origins: &Origins) -> Result<()> {
        held.write_back(origins)
    }
}

macro_rules! closures {
    ($(($($name:ident $type:ident $marker:ident),*))*) => {$(
        impl<R: FromRuby<M> + 'static, M: 'static $(, $type: ToRuby<$marker> + 'static, $marker: 'static)*>
            Parameter<(M, $($marker),*)> for &mut dyn FnMut($($type),*) -> R
        {
            const SOURCE: Source = Source::Block;
            type Held = (Box<dyn FnMut($($type),*) -> R>, Lease);
            type Lent<'a> = &'a mut dyn FnMut($($type),*) -> R;

            fn kind() -> Kind {
                Kind::new("FnMut", vec![R::read_kind() $(, $type::kind())*])
            }

            fn take(call: &mut Call) -> Result<Self::Held> {
                let lease = Lease::new(&call.origins);
                let block = lease.0.clone();
                Ok((Box::new(move |$($name: $type),*| block.call_for(($($name,)*).into_data())), lease))
            }

            fn lend(held: &mut Self::Held) -> Self::Lent<'_> {
                &mut *held.0
            }

            fn settle(held: Self::Held, _: &Origins) -> Result<()> {
                // The closure goes first, so that the block does not seem to have been kept.
                drop(held.0);
                held.1.resume_jump()
            }
        }
    )*};
}

closures!(() (a A MA) (a A MA, b B MB) (a A MA, b B MB, c C MC));
