//! Enumerator: a call that is waiting for its block.

mod chain;
mod external;
mod generator;
mod lazy;
mod lazy_steps;
mod sequence;
mod zipper;

pub use sequence::Sequence;
pub use zipper::Zipper;

use crate::elements::push_inspected;
use std::cell::Cell;
use std::rc::Rc;
use tu2rs_object::{
    Arguments, Class, NIL, Proc, RString, Result, Symbol, Value, argument_error, block, classes, guard_recursion,
    keywords_given, ok, running_method, type_error,
};

pub fn define() {
    classes::enumerator()
        .defn("initialize", 0..=1, initialize)
        .def1("initialize_copy", initialize_copy)
        .defn("each", .., each)
        .def0("size", |this| state(this)?.size())
        .defn("with_index", 0..=1, with_index)
        .def0("each_with_index", |this| with_index(this, &[]))
        .def1("with_object each_with_object", with_object)
        .def0("inspect", inspect);
    external::define();
    generator::define();
    chain::define();
    lazy::define();
    sequence::define();
}

/// Computes an enumerator's size from the receiver and the arguments of its call.
pub type SizeFn = fn(Value, &[Value]) -> Result;

#[derive(Clone)]
pub enum Size {
    /// A number, nil, or something to `call` with the arguments.
    Fixed(Value),
    Function(SizeFn),
    Closure(Rc<Box<dyn Fn() -> Result>>),
}

#[derive(Clone)]
pub struct Call {
    receiver: Value,
    method: Symbol,
    args: Vec<Value>,
    /// True or false, as a whole word: see [`Enumerator`].
    keywords: Value,
}

impl Call {
    fn new(receiver: Value, method: Symbol, args: &[Value]) -> Self {
        Self {
            receiver,
            method,
            args: args.to_vec(),
            keywords: (keywords_given() && args.last().is_some_and(|last| last.as_hash().is_some())).into(),
        }
    }

    /// The call of the built-in method that is running.
    fn running(receiver: Value, args: &[Value]) -> Self {
        Self::new(receiver, running_method().expect("a built-in method is running").original_name, args)
    }

    fn run(&self, block: Option<Proc>) -> Result {
        let mut args = self.args.clone();
        // The callee may keep or change its keywords.
        if let Some(last) = args.last_mut().filter(|_| self.keywords.is_truthy()) {
            *last = last.to_hash()?.copy().value();
        }
        self.receiver.send_with(self.method, Arguments { values: &args, keywords: self.keywords.is_truthy() }, block)
    }

    /// Appends `(1, key: 2)`, or nothing if there are no arguments.
    fn push_arguments(&self, text: RString) -> Result<()> {
        let keywords = self.args.last().and_then(|last| last.as_hash());
        let keywords =
            keywords.filter(|hash| !hash.is_empty() && hash.keys().iter().all(|key| key.as_symbol().is_some()));
        let positional =
            self.args[..self.args.len() - usize::from(keywords.is_some())].iter().map(|&value| (NIL, value));
        for (index, (key, value)) in positional.chain(keywords.into_iter().flat_map(|hash| hash.to_vec())).enumerate() {
            text.push(if index == 0 { "(" } else { ", " });
            if !key.is_nil() {
                text.push(format!("{}: ", &key.inspect()?[1..]));
            }
            push_inspected(text, value)?;
        }
        text.push(if self.args.is_empty() { "" } else { ")" });
        Ok(())
    }
}

/// What `inspect` shows in place of the call.
enum Label {
    Call(Call),
    Source(Value),
}

/// No byte of it is ever left unwritten. The collector would follow the old pointers there, which in a loop lead to
/// the enumerator before, and so keep every suspended stack.
#[derive(Clone)]
pub struct Enumerator {
    call: Call,
    size: Size,
    label: Option<Rc<Label>>,
    sequence: Option<Rc<Sequence>>,
}

impl Enumerator {
    fn new(call: Call, size: Size) -> Self {
        Self { call, size, label: None, sequence: None }
    }

    /// What `to_enum(method, *args) { size }` makes.
    pub fn for_call(receiver: Value, args: &[Value]) -> Result<Self> {
        let method = args.first().map_or(Ok(Symbol::literal("each")), |name| name.to_name())?;
        Ok(Self::new(
            Call::new(receiver, method, args.get(1..).unwrap_or_default()),
            Size::Fixed(block().map_or(NIL, Proc::reify)),
        ))
    }

    /// One whose elements come from `generate`, which gets the arguments of `each` and its block.
    pub fn generated(size: Size, generate: impl Fn(&[Value], Proc) -> Result + 'static) -> Self {
        Self::new(Call::new(generator::native(Rc::new(generate)), Symbol::literal("each"), &[]), size)
    }

    pub fn value(self, class: Class) -> Value {
        Value::with_data(class, self)
    }

    fn size(&self) -> Result {
        match &self.size {
            Size::Function(size) => size(self.call.receiver, &self.call.args),
            Size::Closure(size) => size(),
            Size::Fixed(size) if size.responds_to("call")? => {
                Call { receiver: *size, method: Symbol::literal("call"), ..self.call.clone() }.run(None)
            }
            Size::Fixed(size) => Ok(*size),
        }
    }
}

/// What the running method returns when it has no block.
pub fn plain(this: Value, args: &[Value]) -> Result {
    sized_by(this, args, |_, _| Ok(NIL))
}

/// Like [`plain`], for a method that yields once for each element.
pub fn sized(this: Value, args: &[Value]) -> Result {
    sized_by(this, args, size_of)
}

pub fn sized_by(this: Value, args: &[Value], size: SizeFn) -> Result {
    let enumerator = Enumerator::new(Call::running(this, args), Size::Function(size));
    Ok(if this.is_a(lazy::class()) { lazy::from_call(enumerator) } else { enumerator.value(classes::enumerator()) })
}

pub fn size_of(this: Value, _: &[Value]) -> Result {
    match this.as_array() {
        Some(array) => ok(array.len()),
        None => ok(this.try_send("size", ())?),
    }
}

fn state(this: Value) -> Result<Rc<Enumerator>> {
    this.data().ok_or_else(|| argument_error("uninitialized enumerator"))
}

/// A class under Enumerator that Rust code makes instances of, whatever Ruby code does to its name.
fn nested_class(name: &'static str, superclass: Class) -> Class {
    classes::enumerator().define_class(name, superclass)
}

/// The size argument of `new`.
fn given_size(size: Option<&Value>) -> Result<Size> {
    let size = size.copied().unwrap_or(NIL);
    let is_usable = size.is_nil() || size.as_float() == Some(f64::INFINITY) || size.responds_to("call")?;
    Ok(Size::Fixed(if is_usable { size } else { size.to_integer()? }))
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let block = block().ok_or_else(|| argument_error("tried to create Proc object without a block"))?;
    let enumerator =
        Enumerator::new(Call::new(generator::of_block(block), Symbol::literal("each"), &[]), given_size(args.first())?);
    this.check_frozen()?;
    this.set_data(enumerator);
    Ok(this)
}

fn initialize_copy(this: Value, original: Value) -> Result {
    if this.class() != original.class() {
        return Err(type_error("initialize_copy should take same class object"));
    }
    if external::has_started(original) {
        return Err(type_error("can't copy execution context"));
    }
    this.set_shared_data(state(original)?);
    external::forget_position(this);
    Ok(this)
}

fn each(this: Value, args: &[Value]) -> Result {
    let (mut enumerator, block) = (state(this)?, block());
    if !args.is_empty() {
        let extended = Rc::make_mut(&mut enumerator);
        extended.call = Call::new(extended.call.receiver, extended.call.method, &[&extended.call.args, args].concat());
        extended.size = Size::Fixed(NIL);
    }
    match block {
        Some(_) => enumerator.call.run(block),
        None if args.is_empty() => Ok(this),
        None => Ok(Value::with_shared_data(this.class(), enumerator)),
    }
}

/// Runs the enumerator's call with a block that the callee may keep, as `chunk` does.
fn run_with(this: Value, closure: impl Fn(Value) -> Result + 'static) -> Result {
    state(this)?.call.run(Some(Proc::native(-1, false, move |_, values| closure(Value::packed(values)))))
}

fn with_index(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return sized(this, args) };
    let next = Cell::new(args.first().and_then(|offset| offset.non_nil()).map_or(ok(0), Value::to_integer)?);
    run_with(this, move |element| block.call((element, next.replace(next.get().plus(1)?))))
}

fn with_object(this: Value, memo: Value) -> Result {
    let Some(block) = block() else { return sized(this, &[memo]) };
    run_with(this, move |element| block.call((element, memo)))?;
    Ok(memo)
}

fn inspect(this: Value) -> Result {
    describe(this, &|text| {
        let Some(enumerator) = this.data::<Enumerator>() else {
            text.push("uninitialized");
            return Ok(());
        };
        let call = match enumerator.label.as_deref() {
            None => &enumerator.call,
            Some(Label::Call(call)) => call,
            Some(Label::Source(source)) => return push_inspected(text, *source),
        };
        push_inspected(text, call.receiver)?;
        text.push(format!(":{}", call.method));
        call.push_arguments(text)
    })
}

/// `#<Class: details>`
fn describe(this: Value, push_details: &dyn Fn(RString) -> Result<()>) -> Result {
    guard_recursion("inspect", this, this, &mut |again| {
        let text = RString::new(format!("#<{}: ", this.class()));
        if again {
            text.push("...");
        } else {
            push_details(text)?;
        }
        text.push(">");
        ok(text)
    })
}
