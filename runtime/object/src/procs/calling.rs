//! Calling a proc in each of Ruby's ways.

use super::passing::no_block;
use super::{Proc, ProcCode};
use crate::signature::Rules;
use crate::stack::{self, Frame, Role};
use crate::{Args, Arguments, CallStyle, Class, Method, NIL, Result, Symbol, Value, argument_error};

impl Proc {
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

    /// Runs it as the body of a thread or fiber.
    pub fn call_as_root(self, arguments: impl Args) -> Result {
        match &self.data().context {
            Some(context) => context.branch(|| self.call(arguments)),
            None => self.call(arguments),
        }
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
                let is_public = |method: &Method| method.visibility == crate::Visibility::Public;
                if block.is_nil() && !keywords && receiver.find_method(*name).is_some_and(is_public) {
                    return crate::dispatch::call_slice(*receiver, (*name).into(), values, CallStyle::Public, false);
                }
                return receiver.dispatch(
                    symbol_call_style(*receiver, *name),
                    *name,
                    Arguments { values, keywords: keywords && !values.is_empty() },
                    block,
                );
            }
            ProcCode::Method(bound) => return bound.0.invoke(bound.1, values, keywords, block),
            ProcCode::Ruby(..) => unreachable!("`run` runs these"),
        };
        let mut frame = Frame::new(Role::Hidden, this, block, keywords);
        frame.proc = self.0;
        frame.run(|| closure(this, values))
    }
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
        ProcCode::Ruby(..) if data.is_lambda && crate::dialect().lambdas_spread_when_yielded => {
            let fits =
                |list: &crate::RArray| values.len() == 1 && proc.arity() > 1 && proc.arity() == list.len() as i64;
            match values.first().and_then(|only| only.as_array()).filter(fits) {
                Some(list) => proc.call_values(&list.to_vec(), false, NIL),
                None => proc.call_values(values, keywords, NIL),
            }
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
