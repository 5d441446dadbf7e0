//! Gaps: what Ruby can do and tu2rs cannot. One ends the test, and no `rescue` sees it.

use crate::error::JumpTarget;
use crate::method::Implementation;
use crate::{Backtrace, Class, Error, Global, Method, Symbol, Value, Visibility, classes, dialect};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};

static UNREPORTED: Global<Cell<Option<Error>>> = Global::new(Cell::default);
static PANIC: Global<Cell<Option<(String, Backtrace)>>> = Global::new(Cell::default);
/// Built-in methods that Ruby code removed, which are then missing in Ruby too.
static REMOVED: Global<RefCell<FxHashSet<(Class, Symbol)>>> = Global::new(RefCell::default);

/// Every object without `to_ary` asks the same of Object and Kernel.
static ANSWERS: Global<RefCell<FxHashMap<(Class, u8, Symbol), bool>>> = Global::new(RefCell::default);

/// The error for something that Ruby has and tu2rs lacks. `what` completes "tu2rs does not support".
#[cold]
pub fn unsupported(what: impl Into<String>) -> Error {
    gap("Unsupported", format!("tu2rs does not support {}", what.into()), Backtrace::here())
}

/// An error of the class `Tu2rs::NAME` that ends the test as a gap does.
#[cold]
pub fn fatal_error(name: &'static str, message: String) -> Error {
    gap(name, message, Backtrace::here())
}

fn gap(class: &'static str, mut message: String, backtrace: Backtrace) -> Error {
    if let Some(location) = backtrace.0.iter().find(|location| !location.file.starts_with("/tu2rs/")) {
        message += &format!(" ({}:{})", location.file, location.line);
    }
    crate::children::leave_gap(&message);
    let class = classes::object().define_module("Tu2rs").define_class(class, classes::exception());
    let exception = Value::new_object(class);
    exception.put_ivar("message", message);
    exception.put_ivar("locations", Value::with_data(classes::hidden(), backtrace));
    let error = Error::jump(JumpTarget::Gap, exception);
    UNREPORTED.set(UNREPORTED.get().or(Some(error)));
    error
}

/// The first gap or panic since the last call. `ensure` can discard an error by returning, so
/// whoever runs a test asks this afterwards.
pub fn take_gap() -> Option<Error> {
    UNREPORTED.take()
}

/// What [`take_gap`] would return, left in place.
pub fn pending_gap() -> Option<Error> {
    UNREPORTED.get()
}

/// Keeps the message and Ruby's backtrace of a panic on Ruby's thread, in place of printing it.
pub(crate) fn record_panics() {
    let (ruby_thread, default_hook) = (std::thread::current().id(), std::panic::take_hook());
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().id() != ruby_thread
            || std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0")
        {
            default_hook(panic);
        }
        if std::thread::current().id() == ruby_thread {
            let place =
                panic.location().map_or(String::new(), |place| format!(" at {}:{}", place.file(), place.line()));
            let message = format!("Rust panicked{place}: {}", panic.payload_as_str().unwrap_or("no message"));
            PANIC.set(Some((message, Backtrace::here())));
        }
    }));
}

pub(crate) fn last_panic() -> Error {
    let (message, backtrace) = PANIC.take().unwrap_or_else(|| ("Rust panicked".to_owned(), Backtrace::here()));
    gap("Panic", message, backtrace)
}

fn ruby_has(class: Class, separator: &str, name: Symbol) -> bool {
    let Some(class_name) = class.name().filter(|_| class.is_builtin()) else { return false };
    let search = || dialect().knows(&[class_name, separator, name.name()].concat());
    *ANSWERS.borrow_mut().entry((class, separator.as_bytes()[0], name)).or_insert_with(search)
}

/// A stand-in, if Ruby has this method in one of the ancestors from the one at `skip`.
pub(crate) fn missing_method(class: Class, name: Symbol, skip: usize) -> Option<&'static Method> {
    let mut position = 0;
    class.search_ancestors(|ancestor| {
        position += 1;
        stand_in(ancestor, name).filter(|_| position > skip).map(|method| &*Box::leak(Box::new(method)))
    })
}

/// What stands for a method that Ruby has in this very class.
pub(crate) fn stand_in(class: Class, name: Symbol) -> Option<Method> {
    let visibility = match class.attached() {
        Some(attached) if ruby_has(attached.as_class()?, ".", name) => Visibility::Public,
        None if ruby_has(class, "#", name) => Visibility::Public,
        None if ruby_has(class, "-", name) => Visibility::Private,
        _ => return None,
    };
    (!REMOVED.borrow().contains(&(class, name))).then(|| Method::new(class, name, visibility, Implementation::Gap))
}

pub(crate) fn note_removal(class: Class, name: Symbol) {
    REMOVED.borrow_mut().insert((class, name));
}

/// The constant's full name, if Ruby has it in `scope`.
pub(crate) fn missing_constant(scope: Class, name: Symbol) -> Option<String> {
    (ruby_has(scope, "::", name) && !REMOVED.borrow().contains(&(scope, name))).then(|| scope.qualify(name))
}

pub(crate) fn method_gap(method: &Method) -> Error {
    unsupported(match method.defined_in.attached().and_then(Value::as_class) {
        Some(class) => format!("the method {class}.{}", method.original_name),
        None => format!("the method {}#{}", method.defined_in, method.original_name),
    })
}
