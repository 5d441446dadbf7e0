//! Bundler. The Gemfile and its lock file were read when the suite was converted.

use crate::module_lacks_the_rest;
use std::cell::RefCell;
use tu2rs_object::*;

static BUNDLE: Global<RefCell<Vec<(&'static str, &'static str)>>> = Global::new(RefCell::default);

/// Says that `Bundler.require` loads `name` for this group of the Gemfile.
pub fn add_to_bundle(group: &'static str, name: &'static str) {
    BUNDLE.borrow_mut().push((group, name));
}

pub(crate) fn load() -> Result<()> {
    let bundler = classes::object().define_module("Bundler");
    let error = bundler.define_class("BundlerError", classes::standard_error());
    for name in ["GemNotFound", "GemfileError", "GemfileNotFound", "GitError", "LockfileError", "PathError"] {
        bundler.define_class(name, error);
    }
    module_lacks_the_rest(bundler);
    bundler
        .define_constant("VERSION", "2.3.15")
        .metaclass()
        .defn("setup", .., |_, _| Ok(TRUE))
        .defn("require", .., require)
        .def0("root", |_| root())
        .def0("default_gemfile", |_| root()?.send("+", "Gemfile"))
        // The environment was never changed.
        .def0("with_clean_env with_original_env with_unbundled_env", |_| yield_(()))
        .def0("clean_env original_env unbundled_env", |_| constant_path("ENV")?.send("to_hash", ()));
    program::require("rubygems")
}

fn require(_: Value, args: &[Value]) -> Result {
    let given = RArray::from_slice(args).value().send("flatten", ())?.to_ary()?;
    let mut groups = given.iter().map(|group| Ok(group.to_s()?.text())).collect::<Result<Vec<_>>>()?;
    groups.extend(groups.is_empty().then(|| "default".to_owned()));
    let bundle = BUNDLE.borrow().clone();
    for (_, name) in bundle.into_iter().filter(|(group, _)| groups.iter().any(|wanted| wanted == group)) {
        program::require(name)?;
    }
    Ok(TRUE)
}

/// The nearest folder with a Gemfile.
fn root() -> Result {
    let here = std::env::current_dir().unwrap_or_default();
    let folder = here.ancestors().find(|folder| folder.join("Gemfile").is_file());
    let folder = folder.ok_or_else(|| Error::of("Bundler::GemfileNotFound", "Could not locate Gemfile"))?;
    program::require("pathname")?;
    constant_path("Pathname")?.send("new", &*folder.to_string_lossy())
}
