//! The sources of enumerators that have no collection: Generator, its Yielder, and Producer.

use super::{Call, Enumerator, Size, nested_class};
use std::rc::Rc;
use tu2rs_object::{
    ArgList, Class, Error, NIL, Proc, Result, Symbol, Value, argument_error, block, classes, forward, ok,
    required_block,
};

type Generate = Rc<dyn Fn(&[Value], Proc) -> Result>;

struct Generator(Generate);

struct Yielder(Proc);

struct Producer {
    first: Option<Value>,
    successor: Proc,
}

fn class(name: &'static str) -> Class {
    nested_class(name, classes::object())
}

pub fn define() {
    class("Generator")
        .include(classes::enumerable())
        .def0("initialize", |this| {
            this.check_frozen()?;
            this.set_data(Generator(run_block(literal_block()?)));
            Ok(this)
        })
        .defn("each", .., |this, args| {
            let generator = this.data::<Generator>().ok_or_else(|| argument_error("uninitialized generator"))?;
            // Only yielding needs the block.
            let missing = || Proc::native(-1, false, |_, _| required_block().map(Proc::value));
            (generator.0)(args, block().unwrap_or_else(missing))
        });
    class("Yielder")
        .def0("initialize", |this| {
            this.set_data(Yielder(literal_block()?));
            Ok(this)
        })
        .defn("yield", .., |this, args| target(this)?.call(forward(args)))
        .def1("<<", |this, value| target(this)?.call(value).map(|_| this))
        .def0("to_proc", |this| ok(Proc::native(-1, false, move |_, args| this.send("yield", forward(args)))));
    class("Producer").def0("each", produce_all).def0("inspect", |_| ok("#<Enumerator::Producer>"));
    classes::enumerator().metaclass().defn("produce", 0..=1, produce);
}

fn literal_block() -> Result<Proc> {
    block().ok_or_else(|| Error::new(classes::local_jump_error(), "no block given"))
}

fn target(yielder: Value) -> Result<Proc> {
    Ok(yielder.data::<Yielder>().ok_or_else(|| argument_error("uninitialized yielder"))?.0)
}

pub fn yielder(out: Proc) -> Value {
    Value::with_data(class("Yielder"), Yielder(out))
}

fn run_block(block: Proc) -> Generate {
    Rc::new(move |args, out| block.call(ArgList::new(yielder(out)).then(forward(args))))
}

pub fn of_block(block: Proc) -> Value {
    native(run_block(block))
}

pub fn native(generate: Generate) -> Value {
    Value::with_data(class("Generator"), Generator(generate))
}

fn produce(_: Value, args: &[Value]) -> Result {
    let successor = block().ok_or_else(|| argument_error("no block given"))?;
    let producer = Value::with_data(class("Producer"), Producer { first: args.first().copied(), successor });
    Ok(Enumerator::new(Call::new(producer, Symbol::literal("each"), &[]), Size::Fixed(f64::INFINITY.into()))
        .value(classes::enumerator()))
}

fn produce_all(this: Value) -> Result {
    let (producer, out) = (this.expect_data::<Producer>()?, required_block()?);
    let run = || -> Result {
        let mut value = producer.first.map_or_else(|| producer.successor.call(NIL), Ok)?;
        loop {
            out.call(value)?;
            value = producer.successor.call(value)?;
        }
    };
    run().or_else(|error| {
        if error.is_a(classes::stop_iteration()) {
            ok(error.exception().map(|stop| stop.ivar("result")))
        } else {
            Err(error)
        }
    })
}
