//! Fixtures: the methods and blocks that run around `setup`, `cleanup` and `teardown` themselves.

use super::{declarations, running};
use crate::profile::profile;
use crate::ruby::{callback, extend, text, unit};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use tu2rs_object::language::Var;
use tu2rs_object::{Class, Error, Global, NIL, Proc, RHash, Result, Symbol, Value, argument_error, block, sym};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stage {
    Setup,
    Cleanup,
    Teardown,
}

/// Where a fixture goes: before or after the stage's own method, and first or last there.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub before: bool,
    pub first: bool,
}

/// What one class has asked for at one stage.
#[derive(Default)]
struct Requests {
    added: Vec<(Place, Symbol)>,
    removed: Vec<Symbol>,
}

#[derive(Default)]
struct Fixtures {
    requests: FxHashMap<(Class, Stage), Requests>,
    sequences: FxHashMap<(Class, Stage), Rc<[Symbol]>>,
}

static FIXTURES: Global<RefCell<Fixtures>> = Global::new(RefCell::default);

pub fn define(class: Class) {
    let module = unit()
        .define_module("Fixture")
        .def0("run_setup", |this| run_around(this, Stage::Setup.sequence(this.class()), 0, block()))
        .def0("run_teardown", |this| Stage::Teardown.run(this, running::handle))
        .private("run_setup run_teardown");
    let class_methods = module
        .define_module("ClassMethods")
        .defn("setup", .., |this, args| Stage::Setup.declare(this, args))
        .defn("teardown", .., |this, args| Stage::Teardown.declare(this, args))
        .defn("unregister_setup", .., |this, args| Stage::Setup.set_attribute(this, NIL, args))
        .defn("unregister_teardown", .., |this, args| Stage::Teardown.set_attribute(this, NIL, args));
    if profile().has_cleanup {
        module.def0("run_cleanup", |this| Stage::Cleanup.run(this, |_, error| Err(error))).private("run_cleanup");
        class_methods.defn("cleanup", .., |this, args| Stage::Cleanup.declare(this, args)).defn(
            "unregister_cleanup",
            ..,
            |this, args| Stage::Cleanup.set_attribute(this, NIL, args),
        );
    }
    extend(class.include(module), class_methods);
}

impl Stage {
    fn name(self) -> &'static str {
        ["setup", "cleanup", "teardown"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Setup, Self::Cleanup, Self::Teardown].into_iter().find(|stage| stage.name() == name)
    }

    fn declare(self, this: Value, args: &[Value]) -> Result {
        let mut targets = args.to_vec();
        let place = targets.pop_if(|last| last.as_hash().is_some()).unwrap_or_else(|| RHash::new().value());
        targets.extend(block().filter(|_| profile().takes_blocks_as_hooks).map(Proc::reify));
        self.set_attribute(this, place, &targets)
    }

    /// Being a fixture is an attribute, so that it can be said above a `def`.
    fn set_attribute(self, this: Value, place: Value, targets: &[Value]) -> Result {
        this.send("attribute", [&[sym(self.name()), place], targets].concat().as_slice())
    }

    /// Adds a method or block at `place`, a Hash of options, or removes it if that is nil.
    pub fn change(self, class: Class, target: Value, place: Value) -> Result<()> {
        let is_callable = target.responds_to("call")?;
        let name = if is_callable { text![self.name(), "_", target.object_id()]? } else { target }.to_name()?;
        if place.is_nil() {
            self.request(class, |requests| requests.removed.push(name));
            return Ok(());
        }
        let place = self.read_place(place)?;
        if is_callable && let Some(body) = target.to_block()? {
            declarations::define_from_block(class, name.value(), body)?;
        }
        self.add(class, place, name);
        Ok(())
    }

    pub fn add(self, class: Class, place: Place, name: Symbol) {
        self.request(class, |requests| requests.added.push((place, name)));
    }

    fn request(self, class: Class, change: impl FnOnce(&mut Requests)) {
        let mut fixtures = FIXTURES.borrow_mut();
        change(fixtures.requests.entry((class, self)).or_default());
        fixtures.sequences.clear();
    }

    fn read_place(self, options: Value) -> Result<Place> {
        let is_among = |value, names: [&'static str; 2]| names.map(sym).contains(&value);
        match options.to_hash()?.to_vec()[..] {
            [] => Ok(Place { before: self != Self::Setup, first: self != Self::Setup }),
            [(side, end)] if is_among(side, ["before", "after"]) && is_among(end, ["prepend", "append"]) => {
                Ok(Place { before: side == sym("before"), first: end == sym("prepend") })
            }
            _ => Err(argument_error(format!(
                "must be {{:before => :prepend}}, {{:before => :append}}, \
                 {{:after => :prepend}} or {{:after => :append}}: {}",
                options.inspect()?
            ))),
        }
    }

    /// Every method to call at this stage, in order.
    fn sequence(self, class: Class) -> Rc<[Symbol]> {
        let Fixtures { requests, sequences } = &mut *FIXTURES.borrow_mut();
        let sequence = sequences.entry((class, self)).or_insert_with(|| {
            let mut lineage: Vec<&Requests> =
                class.lineage().filter_map(|class| requests.get(&(class, self))).collect();
            lineage.reverse();
            [side(&lineage, true), vec![Symbol::literal(self.name())], side(&lineage, false)].concat().into()
        });
        sequence.clone()
    }

    fn run(self, test: Value, on_error: fn(Value, Error) -> Result) -> Result {
        for &name in self.sequence(test.class()).iter().filter(|&&name| test.find_method(name).is_some()) {
            test.send(name, ()).or_else(|error| on_error(test, error))?;
        }
        Ok(NIL)
    }
}

/// The fixtures on one side of the stage's own method, given each class's requests from the top down.
fn side(lineage: &[&Requests], before: bool) -> Vec<Symbol> {
    let mut all = Vec::new();
    for requests in lineage {
        let (mut front, mut back) = (Vec::new(), Vec::new());
        for &(place, name) in requests.added.iter().filter(|(place, _)| place.before == before) {
            if place.first {
                front.retain(|&other| other != name);
                front.insert(0, name);
            } else if !back.contains(&name) {
                back.push(name);
            }
        }
        // In test-unit 3 a class can get ahead of its superclass, but removes only its own fixtures.
        if profile().fixtures_wrap_inherited {
            [&mut front, &mut back].into_iter().for_each(|names| names.retain(|name| !requests.removed.contains(name)));
            all = [front, all, back].concat();
        } else {
            for name in front.into_iter().chain(back) {
                all.extend((!all.contains(&name)).then_some(name));
            }
            all.retain(|name| !requests.removed.contains(name));
        }
    }
    all
}

/// Runs the fixtures from `start` on, and then `test`. One that yields has the rest run inside it.
fn run_around(this: Value, names: Rc<[Symbol]>, start: usize, test: Option<Proc>) -> Result {
    for (index, &name) in names.iter().enumerate().skip(start) {
        match this.find_method(name) {
            None => {}
            Some(method) if method.is_builtin() || test.is_none() => drop(this.send(name, ())?),
            Some(_) => {
                let (has_yielded, names) = (Var::new(false), names.clone());
                let rest = callback(move |_| {
                    has_yielded.set(true);
                    run_around(this, names.clone(), index + 1, test)
                });
                this.send_with(name, (), rest)?;
                if has_yielded.get().is_truthy() {
                    return Ok(NIL);
                }
            }
        }
    }
    test.map_or(Ok(NIL), |test| test.call(()))
}
