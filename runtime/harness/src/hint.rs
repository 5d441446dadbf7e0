//! Recognises an error that Ruby 1.8 would not have raised.

use tu2rs_object::{Class, Dialect, Value, Version, classes, dialect, lists_name};

/// Advice to use `--ruby 1.8`, if the exception is about a method or constant that only 1.8 has.
pub fn for_ruby_18(exception: Value) -> Option<String> {
    if dialect().ruby == Version::V1_8 || !exception.is_a(classes::name_error()) {
        return None;
    }
    let (name, receiver) = (exception.ivar("name").as_symbol()?, exception.find_ivar("receiver")?);
    let mut scopes: Vec<(&str, &str)> = Vec::new();
    for ancestor in receiver.class().ancestors().into_iter().filter_map(Class::name) {
        let ancestor_in_18 = if ancestor == "Integer" { "Fixnum" } else { ancestor };
        scopes.extend([(ancestor, "#"), (ancestor_in_18, "#"), (ancestor, "-")]);
    }
    if let Some(class) = receiver.as_class() {
        let holders = class.ancestors().into_iter().chain([classes::object()]).filter_map(Class::name);
        scopes.extend(holders.flat_map(|holder| [(holder, "."), (holder, "::")]));
    }
    let find = |table| scopes.iter().find(|(scope, mark)| lists_name(table, &format!("{scope}{mark}{name}")));
    let (scope, mark) =
        find(Dialect::of(Version::V1_8).known_names()).filter(|_| find(dialect().known_names()).is_none())?;
    let missing = format!("{scope}{}{name}", mark.replace('-', "#"));
    Some(format!(
        "hint: {missing} is in Ruby 1.8 but not in Ruby 3.1. If this suite was written for 1.8, use --ruby 1.8"
    ))
}
