//! test-unit 3's reporter that streams every event as XML.

use super::{attach, stream};
use crate::events::Event;
use crate::ruby::option;
use tu2rs_object::{Class, NIL, Result, Value, call_super, classes};

pub fn define(base: Class) {
    super::module()
        .define_module("XML")
        .define_class("TestRunner", base)
        .defn("initialize", 1..=2, initialize)
        .def0("attach_to_mediator", |this| {
            let suites = [
                (Event::SuiteStartedObject, "test_suite_started"),
                (Event::SuiteFinishedObject, "test_suite_finished"),
            ];
            attach(
                this,
                &[&suites[..], &[(Event::Assertion, "result_pass_assertion"), (Event::Fault, "result_fault")]].concat(),
            )
        })
        .def1("started", |this, result| {
            this.set_ivar("@result", result).and_then(|_| this.ivar("@output").send("puts", "<stream>"))
        })
        .def1("finished", |this, _| {
            write(this, success(this.ivar("@result"))?)?;
            this.ivar("@output").send("puts", "</stream>")
        })
        .def1("result_pass_assertion", |this, _| {
            write(this, element("pass-assertion", &[test(this.ivar("@current_test"))?]))
        })
        .def1("result_fault", fault)
        .def1("test_started", |this, started| {
            this.set_ivar("@already_outputted", false)?;
            write(this, element("start-test", &[test(this.set_ivar("@current_test", started)?)?]))
        })
        .def1("test_finished", test_finished)
        .def1("test_suite_started", suite_started)
        .def1("test_suite_finished", |this, finished| {
            write(this, element(&format!("complete-{}", kind(finished)?), &[suite(finished)?, success(finished)?]))
        });
}

fn initialize(this: Value, args: &[Value]) -> Result {
    call_super(args)?;
    let output = match option(this.ivar("@options"), "output_file_descriptor")?.non_nil() {
        Some(descriptor) => classes::io().value().send("new", (descriptor, "w"))?,
        None => stream(option(this.ivar("@options"), "output")?)?,
    };
    this.set_ivar("@output", output)
}

/// The lines of an element. Its text may span several, which are not indented.
type Lines = Vec<String>;

fn element(name: &str, children: &[Lines]) -> Lines {
    let inner = children.iter().flatten().map(|line| format!("  {line}"));
    [format!("<{name}>")].into_iter().chain(inner).chain([format!("</{name}>")]).collect()
}

fn content(name: &str, value: Value) -> Result<Lines> {
    const ESCAPES: [(&str, &str); 5] = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];
    let value = if value.is_a(classes::time()) { value.send("strftime", "%FT%T%:z")? } else { value };
    let text = ESCAPES.iter().fold(value.to_s()?.text(), |text, (plain, escaped)| text.replace(plain, escaped));
    Ok(value.non_nil().map(|_| format!("<{name}>{text}</{name}>")).into_iter().collect())
}

fn write(this: Value, lines: Lines) -> Result {
    lines.into_iter().try_fold(NIL, |_, line| this.ivar("@output").send("puts", format!("  {line}")))
}

fn success(subject: Value) -> Result<Lines> {
    content("success", subject.send("passed?", ())?)
}

fn timed(name: &str, subject: Value, name_reader: &'static str) -> Result<Lines> {
    let field = |name, reader| content(name, subject.try_send(reader, ())?.into());
    Ok(element(
        name,
        &[field("name", name_reader)?, field("start-time", "start_time")?, field("elapsed", "elapsed_time")?],
    ))
}

fn test(test: Value) -> Result<Lines> {
    timed("test", test, "method_name")
}

fn kind(suite: Value) -> Result<&'static str> {
    Ok(if suite.ivar("@test_case").is_nil() { "test-suite" } else { "test-case" })
}

fn suite(suite: Value) -> Result<Lines> {
    timed(kind(suite)?, suite, "name")
}

fn suite_started(this: Value, started: Value) -> Result {
    this.set_ivar("@current_test_suite", started)?;
    let (kind, size) = (kind(started)?, content("n-tests", started.send("size", ())?)?);
    let described = if kind == "test-case" { suite(started)? } else { Lines::new() };
    write(this, element(&format!("ready-{kind}"), &[described, size]))?;
    write(this, element(&format!("start-{kind}"), &[suite(started)?]))
}

fn result(this: Value, details: &[Lines]) -> Result<Lines> {
    Ok(element(
        "result",
        &[&[suite(this.ivar("@current_test_suite"))?, test(this.ivar("@current_test"))?], details].concat(),
    ))
}

fn fault(this: Value, fault: Value) -> Result {
    let entry = |entry: Value| {
        let text = entry.to_s()?.text();
        let fields = ["file", "line", "info"]
            .into_iter()
            .zip(text.splitn(3, ':'))
            .map(|(name, part)| content(name, part.into()));
        Ok(element("entry", &fields.collect::<Result<Vec<_>>>()?))
    };
    let field = |name, reader| content(name, fault.try_send(reader, ())?.into());
    let backtrace =
        element("backtrace", &fault.send("location", ())?.to_ary()?.iter().map(entry).collect::<Result<Vec<_>>>()?);
    let status = content("status", fault.send("label", ())?.send("downcase", ())?)?;
    let details =
        [backtrace, field("expected", "expected")?, field("actual", "actual")?, field("detail", "message")?, status];
    write(this, element("test-result", &[result(this, &details)?]))?;
    if fault.send("critical?", ())?.is_truthy() { this.set_ivar("@already_outputted", true) } else { Ok(NIL) }
}

fn test_finished(this: Value, finished: Value) -> Result {
    if this.ivar("@already_outputted").is_falsy() {
        write(
            this,
            element("test-result", &[test(finished)?, result(this, &[content("status", "success".into())?])?]),
        )?;
    }
    write(this, element("complete-test", &[test(finished)?, success(finished)?]))
}
