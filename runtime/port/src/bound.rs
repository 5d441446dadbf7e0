//! A type of the user's that stands for a Ruby class, and lending it to a ported function.

use crate::abilities::Abilities;
use crate::convert::FromRuby;
use crate::data::{Data, Ivars, Shape, Shared};
use crate::error::{blame, mistake, named_class};
use crate::kind::Kind;
use crate::opaque::{self, Owned};
use crate::origins::Origins;
use std::any::{Any, type_name};
use std::ops::Deref;
use std::rc::Rc;
use tu2rs_object::{NIL, Result, Value, check_stack, type_error};

pub enum State<T> {
    Fields { read: fn(&Fields) -> Result<T>, describe: fn(&T) -> Ivars },
    Opaque(Abilities<T>),
}

#[diagnostic::on_unimplemented(message = "`{Self}` is not bound to a Ruby class", note = "use `fields!` or `opaque!`")]
pub trait Bound<M>: Sized + 'static {
    const CLASS: &'static str;
    /// The type, as its macro spells it.
    const SPELLING: &'static str;
    const STATE: State<Self>;

    fn bound_kind() -> Kind {
        Kind::bound::<Self>("object", Self::SPELLING, &[])
    }

    fn read_copy(object: Value, origins: &Origins) -> Result<Self> {
        let State::Opaque(abilities) = Self::STATE else { unreachable!("only `opaque!` copies") };
        Ok((abilities.copy)(&*lend::<Self, M>(object, origins)?).expect("the macro asks for `Clone`"))
    }

    fn into_owned(self) -> Data {
        let State::Opaque(abilities) = Self::STATE else { unreachable!("only `opaque!` owns") };
        Data(Shape::Owned(Self::CLASS, Shared(Owned::new(self, abilities), opaque::inspect::<Self>)))
    }

    fn read_fields(object: Value, origins: &Origins) -> Result<Self> {
        let State::Fields { read, .. } = Self::STATE else { unreachable!("only `fields!` reads fields") };
        check_class(object, Self::CLASS)?;
        let it = read(&Fields { object, origins, reader: type_name::<Self>() })?;
        origins.note_read(it.describe_state(), object);
        Ok(it)
    }

    fn describe_state(&self) -> Data {
        Data(match Self::STATE {
            State::Fields { describe, .. } => Shape::Record(Self::CLASS, describe(self)),
            State::Opaque(abilities) => match (!opaque::is_owned(self)).then(|| (abilities.copy)(self)).flatten() {
                Some(copy) => copy.into_owned().0,
                None => Shape::Kept(Self::CLASS, std::ptr::from_ref(self).addr()),
            },
        })
    }
}

fn check_class(object: Value, class: &'static str) -> Result<()> {
    check_stack()?;
    if object.is_a(named_class(class)?) {
        return Ok(());
    }
    Err(type_error(format!("wrong argument type {} (expected {class})", object.description())))
}

/// The instance variables of an object, to read a struct from.
pub struct Fields<'a> {
    object: Value,
    origins: &'a Origins,
    reader: &'static str,
}

impl Fields<'_> {
    pub fn get<T: FromRuby<M>, M>(&self, ivar: &'static str) -> Result<T> {
        T::from_ruby(self.object.find_ivar(ivar).unwrap_or(NIL), self.origins).map_err(|error| self.misfit(ivar, error))
    }

    fn misfit(&self, ivar: &str, error: tu2rs_object::Error) -> tu2rs_object::Error {
        blame(error, format_args!("{ivar} of a {} does not fit its field in {}", self.object.class(), self.reader))
    }
}

/// Stands in for an opaque value while a function has it as `&mut`.
struct InUse;

fn opaque_value<T: Any>(object: Value, class: &'static str) -> Result<Rc<Owned<T>>> {
    check_class(object, class)?;
    object.data().ok_or_else(|| {
        mistake(match object.data::<InUse>() {
            Some(_) => format!("this {class} is used while a ported function has it as `&mut`"),
            None => format!("this {class} owns no {}: bind a constructor that returns one", type_name::<T>()),
        })
    })
}

/// A value that a function has by reference.
pub enum Lent<T: Any> {
    Fields(Box<T>),
    Opaque(Rc<Owned<T>>),
}

impl<T: Any> Deref for Lent<T> {
    type Target = T;

    fn deref(&self) -> &T {
        match self {
            Self::Fields(value) => value,
            Self::Opaque(value) => value,
        }
    }
}

pub(crate) fn lend<T: Bound<M>, M>(object: Value, origins: &Origins) -> Result<Lent<T>> {
    let value = match T::STATE {
        State::Fields { .. } => Lent::Fields(Box::new(T::read_fields(object, origins)?)),
        State::Opaque(_) => Lent::Opaque(opaque_value(object, T::CLASS)?),
    };
    origins.note_lent(T::CLASS, std::ptr::from_ref::<T>(&value).addr(), object);
    Ok(value)
}

/// A value that a function has as `&mut`.
pub struct Loan<T: Any> {
    object: Value,
    value: Lent<T>,
    /// The fields as they were read; `None` for an opaque value.
    before: Option<Ivars>,
}

impl<T: Any> Loan<T> {
    pub(crate) fn new<M>(object: Value, origins: &Origins) -> Result<Self>
    where
        T: Bound<M>,
    {
        let loan = match T::STATE {
            State::Fields { describe, .. } => {
                let value = T::read_fields(object, origins)?;
                Self { object, before: Some(describe(&value)), value: Lent::Fields(Box::new(value)) }
            }
            State::Opaque(abilities) => {
                let value = opaque_value(object, T::CLASS)?;
                object.check_frozen()?;
                object.set_data(InUse);
                // `dup` shares the value, so the first change makes the copy.
                let is_shared = Rc::strong_count(&value) > 1;
                let mut loan = Self { object, value: Lent::Opaque(value), before: None };
                if is_shared {
                    let copy = (abilities.copy)(&loan.value).ok_or_else(|| shared(T::CLASS, type_name::<T>()))?;
                    loan.value = Lent::Opaque(Owned::new(copy, abilities));
                }
                loan
            }
        };
        origins.note_lent(T::CLASS, std::ptr::from_ref::<T>(&loan.value).addr(), object);
        Ok(loan)
    }

    pub(crate) fn get(&mut self) -> &mut T {
        match &mut self.value {
            Lent::Fields(value) => value,
            Lent::Opaque(value) => Rc::get_mut(value).expect("a loan is exclusive"),
        }
    }

    pub(crate) fn write_back<M>(self, origins: &Origins) -> Result<()>
    where
        T: Bound<M>,
    {
        let (State::Fields { read, describe }, Some(before)) = (T::STATE, &self.before) else { return Ok(()) };
        let after = describe(&self.value);
        if after == *before {
            return Ok(());
        }
        let fields = Fields { object: self.object, origins: &Origins::default(), reader: type_name::<T>() };
        write_changes(self.object, [before, &describe(&read(&fields)?), &after], origins)
    }
}

impl<T: Any> Drop for Loan<T> {
    fn drop(&mut self) {
        if let Lent::Opaque(value) = &self.value {
            self.object.set_shared_data(value.clone());
        }
    }
}

fn shared(class: &str, rust_type: &str) -> tu2rs_object::Error {
    mistake(format!("this {class} was copied or is in use, so changing it needs `Clone` for {rust_type}"))
}

/// Takes the fields as they were read, as Ruby has them now, and as Rust left them.
fn write_changes(object: Value, [before, now, after]: [&Ivars; 3], origins: &Origins) -> Result<()> {
    origins.note_changed(object);
    for (((name, before), (_, now)), (_, after)) in before.iter().zip(now).zip(after) {
        if after == before {
            continue;
        }
        if now != before {
            let class = object.class();
            return Err(mistake(format!("{name} of a {class} was changed both by a ported function and while it ran")));
        }
        object.set_ivar(*name, after.revise(before, object.find_ivar(*name).unwrap_or(NIL), origins)?)?;
    }
    Ok(())
}
