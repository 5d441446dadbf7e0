//! The console of test-unit 2 and 3: its state, and how it writes.

mod annotations;
mod comparison;
mod faults;
mod progress;
mod source;
mod summary;
mod terminal;

use super::{attach, level, module, stream};
use crate::colors::{new_color, scheme_class};
use crate::events::Event;
use crate::profile::profile;
use crate::ruby::{argument, framework, option, text};
use crate::text::color::Style;
use tu2rs_object::{Class, NIL, RArray, Result, Value, call_super, ok, yield_};

pub fn define(base: Class) -> Class {
    let console = module().define_module("Console");
    let class = console.define_class("TestRunner", base).include(console.define_module("OutputLevel"));
    class
        .defn("initialize", 1..=2, initialize)
        .def0("setup_mediator", |this| call_super(()).and_then(|_| this.send("output_setup_end", ())))
        .def0("output_setup_end", |this| this.send("output", text!["Loaded suite ", this.ivar("@suite")]?))
        .def0("attach_to_mediator", attach_to_mediator)
        .def1("started", |this, result| this.set_ivar("@result", result).and_then(|_| this.send("output_started", ())))
        .def0("output_started", |this| this.send("output", "Started"))
        .defn("nl", 0..=1, |this, args| this.send("output", ("", NIL, argument(args, 0))))
        .defn("output", 1..=3, output)
        .defn("output_single", 1..=3, output_single)
        .def1("output?", |this, level| {
            level.non_nil().unwrap_or(this.ivar("@current_output_level")).at_most(this.ivar("@output_level"))
        })
        .def1("change_output_level", |this, level| at_level(this, level, &mut || yield_(())))
        .def1("color", color)
        .def1("fault_color", |this, fault| this.send("color", color_name(fault.class())))
        .def1("fault_class_color", |this, class| this.send("color", color_name(class.to_class()?)))
        .def1("fault_marker_color", |this, fault| marker_color(this, &color_name(fault.class())));
    for define in [progress::define, faults::define, comparison::define, summary::define, terminal::define] {
        define(class);
    }
    if profile().describes_faults_at_once {
        source::define();
    }
    for method in class.own_methods() {
        class.private(method.name.name());
    }
    class
}

fn initialize(this: Value, args: &[Value]) -> Result {
    call_super(args)?;
    let options = this.ivar("@options");
    let setting = |ivar: &'static str, default: &dyn Fn() -> Result| {
        this.set_ivar(ivar, option(options, &ivar[1..])?.non_nil().map_or_else(default, Ok)?)
    };
    let is_annotating = profile().reports_causes && terminal::is_github_actions();
    this.set_ivar("@on_github_actions", is_annotating)?;
    setting("@output_level", &|| ok(level(if is_annotating { "important-only" } else { "normal" })))?;
    setting("@output", &|| stream(NIL))?;
    setting("@use_color", &|| this.send("guess_color_availability", ()))?;
    setting("@color_scheme", &|| scheme_class().send("default", ()))?;
    setting("@progress_row_max", &|| this.send("guess_progress_row_max", ()))?;
    setting("@progress_style", &|| this.send("guess_progress_style", ()))?;
    setting("@show_detail_immediately", &|| ok(profile().describes_faults_at_once))?;
    this.set_ivar("@reset_color", new_color("reset", Style::default()))?;
    this.set_ivar("@current_output_level", level("normal"))?;
    this.set_ivar("@already_outputted", false)?;
    this.set_ivar("@top_level", true)?;
    for count in ["@progress_row", "@progress_mark_index", "@indent"] {
        this.set_ivar(count, 0)?;
    }
    for list in ["@faults", "@test_suites", "@test_statistics"] {
        this.set_ivar(list, RArray::empty())?;
    }
    if profile().describes_faults_at_once {
        this.set_ivar("@code_snippet_fetcher", framework("CodeSnippetFetcher")?.send("new", ())?)
    } else {
        Ok(NIL)
    }
}

fn attach_to_mediator(this: Value) -> Result {
    let [started, finished] = match profile().events_carry_objects {
        true => [Event::SuiteStartedObject, Event::SuiteFinishedObject],
        false => [Event::SuiteStarted, Event::SuiteFinished],
    };
    attach(this, &[(Event::Fault, "add_fault"), (started, "test_suite_started"), (finished, "test_suite_finished")])
}

fn shows(this: Value, level_name: &str) -> Result<bool> {
    Ok(this.send("output?", level(level_name))?.is_truthy())
}

/// Runs `body` with `level` as that of any output that names none.
fn at_level(this: Value, level: impl tu2rs_object::IntoValue, body: &mut dyn FnMut() -> Result) -> Result {
    let outer = this.ivar("@current_output_level");
    this.set_ivar("@current_output_level", level)?;
    body().and_then(|_| this.set_ivar("@current_output_level", outer))
}

fn output(this: Value, args: &[Value]) -> Result {
    if this.send("output?", argument(args, 2))?.is_falsy() {
        return Ok(NIL);
    }
    this.send("output_single", (args[0], argument(args, 1), argument(args, 2)))?;
    this.ivar("@output").send("puts", ())
}

fn output_single(this: Value, args: &[Value]) -> Result {
    if this.send("output?", argument(args, 2))?.is_falsy() {
        return ok(false);
    }
    let something = args[0].to_s()?;
    tu2rs_object::output::unhurried(|| print(this, something, argument(args, 1)))
}

fn print(this: Value, something: tu2rs_object::RString, color: Value) -> Result {
    let stream = this.ivar("@output");
    if this.ivar("@use_color").is_truthy() && color.is_truthy() {
        let (on, off, bytes) = (
            color.send("escape_sequence", ())?,
            this.ivar("@reset_color").send("escape_sequence", ())?,
            something.to_vec(),
        );
        // test-unit 3 colours each line by itself.
        for piece in bytes.split_inclusive(|&byte| byte == b'\n' && profile().has_marker_colors) {
            stream.send("write", text![on, piece, off]?)?;
        }
    } else {
        stream.send("write", something)?;
    }
    stream.send("flush", ()).and(ok(true))
}

fn color(this: Value, name: Value) -> Result {
    let scheme = this.ivar("@color_scheme");
    let mut color = scheme.get(name)?;
    if color.is_nil() && name.is_equal("pass".into())? {
        color = scheme.get("success")?;
    }
    color.non_nil().map_or_else(|| scheme_class().send("default", ())?.get(name), Ok)
}

fn color_name(fault_class: Class) -> String {
    fault_class.display_name().rsplit("::").next().unwrap_or_default().to_lowercase()
}

/// The colour for progress marks and rules, which test-unit 3 keeps apart from that for text.
fn marker_color(this: Value, name: &str) -> Result {
    this.send("color", [name, if profile().has_marker_colors { "-marker" } else { "" }].concat())
}

/// A line of `character` across the terminal.
fn rule(this: Value, character: &str, color: Value) -> Result {
    match this.ivar("@progress_row_max").to_i64()? {
        columns @ 1.. => this.send("output", (character.repeat(columns as usize), color)),
        _ if profile().has_progress_styles => Ok(NIL),
        _ => this.send("nl", ()),
    }
}
