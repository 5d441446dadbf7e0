//! The MiniTest that came with Ruby 1.9.3, 2.0 and 2.1.

mod additions;
pub mod assertions;
mod blocks;
mod case;
mod mock;
mod pride;
pub mod release;
pub mod runner;
mod spec;

use crate::libraries::once;
use crate::minitest;
use tu2rs_object::{Class, Library, RArray, Result, Value, classes, constant_path, global, ok, program};

pub const LIBRARIES: &[Library] = &[
    Library::new("minitest/unit", define),
    Library::new("minitest/mock", || once("/tu2rs/minitest/mock.rb", mock::define)),
    Library::new("minitest/pride", || define().and_then(|()| once("/tu2rs/minitest/pride.rb", pride::define))),
    Library::new("minitest/spec", || define().and_then(|()| once("/tu2rs/minitest/spec.rb", spec::define))),
    Library::new("minitest/autorun", || {
        ["minitest/unit", "minitest/spec", "minitest/mock"].into_iter().try_for_each(program::require)?;
        constant_path("MiniTest::Unit")?.send("autorun", ()).map(drop)
    }),
];

/// MiniTest leaves out of backtraces the whole library that it is in.
const LIBRARY_FOLDER: &str = "/tu2rs";

fn module() -> Class {
    classes::object().define_module("MiniTest")
}

fn failure_class() -> Class {
    module().define_class("Assertion", classes::exception())
}

fn skip_class() -> Class {
    module().define_class("Skip", failure_class())
}

fn define() -> Result<()> {
    program::require("rbconfig")?;
    once("/tu2rs/minitest/unit.rb", || {
        skip_class();
        module().define_constant("MINI_DIR", LIBRARY_FOLDER).metaclass().def1("filter_backtrace", filter_backtrace);
        blocks::define(assertions::define());
        runner::define()?;
        case::define()?;
        if release::release().has_additions { additions::define() } else { Ok(()) }
    })?;
    minitest::listen()
}

/// MiniTest 4 goes by the path, and so hides its plug-ins too.
fn is_minitests(entry: &str) -> bool {
    entry.starts_with("/tu2rs/") || (release::release().has_additions && entry.contains("lib/minitest"))
}

fn filter_backtrace(_: Value, backtrace: Value) -> Result {
    if backtrace.is_falsy() {
        return ok(vec![Value::from("No backtrace")]);
    }
    let (all, shows_all) = (backtrace.to_ary()?.to_vec(), global("$DEBUG")?.is_truthy());
    let is_own = |entry: &&Value| shows_all || !entry.as_string().is_some_and(|it| is_minitests(&it.text()));
    let choices: [Vec<&Value>; 2] = [all.iter().take_while(is_own).collect(), all.iter().filter(is_own).collect()];
    let chosen = choices.into_iter().find(|entries| !entries.is_empty());
    ok(chosen.map_or_else(|| RArray::from_slice(&all), |entries| entries.into_iter().copied().collect()))
}
