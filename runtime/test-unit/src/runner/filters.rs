//! The filters that choose tests by name, class, location and attribute.

use crate::case;
use crate::profile::profile;
use crate::ruby::{callback, framework, options, text, unit};
use tu2rs_object::{NIL, Result, Value, call_super, classes, ok};

pub fn define() {
    unit()
        .define_class("AttributeMatcher", classes::object())
        .def1("initialize", |this, test| this.set_ivar("@test", test))
        .def1("match?", |this, expression| ok(this.send("instance_eval", expression)?.is_truthy()))
        .defn(
            "method_missing",
            1..,
            |this, args| if let [name] = args { this.ivar("@test").get(*name) } else { call_super(args) },
        );
}

pub fn add(runner: Value, accepts: impl Fn(Value) -> Result<bool> + 'static) -> Result {
    // Where filters are alternatives, nil leaves the decision to the next one.
    let refusal = if profile().filters_are_alternatives { NIL } else { false.into() };
    runner.ivar("@filters").append(callback(move |args| if accepts(args[0])? { ok(true) } else { Ok(refusal) }))
}

/// A Regexp for `/pattern/`, and any other text as it is.
fn pattern(given: Value) -> Result {
    let text = given.to_s()?.text();
    let parts = text.strip_prefix('/').and_then(|rest| rest.rsplit_once('/'));
    let flag = |letter| "ixm".find(letter).filter(|_| profile().filters_by_ancestry).map(|bit| 1 << bit);
    match parts.and_then(|(source, letters)| {
        Some((source, letters.chars().try_fold(0, |all, letter| Some(all | flag(letter)?))?))
    }) {
        Some(source_and_flags) => classes::regexp().value().send("new", source_and_flags),
        None => Ok(given),
    }
}

fn matches_any(pattern: Value, names: &[Value]) -> Result<bool> {
    names.iter().try_fold(false, |found, &name| Ok(found || pattern.matches(name)?))
}

pub fn by_name(runner: Value, given: Value, wanted: bool) -> Result {
    let pattern = pattern(given)?;
    add(runner, move |test| {
        let mut names = vec![test.send("method_name", ())?];
        if profile().filters_by_ancestry {
            names.push(test.send("local_name", ())?);
        }
        if profile().filters_by_ancestry && pattern.as_string().is_some() {
            names.extend([text![test.class().value(), "#", names[0]]?, text![test.class().value(), "#", names[1]]?]);
        }
        Ok(matches_any(pattern, &names)? == wanted)
    })
}

pub fn by_class(runner: Value, given: Value, wanted: bool) -> Result {
    let pattern = pattern(given)?;
    add(runner, move |test| {
        let ancestors = if profile().filters_by_ancestry { test.class().ancestors() } else { vec![test.class()] };
        let own = ancestors.into_iter().take_while(|&class| !profile().filters_by_ancestry || class != case::class());
        let names: Result<Vec<Value>> = own.map(|class| class.value().send("name", ())).collect();
        Ok(matches_any(pattern, &names?)? == wanted)
    })
}

/// `PATH:LINE`, `PATH` or `LINE`, as the path and the line.
pub fn split_location(location: &str) -> (Option<&str>, Option<u32>) {
    match (location.parse(), location.rsplit_once(':').map(|(path, line)| (path, line.parse()))) {
        (Ok(line), _) => (None, Some(line)),
        (_, Some((path, Ok(line)))) => (Some(path), Some(line)),
        _ => (Some(location), None),
    }
}

pub fn by_location(runner: Value, location: Value) -> Result {
    let location = location.to_s()?.text();
    add(runner, move |test| {
        let (path, line) = split_location(&location);
        let query =
            options(&[("path", path.into()), ("line", line.into()), ("method_name", test.send("method_name", ())?)])?;
        Ok(test.class().value().send("test_defined?", query)?.is_truthy())
    })
}

pub fn by_attribute(runner: Value, expression: Value) -> Result {
    add(runner, move |test| {
        Ok(framework("AttributeMatcher")?.send("new", test)?.send("match?", expression)?.is_truthy())
    })
}

/// Priorities count only when nothing else chooses the tests.
pub fn by_priority(runner: Value, enabled: Value) -> Result {
    let priority = case::priority::module().value();
    priority.send(if enabled.is_truthy() { "enable" } else { "disable" }, ())?;
    if runner.ivar("has_priority_filter").is_truthy() {
        return Ok(NIL);
    }
    runner.set_ivar("has_priority_filter", true)?;
    add(runner, move |test| {
        let applies = priority.send("enabled?", ())?.is_truthy() && runner.ivar("@filters").to_ary()?.len() == 1;
        Ok(!applies || case::priority::needs_to_run(test)?)
    })
}
