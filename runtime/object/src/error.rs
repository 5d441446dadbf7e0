//! `Error`: anything that unwinds Ruby's stack.

use crate::context::Context;
use crate::heap::{self, Body};
use crate::{Class, Proc, RString, Symbol, Value, classes, exception};

/// An exception, or a jump such as `break`, `return` or `throw`, or a gap in tu2rs. Only an
/// exception can be rescued; code that sees any other must pass it on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Error(Value);

pub type Result<T = Value, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum JumpTarget {
    /// The address of the context whose frame returns.
    Return(usize),
    Break(Proc),
    /// A tag that only its maker knows: `throw`, or a loop's `break` through a closure.
    Tagged(Value),
    Gap,
}

#[derive(Clone, Copy)]
pub(crate) struct Jump {
    pub target: JumpTarget,
    pub value: Value,
}

impl std::fmt::Debug for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.exception().or(self.gap()) {
            Some(exception) => write!(formatter, "{exception:?}"),
            None => formatter.write_str("a jump out of a block"),
        }
    }
}

macro_rules! constructors {
    ($($name:ident)*) => {$(
        #[cold]
        pub fn $name(message: impl Into<String>) -> Error {
            Error::from_text(classes::$name(), message.into())
        }
    )*};
}

constructors!(argument_error type_error runtime_error range_error index_error io_error);

impl Error {
    /// Raises a new exception of `class` here, without calling a built-in `initialize`.
    #[cold]
    pub fn new(class: Class, message: impl Into<String>) -> Self {
        Self::from_text(class, message.into())
    }

    fn from_text(mut class: Class, mut message: String) -> Self {
        if let Some(wording) = crate::overlay::wording() {
            (class, message) = (wording.error)(class, message);
        }
        // A failed `assert_equal` on a message shows its encoding, and Ruby's C code seldom gives UTF-8.
        let text = match class.name() {
            _ if !message.is_ascii() => RString::new(message),
            Some("NameError" | "NoMethodError") => RString::ascii(message),
            Some(
                "ArgumentError" | "TypeError" | "ZeroDivisionError" | "FrozenError" | "KeyError" | "IndexError"
                | "RangeError",
            ) => RString::binary(message),
            _ => RString::new(message),
        };
        Self::through_overrides(class, text.value()).unwrap_or_else(|| Self::with_message(class, text.value()))
    }

    /// Ruby's own errors pass through an `initialize`, and once through a `new`, that the program has defined.
    fn through_overrides(class: Class, message: Value) -> Option<Self> {
        if class.inherits(classes::name_error()) || class == classes::system_stack_error() {
            return None;
        }
        let made = if crate::dialect().errors_are_made_by_new && class.value().overrides("new") {
            class.value().send("new", message)
        } else {
            class.find_method("initialize").filter(|method| !method.is_builtin())?;
            let exception = Value::new_object(class);
            exception.send("initialize", message).and(Ok(exception))
        };
        Some(made.map_or_else(|error| error, Self::raise))
    }

    /// Like `new`, for a class named by its path, such as `"Math::DomainError"`.
    #[cold]
    pub fn of(path: &'static str, message: impl Into<String>) -> Self {
        match crate::constant_path(path).and_then(Value::to_class) {
            Ok(class) => Self::new(class, message),
            Err(error) => error,
        }
    }

    #[cold]
    pub fn with_message(class: Class, message: Value) -> Self {
        let exception = Value::new_object(class);
        exception.put_ivar("message", message);
        exception::prepare_new(exception);
        Self::announced(exception)
    }

    fn announced(exception: Value) -> Self {
        crate::events::announce(crate::events::Event::Raised(exception)).err().unwrap_or(Self(exception))
    }

    /// Raises an existing exception, which gets a backtrace and a cause if it has none.
    pub fn raise(exception: Value) -> Self {
        exception::prepare(exception).map_or_else(|error| error, |()| Self::announced(exception))
    }

    /// Raises an exception again just as it is.
    pub fn resume(exception: Value) -> Self {
        Self(exception)
    }

    /// Sets a hidden instance variable of the exception: `"name"`, `"receiver"`, `"key"`, `"result"`…
    pub fn with(self, field: &'static str, value: impl Into<Value>) -> Self {
        if let Some(exception) = self.exception() {
            exception.put_ivar(field, value);
        }
        self
    }

    #[cold]
    pub fn name(message: String, receiver: Value, name: Symbol) -> Self {
        Self::new(classes::name_error(), message).with("name", name).with("receiver", receiver)
    }

    #[cold]
    pub fn frozen(value: Value) -> Self {
        if let Some(refusal) = crate::overlay::safe_level::confinement::refusal_to_change(value) {
            return refusal;
        }
        if let Some(frozen) = crate::overlay::wording().and_then(|wording| wording.frozen) {
            return frozen(value);
        }
        let inspected = crate::guard_recursion("frozen", value, value, &mut |again| {
            if again { Ok(" ...".into()) } else { value.send("inspect", ()) }
        });
        match inspected.and_then(Value::to_s) {
            Ok(text) => {
                let message = format!("can't modify frozen {}: {}", value.dispatch_class(), text.text());
                Self::new(classes::frozen_error(), message).with("receiver", value)
            }
            Err(error) => error,
        }
    }

    #[cold]
    pub fn arity(given: usize, least: usize, most: Option<usize>) -> Self {
        argument_error(Self::arity_message(given, least, most, !crate::dialect().blames_the_caller))
    }

    pub(crate) fn arity_message(given: usize, least: usize, most: Option<usize>, shows_range: bool) -> String {
        if !shows_range {
            let nearest = most.filter(|_| given > least).unwrap_or(least);
            return format!("wrong number of arguments ({given} for {nearest})");
        }
        let expected = match most {
            Some(most) if most == least => least.to_string(),
            Some(most) => format!("{least}..{most}"),
            None => format!("{least}+"),
        };
        match crate::dialect().says_given_and_expected {
            true => format!("wrong number of arguments (given {given}, expected {expected})"),
            false => format!("wrong number of arguments ({given} for {expected})"),
        }
    }

    #[cold]
    pub fn zero_division() -> Self {
        Self::new(classes::zero_division_error(), "divided by 0")
    }

    /// `comparison of A with B failed`
    #[cold]
    pub fn incomparable(left: Value, right: Value) -> Self {
        let right = if right.is_immediate() || right.is_float() { right.inspect() } else { Ok(right.class_name()) };
        right.map_or_else(
            |error| error,
            |right| argument_error(format!("comparison of {} with {right} failed", left.class())),
        )
    }

    #[cold]
    pub(crate) fn local_jump(message: &str, reason: &'static str, value: Value) -> Self {
        Self::new(classes::local_jump_error(), message).with("reason", crate::sym(reason)).with("exit_value", value)
    }

    pub(crate) fn jump(target: JumpTarget, value: Value) -> Self {
        Self(heap::allocate(classes::hidden(), Body::Jump(Jump { target, value })))
    }

    /// Unwinds to whoever asks [`Error::land`] for the same `tag`, through any `rescue`.
    pub fn tagged(tag: Value, value: Value) -> Self {
        Self::jump(JumpTarget::Tagged(tag), value)
    }

    /// The value, if this is the jump for `tag`; otherwise the error again.
    pub fn land(self, tag: Value) -> Result {
        self.arrive(JumpTarget::Tagged(tag))
    }

    #[inline(never)]
    fn arrive(self, target: JumpTarget) -> Result {
        match self.0.body() {
            Some(Body::Jump(jump)) if jump.target == target => Ok(jump.value),
            _ => Err(self),
        }
    }

    #[inline]
    pub(crate) fn land_return(self, context: &Context) -> Result {
        self.arrive(JumpTarget::Return(std::ptr::from_ref(context).addr()))
    }

    #[inline]
    pub(crate) fn land_break(self, proc: Proc) -> Result {
        self.arrive(JumpTarget::Break(proc))
    }

    /// The exception, if this is one that Ruby code may rescue.
    #[inline]
    pub fn exception(self) -> Option<Value> {
        (!matches!(self.0.body(), Some(Body::Jump(_)))).then_some(self.0)
    }

    /// For a gap in tu2rs or a Rust panic, an exception object that describes it.
    pub fn gap(self) -> Option<Value> {
        self.arrive(JumpTarget::Gap).ok()
    }

    /// Whether `rescue class` would catch it.
    #[inline]
    pub fn is_a(self, class: Class) -> bool {
        self.exception().is_some_and(|exception| exception.is_a(class))
    }
}
