//! Procs, and making them.

mod calling;
mod passing;

pub use calling::yield_;
pub(crate) use calling::{yield_slice, yield0, yield1, yield2};
pub use passing::{BlockArg, IntoBlock, block, required_block};

use crate::context::{Context, Site};
use crate::heap::{self, Body};
use crate::signature::Signature;
use crate::stack::{self};
use crate::{Class, Method, NIL, Result, Symbol, Value, classes, type_error};
use std::cell::Cell;
use std::rc::Rc;

pub(crate) type SliceFn = dyn Fn(Value, &[Value]) -> Result;

/// The code of a block written in Ruby. It gets self and one value for each parameter.
#[derive(Clone)]
pub(crate) enum Closure {
    Takes0(Rc<dyn Fn(Value) -> Result>),
    Takes1(Rc<dyn Fn(Value, Value) -> Result>),
    Takes2(Rc<dyn Fn(Value, Value, Value) -> Result>),
    Takes3(Rc<dyn Fn(Value, Value, Value, Value) -> Result>),
    Slice(Rc<SliceFn>),
}

impl Closure {
    #[inline(always)]
    fn run(&self, this: Value, values: &[Value]) -> Result {
        match (values, self) {
            (&[a], Self::Takes1(closure)) => closure(this, a),
            (&[a, b], Self::Takes2(closure)) => closure(this, a, b),
            (_, Self::Takes0(closure)) => closure(this),
            _ => self.run_rarer(this, values),
        }
    }

    #[inline(never)]
    fn run_rarer(&self, this: Value, values: &[Value]) -> Result {
        match (self, values) {
            (Self::Takes3(closure), &[a, b, c]) => closure(this, a, b, c),
            (Self::Slice(closure), _) => closure(this, values),
            _ => panic!("a block's Rust closure and its signature differ in their number of parameters"),
        }
    }
}

#[derive(Clone)]
enum ProcCode {
    Ruby(&'static Signature, Closure),
    /// Gets the arguments as they come, with `block()` and `keywords_given()` those of the call.
    Native(i64, Rc<SliceFn>),
    /// Like `Native`, but `block()` stays that of the method that made it.
    Borrowed(Value, Rc<SliceFn>),
    Symbol(Symbol),
    /// From `Method#to_proc`, with the receiver.
    Method(Rc<(&'static Method, Value)>),
}

#[derive(Clone)]
pub(crate) struct ProcData {
    code: ProcCode,
    pub this: Value,
    pub site: Option<&'static Site>,
    pub context: Option<Rc<Context>>,
    pub locals: Value,
    pub line: crate::Line,
    pub depth: u8,
    pub is_lambda: bool,
    /// The call that it was written for is still running, so `break` has somewhere to go.
    pub in_call: Cell<bool>,
    /// Ruby code has held it as an object.
    reified: Cell<bool>,
    flags_keywords: Cell<bool>,
}

impl ProcData {
    /// Shows the collector each word that may lead to an object.
    #[inline]
    pub(crate) fn trace(&self, visit: &mut impl FnMut(usize)) {
        visit(self.this.bits());
        visit(self.locals.bits());
        visit(self.code.address());
        if let ProcCode::Borrowed(block, _) = self.code {
            visit(block.bits());
        }
        self.context.iter().flat_map(|context| context.outward()).for_each(|context| context.trace(visit));
    }
}

impl ProcCode {
    fn address(&self) -> usize {
        let closure = match self {
            Self::Ruby(_, Closure::Takes0(code)) => Rc::as_ptr(code).addr(),
            Self::Ruby(_, Closure::Takes1(code)) => Rc::as_ptr(code).addr(),
            Self::Ruby(_, Closure::Takes2(code)) => Rc::as_ptr(code).addr(),
            Self::Ruby(_, Closure::Takes3(code)) => Rc::as_ptr(code).addr(),
            Self::Ruby(_, Closure::Slice(code)) | Self::Native(_, code) | Self::Borrowed(_, code) => {
                Rc::as_ptr(code).addr()
            }
            Self::Method(bound) => return Rc::as_ptr(bound).addr(),
            Self::Symbol(symbol) => return symbol.value().bits(),
        };
        // A closure that captures nothing lies just past its allocation.
        closure - 1
    }
}

/// A value known to be a Proc. A block is one too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Proc(Value);

impl Value {
    #[inline(always)]
    pub fn as_proc(self) -> Option<Proc> {
        matches!(self.body(), Some(Body::Proc(_))).then_some(Proc(self))
    }

    /// The block that `&value` passes.
    pub fn to_block(self) -> Result<Option<Proc>> {
        if self.is_nil() || self.as_proc().is_some() {
            return Ok(self.as_proc());
        }
        if let Some(symbol) = self.as_symbol().filter(|_| self.has_builtin("to_proc")) {
            return Ok(Some(Proc::from_symbol(symbol)));
        }
        let class = self.class();
        let refined = crate::dispatch::refined_method(self, "to_proc".into());
        match refined.map_or_else(|| self.try_send("to_proc", ()), |it| it.invoke(self, &[], false, NIL).map(Some))? {
            Some(proc) if proc.as_proc().is_some() => Ok(proc.as_proc()),
            Some(other) if !other.is_nil() => {
                Err(type_error(format!("can't convert {class} to Proc ({class}#to_proc gives {})", other.class())))
            }
            _ => Err(type_error(format!("wrong argument type {class} (expected Proc)"))),
        }
    }
}

impl Proc {
    #[inline(always)]
    fn make(code: ProcCode, complete: impl FnOnce(&mut ProcData)) -> Self {
        let mut data = Box::new(ProcData {
            code,
            this: NIL,
            site: None,
            context: None,
            locals: NIL,
            line: crate::Line::default(),
            depth: 1,
            is_lambda: false,
            in_call: Cell::new(false),
            reified: Cell::new(false),
            flags_keywords: Cell::new(false),
        });
        complete(&mut data);
        Self(heap::allocate(classes::proc(), Body::Proc(data)))
    }

    /// A block written at the running line.
    #[inline(never)]
    pub(crate) fn written_here(signature: &'static str, closure: Closure) -> Self {
        let frame = stack::current();
        Self::make(ProcCode::Ruby(Signature::of(signature), closure), |data| {
            (data.this, data.site, data.line) = (frame.this, Some(frame.site()), frame.line.get());
            (data.locals, data.depth) = (frame.locals.get(), frame.block_depth.saturating_add(1));
            data.context = Some(frame.context().clone());
        })
    }

    /// A proc written in Rust. The closure gets self (nil unless under `instance_eval` or
    /// `define_method`) and the arguments unchecked; `block()` and `forward` refer to each call.
    pub fn native(arity: i64, is_lambda: bool, closure: impl Fn(Value, &[Value]) -> Result + 'static) -> Self {
        Self::native_shared(arity, is_lambda, Rc::new(closure))
    }

    fn native_shared(arity: i64, is_lambda: bool, closure: Rc<SliceFn>) -> Self {
        Self::make(ProcCode::Native(arity, closure), |data| data.is_lambda = is_lambda)
    }

    pub(crate) fn borrowing(closure: Rc<SliceFn>) -> Self {
        Self::make(ProcCode::Borrowed(stack::current().method_block(), closure), |_| {})
    }

    pub fn from_symbol(symbol: Symbol) -> Self {
        Self::make(ProcCode::Symbol(symbol), |data| data.is_lambda = true)
    }

    pub fn from_method(method: &'static Method, receiver: Value) -> Self {
        Self::make(ProcCode::Method(Rc::new((method, receiver))), |data| data.is_lambda = true)
    }

    /// The method and receiver that it was made from.
    pub fn method(self) -> Option<(&'static Method, Value)> {
        match &self.data().code {
            ProcCode::Method(bound) => Some(**bound),
            _ => None,
        }
    }

    /// The same code in a new object.
    pub fn copy(self, class: Class, is_lambda: bool) -> Self {
        let data = ProcData { is_lambda, in_call: Cell::new(false), reified: Cell::new(true), ..self.data().clone() };
        let copy = heap::allocate(class, Body::Proc(Box::new(data)));
        if !self.data().reified.get() {
            crate::overlay::safe_level::hand_down(copy);
        }
        Self(copy)
    }

    /// Good while the proc is reachable, as it is from the frame that runs it.
    #[inline(always)]
    pub(crate) fn data(self) -> &'static ProcData {
        match &heap::object_at(self.0.bits()).body {
            Body::Proc(data) => data,
            _ => unreachable!("a Proc is a Proc"),
        }
    }

    #[inline(always)]
    pub fn value(self) -> Value {
        self.0
    }

    /// Hands it to Ruby code as an object.
    #[inline]
    pub fn reify(self) -> Value {
        if !self.data().reified.replace(true) {
            crate::overlay::safe_level::hand_down(self.0);
        }
        self.0
    }

    /// Whether it is the literal block of a running call and was never an object, as `lambda` needs.
    pub fn is_literal(self) -> bool {
        self.data().in_call.get() && !self.data().reified.get()
    }

    pub fn is_lambda(self) -> bool {
        self.data().is_lambda
    }

    pub fn signature(self) -> Option<&'static Signature> {
        match self.data().code {
            ProcCode::Ruby(signature, _) => {
                Some(self.data().line.parameter_names(signature.parameters.len()).map_or(signature, Signature::of))
            }
            _ => self.method()?.0.written_signature(),
        }
    }

    pub fn symbol(self) -> Option<Symbol> {
        match self.data().code {
            ProcCode::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub fn arity(self) -> i64 {
        match self.data().code {
            ProcCode::Ruby(signature, _) if signature.is_absent && crate::dialect().yields_like_assignment => -1,
            ProcCode::Ruby(signature, _) => signature.arity(self.is_lambda()),
            ProcCode::Native(arity, _) => arity,
            ProcCode::Borrowed(..) => -1,
            ProcCode::Symbol(_) => -2,
            ProcCode::Method(ref bound) => bound.0.arity(),
        }
    }

    pub fn source_location(self) -> Option<(&'static str, u32)> {
        match self.method() {
            Some((method, _)) => method.source_location(),
            None => Some(self.data().line.within(self.data().site?.file)),
        }
    }

    /// Equal for a proc and its copies.
    pub fn identity(self) -> usize {
        self.data().code.address()
    }

    /// `ruby2_keywords`
    pub fn flag_keywords(self) {
        self.data().flags_keywords.set(true);
    }
}
