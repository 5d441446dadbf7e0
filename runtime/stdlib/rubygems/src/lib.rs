//! What suites use of RubyGems and Bundler. Gems are found when the suite is converted, so
//! activating one has nothing left to do.
#![forbid(unsafe_code)]

mod deprecate;
mod version;

use std::rc::Rc;
use tu2rs_object::*;
use version::Version;

pub const LIBRARIES: &[Library] = &[
    Library::new("bundler", load_bundler),
    Library::new("bundler/setup", || program::require("bundler")),
    Library::new("rubygems", load),
    Library::new("rubygems/deprecate", || program::require("rubygems")),
    Library::new("rubygems/requirement", || program::require("rubygems")),
    Library::new("rubygems/version", || program::require("rubygems")),
];

/// Ruby 3.1 starts with RubyGems loaded; here it loads on first use.
pub fn define() {
    classes::object().autoload("Gem", "rubygems").autoload("RbConfig", "rbconfig");
    classes::kernel().defn("gem", 1.., activate).private("gem");
}

/// Whether the gem is there shows only when it is required, so the loader is told its name.
fn activate(_: Value, args: &[Value]) -> Result {
    let kernel = classes::kernel().value();
    let names = kernel.ivar("gems").as_array().unwrap_or_else(RArray::empty);
    names.push(args[0].to_s()?);
    kernel.put_ivar("gems", names);
    Ok(TRUE)
}

fn load_bundler() -> Result<()> {
    let bundler = classes::object().define_module("Bundler");
    bundler.define_class("BundlerError", classes::standard_error());
    bundler
        .metaclass()
        .defn("setup", .., |_, _| Ok(TRUE))
        .defn("method_missing", 1.., |_, args| Err(unsupported(format!("Bundler.{}", args[0].to_name()?))));
    program::require("rubygems")
}

fn load() -> Result<()> {
    define();
    let gem = classes::object().define_module("Gem");
    gem.define_constant("VERSION", "3.3.15");
    gem.define_class("MissingSpecError", gem.define_class("LoadError", classes::load_error()));
    deprecate::define(gem);
    gem.define_class("Exception", classes::runtime_error());
    gem.metaclass()
        .def0("ruby_version", |_| new_version(dialect().ruby.release().number.into()))
        .def0("rubygems_version", |this| new_version(this.constant("VERSION")?))
        .def0("win_platform? java_platform?", |_| Ok(FALSE))
        .def0("ruby", |_| constant_path("RbConfig")?.send("ruby", ()))
        .def0("ruby_engine", |_| constant_path("RUBY_ENGINE"));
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
        .def0("to_s", |this| {
            ok(this
                .expect_data::<Bounds>()?
                .iter()
                .map(|(operator, bound)| format!("{operator} {}", bound.text()))
                .collect::<Vec<_>>()
                .join(", "))
        })
        .metaclass()
        .defn("create", .., |this, args| this.send("new", args));
    Ok(())
}

type Bounds = Vec<(&'static str, Version)>;

fn version(this: Value) -> Result<Rc<Version>> {
    this.expect_data()
}

fn new_version(text: Value) -> Result {
    constant_path("Gem::Version")?.send("new", text)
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
