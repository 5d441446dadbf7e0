//! `Test::Unit::Runner` and `AutoRunner` of Ruby 1.9 to 2.1: options, finding files, and running at exit.

use super::bundled::release::release;
use super::bundled::runner::{self as base, Arguments};
use crate::loading;
use crate::ruby::{callback, framework, list, option, rescue, text, unit};
use std::path::Path;
use tu2rs_object::{
    Class, FALSE, NIL, Proc, RArray, RHash, Result, Symbol, TRUE, Value, argument_error, block, call_super,
    call_super_with, classes, constant_path, current_exception, global, ok, program, set_global, sym, unsupported,
    yield_,
};

const SWITCHES: &[&[&str]] = &[
    &["-q", "--hide-skip", "Leave skipped tests out of the report."],
    &["-b", "--basedir=DIR", "Look for tests under DIR."],
    &["-x", "--exclude=PATTERN", "Skip the files that match."],
    &["-IDIRECTORY", "Add to the front of the load path."],
    &["-j", "--jobs=N", "Accepted; tests still run one at a time."],
    &["--jobs-status [TYPE]", "Accepted with --jobs."],
    &["--no-retry", "Accepted with --jobs."],
    &["--ruby=COMMAND", "Accepted with --jobs."],
    &["--[no-]gc-stress", "Accepted; set TU2RS_GC_STRESS for the effect."],
];

const LATER_SWITCHES: &[&[&str]] = &[
    &["--show-skip", "Keep skipped tests in the report."],
    &["--retry", "Accepted with --jobs."],
    &["--separate", "Accepted with --jobs."],
];

fn run_count() -> Class {
    unit().define_module("RunCount")
}

fn has_run() -> bool {
    run_count().value().ivar("has run").is_truthy()
}

pub fn define() -> Result<Class> {
    run_count()
        .defn("run", .., |_, args| run_count().value().set_ivar("has run", true).and_then(|_| call_super(args)))
        .def0("run_once", |_| if has_run() || !current_exception().is_nil() { Ok(NIL) } else { yield_(()) })
        .module_function("run_once")
        .metaclass()
        .def0("have_run?", |_| ok(has_run().then_some(1)));
    let class = unit().define_class("Runner", constant_path("MiniTest::Unit")?.to_class()?).include(run_count());
    class
        .defn("initialize", .., |this, _| {
            this.set_ivar("@init_hook", block().map(Proc::reify))?;
            call_super_with((), None::<Proc>)
        })
        .defn("process_args", 0..=1, process_args)
        .def0("option_parser", option_parser)
        .def2("_run_suites", run_suites)
        .def3("puke", if release().sorts_report { puke } else { base::record_fault })
        .defn("status", .., |this, args| {
            let printed = call_super(args)?;
            this.ivar("@interrupt").non_nil().map_or(Ok(printed), |interrupt| this.send("raise", interrupt))
        });
    if release().sorts_report {
        class.defn("run", .., |this, args| {
            let faults = call_super(args)?;
            this.send("puts", text!["\nruby -v: ", constant_path("RUBY_DESCRIPTION")?]?).and(Ok(faults))
        });
        constant_path("MiniTest::Unit::TestCase")?.to_class()?.def1("run_test", run_test).frameless("run_test");
    }
    class.set_class_variable(Symbol::literal("@@stop_auto_run"), FALSE)?;
    class.metaclass().def0("autorun", autorun);

    let auto = unit().define_class("AutoRunner", classes::object());
    auto.define_class("Runner", class).value().put_ivar("loads files", true);
    auto.attr_accessor("to_run")
        .defn("initialize", 0..=3, initialize_auto_runner)
        .def0("options", option_parser)
        .defn("process_args", .., |this, args| {
            this.ivar("@runner").send("process_args", args)?;
            ok(!list(this, "@to_run")?.is_empty())
        })
        .def0("run", |this| Ok(status(this.ivar("@runner").send("run", this.ivar("@argv"))?)))
        .metaclass()
        .defn("run", .., |this, args| this.send("new", args)?.send("run", ()));
    Ok(class)
}

/// A skip that gives no reason is counted, and otherwise looks like a pass.
fn puke(this: Value, class: Value, name: Value, exception: Value) -> Result {
    let (listed, mark) = (list(this, "@report")?.len(), call_super((class, name, exception))?);
    let is_skip = constant_path("MiniTest::Skip")?.matches(exception)?;
    if !is_skip || !exception.send("message", ())?.to_s()?.text().ends_with("no message given") {
        return Ok(mark);
    }
    list(this, "@report")?.modify()?.truncate(listed);
    ok(".")
}

/// `$0` names the test while it runs.
fn run_test(this: Value, name: Value) -> Result {
    let program = global("$0")?;
    set_global("$0", text![program, ": ", this.class().value(), "#", name]?)?;
    let outcome = this.send(name.to_name()?, ());
    set_global("$0", program).and(outcome)
}

fn option_parser(_: Value) -> Result {
    Err(unsupported("the OptionParser of Ruby 1.9's test runner"))
}

/// Ruby exits with the number of faults, which could be tu2rs's own 2, or 256 and so a success.
fn status(faults: Value) -> Value {
    faults.as_small().map_or(TRUE, |faults| faults.min(1).into())
}

pub fn run_with_arguments() -> Result {
    Ok(status(framework("Runner")?.send("new", ())?.send("run", classes::object().get_constant("ARGV")?)?))
}

fn autorun(this: Value) -> Result {
    let run = callback(move |_| {
        if this.to_class()?.get_class_variable(Symbol::literal("@@stop_auto_run"))?.is_truthy() {
            return Ok(NIL);
        }
        run_count()
            .value()
            .iterate("run_once", (), &mut |_| classes::kernel().value().send("exit", run_with_arguments()?))
    });
    base::install_at_exit(this, run)
}

fn initialize_auto_runner(this: Value, args: &[Value]) -> Result {
    let (folder, configure) = (args.get(1).copied().unwrap_or(NIL), block());
    let hook = callback(move |given| {
        let (files, options) = (given[0], given[1]);
        if option(options, "base_directory")?.is_falsy() {
            options.set(sym("base_directory"), folder)?;
        }
        if files.to_ary()?.is_empty() && folder.is_truthy() {
            files.append(folder)?;
        }
        this.set_ivar("@to_run", files)?;
        configure.map_or(Ok(NIL), |configure| configure.call(this)).and(Ok(files))
    });
    let class = framework("AutoRunner::Runner")?;
    class.send("runner=", this.set_ivar("@runner", class.send_with("new", (), hook)?)?)?;
    this.set_ivar("@argv", args.get(2).copied().map_or_else(|| classes::object().get_constant("ARGV"), Ok)?)
}

fn process_args(this: Value, args: &[Value]) -> Result {
    if this.ivar("has options").is_truthy() {
        return Ok(this.ivar("@options"));
    }
    let switches = [SWITCHES, if release().sorts_report { LATER_SWITCHES } else { &[] }].concat();
    let Arguments { options, others, words, mut files } = base::read_arguments(this, args, &switches)?;
    let mut excluded = Vec::new();
    for (name, value) in others {
        match name.as_str() {
            "--hide-skip" => options.set(sym("hide_skip"), true)?,
            "--show-skip" => options.set(sym("hide_skip"), false)?,
            "--basedir" => options.set(sym("base_directory"), value)?,
            "--exclude" => excluded.push(classes::regexp().value().send("new", value)?),
            "-IDIRECTORY" => value.split(':').try_for_each(|folder| global("$:")?.send("unshift", folder).map(drop))?,
            _ => {}
        }
    }
    if let Some(hook) = this.ivar("@init_hook").non_nil() {
        files = hook.send("call", (files, options))?.to_ary()?;
    }
    let found = find_files(files, options, &excluded)?;
    *files.modify()? = found.iter().map(Value::from).collect();
    if this.class().value().ivar("loads files").is_truthy() {
        loading::note_complete_walk();
        found.iter().try_for_each(|file| load(this, file))?;
    }
    this.set_ivar("@help", base::as_typed(&words))?;
    this.set_ivar("has options", true)?;
    this.set_ivar("@options", options)
}

/// A folder stands for the files `test_*.rb` under it, whether on disk or converted.
fn find_files(given: RArray, options: RHash, excluded: &[Value]) -> Result<Vec<String>> {
    let base = options.delete(sym("base_directory"))?.and_then(Value::non_nil).map(Value::to_s).transpose()?;
    let is_wanted =
        |file: &str| excluded.iter().try_fold(true, |all, pattern| Ok(all && !pattern.matches(file.into())?));
    let mut found = Vec::new();
    for name in given.iter() {
        let name = name.to_s()?.text();
        let is_anchored = matches!(name.split('/').next(), Some("." | ".."));
        let in_base = base.filter(|_| !is_anchored).map(|base| format!("{}/{name}", base.text()));
        let mut candidates = in_base.into_iter().chain([name.clone()]).map(|path| files_at(&path));
        let files = candidates.find(|files| !files.is_empty());
        for file in files.ok_or_else(|| argument_error(format!("file not found: {name}")))? {
            found.extend(is_wanted(&file)?.then_some(file));
        }
    }
    Ok(found)
}

fn files_at(path: &str) -> Vec<String> {
    let absolute = program::absolute(Path::new(path));
    let names = crate::runner::folders::entries(&absolute);
    if names.is_empty() {
        let exists = absolute.is_file() || program::converted_file(&absolute).is_some();
        return exists.then(|| path.to_owned()).into_iter().collect();
    }
    let is_test =
        |file: &String| file.ends_with(".rb") && file.rsplit('/').next().is_some_and(|it| it.starts_with("test_"));
    let visible = names.iter().filter(|name| !name.starts_with('.'));
    visible.flat_map(|name| files_at(&format!("{path}/{name}"))).filter(is_test).collect()
}

fn load(runner: Value, file: &str) -> Result<()> {
    let path = program::absolute(Path::new(file));
    let folder = Value::from(path.parent().unwrap_or(&path).to_string_lossy().as_ref());
    if global("$:")?.send("include?", folder)?.is_falsy() {
        global("$:")?.append(folder)?;
    }
    program::require(&path.to_string_lossy())
        .or_else(|error| runner.send("puts", text![file, ": ", rescue(error, classes::load_error())?]?).map(drop))
}

/// An interrupt ends the tests, and is raised again after the report.
fn run_suites(this: Value, suites: Value, kind: Value) -> Result {
    let counts = RArray::empty();
    for suite in suites.to_ary()?.iter() {
        match this.send("_run_suite", (suite, kind)) {
            Ok(count) => counts.push(count),
            Err(error) => {
                this.set_ivar("@interrupt", rescue(error, classes::interrupt())?)?;
                break;
            }
        }
    }
    if option(this.ivar("@options"), "hide_skip")?.is_truthy() {
        this.send("report", ())?.iterate("reject!", (), &mut |entry| entry[0].send("start_with?", "Skipped:"))?;
    }
    if release().sorts_report {
        this.send("report", ())?.iterate("sort_by!", (), &mut |entry| {
            let entry = entry[0].to_s()?.text();
            ok(["Skipped:", "Failure:"].into_iter().position(|kind| entry.starts_with(kind)).unwrap_or(2))
        })?;
    }
    ok(counts)
}
