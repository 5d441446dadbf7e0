//! The Test::Unit of Ruby 1.9 to 2.1, a thin layer over the MiniTest that came with it.
//!
//! It shares only its name with the other versions. `bundled` is that MiniTest, which the layer
//! reaches through dispatch, so a MiniTest gem on the load path can take its place as in Ruby.

mod assertions;
mod bundled;
mod runner;

use crate::case::must;
use crate::libraries::once;
use crate::profile::profile;
use crate::ruby::unit;
use tu2rs_object::version::{Era, V1_9, V2_2, since};
use tu2rs_object::{Library, Result, call_super, classes, constant_path, dialect, ok, program, sym};

const COMES_WITH_MINITEST: Era = since(V1_9).before(V2_2);

const LIBRARIES: &[Library] = &[
    Library::new("test/unit", autorun),
    Library::new("test/unit/assertions", define_assertions),
    Library::new("test/unit/testcase", define_test_case),
];

pub fn register() {
    if profile().is_layer_over_minitest {
        program::add_libraries(LIBRARIES);
    }
    if profile().is_layer_over_minitest || dialect().has(COMES_WITH_MINITEST) {
        program::add_libraries(bundled::LIBRARIES);
    }
}

fn define_assertions() -> Result<()> {
    program::require("minitest/unit")?;
    program::require("pp")?;
    once("/tu2rs/test/unit/assertions.rb", assertions::define)
}

fn define_test_case() -> Result<()> {
    define_assertions()?;
    once("/tu2rs/test/unit/testcase.rb", || {
        let base = constant_path("MiniTest::Unit::TestCase")?;
        let class = unit().define_class("TestCase", base.to_class()?).include(assertions::module());
        base.send("inherited", class)?;
        class.def0("on_parallel_worker?", |_| ok(false)).def1("run", |this, runner| {
            this.set_ivar("@options", runner.send("options", ())?)?;
            call_super(runner)
        });
        class.metaclass().def0("test_order", |_| Ok(sym("sorted")));
        must::define(class);
        Ok(())
    })
}

fn autorun() -> Result<()> {
    define_test_case()?;
    once("/tu2rs/test/unit.rb", || {
        unit().define_constant("TEST_UNIT_IMPLEMENTATION", "test/unit compatibility layer using minitest");
        if classes::object().own_constant(tu2rs_object::Symbol::literal("OptionParser")).is_none() {
            classes::object().autoload("OptionParser", "optparse");
        }
        runner::define()?.value().send("autorun", ()).map(drop)
    })
}

/// Runs the tests now, and gives the status to exit with.
pub fn run() -> Result {
    autorun()?;
    runner::run_with_arguments()
}
