//! The names that `require` takes, and the part of the framework that each one defines.

use crate::profile::profile;
use crate::ruby::{callback, framework, unit};
use crate::{
    assertions, case, colors, events, internals, layer, loading, minitest, outcomes, result, runner, suite, ui, util,
};
use std::cell::RefCell;
use tu2rs_object::{Global, Library, NIL, Result, Symbol, classes, current_exception, program, sym, with_origin};

macro_rules! libraries {
    ($($load:ident: $($name:literal)+;)+) => { &[$($(Library::new($name, $load)),+),+] };
}

const COMMON: &[Library] = libraries! {
    autorun: "test/unit";
    assertions: "test/unit/assertions" "test/unit/util/backtracefilter";
    cases: "test/unit/testcase" "test/unit/testsuite" "test/unit/testresult" "test/unit/error" "test/unit/failure"
        "test/unit/util/observable" "test/unit/util/procwrapper" "test/unit/collector"
        "test/unit/collector/objectspace" "test/unit/collector/dir";
    reporters: "test/unit/autorunner" "test/unit/ui/testrunnermediator" "test/unit/ui/testrunnerutilities"
        "test/unit/ui/console/testrunner";
};

const UNDASHED: &[Library] = libraries! { assertions: "test/unit/assertionfailederror"; };

const UNDASHED_EXTENSIONS: &[Library] = libraries! {
    cases: "test/unit/exceptionhandler" "test/unit/runner/tap";
    reporters: "test/unit/ui/tap/testrunner";
};

const EXTENSIONS: &[Library] = libraries! {
    version: "test/unit/version";
    assertions: "test/unit/diff" "test/unit/util/method-owner-finder" "test/unit/util/output";
    cases: "test/unit/attribute" "test/unit/fixture" "test/unit/pending" "test/unit/omission"
        "test/unit/notification" "test/unit/priority" "test/unit/color" "test/unit/color-scheme"
        "test/unit/collector/descendant" "test/unit/collector/load" "test/unit/runner/console"
        "test/unit/runner/emacs";
    reporters: "test/unit/ui/testrunner" "test/unit/ui/console/outputlevel" "test/unit/ui/emacs/testrunner";
};

const DASHED: &[Library] = libraries! {
    assertions: "test/unit/assertion-failed-error" "test/unit/util/memory-usage" "test/unit/warning";
    cases: "test-unit" "test/unit/exception-handler" "test/unit/data" "test/unit/data-sets"
        "test/unit/attribute-matcher" "test/unit/auto-runner-loader" "test/unit/test-suite-creator"
        "test/unit/runner/xml";
    reporters: "test/unit/ui/xml/testrunner" "test/unit/code-snippet-fetcher" "test/unit/fault-location-detector";
};

pub fn register() {
    let (is_dashed, is_extensible) = (profile().has_dashed_file_names, profile().is_extensible);
    let groups = [
        (COMMON, true),
        (UNDASHED, !is_dashed),
        (UNDASHED_EXTENSIONS, is_extensible && !is_dashed),
        (EXTENSIONS, is_extensible),
        (DASHED, is_dashed),
    ];
    program::add_libraries(internals::LIBRARY);
    groups.into_iter().filter(|(_, applies)| *applies).for_each(|(group, _)| program::add_libraries(group));
}

static LOADED: Global<RefCell<Vec<&'static str>>> = Global::new(RefCell::default);

const CASES: &str = "/tu2rs/test/unit/testcase.rb";
const OTHER_FRAMEWORK: &str = "minitest";

pub fn has_cases() -> bool {
    LOADED.borrow().iter().any(|loaded| [CASES, OTHER_FRAMEWORK].contains(loaded))
}

pub fn note_other_framework() {
    LOADED.borrow_mut().push(OTHER_FRAMEWORK);
}

/// `file` is what backtraces show for the methods that `define` registers.
pub fn once(file: &'static str, define: fn() -> Result<()>) -> Result<()> {
    if LOADED.borrow().contains(&file) {
        return Ok(());
    }
    LOADED.borrow_mut().push(file);
    with_origin(file, define)
}

fn belongs_to_assertions(path: &str) -> bool {
    path.starts_with("Assertion") || path == "Diff"
}

fn belongs_to_reporters(path: &str) -> bool {
    path.starts_with("UI") || ["CodeSnippetFetcher", "FaultLocationDetector"].contains(&path)
}

fn version() -> Result<()> {
    unit().define_constant("VERSION", profile().version);
    Ok(())
}

fn assertions() -> Result<()> {
    once("/tu2rs/test/unit/assertions.rb", || {
        util::define();
        assertions::define();
        internals::mark(belongs_to_assertions);
        Ok(())
    })
}

fn cases() -> Result<()> {
    assertions()?;
    once(CASES, || {
        events::define();
        result::define();
        suite::define();
        case::define(outcomes::define);
        if profile().has_colors {
            colors::define();
        }
        runner::define()?;
        internals::mark(|path| !belongs_to_assertions(path) && !belongs_to_reporters(path));
        Ok(())
    })
}

pub fn reporters() -> Result<()> {
    cases()?;
    once("/tu2rs/test/unit/ui.rb", || {
        ui::define();
        internals::mark(belongs_to_reporters);
        Ok(())
    })?;
    // Otherwise the mediator's file requires the whole framework.
    if profile().runs_on_demand { Ok(()) } else { autorun() }
}

/// Arranges for the tests to run when the program ends.
pub fn autorun() -> Result<()> {
    if LOADED.borrow().contains(&"test/unit") {
        return Ok(());
    }
    LOADED.borrow_mut().push("test/unit");
    cases()?;
    side_effects()?;
    let run_tests = callback(|_| {
        if current_exception().is_nil() && unit().value().send("run?", ())?.is_falsy() {
            classes::kernel().value().send("exit", framework("AutoRunner")?.send("run", ())?)?;
        }
        Ok(NIL)
    });
    classes::kernel().value().send_with("at_exit", (), run_tests).map(drop)
}

/// Runs the tests of a program that a gap kept from starting them, so that the gap is reported among them.
pub fn run_unreported() -> Result {
    if !loading::has_failures() {
        return Ok(NIL);
    }
    let has_test_unit = LOADED.borrow().contains(&CASES);
    let status = if profile().is_layer_over_minitest {
        layer::run()
    } else if let Some(status) = (!has_test_unit).then(minitest::run).flatten() {
        status
    } else {
        autorun().and_then(|()| framework("AutoRunner")?.send("run", ()))
    };
    classes::kernel().value().send("exit", status?)
}

/// Suites use what the framework happens to load without requiring it themselves.
fn side_effects() -> Result<()> {
    let own = |name| classes::object().own_constant(Symbol::literal(name));
    for &(constant, library) in profile().side_effects.iter().filter(|(constant, _)| own(constant).is_none()) {
        classes::object().autoload(constant, library);
    }
    if profile().refines_core_methods {
        tu2rs_object::interned::stop_interning_on_freeze();
    }
    if profile().turns_on_deprecations {
        program::library("English").map_or(Ok(()), |library| program::require(library.name))?;
        let warning = own("Warning").and_then(|constant| constant.loaded());
        if let Some(warning) = warning.filter(|warning| warning.has_builtin("[]=")) {
            warning.send("[]=", (sym("deprecated"), true))?;
        }
    }
    Ok(())
}
