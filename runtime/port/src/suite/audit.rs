//! What became of the ports and the added tests, once the run is over.

use super::findings::{Findings, Ported, Problem, Progress};
use super::{Installed, Replacement, find_class, installed, own_methods};
use crate::port::Role;
use std::collections::BTreeSet;
use std::panic::Location;
use tu2rs_object::{Class, Method, Symbol};

/// After a run that `is_partial`, and while `more_may_load`, what has not appeared is given the benefit of the doubt.
pub fn findings(is_partial: bool, more_may_load: &dyn Fn() -> bool) -> Findings {
    let Some(all) = installed() else { return Findings::default() };
    let mut classes = Vec::new();
    for class in all.replacements.iter().map(|replacement| replacement.binding.class) {
        if !classes.contains(&class) {
            classes.push(class);
        }
    }
    Findings {
        problems: problems(all, is_partial, more_may_load),
        are_off: all.is_off && !classes.is_empty(),
        methods: classes.into_iter().flat_map(|class| methods_of(all, class)).collect(),
    }
}

/// The bindings and tests that had no effect, each of which could let a run pass unearned.
fn problems(all: &Installed, is_partial: bool, more_may_load: &dyn Fn() -> bool) -> Vec<Problem> {
    let mut problems = Vec::new();
    let mut report = |place: &Location, problem: String, absence: Option<String>| {
        problems.push(Problem { text: format!("{}:{}: {problem}", place.file(), place.line()), absence });
    };
    for (place, replacement) in all.replacements.iter().enumerate() {
        let binding = &replacement.binding;
        let overlaps = |other: &&usize| {
            let other_binding = &all.replacements[**other].binding;
            **other < place && [true, false].iter().any(|&side| binding.covers(side) && other_binding.covers(side))
        };
        let class = find_class(binding.class);
        if all.by_name[&(binding.class, binding.name)].iter().any(|other| overlaps(&other)) {
            report(binding.place, format!("{binding} is ported twice"), None);
        } else if let Some(method) = replacement.replaced.get() {
            binding.misfit(method.signature()).into_iter().for_each(|misfit| report(binding.place, misfit, None));
        } else if class.is_some_and(|class| stands_alone(replacement, class, is_partial || all.is_off)) {
            let stand_in = replacement.stand_ins.borrow().first().copied();
            stand_in
                .and_then(|it| binding.misfit(it.signature()))
                .into_iter()
                .for_each(|it| report(binding.place, it, None));
        } else if !more_may_load() {
            report(binding.place, format!("{binding} is ported, but "), Some(why_missing(replacement, class)));
        }
    }
    for test in all.clashes.borrow().iter() {
        report(test.place, format!("{} has another method named {}", test.class, test.name), None);
    }
    for test in all.tests.iter().map(|added| &added.test) {
        let is_test_case = |class: Class| class.lineage().any(|class| class.name() == Some("Test::Unit::TestCase"));
        match find_class(test.class) {
            Some(class) if class.name() == Some(test.class) && is_test_case(class) => {}
            None if more_may_load() => {}
            _ => {
                let absence = format!("the suite has no test class {}", test.class);
                report(test.place, format!("{} cannot run: ", test.name), Some(absence));
            }
        }
    }
    problems
}

/// Whether a port with no translation in its class is meant to have none. Otherwise its name is
/// misspelt, and the translated method has passed the tests for it.
fn stands_alone(replacement: &Replacement, class: Class, is_partial: bool) -> bool {
    let (binding, name) = (&replacement.binding, Symbol::new(replacement.binding.name));
    let side = if binding.role == Role::ClassMethod { class.metaclass() } else { class };
    let is_inherited = side
        .ancestors()
        .iter()
        .any(|&other| other != side && other.own_method(name).is_some_and(|it| !it.is_builtin()));
    let letters = |name: &str| BTreeSet::from_iter(name.chars().filter(char::is_ascii_alphanumeric));
    let is_lookalike = |(method, _): &(&Method, bool)| {
        let (one, other) = (binding.name, method.name.name());
        let is_translated = installed().is_some_and(|all| all.replacement_of(method.owner, method.name).is_none());
        let is_close = one.len() > 3
            && one.len().abs_diff(other.len()) <= 1
            && letters(one).symmetric_difference(&letters(other)).count() <= 1;
        is_translated && (one == other || is_close)
    };
    class.name() == Some(binding.class)
        && (binding.declared.is_some()
            || replacement.is_called.get()
            || is_inherited
            || (is_partial && !own_methods(class).iter().any(is_lookalike)))
}

fn why_missing(replacement: &Replacement, class: Option<Class>) -> String {
    let binding = &replacement.binding;
    let Some(class) = class else { return format!("the suite defines no {}", binding.class) };
    if class.name() != Some(binding.class) {
        return format!("{} is only another name for {class}", binding.class);
    }
    let name = Symbol::new(binding.name);
    match binding.role {
        Role::ClassMethod if class.own_method(name).is_some() => "it is an instance method".to_owned(),
        Role::Method if class.metaclass().own_method(name).is_some() => "it is a class method".to_owned(),
        _ => format!(
            "{class} defines no such method, and no test calls it: if its translation is deleted, add `.takes(…)`"
        ),
    }
}

fn methods_of(all: &Installed, class: &'static str) -> Vec<Ported> {
    let is_defined = |it: &&Replacement| {
        it.replaced.get().is_some() || find_class(class).is_some_and(|class| stands_alone(it, class, false))
    };
    let (ported, mut missing): (Vec<_>, Vec<_>) =
        all.replacements.iter().filter(|it| it.binding.class == class).partition(is_defined);
    missing.retain(|it| !ported.iter().any(|twin| twin.binding.to_string() == it.binding.to_string()));
    let entry = |name: &str, on_singleton: bool, progress: Progress| Ported {
        class: class.to_owned(),
        name: format!("{}{name}", if on_singleton { "." } else { "#" }),
        progress,
    };
    let bound = |it: &Replacement, progress: Progress| entry(it.binding.name, it.binding.covers(true), progress);
    let reach = |it: &Replacement| if it.is_reached.get() { Progress::Reached } else { Progress::NotReached };
    let mut entries: Vec<Ported> = ported.iter().map(|it| bound(it, reach(it))).collect();
    entries.extend(missing.iter().map(|it| bound(it, Progress::NeverDefined)));
    let methods = find_class(class).map_or_else(Vec::new, own_methods);
    for &(method, on_singleton) in &methods {
        let is_it = |it: &&Replacement| it.binding.name == method.name.name() && it.binding.covers(on_singleton);
        // A module function is one method with two entries.
        let is_copy = !on_singleton && methods.iter().any(|other| other.1 && other.0.identity() == method.identity());
        if !ported.iter().chain(&missing).any(is_it) && !is_copy {
            entries.push(entry(method.name.name(), on_singleton, Progress::Translated));
        }
    }
    entries
}
