//! `MiniTest::Unit`: reads the options, runs each class's tests and prints the report.

use super::release::{self, release};
use super::{failure_class, module, skip_class};
use crate::case::clock;
use crate::ruby::{callback, increase, join, list, option, rescue, text};
use crate::text::options::{Item, Switch, parse};
use tu2rs_object::language::Var;
use tu2rs_object::{
    Class, Error, FALSE, NIL, Proc, RArray, RHash, Result, Symbol, Value, classes, current_exception, global, ok,
    required_block, sym,
};

const SWITCHES: &[&[&str]] = &[
    &["-h", "--help", "Print this help."],
    &["-s", "--seed=SEED", "Repeat the random order that SEED gave."],
    &["-v", "--verbose", "Name each test as it runs."],
    &["-n", "--name=PATTERN", "Run the tests named PATTERN, or matching /PATTERN/."],
];

pub fn class() -> Class {
    module().define_class("Unit", classes::object())
}

fn kernel() -> Value {
    classes::kernel().value()
}

fn shared(name: &'static str) -> Result {
    Ok(class().find_class_variable(Symbol::literal(name))?.into())
}

fn share(name: &'static str, value: Value) -> Result {
    class().set_class_variable(Symbol::literal(name), value).and(Ok(value))
}

pub fn define() -> Result<Class> {
    share("@@out", global("$stdout")?)?;
    share("@@installed_at_exit", FALSE)?;
    share("@@after_tests", RArray::empty().value())?;
    class()
        .metaclass()
        .def0("output out", |_| shared("@@out"))
        .def1("output=", |_, stream| share("@@out", stream))
        .def0("runner", |this| {
            shared("@@runner")?.non_nil().map_or_else(|| share("@@runner", this.send("new", ())?), Ok)
        })
        .def1("runner=", |_, runner| share("@@runner", runner))
        .def0("plugins", plugins)
        .def0("autorun", autorun)
        .def0("after_tests", |_| {
            let block = required_block()?;
            if release().runs_after_exit {
                return shared("@@after_tests")?.append(block.reify());
            }
            kernel().send_with("at_exit", (), callback(move |_| kernel().send_with("at_exit", (), block)))
        });
    Ok(class()
        .define_constant("VERSION", release::number())
        .attr_accessor("report failures errors skips test_count assertion_count start_time help verbose options")
        .def0("options", |this| {
            this.ivar("@options").non_nil().map_or_else(|| this.set_ivar("@options", RHash::new()), Ok)
        })
        .def0("initialize", |this| {
            this.set_ivar("@report", RArray::empty())?;
            ["@skips", "@failures", "@errors"].into_iter().try_fold(NIL, |_, count| this.set_ivar(count, 0))?;
            this.set_ivar("@verbose", false)
        })
        .def0("output", |this| this.class().value().send("output", ()))
        .defn("puts", .., |this, args| this.send("output", ())?.send("puts", args))
        .defn("print", .., |this, args| this.send("output", ())?.send("print", args))
        .defn("process_args", 0..=1, process_args)
        .defn("run", 0..=1, |this, args| this.class().value().send("runner", ())?.send("_run", args))
        .defn("_run", 0..=1, |this, args| {
            run(this, args)
                .or_else(|error| rescue(error, classes::interrupt()).and_then(|_| this.send("abort", "Interrupted")))
        })
        .def0("run_tests", |this| this.send("_run_anything", sym("test")))
        .def1("_run_anything", run_and_report)
        .def2("_run_suites", |this, suites, kind| {
            parallel_first(suites)?.iterate("map", (), &mut |suite| this.send("_run_suite", (suite[0], kind)))
        })
        .def2("_run_suite", run_suite)
        .def1("location", location)
        .def3("puke", |this, class, name, exception| {
            if exception.is_a(skip_class()) && this.ivar("@verbose").is_falsy() {
                return increase(this, "@skips", 1).and(ok("S"));
            }
            record_fault(this, class, name, exception)
        })
        .defn("status", 0..=1, status))
}

/// MiniTest and Test::Unit share one mark, so only the first to ask runs at exit.
pub fn install_at_exit(runner: Value, run: Proc) -> Result {
    let (runner, mark) = (runner.to_class()?, Symbol::literal("@@installed_at_exit"));
    if runner.get_class_variable(mark)?.is_falsy() {
        kernel().send_with("at_exit", (), run)?;
    }
    runner.set_class_variable(mark, true.into()).and(ok(true))
}

fn autorun(this: Value) -> Result {
    let run = callback(|_| {
        let has_exited = release().runs_after_exit && current_exception().is_a(classes::system_exit());
        if !current_exception().is_nil() && !has_exited {
            return Ok(NIL);
        }
        // The exit comes after any `at_exit` block that a test adds.
        let faults = Var::new(NIL);
        let has_faults = move || faults.get().as_small().is_some_and(|count| count != 0);
        let exit = callback(move |_| {
            shared("@@after_tests")?.iterate("reverse_each", (), &mut |block| block[0].send("call", ()))?;
            if has_faults() { kernel().send("exit", false) } else { Ok(NIL) }
        });
        kernel().send_with("at_exit", (), exit)?;
        Ok(faults.set(class().value().send("new", ())?.send("run", classes::object().get_constant("ARGV")?)?))
    });
    install_at_exit(this, run)
}

fn parallel_first(suites: Value) -> Result {
    if !release().has_additions {
        return Ok(suites);
    }
    let mut is_parallel = |suite: &[Value]| ok(suite[0].send("test_order", ())? == sym("parallel"));
    let groups = suites.iterate("partition", (), &mut is_parallel)?;
    groups.get(0)?.plus(groups.get(1)?)
}

fn plugins(this: Value) -> Result {
    let names = RArray::new(vec!["run_tests".into()]);
    for name in this.send("public_instance_methods", false)?.to_ary()?.iter() {
        let name = name.to_s()?.text();
        if name.starts_with("run_") && name != "run_tests" {
            names.push(name);
        }
    }
    ok(names)
}

pub struct Arguments {
    pub options: RHash,
    /// The names and values of the options that MiniTest does not know.
    pub others: Vec<(String, String)>,
    /// The words that made up the options.
    pub words: Vec<String>,
    /// The Array that was given, with only the other words left in it.
    pub files: RArray,
}

pub fn read_arguments(runner: Value, args: &[Value], more: &[&[&str]]) -> Result<Arguments> {
    let files = args.first().map_or(Ok(RArray::empty()), |given| given.to_ary())?;
    let mut words: Vec<String> = files.iter().map(|word| Ok(word.to_str()?.text())).collect::<Result<_>>()?;
    let switches: Vec<Switch> =
        SWITCHES.iter().chain(more).map(|parts| Switch::declare(parts.iter().copied())).collect();
    let refuse = |problem| Error::new(classes::runtime_error(), problem);
    let (items, taken) = parse(&switches, &words).map_err(refuse)?;
    let (options, mut others, mut paths) = (RHash::new(), Vec::new(), Vec::new());
    for item in items {
        let (name, value) = match item {
            Item::Path(path) => {
                paths.push(path);
                continue;
            }
            Item::Option { switch, value, .. } => (switches[switch].name(), value.unwrap_or_default()),
        };
        match name.as_str() {
            "--help" => {
                crate::observer::note_usage_shown();
                runner.send(
                    "puts",
                    format!("minitest options:\n{}", switches.iter().map(Switch::help).collect::<String>()),
                )?;
                kernel().send("exit", ())?;
            }
            "--seed" => options.set(sym("seed"), kernel().send("Integer", value)?)?,
            "--verbose" => options.set(sym("verbose"), runner.set_ivar("@verbose", true)?)?,
            "--name" => options.set(sym("filter"), value)?,
            _ => others.push((name, value)),
        }
    }
    paths.extend(words.drain(taken..));
    words.retain(|word| !paths.contains(word));
    *files.modify()? = paths.into_iter().map(Value::from).collect();
    Ok(Arguments { options, others, words, files })
}

/// The words as a shell would need them.
pub fn as_typed(words: &[String]) -> String {
    let is_special = |character: char| character.is_whitespace() || "|&<>$()".contains(character);
    let quoted = words.iter().map(|word| if word.contains(is_special) { format!("{word:?}") } else { word.clone() });
    quoted.collect::<Vec<_>>().join(" ")
}

fn process_args(this: Value, args: &[Value]) -> Result {
    let Arguments { options, mut words, .. } = read_arguments(this, args, &[])?;
    if options.get(sym("seed"))?.is_none() {
        let seed = kernel().send("srand", ()).and_then(|_| kernel().send("srand", ()))?.send("%", 0xFFFF)?;
        options.set(sym("seed"), seed)?;
        words.extend(["--seed".to_owned(), seed.to_s()?.text()]);
    }
    kernel().send("srand", option(options.value(), "seed")?)?;
    this.set_ivar("@help", as_typed(&words)).and(ok(options))
}

/// Gives the number of faults, or nil if no test ran.
fn run(this: Value, args: &[Value]) -> Result {
    this.send("options=", this.send("process_args", args)?)?;
    this.send("puts", text!["Run options: ", this.send("help", ())?]?)?;
    for plugin in this.class().value().send("plugins", ())?.to_ary()?.iter() {
        this.send(plugin.to_name()?, ())?;
        if !list(this, "@report")?.is_empty() {
            break;
        }
    }
    let has_run = this.ivar("@test_count").greater_than(0)?.is_truthy();
    if has_run { this.send("failures", ())?.plus(this.send("errors", ())?) } else { Ok(NIL) }
}

fn run_and_report(this: Value, kind: Value) -> Result {
    let suites = super::case::class().value().send(text![kind, "_suites"]?.to_name()?, ())?;
    if suites.to_ary()?.is_empty() {
        return Ok(NIL);
    }
    clock::start(this);
    let (output, puts) = (this.send("output", ())?, |line: Value| this.send("puts", line));
    [text![""]?, text!["# Running ", kind, "s:"]?, text![""]?].into_iter().try_fold(NIL, |_, line| puts(line))?;
    ["@test_count", "@assertion_count"].into_iter().try_fold(NIL, |_, count| this.set_ivar(count, 0))?;
    let was_synchronous = output.try_send("sync", ())?;
    output.try_send("sync=", true)?;
    for counts in this.send("_run_suites", (suites, kind))?.to_ary()?.iter() {
        increase(this, "@test_count", counts.get(0)?)?;
        increase(this, "@assertion_count", counts.get(1)?)?;
    }
    output.try_send("sync=", was_synchronous)?;

    let seconds = clock::elapsed(this);
    let rate = |count| Ok(this.ivar(count).to_f64()? / seconds);
    let rates = format!("{:.4} tests/s, {:.4} assertions/s.", rate("@test_count")?, rate("@assertion_count")?);
    puts(text!["\n\nFinished ", kind, format!("s in {seconds:.6}s, {rates}")]?)?;
    for (index, entry) in this.send("report", ())?.to_ary()?.iter().enumerate() {
        puts(text![format!("\n{:3}) ", index + 1), entry]?)?;
    }
    puts("".into())?;
    this.send("status", ())
}

/// Gives the numbers of tests and of assertions.
fn run_suite(this: Value, suite: Value, kind: Value) -> Result {
    let header = text![kind, "_suite_header"]?.to_name()?;
    if this.responds_to(header)? {
        this.send("puts", this.send(header, suite)?)?;
    }
    let mut filter = option(this.send("options", ())?, "filter")?.non_nil().unwrap_or_else(|| "/./".into());
    if let Some(text) = filter.as_string().map(|text| text.text())
        && let Some((source, _)) = text.split_once('/').and_then(|(_, rest)| rest.rsplit_once('/'))
    {
        filter = classes::regexp().value().send("new", source)?;
    }
    let mut is_wanted = |name: &[Value]| {
        ok(filter.matches(name[0])? || (release().puts_class_first && filter.matches(text![suite, "#", name[0]]?)?))
    };
    let names = suite.send(text![kind, "_methods"]?.to_name()?, ())?.iterate("select", (), &mut is_wanted)?.to_ary()?;
    let mut assertions = Value::from(0);
    for name in names.iter() {
        let (test, is_verbose) = (suite.send("new", name)?, this.ivar("@verbose").is_truthy());
        test.send("_assertions=", 0)?;
        if is_verbose {
            this.send("print", text![suite, "#", name, " = "]?)?;
        }
        clock::start(test);
        this.set_ivar("@start_time", clock::start_time(test)?)?;
        let mark = test.send("run", this)?;
        let line = if is_verbose { text![format!("{:.2} s = ", clock::elapsed(test)), mark, "\n"]? } else { mark };
        tu2rs_object::output::unhurried(|| this.send("print", line))?;
        // In Ruby, printing gives a turn to any thread that the test left behind.
        tu2rs_object::interrupts::let_others_run()?;
        assertions = assertions.plus(test.send("_assertions", ())?)?;
    }
    ok(vec![names.len().into(), assertions])
}

/// The line that called the outermost method with the name of an assertion.
fn location(_: Value, exception: Value) -> Result {
    const NAMES: [&str; 8] = ["assert", "refute", "flunk", "pass", "fail", "raise", "must", "wont"];
    let mut outside = String::new();
    for entry in exception.send("backtrace", ())?.to_ary()?.to_vec().into_iter().rev() {
        let entry = entry.to_s()?.text();
        let mut labels = entry.split("in ").skip(1).filter_map(|label| label.get(1..));
        if labels.any(|label| NAMES.iter().any(|name| label.starts_with(name))) {
            break;
        }
        outside = entry;
    }
    ok(outside.split(":in ").next().unwrap_or_default())
}

/// Counts and describes a fault, and gives its mark.
pub fn record_fault(this: Value, class: Value, name: Value, exception: Value) -> Result {
    let test = if release().puts_class_first { text![class, "#", name]? } else { text![name, "(", class, ")"]? };
    let message = exception.send("message", ())?;
    let (count, label) = match exception {
        _ if exception.is_a(skip_class()) => ("@skips", "Skipped"),
        _ if exception.is_a(failure_class()) => ("@failures", "Failure"),
        _ => ("@errors", "Error"),
    };
    increase(this, count, 1)?;
    let details = if exception.is_a(failure_class()) {
        text![" [", this.send("location", exception)?, "]:\n", message]?
    } else {
        let backtrace = module().value().send("filter_backtrace", exception.send("backtrace", ())?)?;
        text![":\n", exception.class().value(), ": ", message, "\n    ", join(backtrace, "\n    ")?]?
    };
    this.ivar("@report").append(text![label, ":\n", test, details, "\n"]?).and(ok(&label[..1]))
}

fn status(this: Value, args: &[Value]) -> Result {
    let mut line = text![this.send("test_count", ())?, " tests, ", this.send("assertion_count", ())?, " assertions"]?;
    for count in ["failures", "errors", "skips"] {
        line = text![line, ", ", this.send(count, ())?, " ", count]?;
    }
    args.first().copied().map_or_else(|| this.send("output", ()), Ok)?.send("puts", line)
}
