//! Calling a method by name.

use crate::cache::LiteralCache;
use crate::class::METHOD_EPOCH;
use crate::heap::Local;
use crate::procs::{BlockArg, IntoBlock};
use crate::{
    Args, Class, Error, IntoName, Method, NIL, Name, RArray, Result, Symbol, TRUE, Value, Visibility, classes, stack,
};
use crate::{dialect, overlay};
use std::cell::{Cell, RefCell};

static METHODS: LiteralCache<&'static Method, 4096> = LiteralCache::new();

#[inline(always)]
pub(crate) fn lookup(class: Class, name: Name) -> Option<&'static Method> {
    METHODS.entry(class.address(), name.key(), METHOD_EPOCH.get()).unwrap_or_else(|| search(class, name))
}

#[inline(never)]
fn search(class: Class, name: Name) -> Option<&'static Method> {
    if crate::watcher::tracer().is_some() {
        return crate::watcher::lookup_for_tracing(class, name);
    }
    if let Some(found) = METHODS.displaced(class.address(), name.key(), METHOD_EPOCH.get()) {
        return found;
    }
    let found = class.search_method(name.symbol(), 0);
    // What a refined name means depends on the caller, so its calls stay on the slow path.
    if !is_refined(name) {
        METHODS.push(class.address(), name.key(), METHOD_EPOCH.get(), found);
    }
    found
}

static KEPT: LiteralCache<bool, 128> = LiteralCache::new();

#[inline(never)]
fn check_builtins(class: Class, owner: Class, names: &'static str) -> bool {
    if let Some(Some(are_kept)) = KEPT.displaced(class.address(), names, METHOD_EPOCH.get()) {
        return are_kept;
    }
    let is_kept = |name: Name| {
        lookup(class, name).zip(lookup(owner, name)).is_some_and(|(method, own)| {
            let is_original = method.is_builtin() && method.name == method.original_name;
            is_original && std::ptr::eq(method, own) && !is_refined(name)
        })
    };
    let are_kept = crate::watcher::tracer().is_none() && names.split(' ').map(Name::Literal).all(is_kept);
    KEPT.push(class.address(), names, METHOD_EPOCH.get(), are_kept);
    are_kept
}

/// How a call was written, which decides what it may reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CallStyle {
    /// `receiver.name`
    Explicit,
    /// `name()` or `self.name`
    Implicit,
    /// `name`, which might have been a local variable.
    Bare,
    /// `public_send`, which never reaches a protected method.
    Public,
}

/// Why a call found nothing to run.
#[derive(Clone, Copy)]
pub(crate) enum Miss {
    Undefined,
    Bare,
    Private,
    Protected,
    Super,
}

static LAST_MISS: Local<Cell<Miss>> = Local::new(Cell::new(Miss::Undefined));

type FindRefined = fn(Value, Symbol) -> Option<&'static Method>;

static REFINEMENTS: Local<Cell<Option<FindRefined>>> = Local::new(Cell::new(None));

static REFINED_NAMES: crate::Global<RefCell<Vec<Symbol>>> = crate::Global::new(RefCell::default);

/// From now on, `find` is asked about a call of one of these names before the receiver's class is.
pub fn refine_names(names: &[Symbol], find: FindRefined) {
    REFINEMENTS.set(Some(find));
    REFINED_NAMES.borrow_mut().extend(names);
    METHOD_EPOCH.update(|epoch| epoch + 1);
}

pub(crate) fn is_refined(name: Name) -> bool {
    REFINEMENTS.get().is_some() && REFINED_NAMES.borrow().contains(&name.symbol())
}

/// Ruby code sees refinements, and so do `send` and `&:name`. A built-in's own calls do not.
pub(crate) fn refined_method(this: Value, name: Name) -> Option<&'static Method> {
    let find = REFINEMENTS.get().filter(|_| is_refined(name))?;
    (stack::current().site.is_some() || !matches!(name, Name::Literal(_))).then(|| find(this, name.symbol()))?
}

#[derive(Clone, Copy)]
struct Manner {
    style: CallStyle,
    keywords: bool,
}

#[inline(always)]
fn dispatch(this: Value, name: Name, values: &[Value], manner: Manner, block: Value) -> Result {
    match METHODS.get(this.dispatch_class().address(), name.key(), METHOD_EPOCH.get()) {
        Some(method) if is_plainly_callable(method, manner.style) => {
            method.invoke_inline(this, values, manner.keywords, block)
        }
        _ => dispatch_slowly(this, name, values, manner, block),
    }
}

#[inline(always)]
fn is_plainly_callable(method: &Method, style: CallStyle) -> bool {
    (method.visibility == Visibility::Public || matches!(style, CallStyle::Implicit | CallStyle::Bare))
        && method.later.is_none()
}

#[inline(never)]
fn dispatch_slowly(this: Value, name: Name, values: &[Value], manner: Manner, block: Value) -> Result {
    if let Some(method) = refined_method(this, name) {
        return method.invoke(this, values, manner.keywords, block);
    }
    let found = lookup(this.dispatch_class(), name);
    if let Some(method) = found.filter(|method| may_call(method, manner.style)) {
        let later = method.later.filter(|_| matches!(name, Name::Literal(_)) && overlay::runs_later_code());
        return later.unwrap_or(method).invoke(this, values, manner.keywords, block);
    }
    if let Some(method) = overlay::retired_method(this.dispatch_class(), name) {
        return method.invoke(this, values, manner.keywords, block);
    }
    let miss = match (found.map(|method| method.visibility), manner.style) {
        (Some(Visibility::Private), _) => Miss::Private,
        (Some(_), _) => Miss::Protected,
        (None, CallStyle::Bare) => Miss::Bare,
        (None, _) => Miss::Undefined,
    };
    call_method_missing(this, name.symbol(), values, manner.keywords, block, miss).map_err(|error| {
        let is_this_miss = |exception: Value| exception.ivar("name") == name.symbol().value();
        let is_implicit = manner.style == CallStyle::Implicit && error.exception().is_some_and(is_this_miss);
        if is_implicit { error.with("private_call", true) } else { error }
    })
}

#[inline]
pub(crate) fn may_call(method: &Method, style: CallStyle) -> bool {
    match (style, method.visibility) {
        (CallStyle::Implicit | CallStyle::Bare, _) | (_, Visibility::Public) => true,
        (CallStyle::Explicit, Visibility::Protected) => {
            let owner = method.defined_in;
            stack::current().this.is_a(if dialect().protects_singleton_methods { owner } else { owner.real() })
        }
        _ => crate::overlay::is_public_to_later_file(method),
    }
}

/// `dispatch` for a few values and a literal name, which all travel in registers. With their number known, choosing how
/// to run the method takes no jump table.
macro_rules! short_calls {
    ($($call:ident($($value:ident),*);)*) => {$(
        #[inline(never)]
        pub(crate) fn $call(this: Value, name: &'static str, style: CallStyle $(, $value: Value)*) -> Result {
            #[inline(never)]
            fn slowly(this: Value, name: &'static str, style: CallStyle $(, $value: Value)*) -> Result {
                dispatch_slowly(this, Name::Literal(name), &[$($value),*], Manner { style, keywords: false }, NIL)
            }
            match METHODS.get(this.dispatch_class().address(), name, METHOD_EPOCH.get()) {
                Some(method) if is_plainly_callable(method, style) => {
                    method.invoke_inline(this, &[$($value),*], false, NIL)
                }
                _ => slowly(this, name, style $(, $value)*),
            }
        }
    )*};
}

short_calls! {
    call0();
    call1(a);
    call2(a, b);
}

#[inline(never)]
pub(crate) fn call_slice(this: Value, name: Name, values: &[Value], style: CallStyle, keywords: bool) -> Result {
    dispatch(this, name, values, Manner { style, keywords }, NIL)
}

#[inline(never)]
fn dispatch_with_block(this: Value, name: Name, values: &[Value], manner: Manner, block: BlockArg) -> Result {
    block.pass(|block| dispatch(this, name, values, manner, block))
}

#[inline(never)]
pub(crate) fn call_method_missing(
    this: Value,
    name: Symbol,
    values: &[Value],
    keywords: bool,
    block: Value,
    miss: Miss,
) -> Result {
    LAST_MISS.set(miss);
    match this.dispatch_class().find_method("method_missing") {
        Some(handler) if name.name() != "method_missing" => {
            handler.invoke(this, &[&[name.value()], values].concat(), keywords, block)
        }
        _ => Err(no_method_error(this, name, values)),
    }
}

/// What `BasicObject#method_missing` raises.
pub fn no_method_error(this: Value, name: Symbol, values: &[Value]) -> Error {
    let (class, problem) = match LAST_MISS.replace(Miss::Undefined) {
        Miss::Undefined => (classes::no_method_error(), format!("undefined method `{name}' for ")),
        Miss::Bare => (classes::name_error(), format!("undefined local variable or method `{name}' for ")),
        Miss::Private => (classes::no_method_error(), format!("private method `{name}' called for ")),
        Miss::Protected => (classes::no_method_error(), format!("protected method `{name}' called for ")),
        Miss::Super => (classes::no_method_error(), format!("super: no superclass method `{name}' for ")),
    };
    let message = crate::exception::message_about(problem, this);
    Error::with_message(class, message)
        .with("name", name)
        .with("receiver", this)
        .with("args", RArray::from_slice(values))
}

impl Value {
    /// `self.name(arguments)` with an explicit receiver: private methods are out of reach.
    #[inline]
    pub fn call(self, name: impl IntoName, arguments: impl Args) -> Result {
        arguments.call_on(self, name.into_name(), CallStyle::Explicit)
    }

    /// `name(arguments)` with an implicit receiver: it reaches private methods too. Built-in
    /// methods call back into Ruby this way.
    #[inline]
    pub fn send(self, name: impl IntoName, arguments: impl Args) -> Result {
        arguments.call_on(self, name.into_name(), CallStyle::Implicit)
    }

    /// A lone `name`, for which a miss is a `NameError`.
    pub fn send_bare(self, name: &'static str) -> Result {
        call0(self, name, CallStyle::Bare)
    }

    /// `call` with a block: a literal, a `Proc`, an `Option<Proc>`, or any value as in `&value`.
    #[inline]
    pub fn call_with(self, name: impl Into<Name>, arguments: impl Args, block: impl IntoBlock) -> Result {
        let (list, keywords) = arguments.into_list();
        dispatch_with_block(
            self,
            name.into(),
            list.as_ref(),
            Manner { style: CallStyle::Explicit, keywords },
            block.into_block(),
        )
    }

    #[inline]
    pub fn send_with(self, name: impl Into<Name>, arguments: impl Args, block: impl IntoBlock) -> Result {
        let (list, keywords) = arguments.into_list();
        dispatch_with_block(
            self,
            name.into(),
            list.as_ref(),
            Manner { style: CallStyle::Implicit, keywords },
            block.into_block(),
        )
    }

    /// The general form of the calls above.
    #[inline]
    pub fn dispatch(
        self,
        style: CallStyle,
        name: impl Into<Name>,
        arguments: impl Args,
        block: impl IntoBlock,
    ) -> Result {
        let (list, keywords) = arguments.into_list();
        dispatch_with_block(self, name.into(), list.as_ref(), Manner { style, keywords }, block.into_block())
    }

    /// Calls a method with a Rust closure as its block; see [`crate::with_block`].
    pub fn iterate(
        self,
        name: impl Into<Name>,
        arguments: impl Args,
        closure: &mut dyn FnMut(&[Value]) -> Result,
    ) -> Result {
        crate::with_block(closure, |block| self.send_with(name, arguments, block))
    }

    /// The method that `name` runs on this value, whatever its visibility.
    #[inline]
    pub fn find_method(self, name: impl Into<Name>) -> Option<&'static Method> {
        lookup(self.dispatch_class(), name.into())
    }

    /// Whether `name` on this value is still the runtime's own method.
    #[inline]
    pub fn has_builtin(self, name: &'static str) -> bool {
        self.find_method(name).is_some_and(Method::is_builtin)
    }

    /// Whether each of `names`, separated by spaces, still runs the runtime's own method of `owner`, and nothing
    /// traces calls. A caller may then do the work of them all without calling any. One lookup answers for all.
    #[inline]
    pub fn keeps_builtins(self, owner: Class, names: &'static str) -> bool {
        let class = self.dispatch_class();
        KEPT.get(class.address(), names, METHOD_EPOCH.get()).unwrap_or_else(|| check_builtins(class, owner, names))
    }

    /// Asks `respond_to?`, if it is overridden.
    #[inline]
    pub fn responds_to(self, name: impl Into<Name>) -> Result<bool> {
        let name = name.into();
        match self.ask_custom_respond_to(name, false)? {
            Some(answer) => Ok(answer),
            None => self.basic_responds_to(name, false),
        }
    }

    fn ask_custom_respond_to(self, name: Name, include_private: bool) -> Result<Option<bool>> {
        let Some(method) = self.find_method("respond_to?").filter(|method| !method.is_core()) else { return Ok(None) };
        let takes_one = method.written_signature().is_some_and(|signature| signature.arity(true) == 1);
        let values = [name.symbol().value(), TRUE];
        let count = if include_private && !takes_one { 2 } else { 1 };
        Ok(Some(method.invoke(self, &values[..count], false, NIL)?.is_truthy()))
    }

    /// What `Kernel#respond_to?` answers.
    pub fn basic_responds_to(self, name: Name, include_private: bool) -> Result<bool> {
        let is_admitted = |method: &Method| match method.visibility {
            Visibility::Public => true,
            Visibility::Protected => include_private || dialect().responds_to_protected,
            Visibility::Private => include_private,
        };
        let retired = || {
            overlay::retired_method(self.dispatch_class(), name.key().into())
                .filter(|_| overlay::is_called_by_later_file())
        };
        if self.find_method(name).or_else(retired).is_some_and(is_admitted) {
            return Ok(true);
        }
        Ok(self.ask_respond_to_missing(name, include_private)?.unwrap_or(false))
    }

    /// `None` unless the object has a `respond_to_missing?` of its own.
    pub fn ask_respond_to_missing(self, name: Name, include_private: bool) -> Result<Option<bool>> {
        let Some(method) = self
            .find_method("respond_to_missing?")
            .filter(|method| !method.is_core() && dialect().has_respond_to_missing)
        else {
            return Ok(None);
        };
        Ok(Some(method.invoke(self, &[name.symbol().value(), include_private.into()], false, NIL)?.is_truthy()))
    }

    /// Calls the method if the value has it, by the rules of implicit conversions such as `to_ary`.
    #[inline]
    pub fn try_send(self, name: &'static str, arguments: impl Args) -> Result<Option<Self>> {
        self.try_send_values(name, arguments.into_list().0.as_ref())
    }

    fn send_if_responding(self, name: &'static str, values: &[Self]) -> Result<Option<Self>> {
        let responds = match self.find_method("respond_to?") {
            Some(method) if method.is_core() => {
                self.basic_responds_to(name.into(), false)?
                    || overlay::retired_method(self.dispatch_class(), name.into()).is_some()
            }
            _ => self.send("respond_to?", Symbol::literal(name))?.is_truthy(),
        };
        responds.then(|| self.send(name, values)).transpose()
    }

    fn try_send_values(self, name: &'static str, values: &[Self]) -> Result<Option<Self>> {
        if dialect().converts_only_responders {
            return self.send_if_responding(name, values);
        }
        let claimed = self.ask_custom_respond_to(name.into(), true)?;
        if claimed == Some(false) {
            return Ok(None);
        }
        if let Some(method) = self.find_method(name) {
            return method.invoke(self, values, false, NIL).map(Some);
        }
        let promised = self.ask_respond_to_missing(name.into(), true)?;
        if promised == Some(false) || self.find_method("method_missing").is_none_or(Method::is_core) {
            return Ok(None);
        }
        match call_method_missing(self, Symbol::literal(name), values, false, NIL, Miss::Undefined) {
            Err(error) if error.is_a(classes::no_method_error()) && promised.is_none() && claimed.is_none() => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}

impl Method {
    /// Whether it is what every object inherits, as against a library's override written in Rust.
    pub fn is_core(&self) -> bool {
        self.is_builtin() && (self.defined_in == classes::kernel() || self.defined_in == classes::basic_object())
    }
}
