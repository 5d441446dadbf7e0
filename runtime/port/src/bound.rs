//! A type of the user's that stands for a Ruby class, and lending it to a ported function.

use crate::convert::FromRuby;
use crate::data::{Data, Ivars, Shape};
use crate::error::{blame, mistake, named_class};
use crate::origins::Origins;
use std::any::{Any, type_name};
use std::rc::Rc;
use tu2rs_object::{NIL, Name, Result, Value, check_stack, type_error};

/// The hidden instance variable of an object whose state is an opaque value.
const OPAQUE: &str = "opaque";

pub enum State<T> {
    Fields { read: fn(&Fields) -> Result<T>, describe: fn(&T) -> Ivars },
    Opaque { copy: fn(&T) -> Option<T> },
}

#[diagnostic::on_unimplemented(message = "`{Self}` is not bound to a Ruby class", note = "use `fields!` or `opaque!`")]
pub trait Bound<M>: Sized + 'static {
    const CLASS: &'static str;
    const STATE: State<Self>;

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
            State::Opaque { .. } => Shape::Kept(Self::CLASS, std::ptr::from_ref(self).addr()),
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

/// Clones a value if its type can: the inherent `copy` wins over [`NoCopy`]'s where it applies.
pub struct Copier<'a, T>(pub &'a T);

impl<T: Clone> Copier<'_, T> {
    pub fn copy(&self) -> Option<T> {
        Some(self.0.clone())
    }
}

pub trait NoCopy<T> {
    fn copy(&self) -> Option<T> {
        None
    }
}

impl<T> NoCopy<T> for Copier<'_, T> {}

/// Stands in for an opaque value while a function has it as `&mut`.
struct InUse;

pub(crate) fn give(object: Value, value: Rc<dyn Any>) -> Result<()> {
    object.check_frozen()?;
    if !object.is_plain() || (object.shared_data().is_some() && object.find_ivar(OPAQUE).is_none()) {
        return Err(mistake(format!("a {} has built-in state, so it cannot own an opaque value", object.class())));
    }
    object.set_shared_data(value);
    object.put_ivar(OPAQUE, true);
    Ok(())
}

/// Reading nil here would let a translated method pass on state that is no longer there.
pub(crate) fn refuse_missing_ivar(object: Value, name: Name) {
    if object.find_ivar(OPAQUE).is_some() && name.symbol().name().starts_with('@') {
        let (name, class) = (name.symbol(), object.class());
        // The error ends the test once it returns, although nothing can pass it on from here.
        mistake(format!("translated code reads {name}, but this {class} keeps its state in an opaque Rust value"));
    }
}

fn opaque_value<T: Any>(object: Value, class: &'static str) -> Result<Rc<T>> {
    check_class(object, class)?;
    object.data().ok_or_else(|| {
        mistake(match object.data::<InUse>() {
            Some(_) => format!("this {class} is used while a ported function has it as `&mut`"),
            None => format!("this {class} owns no {}: bind a constructor that returns one", type_name::<T>()),
        })
    })
}

pub(crate) fn lend<T: Bound<M>, M>(object: Value, origins: &Origins) -> Result<Rc<T>> {
    let value = match T::STATE {
        State::Fields { .. } => Rc::new(T::read_fields(object, origins)?),
        State::Opaque { .. } => opaque_value(object, T::CLASS)?,
    };
    origins.note_lent(T::CLASS, Rc::as_ptr(&value).addr(), object);
    Ok(value)
}

/// A value that a function has as `&mut`.
pub struct Loan<T: Any> {
    object: Value,
    value: Rc<T>,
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
                Self { object, before: Some(describe(&value)), value: Rc::new(value) }
            }
            State::Opaque { copy } => {
                let value = opaque_value(object, T::CLASS)?;
                object.check_frozen()?;
                object.set_data(InUse);
                let mut loan = Self { object, value, before: None };
                // `dup` shares the value, so the first change makes the copy.
                if Rc::strong_count(&loan.value) > 1 {
                    loan.value = Rc::new(copy(&loan.value).ok_or_else(|| shared(T::CLASS, type_name::<T>()))?);
                }
                loan
            }
        };
        origins.note_lent(T::CLASS, Rc::as_ptr(&loan.value).addr(), object);
        Ok(loan)
    }

    pub(crate) fn get(&mut self) -> &mut T {
        Rc::get_mut(&mut self.value).expect("a loan is exclusive")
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
        if self.before.is_none() {
            self.object.set_shared_data(self.value.clone());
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
