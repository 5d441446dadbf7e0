//! Vectors, tuples and maps.

use super::{FromRuby, ToRuby};
use crate::data::{Data, Shape};
use crate::kind::Kind;
use crate::origins::Origins;
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{BuildHasher, Hash};
use tu2rs_object::{Result, Value, argument_error};

/// A Hash whose order matters, as its keys and values in that order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pairs<K, V>(pub Vec<(K, V)>);

macro_rules! lists {
    ($($type:ident)*) => {$(
        impl<T: FromRuby<M>, M> FromRuby<M> for $type<T> {
            fn read_kind() -> Kind {
                Kind::new(stringify!($type), vec![T::read_kind()])
            }

            fn from_ruby(value: Value, origins: &Origins) -> Result<Self> {
                value.to_ary()?.iter().map(|item| T::from_ruby(item, origins)).collect()
            }
        }

        impl<T: ToRuby<M>, M> ToRuby<M> for $type<T> {
            fn kind() -> Kind {
                Kind::new(stringify!($type), vec![T::kind()])
            }

            fn describe(&self) -> Data {
                Data(Shape::List(self.iter().map(T::describe).collect()))
            }

            fn into_data(self) -> Data {
                Data(Shape::List(self.into_iter().map(T::into_data).collect()))
            }
        }
    )*};
}

lists!(Vec VecDeque);

impl<T: ToRuby<M>, M> ToRuby<M> for [T] {
    fn kind() -> Kind {
        Kind::new("slice", vec![T::kind()])
    }

    fn describe(&self) -> Data {
        Data(Shape::List(self.iter().map(T::describe).collect()))
    }
}

impl<T: ToRuby<M>, M, const N: usize> ToRuby<M> for [T; N] {
    fn kind() -> Kind {
        let mut kind = Kind::new("array", vec![T::kind()]);
        kind.spelling = N.to_string().leak();
        kind
    }

    fn describe(&self) -> Data {
        <[T] as ToRuby<M>>::describe(self)
    }

    fn into_data(self) -> Data {
        Data(Shape::List(self.into_iter().map(T::into_data).collect()))
    }
}

fn items_of_tuple(value: Value, length: usize) -> Result<Vec<Value>> {
    let items = value.to_ary()?.to_vec();
    if items.len() != length {
        return Err(argument_error(format!("wrong array length (expected {length}, was {})", items.len())));
    }
    Ok(items)
}

macro_rules! tuples {
    ($($length:literal: $($type:ident $marker:ident $index:tt)+;)*) => {$(
        impl<$($type: FromRuby<$marker>, $marker),+> FromRuby<($($marker,)+)> for ($($type,)+) {
            fn read_kind() -> Kind {
                Kind::new("tuple", vec![$($type::read_kind()),+])
            }

            fn from_ruby(value: Value, origins: &Origins) -> Result<Self> {
                let items = items_of_tuple(value, $length)?;
                Ok(($($type::from_ruby(items[$index], origins)?,)+))
            }
        }

        impl<$($type: ToRuby<$marker>, $marker),+> ToRuby<($($marker,)+)> for ($($type,)+) {
            fn kind() -> Kind {
                Kind::new("tuple", vec![$($type::kind()),+])
            }

            fn describe(&self) -> Data {
                Data(Shape::Tuple(vec![$(self.$index.describe()),+]))
            }

            fn into_data(self) -> Data {
                Data(Shape::Tuple(vec![$(self.$index.into_data()),+]))
            }
        }
    )*};
}

tuples! {
    1: A MA 0;
    2: A MA 0 B MB 1;
    3: A MA 0 B MB 1 C MC 2;
    4: A MA 0 B MB 1 C MC 2 D MD 3;
    5: A MA 0 B MB 1 C MC 2 D MD 3 E ME 4;
    6: A MA 0 B MB 1 C MC 2 D MD 3 E ME 4 F MF 5;
    7: A MA 0 B MB 1 C MC 2 D MD 3 E ME 4 F MF 5 G MG 6;
    8: A MA 0 B MB 1 C MC 2 D MD 3 E ME 4 F MF 5 G MG 6 H MH 7;
}

fn read_pairs<C: FromIterator<(K, V)>, K: FromRuby<M>, V: FromRuby<N>, M, N>(
    hash: Value,
    origins: &Origins,
) -> Result<C> {
    let pair = |(key, value)| Ok((K::from_ruby(key, origins)?, V::from_ruby(value, origins)?));
    hash.to_hash()?.to_vec().into_iter().map(pair).collect()
}

impl<K: FromRuby<M>, V: FromRuby<N>, M, N> FromRuby<(M, N)> for Pairs<K, V> {
    fn read_kind() -> Kind {
        Kind::new("Pairs", vec![K::read_kind(), V::read_kind()])
    }

    fn from_ruby(value: Value, origins: &Origins) -> Result<Self> {
        read_pairs(value, origins).map(Self)
    }
}

impl<K: FromRuby<M> + Ord, V: FromRuby<N>, M, N> FromRuby<(M, N)> for BTreeMap<K, V> {
    fn read_kind() -> Kind {
        Kind::new("BTreeMap", vec![K::read_kind(), V::read_kind()])
    }

    fn from_ruby(value: Value, origins: &Origins) -> Result<Self> {
        read_pairs(value, origins)
    }
}

impl<K: FromRuby<M> + Eq + Hash, V: FromRuby<N>, S: BuildHasher + Default, M, N> FromRuby<(M, N)> for HashMap<K, V, S> {
    fn read_kind() -> Kind {
        Kind::new("HashMap", vec![K::read_kind(), V::read_kind()])
    }

    fn from_ruby(value: Value, origins: &Origins) -> Result<Self> {
        read_pairs(value, origins)
    }
}

impl<K: ToRuby<M>, V: ToRuby<N>, M, N> ToRuby<(M, N)> for Pairs<K, V> {
    fn kind() -> Kind {
        Kind::new("Pairs", vec![K::kind(), V::kind()])
    }

    fn describe(&self) -> Data {
        Data(Shape::Pairs(self.0.iter().map(|(key, value)| (key.describe(), value.describe())).collect()))
    }

    fn into_data(self) -> Data {
        Data(Shape::Pairs(self.0.into_iter().map(|(key, value)| (key.into_data(), value.into_data())).collect()))
    }
}

impl<K: ToRuby<M>, V: ToRuby<N>, M, N> ToRuby<(M, N)> for BTreeMap<K, V> {
    fn kind() -> Kind {
        Kind::new("BTreeMap", vec![K::kind(), V::kind()])
    }

    fn describe(&self) -> Data {
        Data(Shape::Map(self.iter().map(|(key, value)| (K::describe(key), V::describe(value))).collect()))
    }

    fn into_data(self) -> Data {
        Data(Shape::Map(self.into_iter().map(|(key, value)| (key.into_data(), value.into_data())).collect()))
    }
}

/// Sorted, because a Hash shows its order, and a `HashMap`'s would differ from run to run.
impl<K: ToRuby<M> + Ord, V: ToRuby<N>, S, M, N> ToRuby<(M, N)> for HashMap<K, V, S> {
    fn kind() -> Kind {
        Kind::new("HashMap", vec![K::kind(), V::kind()])
    }

    fn describe(&self) -> Data {
        let sorted: BTreeMap<&K, &V> = self.iter().collect();
        Data(Shape::Map(sorted.into_iter().map(|(key, value)| (K::describe(key), V::describe(value))).collect()))
    }

    fn into_data(self) -> Data {
        <BTreeMap<K, V> as ToRuby<(M, N)>>::into_data(self.into_iter().collect())
    }
}
