//! Recognises an error that another Ruby would not have raised.

use tu2rs_object::{Class, Dialect, Value, Version, classes, dialect};

/// Advice to use another `--ruby`, if the exception is about a method or constant that only others have.
pub fn for_other_ruby(exception: Value) -> Option<String> {
    if !exception.is_a(classes::name_error()) {
        return None;
    }
    let (name, receiver) = (exception.ivar("name").as_symbol()?, exception.find_ivar("receiver")?);
    let mut scopes: Vec<(&str, &str)> = Vec::new();
    for ancestor in receiver.class().ancestors().into_iter().filter_map(Class::name) {
        let older_name = if ancestor == "Integer" { "Fixnum" } else { ancestor };
        scopes.extend([(ancestor, "#"), (older_name, "#"), (ancestor, "-")]);
    }
    if let Some(class) = receiver.as_class() {
        let holders = class.ancestors().into_iter().chain([classes::object()]).filter_map(Class::name);
        scopes.extend(holders.flat_map(|holder| [(holder, "."), (holder, "::")]));
    }
    let find = |ruby| scopes.iter().find(|(scope, mark)| Dialect::of(ruby).knows(&format!("{scope}{mark}{name}")));
    let running = Some(dialect().ruby).filter(|&running| find(running).is_none())?;
    let (older, newer): (Vec<_>, Vec<_>) = Version::CHECKED.into_iter().partition(|&ruby| ruby < running);
    let (other, (scope, mark)) = older.into_iter().rev().chain(newer).find_map(|ruby| Some((ruby, find(ruby)?)))?;
    let missing = format!("{scope}{}{name}", mark.replace('-', "#"));
    Some(format!(
        "hint: {missing} is in Ruby {other} but not in Ruby {running}. If this suite was written for {other}, use --ruby {other}"
    ))
}
