//! Recognises an error that another Ruby would not have raised.

use tu2rs_object::{Class, Dialect, Value, Version, classes, dialect};

/// Libraries that left Ruby, after the last checked version that has them.
const REMOVED: [(Version, &str); 3] = [
    (
        Version::V1_8,
        "date2 eregex finalize ftools generator getopts importenv jcode mailread md5 parsearg parsedate ping \
         readbytes rubyunit runit sha1 soap wsdl xsd",
    ),
    (Version::V1_9, "curses dl gserver iconv mathn syck tk xmlrpc"),
    (Version::V2_7, "sdbm webrick"),
];

/// Advice to use another `--ruby`, if the exception is about something that only others have.
pub fn for_other_ruby(exception: Value) -> Option<String> {
    let (missing, other) = missing_library(exception).or_else(|| missing_name(exception))?;
    let running = dialect().ruby;
    Some(format!(
        "hint: {missing} is in Ruby {other} but not in Ruby {running}. If this suite was written for {other}, use --ruby {other}"
    ))
}

fn missing_library(exception: Value) -> Option<(String, Version)> {
    let name = exception.ivar("path").as_string().filter(|_| exception.is_a(classes::load_error()))?.text();
    let library = name.trim_end_matches(".rb").split('/').next()?;
    let (last, _) = REMOVED.into_iter().find(|(_, names)| names.split_whitespace().any(|it| it == library))?;
    (last < dialect().ruby).then(|| (format!("the library {name}"), last))
}

fn missing_name(exception: Value) -> Option<(String, Version)> {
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
    Some((format!("{scope}{}{name}", mark.replace('-', "#")), other))
}
