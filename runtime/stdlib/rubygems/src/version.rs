//! `Gem::Version` and `Gem::Requirement`.

mod order;

use order::Version;
use std::rc::Rc;
use tu2rs_object::*;

pub(crate) fn define(gem: Class) {
    gem.define_class("Version", classes::object())
        .include(classes::comparable())
        .def1("initialize", initialize_version)
        .def0("version to_s", |this| ok(version(this)?.text()))
        .def0("inspect", |this| ok(format!("#<Gem::Version {:?}>", version(this)?.text())))
        .def1("<=>", |this, other| {
            let other = if other.as_string().is_some() { new_version(other)? } else { other };
            ok(other.data::<Version>().map(|other| version(this).map(|this| this.order(&other))).transpose()?)
        })
        .def1("eql?", |this, other| {
            ok(other.data::<Version>().is_some_and(|other| version(this).is_ok_and(|this| this.text() == other.text())))
        })
        .def0("hash", |this| ok(hash_bytes(version(this)?.text().as_bytes())))
        .def0("segments", |this| {
            ok(version(this)?
                .segments()
                .iter()
                .map(|part| part.parse::<u64>().map_or_else(|_| Value::from(part), Value::from))
                .collect::<RArray>())
        })
        .def0("prerelease?", |this| ok(version(this)?.is_prerelease()))
        .def0("release", |this| new_version(version(this)?.release().text().into()))
        .def0("approximate_recommendation", |this| {
            let mut numbers = version(this)?.release().segments();
            numbers.resize(2, "0".to_owned());
            ok(format!("~> {}{}", numbers.join("."), if version(this)?.is_prerelease() { ".a" } else { "" }))
        })
        .def0("bump", |this| new_version(version(this)?.bump().text().into()))
        .metaclass()
        .def1("create", |_, input| {
            if input.is_nil() || input.data::<Version>().is_some() { Ok(input) } else { new_version(input) }
        })
        .def1("correct?", |_, text| ok(Version::parse(&text.to_s()?.text()).is_some()));
    let requirement = gem.define_class("Requirement", classes::object());
    requirement.define_class("BadRequirementError", classes::argument_error());
    requirement
        .defn("initialize", .., initialize_requirement)
        .def1("satisfied_by? === =~", is_satisfied)
        .def0("to_s", |this| ok(written(this)?.join(", ")))
        .def0("as_list", |this| ok(written(this)?.into_iter().map(Value::from).collect::<RArray>()))
        .def0("none?", |this| ok(written(this)? == [">= 0"]))
        .def0("exact?", |this| ok(matches!(this.expect_data::<Bounds>()?[..], [("=", _)])))
        .def0("prerelease?", |this| ok(this.expect_data::<Bounds>()?.iter().any(|(_, bound)| bound.is_prerelease())))
        .def0("requirements", |this| {
            let bounds = this.expect_data::<Bounds>()?;
            let pair = |(operator, bound): &(&str, Version)| {
                ok(RArray::from_slice(&[Value::from(*operator), new_version(bound.text().into())?]))
            };
            ok(RArray::new(bounds.iter().map(pair).collect::<Result<_>>()?))
        })
        .def1("== eql?", |this, other| ok(other.data::<Bounds>().is_some() && written(this)? == written(other)?))
        .def0("hash", |this| ok(hash_bytes(written(this)?.concat().as_bytes())))
        .metaclass()
        .def0("default", |this| this.send("new", ()))
        .defn("create", .., |_, args| new_requirement(args));
}

type Bounds = Vec<(&'static str, Version)>;

fn version(this: Value) -> Result<Rc<Version>> {
    this.expect_data()
}

pub(crate) fn new_version(text: Value) -> Result {
    constant_path("Gem::Version")?.send("new", text)
}

pub(crate) fn new_requirement(written: &[Value]) -> Result {
    match written {
        [only] if only.data::<Bounds>().is_some() => Ok(*only),
        _ => constant_path("Gem::Requirement")?.send("new", written),
    }
}

fn written(requirement: Value) -> Result<Vec<String>> {
    let bounds = requirement.expect_data::<Bounds>()?;
    Ok(bounds.iter().map(|(operator, bound)| format!("{operator} {}", bound.text())).collect())
}

fn initialize_version(this: Value, text: Value) -> Result {
    let text = text.to_s()?.text();
    this.set_data(
        Version::parse(&text).ok_or_else(|| argument_error(format!("Malformed version number string {text}")))?,
    );
    Ok(this)
}

fn initialize_requirement(this: Value, args: &[Value]) -> Result {
    let mut bounds = Bounds::new();
    for written in RArray::from_slice(args).value().send("flatten", ())?.to_ary()?.iter().filter(|it| !it.is_nil()) {
        let text = written.to_s()?.text();
        let split = ["~>", ">=", "<=", "!=", ">", "<", "="]
            .into_iter()
            .find_map(|operator| Some((operator, text.trim().strip_prefix(operator)?)));
        let (operator, number) = split.unwrap_or(("=", &text));
        let malformed =
            || Error::of("Gem::Requirement::BadRequirementError", format!("Illformed requirement [{text:?}]"));
        bounds.push((operator, Version::parse(number).ok_or_else(malformed)?));
    }
    if bounds.is_empty() {
        bounds.extend(Version::parse("0").map(|zero| (">=", zero)));
    }
    this.set_data(bounds);
    Ok(this)
}

fn is_satisfied(this: Value, candidate: Value) -> Result {
    let version =
        candidate.data::<Version>().ok_or_else(|| argument_error(format!("Need a Gem::Version: {candidate:?}")))?;
    ok(this.expect_data::<Bounds>()?.iter().all(|(operator, bound)| version.satisfies(operator, bound)))
}
