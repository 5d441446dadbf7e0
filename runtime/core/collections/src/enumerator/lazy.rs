//! Enumerator::Lazy: making lazy enumerators, and getting back to eager ones.

use super::{Call, Enumerator, Label, Size, generator, given_size, nested_class, size_of};
use std::cell::Cell;
use std::rc::Rc;
use tu2rs_object::{
    ArgList, Class, Global, Method, NIL, Result, Symbol, Value, Visibility, argument_error, block, call_super, classes,
    forward,
};

/// The methods that Lazy overrides, whose eager forms it keeps as `_enumerable_map` and so on.
const OVERRIDDEN: &str = "map collect flat_map collect_concat select find_all filter filter_map reject grep grep_v zip take take_while drop drop_while uniq with_index";

static CLASS: Global<Cell<Option<Class>>> = Global::new(Cell::default);

pub fn class() -> Class {
    CLASS.get().expect("Lazy is defined")
}

pub fn define() {
    let lazy = nested_class("Lazy", classes::enumerator());
    CLASS.set(Some(lazy));
    let keep = |name: &'static str, alias: Symbol, visibility| {
        let method = classes::enumerator().find_method(name).expect("Enumerable is defined before Lazy");
        lazy.store_method(Method { name: alias, owner: lazy, visibility, ..*method });
    };
    OVERRIDDEN.split(' ').for_each(|name| keep(name, eager_name(name), Visibility::Private));
    keep("to_a", Symbol::literal("force"), Visibility::Public);
    lazy.defn("initialize", 1..=2, initialize)
        .def0("lazy", Ok)
        .def0("eager", eager)
        .defn("to_enum enum_for", .., |this, args| Ok(from_call(Enumerator::for_call(this, args)?)))
        .defn("chunk slice_before slice_after slice_when chunk_while", .., |_, args| {
            call_super(forward(args))?.send("lazy", ())
        });
    super::lazy_steps::define(lazy);
    classes::enumerable().def0("lazy", |this| {
        let call = Call::new(this, Symbol::literal("each"), &[]);
        Ok(Enumerator { label: Some(Rc::new(Label::Source(this))), ..Enumerator::new(call, Size::Function(size_of)) }
            .value(class()))
    });
}

fn eager_name(name: &str) -> Symbol {
    Symbol::new(&format!("_enumerable_{name}"))
}

/// The lazy form of an enumerator over a method of a Lazy, which must be one that really iterates.
pub fn from_call(mut enumerator: Enumerator) -> Value {
    let name = enumerator.call.method.name();
    if OVERRIDDEN.split(' ').any(|overridden| overridden == name) {
        enumerator.label = Some(Rc::new(Label::Call(enumerator.call.clone())));
        enumerator.call.method = eager_name(name);
    }
    enumerator.value(class())
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (source, block) = (args[0], block().ok_or_else(|| argument_error("tried to call lazy new without a block"))?);
    let mut enumerator = Enumerator::generated(given_size(args.get(1))?, move |args, out| {
        let yielder = generator::yielder(out);
        source.iterate("each", args, &mut |values| block.call(ArgList::new(yielder).then(values)).map(|_| NIL))
    });
    enumerator.label = Some(Rc::new(Label::Call(Call::new(source, Symbol::literal("each"), &[]))));
    this.check_frozen()?;
    this.set_data(enumerator);
    Ok(this)
}

fn eager(this: Value) -> Result {
    let size = Size::Closure(Rc::new(Box::new(move || this.send("size", ()))));
    Ok(Enumerator::new(Call::new(this, Symbol::literal("each"), &[]), size).value(classes::enumerator()))
}
