//! `AutoRunner`: reads the options, collects the tests and hands them to a reporter.

mod collectors;
mod command_line;
mod config;
mod filters;
pub mod folders;
mod switches;

use crate::events::{self, Event};
use crate::profile::profile;
use crate::ruby::{argument, callback, environment, framework, list, unit};
use crate::{colors, libraries, loading, suite, ui};
use tu2rs_object::{Class, NIL, Proc, RArray, RHash, Result, Symbol, Value, block, classes, global, ok, sym};

pub fn class() -> Class {
    unit().define_class("AutoRunner", classes::object())
}

fn registry(name: &'static str) -> Result {
    class().get_constant(name)
}

pub fn define() -> Result<()> {
    let class = class().define_constant("RUNNERS", RHash::new()).define_constant("COLLECTORS", RHash::new());
    unit().metaclass().def0("run?", |_| ok(has_run())).def1("run=", |_, flag| set_has_run(flag.is_truthy()));
    class
        .metaclass()
        .defn("run", 0..=3, start)
        .def0("standalone?", |_| ok(global("$0")?.is_equal("-e".into())? && collectors::all_test_cases().is_empty()));
    class
        .attr_reader("suite")
        .attr_accessor("filters to_run pattern exclude base workdir runner collector")
        .def1("initialize", initialize)
        .def0("run", run);
    if !profile().is_extensible {
        let level = |name| vec![sym(name), ui::level(name).into()];
        let levels: RArray = profile().output_levels.iter().copied().map(level).collect();
        class.attr_accessor("output_level").define_constant("OUTPUT_LEVELS", levels);
    } else {
        define_extension_points(class);
    }
    if profile().can_stop {
        define_hooks(class);
    }
    ui::define_levels();
    command_line::define(class);
    collectors::define()?;
    for &(id, path) in profile().runners {
        register("RUNNERS", sym(id), callback(move |_| libraries::reporters().and_then(|()| framework(path))).value())?;
    }
    Ok(())
}

fn define_extension_points(class: Class) {
    class
        .define_constant("ADDITIONAL_OPTIONS", RArray::empty())
        .define_constant("PREPARE_HOOKS", RArray::empty())
        .attr_reader("runner_options")
        .attr_accessor("color_scheme listeners")
        .def1("load_config", config::load)
        .def0("prepare", |this| {
            registry("PREPARE_HOOKS")?.to_ary()?.iter().try_fold(NIL, |_, hook| hook.send("call", this))
        });
    class
        .metaclass()
        .defn("register_runner", 1..=2, |_, args| register("RUNNERS", args[0], given_or_block(args, 1)))
        .defn("register_collector", 1..=2, |_, args| register("COLLECTORS", args[0], given_or_block(args, 1)))
        .def2("register_color_scheme", |_, id, scheme| colors::scheme_class().set(id, scheme))
        .def1("runner", |_, id| registry("RUNNERS")?.get(id.to_s()?))
        .def1("collector", |_, id| registry("COLLECTORS")?.get(id.to_s()?))
        .def0("default_runner", |this| this.send("runner", self::class().value().ivar("default_runner")))
        .def1("default_runner=", |_, id| self::class().value().set_ivar("default_runner", id))
        .defn("setup_option", 0..=1, |_, args| registry("ADDITIONAL_OPTIONS")?.append(given_or_block(args, 0)))
        .defn("prepare", 0..=1, |_, args| registry("PREPARE_HOOKS")?.append(given_or_block(args, 0)));
}

fn define_hooks(class: Class) {
    class
        .attr_accessor("default_test_paths stop_on_failure debug_on_failure")
        .def0("stop_on_failure?", |this| Ok(this.ivar("@stop_on_failure")))
        .metaclass()
        .def0("need_auto_run?", |_| ok(!has_run()))
        .def1("need_auto_run=", |_, need| set_has_run(need.is_falsy()));
    class.define_class("StopOnFailureListener", classes::object()).def1("attach_to_mediator", |_, mediator| {
        events::listen(mediator, Event::TestCounted, |result| {
            if result.send("passed?", ())?.is_truthy() { Ok(NIL) } else { result.send("stop", ()) }
        })
    });
    let run_hooks =
        |hooks: &'static str| list(unit().value(), hooks)?.iter().try_fold(NIL, |_, hook| hook.send("call", ()));
    for (hooks, runner) in [("at_start", "run_at_start_hooks"), ("at_exit", "run_at_exit_hooks")] {
        unit().value().put_ivar(hooks, RArray::empty());
        let add = move |_, _: &[Value]| unit().value().ivar(hooks).append(block().map(Proc::reify));
        unit().metaclass().def_closure(Symbol::literal(hooks), 0, Box::new(add));
        unit().metaclass().def_closure(Symbol::literal(runner), 0, Box::new(move |_, _| run_hooks(hooks)));
    }
}

fn given_or_block(args: &[Value], index: usize) -> Value {
    argument(args, index).non_nil().or(block().map(Proc::reify)).into()
}

fn register(table: &'static str, id: Value, builder: Value) -> Result {
    registry(table)?.set(id, builder)?;
    if !profile().is_extensible { Ok(builder) } else { registry(table)?.set(id.to_s()?, builder) }
}

/// Whether the tests have been run, so that they are not run again at exit.
fn has_run() -> bool {
    unit().value().ivar("@run").is_truthy()
}

pub fn set_has_run(has_run: bool) -> Result {
    unit().value().set_ivar("@run", has_run)
}

fn start(this: Value, args: &[Value]) -> Result {
    let standalone = argument(args, 0).is_truthy() || this.send("standalone?", ())?.is_truthy();
    let runner = this.send_with("new", standalone, block())?;
    runner.send("base=", argument(args, 1))?;
    if profile().is_extensible {
        runner.send("prepare", ())?;
    }
    runner.send("process_args", args.get(2..).unwrap_or_default())?;
    runner.send("run", ())
}

fn initialize(this: Value, standalone: Value) -> Result {
    if !profile().runs_on_demand {
        set_has_run(true)?;
    }
    this.set_ivar("@standalone", standalone)?;
    for ivar in
        ["@filters", "@to_run", "@pattern", "@exclude", "@default_test_paths", "@default_arguments", "@listeners"]
    {
        this.set_ivar(ivar, RArray::empty())?;
    }
    this.set_ivar("@runner_options", RHash::new())?;
    this.set_ivar("@collector", registry("COLLECTORS")?.get(collectors::default(standalone.is_truthy()))?)?;
    this.set_ivar("@runner", default_runner(this)?)?;
    if !profile().is_extensible {
        this.set_ivar("@output_level", ui::level("normal"))?;
    } else {
        this.set_ivar("@color_scheme", colors::scheme_class().send("default", ())?)?;
        config::load_default(this)?;
    }
    block().map_or(Ok(NIL), |block| block.call(this))
}

fn default_runner(this: Value) -> Result {
    let chosen = if !profile().is_extensible { NIL } else { this.class().value().send("default_runner", ())? };
    let is_emacs = profile().is_extensible && environment("EMACS").is_some_and(|value| value == "t");
    chosen.non_nil().map_or_else(|| registry("RUNNERS")?.get(sym(if is_emacs { "emacs" } else { "console" })), Ok)
}

fn run(this: Value) -> Result {
    set_has_run(true)?;
    let mut suite = this.set_ivar("@suite", this.ivar("@collector").get(this)?)?;
    if loading::has_failures() {
        suite = suite.non_nil().map_or_else(|| suite::new(global("$0")?, NIL), Ok)?;
    } else if suite.is_nil() || (profile().skips_empty_runs && suite.send("empty?", ())?.is_truthy()) {
        return ok(!suite.is_nil());
    }
    let Some(reporter) = this.ivar("@runner").get(this)?.non_nil() else { return ok(false) };
    let settings = if !profile().is_extensible { this.ivar("@output_level") } else { reporter_options(this)? };
    let mut run = |_: &[Value]| reporter.send("run", (suite, settings))?.send("passed?", ());
    match this.ivar("@workdir").non_nil() {
        Some(folder) => classes::object().get_constant("Dir")?.iterate("chdir", folder, &mut run),
        None => run(&[]),
    }
}

fn reporter_options(this: Value) -> Result {
    let options = this.ivar("@runner_options");
    if options.get(sym("color_scheme"))?.is_nil() {
        options.set(sym("color_scheme"), this.ivar("@color_scheme"))?;
    }
    let own = options.get(sym("listeners"))?.non_nil().unwrap_or_else(|| RArray::empty().value());
    let listeners = options.set(sym("listeners"), own.plus(this.ivar("@listeners"))?)?;
    if this.ivar("@stop_on_failure").is_truthy() {
        listeners.append(framework("AutoRunner::StopOnFailureListener")?.send("new", ())?)?;
    }
    Ok(options)
}
