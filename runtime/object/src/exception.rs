//! What raising does to an exception, and `$!`.
//!
//! An exception is a plain object with the hidden instance variables `message`, `cause`,
//! `locations` (a [`Backtrace`]) and `backtrace` (the Array, once asked for or set).

use crate::stack::{self, Handler};
use crate::{Backtrace, Error, Global, NIL, RString, Result, Value, classes};
use std::cell::Cell;

static CURRENT: Global<Cell<Value>> = Global::new(Cell::default);

/// `$!`
pub fn current_exception() -> Value {
    CURRENT.get()
}

pub fn set_current_exception(exception: Value) {
    CURRENT.set(exception);
}

fn locations_here() -> Value {
    Value::with_data(classes::hidden(), Backtrace::here())
}

pub(crate) fn prepare_new(exception: Value) {
    exception.put_ivar("locations", locations_here());
    exception.put_ivar("cause", current_exception());
}

pub(crate) fn prepare(exception: Value) -> Result<()> {
    if exception.is_frozen() {
        return Ok(());
    }
    let handled = current_exception();
    let mut causes = std::iter::successors(handled.non_nil(), |cause| cause.ivar("cause").non_nil());
    if exception.find_ivar("cause").is_none() && causes.all(|cause| cause != exception) {
        exception.put_ivar("cause", handled);
    }
    let has_backtrace = if exception.has_builtin("backtrace") {
        exception.find_ivar("backtrace").map_or(!exception.ivar("locations").is_nil(), |lines| !lines.is_nil())
    } else {
        !exception.send("backtrace", ())?.is_nil()
    };
    if !has_backtrace {
        exception.put_ivar("locations", locations_here());
        exception.put_ivar("backtrace", crate::UNSET);
        if exception.find_method("set_backtrace").is_some_and(|method| !method.is_builtin()) {
            exception.send("set_backtrace", backtrace_of(exception))?;
        }
    }
    Ok(())
}

/// What `Exception#backtrace` returns.
pub fn backtrace_of(exception: Value) -> Value {
    exception.find_ivar("backtrace").unwrap_or_else(|| {
        let Some(backtrace) = exception.ivar("locations").data::<Backtrace>() else { return NIL };
        let lines = backtrace.to_array().value();
        exception.put_ivar("backtrace", lines);
        lines
    })
}

/// A message that ends with a description of an object. Inspecting can be slow, and most
/// `NoMethodError`s are never read, so it waits until someone asks.
struct MessageAbout {
    start: String,
    object: Value,
}

pub(crate) fn message_about(start: String, object: Value) -> Value {
    Value::with_data(classes::hidden(), MessageAbout { start, object })
}

fn describe_receiver(object: Value) -> Result<String> {
    if crate::dialect().describes_receivers_by_class {
        let name_of = |class: crate::Class| {
            let name = class.value().try_send("name", ())?.and_then(Value::as_string);
            Ok(name.map_or_else(|| class.to_string(), RString::text))
        };
        return match object.as_class() {
            Some(class) => Ok(format!("{} {}", if class.is_module() { "module" } else { "class" }, name_of(class)?)),
            None if [NIL, crate::TRUE, crate::FALSE].contains(&object) => object.inspect(),
            None if object == crate::main_object() => Ok("main".to_owned()),
            None if object.existing_singleton().is_some() => Ok(object.default_to_s()),
            None => Ok(format!("an instance of {}", name_of(object.class())?)),
        };
    }
    let inspected = match object.inspect() {
        Err(error) if error.exception().is_none() => return Err(error),
        inspected => inspected.ok().filter(|text| text.len() <= 65 || !crate::dialect().abbreviates_long_receivers),
    };
    let text = inspected.unwrap_or_else(|| object.default_to_s());
    Ok(if text.starts_with('#') { text } else { format!("{text}:{}", object.class()) })
}

/// The message that the exception was made with: any object, or nil.
pub fn message_of(exception: Value) -> Result {
    let stored = exception.ivar("message");
    let Some(about) = stored.data::<MessageAbout>() else { return Ok(stored) };
    let start = if crate::dialect().quotes_plainly { about.start.replacen('`', "'", 1) } else { about.start.clone() };
    let text = start + &describe_receiver(about.object)?;
    let message = if text.is_ascii() { RString::ascii(text) } else { RString::new(text) }.value();
    exception.put_ivar("message", message);
    Ok(message)
}

/// Lives while a `rescue` or `ensure` clause runs: it sets `$!`, and the clause's backtrace frame.
#[must_use]
pub struct Handling {
    exception: Value,
    handler: Handler,
}

impl Error {
    /// Enters a `rescue` clause. `line` is what backtraces show for the code around the clause.
    pub fn rescuing(self, line: u32) -> Handling {
        self.handling(crate::Line::numbered(line), false)
    }

    /// Enters an `ensure` clause because of this error.
    pub fn ensuring(self, line: u32) -> Handling {
        self.handling(crate::Line::numbered(line), true)
    }

    pub fn handling(self, outer_line: crate::Line, is_ensure: bool) -> Handling {
        let frame = stack::current();
        let handling = Handling { exception: current_exception(), handler: frame.handler.get() };
        frame.handler.set(Handler { depth: handling.handler.depth.saturating_add(1), is_ensure, outer_line });
        if let Some(exception) = self.exception() {
            set_current_exception(exception);
        }
        handling
    }
}

impl Drop for Handling {
    fn drop(&mut self) {
        set_current_exception(self.exception);
        // A panic does not unlink frames as it unwinds, so the innermost one may be gone.
        if !std::thread::panicking() {
            stack::current().handler.set(self.handler);
        }
    }
}
