//! How the console describes a fault.

use super::{annotations, at_level, color_name, level, rule, source};
use crate::outcomes::{Outcome, failure};
use crate::profile::profile;
use crate::ruby::{bytes, framework, list, options, string, text};
use tu2rs_object::{Class, NIL, Result, Value, sym};

pub fn define(class: Class) {
    class.def1("format_fault", |_, fault| fault.send("long_display", ())).def0("output_faults", output_faults);
    if !profile().describes_faults_at_once {
        class.def1("output_fault", output_plainly);
        return;
    }
    class
        .def1("categorize_fault", |_, fault| {
            Ok(sym(match Outcome::of(fault) {
                Some(Outcome::Omission) => "omissions",
                Some(Outcome::Notification) => "notifications",
                _ => "need_detail_faults",
            }))
        })
        .def1("output_progress_in_detail", output_between_rules)
        .def1("output_progress_in_detail_marker", |this, _| rule(this, "=", NIL))
        .def1("output_fault_in_detail", output_in_detail)
        .def1("output_fault_in_short", output_in_short)
        .def1("output_fault_message", output_message)
        .def1("output_fault_backtrace", source::output_backtrace);
}

fn has_comparison(fault: Value) -> Result<bool> {
    let has = |reader| fault.send(reader, ()).map(Value::is_truthy);
    Ok(Outcome::of(fault) == Some(Outcome::Failure) && has("inspected_expected")? && has("inspected_actual")?)
}

fn output_between_rules(this: Value, fault: Value) -> Result {
    if this.ivar("@output_level") == level("silent").into() {
        return Ok(NIL);
    }
    let is_detailed = this.send("categorize_fault", fault)? == sym("need_detail_faults");
    let is_important = is_detailed && profile().has_progress_styles;
    let level_of_fault = if is_important { level("important-only").into() } else { this.ivar("@current_output_level") };
    this.send("nl", level("normal"))?;
    at_level(this, level_of_fault, &mut || {
        this.send("output_progress_in_detail_marker", fault)?;
        this.send(if is_detailed { "output_fault_in_detail" } else { "output_fault_in_short" }, fault)?;
        this.send("output_progress_in_detail_marker", fault)
    })?;
    this.set_ivar("@progress_row", 0)
}

fn output_in_detail(this: Value, fault: Value) -> Result {
    let (name, color) = (fault.send("test_name", ())?, this.send("fault_color", fault)?);
    this.send("output_single", text![fault.send("label", ())?, ": "]?)?;
    if has_comparison(fault)? {
        this.send("output", (name, color))?;
        this.send("output_fault_backtrace", fault)?;
        this.send("output_failure_message", fault)?;
        return annotations::output(this, fault);
    }
    output_under(this, name, fault)?;
    if Outcome::of(fault) != Some(Outcome::Error) || !profile().reports_causes {
        return Ok(NIL);
    }
    annotations::output(this, fault)?;
    let (mut exception, details) =
        (fault.send("exception", ())?, options(&[("method_name", fault.send("method_name", ())?)])?);
    for depth in 0.. {
        let Some(cause) = exception.try_send("cause", ())?.and_then(Value::non_nil) else { break };
        output_under(this, format!("Cause{depth}").into(), framework("Error")?.send("new", (name, cause, details))?)?;
        exception = cause;
    }
    Ok(NIL)
}

fn output_under(this: Value, title: Value, fault: Value) -> Result {
    this.send("output_single", (title, this.send("fault_color", fault)?))?;
    this.send("output_fault_message", fault)?;
    this.send("output_fault_backtrace", fault)
}

fn output_message(this: Value, fault: Value) -> Result {
    let Some(message) = fault.send("message", ())?.non_nil().map(bytes).transpose()? else { return Ok(NIL) };
    if !message.contains(&b'\n') {
        return this.send("output", text![": ", message]?);
    }
    this.send("output", ":")?;
    message
        .split_inclusive(|&byte| byte == b'\n')
        .try_fold(NIL, |_, line| this.send("output", text!["  ", line]?.send("chomp", ())?))
}

fn output_in_short(this: Value, fault: Value) -> Result {
    this.send("output_single", text![fault.send("label", ())?, ": "]?)?;
    this.send("output_single", (fault.send("message", ())?, this.send("fault_color", fault)?))?;
    this.send("output", text![" [", fault.send("test_name", ())?, "]"]?)?;
    this.send("output", fault.send("location", ())?.get(0)?)
}

/// The numbered list at the end of a run whose faults were not described as they came.
fn output_faults(this: Value) -> Result {
    let number = |index: usize, digits: usize| this.send("output_single", format!("{:digits$}) ", index + 1));
    let output_spaced = |faults: &[Value], digits, method| {
        faults.iter().enumerate().try_fold(NIL, |_, (index, &fault)| {
            this.send("nl", ()).and_then(|_| number(index, digits)).and_then(|_| this.send(method, fault))
        })
    };
    let all = list(this, "@faults")?.to_vec();
    if !profile().describes_faults_at_once {
        return output_spaced(&all, 3, "output_fault");
    }
    let categories: Vec<Value> =
        all.iter().map(|&fault| this.send("categorize_fault", fault)).collect::<Result<_>>()?;
    let of = |category| {
        all.iter()
            .zip(&categories)
            .filter(|(_, own)| **own == sym(category))
            .map(|(fault, _)| *fault)
            .collect::<Vec<_>>()
    };
    let (detailed, digits) = (of("need_detail_faults"), |faults: &[Value]| faults.len().to_string().len());
    at_level(this, level("important-only"), &mut || {
        output_spaced(&detailed, digits(&detailed), "output_fault_in_detail")
    })?;
    for (outcome, faults) in [(Outcome::Omission, of("omissions")), (Outcome::Notification, of("notifications"))] {
        if !faults.is_empty() {
            this.send("nl", ())?;
            this.send(
                "output_single",
                (format!("{}s", outcome.label()), this.send("color", color_name(outcome.class()))?),
            )?;
            this.send("output", ":")?;
        }
        for (index, &fault) in faults.iter().enumerate() {
            number(index, digits(&faults))?;
            this.send("output_fault_in_short", fault)?;
        }
    }
    Ok(NIL)
}

/// test-unit 2 prints a fault's own description, unless it has two values to show in colour.
fn output_plainly(this: Value, fault: Value) -> Result {
    let color = this.send("fault_color", fault)?;
    if this.ivar("@use_color").is_truthy() && has_comparison(fault)? {
        this.send("output_single", (fault.send("label", ())?, color))?;
        let place = failure::place(fault.send("location", ())?, ["\n    [", "\n     ", "]"])?;
        this.send("output", text![":\n", fault.send("test_name", ())?, place, ":"]?)?;
        return this.send("output_fault_message", fault);
    }
    let description = bytes(this.send("format_fault", fault)?)?;
    let mut parts = description.splitn(2, |&byte| byte == b'\n').map(|part| string(part.to_vec()));
    this.send("output", (parts.next(), color))?;
    this.send("output", parts.next())
}
