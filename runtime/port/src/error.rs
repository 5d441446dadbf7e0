//! Exceptions as values, and the way of Ruby's jumps through Rust code.
//!
//! The user's Rust takes closures that cannot fail. So when Ruby code under it raises or breaks,
//! the Rust frames are unwound as by a panic, up to the [`guard`] that called them.

use crate::object::{Object, require_ruby};
use std::fmt::{self, Display};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::{cell::Cell, rc::Rc};
use tu2rs_object::{
    Class, Global, Result, Symbol, catch_panic, classes, constant_path, fatal_error, foreign, message_of,
    running_method,
};

/// A Ruby exception. A ported function raises it by returning it as `Err`.
#[derive(Clone, Debug)]
pub struct Error(Kind);

#[derive(Clone, Debug)]
enum Kind {
    New { class: &'static str, message: Rc<str> },
    Rescued(Object),
}

impl Error {
    /// What `raise class, message` raises. `class` is a full name, such as `"Parcel::Overweight"`.
    pub fn new(class: &'static str, message: impl Display) -> Self {
        Self(Kind::New { class, message: message.to_string().into() })
    }

    /// The exception object.
    pub fn object(&self) -> Object {
        require_ruby();
        Object::of(or_leave(in_ruby(|| self.exception())))
    }

    fn exception(&self) -> Result {
        match &self.0 {
            Kind::New { class, message } => {
                exception_class(class)?.value().send("exception", crate::data::text(message))
            }
            Kind::Rescued(exception) => Ok(exception.value()),
        }
    }

    pub(crate) fn raise(&self) -> tu2rs_object::Error {
        self.exception().map_or_else(|error| error, tu2rs_object::Error::raise)
    }
}

/// The exception's message.
impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Kind::New { message, .. } => formatter.write_str(message),
            Kind::Rescued(exception) => Object::of(or_leave(in_ruby(|| message_of(exception.value())))).fmt(formatter),
        }
    }
}

impl std::error::Error for Error {}

/// Runs `body`, and catches an exception of `class` from the Ruby code that it calls.
pub fn rescue<T>(class: &'static str, body: impl FnOnce() -> T) -> Result<T, Error> {
    require_ruby();
    let class = or_leave(exception_class(class));
    catch_leaving(body).map_err(|error| match error.exception().filter(|_| error.is_a(class)) {
        Some(exception) => Error(Kind::Rescued(Object::of(exception))),
        None => leave(error),
    })
}

/// A mistake in the port itself. No `rescue` or `assert_raise` may take it for Ruby's behaviour.
pub(crate) fn mistake(message: String) -> tu2rs_object::Error {
    fatal_error("PortError", message)
}

/// Turns an exception into a [`mistake`] about `subject`.
pub(crate) fn blame(error: tu2rs_object::Error, subject: impl Display) -> tu2rs_object::Error {
    let Some(exception) = error.exception() else { return error };
    let message = message_of(exception).and_then(|message| message.to_s());
    message.map_or_else(|error| error, |message| mistake(format!("{subject}: {}", message.text())))
}

pub(crate) fn named_class(name: &'static str) -> Result<Class> {
    let class = constant_path(name).and_then(|constant| constant.to_class());
    class.map_err(|error| blame(error, format_args!("the port names the class {name}")))
}

pub(crate) fn exception_class(name: &'static str) -> Result<Class> {
    let class = Some(named_class(name)?).filter(|class| class.is_module() || class.inherits(classes::exception()));
    class.ok_or_else(|| mistake(format!("{name} is not an exception class")))
}

/// The payload of the unwinding. A payload must be `Send`, so the error waits in `LEAVING`.
struct Leaving(usize);

static LEAVING: Global<Cell<Vec<Option<tu2rs_object::Error>>>> = Global::new(Cell::default);

/// The ported method that was last unwound.
static LAST_LEFT: Global<Cell<Option<(Class, Symbol)>>> = Global::new(Cell::default);

fn leave(error: tu2rs_object::Error) -> ! {
    // A destructor that runs meanwhile may call Ruby, and so start an unwinding of its own.
    let mut waiting = LEAVING.take();
    let place = waiting.iter().position(Option::is_none).unwrap_or_else(|| {
        waiting.push(None);
        waiting.len() - 1
    });
    waiting[place] = Some(error);
    LEAVING.set(waiting);
    LAST_LEFT.set(running_method().map(|method| (method.owner, method.name)));
    resume_unwind(Box::new(Leaving(place)))
}

/// Every call from the user's Rust into Ruby goes through this.
#[track_caller]
pub(crate) fn in_ruby<T>(body: impl FnOnce() -> T) -> T {
    require_ruby();
    let _in_ruby = foreign::InRuby::enter();
    body()
}

pub(crate) fn or_leave<T>(outcome: Result<T>) -> T {
    outcome.unwrap_or_else(|error| leave(error))
}

pub(crate) fn catch_leaving<T>(body: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(body)).map_err(|payload| {
        let Some(&Leaving(place)) = payload.downcast_ref() else { resume_unwind(payload) };
        let mut waiting = LEAVING.take();
        let error = waiting[place].take().expect("each error is caught once");
        LEAVING.set(waiting);
        error
    })
}

/// Runs the user's code for Ruby. Nothing unwinds past this, so Ruby's `ensure` clauses all run.
pub(crate) fn guard(body: &mut dyn FnMut() -> Result) -> Result {
    catch_panic(&mut || {
        let run = || {
            let _in_rust = foreign::InRust::enter();
            catch_leaving(&mut *body)?
        };
        catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
            let is_poison = panic.downcast_ref::<String>().is_some_and(|message| message.contains("PoisonError"));
            let Some((class, name)) = LAST_LEFT.get().filter(|_| is_poison) else { resume_unwind(panic) };
            Err(mistake(format!(
                "a lock is poisoned, probably because `break` or `raise` unwound {class}#{name} while that held it: \
                 release the lock before calling the block, or take the block as `&mut dyn FnMut(…) -> ControlFlow<()>`"
            )))
        })
    })
}
