//! Priorities. Under `--priority-mode`, a test that passed last time runs only by chance.

use super::attributes;
use super::fixtures::{Place, Stage};
use crate::ruby::{extend, options, text, unit};
use std::path::{Path, PathBuf};
use tu2rs_object::{Class, NIL, RArray, Result, Symbol, Value, argument_error, classes, global, ok, sym};

/// Each priority, and the share of runs that skip it.
pub const PRIORITIES: [(&str, f64); 6] =
    [("must", 0.0), ("important", 0.1), ("high", 0.3), ("normal", 0.5), ("low", 0.75), ("never", 1.0)];

pub fn module() -> Class {
    unit().define_module("Priority")
}

pub fn define(class: Class) {
    module()
        .def0("priority_setup", |this| record(this, false))
        .def0("priority_teardown", |this| record(this, this.send("passed?", ())?.is_truthy()));
    module()
        .metaclass()
        .def0("enabled?", |this| ok(this.ivar("enabled").is_truthy()))
        .def0("enable", enable)
        .def0("disable", |this| this.set_ivar("enabled", false))
        .def0("default", |this| Ok(this.ivar("default").non_nil().unwrap_or(sym("normal"))))
        .def1("default=", |this, priority| this.set_ivar("default", priority))
        .def0("available_values", |_| ok(RArray::from_iter(PRIORITIES.map(|(name, _)| name))));
    let class_methods = module().define_module("ClassMethods").defn("priority", 1.., |this, args| {
        if skipped_share(args[0])?.is_none() {
            return Err(argument_error(format!("unknown priority: {}", args[0].to_s()?.text())));
        }
        let start = [sym("priority"), args[0], options(&[("keep", true.into())])?];
        this.send("attribute", [&start, &args[1..]].concat().as_slice())
    });
    extend(class.include(module()), class_methods);
}

fn enable(this: Value) -> Result {
    Stage::Setup.add(super::class(), Place { before: true, first: true }, Symbol::literal("priority_setup"));
    Stage::Teardown.add(super::class(), Place { before: false, first: false }, Symbol::literal("priority_teardown"));
    this.set_ivar("enabled", true)
}

fn skipped_share(priority: Value) -> Result<Option<f64>> {
    let name = priority.to_s()?.text();
    Ok(PRIORITIES.iter().find(|(known, _)| *known == name).map(|(_, share)| *share))
}

pub fn needs_to_run(test: Value) -> Result<bool> {
    let priority =
        attributes::of_test(test, "priority")?.non_nil().map_or_else(|| module().value().send("default", ()), Ok)?;
    let draw = || classes::kernel().value().send("rand", ())?.to_f64();
    Ok(!folder(test)?.join("passed").exists() || draw()? >= skipped_share(priority)?.unwrap_or(0.0))
}

/// Where the mark of a pass is kept, beside the program.
fn folder(test: Value) -> Result<PathBuf> {
    const ESCAPES: [(&str, &str); 6] =
        [(":", "_colon_"), (" ", "_"), ("/", "_"), ("!", ".destructive"), ("?", ".predicate"), ("=", ".equal")];
    let escape =
        |name: Value| Ok(ESCAPES.iter().fold(text![name]?.to_s()?.text(), |name, (from, to)| name.replace(from, to)));
    let class = test.class().value().send("name", ())?.non_nil().unwrap_or_else(|| "AnonymousTestCase".into());
    let program = global("$0")?.to_s()?.text();
    Ok(Path::new(&program).with_file_name(".test-result").join(escape(class)?).join(escape(test.ivar("@method_name"))?))
}

/// A mark that cannot be written only makes the test run again.
fn record(test: Value, passed: bool) -> Result {
    if module().value().ivar("enabled").is_truthy() {
        let folder = folder(test)?;
        let write = || std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(folder.join("passed"), ""));
        drop(if passed { write() } else { std::fs::remove_file(folder.join("passed")) });
    }
    Ok(NIL)
}
