//! The types that a ported function can take.

use crate::block::Block;
use crate::bound::{Bound, Loan, lend};
use crate::convert::{FromRuby, ToRuby};
use crate::error::mistake;
use crate::object::{Object, This};
use crate::origins::Origins;
use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::marker::PhantomData;
use std::rc::Rc;
use tu2rs_object::{Parameter as RubyParameter, Result, Value, block};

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
#[diagnostic::on_unimplemented(
    message = "a ported function cannot take a `{Self}`",
    note = "bind a type of your own with `fields!`, `opaque!` or `symbols!`; take an opaque one by reference"
)]
pub trait Parameter<M> {
    const SOURCE: Source = Source::Argument;
    type Held: 'static;
    type Lent<'a>;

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

/// Implements the trait from the generics, marker, type, lent type, held type and two functions.
macro_rules! parameters {
    ($([$($generics:tt)*] $marker:ty, $source:ident, $type:ty as $lent:ty, $held:ty,
       |$call:ident| $take:expr, |$it:ident| $lend:expr;)*) => {$(
        impl<$($generics)*> Parameter<$marker> for $type {
            const SOURCE: Source = Source::$source;
            type Held = $held;
            type Lent<'a> = $lent;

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
    [T: FromRuby<M> + 'static, M] ByValue<M>, Argument, T as T, Option<T>,
        |call| call.read().map(Some), |it| it.take().expect("it is lent once");
    [] Special, Argument, &str as &'a str, String, |call| call.read(), |it| it;
    [] Special, Argument, Option<&str> as Option<&'a str>, Option<String>, |call| call.read(), |it| it.as_deref();
    [] Special, Argument, &Object as &'a Object, Object, |call| call.read(), |it| it;
    [T: FromRuby<M> + 'static, M] ByReference<M>, Argument, &[T] as &'a [T], Vec<T>, |call| call.read(), |it| it;
    [T: FromRuby<M> + 'static, M] ByReference<M>, Argument, Option<&[T]> as Option<&'a [T]>, Option<Vec<T>>,
        |call| call.read(), |it| it.as_deref();
    [K: FromRuby<M> + Ord + 'static, V: FromRuby<N> + 'static, M, N] (M, N), Argument,
        &BTreeMap<K, V> as &'a BTreeMap<K, V>, BTreeMap<K, V>, |call| call.read(), |it| it;
    [K: FromRuby<M> + Eq + Hash + 'static, V: FromRuby<N> + 'static, M, N] (M, N), Argument,
        &HashMap<K, V> as &'a HashMap<K, V>, HashMap<K, V>, |call| call.read(), |it| it;
    [T: Bound<M>, M] ByReference<M>, Argument, &T as &'a T, Rc<T>,
        |call| lend(call.next(false)?, &call.origins), |it| it;
    [T: Bound<M>, M] ByReference<M>, Argument, Option<&T> as Option<&'a T>, Option<Rc<T>>,
        |call| call.next_if_not_nil()?.map(|object| lend(object, &call.origins)).transpose(), |it| it.as_deref();
    [] Special, This, This as This, This, |call| Ok(This(Object::of(call.this))), |it| it.clone();
    [] Special, Block, Block as Block, Block, |call| Ok(Block::new(block(), &call.origins)), |it| it.clone();
    [] Special, Block, Option<Block> as Option<Block>, Option<Block>,
        |call| Ok(block().map(|proc| Block::new(Some(proc), &call.origins))), |it| it.clone();
}

impl<T: Bound<M>, M> Parameter<ByReference<M>> for &mut T {
    type Held = Loan<T>;
    type Lent<'a> = &'a mut T;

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
    ($(($($name:ident $type:ident $marker:ident),*))*) => {parameters! {$(
        [R: FromRuby<M> + 'static, M: 'static $(, $type: ToRuby<$marker> + 'static, $marker: 'static)*] (M, $($marker),*), Block,
            &mut dyn FnMut($($type),*) -> R as &'a mut dyn FnMut($($type),*) -> R, Box<dyn FnMut($($type),*) -> R>,
            |call| {
                let block = Block::new(block(), &call.origins);
                Ok(Box::new(move |$($name: $type),*| block.call_for(($($name,)*).into_data())))
            },
            |it| &mut **it;
    )*}};
}

closures!(() (a A MA) (a A MA, b B MB) (a A MA, b B MB, c C MC));
