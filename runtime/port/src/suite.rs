//! Puts ports and tests into their classes, whenever Ruby defines those. For the runtime's facade.

mod audit;
mod findings;
mod outline;
mod recording;
mod sources;
mod stand_in;
mod survey;

pub use audit::findings;
pub use findings::{Findings, Ported, Problem, Progress};
pub(crate) use recording::note_applied;

use crate::object::RUBY_IS_HERE;
use crate::port::{Binding, Port};
use crate::test::{Addition, Tests};
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use tu2rs_object::{
    Class, Code, Global, Implementation, Method, Signature, Symbol, Value, Visibility, Watcher, foreign, interrupts,
    ruby_location, watch,
};
use tu2rs_test_unit::observer;

/// What the user has added to a suite.
#[derive(Default)]
pub struct Additions {
    bindings: Vec<Binding>,
    tests: Vec<Addition>,
}

/// A Ruby file and line.
type Place = (&'static str, u32);

struct Replacement {
    binding: Binding,
    /// The latest definition of the Ruby method.
    replaced: Cell<Option<Method>>,
    /// Its entries in a class that has no such definition.
    stand_ins: RefCell<Vec<Method>>,
    is_called: Cell<bool>,
    is_reached: Cell<bool>,
}

impl Replacement {
    fn code(&'static self, signature: &'static Signature) -> Code {
        Code::Dynamic(Box::leak(Box::new(move |this, values: &[Value]| {
            self.is_called.set(true);
            // A call while the files load is no test's doing.
            if !self.is_reached.get() && observer::tally().tests_found > 0 {
                self.is_reached.set(true);
            }
            self.binding.run(this, signature, values)
        })))
    }
}

struct AddedTest {
    test: Addition,
    /// The class that it last joined, and the method that it is there.
    joined: Cell<Option<(Class, usize)>>,
}

#[derive(Default)]
struct Installed {
    replacements: Vec<Replacement>,
    /// Places in `replacements`, by class and method.
    by_name: HashMap<(&'static str, &'static str), Vec<usize>>,
    ported_classes: HashSet<&'static str>,
    ported_names: HashSet<&'static str>,
    authors: RefCell<HashMap<&'static str, sources::Author>>,
    tests: Vec<AddedTest>,
    /// The project's root, which the suite may have left since.
    root: PathBuf,
    /// Set by `--translated`.
    is_off: bool,
    /// Where attributes were declared, which their methods do not record.
    attributes: RefCell<HashMap<(Class, Symbol), Place>>,
    /// Tests that a Ruby method of the same name would have hidden, or been hidden by.
    clashes: RefCell<Vec<&'static Addition>>,
}

static INSTALLED: Global<OnceCell<&'static Installed>> = Global::new(OnceCell::new);

fn installed() -> Option<&'static Installed> {
    INSTALLED.get().copied()
}

impl Additions {
    pub fn add_port(&mut self, port: Port) {
        self.bindings.extend(port.bindings);
    }

    pub fn add_tests(&mut self, tests: Tests) {
        self.tests.extend(tests.tests);
    }

    /// Call it on Ruby's thread, before the suite loads. With `translated`, no method is replaced.
    pub fn install(self, translated: bool) {
        if self.bindings.is_empty() && self.tests.is_empty() && !outline::is_asked() && !recording::is_asked() {
            return;
        }
        let root = std::env::current_dir().unwrap_or_default();
        let mut all = Installed { root, is_off: translated, ..Installed::default() };
        for binding in self.bindings {
            all.by_name.entry((binding.class, binding.name)).or_default().push(all.replacements.len());
            all.ported_classes.insert(binding.class);
            all.ported_names.insert(binding.name);
            let (replaced, stand_ins, is_called, is_reached) = Default::default();
            all.replacements.push(Replacement { binding, replaced, stand_ins, is_called, is_reached });
        }
        all.tests.extend(self.tests.into_iter().map(|test| AddedTest { test, joined: Cell::default() }));
        // Memory from before Ruby started is not searched for values, so `all` is built only now.
        INSTALLED.get_or_init(|| Box::leak(Box::new(all)));
        RUBY_IS_HERE.set(true);
        watch(&Watcher { storing_method, class_named, missing_ivar: crate::opaque::refuse_missing_ivar });
        Class::all().into_iter().for_each(class_named);
        interrupts::add_handler(crate::opaque::clean_up);
        foreign::watch();
        if recording::is_asked() {
            recording::start();
        } else if outline::wants_survey() {
            survey::start();
        }
    }
}

/// Writes what `tu2rs port` or `tu2rs export` has asked of this run. `load_more` requires another of
/// the suite's files, for a class that no test loads. It returns false when none is left.
pub fn answer_if_asked(load_more: &mut dyn FnMut() -> bool) -> std::io::Result<()> {
    recording::write_if_asked()?;
    outline::write_if_asked(load_more)
}

/// Whether `tu2rs port` or `tu2rs export` is waiting for what one process can tell of the whole suite.
pub fn is_asked() -> bool {
    recording::is_asked() || outline::is_asked()
}

/// Whether the entry runs code, and does not only hide an ancestor's method or change its visibility.
fn has_body(method: &Method) -> bool {
    !matches!(method.implementation, Implementation::Inherited | Implementation::Undefined)
}

fn storing_method(class: Class, method: Method) -> Method {
    let Some(all) = installed().filter(|_| has_body(&method)) else { return method };
    if matches!(method.implementation, Implementation::Reader(_) | Implementation::Writer(_))
        && let Some(place) = ruby_location()
    {
        all.attributes.borrow_mut().entry((class, method.name)).or_insert(place);
    }
    for added in all.tests.iter().filter(|added| added.test.name == method.name.name()) {
        if added.joined.get().is_some_and(|(joined, identity)| joined == class && identity != method.identity()) {
            all.clashes.borrow_mut().push(&added.test);
        }
    }
    let bound = |name: Symbol| all.replacement_of(class, name).map(|place| &all.replacements[place]);
    if bound(method.original_name).is_some_and(|replacement| stand_in::is_one(replacement, &method)) {
        return method;
    }
    let own = bound(method.name).inspect(|replacement| {
        stand_in::withdraw(replacement);
        replacement.replaced.set(Some(method));
    });
    // An alias may be older than the class's name, and so a copy of the translated method.
    let Some(replacement) = own.or_else(|| bound(method.original_name).filter(|_| method.defined_in == class)) else {
        return method;
    };
    if all.is_off {
        return method;
    }
    let signature = method.signature();
    method.with_code(replacement.code(signature), signature, all.place_of(class, &method))
}

/// A class from `Class.new` has methods before it has a name.
fn class_named(class: Class) {
    let (Some(all), Some(name)) = (installed(), class.name()) else { return };
    if all.ported_classes.contains(name) {
        for holder in [class, class.metaclass()] {
            holder.own_methods().into_iter().for_each(|method| holder.store_method(*method));
        }
        let replacements = all.replacements.iter().filter(|it| it.binding.class == name && !all.is_off);
        replacements.for_each(|replacement| stand_in::define(replacement, class));
    }
    for added in all.tests.iter().filter(|added| added.test.class == name) {
        let (test, name) = (&added.test, Symbol::new(&added.test.name));
        if class.own_method(name).is_some() {
            all.clashes.borrow_mut().push(test);
            continue;
        }
        let code = Code::Dynamic(Box::leak(Box::new(|this, _: &[Value]| test.run(this))));
        let method = Method::new(class, name, Visibility::Public, Implementation::Reader(name)).with_code(
            code,
            Signature::from_text(""),
            Some((test.place.file(), test.place.line())),
        );
        added.joined.set(Some((class, method.identity())));
        class.store_method(method);
    }
}

impl Installed {
    /// The place in `replacements` of what is bound to this entry of a method table.
    fn replacement_of(&self, holder: Class, name: Symbol) -> Option<usize> {
        let places = self.by_name.get(&(sources::home(holder).name()?, name.name()))?;
        places.iter().copied().find(|&place| self.replacements[place].binding.covers(holder.is_singleton()))
    }

    fn place_of(&self, class: Class, method: &Method) -> Option<Place> {
        method.source_location().or_else(|| self.attributes.borrow().get(&(class, method.name)).copied())
    }
}

/// The latest class with this name, after any `autoload` for it.
fn find_class(name: &'static str) -> Option<Class> {
    let mut scope = Some(tu2rs_object::classes::object());
    for part in name.split("::") {
        scope = scope.and_then(|scope| scope.load_constant(Symbol::new(part)).ok()??.as_class());
    }
    scope.or_else(|| Class::all().into_iter().rfind(|class| class.name() == Some(name)))
}

/// The methods that the suite's own code gave a class, each with whether it is a class method.
fn own_methods(class: Class) -> Vec<(&'static Method, bool)> {
    let of = |holder: Class| holder.own_methods().into_iter().map(move |method| (method, holder != class));
    let methods = of(class.metaclass()).chain(of(class));
    let is_written = |method: &Method| !method.is_builtin() && !matches!(method.implementation, Implementation::Gap);
    let is_added_test = |method: &Method| {
        installed().is_some_and(|all| all.tests.iter().any(|it| it.joined.get() == Some((class, method.identity()))))
    };
    let is_alias = |method: &Method| {
        method.name != method.original_name && {
            let original = method.owner.own_method(method.original_name);
            original.is_some_and(|original| original.source_location() == method.source_location())
        }
    };
    methods
        .filter(|(method, _)| has_body(method) && is_written(method) && !is_alias(method) && !is_added_test(method))
        .collect()
}
