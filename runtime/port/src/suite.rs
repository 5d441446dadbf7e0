//! Puts ports and tests into their classes, whenever Ruby defines those. For the runtime's facade.

mod audit;
mod outline;

pub use audit::{problems, summary};
pub use outline::write_outline_if_asked;

use crate::object::RUBY_IS_HERE;
use crate::port::{Binding, Port};
use crate::test::{Addition, Tests};
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::path::PathBuf;
use tu2rs_object::{
    Class, Code, Global, Implementation, Method, Symbol, Value, Visibility, Watcher, ruby_location, watch,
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
    is_reached: Cell<bool>,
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
        if self.bindings.is_empty() && self.tests.is_empty() && !outline::is_asked() {
            return;
        }
        let root = std::env::current_dir().unwrap_or_default();
        let mut all = Installed { root, is_off: translated, ..Installed::default() };
        for binding in self.bindings {
            all.by_name.entry((binding.class, binding.name)).or_default().push(all.replacements.len());
            all.replacements.push(Replacement { binding, replaced: Cell::default(), is_reached: Cell::default() });
        }
        all.tests.extend(self.tests.into_iter().map(|test| AddedTest { test, joined: Cell::default() }));
        // Memory from before Ruby started is not searched for values, so `all` is built only now.
        INSTALLED.get_or_init(|| Box::leak(Box::new(all)));
        RUBY_IS_HERE.set(true);
        watch(&Watcher { storing_method, class_named, missing_ivar: crate::bound::refuse_missing_ivar });
        Class::all().into_iter().for_each(class_named);
    }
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
    let Some(name) = class.attached().map_or(Some(class), Value::as_class).and_then(Class::name) else { return method };
    let bound = |method_name: Symbol| {
        let mut candidates =
            all.by_name.get(&(name, method_name.name()))?.iter().map(|&place| &all.replacements[place]);
        candidates.find(|replacement| replacement.binding.covers(class.is_singleton()))
    };
    let own = bound(method.name).inspect(|replacement| replacement.replaced.set(Some(method)));
    // An alias may be older than the class's name, and so a copy of the translated method.
    let Some(replacement) = own.or_else(|| bound(method.original_name).filter(|_| method.defined_in == class)) else {
        return method;
    };
    if all.is_off {
        return method;
    }
    let signature = method.signature();
    let code = move |this, values: &[Value]| {
        // A call while the files load is no test's doing.
        if !replacement.is_reached.get() && observer::tally().tests_found > 0 {
            replacement.is_reached.set(true);
        }
        replacement.binding.run(this, signature, values)
    };
    method.with_code(Code::Dynamic(Box::leak(Box::new(code))), signature, all.place_of(class, &method))
}

/// A class from `Class.new` has methods before it has a name.
fn class_named(class: Class) {
    let (Some(all), Some(name)) = (installed(), class.name()) else { return };
    if all.replacements.iter().any(|replacement| replacement.binding.class == name) {
        for holder in [class, class.metaclass()] {
            holder.own_methods().into_iter().for_each(|method| holder.store_method(*method));
        }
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
            tu2rs_object::Signature::from_text(""),
            Some((test.place.file(), test.place.line())),
        );
        added.joined.set(Some((class, method.identity())));
        class.store_method(method);
    }
}

impl Installed {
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
