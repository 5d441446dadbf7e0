//! A Rust value on its way to Ruby. Two descriptions can be compared, which shows what a method
//! changed without asking `PartialEq` or `Clone` of the user's types.

use crate::error::{Error, mistake, named_class};
use crate::opaque::{Erased, Inspect};
use crate::origins::Origins;
use std::rc::Rc;
use tu2rs_object::{ArgList, NIL, RArray, RHash, RString, Result, Symbol, Value, classes};

pub type Ivars = Vec<(&'static str, Data)>;

#[derive(Clone, PartialEq)]
pub struct Data(pub(crate) Shape);

#[derive(Clone, PartialEq)]
pub(crate) enum Shape {
    Value(Value),
    /// `()`: nil, or no arguments.
    Unit,
    Integer {
        is_negative: bool,
        size: u128,
    },
    /// The bits, so that NaN equals itself.
    Float(u64),
    Text(String),
    Bytes(Vec<u8>),
    List(Vec<Data>),
    /// An Array, or several arguments.
    Tuple(Vec<Data>),
    /// A Hash from a Rust map, which has no order of insertion.
    Map(Vec<(Data, Data)>),
    Pairs(Vec<(Data, Data)>),
    Keyword(&'static str, Box<Data>),
    Record(&'static str, Ivars),
    /// An opaque value for a new object of the class to own.
    Owned(&'static str, Shared),
    /// An opaque value that something owns already, at this address.
    Kept(&'static str, usize),
    /// What a reference to this address leads to.
    Borrowed(usize, Box<Data>),
    Raise(Raised),
}

#[derive(Clone)]
pub(crate) struct Shared(pub Rc<dyn Erased>, pub Inspect);

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.0.equals(&*other.0)
    }
}

#[derive(Clone)]
pub(crate) struct Raised(pub Error);

impl PartialEq for Raised {
    fn eq(&self, _: &Self) -> bool {
        false
    }
}

/// Whether a struct becomes a new object, or the one that an equal struct was read from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Identity {
    New,
    Kept,
}

/// Ruby 1.8's strings have no encoding, which the runtime models as binary.
pub(crate) fn text(text: &str) -> RString {
    let is_ruby_18 = classes::small_integer() != classes::big_integer();
    if is_ruby_18 && !text.is_ascii() { RString::binary(text) } else { RString::new(text) }
}

impl Data {
    pub fn symbol(name: &str) -> Self {
        Self(Shape::Value(Symbol::new(name).value()))
    }

    pub(crate) fn build(&self, origins: &Origins, identity: Identity) -> Result {
        let build = |data: &Self| data.build(origins, identity);
        Ok(match &self.0 {
            Shape::Value(value) => *value,
            Shape::Unit => NIL,
            Shape::Integer { is_negative, size } => integer(*is_negative, *size)?,
            Shape::Float(bits) => Value::float(f64::from_bits(*bits)),
            Shape::Text(string) => text(string).value(),
            Shape::Bytes(bytes) => RString::binary(bytes.clone()).value(),
            Shape::List(items) | Shape::Tuple(items) => items.iter().map(build).collect::<Result<RArray>>()?.value(),
            Shape::Map(pairs) | Shape::Pairs(pairs) => {
                let hash = RHash::new();
                pairs.iter().try_for_each(|(key, value)| hash.set(build(key)?, build(value)?))?;
                hash.value()
            }
            Shape::Keyword(name, value) => RHash::from_pairs([(Symbol::new(name).value(), build(value)?)])?.value(),
            Shape::Record(class, _) | Shape::Owned(class, _) => {
                if let Some(object) = (identity == Identity::Kept).then(|| origins.equal_to(self)).flatten() {
                    return Ok(object);
                }
                let object = named_class(class)?.allocate()?;
                self.initialize(object, origins)?;
                object
            }
            Shape::Kept(class, address) => origins.lent_at(class, *address).ok_or_else(|| {
                mistake(format!(
                    "a reference to an opaque {class} that no Ruby object owns can go to Ruby only as a clone, and its type is not `Clone`"
                ))
            })?,
            Shape::Borrowed(address, data) => {
                let lent = if let Shape::Record(class, _) = data.0 { origins.lent_at(class, *address) } else { None };
                lent.map_or_else(|| data.build(origins, Identity::Kept), Ok)?
            }
            Shape::Raise(error) => return Err(error.0.raise()),
        })
    }

    /// Makes this the state of `object`, as a constructor's result.
    pub(crate) fn initialize(&self, object: Value, origins: &Origins) -> Result<()> {
        match &self.0 {
            Shape::Unit => Ok(()),
            Shape::Raise(error) => Err(error.0.raise()),
            Shape::Record(class, ivars) if object.is_a(named_class(class)?) => ivars
                .iter()
                .try_for_each(|(name, data)| object.set_ivar(*name, data.build(origins, Identity::Kept)?).map(drop)),
            Shape::Owned(class, value) if object.is_a(named_class(class)?) => {
                crate::opaque::give(object, class, value.0.clone(), value.1)
            }
            _ => Err(mistake(format!("the constructor must return the type that is bound to {}", object.class()))),
        }
    }

    /// A tuple is several arguments, `()` is none, and [`Keyword`](crate::api::Keyword)s come last.
    pub(crate) fn arguments(&self, origins: &Origins) -> Result<ArgList> {
        let items = match &self.0 {
            Shape::Unit => &[],
            Shape::Tuple(items) => &items[..],
            _ => std::slice::from_ref(self),
        };
        let (mut values, keywords) = (Vec::new(), RHash::new());
        for item in items {
            match &item.0 {
                Shape::Keyword(name, data) => keywords.set(Symbol::new(name), data.build(origins, Identity::New)?)?,
                _ => values.push(item.build(origins, Identity::New)?),
            }
        }
        Ok(ArgList::new(&values[..]).keywords(keywords.value()))
    }

    /// What takes the place of `old`, which read as `before`. Parts that did not change stay the
    /// objects that they were, and a Hash keeps its order and its default.
    pub(crate) fn revise(&self, before: &Self, old: Value, origins: &Origins) -> Result {
        match (&self.0, &before.0, old.as_array(), old.as_hash()) {
            _ if self == before => Ok(old),
            (Shape::List(items), Shape::List(earlier), Some(array), _) if array.len() == earlier.len() => {
                let item = |(index, item): (usize, &Self)| match array.get(index) {
                    Some(old) if earlier.get(index) == Some(item) => {
                        if matches!(item.0, Shape::Record(..)) {
                            origins.pass(old);
                        }
                        Ok(old)
                    }
                    _ => item.build(origins, Identity::Kept),
                };
                Ok(items.iter().enumerate().map(item).collect::<Result<RArray>>()?.value())
            }
            (Shape::Map(pairs), Shape::Map(earlier), _, Some(hash)) => revise_hash(pairs, earlier, hash, origins),
            (Shape::Pairs(_), _, _, Some(hash)) => {
                Ok(with_default_of(hash, self.build(origins, Identity::Kept)?.to_hash()?).value())
            }
            _ => self.build(origins, Identity::Kept),
        }
    }
}

fn with_default_of(old: RHash, new: RHash) -> RHash {
    match old.default_proc().non_nil() {
        Some(proc) => new.set_default_proc(proc),
        None => new.set_default_value(old.default_value()),
    }
    new
}

fn revise_hash(pairs: &[(Data, Data)], earlier: &[(Data, Data)], old: RHash, origins: &Origins) -> Result {
    let (revised, wanted) = (with_default_of(old, old.copy()), RHash::new());
    let places = RHash::new();
    for (place, (key, _)) in earlier.iter().enumerate() {
        places.set(key.build(origins, Identity::Kept)?, place)?;
    }
    for (key, data) in pairs {
        let key = key.build(origins, Identity::Kept)?;
        let before = places.get(key)?.and_then(Value::as_small).map(|place| &earlier[place as usize].1);
        let value = match before.zip(old.get(key)?) {
            Some((before, old)) => data.revise(before, old, origins)?,
            None => data.build(origins, Identity::Kept)?,
        };
        revised.set(key, value)?;
        wanted.set(key, true)?;
    }
    for key in old.keys() {
        if !wanted.contains(key)? {
            revised.delete(key)?;
        }
    }
    Ok(revised.value())
}

fn integer(is_negative: bool, size: u128) -> Result {
    let size = match i128::try_from(size) {
        Ok(size) => return Ok((if is_negative { -size } else { size }).into()),
        Err(_) => Value::big_integer(size.into()),
    };
    if is_negative { size.send("-@", ()) } else { Ok(size) }
}
