//! `test-unit.yml`, which sets the runner, its options and colour schemes.

use crate::colors::scheme_class;
use crate::profile::profile;
use crate::ruby::{environment, text};
use std::path::Path;
use tu2rs_object::{NIL, RHash, Result, Value, classes, constant_path, program};

pub fn load_default(runner: Value) -> Result {
    // Conversion brings YAML along for the project's file, but cannot know whose home the suite will run in.
    let personal =
        environment("HOME").filter(|_| program::library("yaml").is_some()).map(|home| home + "/.test-unit.yml");
    let mut files = ["test-unit.yml".to_owned()].into_iter().chain(personal);
    files.find(|file| Path::new(file).exists()).map_or(Ok(NIL), |file| runner.send("load_config", file))?;
    let Some(plain) = profile().has_plain_config.then(|| std::fs::read_to_string(".test-unit").ok()).flatten() else {
        return Ok(NIL);
    };
    program::require("shellwords")?;
    runner.ivar("@default_arguments").send("concat", constant_path("Shellwords")?.send("split", plain)?)
}

pub fn load(runner: Value, file: Value) -> Result {
    program::require("yaml")?;
    let config = constant_path("YAML")?.send("load", classes::file().value().send("read", file)?)?;
    let section =
        |name: Value| config.get(name).map(|section| section.as_hash().map(RHash::to_vec).unwrap_or_default());
    for (kind, ivar) in [("runner", "@runner"), ("collector", "@collector")] {
        if let Some(builder) = runner.class().value().send(kind, config.get(kind)?)?.non_nil() {
            runner.set_ivar(ivar, builder)?;
        }
    }
    for (name, scheme) in section("color_schemes".into())? {
        scheme_class().set(name, scheme)?;
    }
    for (key, value) in section(text![config.get("runner")?, "_options"]?)? {
        let key = key.to_name()?;
        match key.name() {
            "arguments" => runner.ivar("@default_arguments").send("concat", value.send("split", ())?)?,
            "color_scheme" => runner.ivar("@runner_options").set(key, scheme_class().get(value)?)?,
            _ => runner.ivar("@runner_options").set(key, value)?,
        };
    }
    Ok(NIL)
}
