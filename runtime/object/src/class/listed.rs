//! The methods that Ruby lists for a built-in class, which reflection shows even where they are gaps.

use super::Class;
use crate::{Global, Method, Symbol, Value, dialect, gap};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

static LISTED: Global<RefCell<FxHashMap<Class, &'static [Symbol]>>> = Global::new(RefCell::default);

fn listed_names(class: Class) -> &'static [Symbol] {
    let (named, marks): (_, &[char]) = match class.attached() {
        Some(attached) => (attached.as_class(), &['.']),
        None => (Some(class), &['#', '-']),
    };
    let Some(path) = named.filter(|named| named.is_builtin()).and_then(Class::name) else { return &[] };
    let read = || {
        let prefixes: Vec<_> = marks.iter().map(|mark| format!("{path}{mark}")).collect();
        let names = prefixes.iter().flat_map(|prefix| dialect().known_names_after(prefix));
        &*names.map(Symbol::from_static).collect::<Vec<_>>().leak()
    };
    LISTED.borrow_mut().entry(class).or_insert_with(read)
}

impl Class {
    /// Its own entries, and a stand-in for each further method that Ruby has in this very class.
    pub fn listed_methods(self) -> Vec<Method> {
        let mut methods: Vec<Method> = self.own_methods().into_iter().copied().collect();
        let lacking = listed_names(self).iter().filter(|&&name| self.own_method(name).is_none());
        methods.extend(lacking.filter_map(|&name| gap::stand_in(self, name)));
        methods
    }
}

impl Value {
    /// Whether the receiver's method of this name is the suite's own, as a stub is.
    pub fn overrides(self, name: &'static str) -> bool {
        self.find_method(name).is_some_and(|method| !method.is_builtin())
    }
}
