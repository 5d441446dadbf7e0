//! Attributes: named values attached to a method, either by its name or by standing above its `def`.

use super::{fixtures, handlers};
use crate::profile::profile;
use crate::ruby::{argument, extend, option, options, unit};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use tu2rs_object::{
    Class, FALSE, Global, NIL, RArray, RHash, Result, Symbol, Value, block, call_super, classes, ok, sym,
};

type Attributes = Vec<(Symbol, Value)>;

static BY_METHOD: Global<RefCell<FxHashMap<(Class, Symbol), Attributes>>> = Global::new(RefCell::default);
static OBSERVERS: Global<RefCell<FxHashMap<Symbol, RArray>>> = Global::new(RefCell::default);

fn table_class() -> Class {
    unit().define_module("Attribute").define_class("StringifyKeyHash", classes::hash())
}

pub fn define(class: Class) {
    table_class()
        .def1("key?", |_, key| call_super(key.to_s()?))
        .def1("[]", |_, key| call_super(key.to_s()?))
        .def2("[]=", |_, key, value| call_super((key.to_s()?, value)));
    let module = unit()
        .define_module("Attribute")
        .def0("attributes", |this| this.class().value().send("attributes", this.ivar("@method_name")))
        .def1("[]", |this, name| Ok(find(this.class(), key(this.ivar("@method_name"))?, key(name)?)));
    let class_methods = module
        .define_module("ClassMethods")
        .def1("method_added", method_added)
        .defn("attribute", 2.., attribute)
        .def1("attributes", attributes)
        .def2("set_attributes", |this, method, attributes| {
            let class = this.to_class()?;
            attributes
                .to_hash()?
                .to_vec()
                .into_iter()
                .try_fold(NIL, |_, (name, value)| set(class, method, key(name)?, value))
        })
        .defn(
            if profile().has_string_keyed_attributes { "find_attribute" } else { "get_attribute" },
            2..=3,
            |this, args| {
                let search = if option(argument(args, 2), "recursive")? == FALSE { own } else { inherited };
                ok(search(this.to_class()?, key(args[0])?, key(args[1])?))
            },
        )
        .def0("current_attributes", |this| ok(waiting(this)?))
        .def1("current_attribute", |this, name| {
            ok(waiting(this)?.get(name.to_s()?)?.unwrap_or_else(|| RHash::new().value()))
        })
        .def1("attribute_observers", |_, name| ok(observers(key(name)?)))
        .defn("register_attribute_observer", 1..=2, |_, args| {
            let name = key(args[0])?;
            let observers = observers(name).unwrap_or_else(RArray::empty);
            OBSERVERS.borrow_mut().insert(name, observers);
            observers.value().append(argument(args, 1).non_nil().or(block().map(|block| block.reify())))
        });
    extend(class.include(module), class_methods);
}

fn key(name: Value) -> Result<Symbol> {
    name.as_symbol().map_or_else(|| Ok(name.to_s()?.to_symbol()), Ok)
}

fn observers(name: Symbol) -> Option<RArray> {
    OBSERVERS.borrow().get(&name).copied()
}

pub fn own(class: Class, method: Symbol, name: Symbol) -> Option<Value> {
    BY_METHOD.borrow().get(&(class, method))?.iter().find(|(key, _)| *key == name).map(|(_, value)| *value)
}

fn inherited(class: Class, method: Symbol, name: Symbol) -> Option<Value> {
    class.lineage().take_while(|&class| class != classes::object()).find_map(|class| own(class, method, name))
}

/// The attribute in the class or a superclass, or nil.
pub fn find(class: Class, method: Symbol, name: Symbol) -> Value {
    inherited(class, method, name).into()
}

pub fn of_test(test: Value, name: &'static str) -> Result {
    Ok(find(test.class(), key(test.ivar("@method_name"))?, Symbol::literal(name)))
}

/// `target` is a method's name, or a fixture's block.
pub fn set(class: Class, target: Value, name: Symbol, value: Value) -> Result {
    if name.name() == "exception_handler" {
        handlers::set_registered(target, value.is_truthy())?;
    } else if let Some(stage) = fixtures::Stage::named(name.name()) {
        stage.change(class, target, value)?;
    }
    let method = key(target)?;
    for observer in observers(name).into_iter().flat_map(RArray::iter) {
        observer.send("call", (class, name.to_rstring(), find(class, method, name), value, target))?;
    }
    let mut by_method = BY_METHOD.borrow_mut();
    let attributes = by_method.entry((class, method)).or_default();
    attributes.retain(|(key, _)| *key != name);
    attributes.push((name, value));
    Ok(value)
}

/// The attributes that wait for the next `def`, each as its options with a `:value`.
fn waiting(class: Value) -> Result<RHash> {
    if class.ivar("@current_attributes").is_nil() {
        class.set_ivar("@current_attributes", RHash::with_class(table_class()))?;
    }
    class.ivar("@current_attributes").to_hash()
}

fn attribute(this: Value, args: &[Value]) -> Result {
    let (name, value) = (key(args[0])?, args[1]);
    let settings = args.get(2).copied().filter(|settings| settings.as_hash().is_some());
    let mut targets = args.get(3..).unwrap_or_default().to_vec();
    // A name in the place of the options goes last, which decides the order of `setup :a, :b`.
    targets.extend(args.get(2).filter(|_| settings.is_none()));
    if targets.is_empty() {
        let entry = options(&[("value", value)])?;
        waiting(this)?.set(name.to_rstring(), settings.map_or(Ok(entry), |settings| settings.send("merge", entry))?)?;
    }
    targets.into_iter().try_fold(NIL, |_, target| set(this.to_class()?, target, name, value))
}

fn method_added(this: Value, method: Value) -> Result {
    call_super(method)?;
    let Some(waiting) = this.ivar("@current_attributes").as_hash() else { return Ok(NIL) };
    for (name, entry) in waiting.to_vec() {
        if entry.get(sym("keep"))?.is_falsy() {
            waiting.delete(name)?;
        } else if let Some(hook) = entry.get(sym("keep_hook"))?.non_nil() {
            waiting.set(name, hook.send("call", entry)?)?;
        }
        set(this.to_class()?, method, key(name)?, entry.get(sym("value"))?)?;
    }
    Ok(NIL)
}

fn attributes(this: Value, method: Value) -> Result {
    let (method, table) = (
        key(method)?,
        RHash::with_class(if profile().has_string_keyed_attributes { table_class() } else { classes::hash() }),
    );
    for class in this.to_class()?.lineage().collect::<Vec<_>>().into_iter().rev() {
        let attributes = BY_METHOD.borrow().get(&(class, method)).cloned().unwrap_or_default();
        attributes.into_iter().try_for_each(|(name, value)| table.set(name.to_rstring(), value))?;
    }
    ok(table)
}
