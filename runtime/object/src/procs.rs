//! Procs: making them, and calling them in each of Ruby's ways.

use crate::context::{Context, Site};
use crate::heap::{self, Body};
use crate::signature::{Rules, Signature};
use crate::stack::{self, Frame, Role};
use crate::{
    Args, Arguments, CallStyle, Class, Error, Method, NIL, Result, Symbol, Value, argument_error, classes, type_error,
};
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
}

#[derive(Clone)]
pub(crate) struct ProcData {
    code: ProcCode,
    pub this: Value,
    pub site: Option<&'static Site>,
    pub context: Option<Rc<Context>>,
    pub locals: Value,
    pub line: u32,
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
        match self.try_send("to_proc", ())? {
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
            line: 0,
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

    /// The same code in a new object.
    pub fn copy(self, class: Class, is_lambda: bool) -> Self {
        let data = ProcData { is_lambda, in_call: Cell::new(false), reified: Cell::new(true), ..self.data().clone() };
        Self(heap::allocate(class, Body::Proc(Box::new(data))))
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
        self.data().reified.set(true);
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
            ProcCode::Ruby(signature, _) => Some(signature),
            _ => None,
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
        }
    }

    pub fn source_location(self) -> Option<(&'static str, u32)> {
        Some((self.data().site?.file, self.data().line))
    }

    /// Equal for a proc and its copies.
    pub fn identity(self) -> usize {
        self.data().code.address()
    }

    /// `ruby2_keywords`
    pub fn flag_keywords(self) {
        self.data().flags_keywords.set(true);
    }

    /// `yield` or `Proc#call`.
    #[inline]
    pub fn call(self, arguments: impl Args) -> Result {
        arguments.yield_to(self.0)
    }

    #[inline]
    pub fn call_with(self, arguments: impl Args, block: Option<Self>) -> Result {
        let (list, keywords) = arguments.into_list();
        self.call_values(list.as_ref(), keywords, block.into())
    }

    #[inline(never)]
    pub(crate) fn call_values(self, values: &[Value], keywords: bool, block: Value) -> Result {
        let data = self.data();
        self.run(
            if data.is_lambda { Role::Lambda } else { Role::Block },
            None,
            data.this,
            Arguments { values, keywords },
            block,
        )
    }

    /// `instance_exec`
    pub fn instance_exec(self, this: Value, arguments: impl Args) -> Result {
        let (list, keywords) = arguments.into_list();
        self.run_elsewhere(Role::InstanceEval, None, this, Arguments { values: list.as_ref(), keywords }, NIL)
    }

    /// `class_exec`
    pub fn class_exec(self, class: Class, arguments: impl Args) -> Result {
        let (list, keywords) = arguments.into_list();
        self.run_elsewhere(Role::ClassEval, None, class.value(), Arguments { values: list.as_ref(), keywords }, NIL)
    }

    pub(crate) fn run_as_method(
        self,
        method: &'static Method,
        this: Value,
        values: &[Value],
        keywords: bool,
        block: Value,
    ) -> Result {
        self.run_elsewhere(Role::Lambda, Some(method), this, Arguments { values, keywords }, block)
    }

    #[inline(never)]
    fn run_elsewhere(
        self,
        role: Role,
        method: Option<&'static Method>,
        this: Value,
        arguments: Arguments,
        block: Value,
    ) -> Result {
        self.run(role, method, this, arguments, block)
    }

    #[inline(always)]
    fn run(
        self,
        role: Role,
        method: Option<&'static Method>,
        this: Value,
        arguments: Arguments,
        block: Value,
    ) -> Result {
        let (data, Arguments { values, keywords }) = (self.data(), arguments);
        let ProcCode::Ruby(signature, closure) = &data.code else { return self.run_native(this, arguments, block) };
        let mut frame = self.frame(role, this, block, keywords);
        frame.method = method;
        frame.run(|| {
            if method.is_some() && crate::dialect().passes_block_arguments_to_super {
                frame.context().arguments.set(crate::RArray::from_slice(values).value());
            }
            if signature.block_takes_exactly(values.len()) {
                return closure.run(this, values);
            }
            let mut rules =
                Rules { strict: role == Role::Lambda || data.is_lambda, flags_keywords: data.flags_keywords.get() };
            if crate::dialect().yields_like_assignment && !crate::overlay::runs_later_file() {
                if signature.is_lone() {
                    return signature
                        .bind(&[Value::packed(values)], false, block, rules, &|bound| closure.run(this, bound));
                }
                let is_called = || stack::frames().nth(1).is_some_and(|caller| caller.this == self.0);
                rules.strict &= !signature.is_absent && (method.is_some() || is_called());
            }
            if signature.parameters.is_empty() && !rules.strict {
                return closure.run(this, &[]);
            }
            signature.bind(values, keywords, block, rules, &|bound| closure.run(this, bound))
        })
    }

    #[inline(always)]
    fn frame(self, role: Role, this: Value, block: Value, keywords: bool) -> Frame {
        let (data, mut frame) = (self.data(), Frame::new(role, this, block, keywords));
        (frame.proc, frame.site, frame.block_depth) = (self.0, data.site, data.depth);
        frame.line.set(data.line);
        frame.locals.set(data.locals);
        frame
    }

    #[inline(never)]
    fn run_native(self, this: Value, Arguments { values, keywords }: Arguments, block: Value) -> Result {
        let (closure, block) = match &self.data().code {
            ProcCode::Native(_, closure) => (closure, block),
            ProcCode::Borrowed(makers_block, closure) => (closure, *makers_block),
            ProcCode::Symbol(name) => {
                let (receiver, values) = values.split_first().ok_or_else(|| argument_error("no receiver given"))?;
                return receiver.dispatch(
                    symbol_call_style(*receiver, *name),
                    *name,
                    Arguments { values, keywords: keywords && !values.is_empty() },
                    block,
                );
            }
            ProcCode::Ruby(..) => unreachable!("`run` runs these"),
        };
        let mut frame = Frame::new(Role::Hidden, this, block, keywords);
        frame.proc = self.0;
        frame.run(|| closure(this, values))
    }

    /// Runs the call that this block was written for, which `break` in it ends.
    #[inline(always)]
    pub(crate) fn catch_break(self, call: impl FnOnce() -> Result) -> Result {
        self.data().in_call.set(true);
        let result = call();
        self.data().in_call.set(false);
        result.or_else(|error| error.land_break(self))
    }
}

/// The block of a call.
#[derive(Clone, Copy)]
pub enum BlockArg {
    /// Written with the call, so that `break` ends the call.
    Literal(Proc),
    /// `&value`, not yet converted. Nil is no block.
    Passed(Value),
}

impl BlockArg {
    #[inline(always)]
    pub(crate) fn pass(self, call: impl FnOnce(Value) -> Result) -> Result {
        let (block, literal) = match self {
            Self::Literal(proc) => (proc.0, Some(proc)),
            Self::Passed(value) if value.is_nil() => (value, None),
            Self::Passed(value) => (value.to_block()?.into(), None),
        };
        literal.inspect(|proc| proc.data().in_call.set(true));
        let result = call(block);
        let Some(proc) = literal else { return result };
        proc.data().in_call.set(false);
        result.or_else(|error| error.land_break(proc))
    }
}

/// What can be given as a block.
pub trait IntoBlock {
    fn into_block(self) -> BlockArg;
}

impl IntoBlock for BlockArg {
    #[inline(always)]
    fn into_block(self) -> Self {
        self
    }
}

impl<T: Into<Value>> IntoBlock for T {
    #[inline(always)]
    fn into_block(self) -> BlockArg {
        BlockArg::Passed(self.into())
    }
}

/// The block of the running method.
#[inline]
pub fn block() -> Option<Proc> {
    stack::current().method_block().as_proc()
}

/// The block of the running method, or `LocalJumpError`.
#[inline]
pub fn required_block() -> Result<Proc> {
    block().ok_or_else(no_block)
}

/// `yield`
#[inline]
pub fn yield_(arguments: impl Args) -> Result {
    arguments.yield_to(method_block())
}

#[inline(never)]
fn method_block() -> Value {
    stack::current().method_block()
}

/// Calls a block, which may be nil, with the common cases in line.
#[inline(always)]
fn yield_values(block: Value, values: &[Value], keywords: bool) -> Result {
    let Some(proc) = block.as_proc() else { return Err(no_block()) };
    let data = proc.data();
    match &data.code {
        ProcCode::Ruby(signature, closure) if !data.is_lambda && signature.block_runs_with(values.len()) => {
            proc.frame(Role::Block, data.this, NIL, keywords).run(
                #[inline(always)]
                || closure.run(data.this, values),
            )
        }
        ProcCode::Ruby(..) => proc.call_values(values, keywords, NIL),
        _ => proc.run_native(NIL, Arguments { values, keywords }, NIL),
    }
}

#[inline(never)]
pub(crate) fn yield0(block: Value) -> Result {
    yield_values(block, &[], false)
}

#[inline(never)]
pub(crate) fn yield1(block: Value, a: Value) -> Result {
    yield_values(block, &[a], false)
}

#[inline(never)]
pub(crate) fn yield2(block: Value, a: Value, b: Value) -> Result {
    yield_values(block, &[a, b], false)
}

#[inline(never)]
pub(crate) fn yield_slice(block: Value, values: &[Value], keywords: bool) -> Result {
    yield_values(block, values, keywords)
}

#[cold]
fn no_block() -> Error {
    Error::local_jump("no block given (yield)", "noreason", NIL)
}

/// Ruby 3.1 lets `&:name` reach a protected method from `yield` or `Proc#call`, and from a built-in
/// method whose own receiver could call it.
fn symbol_call_style(receiver: Value, name: Symbol) -> CallStyle {
    let Some(method) = receiver.find_method(name).filter(|method| method.visibility == crate::Visibility::Protected)
    else {
        return CallStyle::Public;
    };
    let caller = crate::stack::current();
    let is_direct = caller.this.as_proc().is_some() || (caller.role != Role::Hidden && caller.site.is_some());
    let visible = crate::stack::frames().find(|frame| frame.role != Role::Hidden);
    let is_kin = visible.is_some_and(|frame| frame.this.is_a(method.defined_in.real()));
    if is_direct || is_kin { CallStyle::Implicit } else { CallStyle::Public }
}
