//! What the console prints while tests run: a mark for each, and under `--verbose` their names.

use super::{level, marker_color, shows};
use crate::case::clock;
use crate::profile::profile;
use crate::ruby::{argument, increase, join, list, option, options, text};
use tu2rs_object::{Class, NIL, Result, Value, ok, sym};

const TAB: i64 = 8;

pub fn define(class: Class) {
    class
        .def1("add_fault", add_fault)
        .def1("test_started", test_started)
        .def1("test_finished", test_finished)
        .def1("test_suite_started", suite_started)
        .def1("test_suite_finished", |this, _| increase(this, "@indent", -2).and(ok(list(this, "@test_suites")?.pop())))
        .defn("output_progress", 1..=2, output_progress)
        .def0("indent", |this| {
            ok(" ".repeat(if shows(this, "verbose")? { this.ivar("@indent").to_i64()?.max(0) as usize } else { 0 }))
        });
}

fn add_fault(this: Value, fault: Value) -> Result {
    list(this, "@faults")?.push(fault);
    this.send(
        "output_progress",
        (
            fault.send("single_character_display", ())?,
            this.send(if profile().has_marker_colors { "fault_marker_color" } else { "fault_color" }, fault)?,
        ),
    )?;
    if this.ivar("@show_detail_immediately").is_truthy() {
        this.send("output_progress_in_detail", fault)?;
    }
    if fault.send("critical?", ())?.is_truthy() { this.set_ivar("@already_outputted", true) } else { Ok(NIL) }
}

fn output_progress(this: Value, args: &[Value]) -> Result {
    let (mark, color, columns) = (args[0], argument(args, 1), this.ivar("@progress_row_max").to_i64()?);
    if this.ivar("@progress_style") == sym("inplace") {
        return this.send("output_single", (text!["\r", mark]?, color, level("progress")));
    }
    // Where there are styles, the mark itself needs the normal level.
    let mark_level = (!profile().has_progress_styles).then(|| level("progress"));
    this.send("output_single", (mark, color, mark_level))?;
    if columns <= 0
        || !shows(this, "progress")?
        || increase(this, "@progress_row", mark.to_s()?.len())?.to_i64()? < columns
    {
        return Ok(NIL);
    }
    if this.ivar("@output_level") != level("verbose").into() {
        this.send("nl", ())?;
    }
    this.set_ivar("@progress_row", 0)
}

/// `test` is only its name before test-unit 3.
fn test_started(this: Value, test: Value) -> Result {
    if !shows(this, "verbose")? {
        return Ok(NIL);
    }
    let name = if profile().events_carry_objects {
        test.send("local_name", ())?
    } else {
        without_class(&test.to_s()?.text()).into()
    };
    let label = text![this.send("indent", ())?, name, ":"]?;
    let (used, room) = (label.send("size", ())?.to_i64()?, this.ivar("@progress_row_max").to_i64()? - 2 * TAB);
    let to_next_stop = if profile().aligns_names { (TAB - used % TAB) % TAB } else { 0 };
    let tabs = i64::from(to_next_stop > 0) + (room - used - to_next_stop).max(0) / TAB;
    this.send("output_single", (text![label, "\t".repeat(tabs as usize)]?, NIL, level("verbose")))?;
    clock::start(this);
    Ok(NIL)
}

fn without_class(name: &str) -> &str {
    name.split_once('(').filter(|_| name.ends_with(')')).map_or(name, |(method, _)| method)
}

fn test_finished(this: Value, test: Value) -> Result {
    let style = this.ivar("@progress_style");
    if this.ivar("@already_outputted").is_falsy() && style != sym("fault_only") {
        let turn = (increase(this, "@progress_mark_index", 1)?.to_i64()? - 1) as usize % 4;
        let mark = if style == sym("inplace") { ["|", "/", "-", "\\"][turn] } else { "." };
        let color = if this.ivar("@use_color").is_truthy() { marker_color(this, "pass")? } else { NIL };
        this.send("output_progress", (mark, color))?;
    }
    this.set_ivar("@already_outputted", false)?;
    if profile().has_progress_styles && option(this.ivar("@options"), "report_slow_tests")?.is_truthy() {
        let location = join(test.send("method", test.send("method_name", ())?)?.send("source_location", ())?, ":")?;
        let statistic = [
            ("name", test.send("name", ())?),
            ("elapsed_time", test.send("elapsed_time", ())?),
            ("location", location),
        ];
        list(this, "@test_statistics")?.push(options(&statistic)?);
    }
    if shows(this, "verbose")? {
        this.send("output", (format!(": ({:.6})", clock::elapsed(this)), NIL, level("verbose")))
    } else {
        Ok(NIL)
    }
}

/// `suite` is only its name before test-unit 3.
fn suite_started(this: Value, suite: Value) -> Result {
    let parent = list(this, "@test_suites")?.at(-1);
    list(this, "@test_suites")?.push(suite);
    if this.ivar("@top_level").is_truthy() {
        return this.set_ivar("@top_level", false);
    }
    if shows(this, "verbose")? {
        let (name, is_case) = heading(suite, parent)?;
        let color = this.send("color", if is_case { "case" } else { "suite" })?;
        for (text, color) in [(this.send("indent", ())?, NIL), (name.into(), color)] {
            this.send("output_single", (text, color, level("verbose")))?;
        }
        this.send("output", (": ", NIL, level("verbose")))?;
    }
    increase(this, "@indent", 2)
}

/// The suite's name within its parent, and whether it is a test case's suite.
fn heading(suite: Value, parent: Value) -> Result<(String, bool)> {
    if !profile().events_carry_objects {
        let name = suite.to_s()?.text();
        return Ok((name.clone(), name.starts_with(|first: char| first.is_ascii_uppercase())));
    }
    let name = suite.send("name", ())?.as_string().map_or("(anonymous)".to_owned(), |name| name.text());
    let prefix = parent.send("name", ())?.to_s()?.text() + "::";
    Ok((name.strip_prefix(&prefix).unwrap_or(&name).to_owned(), !suite.send("test_case", ())?.is_nil()))
}
