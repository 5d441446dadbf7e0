//! The runner's own options, with the versions that have each.

use super::filters;
use crate::case::{self, order, priority};
use crate::profile::profile;
use crate::ruby::framework;
use crate::{colors, ui};
use tu2rs_object::{FALSE, NIL, RArray, RHash, Result, TRUE, Value, classes, global, sym};

/// Gets the `AutoRunner` and the option's value.
type Action = fn(Value, Value) -> Result;

/// Gets an option's strings for `OptionParser#on`, the class or choices of its value, and its action.
type Declare<'a> = &'a mut dyn FnMut(&[&str], Value, Action) -> Result<()>;

pub fn each(runner: Value, declare: Declare) -> Result<()> {
    let integer = classes::integer().value();
    declare(&["-r", "--runner=RUNNER", "Report with RUNNER."], super::registry("RUNNERS")?, |runner, chosen| {
        runner.set_ivar("@runner", chosen)
    })?;
    if runner.ivar("@standalone").is_truthy() {
        for_folders(declare)?;
    }
    declare(&["-n", "--name=NAME", "Run the tests named NAME, or matching /PATTERN/."], NIL, |runner, name| {
        filters::by_name(runner, name, true)
    })?;
    declare(
        &["-t", "--testcase=TESTCASE", "Run the classes named TESTCASE, or matching /PATTERN/."],
        NIL,
        |runner, name| filters::by_class(runner, name, true),
    )?;
    declare(&["-I", "--load-path=DIR[:DIR...]", "Add to the load path."], NIL, |runner, folders| {
        let (load_path, folders) = (global("$:")?.to_ary()?, folders.send("split", ":")?.to_ary()?.to_vec());
        let added = runner.ivar("folders added").as_small().unwrap_or(0) as usize;
        let place = if profile().prepends_load_path { added.min(load_path.len()) } else { load_path.len() };
        runner.set_ivar("folders added", added + folders.len())?;
        load_path.modify()?.splice(place..place, folders);
        Ok(NIL)
    })?;
    if profile().has_plain_config {
        declare(&["--version", "Print the version."], NIL, |_, _| {
            let program = classes::file().value().send("basename", (global("$0")?, ".*"))?;
            super::command_line::print_and_exit(format!("{} {}", program.to_s()?.text(), profile().version), true)
        })?;
    }
    let levels = RHash::from_pairs(profile().output_levels.iter().map(|&name| (name.into(), ui::level(name).into())))?;
    declare(&["-v", "--verbose=[LEVEL]", "Say more, or as much as LEVEL."], levels.value(), |runner, level| {
        let level = level.non_nil().unwrap_or(ui::level("verbose").into());
        if !profile().is_extensible {
            runner.set_ivar("@output_level", level)
        } else {
            set(runner, "output_level", level)
        }
    })?;
    declare(&["--seed=SEED", "Repeat the random order that SEED gave."], integer, |_, seed| {
        order::set_seed(seed.to_i64()?.cast_unsigned());
        Ok(NIL)
    })?;
    if profile().is_extensible {
        for_extensions(declare)?;
    }
    if profile().has_default_test_paths {
        for_locations_and_details(declare)?;
    }
    if profile().has_progress_styles {
        let styles = choices(&[("inplace", sym("inplace")), ("mark", sym("mark")), ("fault-only", sym("fault_only"))])?;
        declare(&["--progress-style=STYLE", "Show progress in STYLE."], styles, |runner, style| {
            set(runner, "progress_style", style)
        })?;
        declare(&["--[no-]report-slow-tests", "List the five slowest tests."], NIL, |runner, flag| {
            set(runner, "report_slow_tests", flag)
        })?;
    }
    if profile().has_parallel_option {
        // Ruby's threads take turns here, so running the tests in turn is one of the orders they could give.
        declare(
            &["--[no-]parallel=[KIND]", "Accepted; tests still run one at a time."],
            symbols(if profile().has_worker_contexts { &["thread", "process"] } else { &["thread"] }),
            |_, _| Ok(NIL),
        )?;
        declare(&["--n-workers=N", "Accepted with --parallel."], integer, |_, _| Ok(NIL))?;
        declare(&["--[no-]gc-stress", "Accepted; set TU2RS_GC_STRESS for the effect."], NIL, |_, _| Ok(NIL))?;
    }
    Ok(())
}

fn set(runner: Value, option: &'static str, value: Value) -> Result {
    runner.ivar("@runner_options").set(sym(option), value)
}

fn symbols(names: &[&'static str]) -> Value {
    names.iter().map(|name| sym(name)).collect::<RArray>().value()
}

fn choices(pairs: &[(&str, Value)]) -> Result {
    RHash::from_pairs(pairs.iter().map(|&(name, value)| (name.into(), value))).map(RHash::value)
}

fn for_folders(declare: Declare) -> Result<()> {
    let regexp = classes::regexp().value();
    declare(&["-b", "--basedir=DIR", "Look for tests under DIR."], NIL, |runner, folder| {
        runner.set_ivar("@base", folder)
    })?;
    declare(&["-w", "--workdir=DIR", "Run the tests in DIR."], NIL, |runner, folder| {
        runner.set_ivar("@workdir", folder)
    })?;
    declare(&["-a", "--add=TORUN", "Also run these files or folders."], classes::array().value(), |runner, paths| {
        runner.ivar("@to_run").send("concat", paths)
    })?;
    declare(&["-p", "--pattern=PATTERN", "Load the files that match."], regexp, |runner, pattern| {
        runner.ivar("@pattern").append(pattern)
    })?;
    declare(&["-x", "--exclude=PATTERN", "Skip the files that match."], regexp, |runner, pattern| {
        runner.ivar("@exclude").append(pattern)
    })?;
    if profile().has_default_test_paths {
        declare(&["--default-test-path=PATH", "Run PATH when no other is given."], NIL, |runner, path| {
            runner.ivar("@default_test_paths").append(path)
        })?;
    }
    Ok(())
}

fn for_extensions(declare: Declare) -> Result<()> {
    declare(&["--ignore-name=NAME", "The opposite of --name."], NIL, |runner, name| {
        filters::by_name(runner, name, false)
    })?;
    declare(&["--ignore-testcase=TESTCASE", "The opposite of --testcase."], NIL, |runner, name| {
        filters::by_class(runner, name, false)
    })?;
    declare(&["--order=ORDER", "Run each class's tests in ORDER."], symbols(&order::ORDERS), |_, order| {
        case::class().value().send("test_order=", order)
    })?;
    declare(&["--[no-]priority-mode", "Skip some tests that passed last time."], NIL, filters::by_priority)?;
    let priorities = symbols(&priority::PRIORITIES.map(|(name, _)| name));
    declare(&["--default-priority=PRIORITY", "The priority of tests that state none."], priorities, |_, chosen| {
        priority::module().value().send("default=", chosen)
    })?;
    declare(&["--config=FILE", "Read settings from a YAML file."], NIL, |runner, file| {
        runner.send("load_config", file)
    })?;
    declare(
        &["--color-scheme=SCHEME", "Colour with SCHEME."],
        colors::scheme_class().send("all", ())?,
        |runner, scheme| runner.set_ivar("@color_scheme", scheme),
    )?;
    let answers = choices(&[
        ("auto", sym("auto")),
        ("yes", TRUE),
        ("true", TRUE),
        ("+", TRUE),
        ("no", FALSE),
        ("false", FALSE),
        ("-", FALSE),
    ])?;
    declare(&["--[no-]use-color=[auto]", "Whether to use colour."], answers, |runner, answer| {
        set(runner, "use_color", if answer == sym("auto") { NIL } else { (answer != FALSE).into() })
    })?;
    declare(
        &["--progress-row-max=MAX", "Wrap progress marks at MAX columns."],
        classes::integer().value(),
        |runner, columns| set(runner, "progress_row_max", columns),
    )
}

fn for_locations_and_details(declare: Declare) -> Result<()> {
    let integer = classes::integer().value();
    declare(
        &["--collector=COLLECTOR", "Find tests with COLLECTOR."],
        super::registry("COLLECTORS")?,
        |runner, chosen| runner.set_ivar("@collector", chosen),
    )?;
    declare(&["--location=LOCATION", "Run the tests at PATH:LINE, PATH or LINE."], NIL, filters::by_location)?;
    declare(
        &["--attribute=EXPRESSION", "Run the tests whose attributes satisfy EXPRESSION."],
        NIL,
        filters::by_attribute,
    )?;
    declare(&["--[no-]stop-on-failure", "Stop after the first failure or error."], NIL, |runner, flag| {
        runner.set_ivar("@stop_on_failure", flag)
    })?;
    declare(&["--[no-]debug-on-failure", "Accepted; there is no debugger to start."], NIL, |runner, flag| {
        runner.set_ivar("@debug_on_failure", flag)
    })?;
    declare(&["--max-diff-target-string-size=SIZE", "Show diffs of values under SIZE bytes."], integer, |_, size| {
        framework("Assertions::AssertionMessage")?.send("max_diff_target_string_size=", size)
    })?;
    declare(&["--no-show-detail-immediately", "Describe faults at the end."], NIL, |runner, flag| {
        set(runner, "show_detail_immediately", flag)
    })?;
    declare(&["--[no-]reverse-output", "Has no effect, as in Ruby."], NIL, |runner, flag| {
        set(runner, "reverse_output", flag)
    })?;
    declare(&["--output-file-descriptor=FD", "Where the XML runner writes."], integer, |runner, number| {
        set(runner, "output_file_descriptor", number)
    })
}
