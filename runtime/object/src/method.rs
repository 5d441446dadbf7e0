//! A method, and how each kind of method is run.

use crate::class::Arity;
use crate::context::{Definee, Site};
use crate::signature::Signature;
use crate::stack::{Frame, Role};
use crate::{Class, Error, Proc, Result, Symbol, Value};
use std::cell::Cell;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Visibility {
    Public,
    Protected,
    Private,
}

/// The function of a method written in Ruby. It gets self and one value for each parameter.
#[derive(Clone, Copy)]
pub enum Code {
    Args0(fn(Value) -> Result),
    Args1(fn(Value, Value) -> Result),
    Args2(fn(Value, Value, Value) -> Result),
    Args3(fn(Value, Value, Value, Value) -> Result),
    Args4(fn(Value, Value, Value, Value, Value) -> Result),
    Args5(fn(Value, Value, Value, Value, Value, Value) -> Result),
    Args6(fn(Value, Value, Value, Value, Value, Value, Value) -> Result),
    /// Any number of parameters.
    ArgsN(fn(Value, &[Value]) -> Result),
    /// For the evaluator, and for converted code, whose functions take a `Value` of their own.
    Dynamic(&'static dyn Fn(Value, &[Value]) -> Result),
}

impl Code {
    #[inline(always)]
    fn run(&self, this: Value, values: &[Value]) -> Result {
        match (values, self) {
            ([], Self::Args0(function)) => function(this),
            (&[a], Self::Args1(function)) => function(this, a),
            (&[a, b], Self::Args2(function)) => function(this, a, b),
            (_, Self::Dynamic(function)) => function(this, values),
            _ => self.run_rarer(this, values),
        }
    }

    #[inline(never)]
    fn run_rarer(&self, this: Value, values: &[Value]) -> Result {
        match (self, values) {
            (Self::Args3(function), &[a, b, c]) => function(this, a, b, c),
            (Self::Args4(function), &[a, b, c, d]) => function(this, a, b, c, d),
            (Self::Args5(function), &[a, b, c, d, e]) => function(this, a, b, c, d, e),
            (Self::Args6(function), &[a, b, c, d, e, f]) => function(this, a, b, c, d, e, f),
            (Self::ArgsN(function), _) => function(this, values),
            _ => panic!("a method's Rust function and its signature differ in their number of parameters"),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Builtin {
    Takes0(fn(Value) -> Result),
    Takes1(fn(Value, Value) -> Result),
    Takes2(fn(Value, Value, Value) -> Result),
    Takes3(fn(Value, Value, Value, Value) -> Result),
    Slice(Arity, fn(Value, &[Value]) -> Result),
    Closure(Arity, &'static dyn Fn(Value, &[Value]) -> Result),
}

impl Builtin {
    pub fn arity(self) -> Arity {
        match self {
            Self::Takes0(_) => 0.into(),
            Self::Takes1(_) => 1.into(),
            Self::Takes2(_) => 2.into(),
            Self::Takes3(_) => 3.into(),
            Self::Slice(arity, _) | Self::Closure(arity, _) => arity,
        }
    }

    #[inline(always)]
    pub fn run(&self, this: Value, values: &[Value]) -> Result {
        match (values, self) {
            ([], Self::Takes0(function)) => function(this),
            (&[a], Self::Takes1(function)) => function(this, a),
            (&[a, b], Self::Takes2(function)) => function(this, a, b),
            (_, Self::Slice(arity, function)) => arity.check(values.len()).and_then(|()| function(this, values)),
            _ => self.run_rarer(this, values),
        }
    }

    #[inline(never)]
    fn run_rarer(&self, this: Value, values: &[Value]) -> Result {
        match (self, values) {
            (Self::Takes3(function), &[a, b, c]) => function(this, a, b, c),
            (Self::Closure(arity, function), _) => arity.check(values.len()).and_then(|()| function(this, values)),
            _ => Err(Error::arity(values.len(), self.arity().least.into(), self.arity().most.map(usize::from))),
        }
    }

    fn address(self) -> usize {
        match self {
            Self::Takes0(function) => function as usize,
            Self::Takes1(function) => function as usize,
            Self::Takes2(function) => function as usize,
            Self::Takes3(function) => function as usize,
            Self::Slice(_, function) => function as usize,
            Self::Closure(_, function) => std::ptr::from_ref(function).addr(),
        }
    }
}

/// What a `def` made.
pub struct Definition {
    pub signature: &'static Signature,
    pub line: crate::Line,
    /// Set by `ruby2_keywords`.
    pub flags_keywords: Cell<bool>,
    pub(crate) code: Code,
    /// Where a `def` inside it defines.
    pub(crate) definee: Definee,
}

impl Definition {
    /// With the names of plain parameters, which converted code keeps in its table of lines.
    pub fn named_signature(&self) -> &'static Signature {
        let parameters = &self.signature.parameters;
        let is_nameless = parameters.iter().all(|it| it.name.is_none() && it.kind == crate::ParameterKind::Required);
        is_nameless.then(|| self.line.parameter_names(parameters.len())).flatten().map_or(self.signature, Signature::of)
    }
}

#[derive(Clone, Copy)]
pub enum Implementation {
    Builtin(Builtin),
    Ruby(&'static Definition),
    /// From `define_method`.
    Proc(Proc),
    /// `attr_reader` and `attr_writer`, with the instance variable.
    Reader(Symbol),
    Writer(Symbol),
    /// Only changes the visibility of an ancestor's method.
    Inherited,
    Undefined,
    /// Ruby has this method and the runtime does not.
    Gap,
}

pub(crate) static CORE_IS_DEFINED: crate::heap::Local<Cell<bool>> = crate::heap::Local::new(Cell::new(false));

#[derive(Clone, Copy)]
pub struct Method {
    pub name: Symbol,
    /// The name before any alias, which `super` looks for.
    pub original_name: Symbol,
    pub owner: Class,
    /// Where the original stands among the ancestors, which `super` starts after.
    pub defined_in: Class,
    pub visibility: Visibility,
    pub implementation: Implementation,
    pub frameless: bool,
    /// Made after the core classes were, as a built-in library's methods are.
    pub is_late: bool,
    /// How often `defined_in` came earlier in the ancestors, where a module appears twice.
    pub repeats: u8,
    pub site: Option<&'static Site>,
    /// The version that the runtime's own calls run in place of this one; see [`crate::overlay`].
    pub later: Option<&'static Method>,
}

impl Method {
    pub fn new(owner: Class, name: Symbol, visibility: Visibility, implementation: Implementation) -> Self {
        Self {
            name,
            original_name: name,
            owner,
            defined_in: owner,
            visibility,
            implementation,
            frameless: false,
            is_late: CORE_IS_DEFINED.get(),
            repeats: 0,
            site: None,
            later: None,
        }
    }

    pub fn reader(owner: Class, name: Symbol, visibility: Visibility) -> Self {
        Self::new(owner, name, visibility, Implementation::Reader(Symbol::new(&format!("@{name}"))))
    }

    pub fn writer(owner: Class, name: Symbol, visibility: Visibility) -> Self {
        Self::new(
            owner,
            Symbol::new(&format!("{name}=")),
            visibility,
            Implementation::Writer(Symbol::new(&format!("@{name}"))),
        )
    }

    /// The same method in a copy of its class, where it sees the copy's constants.
    pub(crate) fn copy_for(&self, original: Class, copy: Class) -> Self {
        Self { site: self.site.map(|site| site.with_class_replaced(original, copy)), ..*self }
    }

    pub(crate) fn may_hold_objects(&self) -> bool {
        self.later.is_some()
            || match self.implementation {
                Implementation::Builtin(Builtin::Closure(..)) | Implementation::Proc(_) => true,
                Implementation::Ruby(definition) => {
                    matches!(definition.code, Code::Dynamic(_)) || matches!(definition.definee, Definee::SingletonOf(_))
                }
                _ => false,
            }
    }

    /// Makes it last for ever.
    pub(crate) fn keep(self) -> &'static Self {
        if self.may_hold_objects() { Box::leak(Box::new(self)) } else { crate::heap::keep_unscanned(self) }
    }

    pub fn is_undefined(&self) -> bool {
        matches!(self.implementation, Implementation::Undefined)
    }

    /// Whether it is the runtime's own, so that a caller may do its work without calling it.
    #[inline]
    pub fn is_builtin(&self) -> bool {
        matches!(self.implementation, Implementation::Builtin(_))
    }

    /// Equal for two methods that run the same code, as aliases do.
    pub fn identity(&self) -> usize {
        match self.implementation {
            Implementation::Builtin(builtin) => builtin.address(),
            Implementation::Ruby(definition) => std::ptr::from_ref(definition).addr(),
            Implementation::Proc(proc) => proc.identity(),
            Implementation::Reader(name) => name.value().bits(),
            Implementation::Writer(name) => name.value().bits() + 1,
            _ => self.original_name.value().bits() + 2,
        }
    }

    /// Its parameters, if it was written in Ruby.
    pub fn written_signature(&self) -> Option<&'static Signature> {
        match self.implementation {
            Implementation::Ruby(definition) => Some(definition.named_signature()),
            Implementation::Proc(proc) => proc.signature(),
            _ => None,
        }
    }

    /// `Method#arity`
    pub fn arity(&self) -> i64 {
        match (self.written_signature(), self.implementation) {
            (Some(signature), Implementation::Proc(proc)) if signature.is_absent => proc.arity(),
            (Some(signature), _) => signature.arity(true),
            (_, Implementation::Builtin(builtin)) if builtin.arity().most == Some(builtin.arity().least) => {
                builtin.arity().least.into()
            }
            (_, Implementation::Proc(proc)) => proc.arity(),
            (_, Implementation::Reader(_)) => 0,
            (_, Implementation::Writer(_)) => 1,
            _ => -1,
        }
    }

    pub fn source_location(&self) -> Option<(&'static str, u32)> {
        match self.implementation {
            Implementation::Ruby(definition) => Some(definition.line.within(self.site?.file)),
            Implementation::Proc(proc) => proc.source_location(),
            Implementation::Reader(_) | Implementation::Writer(_) => self.site?.host,
            _ => None,
        }
    }

    /// Runs it on `this`, whatever its visibility. `block` is a Proc or nil.
    #[inline(never)]
    pub fn invoke(&'static self, this: Value, values: &[Value], keywords: bool, block: Value) -> Result {
        match crate::watcher::tracer() {
            Some(tracer) => tracer(crate::TracedCall { method: self, this, values, keywords, block }),
            None => self.invoke_untraced(this, values, keywords, block),
        }
    }

    #[inline(always)]
    pub(crate) fn invoke_untraced(
        &'static self,
        this: Value,
        values: &[Value],
        keywords: bool,
        block: Value,
    ) -> Result {
        match self.implementation {
            Implementation::Builtin(builtin) => self.run_builtin(&builtin, this, values, keywords, block),
            Implementation::Ruby(definition) => {
                let frame = self.frame(Role::Method, this, block, keywords);
                frame.line.set(definition.line);
                frame.run(|| {
                    if definition.signature.takes_exactly(values.len()) {
                        return definition.code.run(this, values);
                    }
                    let rules =
                        crate::signature::Rules { strict: true, flags_keywords: definition.flags_keywords.get() };
                    definition.signature.bind(values, keywords, block, rules, &|bound| definition.code.run(this, bound))
                })
            }
            Implementation::Reader(name) => Arity::from(0).check(values.len()).map(|()| this.ivar(name)),
            Implementation::Writer(name) if values.is_empty() => {
                this.set_ivar(name, crate::signature::loose::argument_of_writer(self.name)?)
            }
            Implementation::Writer(name) => {
                Arity::from(1).check(values.len()).and_then(|()| this.set_ivar(name, values[0]))
            }
            Implementation::Proc(proc) => proc.run_as_method(self, this, values, keywords, block),
            _ => Err(crate::gap::method_gap(self)),
        }
    }

    /// `invoke`, with the common cases in line.
    #[inline(always)]
    pub(crate) fn invoke_inline(&'static self, this: Value, values: &[Value], keywords: bool, block: Value) -> Result {
        if let Implementation::Ruby(definition) = self.implementation
            && definition.signature.takes_exactly(values.len())
        {
            let frame = self.frame(Role::Method, this, block, keywords);
            frame.line.set(definition.line);
            frame.run(
                #[inline(always)]
                || definition.code.run(this, values),
            )
        } else if let Implementation::Builtin(builtin) = &self.implementation {
            self.run_builtin(builtin, this, values, keywords, block)
        } else if let (Implementation::Reader(name), []) = (self.implementation, values) {
            Ok(this.ivar(name))
        } else if let (Implementation::Writer(name), &[value]) = (self.implementation, values) {
            this.set_ivar(name, value)
        } else {
            self.invoke(this, values, keywords, block)
        }
    }

    #[inline(always)]
    fn run_builtin(
        &'static self,
        builtin: &Builtin,
        this: Value,
        values: &[Value],
        keywords: bool,
        block: Value,
    ) -> Result {
        let role = if self.frameless { Role::Hidden } else { Role::Method };
        self.frame(role, this, block, keywords).run(
            #[inline(always)]
            || builtin.run(this, values),
        )
    }

    #[inline(always)]
    fn frame(&'static self, role: Role, this: Value, block: Value, keywords: bool) -> Frame {
        let mut frame = Frame::new(role, this, block, keywords);
        frame.method = Some(self);
        frame.site = self.site;
        frame
    }
}
