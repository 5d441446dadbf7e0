//! What the console guesses about where it writes: colour, width and a style of progress.

use super::level;
use crate::profile::profile;
use crate::ruby::environment;
use crate::text::color::is_color_terminal;
use tu2rs_object::{Class, Result, Value, ok, program, sym};

pub fn define(class: Class) {
    class
        .def0("guess_color_availability", has_color)
        .def0("guess_term_width", width)
        .def0("guess_progress_style", progress_style)
        .def0("guess_progress_row_max", |this| match this.send("guess_term_width", ())?.to_i64()? {
            0 if is_emacs() => ok(-1),
            0 => ok(79),
            columns => ok(columns),
        });
}

pub fn is_github_actions() -> bool {
    environment("GITHUB_ACTIONS").is_some_and(|value| value == "true")
}

fn is_emacs() -> bool {
    environment("EMACS").is_some_and(|value| value == "t")
}

fn is_terminal(this: Value) -> Result<bool> {
    let output = this.ivar("@output");
    Ok(output.responds_to("tty?")? && output.send("tty?", ())?.is_truthy())
}

fn has_color(this: Value) -> Result {
    let term = environment("TERM").unwrap_or_default();
    let is_known = if profile().knows_terminals {
        is_color_terminal(&term)
    } else {
        term == "screen" || term.trim_end_matches("-color").ends_with("term")
    };
    ok((profile().knows_terminals && is_github_actions()) || (is_terminal(this)? && (is_known || is_emacs())))
}

fn width(this: Value) -> Result {
    if profile().knows_terminals && is_terminal(this)? && program::library("io/console").is_some() {
        program::require("io/console")?;
        return this.ivar("@output").send("winsize", ())?.get(1);
    }
    ok(environment("COLUMNS")
        .or_else(|| environment("TERM_WIDTH"))
        .and_then(|columns| columns.parse::<i64>().ok())
        .unwrap_or(0))
}

fn progress_style(this: Value) -> Result {
    let has_marks =
        !profile().has_progress_styles || this.ivar("@output_level").at_least(level("verbose"))?.is_truthy();
    let can_spin = this.ivar("@on_github_actions").is_falsy() && is_terminal(this)?;
    Ok(sym(if has_marks {
        "mark"
    } else if can_spin {
        "inplace"
    } else {
        "fault_only"
    }))
}
